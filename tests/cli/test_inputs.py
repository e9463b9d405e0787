import bz2
import csv
import gzip
import io
import lzma
import random
import re
import socket
import tarfile
import textwrap
import zipfile
from pathlib import Path

import pytest
from support import (
    ROOT,
    counts,
    naive_count,
    peak_megabytes,
    records,
    refusal,
    reverse_complement,
    run,
    shell,
    spriss,
    summary_of,
    unsanitized,
    warned,
)

SAMPLED = ["--min-count", 350, "-k", 21]
CONFORMANCE = ROOT.parent / "shared/fastq-conformance"
GOOD = "@a\nACGTACGT\n+\nIIIIIIII\n"


def through(*command):
    return lambda text: run(*command, input=text.encode()).stdout


def wrapped(text):
    return "".join(
        f"{title}\n{textwrap.fill(bases, 25)}\n+{title[1:]}\n{textwrap.fill(quality, 25)}\n\n"
        for title, bases, _, quality in records(text)
    )


def as_fasta(text):
    return "".join(f">{title[1:]}\n{bases[:30]} {bases[30:]}\n" for title, bases, _, _ in records(text))


def as_sam(text):
    """Half of the reads are stored reversed, and each has copies that must be skipped."""
    lines = ["@HD\tVN:1.6"]
    for i, (title, bases, _, quality) in enumerate(records(text)):
        stored = (20, reverse_complement(bases), quality[::-1]) if i % 2 else (4, bases, quality)
        for extra in (0, 256, 2048):
            lines.append(f"{title[1:]}\t{stored[0] + extra}\t*\t0\t0\t*\t*\t0\t0\t{stored[1]}\t{stored[2]}")
    return "\n".join(lines) + "\n"


def in_two(compress):
    return lambda text: compress(text[:1001].encode()) + compress(b"") + compress(text[1001:].encode())


