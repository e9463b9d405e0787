import json
import os
import random
import re
import shutil
import subprocess
from collections import Counter
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("SPRISS_BUILD", ROOT / "build"))
CACHE = Path(os.environ.get("SPRISS_CACHE", Path.home() / ".cache/spriss"))
DATA = CACHE / "data"
PROGRAM = BUILD / "spriss"
FIXTURES = ROOT / "tests/fixtures"
NOBODY = 65534

# The start of a reason to skip that CI allows.
KERNEL = "needs a privilege or a feature of the kernel: "
unsanitized = pytest.mark.skipif(bool(os.environ.get("SPRISS_SANITIZE")), reason="sanitizers distort time and memory")


def run(*words, status=0, **options):
    if shutil.which(str(words[0])) is None:
        pytest.skip(f"{words[0]} is not installed")
    options.setdefault("timeout", 300)
    done = subprocess.run([str(word) for word in words], capture_output=True, check=False, **options)
    lack = re.search(r"needs \S+, and spriss was built without it", done.stderr.decode(errors="replace"))
    if lack and words[0] != BUILD / "spriss-lean":
        pytest.skip(lack[0])
    assert done.returncode == status, (
        done.stderr.decode(errors="replace")[-3000:] + done.stdout.decode(errors="replace")[-1000:]
    )
    return done


def spriss(*words, **options):
    return run(PROGRAM, *words, **options).stdout


def commands():
    return re.findall(r"(?m)^  (\w+)  ", spriss("--help").decode())


def options_of(command):
    return set(re.findall(r"(?m)^  (?:-\w, )?(--[\w-]+)", spriss(command, "--help").decode()))


def help_examples():
    """Each command with the examples of its --help, in an order in which their input files exist."""
    first = ["count", "assemble", "sample"]
    order = [*first, *(command for command in commands() if command not in first)]
    return [(command, spriss(command, "--help").decode().split("Examples:\n")[1]) for command in order]


def refusal(*words, status=1, **options):
    done = run(PROGRAM, *words, status=status, **options)
    assert done.stdout == b""
    return done.stderr.decode(errors="replace")


def shell(script, **options):
    """Runs bash, with spriss on the PATH."""
    environment = {**os.environ, "PATH": f"{BUILD}:{os.environ['PATH']}"}
    return run("bash", "-euc", script, env=environment, **options)


def summary_of(*words, **options):
    spriss(*words, "--summary", "summary.json", **options)
    return json.loads(Path("summary.json").read_text())


def warned(*words, **options):
    """The output of a quiet run, and its warnings, which must be those of its summary."""
    done = run(PROGRAM, *words, "--quiet", "--summary", "summary.json", **options)
    warnings = json.loads(Path("summary.json").read_text())["warnings"]
    assert done.stderr.decode() == "".join(f"spriss: warning: {warning}\n" for warning in warnings)
    return done.stdout, "\n".join(warnings)


def unwarned(*words, **options):
    output, warnings = warned(*words, **options)
    assert warnings == "", warnings
    return output


def distances(*words):
    """The Bray-Curtis distances of a comparison, without the datasets' names."""
    spriss("compare", *words, "-o", "compared")
    return [line.split("\t")[1:] for line in Path("compared/bray-curtis.tsv").read_text().splitlines()[1:]]


def peak_megabytes(*words, **options):
    run("/usr/bin/time", "-f", "%M", "-o", "peak.txt", PROGRAM, *words, **options)
    return int(Path("peak.txt").read_text().split()[-1]) / 1024


def simulate(path, **settings):
    options = [word for name, value in settings.items() for word in (f"--{name.replace('_', '-')}", value)]
    Path(path).write_bytes(run(BUILD / "spriss-simulate", *options).stdout)
    return Path(path)


def fastq(reads):
    return "".join(f"@r{i}\n{read}\n+\n{'I' * len(read)}\n" for i, read in enumerate(reads))


def fasta(reads):
    return "".join(f">c{i}\n{read}\n" for i, read in enumerate(reads))


def dna(length, seed):
    return "".join(random.Random(seed).choices("ACGT", k=length))


def phix(folder):
    return "".join((folder / "phix_genome.fa").read_text().splitlines()[1:])


def records(text):
    lines = text.splitlines()
    return [tuple(lines[i : i + 4]) for i in range(0, len(lines), 4)]


def reverse_complement(text):
    return text[::-1].translate(str.maketrans("ACGT", "TGCA"))


def kmers(read, k):
    windows = (part[i : i + k] for part in re.split("[^ACGT]", read) for i in range(len(part) - k + 1))
    return [min(window, reverse_complement(window)) for window in windows]


def naive_count(reads, k):
    return Counter(kmer for read in reads for kmer in kmers(read, k))


def counts(dump):
    return {kmer: int(count) for kmer, count in (line.split() for line in dump.decode().splitlines())}


def check_library_example(prefix, folder, reads, run=run):
    """Builds the library's example in a folder, against an installed spriss, and compares it with that program."""
    run("cmake", "-S", prefix / "share/doc/spriss/examples/library", "-B", folder, f"-DCMAKE_PREFIX_PATH={prefix}")
    run("cmake", "--build", folder)
    exact = counts(run(prefix / "bin/spriss", "count", reads, "--exact", "--format", "dump").stdout)
    done = run(folder / "most_frequent", reads)
    assert (counts(done.stdout), done.stderr) == (dict([max(exact.items(), key=lambda row: row[1])]), b"")
    assert run(folder / "most_frequent", "absent.fq", status=1).stderr.startswith(b"absent.fq: cannot open")


def table(tsv):
    header, *rows = (line.split("\t") for line in tsv.decode().splitlines())
    return {row[0]: dict(zip(header[1:], map(float, row[1:]), strict=True)) for row in rows}


def kmc(reads, k=31, *more, name="db"):
    run("kmc", "-hp", f"-k{k}", "-t2", "-m2", "-ci1", "-cs1000000000", *more, reads, name, ".")
    return name


def kmc_dump(database, order=("-s",)):
    run("kmc_tools", "-hp", "transform", database, "dump", *order, "kmc.txt")
    return Path("kmc.txt").read_bytes()
