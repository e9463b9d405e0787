import json
import random
import statistics
from pathlib import Path

import pytest
from support import (
    BUILD,
    PROGRAM,
    counts,
    dna,
    fasta,
    fastq,
    naive_count,
    peak_megabytes,
    records,
    refusal,
    reverse_complement,
    run,
    simulate,
    spriss,
    summary_of,
    unsanitized,
    warned,
)

ASK = ["--min-count", 2000]
SKIM = [*ASK, "--skim"]


@pytest.fixture(scope="session")
def deep(tmp_path_factory):
    """Reads of which the threshold samples a fiftieth."""
    return simulate(tmp_path_factory.mktemp("reads") / "deep.fq", reads=240000, pieces=12, piece_length=700)


@pytest.fixture(scope="session")
def truth(deep):
    return exact(deep)


def exact(*files):
    dump = spriss("count", *files, "--exact", *ASK, "--format", "dump", "--summary", files[0].parent / "exact.json")
    return counts(dump), json.loads((files[0].parent / "exact.json").read_text())


def write(name, data):
    Path(name).write_bytes(data if isinstance(data, bytes) else data.encode())
    return Path(name)


def joined(some):
    return "".join("\n".join(record) + "\n" for record in some)


def bgzip(path):
    return write(f"{path.name}.gz", run("bgzip", "-l1", "-c", path).stdout)


def check_skim(files, truth, seeds=3):
    frequent, whole = truth
    missed, errors = [], []
    for seed in range(seeds):
        summary = summary_of("count", *files, *SKIM, "--seed", seed, "-o", "out.dump")
        assert summary["skimmed"], summary["notes"]
        assert summary["warnings"] == []
        assert summary["bytes_read"] < sum(file.stat().st_size for file in files) / 3
        for key in ("reads", "kmers"):
            assert summary[key] == pytest.approx(whole[key], rel=0.02)
            assert abs(summary[key] - whole[key]) <= 4 * summary[f"{key}_error"]
        found = counts(Path("out.dump").read_bytes())
        missed.append(len(frequent.keys() - found.keys()) / len(frequent))
        errors.append(statistics.mean(abs(found[kmer] / frequent[kmer] - 1) for kmer in frequent.keys() & found))
    assert statistics.mean(missed) <= 0.025
    assert statistics.mean(errors) <= 0.13


def why_not(*words, **options):
    """The one line, after checking that the result is that of a run without --skim."""
    done = run(PROGRAM, "count", *words, "--skim", "--summary", "summary.json", **options)
    summary = json.loads(Path("summary.json").read_text())
    assert not summary["skimmed"]
    assert done.stdout == spriss("count", *words, **options)
    (line,) = (line for line in done.stderr.decode().splitlines() if "skim" in line)
    assert line == summary["notes"][0]
    return line


