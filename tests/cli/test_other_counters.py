"""KMC and Jellyfish as the reference, and as partners."""

import gzip
import random
from pathlib import Path

import pytest
from support import (
    FIXTURES,
    counts,
    kmc,
    kmc_dump,
    records,
    refusal,
    reverse_complement,
    run,
    shell,
    spriss,
    summary_of,
    table,
)

SRR = "SRR059298_subset.fastq.gz"
SAMPLED = ["--min-count", 200]


@pytest.mark.parametrize("k", [5, 21, 31, 32])
@pytest.mark.parametrize("name", [SRR, "multiplex_bad_contam_1.fq.gz", "combined_reads.bam"])
def test_exact_dump_of_real_reads_equals_kmc(real, name, k):
    expected = kmc_dump(kmc(real / name, k, "-fbam" if name.endswith("bam") else "-fq"))
    assert len(expected) > 4000
    assert (spriss("count", real / name, "--exact", "-k", k, "--format", "dump") == expected) is True


@pytest.mark.parametrize(("k", "strand"), [(31, True), (64, False)])
def test_verify_on_real_reads_equals_kmc(real, k, strand):
    expected = kmc_dump(kmc(real / SRR, k, "-ci220", *([] if strand else ["-b"])))
    summary = summary_of(
        "count",
        real / SRR,
        "-k",
        k,
        "--verify",
        "--min-count",
        220,
        "-o",
        "out.dump",
        *([] if strand else ["--no-canonical"]),
    )
    assert summary["mode"] == "verified"
    assert Path("out.dump").read_bytes() == expected != b""


@pytest.mark.parametrize("threshold", [200, 20])
def test_sample_then_another_counter_then_estimate_equals_count(community, threshold):
    words = [community, "--min-count", threshold, "--seed", 5]
    spriss("sample", *words, "-o", "sample.fq.gz", "--summary", "plan.json")
    spriss("plan", *words, "--summary", "bare.json")
    Path("sample.fq").write_bytes(gzip.decompress(Path("sample.fq.gz").read_bytes()))
    kmc_dump(kmc("sample.fq.gz"), order=[])
    run("jellyfish", "count", "-m31", "-s1M", "-C", "-o", "canonical.jf", "sample.fq")
    run("jellyfish", "count", "-m31", "-s1M", "-o", "stranded.jf", "sample.fq")
    run("jellyfish", "dump", "-c", "-o", "columns.txt", "canonical.jf")
    run("jellyfish", "dump", "-o", "stranded.fa", "stranded.jf")
    for output in [["--bounds"], ["--format", "kff"]]:
        expected = spriss("count", *words, *output)
        for dump, plan in [("kmc.txt", "plan.json"), ("columns.txt", "plan.json"), ("stranded.fa", "bare.json")]:
            assert spriss("estimate", dump, "--plan", plan, *output) == expected


@pytest.mark.parametrize("line", ['"{}","{}"\r\n', "{};{:.2E}\r\n", "{}\t{}.0\n"])
def test_a_dump_may_come_through_a_spreadsheet_or_r(community, line):
    spriss("sample", community, *SAMPLED, "-o", "sample.fq", "--summary", "plan.json")
    dump = spriss("count", "sample.fq", "--exact", "--format", "dump")
    rows = (row.split() for row in dump.decode().splitlines())
    Path("saved.csv").write_text("".join(line.format(kmer, int(count)) for kmer, count in rows), newline="")
    assert spriss("estimate", "saved.csv", "--plan", "plan.json") == spriss("count", community, *SAMPLED)
    for count in ["1.5", "-1", "1.23457E+11", "nan"]:
        text = line.replace(":.2E", "").replace(".0", "").format("A" * 31, count)
        assert "not a whole number" in refusal("estimate", "-", "--plan", "plan.json", input=text.encode())


def test_estimate_refuses_a_dump_that_does_not_fit(community):
    spriss("sample", community, *SAMPLED, "-o", "sample.fq", "--summary", "plan.json")
    for reads, more, said in [
        ("sample.fq", ["-k", 21], "k = 31"),
        ("sample.fq", ["--min-count", 2], "add up to"),
        (community, [], "add up to"),
    ]:
        spriss("count", reads, "--exact", *more, "-o", "counts.dump")
        assert said in refusal("estimate", "counts.dump", "--plan", "plan.json")
    spriss("sample", community, *SAMPLED, "--no-canonical", "-o", "sample.fq", "--summary", "plan.json")
    spriss("count", "sample.fq", "--exact", "-o", "counts.dump")
    assert "canonical" in refusal("estimate", "counts.dump", "--plan", "plan.json")
    assert "not a summary" in refusal("estimate", "counts.dump", "--plan", "counts.dump")


