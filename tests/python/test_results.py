import gzip
import json
import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support import (
    FIXTURES,
    PROGRAM,
    ROOT,
    counts,
    dna,
    fasta,
    kmc,
    kmc_dump,
    naive_count,
    reverse_complement,
    run,
    simulate,
    summary_of,
    table,
)
from support import spriss as program

import spriss

READS = "gut_1.fq.gz"
MACHINE_KEYS = {"seconds", "serial_seconds"}


def words_of(kmer):
    number = int(kmer.translate(str.maketrans("ACGT", "0123")), 4)
    return [number >> 64 * place & (2**64 - 1) for place in reversed(range((len(kmer) + 31) // 32))]


@pytest.mark.parametrize("k", [1, 21, 32, 33, 64, 65, 96, 151, 161, 256])
def test_the_arrays_hold_a_naive_count(k):
    genome = dna(900, k)
    reads = [genome[start : start + 300] for start in range(0, 600, 37)]
    Path("reads.fa").write_text(fasta(reads))
    expected = dict(sorted(naive_count(reads, k).items()))
    result = spriss.count("reads.fa", k=k, mode="exact")
    assert result.kmers.dtype == result.counts.dtype == np.uint64
    assert result.kmers.tolist() == [words_of(kmer) if k > 32 else words_of(kmer)[0] for kmer in expected]
    assert result.counts.tolist() == list(expected.values())
    assert result.frequencies.tolist() == [count / sum(expected.values()) for count in expected.values()]
    assert list(result.items()) == list(expected.items())


def test_real_reads_give_the_bytes_of_kmc():
    result = spriss.count(READS, mode="exact")
    result.save("ours.dump")
    assert Path("ours.dump").read_bytes() == kmc_dump(kmc(READS))
    assert dict(spriss.read_result(kmc(READS, 31, "-okff") + ".kff")) == counts(Path("ours.dump").read_bytes())


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"min_count": 200}, "--min-count 200"),
        ({"min_count": 2e2, "mode": "verified", "k": np.int64(21)}, "--min-count 200 --verify -k 21"),
        ({"theta": 4e-4, "seed": 7, "estimator": "reads"}, "--theta 4e-4 --seed 7 --estimator reads"),
        ({"theta": 9e-4, "epsilon": 8e-4, "delta": 0.2}, "--theta 9e-4 --epsilon 8e-4 --delta 0.2"),
        ({"fraction": 0.3, "canonical": False, "top": 50}, "--fraction 0.3 --no-canonical --top 50"),
        ({"min_count": 200, "bag_size": 10, "k": None}, "--min-count 200 --bag-size 10"),
        ({"mode": "exact", "distinct": 0.9, "max_count": 300}, "--exact --distinct 0.9 --max-count 300"),
        ({"mode": "exact", "k": 6, "drop_low_complexity": True}, "--exact -k 6 --drop-low-complexity"),
        ({"min_count": 200, "threads": 1, "memory": "100M"}, "--min-count 200 -t 1 --memory 100M"),
    ],
)
def test_rows_table_and_summary_are_the_programs(options, words):
    summary = summary_of("count", READS, *words.split(), "-o", "theirs.tsv")
    result = spriss.count(Path(READS), **options)
    assert len(result) == summary["reported"] > 0
    assert result.summary.keys() == summary.keys()
    assert all(result.summary[key] == summary[key] for key in summary.keys() - MACHINE_KEYS)
    result.save("ours.tsv")
    assert Path("ours.tsv").read_bytes() == Path("theirs.tsv").read_bytes()
    pd.testing.assert_frame_equal(result.to_pandas(), pd.read_csv("theirs.tsv", sep="\t"), rtol=1e-6, atol=0)


@pytest.mark.parametrize("name", ["a.kff", "a.csv", "a.dump", "a.spriss", "a.tsv.gz", "a"])
def test_a_name_chooses_the_format(name):
    program("count", READS, "--min-count", 200, "-o", f"their_{name}")
    spriss.count(READS, min_count=200).save(Path(name))
    assert Path(name).read_bytes() == Path(f"their_{name}").read_bytes()


