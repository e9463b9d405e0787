import gzip
import random
from pathlib import Path

import pytest
from support import KERNEL, peak_megabytes, records, refusal, run, shell, simulate, spriss, summary_of, unsanitized

SAMPLED = ["--min-count", 200]


@pytest.mark.parametrize(
    "name", ["SRR059298_subset.fastq.gz", "multiplex_bad_contam_1.fq.gz", "multiplex_bad_contam_2.fq.gz"]
)
def test_real_gzip_gives_the_bytes_of_its_plain_form(real, name):
    content = (real / name).read_bytes()
    Path("plain").write_bytes(gzip.decompress(content))
    expected = spriss("count", "plain", *SAMPLED)
    for more in (["-t", 1], ["-t", 2], ["-t", 7], ["-t", 32], ["--memory", "64M"], ["--memory", "100M"]):
        assert spriss("count", real / name, *SAMPLED, *more) == expected
    assert spriss("count", "-", *SAMPLED, "-t", 7, input=content) == expected


def test_real_pairs_in_gzip(real):
    mates = [real / f"multiplex_bad_contam_{mate}.fq.gz" for mate in (1, 2)]
    for mate in mates:
        Path(mate.stem).write_bytes(gzip.decompress(mate.read_bytes()))
    expected = spriss("count", *(mate.stem for mate in mates), "--paired", *SAMPLED)
    for threads in (1, 7):
        assert spriss("count", *mates, "--paired", *SAMPLED, "-t", threads) == expected


@pytest.mark.parametrize("paired", [[], ["--paired"]])
def test_damage_is_reported_alike_on_any_threads_and_from_a_pipe(community, paired):
    text = "".join("\n".join(record * 2) + "\n" for record in records(community.read_text()))
    whole = gzip.compress(text.encode(), 1)
    rng = random.Random(1)
    for trial in range(9):
        content = bytearray(whole)
        at = len(whole) - 6 if trial == 0 else rng.randrange(10, len(whole))
        if trial % 3 == 2:
            del content[at:]
        else:
            content[at] ^= 1 << rng.randrange(8)
        Path("input").write_bytes(content)
        words = [*paired, "-o", "out.tsv"]
        message = refusal("count", "input", *words, "-t", 1)
        assert "truncated" in message if trial % 3 == 2 else "corrupt" in message
        assert refusal("count", "input", *words, "-t", 3) == message
        assert refusal("count", "-", *words, "-t", 3, input=content).replace("standard ", "") == message
        assert not Path("out.tsv").exists()


@unsanitized
@pytest.mark.parametrize("kind", ["reads", "chromosome", "thousandfold"])
def test_inflating_stays_within_memory(large, kind):
    if kind == "reads":
        text = large.read_bytes()
    elif kind == "chromosome":
        text = b">\n" + b"\n".join(large.read_bytes().splitlines()[1::4]) + b"\n"
    else:
        text = b">\n" + b"ACGT" * 50_000_000 + b"\n"
    Path("input").write_bytes(gzip.compress(text, 1 if kind != "thousandfold" else 6))
    words = [*SAMPLED, "--verify", "--memory", "135M", "-t", 8, "-o", "out.tsv"]
    assert peak_megabytes("count", "input", "input", "input", *words) < 135


def bytes_read(*words, before=""):
    """A shell's figure includes the children that it has waited for."""
    done = shell(f"{before} spriss {' '.join(map(str, words))}; grep rchar /proc/$$/io")
    return int(done.stdout.split()[-1])


@pytest.mark.skipif(not Path("/proc/self/io").exists(), reason=f"{KERNEL}a count of the bytes read")
def test_verify_inflates_once_unless_there_is_no_room():
    plain = simulate("plain", reads=200000, pieces=8, piece_length=600)
    Path("input").write_bytes(gzip.compress(plain.read_bytes(), 1))
    size = Path("input").stat().st_size
    words = ["--min-count", 4000, "--verify", "-t", 1]
    expected = spriss("count", plain, *words)
    assert expected.count(b"\n") > 100
    assert bytes_read("count input", *words, "-o once.tsv") < 1.5 * size
    assert bytes_read("count input", *words, "--memory 64M --tmp-dir . -o disk.tsv") < 1.9 * size
    assert bytes_read("count input", *words, "--memory 64M -o twice.tsv", before="ulimit -f 250;") > 2 * size
    for name in ("once.tsv", "disk.tsv", "twice.tsv"):
        assert Path(name).read_bytes() == expected


@unsanitized
def test_bam_is_sampled_in_one_reading(large):
    run("samtools", "import", "-O", "bam,level=1", "-0", large, "-o", "reads.bam")
    assert "second_scan" not in summary_of("count", "reads.bam", *SAMPLED, "-t", 8, "-o", "out.tsv")["seconds"]


def test_cram_that_is_cut_or_spoiled_between_containers_is_refused_on_threads(community):
    run("samtools", "import", "-O", "cram,seqs_per_slice=2000", "-0", community, "-o", "whole.cram")
    run("samtools", "index", "whole.cram")
    starts = [int(line.split()[3]) for line in gzip.decompress(Path("whole.cram.crai").read_bytes()).splitlines()]
    whole = Path("whole.cram").read_bytes()
    assert spriss("count", "whole.cram", *SAMPLED, "-t", 3) == spriss("count", community, *SAMPLED)
    for at in (starts[4], starts[-1], len(whole) - 38):
        spoiled = [whole[:i] + bytes([whole[i] ^ 1]) + whole[i + 1 :] for i in (at + 1, at + 9)]
        for content in (whole[:at], whole[: at + 5], whole[: at + 30], *spoiled):
            Path("input").write_bytes(content)
            assert "truncated" in refusal("plan", "input", "-t", 3)


def test_compressed_output_is_the_same_on_any_threads(community):
    for words in (["count", "--exact", "-k", 63], ["sample", "--min-count", 20]):
        for threads in (1, 2):
            spriss(*words, community, community, "-t", threads, "-o", f"{threads}.gz")
        assert Path("1.gz").read_bytes() == Path("2.gz").read_bytes()
        text = gzip.decompress(Path("2.gz").read_bytes())
        assert len(text) > 5 << 20
        assert text == spriss(*words, community, community)