@pytest.mark.parametrize("form", ["plain", "bgzf", "bam", "fasta", "crlf", "misleading qualities"])
def test_a_skim_is_as_good_as_a_sample(deep, truth, form):
    if form == "bgzf":
        deep = bgzip(deep)
    elif form == "bam":
        deep = write("reads.bam", run("samtools", "import", "-O", "bam,level=1", "-0", deep).stdout)
    elif form == "fasta":
        deep = write("reads.fa", fasta(f"{read[:60]}\n{read[60:]}" for _, read, *_ in records(deep.read_text())))
    elif form == "crlf":
        deep = write("crlf.fq", deep.read_bytes().replace(b"\n", b"\r\n"))
    elif form != "plain":
        lines = records(deep.read_text())
        deep = write("at.fq", joined((*one[:3], "@+"[i % 3 // 2] + one[1][1:]) for i, one in enumerate(lines)))
    check_skim([deep], truth)


@unsanitized
def test_files_are_weighted_by_their_reads_whatever_their_size_and_form(deep):
    long = simulate("long.fq", reads=8000, length=1000, pieces=1, piece_length=3000, community=1)
    short = simulate("short.fq", reads=100000, length=50, pieces=1, piece_length=700, community=2)
    files = [long, write("empty.fq", ""), bgzip(short), deep]
    check_skim(files, exact(*files))


@unsanitized
def test_a_second_half_of_another_community_is_skimmed(deep):
    other = simulate("other.fq", reads=240000, pieces=12, piece_length=700, community=1)
    both = write("both.fq", deep.read_bytes() + other.read_bytes())
    check_skim([both], exact(both))


@unsanitized
def test_windows_grow_with_the_reads():
    reads = simulate("long.fq", reads=12000, length=5000, pieces=2, piece_length=15000)
    check_skim([reads], exact(reads))


@unsanitized
def test_reads_in_no_order_are_skimmed_whatever_the_seed(deep):
    assert all(summary_of("plan", deep, *SKIM, "--seed", seed)["skimmed"] for seed in range(40))


@unsanitized
def test_mates_that_overlap_are_met_with_more_windows():
    rng, genome = random.Random(1), dna(3000, 1)
    reads = [genome[start : start + 100] for start in rng.choices(range(2900), k=150000)]
    pairs = write("pairs.fq", fastq(mate for read in reads for mate in (read, reverse_complement(read))))
    apart = write("apart.fq", fastq(reads + [reverse_complement(read) for read in reads]))
    together, alone = (summary_of("count", file, "--min-count", 4000, "--skim") for file in (pairs, apart))
    assert together["skimmed"]
    assert together["bytes_read"] > 3 * alone["bytes_read"]


def test_reads_sorted_by_sequence_are_read_whole(deep):
    reads = write("sorted.fq", joined(sorted(records(deep.read_text()), key=lambda record: record[1])))
    assert "alike" in why_not(reads, *ASK)


@unsanitized
def test_a_fifth_that_is_sorted_by_position_is_noticed(deep):
    genome = dna(2000, 1)
    aligned = fastq(genome[i // 32 : i // 32 + 100] for i in range(60000))
    assert "alike" in why_not(write("partly.fq", deep.read_text() + aligned), *ASK)


@pytest.fixture(scope="session")
def large(tmp_path_factory):
    """As BGZF, with several thousand reads between one window and the next."""
    plain = simulate(tmp_path_factory.mktemp("reads") / "large.fq", reads=2_000_000)
    run("bgzip", "-l1", "-@2", "--keep", plain)
    return plain.with_suffix(".fq.gz")


def copies(read, number):
    rng = random.Random(1)
    qualities = ("".join(rng.choices("#5?I", k=len(read))) for _ in range(number))
    return "".join(
        f"@A00123:45:HXXXXDSXX:1:1101:{i}:1000 1\n{read}\n+\n{quality}\n" for i, quality in enumerate(qualities)
    )


@unsanitized
@pytest.mark.parametrize("compressed", [False, True])
def test_a_small_file_beside_a_large_one_gets_its_share(large, compressed):
    amplicon = dna(150, "amplicon")
    small = write("small.fq", fastq([amplicon] * 10_000))
    files = [large, bgzip(small) if compressed else small]
    whole = summary_of("plan", *files, "--min-count", 880)
    kmer, errors = min(amplicon[:31], reverse_complement(amplicon[:31])), []
    for seed in range(20):
        summary = summary_of("count", *files, "--min-count", 880, "--skim", "--seed", seed, "-o", "out.dump")
        assert summary["skimmed"], summary["notes"]
        standard_error = (10_000 * whole["reads"] / summary["sampled_reads"]) ** 0.5
        assert abs(counts(Path("out.dump").read_bytes())[kmer] - 10_000) <= 3 * standard_error
        errors += [abs(summary[key] - whole[key]) / summary[f"{key}_error"] for key in ("reads", "kmers")]
    assert max(errors) < 4
    assert sum(error > 2 for error in errors) <= 4


# Copies take three fifths of the bytes of other reads as BGZF, so there they must be more.
@unsanitized
@pytest.mark.parametrize("read", [dna(100, "amplicon"), "G" * 100], ids=["amplicon", "poly-G"])
@pytest.mark.parametrize(("suffix", "number"), [(".fq", 3 * 880), (".fq.gz", 6 * 880)])
def test_a_clump_is_never_passed_over(large, read, suffix, number):
    clump, reads = write("clump.fq", copies(read, number)), large.with_suffix("").with_suffix(suffix)
    both = write("both", reads.read_bytes() + (bgzip(clump) if suffix == ".fq.gz" else clump).read_bytes())
    for seed in range(8):
        assert "alike" in summary_of("plan", both, "--min-count", 880, "--skim", "--seed", seed)["notes"][0]
    both.unlink()


@unsanitized
def test_copies_that_are_spread_evenly_are_no_clump(deep):
    lines, amplicon = records(deep.read_text()), records(copies(dna(100, "amplicon"), 1))[0]
    rng = random.Random(1)
    spread = write("spread.fq", joined(amplicon if rng.random() < 0.2 else one for one in lines))
    assert all(summary_of("plan", spread, *SKIM, "--seed", seed)["skimmed"] for seed in range(20))


def test_what_cannot_be_entered_is_read_whole(community):
    text = community.read_bytes()
    assert "is a gzip stream" in why_not(write("a.fq.gz", run("gzip", "-1c", community).stdout), *ASK)
    assert "b.fq.zst is a zstd" in why_not(community, write("b.fq.zst", run("zstd", "-c", community).stdout), *ASK)
    assert "standard input is a pipe" in why_not("-", *ASK, input=text)
    assert "--paired" in why_not(community, community, "--paired", *ASK)
    assert "more than a third" in why_not(community, "--min-count", 150)
    assert "every read" in why_not(community, "--min-count", 20)
    assert "more than a third" in why_not(write("empty.fq", ""), *ASK)
    assert "too long" in why_not(write("genome.fa", fasta([dna(100000, 1) * 30] * 2)), *ASK)
    wrapped = joined((a, f"{b[:20]}\n{b[20:]}", c, f"{d[:20]}\n{d[20:]}") for a, b, c, d in records(text.decode()))
    assert "four lines" in why_not(write("wrapped.fq", wrapped), *ASK)
    run("samtools", "import", "-o", "a.bam", "-0", community)
    for name, why in [("sorted.bam", "sorted by coordinate"), ("a.cram", "is CRAM"), ("a.sam", "not FASTA")]:
        run("samtools", "sort", "-o", name, "a.bam")
        assert why in why_not(name, *ASK)
    assert not summary_of("sample", "-", *SKIM, input=text * 8)["skimmed"]


def test_damage_that_a_skim_meets_is_reported_as_ever(deep):
    text, packed = deep.read_bytes(), bgzip(deep).read_bytes()
    third = len(text) // 3
    for name, data in {
        "cut.fq": text[:-30],
        "cut.fq.gz": packed[:-1000],
        "zeros.fq": text[:third] + bytes(third // 10) + text[third:],
        "zeros.fq.gz": packed[:1000000] + bytes(1000000) + packed[2000000:],
    }.items():
        assert refusal("count", write(name, data), *SKIM) == refusal("count", name, *ASK)
    assert "no end marker" in warned("count", write("unmarked.fq.gz", packed[:-28]), *SKIM)[1]
    assert json.loads(Path("summary.json").read_text())["skimmed"]


@pytest.mark.parametrize("estimator", ["binomial", "reads", "bags"])
def test_the_same_seed_gives_the_same_bytes(deep, estimator):
    words = ["count", bgzip(deep), deep, *SKIM, "--estimator", estimator, "--format", "kff"]
    first = spriss(*words, "-t", 1, "--memory", "64M")
    assert b'"skimmed":true' in first
    assert first == spriss(*words, "-t", 5)
    assert first == run(BUILD / "spriss-stand-in", *words, "--device", "cuda").stdout
    assert first != spriss(*words, "--seed", 1)


def test_plan_and_sample_agree_with_count(deep):
    counted = summary_of("count", deep, *SKIM, "-o", "count.tsv")
    planned = summary_of("plan", deep, *SKIM)
    sampled = summary_of("sample", deep, *SKIM, "-o", "sample.fq")
    for key in ("skimmed", "reads", "kmers", "kmers_error", "sampled_reads"):
        assert counted[key] == planned[key] == sampled[key]
    drawn = records(Path("sample.fq").read_text())
    places = {record: place for place, record in enumerate(records(deep.read_text()))}
    assert len(drawn) == counted["sampled_reads"]
    assert len({places[record] for record in drawn}) > 0.99 * len(drawn)
    dump = "".join(f"{kmer} {count}\n" for kmer, count in naive_count((record[1] for record in drawn), 31).items())
    assert spriss("estimate", "-", "--plan", "summary.json", input=dump.encode()) == Path("count.tsv").read_bytes()


def test_a_skim_says_what_it_is_and_a_saved_one_remembers(deep):
    said = run(PROGRAM, "count", deep, *SKIM, "-o", "saved.kff", "--summary", "first.json").stderr.decode()
    assert all(words in said for words in ("about 2", "+/-", "goes unseen", "Guarantee  none"))
    assert "with probability" not in said
    first = json.loads(Path("first.json").read_text())
    for command in (["compare", "-o", "out"], ["diff", "--no-verify"]):
        saved, read = summary_of(*command, "saved.kff", deep, *SKIM)["datasets"]
        for key in ("skimmed", "bytes_read", "kmers", "kmers_error"):
            assert saved[key] == read[key] == first[key]


def test_it_is_never_the_default(deep):
    summary = summary_of("count", deep, *ASK)
    assert (summary["skimmed"], summary["bytes_read"]) == (False, deep.stat().st_size)


@pytest.mark.parametrize(
    "words", ["count --exact", "count --verify", "plan --verify", "compare -o out --exact", "diff"]
)
def test_what_must_read_everything_refuses_it(community, words):
    assert "--skim cannot" in refusal(*words.split(), community, write("b.fq", ""), "--skim", status=2)


@unsanitized
def test_it_stays_within_memory_with_long_records():
    genome = dna(3_500_000, 1)
    some = fastq(genome[start : start + 10000] for start in range(0, 3_000_000, 5000)) + fastq([genome[:1_500_000]])
    words = ["count", write("long.fq", some * 20), "--min-count", 3000, "--skim", "--memory", "64M"]
    assert peak_megabytes(*words, "--summary", "summary.json") <= 64
    assert json.loads(Path("summary.json").read_text())["skimmed"]