def test_paths_come_in_every_form(monkeypatch):
    program("count", "--paired", READS, "gut_2.fq.gz", "--min-count", 200, "-o", "theirs.dump")
    expected = counts(Path("theirs.dump").read_bytes())
    Path("list").write_text(f"{READS}\ngut_2.fq.gz\n")
    odd = Path(os.fsdecode(b"caf\xe9 1.fq.gz"))
    odd.symlink_to(READS)
    monkeypatch.setenv("HOME", str(Path.cwd()))
    mates = [READS, Path("gut_2.fq.gz")]
    for paths in [mates, tuple(mates), iter(mates), "gut_*.fq.gz", "@list", "~/gut_?.fq.gz", [odd, mates[1]]]:
        assert dict(spriss.count(paths, paired=True, min_count=200)) == expected


def test_look_up_takes_either_strand_and_refuses_what_is_no_kmer():
    result = spriss.count(READS, min_count=200)
    kmer, count = next(iter(result)), result.counts[0]
    assert result[kmer] == result[reverse_complement(kmer).lower()] == count
    assert dna(31, 1) not in result
    assert result.get(dna(31, 1), 0) == 0
    for wrong in ["ACGT", "N" * 31]:
        with pytest.raises(spriss.UsageError):
            result.get(wrong)


@pytest.mark.filterwarnings("ignore::spriss.SprissWarning")
def test_an_empty_result_has_empty_columns():
    result = spriss.count(READS, k=70, mode="exact", min_count=10**5)
    assert (result.kmers.shape, result.counts.shape, result.to_pandas().shape) == ((0, 3), (0,), (0, 4))


def test_the_histogram_is_that_of_the_counts():
    result = spriss.count(READS, mode="exact", histogram=True)
    assert result.histogram.tolist() == np.bincount(result.counts.astype(int), minlength=10001)[1:].tolist()
    with pytest.raises(spriss.UsageError, match="histogram=True"):
        _ = spriss.count(READS, mode="exact").histogram


def test_a_histogram_needs_no_rows():
    counts = spriss.count("gut_1.fq.gz", mode="exact", k=21).counts
    assert spriss.histogram("gut_1.fq.gz", k=21) == dict(zip(*np.unique(counts, return_counts=True), strict=True))


def test_a_result_of_the_first_release_opens():
    expected = {kmer: row["count"] for kmer, row in table((FIXTURES / "format-1.tsv").read_bytes()).items()}
    assert dict(spriss.read_result(FIXTURES / "format-1.kff")) == expected != {}


def test_a_skim_is_the_programs():
    Path("deep.fq").write_bytes(gzip.decompress(Path(READS).read_bytes()) * 60)
    result = spriss.count("deep.fq", min_count=12000, skim=True)
    assert result.summary["skimmed"]
    assert dict(result) == counts(program("count", "deep.fq", "--min-count", 12000, "--skim", "--format", "dump")) != {}


def test_a_reference_supplies_the_bases_that_an_alignment_leaves_out():
    genome = dna(100, 1)
    Path("genome.fa").write_text(f">chr\n{genome}\n")
    Path("reads.sam").write_text(f"@SQ\tSN:chr\tLN:100\nr\t0\tchr\t11\t60\t50M\t*\t0\t0\t{'=' * 50}\t*\n")
    result = spriss.count("reads.sam", mode="exact", reference=Path("genome.fa"))
    assert dict(result) == naive_count([genome[10:60]], 31)


def test_plan_is_the_programs():
    theirs = json.loads(program("plan", READS, "--min-count", 200, "--format", "json"))
    ours = spriss.plan(READS, min_count=200)
    assert all(ours[key] == theirs[key] for key in theirs.keys() - MACHINE_KEYS)


