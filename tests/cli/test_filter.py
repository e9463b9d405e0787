import gzip
import random
from pathlib import Path

import pytest
from support import (
    counts,
    dna,
    fasta,
    fastq,
    kmc,
    kmers,
    peak_megabytes,
    records,
    refusal,
    reverse_complement,
    run,
    spriss,
    summary_of,
    unsanitized,
    unwarned,
    warned,
)

TARGET = dna(600, "target") + "AC" * 40 + "A" * 60


def mixed_reads(count, seed, length=120):
    """Parts of the target, on either strand, between other bases."""
    rng = random.Random(seed)
    reads = []
    for _ in range(count):
        start = rng.randrange(len(TARGET))
        read = list(dna(rng.randrange(length // 2), rng.random()) + TARGET[start : start + rng.randrange(length)] + "G")
        for _ in range(rng.randrange(3)):
            read[rng.randrange(len(read))] = rng.choice("ACGTN")
        reads.append(rng.choice([str, reverse_complement])("".join(read)))
    return reads


def hits(read, wanted, k=31):
    return sum(kmer in wanted for kmer in kmers(read, k))


def sequences(text):
    return [record[1] for record in records(text.decode())]


@pytest.fixture
def target():
    Path("target.fa").write_text(fasta([TARGET]))
    return set(kmers(TARGET, 31))


@pytest.mark.usefixtures("target")
@pytest.mark.parametrize("k", [8, 20, 31, 64, 101])
def test_each_rule_equals_a_naive_filter(k):
    reads, wanted = mixed_reads(1500, k, 3 * k), set(kmers(TARGET, k))
    Path("reads.fq").write_text(fastq(reads))
    spriss("count", "target.fa", "--exact", "-k", k, "-o", "target.kff")
    found = [(hits(read, wanted, k), len(kmers(read, k))) for read in reads]
    for words, passes in [
        ([], [some > 0 for some, _ in found]),
        (["--min-hits", 7], [some >= 7 for some, _ in found]),
        (["--min-share", 0.5], [2 * some >= positions > 0 for some, positions in found]),
        (["--min-share", 1], [some == positions > 0 for some, positions in found]),
    ]:
        assert 0 < sum(passes) < len(reads)
        kept, others = ([read for read, ok in zip(reads, passes, strict=True) if ok == side] for side in (True, False))
        assert sequences(spriss("filter", "target.kff", "reads.fq", *words)) == kept
        assert sequences(spriss("filter", "target.fa", "reads.fq", "-k", k, "--invert", *words)) == others


def test_real_reads_equal_kmc_tools(real):
    reads = real / "SRR059298_subset.fastq.gz"
    kmc(reads, 31, "-ci220")
    run("kmc_tools", "-hp", "transform", "db", "reduce", "frequent", "-okff")
    for least in [1, 20]:
        run("kmc_tools", "-hp", "-t1", "filter", "db", reads, f"-ci{least}", "theirs.fq")
        theirs = [record[:2] for record in records(Path("theirs.fq").read_text())]
        output, warnings = warned("filter", "frequent.kff", reads, "--min-hits", least)
        # Its reads are mates, named SRR059298.1.1 and SRR059298.1.2.
        assert [line.split(": ")[1][:21] for line in warnings.splitlines()] == ["its reads look paired"]
        ours = records(output.decode())
        assert 10000 < len(ours) < 100000
        assert ([record[:2] for record in ours] == theirs) is True


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("form", ["fastq", "wrapped fastq", "fasta"])
def test_records_come_out_byte_for_byte(target, form, ending):
    def lines(text):
        width = 1000 if form == "fastq" else 50
        return [text[start : start + width] for start in range(0, len(text), width)] or [""]

    reads = [*mixed_reads(4000, form), "", TARGET[:50]]
    texts = []
    for i, read in enumerate(reads):
        spelled = lines(read.lower().replace("t", "u") if i % 3 == 0 else read)
        parts = (
            [f">r{i} x\t", *spelled] if form == "fasta" else [f"@r{i} x\t", *spelled, f"+r{i} x\t" if i % 2 else "+"]
        )
        texts.append(ending.join(parts + ([] if form == "fasta" else lines("@" * len(read)))) + ending)
    whole = "".join(texts).removesuffix(ending).encode()
    Path("reads").write_bytes(whole)
    for side, more in [(True, []), (False, ["--invert"])]:
        expected = "".join(text for text, read in zip(texts, reads, strict=True) if (hits(read, target) > 0) == side)
        assert (spriss("filter", "target.fa", "reads", *more) == expected.encode()) is True
        assert (spriss("filter", "target.fa", "-", *more, input=gzip.compress(whole, 1)) == expected.encode()) is True


def test_a_pair_passes_if_either_mate_does(target):
    mates = [mixed_reads(3000, seed) for seed in (1, 2)]
    for mate, reads in enumerate(mates, 1):
        Path(f"{mate}.fq").write_text(fastq(reads))
    pairs = list(zip(*mates, strict=True))
    kept = [pair for pair in pairs if max(hits(read, target) for read in pair) >= 30]
    assert len(kept) < sum(sum(hits(read, target) for read in pair) >= 30 for pair in pairs)
    words = ["filter", "target.fa", "--paired", "--min-hits", 30]
    summary = summary_of(*words, "1.fq", "2.fq", "-o", "a.fq", "-O", "b.fq.gz")
    assert (summary["reads"], summary["kept"], summary["reported"]) == (3000, len(kept), len(target))
    first, second = sequences(Path("a.fq").read_bytes()), sequences(gzip.decompress(Path("b.fq.gz").read_bytes()))
    assert list(zip(first, second, strict=True)) == kept
    others = spriss(*words, "1.fq", "2.fq", "--invert")
    assert sequences(others) == [read for pair in pairs if pair not in set(kept) for read in pair]
    assert spriss(*words, "-", "--invert", input=others) == others


def test_the_name_of_the_output_chooses_its_format(target):
    reads = mixed_reads(300, 1)
    kept = [read for read in reads if hits(read, target)]
    Path("reads.fq").write_text(fastq(reads))
    Path("reads.fa").write_text(fasta(reads))
    spriss("filter", "target.fa", "reads.fq", "-o", "out.fa")
    assert Path("out.fa").read_text().split()[1::2] == kept
    assert spriss("filter", "target.fa", "reads.fq", "reads.fa").decode().split()[1::2] == kept * 2
    assert "no qualities" in refusal("filter", "target.fa", "reads.fa", "-o", "out.fq", status=2)
    assert "no qualities" in refusal("filter", "target.fa", "-", "-o", "out.fq", input=fasta(reads).encode())
    assert not Path("out.fq").exists()
    bam = run("samtools", "import", "-O", "bam", "-0", "reads.fq").stdout
    assert sequences(spriss("filter", "target.fa", "-", input=bam)) == kept
    spriss("filter", "target.fa", "-", "-o", "out.bam", input=bam)
    assert sequences(run("samtools", "fastq", "out.bam").stdout) == kept


def test_the_fasta_of_diff_and_of_assemble_means_what_it_did_there(community):
    Path("reads.fq").write_text(fastq(["TTAGG" * 20, TARGET[:90], reverse_complement(TARGET[:90]), TARGET[:40]] * 5))
    spriss("diff", "reads.fq", community, "-k", 45, "--exact", "--min-count", 6, "-o", "markers.fa")
    summary = summary_of("filter", "-", "reads.fq", input=Path("markers.fa").read_bytes())
    assert (summary["k"], summary["kept"]) == (45, 15)
    Path("unit.fa").write_text(">contig_1 length=5 circular=yes known=none\nAGGTT\n")
    assert sequences(unwarned("filter", "unit.fa", "reads.fq")) == ["TTAGG" * 20] * 5
    Path("strand.fa").write_text(fasta([TARGET[:90]]))
    assert set(sequences(spriss("filter", "strand.fa", "reads.fq", "--no-canonical"))) == {TARGET[:90], TARGET[:40]}


@pytest.mark.usefixtures("target")
def test_what_would_keep_nothing_is_not_silent(community):
    Path("short.fa").write_text(fasta(["ACGTACGTAA"]))
    assert "short.fa: 1 of its 1 sequences hold no 31-mer" in refusal("filter", "short.fa", community)
    Path("some.fa").write_text(fasta(["ACGTACGTAA", TARGET]))
    assert "1 of its 2" in warned("filter", "some.fa", community)[1]
    Path("none.fa").write_text("")
    assert warned("filter", "none.fa", community, "--invert") == (
        community.read_bytes(),
        "the set of k-mers is empty, so no read passes.",
    )
    assert "no read holds a 200-mer" in warned("filter", "target.fa", community, "-k", 200)[1]
    Path("notes.txt").write_text("first line\nsecond line\n")
    assert "notes.txt: line 2" in refusal("filter", "notes.txt", community)
    spriss("count", "target.fa", "--exact", "-o", "target.kff")
    for words, said in [
        (["-k", 21], "k = 31"),
        (["--no-canonical"], "canonical"),
        (["--min-hits", 2, "--min-share", 0.5], "only one of"),
        (["--min-share", 50], "up to 1"),
        (["-O", "second.fq"], "needs --paired"),
        (["-o", "target.kff"], "is an input"),
    ]:
        assert said in refusal("filter", "target.kff", community, *words, status=2)


@unsanitized
def test_memory_is_a_ceiling(large):
    spriss("count", large, "--exact", "--top", 80000, "-o", "top.kff")
    assert peak_megabytes("filter", "top.kff", large, "--memory", "64M", "-o", "tight.fq") < 64
    assert (Path("tight.fq").read_bytes() == spriss("filter", "top.kff", large)) is True
    spriss("count", large, "--exact", "--min-count", 3, "-o", "many.kff")
    size = len(counts(spriss("combine", "union", "many.kff", "--format", "dump")))
    assert f"filtering by {size} k-mers needs --memory" in refusal("filter", "many.kff", large, "--memory", "64M")