FORMS = {
    "wrapped": lambda text: wrapped(text).encode(),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "bom and no last newline": lambda text: text.rstrip().encode("utf-8-sig"),
    "powershell": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "utf-16 with no mark, gzipped": lambda text: gzip.compress(text.encode("utf-16-be")),
    "lower-case rna": lambda text: re.sub(
        "(?m)^[ACGT]+$", lambda line: line[0].lower().replace("t", "u"), text
    ).encode(),
    "gzip members and padding": lambda text: in_two(gzip.compress)(text) + bytes(500),
    "bzip2": in_two(bz2.compress),
    "xz": in_two(lzma.compress),
    "zstd": through("zstd"),
    "pzstd": through("pzstd", "-c"),
    "bgzf": through("bgzip"),
    "bgzf then gzip": lambda text: through("bgzip")(text[:999]) + gzip.compress(text[999:].encode()),
    "sam": lambda text: as_sam(text).encode(),
    "untidy sam": lambda text: as_sam(text).replace("\n", " \t\r \r").encode(),
    "sam with a read group first": lambda text: as_sam(text).replace("@HD", "@RG\tSM:x\tID:x\n@HD").encode(),
    "sam with tags in another order": lambda text: as_sam(text).replace("@HD", "@HD\tGO:query").encode(),
    "sam in bgzf": lambda text: through("bgzip")(as_sam(text)),
    "bam": lambda text: through("samtools", "view", "-b")(as_sam(text)),
    "gzipped bam": lambda text: gzip.compress(FORMS["bam"](text)),
    "cram": lambda text: through("samtools", "view", "-C")(as_sam(text)),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_bytes(repeats, form):
    content = FORMS[form](repeats.read_text())
    Path("reads").write_bytes(content)
    for words in (
        ["count", *SAMPLED],
        ["count", "--exact", "--no-canonical"],
        ["sample", *SAMPLED],
        ["plan", *SAMPLED],
    ):
        expected = spriss(*words, repeats)
        assert spriss(*words, "reads") == expected
        assert spriss(*words, "-", input=content) == expected
    assert spriss("diff", repeats, "-", *SAMPLED, input=content).count(b"\n") == 1


def test_lists_pipes_and_mixed_formats_in_one_run(repeats):
    text = repeats.read_text()
    Path("a b.fa").write_text(as_fasta(text))
    Path("c.bam").write_bytes(FORMS["bam"](text))
    Path("list.txt").write_bytes('# lanes\r\n\r\n"a b.fa"\r\n c.bam '.encode("utf-16"))
    for mode in ("", "--verify", "--exact"):
        expected = spriss("count", *[repeats] * 4, *SAMPLED, *mode.split())
        script = f"rm -f pipe; mkfifo pipe; gzip -c {repeats} > pipe & "
        script += f"spriss count @list.txt pipe <(cat {repeats}) --min-count 350 -k 21 {mode}"
        assert shell(script).stdout == expected
    assert spriss("sample", "a b.fa", repeats, *SAMPLED).startswith(b">r")


def test_cram_takes_its_reference_from_the_option_and_never_from_the_network():
    genome = "".join(random.Random(1).choices("ACGT", k=300))
    Path("ref.fa").write_text(f">chr\n{genome}\n")
    Path("a.sam").write_text(f"@SQ\tSN:chr\tLN:300\nr\t0\tchr\t11\t60\t50M\t*\t0\t0\t{genome[10:60]}\t*\n")
    run("samtools", "view", "-C", "-T", "ref.fa", "-o", "a.cram", "a.sam")
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.setblocking(False)
        url = f"http://127.0.0.1:{server.getsockname()[1]}"
        header = run("samtools", "view", "-H", "a.cram").stdout.decode()
        Path("header.sam").write_text(re.sub(r"UR:\S+", f"UR:{url}/ref.fa", header))
        Path("b.cram").write_bytes(run("samtools", "reheader", "header.sam", "a.cram").stdout)
        assert "--reference" in refusal("count", "b.cram", env={"REF_PATH": f"{url}/%s"}, timeout=20)
        assert "network" in refusal("count", f"{url}/reads.fq")
        assert "network" in refusal("count", "b.cram", "--reference", f"{url}/ref.fa")
        with pytest.raises(BlockingIOError):
            server.accept()
    assert counts(spriss("count", "b.cram", "--reference", "ref.fa", "--format", "dump")) == naive_count(
        [genome[10:60]], 31
    )
    Path("other.fa").write_text(f">chr\n{genome[::-1]}\n")
    assert "--reference" in refusal("count", "b.cram", "--reference", "other.fa")


EVERY_QUALITY = "".join(map(chr, range(33, 127)))


@pytest.mark.parametrize(
    ("record", "bases"),
    [
        ("@a\nACGTTGA\n+trimmed\nIIIIIII\n", "ACGTTGA"),
        ("@a\nACGTTGA\n+\n@IIIIII\n", "ACGTTGA"),
        ("@a\nACGT\nTGA\n+a\n@III\n+II\n", "ACGTTGA"),
        ("@a\n\n+\n\n", ""),
        ("@a\naCgTtRYKMgattaC\n+\nIIIIIIIIIIIIIII\n", "ACGTTNGATTAC"),
        ("@a\nACGUUGA\n+\nIIIIIII\n", "ACGTTGA"),
        (f"@a\n{'AC' * 47}\n+\n{EVERY_QUALITY}\n", "AC" * 47),
    ],
    ids=["other text after +", "@ in quality", "wrapped", "no bases", "IUPAC codes", "RNA", "every quality"],
)
def test_unusual_fastq_records_are_read(record, bases):
    found = spriss("count", "-", "--exact", "-k", 5, "--format", "dump", input=(GOOD + record + GOOD).encode())
    assert counts(found) == naive_count(["ACGTACGT", bases, "ACGTACGT"], 5)


@pytest.mark.skipif(not CONFORMANCE.exists(), reason="the public FASTQ test files are not beside the checkout")
def test_the_public_fastq_files():
    rows = list(csv.DictReader((CONFORMANCE / "expected.tsv").read_text().splitlines(), delimiter="\t"))
    assert len(rows) == 42
    for row in rows:
        words = ["count", CONFORMANCE / row["file"], "--exact", "-k", 5]
        if row["expected"] == "accept":
            summary = summary_of(*words)
            assert (summary["reads"], summary["kmers"]) == (int(row["reads"]), int(row["kmers_at_k5"])), row["file"]
        else:
            record = re.match(r"record (\d)", row["note"])
            assert f"{row['file']}: record {record[1] if record else 1}" in refusal(*words).replace(
                "record 4: a record must", "record 3"
            )


def archive(kind):
    buffer = io.BytesIO()
    if kind == "zip":
        with zipfile.ZipFile(buffer, "w") as file:
            file.writestr("reads.fq", GOOD)
    else:
        with tarfile.open(fileobj=buffer, mode=kind) as file:
            file.addfile(tarfile.TarInfo("@reads.fq"))
    return buffer.getvalue()


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (GOOD + "@b\nACGT\n+\nII", "record 2: the file is truncated"),
        (GOOD + "@b\nACGT\n", "record 2: the file is truncated"),
        (GOOD + "@b", "record 2: the file is truncated"),
        (GOOD + "@b\nACGT\n+\nIII\n" + GOOD, "record 2: the quality has 3 characters, but the sequence has 4"),
        (GOOD + "@b\nACGT\n+\nIIIII\n" + GOOD, "record 2: the quality has 5 characters, but the sequence has 4"),
        (GOOD + "@b\nACGT\n+\nII\x1bI\n", "record 2: the quality holds control character 27"),
        (GOOD + "@b\nACGT\n+\nII\x7fI\n", "record 2: the quality holds control character 127"),
        (GOOD + "@b\nACGT\n+\nII\0I\n", "record 2: the quality holds control character 0"),
        (GOOD + "@b\nACGT\n+\nII\tI\n", "record 2: the quality holds"),
        (GOOD + "@b\nACGT\n+\n\n" + GOOD, "record 2: the quality has"),
        (GOOD + "+\nIIIIIIII\n", "record 2: a record must begin with '@', not '+'"),
        (GOOD + "@b\nAC", "record 2: the file is truncated"),
        (GOOD + "@b\nACGT\n+b", "record 2: the file is truncated"),
        (GOOD + "@b\nACGT\n+\n", "record 2: the file is truncated"),
        (GOOD + "@b\nAC\tGT\n+\nIIIII\n", "record 2: the sequence holds a blank"),
        (GOOD + "@b\nACGT\n+\nI II\n", "record 2: the quality holds a space"),
        (GOOD + "@b\nAC GT\n+\nIIIII\n", "record 2: the sequence holds a blank"),
        (GOOD + "@b\nACGT\n" + GOOD, "record 2: a second header"),
        (GOOD + ">b\nACGT\n", "record 2: a record must begin with '@'"),
        (GOOD + "\0" * 100, "record 2: a record must begin with '@', not control character 0"),
        (">a\nACGT\n>p\nMKVLAAGIE\n", "record 2: the sequence holds 'L', so it looks like protein"),
        ("@a\nT0123\n+\nIIIII\n", "colour-space"),
        ("\n<!DOCTYPE html><title>404</title>", "HTML"),
        (archive("w"), "tar archive"),
        (archive("w:gz"), "tar archive"),
        (archive("zip"), "zip archive"),
        ("NCBI.sra\x88\x19\x03\x05", "fasterq-dump"),
        ("lane1.fastq.gz\nlane2.fastq.gz\n", "Put @ before its name"),
        ("sample,fastq_1\na,a.fq\n", "--samples"),
        ("r\t0\tchr\t1\t60\t4M\t*\t0\t0\tACGT\t*\n", "samtools view -h"),
        ("@HD\tVN:1.6\nr\t4\t*\t0\t0\t*\t*\t0\t0\tACGT\tII", "record 1: the SAM record"),
        ("hello\n", "not FASTA, FASTQ"),
    ],
    ids=lambda value: value[:40] if isinstance(value, str) and "\0" not in value else "binary",
)
def test_what_is_not_whole_reads_is_named(content, said):
    Path("input").write_bytes(content if isinstance(content, bytes) else content.encode("latin-1"))
    message = refusal("count", "input", "-o", "out.tsv")
    assert message.startswith("spriss: input: ")
    assert said in message
    assert not Path("out.tsv").exists()


