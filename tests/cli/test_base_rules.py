"""--min-quality and --compress-homopolymers, against Jellyfish and against reads that were changed beforehand."""

import gzip
import random
import re
from pathlib import Path

import pytest
from support import (
    BUILD,
    counts,
    distances,
    dna,
    fasta,
    fastq,
    kmers,
    naive_count,
    records,
    refusal,
    run,
    simulate,
    spriss,
    summary_of,
    table,
    warned,
)

RULES = [["--min-quality", 20], ["--compress-homopolymers"], ["--min-quality", 5, "--compress-homopolymers"]]


def compressed(bases):
    return re.sub(r"(.)\1+", r"\1", bases.upper().replace("U", "T"))


def changed(path, rules, name="changed.fq"):
    """The reads with the rules applied to them."""
    least = rules[1] if rules[0] == "--min-quality" else 0
    reads = []
    for _, bases, _, quality in records(Path(path).read_text()):
        masked = "".join("N" if ord(score) - 33 < least else base for base, score in zip(bases, quality, strict=True))
        reads.append(compressed(masked) if "--compress-homopolymers" in rules else masked)
    Path(name).write_text(fastq(reads))
    return name


@pytest.mark.parametrize("least", [3, 20, 30])
def test_min_quality_equals_jellyfish(real, least):
    lines = gzip.decompress((real / "SRR059298_subset.fastq.gz").read_bytes()).splitlines(keepends=True)
    Path("reads.fq").write_bytes(b"".join(lines[:80000]))
    run("jellyfish", "count", "-m21", "-s2M", "-C", "-Q", chr(33 + least), "-o", "counts.jf", "reads.fq")
    expected = counts(run("jellyfish", "dump", "-c", "counts.jf").stdout)
    words = ["count", "reads.fq", "--exact", "-k", 21, "--format", "dump"]
    assert (counts(spriss(*words, "--min-quality", least)) == expected != counts(spriss(*words))) is True


@pytest.mark.parametrize("rules", RULES, ids=["quality", "homopolymers", "both"])
def test_every_mode_and_format_counts_the_changed_reads(community, rules):
    before = changed(community, rules)
    for words in (["--exact"], [], ["--verify"], ["--estimator", "reads"], ["--estimator", "bags"], ["--top", 9]):
        question = ["-k", 15, "--min-count", 200, *words]
        assert spriss("count", community, *question, *rules) == spriss("count", before, *question) != b""
    question = ["-k", 15, "--min-count", 200, "--verify"]
    expected = spriss("count", before, *question)
    assert expected.count(b"\n") > 50
    assert run(BUILD / "spriss-stand-in", "count", community, *question, *rules, "--device", "cuda").stdout == expected

    wrapped = "".join(
        f"{a}\n{b[:40].lower()}\n{b[40:]}\n+\n{d[:40]}\n{d[40:]}\n" for a, b, _, d in records(community.read_text())
    )
    assert spriss("count", "-", *question, *rules, input=gzip.compress(wrapped.encode())) == expected
    for name in ("reads.bam", "reads.sam", "reads.cram"):
        run("samtools", "import", "-0", community, "-o", name)
        assert spriss("count", name, *question, *rules) == expected
    assert spriss("count", community, community, "--paired", *question, *rules) == spriss(
        "count", before, before, "--paired", *question
    )


@pytest.mark.parametrize("rules", RULES[:2], ids=["quality", "homopolymers"])
def test_a_skim_counts_the_changed_reads_that_sample_writes(rules):
    simulate("reads.fq", reads=200000, pieces=8, piece_length=600)
    words = ["reads.fq", "--skim", "-k", 15, "--min-count", 10000, *rules]
    assert summary_of("sample", *words, "-o", "sample.fq")["skimmed"]
    spriss("count", changed("sample.fq", rules), "--exact", "-k", 15, "-o", "sample.dump")
    assert spriss("estimate", "sample.dump", "--plan", "summary.json") == spriss("count", *words)


@pytest.mark.parametrize("k", [1, 2, 21])
@pytest.mark.parametrize("width", [61, 10**7])
def test_homopolymers_are_compressed_across_lines_and_chunks(k, width):
    rng = random.Random(k)
    runs = "".join(rng.choice("ACGTacguN"[: 9 if i % 50 == 0 else 8]) * rng.randint(1, 7) for i in range(400000))
    long = runs + "A" * 600000 + runs[:1000]
    Path("long.fa").write_text(
        ">one\n" + "\n".join(long[i : i + width] for i in range(0, len(long), width)) + "\n>two\nAACCA\n"
    )
    expected = naive_count([compressed(long), "ACA"], k)
    found = spriss("count", "long.fa", "--exact", "-k", k, "--compress-homopolymers", "-t", 3, "--format", "dump")
    assert (counts(found) == expected) is True


def test_a_reversed_alignment_keeps_each_quality_with_its_base_and_none_is_no_low_one():
    bases = dna(60, 1)
    fields = "@SQ\tSN:c\tLN:99\nr\t16\tc\t1\t9\t60M\t*\t0\t0\t"
    words = ["--exact", "-k", 21, "--min-quality", 20, "--format", "dump"]
    Path("low.sam").write_text(f"{fields}{bases}\t{'#' * 10 + 'I' * 50}\n")
    assert counts(spriss("count", "low.sam", *words)) == naive_count([bases[10:]], 21)
    Path("none.sam").write_text(f"{fields}{bases}\t*\n")
    Path("none.fa").write_text(fasta([bases]))
    for name in ("none.sam", "none.fa"):
        output, warnings = warned("count", name, *words)
        assert (counts(output), "no qualities" in warnings) == (naive_count([bases], 21), True)


