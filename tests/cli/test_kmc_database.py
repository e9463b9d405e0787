"""KMC's own database, in and out. KMC's programs and its library are the reference."""

import gzip
import json
import random
import shutil
import struct
from pathlib import Path

import pytest
from support import (
    counts,
    distances,
    dna,
    fasta,
    fastq,
    kmc,
    kmc_dump,
    peak_megabytes,
    refusal,
    reverse_complement,
    run,
    shell,
    spriss,
    unsanitized,
    unwarned,
    warned,
)

LOOK_UP = """
#include <iostream>
#include <kmc/kmc_file.h>
int main(int, char** words) {
    CKMCFile file;
    if (!file.OpenForRA(words[1])) return 1;
    CKmerAPI kmer(file.KmerLength());
    for (std::string text; std::cin >> text;) {
        uint64 count = 0;
        kmer.from_string(text);
        std::cout << (file.CheckKmer(kmer, count) ? count : 0) << '\\n';
    }
}
"""


@pytest.fixture(scope="session")
def kmc_look_up(tmp_path_factory):
    """A program on KMC's library, as the next step of a pipeline would be."""
    if not Path("/usr/include/kmc/kmc_file.h").exists():
        pytest.skip("libkmc-dev is not installed")
    program = tmp_path_factory.mktemp("api") / "look-up"
    run("/usr/bin/g++", "-w", "-x", "c++", "-", "-lkmc", "-o", program, input=LOOK_UP.encode())
    return program


@pytest.fixture(scope="session")
def stored(tmp_path_factory, large):
    """A database large enough to be read where it lies, in each layout, and its dump."""
    folder = tmp_path_factory.mktemp("stored")
    run("kmc", "-hp", "-k31", "-t2", "-m2", "-ci2", "-cs1000000000", large, "binned", ".", cwd=folder)
    run("kmc_tools", "-hp", "transform", "binned", "sort", "sorted", "dump", "-s", "kmc.dump", cwd=folder)
    assert len(counts((folder / "kmc.dump").read_bytes())) > 2**18
    return folder


def dump_of(*words):
    return spriss("combine", "union", *words, "--format", "dump")


@pytest.mark.parametrize("k", [9, 21, 31, 32, 55, 151])
def test_databases_of_real_reads_go_both_ways(real, kmc_look_up, k):
    lines = gzip.decompress((real / "SRR059298_subset.fastq.gz").read_bytes()).decode().splitlines()
    # The real reads have 72 bases, so for long k-mers they are joined four by four.
    reads = lines[1:40000:4]
    Path("reads.fq").write_text(
        fastq("".join(reads[i : i + 4]) for i in range(0, len(reads), 4)) if k > 72 else fastq(reads)
    )
    expected = kmc_dump(kmc("reads.fq", k))
    run("kmc_tools", "-hp", "transform", "db", "reduce", "sorted")
    assert len(expected) > 500000
    assert (dump_of("db") == dump_of("sorted.kmc_pre") == expected) is True

    unwarned("count", "reads.fq", "--exact", "-k", k, "-o", "ours.kmc_pre")
    run("kmc_dump", "ours", "ours.txt")
    assert (Path("ours.txt").read_bytes() == expected) is True
    rows = counts(expected)
    run("kmc_tools", "-hp", "simple", "ours", "db", "union", "twice")
    assert (counts(kmc_dump("twice")) == {kmer: 2 * count for kmer, count in rows.items()}) is True
    asked = [*random.Random(k).sample(sorted(rows), 500), min(rows), max(rows), *(dna(k, seed) for seed in range(200))]
    found = run(kmc_look_up, "ours", input="\n".join(asked).encode()).stdout.split()
    assert [int(count) for count in found] == [rows.get(kmer, 0) for kmer in asked]


@pytest.mark.parametrize("k", [1, 3, 4, 5, 33, 64, 65, 256])
@pytest.mark.parametrize("strands", [[], ["--no-canonical"]])
def test_our_database_has_our_rows_at_any_k(k, strands):
    Path("reads.fa").write_text(fasta([dna(3000, 1), "A" * 300, "T" * 400]))
    expected = spriss("count", "reads.fa", "--exact", "-k", k, *strands, "--format", "dump")
    spriss("count", "reads.fa", "--exact", "-k", k, *strands, "-o", "ours.kmc_pre")
    run("kmc_dump", "ours", "ours.txt")
    assert Path("ours.txt").read_bytes() == dump_of("ours") == expected
    assert json.loads(spriss("info", "ours", "--format", "json"))["canonical"] == (not strands)


def test_an_empty_database_is_read_by_both(community):
    spriss("count", community, "--exact", "--min-count", 10**6, "-o", "none.kmc_pre")
    assert kmc_dump("none") == dump_of("none") == b""


