import gzip
import json
import random
from collections import Counter
from pathlib import Path

import pytest
from support import (
    FIXTURES,
    counts,
    dna,
    fasta,
    kmc,
    kmc_dump,
    naive_count,
    peak_megabytes,
    refusal,
    run,
    spriss,
    summary_of,
    table,
    unsanitized,
    unwarned,
    warned,
)

DUMP = ["--format", "dump"]
RULES = {"sum": sum, "min": min, "max": max, "first": lambda found: found[0]}


def overlapping(seed, size):
    rng, genome = random.Random(seed), dna(size, "genome")
    starts = [rng.randrange(size * 3 // 4) for _ in range(6)]
    return [genome[start : start + size // 4] for start in starts] + [dna(size // 8, seed)]


def save(name, reads, *more):
    Path(f"{name}.fa").write_text(fasta(reads))
    spriss("count", f"{name}.fa", "--exact", *more, "-o", f"{name}.kff")
    return f"{name}.kff"


def naive(operation, inputs, rule):
    first, *others = map(set, inputs)
    kmers = {"union": first.union, "intersect": first.intersection, "subtract": first.difference}[operation](*others)
    return {kmer: RULES[rule]([one[kmer] for one in inputs if kmer in one]) for kmer in sorted(kmers)}


def combined(*words, **options):
    return list(counts(spriss("combine", *words, *DUMP, **options)).items())


@pytest.mark.parametrize("k", [3, 31, 33, 151, 256])
def test_every_rule_equals_sets_of_strings(k):
    reads = [overlapping(seed, 3000) for seed in range(3)]
    files = [save(f"in{i}", some, "-k", k) for i, some in enumerate(reads)]
    inputs = [naive_count(some, k) for some in reads]
    for operation in ["union", "intersect", "subtract"]:
        for rule in RULES:
            expected = naive(operation, inputs, rule)
            assert expected or k == 3
            assert combined(operation, *files, "--counts", rule) == list(expected.items())
    bounded = [(kmer, count) for kmer, count in naive("union", inputs, "sum").items() if 3 <= count <= 6]
    assert combined("union", *files, "--min-count", 3, "--max-count", 6) == bounded


@pytest.mark.parametrize("k", [31, 151])
def test_large_results_of_both_programs_equal_kmc_tools(k):
    for seed, name in enumerate("ab"):
        save(name, overlapping(seed, 160000), "-k", k)
        kmc(f"{name}.fa", k, "-fm", "-okff", name=f"kmc_{name}")
    operations = {"union": "union", "intersect": "intersect", "subtract": "kmers_subtract"}
    outputs = [word for theirs in operations.values() for word in (theirs, theirs, "-ci1", "-cs1000000000")]
    run("kmc_tools", "-hp", "simple", "kmc_a.kff", "kmc_b.kff", *outputs)
    Path("b.kff.gz").write_bytes(gzip.compress(Path("b.kff").read_bytes(), 1))
    for ours, theirs in operations.items():
        expected = kmc_dump(f"{theirs}.kff" if Path(f"{theirs}.kff").exists() else theirs)
        assert len(expected) > 10**5
        for files in [["a.kff", "b.kff"], ["kmc_a.kff", "kmc_b.kff"], ["kmc_a.kff", "b.kff.gz", "--memory", "64M"]]:
            assert (unwarned("combine", ours, *files, *DUMP) == expected) is True
        spriss("combine", ours, "-", "kmc_b.kff", "-o", "out.kff", input=Path("a.kff").read_bytes())
        assert (kmc_dump("out.kff") == expected) is True


@pytest.mark.parametrize("operation", ["union", "intersect", "subtract"])
def test_more_inputs_than_are_merged_at_once(operation):
    reads = [[dna(60, "shared")] * (1 + seed % 3) + [dna(40, f"own{seed}"), dna(40, seed // 2)] for seed in range(70)]
    Path("list").write_text("".join(save(f"in{i}", some) + "\n" for i, some in enumerate(reads)))
    everything = naive(operation, [naive_count(some, 31) for some in reads], "sum")
    least = 100 if operation != "subtract" else 1
    expected = [(kmer, count) for kmer, count in everything.items() if count >= least]
    assert combined(operation, "@list", "--counts", "sum", "--min-count", least) == expected != []


def test_one_stray_row_or_a_cut_is_noticed():
    whole = Path(save("a", overlapping(0, 160000))).read_bytes()
    save("b", overlapping(1, 160000))
    expected = combined("intersect", "a.kff", "b.kff")
    first, size = whole.index(b"ordered\0") + 25, 9
    for one, other in [(1001, 1002), (5003, 90001)]:
        damaged = bytearray(whole)
        here, there = (slice(first + row * size, first + (row + 1) * size) for row in (one, other))
        damaged[here], damaged[there] = whole[there], whole[here]
        Path("stray.kff").write_bytes(damaged)
        assert combined("intersect", "stray.kff", "b.kff") == expected
    Path("cut.kff").write_bytes(whole[: len(whole) // 2])
    assert "cut.kff: the KFF file is truncated" in refusal("combine", "union", "b.kff", "cut.kff")


def test_one_input_is_converted_or_trimmed(community):
    assert unwarned("combine", "union", FIXTURES / "format-1.kff") == (FIXTURES / "format-1.tsv").read_bytes()
    for mode in [["--exact"], ["--min-count", 200]]:
        spriss("count", community, *mode, "-o", "all.kff")
        assert spriss("combine", "union", "all.kff", "--format", "kff") == Path("all.kff").read_bytes()
        spriss("combine", "union", "all.kff", "--min-count", 250, "--max-count", 400, "-o", "some.kff")
        rows = table(spriss("count", community, *mode))
        expected = {kmer: row for kmer, row in rows.items() if 250 <= row["count"] <= 400}
        assert table(spriss("combine", "union", "some.kff")) == expected != {}
        assert "--max-count 400" in refusal("diff", "some.kff", community)
    spriss("count", community, "--exact", "-o", "all.kff")
    assert spriss("combine", "union", "all.kff", "--min-count", 9, "--format", "kff") == spriss(
        "count", community, "--exact", "--min-count", 9, "--format", "kff"
    )


def test_only_a_sum_of_whole_datasets_is_a_dataset():
    files = [save(name, overlapping(name, 2000)) for name in "ab"]
    assert unwarned("combine", "union", *files) == spriss("count", "a.fa", "b.fa", "--exact")
    spriss("combine", "union", *files, "-o", "both.kff")
    assert spriss("diff", "both.kff", "a.kff") == spriss("diff", "a.fa,b.fa", "a.fa", "--exact")
    assert summary_of("combine", "intersect", *files, "-o", "common.kff")["combined"] == "intersect --counts min"
    assert "combine intersect" in refusal("diff", "common.kff", "a.kff")
    run("kmc_tools", "-hp", "transform", "common.kff", "reduce", "passed", "-okff")
    assert "passed.kff" in refusal("diff", "passed.kff", "a.kff")


def test_doubtful_absence_is_warned_of(community):
    spriss("count", community, "--exact", "-o", "all.kff")
    spriss("count", community, "--exact", "--min-count", 5, "-o", "five.kff")
    spriss("count", community, "--exact", "--top", 5, "-o", "top.kff")
    spriss("count", community, "--min-count", 200, "-o", "sampled.kff")
    kmc(community, 31, "-okff", "-cs255", name="capped")
    for other, said in [("five", "fewer than 5"), ("top", "--top 5"), ("sampled", "sampled"), ("capped", "-cs255")]:
        warnings = warned("combine", "subtract", "all.kff", f"{other}.kff")[1]
        assert warnings.startswith(f"{other}.kff: ")
        assert said in warnings
    assert "fewer than 5" in warned("combine", "union", "five.kff", "all.kff", "--min-count", 5)[1]
    unwarned("combine", "subtract", "five.kff", "all.kff")
    unwarned("combine", "intersect", "five.kff", "all.kff", "--min-count", 5)
    spriss("combine", "union", "sampled.kff", "all.kff", "--summary", "summary.json")
    assert "estimates" in json.loads(Path("summary.json").read_text())["notes"][0]


def test_sums_pass_32_bits():
    save("in", ["A" * 70030])
    for _ in range(4):
        spriss("combine", "union", *["in.kff"] * 16, "-o", "out.kff")
        Path("out.kff").rename("in.kff")
    assert combined("union", "in.kff", "in.kff") == [("A" * 31, 70000 << 17)]


def test_what_cannot_be_combined_is_refused():
    reads = overlapping(0, 400)
    files = [save("a", reads), save("short", reads, "-k", 21), save("stranded", reads, "--no-canonical")]
    assert "short.kff: it has k = 21, but a.kff has k = 31" in refusal("combine", "union", *files[:2])
    assert "stranded.kff: its strandedness" in refusal("combine", "union", *files[::2])
    assert "a.fa: it is not a KFF file" in refusal("combine", "union", "a.kff", "a.fa")
    assert "union, intersect or subtract" in refusal("combine", *files, status=2)
    assert "no input" in refusal("combine", "union", status=2)
    assert "5 or more" in refusal("combine", "union", "a.kff", "--min-count", 5, "--max-count", 4, status=2)
    assert "is an input" in refusal("combine", "union", "a.kff", "-o", "a.kff", status=2)


@unsanitized
def test_memory_is_a_ceiling(large):
    spriss("count", large, "--exact", "-o", "ours.kff")
    kmc(large, 31, "-okff", name="theirs")
    assert peak_megabytes("combine", "intersect", "ours.kff", "theirs.kff", "--memory", "64M", "-o", "out.kff") < 64
    assert (spriss("combine", "union", "out.kff", *DUMP) == kmc_dump("theirs.kff")) is True


def test_the_histogram_is_that_of_the_combined_counts_whatever_the_bounds(community, repeats):
    spriss("count", community, "--exact", "-o", "a.kff", "--histogram", "a.tsv")
    spriss("count", repeats, "--exact", "-o", "b.kff")
    spriss("count", community, repeats, "--exact", "--histogram", "both.tsv", "--no-rows")
    for inputs, expected in [(["a.kff", "b.kff"], "both.tsv"), (["a.kff"], "a.tsv"), ([kmc(community)], "a.tsv")]:
        assert spriss("combine", "union", *inputs, "--min-count", 9, "--histogram", "h.tsv", "--no-rows") == b""
        assert Path("h.tsv").read_bytes() == Path(expected).read_bytes()
    rows = counts(spriss("count", community, "--min-count", 200, "--format", "dump"))
    spriss("count", community, "--min-count", 200, "-o", "sampled.kff")
    assert "histogram lacks" in warned("combine", "union", "sampled.kff", "--histogram", "h.tsv")[1]
    assert {int(count): n for count, n in counts(Path("h.tsv").read_bytes()).items() if n} == Counter(rows.values())


@pytest.mark.parametrize("size", [1, 2, 70])
def test_counts_can_be_the_number_of_inputs_that_hold_a_kmer(size):
    genome = dna(400, 1)
    held = [naive_count([genome[start : start + 200]] * 3, 21) for start in range(0, 2 * size, 2)]
    for i, rows in enumerate(held):
        Path(f"{i}.txt").write_text("".join(f"{kmer} {count}\n" for kmer, count in rows.items()))
    expected = Counter(kmer for rows in held for kmer in rows)
    words = [*(f"{i}.txt" for i in range(size)), "--counts", "inputs", "--format", "dump"]
    assert counts(spriss("combine", "union", *words)) == expected
    core = {kmer: size for kmer, count in expected.items() if count == size}
    assert (
        counts(spriss("combine", "intersect", *words))
        == counts(spriss("combine", "union", *words, "--min-count", size))
        == core
    )
    assert counts(spriss("combine", "subtract", *words)) == {kmer: 1 for kmer in held[0] if expected[kmer] == 1}