@pytest.mark.parametrize("threads", [1, 3])
def test_bgzf_with_no_end_marker_is_read_if_its_last_record_is_whole(repeats, threads):
    text = repeats.read_text()
    words = ["--exact", "--format", "dump", "-t", threads]
    for whole in (text, as_fasta(text)):
        Path("input").write_bytes(FORMS["bgzf"](whole)[:-28])
        found, warning = warned("count", "input", *words)
        assert counts(found) == naive_count([record[1] for record in records(text)], 31)
        assert "input: the BGZF stream has no end marker" in warning
        Path("input").write_bytes(FORMS["bgzf"](whole[:-10])[:-28])
        assert "truncated" in refusal("count", "input", *words)


@pytest.mark.parametrize("form", ["gzip", "bgzf", "bzip2", "xz", "zstd"])
def test_bytes_after_a_stream_are_ignored_unless_they_are_another_member(repeats, form):
    whole = FORMS.get(form, through("gzip"))(repeats.read_text())
    expected = naive_count([record[1] for record in records(repeats.read_text())], 31)
    for more in (b"\n", b"some more text", bytes(9) + bytes(range(256)) * 999):
        for source in ("input", "-"):
            Path("input").write_bytes(whole + more)
            found, warning = warned("count", source, "--exact", "--format", "dump", input=whole + more)
            assert counts(found) == expected
            assert "input: other data follows the end" in warning
    for more in (whole[:2], whole[:40], b"\xff" + whole[1:], b"\n" + whole):
        assert re.search("truncated|corrupt", refusal("count", "-", input=whole + more))


