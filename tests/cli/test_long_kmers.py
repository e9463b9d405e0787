"""K above 64, in each mode and subcommand."""

from pathlib import Path

import pytest
from support import (
    BUILD,
    counts,
    kmc,
    kmc_dump,
    naive_count,
    peak_megabytes,
    records,
    reverse_complement,
    run,
    simulate,
    spriss,
    summary_of,
    table,
    unsanitized,
)

DUMP = ["--format", "dump"]


@pytest.fixture(scope="session")
def long_reads(tmp_path_factory):
    folder = tmp_path_factory.mktemp("reads")
    settings = {"reads": 2500, "length": 400, "pieces": 3, "piece_length": 500}
    return [simulate(folder / f"long{seed}.fq", seed=seed, **settings) for seed in (1, 2)]


@pytest.mark.parametrize("k", [65, 151, 161, 256])
def test_exact_counts_and_kff_equal_kmcs(long_reads, k):
    expected = kmc_dump(kmc(long_reads[0], k, "-okff") + ".kff")
    assert len(expected) > 10**6
    assert (spriss("count", long_reads[0], "--exact", "-k", k, *DUMP) == expected) is True
    spriss("count", long_reads[0], "--exact", "-k", k, "-o", "ours.kff")
    assert (kmc_dump("ours.kff") == expected) is True
    some = dict(list(counts(expected).items())[::5000])
    for file in ["ours.kff", "db.kff"]:
        assert [row["count"] for row in table(spriss("query", file, *map(reverse_complement, some))).values()] == list(
            some.values()
        )


@pytest.mark.parametrize(("k", "strand"), [(101, []), (200, ["--no-canonical"])])
def test_verify_equals_exact(long_reads, k, strand):
    words = ["count", long_reads[0], "-k", k, "--min-count", 100, *strand]
    assert summary_of(*words, "--verify", "-o", "verified.dump")["mode"] == "verified"
    assert Path("verified.dump").read_bytes() == spriss(*words, "--exact", *DUMP) != b""


@pytest.mark.parametrize("mode", ["--bounds", "--verify", "--estimator=bags", "--estimator=reads", "--top=40"])
def test_both_engines_give_the_same_bytes(long_reads, mode):
    words = ["count", long_reads[0], "-k", 151, "--min-count", 150, mode]
    assert summary_of(*words, "-o", "cpu.tsv")["mode"] != "exact"
    assert run(BUILD / "spriss-stand-in", *words, "--device", "cuda").stdout == Path("cpu.tsv").read_bytes()
    assert len(table(Path("cpu.tsv").read_bytes())) >= 40


def test_a_sample_counted_by_kmc_gives_the_same_estimates(long_reads):
    words = [long_reads[0], "-k", 151, "--min-count", 150]
    spriss("sample", *words, "-o", "sample.fq", "--summary", "plan.json")
    kmc_dump(kmc("sample.fq", 151))
    assert spriss("estimate", "kmc.txt", "--plan", "plan.json", "--bounds") == spriss("count", *words, "--bounds")


def test_compare_and_diff_equal_naive_code(long_reads):
    first, second = (naive_count((record[1] for record in records(file.read_text())), 70) for file in long_reads)
    words = [*long_reads, "-k", 70, "--exact", "--min-count", 50]
    spriss("compare", *words, "-o", "out", "--matrix", "matrix.tsv")
    frequent = {kmer for one in (first, second) for kmer, count in one.items() if count >= 50}
    assert {kmer: list(row.values()) for kmer, row in table(Path("matrix.tsv").read_bytes()).items()} == {
        kmer: [one[kmer] if one[kmer] >= 50 else 0 for one in (first, second)] for kmer in frequent
    }
    expected = {
        kmer
        for one, other in [(first, second), (second, first)]
        for kmer in frequent
        if one[kmer] >= 50 and one[kmer] / one.total() >= 1.2 * other[kmer] / other.total()
    }
    assert {line.split()[0] for line in spriss("diff", *words, "--rho", 1.2).decode().splitlines()[1:]} == expected
    assert expected


@unsanitized
@pytest.mark.parametrize("mode", [["--exact", "--min-count", 2], ["--verify", "--min-count", 100]])
def test_memory_is_a_ceiling(mode):
    words = ["count", simulate("reads.fq", reads=20000, length=1000, pieces=20), "-k", 200, *mode]
    assert peak_megabytes(*words, "--memory", "64M", "-o", "tight.kff") < 64
    assert (Path("tight.kff").read_bytes() == spriss(*words, "--format", "kff")) is True