@pytest.mark.parametrize("layout", ["binned", "sorted"])
def test_a_large_database_is_searched_and_merged_where_it_lies(stored, layout):
    expected = (stored / "kmc.dump").read_bytes()
    rows = counts(expected)
    asked = [*random.Random(1).sample(sorted(rows), 300), min(rows), max(rows), "A" * 31, dna(31, 1)]
    found = spriss("query", stored / layout, *map(reverse_complement, asked)).splitlines()[1:]
    assert [int(line.split()[1]) for line in found] == [rows.get(kmer, 0) for kmer in asked]
    assert (dump_of(stored / layout, "-t", 3) == dump_of(stored / layout, "--memory", "64M") == expected) is True
    both = spriss("combine", "intersect", stored / layout, stored / "binned", stored / "kmc.dump", "--format", "dump")
    assert (both == expected) is True


@unsanitized
def test_one_query_needs_little_memory(stored):
    assert peak_megabytes("query", stored / "binned", "ACGT" * 7 + "ACG") < 30


def test_a_database_serves_wherever_a_saved_result_does(community, repeats):
    for name, reads in (("a", community), ("b", repeats)):
        kmc(reads, name=name)
        spriss("count", reads, "--exact", "-o", f"{name}.kff")
    Path("sheet.csv").write_text("sample,fastq_1\na,a\nb,b.kmc_pre\n")
    Path("list.txt").write_text("a\nb.kmc_pre\n")
    Path("folder").mkdir()
    shell("cp ?.kmc_* folder")
    threshold = ["--min-count", 100]
    expected = distances("a.kff", "b.kff", *threshold)
    assert distances("a", "b.kmc_pre", *threshold) == distances("--samples", "sheet.csv", *threshold) == expected
    for words, same in [
        (["diff", "a", "b", *threshold], ["diff", "a.kff", "b.kff", *threshold]),
        (["assemble", "a", *threshold], ["assemble", "a.kff", *threshold]),
        (["filter", "b", repeats], ["filter", "b.kff", repeats]),
        (["count", repeats, "--only", "b"], ["count", repeats, "--exact"]),
        (["combine", "union", "a.kmc_pre", "a.kmc_suf", "b"], ["combine", "union", "a.kff", "b.kff"]),
        (["combine", "union", "@list.txt"], ["combine", "union", "a.kff", "b.kff"]),
        (["combine", "union", "folder"], ["combine", "union", "a.kff", "b.kff"]),
    ]:
        assert (spriss(*words) == spriss(*same) != b"") is True, words
    shell("touch a; mkdir b")
    assert (unwarned("combine", "union", "@list.txt") == spriss("combine", "union", "a.kff", "b.kff")) is True
    assert "a.kmc_pre: it is part of a KMC database, not reads" in refusal("count", "a")
    assert "NAME.kmc_pre" in refusal("combine", "union", "a.kmc_suf")


@pytest.mark.parametrize(
    ("flags", "lack"),
    [
        (["-cs255"], "above 255"),
        (["-ci5"], "fewer than 5"),
        (["-cx50"], "more than 50"),
        (["-cs1"], "counts, as a list"),
    ],
)
def test_what_kmc_left_out_is_known_and_remembered(community, flags, lack):
    kmc(community, 31, *flags)
    spriss("combine", "union", "db", "-o", "converted.kff")
    for name in ("db", "converted.kff"):
        described = json.loads(spriss("info", name, "--format", "json"))
        assert [lack in text for text in described["lacks"]] == [True]
        assert not described["has_frequencies"]
        assert "frequencies are unknown" in refusal("compare", name, community, "-o", "out")
    run("kmc_dump", "db", "kmc.txt")
    assert counts(dump_of("db")).keys() == {line.split()[0] for line in Path("kmc.txt").read_text().splitlines()}


def test_our_bounds_are_stated_and_the_rest_is_warned_of(community):
    spriss("count", community, "--exact", "--min-count", 3, "--max-count", 90, "-o", "cut.kmc_pre")
    described = json.loads(spriss("info", "cut", "--format", "json"))
    assert (described["min_count"], described["max_count"]) == (3, 90)
    for words, fact in [
        (["--min-count", 200], "estimates"),
        (["--exact", "--top", 5], "--top 5"),
        (["--exact", "--min-quality", 20], "--min-quality"),
    ]:
        assert fact in warned("count", community, *words, "-o", "db.kmc_pre")[1]
        assert kmc_dump("db") == spriss("count", community, *words, "--format", "dump")


def test_a_part_of_a_dataset_does_not_come_back_as_a_whole_one(community, repeats):
    spriss("count", community, repeats, "--exact", "-o", "whole.kmc_pre")
    spriss("combine", "subtract", "whole", kmc(repeats), "-o", "part.kmc_pre")
    run("kmc_tools", "-hp", "transform", "part", "reduce", "passed_on")
    for name in ("whole", "part", "passed_on"):
        assert json.loads(spriss("info", name, "--check-counts", "--format", "json"))["has_frequencies"] == (
            name == "whole"
        )
    assert (kmc_dump("passed_on") == dump_of("part") != b"") is True