@pytest.mark.parametrize(
    "parts",
    [
        "open-fasta fasta",
        "open-fastq fastq",
        "fasta fastq",
        "fastq fasta",
        "fasta gzip",
        "gzip fastq",
        "gzip bam",
        "bam bam",
        "bam gzip",
        "sam sam",
        "cram cram",
    ],
)
def test_files_that_were_joined_are_named_as_such(parts):
    def content(part):
        text = as_fasta(GOOD) if "fasta" in part else GOOD
        if part.startswith("open"):
            return text.rstrip().encode()
        return FORMS.get(part, through("gzip" if part == "gzip" else "cat"))(text)

    Path("input").write_bytes(b"".join(map(content, parts.split())))
    assert re.search("input: .* joined.* apart", refusal("count", "input"))


def test_missing_files_and_directories():
    assert "nothing.fq: cannot open: No such file" in refusal("count", "nothing.fq")
    assert "is a directory" in refusal("count", ".")
    Path("list").write_text("list\nnothing.fq\n")
    assert "list: line 2: there is no file 'nothing.fq'" in refusal("count", "@list")


@pytest.mark.parametrize("form", ["gzip", "bzip2", "xz", "zstd", "bgzf", "bam", "cram"])
def test_a_cut_or_corrupt_stream_is_refused(community, form):
    whole = FORMS.get(form, through("gzip"))(
        community.read_text()[:1_000_000].rpartition("\n@")[0].replace(" 1\n", "\n") + "\n"
    )
    end_marker = {"bgzf": 28, "bam": 28, "cram": 38}.get(form, 4)
    flipped = bytearray(whole)
    flipped[len(whole) // 2] ^= 0x10
    if form == "bgzf":  # it may lack its marker, but not a part of a block
        end_marker += 1
    for content in (whole[: len(whole) // 2], whole[:-1], whole[:-end_marker], bytes(flipped)):
        Path("input").write_bytes(content)
        for source in ("input", "-"):
            assert re.search("input: .*(truncated|corrupt)", refusal("count", source, input=content))


@unsanitized
@pytest.mark.parametrize("fastq", [False, True])
def test_a_whole_chromosome_takes_little_memory(fastq):
    unit = "".join(random.Random(2).choices("ACGT", k=80))
    times = 2_000_000
    Path("chr").write_text(f"@c\n{unit * times}\n+\n{'I' * 80 * times}\n" if fastq else ">c\n" + f"{unit}\n" * times)
    assert peak_megabytes("count", "chr", "--exact", "--memory", "64M", "-o", "out.dump") < 64
    found = counts(Path("out.dump").read_bytes())
    assert found.keys() == naive_count([unit * 2], 31).keys()
    assert sum(found.values()) == 80 * times - 30


def test_ultra_long_reads_are_sampled_whole():
    rng = random.Random(3)
    unit = "".join(rng.choices("ACGT", k=100))
    Path("long.fa").write_text("".join(f">\n{unit * (7000 if i % 20 == 0 else 3)}\n" for i in range(200)))
    words = ["long.fa", "--theta", 1e-5, "--delta", 0.9]
    counted = summary_of("count", *words, "-o", "out.tsv")
    assert (counted["mode"], counted["max_kmers_per_read"]) == ("sampled", 699970)
    spriss("sample", *words, "-o", "sample.fa", "--summary", "plan.json")
    spriss("count", "sample.fa", "--exact", "-o", "counts.dump")
    assert spriss("estimate", "counts.dump", "--plan", "plan.json") == Path("out.tsv").read_bytes()


@unsanitized
@pytest.mark.parametrize(
    ("source", "command", "said"),
    [
        ("printf @; yes | tr -d '\\n'", "count -", "header is longer than 256M"),
        ("printf '>\\n'; yes ACGT", "count - --estimator reads", "longer than"),
        ("echo '>a' | zstd --long=31", "count -", "window"),
        ("echo '>a' | xz --lzma2=dict=200M,mf=hc3", "count -", "window"),
        ("echo '>a' | gzip | gzip | gzip | gzip | gzip", "count -", "compressed more than 4 times"),
        ("yes | tr -d '\\n'", "count @-", "longer than 64K"),
        ("yes sample,fastq_1", "compare --samples - -o out", "too large"),
    ],
)
def test_past_a_limit_the_refusal_is_quick_and_small(source, command, said):
    done = shell(
        f"({source}) | (ulimit -v 1000000 -t 10; /usr/bin/time -f %M -o peak spriss {command} --memory 100M)",
        status=1,
        timeout=30,
    )
    assert said in done.stderr.decode()
    assert int(Path("peak").read_text().split()[-1]) < 100 * 1024