def test_combine_takes_results_and_files():
    first, second = (spriss.count(name, k=9, mode="exact") for name in ["lake.fq.gz", "soil.fq.gz"])
    second.save("second.kff")
    a, b = dict(first), dict(second)
    Path("tmp").mkdir()
    united = spriss.combine("union", [first, "second.kff"], tmp_dir="tmp")
    assert dict(united) == {kmer: a.get(kmer, 0) + b.get(kmer, 0) for kmer in a | b}
    assert list(Path("tmp").iterdir()) == []
    shared = spriss.combine("intersect", [first, second], counts="max")
    assert dict(shared) == {kmer: max(a[kmer], b[kmer]) for kmer in a.keys() & b.keys()} != {}
    assert dict(spriss.combine("subtract", [first, second])) == {kmer: a[kmer] for kmer in a.keys() - b.keys()}
    assert dict(spriss.combine("union", first, min_count=3, max_count=9)) == {k: n for k, n in a.items() if 3 <= n <= 9}


def test_no_input_is_overwritten():
    Path("reads.txt").write_bytes(gzip.decompress(Path(READS).read_bytes()))
    Path("link.txt").symlink_to("reads.txt")
    before = Path("reads.txt").read_bytes()
    result = spriss.count("reads.txt", min_count=200)
    for write in [result.save, spriss.assemble(result).save, lambda name: spriss.filter(result, "reads.txt", name)]:
        with pytest.raises(spriss.UsageError, match="link.txt is an input"):
            write("link.txt")
    with pytest.raises(spriss.UsageError, match="another output"):
        spriss.filter(result, [READS, "gut_2.fq.gz"], "a.fq", "./a.fq", paired=True)
    assert Path("reads.txt").read_bytes() == before


def test_the_version_is_the_programs_and_the_changelogs():
    assert program("--version").decode() == f"spriss {spriss.__version__}\n"
    assert (ROOT / "CHANGELOG.md").read_text().split("\n## ")[1].startswith(spriss.__version__ + "\n")
    assert "agrees with a naive count" in spriss.doctor()


@pytest.mark.parametrize("k", [5, 31, 32, 33, 151])
def test_lookup_finds_many_kmers_at_once(k):
    reads = [dna(9000, 1), dna(9000, 1)[:400]]
    Path("reads.fa").write_text(fasta(reads))
    result, expected = spriss.count("reads.fa", k=k, mode="exact"), naive_count(reads, k)
    asked = [*(reads[0][i : i + k] for i in range(8000)), dna(k, 2)]
    wanted = [expected[min(kmer, reverse_complement(kmer))] for kmer in asked]
    for kmers in (asked, iter(asked), np.array(asked), np.array(asked, "S"), pd.Series(asked).str.lower()):
        assert result.lookup(kmers).tolist() == wanted
    assert result.lookup(result.kmers[::-2]).tolist() == result.counts[::-2].tolist()
    assert result.lookup(result.kmers.tolist()).tolist() == result.counts.tolist()
    assert result.lookup([]).tolist() == []
    for wrong in ([asked[0] + "A"], [asked[0][1:]], ["N" * k], ["é" * k], [None], [-1]):
        with pytest.raises(spriss.UsageError):
            result.lookup(wrong)


def test_databases_lists_and_the_rules_for_bases_are_the_programs():
    community = simulate("reads.fq", reads=20000, pieces=8, piece_length=600)
    result = spriss.count(community, mode="exact", min_count=50)
    result.save("db.kmc_pre")
    assert spriss.read_result("db") == result
    assert spriss.info("db")["reported"] == len(result)
    assert spriss.count(community, only=Path("db")) == result
    with pytest.warns(spriss.SprissWarning, match="lacks"):
        twice = spriss.combine("union", ["db", result], counts="inputs", histogram=True)
    assert twice.histogram[:3].tolist() == [0, len(result), 0]
    words = ["--exact", "--min-quality", 20, "--compress-homopolymers", "--format", "dump"]
    changed = spriss.count(community, mode="exact", min_quality=20, compress_homopolymers=True)
    assert dict(changed) == counts(run(PROGRAM, "count", community, *words).stdout)
    with pytest.raises(spriss.UsageError, match="only count"):
        spriss.plan(community, only="db")