def test_pairs_stay_together_from_two_files_or_one(real):
    files = [real / f"multiplex_bad_contam_{mate}.fq.gz" for mate in (1, 2)]
    mates = [records(gzip.decompress(file.read_bytes()).decode()) for file in files]
    Path("both.fq").write_text(
        "".join("\n".join(record) + "\n" for pair in zip(*mates, strict=True) for record in pair)
    )
    words = ["--paired", "--min-count", 500]
    plan = summary_of("sample", *files, *words, "-o", "1.fq", "-O", "2.fq")
    assert (plan["reads"], plan["max_kmers_per_read"]) == (100000, 140)
    pairs = list(zip(records(Path("1.fq").read_text()), records(Path("2.fq").read_text()), strict=True))
    assert len(pairs) == plan["sampled_reads"]
    assert {(a[:2], b[:2]) for a, b in pairs} <= {(a[:2], b[:2]) for a, b in zip(*mates, strict=True)}
    assert records(spriss("sample", "both.fq", *words).decode()) == [record for pair in pairs for record in pair]

    expected = spriss("count", *files, *words)
    spriss("count", "1.fq", "2.fq", "--exact", "-o", "counts.dump")
    assert spriss("estimate", "counts.dump", "--plan", "summary.json") == expected
    # One writer that feeds both pipes in turns.
    feed = 'mkfifo a b; awk \'{ print > (NR % 8 >= 1 && NR % 8 <= 4 ? "a" : "b") }\' both.fq &'
    assert shell(f"{feed} spriss count a b --paired --min-count 500").stdout == expected


def test_reads_that_are_not_pairs_are_refused(community):
    lines = community.read_text().splitlines(keepends=True)
    Path("short.fq").write_text("".join(lines[:-4]))
    assert "no mate" in refusal("sample", community, "short.fq", "--paired")
    assert "not mates" in refusal("sample", community, "--paired")


@pytest.mark.parametrize("k", [5, 31, 33, 64])
def test_kff_goes_both_ways_with_kmc(community, k):
    everything = spriss("count", community, "--exact", "-k", k, "--format", "dump")
    spriss("count", community, "--exact", "-k", k, "-o", "all.kff")
    assert kmc_dump("all.kff") == everything
    some = ["--exact", "--min-count", sorted(counts(everything).values())[-100], "-k", k]
    spriss("count", community, *some, "-o", "some.kff")
    run("kmc_tools", "-hp", "simple", "all.kff", "some.kff", "intersect", "both", "-cs1000000000")
    assert kmc_dump("both.kff" if Path("both.kff").exists() else "both") == spriss(
        "count", community, *some, "--format", "dump"
    )

    kmc(community, k, "-okff", name="theirs")
    expected = counts(everything)
    Path("queries.fa").write_text("".join(f">\n{reverse_complement(kmer)}\n" for kmer in expected))
    found = table(spriss("query", "theirs.kff", "--fasta", "queries.fa"))
    assert [row["count"] for row in found.values()] == list(expected.values())


def test_an_empty_kff_is_read_by_both(community):
    spriss("count", community, "--exact", "--min-count", 10**6, "-o", "none.kff")
    assert kmc_dump("none.kff") == b""
    assert table(spriss("query", "none.kff", "A" * 31)) == {"A" * 31: {"count": 0, "frequency": 0}}


def test_query_finds_either_orientation_only_if_canonical():
    Path("reads.fa").write_text(">\nAACCGTAACCG\n")
    for more, expected in [([], [2, 2, 0]), (["--no-canonical"], [2, 0, 0])]:
        spriss("count", "reads.fa", "--exact", "-k", 5, "-o", "out.kff", *more)
        assert [
            row["count"] for row in table(spriss("query", "out.kff", "aaccg", "CGGUU", "AAAAA")).values()
        ] == expected
    assert "k = 5" in refusal("query", "out.kff", "ACGT", status=2)
    assert "not a k-mer" in refusal("query", "out.kff", "ACGTN", status=2)


def test_the_first_stored_format_still_opens():
    expected = table((FIXTURES / "format-1.tsv").read_bytes())
    found = table(spriss("query", FIXTURES / "format-1.kff", *expected))
    assert found == {kmer: {"count": row["count"], "frequency": row["frequency"]} for kmer, row in expected.items()}
    assert len(found) > 20


def test_a_broken_or_foreign_kff_is_refused_with_its_cause(community):
    whole = (FIXTURES / "format-1.kff").read_bytes()
    rows = whole.index(b"ordered\0") + 17
    cases = [
        (whole[:size], "truncated") for size in [*random.Random(1).sample(range(3, len(whole)), 25), len(whole) - 1]
    ]
    cases += [
        (community.read_bytes(), "not a KFF file"),
        (whole[:3] + b"\2" + whole[4:], "version 2.0"),
        (whole[:8] + b"\xff" * 4 + whole[12:], "metadata of more than"),
        (whole[:rows] + b"\x7f" * 8 + whole[rows + 8 :], "truncated"),
        (whole.replace(b"max\0\0\0\0\0\0\0\0\1", b"max\0\0\0\0\0\0\0\0\2"), "max > 1"),
        (whole.replace(b"k\0\0\0\0\0\0\0\0", b"k\0\0\0\0\0\0\0\1"), "k = "),
        (whole.replace(b'"format_version":1', b'"format_version":9'), "later release"),
        (whole.replace(b'"bags":', b'"bogs":'), "damaged"),
        (whole + whole, "follows its end"),
    ]
    for content, cause in cases:
        Path("bad.kff").write_bytes(content)
        message = refusal("query", "bad.kff", "A" * 21, "--memory", "64M", timeout=20)
        assert "bad.kff" in message
        assert cause in message
