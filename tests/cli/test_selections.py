import json
import statistics
from pathlib import Path

import pytest
from support import (
    BUILD,
    counts,
    fasta,
    kmc,
    kmc_dump,
    naive_count,
    records,
    refusal,
    run,
    spriss,
    summary_of,
    unsanitized,
)


@pytest.fixture(scope="session")
def naive(community):
    return naive_count((record[1] for record in records(community.read_text())), 31)


def rows(*words, **options):
    found = counts(spriss("count", *words, "--format", "dump", "--summary", "summary.json", **options))
    assert list(found) == sorted(found)
    assert json.loads(Path("summary.json").read_text())["reported"] == len(found)
    return found


def commonest(all_rows, number):
    return dict(sorted(all_rows.items(), key=lambda row: (-row[1], row[0]))[:number])


def test_max_count_is_kmcs_cx(community):
    assert rows(community, "--exact", "--min-count", 5, "--max-count", 150) == counts(
        kmc_dump(kmc(community, 31, "-ci5", "-cx150"))
    )


@pytest.mark.parametrize("mode", [[], ["--verify"], ["--estimator", "bags", "--bounds"]])
def test_a_selection_only_leaves_rows_out(community, mode):
    words = ["count", community, "--min-count", 200, *mode]
    header, *lines = spriss(*words).splitlines()
    lines = [line for line in lines if int(line.split()[1]) <= 400]
    assert spriss(*words, "--max-count", 400).splitlines() == [header, *lines]
    top = sorted(sorted(lines, key=lambda line: -int(line.split()[1]))[:77])
    assert spriss(*words, "--max-count", 400, "--top", 77).splitlines() == [header, *top]


@pytest.mark.parametrize(("number", "mode"), [(1, "--exact"), (6000, "--exact"), (30000, "--verify"), (10**7, "-q")])
def test_top_finds_its_own_threshold(community, naive, number, mode):
    assert rows("-", "--top", number, mode, input=community.read_bytes()) == commonest(naive, number)


def test_top_is_of_those_below_max_count_on_both_engines(community, naive):
    words = [community, "--top", 500, "--max-count", 3]
    expected = commonest({kmer: count for kmer, count in naive.items() if count <= 3}, 500)
    assert rows(*words) == expected
    assert (
        counts(run(BUILD / "spriss-stand-in", "count", *words, "--device", "cuda", "--format", "dump").stdout)
        == expected
    )


@unsanitized
def test_top_samples_where_that_pays(large):
    truth = rows(large, "--exact", "--min-count", 60)
    expected = commonest(truth, 3000)
    assert rows(large, "--top", 3000, "--verify", "--memory", "64M") == expected
    assert json.loads(Path("summary.json").read_text())["mode"] == "verified"
    found = rows(large, "--top", 3000)
    assert json.loads(Path("summary.json").read_text())["mode"] == "sampled"
    assert len(found) == 3000
    assert statistics.mean(truth[kmer] for kmer in found) > 0.85 * statistics.mean(expected.values())


@pytest.mark.parametrize("share", [0.1, 0.97, 0.999, 1])
def test_distinct_keeps_what_is_above_that_share(community, naive, share):
    ordered = sorted(naive.values())
    limit = next(count for place, count in enumerate(ordered, 1) if place / len(ordered) >= share)
    expected = {kmer: count for kmer, count in naive.items() if count > limit}
    assert rows(community, "--exact", "--distinct", share) == expected
    assert rows(community, "--exact", "--distinct", share, "--min-count", 4, "--top", 9000) == commonest(
        {kmer: count for kmer, count in expected.items() if count >= 4}, 9000
    )


def test_distinct_at_exactly_its_share_and_on_nothing():
    Path("few.fa").write_text(fasta(["AAA"] * 5 + ["ACA", "AAC", "AAG"] * 2 + ["CCC"]))
    assert rows("few.fa", "-k", 3, "--exact", "--distinct", 0.8) == {"AAA": 5}
    assert rows("few.fa", "-k", 3, "--exact", "--distinct", 0.81) == {}
    assert rows("few.fa", "--exact", "--distinct", 0.5) == rows("few.fa", "--top", 5) == {}


@pytest.mark.parametrize(("option", "value"), [("--max-count", 300), ("--top", 20000), ("--distinct", 0.9)])
def test_a_saved_selection_is_not_taken_for_a_dataset(community, option, value):
    saved = summary_of("count", community, "--exact", option, value, "-o", "some.kff")
    assert saved[option[2:].replace("-", "_")] == value
    assert f"{option} {value}" in refusal("compare", "some.kff", community, "-o", "out")
    assert option in refusal("diff", "some.kff", community)
    assert option.encode() in run(BUILD / "spriss", "query", "some.kff", "A" * 31, "-q").stderr
    run("kmc_tools", "-hp", "transform", "some.kff", "reduce", "passed", "-okff")
    assert len(kmc_dump("passed.kff", ()).splitlines()) == saved["reported"]
    assert "passed.kff" in refusal("compare", "passed.kff", community, "-o", "out")


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ("--distinct 0.9", "needs --exact"),
        ("--exact --distinct 99.98", "up to 1"),
        ("--min-count 5 --max-count 4", "5 or more"),
        ("--top 0", "from 1"),
        ("--top 5 --skim", "needs a threshold"),
    ],
)
def test_what_cannot_be_selected_is_refused(community, words, said):
    assert said in refusal("count", community, *words.split(), status=2)