def test_a_damaged_or_mismatched_pair_is_refused_with_its_cause(community):
    kmc(community)
    spriss("combine", "union", "db", "--min-count", 2, "-o", "other.kmc_pre")
    prefixes, suffixes = (Path(f"db.kmc_{part}").read_bytes() for part in ("pre", "suf"))

    def with_field(offset, value):
        start = len(prefixes) - 8 - 68 + offset
        return prefixes[:start] + struct.pack("<I", value) + prefixes[start + 4 :]

    for first, second, cause in [
        (prefixes[:-9], suffixes, "bad.kmc_pre is truncated"),
        (prefixes, suffixes[:-9], "bad.kmc_suf is truncated"),
        (b"", suffixes, "truncated"),
        (suffixes, prefixes, "does not begin with KMCP"),
        (prefixes, Path("other.kmc_suf").read_bytes(), "does not belong with"),
        (prefixes[:12] + prefixes[20:], suffixes, "size does not match"),
        (prefixes[:12] + b"\x7f" * 8 + prefixes[20:], suffixes, "does not ascend"),
        (prefixes, suffixes[:4] + suffixes[-5:3:-1] + suffixes[-4:], "not sorted"),
        (with_field(0, 30), suffixes, "contradict"),
        (with_field(0, 999), suffixes, "k = 999"),
        (with_field(4, 1), suffixes, "weighted by quality"),
        (with_field(64, 0x300), suffixes, "version 0x300"),
    ]:
        Path("bad.kmc_pre").write_bytes(first)
        Path("bad.kmc_suf").write_bytes(second)
        for words in (["combine", "union", "bad"], ["query", "bad", "A" * 31], ["filter", "bad", community]):
            message = refusal(*words)
            assert "bad.kmc_pre: " in message
            assert cause in message
    Path("bad.kmc_suf").unlink()
    assert "bad.kmc_suf" in refusal("query", "bad", "A" * 31)


def test_both_files_appear_together_or_not_at_all(community):
    spriss("count", community, "--exact", "--min-count", 200, "-o", "db.kmc_pre")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    assert {path.name for path in before} == {"db.kmc_pre", "db.kmc_suf"}
    # The limit lets the table through, and stops the records.
    for name in ("db", "new"):
        shell(f"ulimit -f 400; spriss count {community} --exact -o {name}.kmc_pre", status=1)
    assert "is an input" in refusal("combine", "union", "db", "-o", "db.kmc_pre", status=2)
    assert "is an input" in refusal("combine", "union", "db", "-o", "x.kff", "--summary", "db.kmc_suf", status=2)
    for name in ("x.kmc_pre.gz", "x.kmc_suf"):
        assert ".kmc_pre" in refusal("combine", "union", "db", "-o", name, status=2)
    assert {path: path.read_bytes() for path in Path().iterdir()} == before

    Path("blocked.kmc_suf").mkdir()
    assert "blocked.kmc_suf" in refusal("count", community, "-o", "blocked.kmc_pre")
    assert not Path("blocked.kmc_pre").exists()
    # The name is taken while the reads come in, so that only the very last step fails.
    shutil.copy("db.kmc_suf", "late.kmc_suf")
    for name in ("late", "fresh"):
        shell(f"(cat {community}; mkdir {name}.kmc_pre) | spriss count - --exact -o {name}.kmc_pre", status=1)
    assert Path("late.kmc_suf").read_bytes() == before[Path("db.kmc_suf")]
    assert [*Path().glob("fresh.kmc_suf"), *Path().glob(".spriss*")] == []
    shutil.copy("db.kmc_suf", "text.kmc_suf")
    spriss("combine", "union", "db", "--format", "dump", "-o", "text.kmc_pre")
    assert Path("text.kmc_suf").read_bytes() == before[Path("db.kmc_suf")]


@unsanitized
def test_info_reads_little_of_a_large_database(stored):
    def bytes_read(*words):
        # A shell is credited with what the children that it has waited for have read.
        script = f"spriss info {stored / 'sorted'} {' '.join(words)} -o info.json; grep rchar /proc/$$/io"
        return int(shell(script).stdout.split()[-1])

    size = (stored / "sorted.kmc_suf").stat().st_size
    quick = bytes_read()
    described = json.loads(Path("info.json").read_text())
    assert (described["reported"], described["counts_checked"]) == (
        len(counts((stored / "kmc.dump").read_bytes())),
        False,
    )
    assert bytes_read("--check-counts") > quick + 0.9 * size
    assert json.loads(Path("info.json").read_text())["counts_checked"]