@pytest.mark.parametrize("rules", RULES[:2], ids=["quality", "homopolymers"])
def test_the_rules_are_saved_and_results_made_otherwise_do_not_mix(community, rules):
    spriss("count", community, "--exact", "-o", "plain.kff")
    for name in ("a.kff", "b.kff"):
        summary = summary_of("count", community, "--exact", *rules, "-o", name)
    combined = summary_of("combine", "union", "a.kff", "b.kff", "-o", "both.kff")
    for key in ("min_quality", "compress_homopolymers"):
        assert combined[key] == summary[key]
    assert summary["format_version"] == 2
    for words in (["combine", "union"], ["compare", "-o", "out"], ["diff"]):
        assert rules[0] in refusal(*words, "both.kff", "plain.kff")
        assert rules[0] in refusal(*words, "plain.kff", "a.kff")
    assert rules[0] in refusal("compare", "a.kff", community, "-o", "out")
    assert rules[0] in refusal("assemble", "plain.kff", *rules, status=2)
    for words in ([community, "--exact", "--min-count", 50, *rules], ["b.kff", "--min-count", 50]):
        assert float(distances("a.kff", *words)[0][1]) == 0


def test_compressed_kmers_are_found_in_sequences_as_they_stand():
    reads = [dna(90, seed) for seed in range(6)]
    stretched = [read.replace("A", "AAA") for read in reads]
    Path("wanted.fa").write_text(fasta(reads[:2]))
    Path("reads.fq").write_text(fastq(stretched))
    spriss("count", "wanted.fa", "--exact", "-k", 21, "--compress-homopolymers", "-o", "wanted.kff")
    assert [record[1] for record in records(spriss("filter", "wanted.kff", "reads.fq").decode())] == stretched[:2]
    assert len(records(spriss("filter", "wanted.kff", "reads.fq", "reads.fq", "--paired").decode())) == 4
    expected = naive_count(map(compressed, reads[:2]), 21)
    for words in (["wanted.kff"], ["wanted.fa", "-k", 21, "--compress-homopolymers"]):
        assert counts(spriss("count", "reads.fq", "--only", *words, "--format", "dump")) == expected
    found = table(spriss("query", "wanted.kff", "--fasta", "reads.fq"))
    assert {kmers(kmer, 21)[0] for kmer, row in found.items() if row["count"]} == expected.keys()
    for row in spriss("query", "wanted.kff", "--fasta", "reads.fq", "--positions").decode().splitlines()[1:]:
        kmer, _, _, name, position = row.split()
        assert compressed(stretched[int(name[1:])][int(position) - 1 :]).startswith(kmer)
    Path("plain.txt").write_text(reads[0][:21])
    assert "runs of one base" in refusal(
        "count", "reads.fq", "--only", "plain.txt", "--compress-homopolymers", status=2
    )


def test_text_does_not_record_the_rules(community):
    spriss("count", community, "--exact", "--compress-homopolymers", "--min-count", 100, "-o", "short.tsv")
    assert "--compress-homopolymers" in warned("filter", "short.tsv", community)[1]
    kept, warnings = warned("filter", "short.tsv", community, "--compress-homopolymers")
    assert (len(records(kept.decode())) > 10000, warnings) == (True, "")
    spriss("count", community, "--exact", "--min-quality", 9, "-o", "good.kff")
    assert "does not record --min-quality" in refusal("combine", "union", "good.kff", "short.tsv")
    Path("list.txt").write_text("A" * 31)
    assert summary_of("combine", "subtract", "good.kff", "list.txt", "-o", "rest.kff")["min_quality"] == 9


def test_codes_and_circles_of_a_given_sequence_survive_compression():
    words = ["--compress-homopolymers", "--no-canonical", "--format", "dump"]
    Path("reads.fa").write_text(fasta(["ACGTGCA", "ACGAGCA"]))
    Path("given.fa").write_text(">s\nAACGRGCA\n")
    assert counts(spriss("count", "reads.fa", "--only", "given.fa", "-k", 7, *words)) == {"ACGAGCA": 1}
    Path("reads.fa").write_text(fasta(["ACGTCTGCATGA" * 3]))
    Path("given.fa").write_text(">c circular=yes\nACGTCTGCATGA\n")
    assert spriss("count", "reads.fa", "--only", "given.fa", "-k", 5, *words) == spriss(
        "count", "reads.fa", "--exact", "-k", 5, *words
    )


def test_a_chromosome_needs_no_room_for_qualities_and_old_ones_are_noticed():
    Path("long.fa").write_text(fasta([dna(3 * 10**6, 1)]))
    assert summary_of("plan", "long.fa", "--min-quality", 20, "--memory", "64M")["kmers"] == 3 * 10**6 - 30
    Path("old.fq").write_text(f"@r\n{dna(50, 1)}\n+\n{'h' * 25}{'B' * 25}\n")
    assert "Phred+64" in warned("count", "old.fq", "--exact", "--min-quality", 20)[1]
