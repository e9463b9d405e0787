"""Results that would mislead are refused, or come with a warning."""

import json
import re
from collections import Counter
from pathlib import Path

import pytest
from support import (
    BUILD,
    PROGRAM,
    counts,
    dna,
    fasta,
    kmc,
    kmc_dump,
    naive_count,
    records,
    refusal,
    run,
    spriss,
    summary_of,
    table,
    unwarned,
    warned,
)

REPEAT = dna(60, "repeat")
DROP = "--drop-low-complexity"


def write_depth(name, times):
    Path(name).write_text(fasta([REPEAT] * times + [dna(60, f"{name}{i}") for i in range(20)]))


@pytest.mark.parametrize(("option", "top"), [("-cs255", 255), ("-cs1000", 1000), ("-cs1234", 1234), ("-cx1000", 0)])
def test_kmcs_capped_or_cut_counts_are_not_taken_for_a_dataset(option, top):
    write_depth("deep.fa", 3000)
    kmc("deep.fa", 31, "-fa", "-okff", option, name="deep")
    for command in (["compare", "-o", "out"], ["diff"]):
        assert re.search(f"deep.kff: .*{option}", refusal(*command, "deep.kff", "deep.fa"))
    done = run(PROGRAM, "query", "deep.kff", REPEAT[:31], "-q")
    assert re.search(f"warning: deep.kff: .*{option}", done.stderr.decode())
    assert done.stdout.split()[-2] == str(top).encode()


def test_a_cap_is_seen_after_kmc_tools_has_widened_the_counts(community):
    kmc(community, 31, "-cs255")
    run("kmc_tools", "-hp", "transform", "db", "reduce", "wide", "-cs1000000000", "-okff")
    assert "-cs255" in refusal("compare", "wide.kff", community, "-o", "out")


@pytest.mark.parametrize("times", [1, 255, 3000])
def test_a_pile_that_is_no_cap_is_taken(times):
    write_depth("deep.fa", times)
    kmc("deep.fa", 31, "-fa", "-okff", name="deep")
    unwarned("compare", "deep.kff", "deep.fa", "--exact", "--min-count", 1, "-o", "out")
    assert table(Path("out/bray-curtis.tsv").read_bytes())["deep.kff"]["deep.fa"] == 0


@pytest.mark.parametrize("mode", [[], ["--verify"]])
def test_the_threshold_survives_kmc_tools(community, mode):
    rows = counts(spriss("count", community, "--min-count", 200, *mode, "--format", "dump"))
    spriss("count", community, "--min-count", 200, *mode, "-o", "ours.kff")
    run("kmc_tools", "-hp", "transform", "ours.kff", "reduce", "passed", "-okff")
    assert counts(kmc_dump("passed.kff", ())) == rows
    kmer = next(iter(rows))
    done = run(PROGRAM, "query", "passed.kff", kmer)
    assert done.stdout.decode().split()[-2:] == [str(rows[kmer]), "NA"]
    assert f"threshold is a count of {min(200, *rows.values())}." in done.stderr.decode()


def test_a_histogram_says_when_it_pools():
    reads = ["A" * 30_006, "AC" * 10_003, dna(500, 1)]
    Path("repeat.fa").write_text(fasta(reads))
    words = ["count", "repeat.fa", "-k", 7, "--exact", "--histogram", "h.tsv"]
    for most, options in ((10_000, []), (1, ["--histogram-max", 1]), (29_999, ["--histogram-max", 29_999])):
        assert "--histogram-max" in warned(*words, *options)[1]
        expected = Counter(min(count, most) for count in naive_count(reads, 7).values())
        assert Path("h.tsv").read_text() == "".join(f"{count}\t{expected[count]}\n" for count in range(1, most + 1))
    unwarned(*words, "--histogram-max", "3e4")
    assert Path("h.tsv").read_text().endswith("29999\t0\n30000\t1\n")
    assert "100000000" in refusal(*words, "--histogram-max", "2e8", status=2)


def is_low_complexity(kmer):
    k = len(kmer)
    periods = [period for period in (1, 2, 3) if period <= k / 2]
    return any(sum(map(str.__eq__, kmer, kmer[period:])) >= 0.75 * (k - period) for period in periods)


@pytest.mark.parametrize("program", [[PROGRAM, "cpu"], [BUILD / "spriss-stand-in", "cuda"]], ids=["cpu", "stand-in"])
@pytest.mark.parametrize(
    "mode", ["--exact", "--verify", "--estimator binomial", "--estimator reads", "--estimator bags"]
)
def test_dropping_leaves_the_other_rows_as_they_were(repeats, program, mode):
    Path("more.fa").write_text(fasta(["G" * 30 + "AT" + "G" * 30, "CAG" * 20, "CAGT" * 15] * 200))
    words = ["count", repeats, "more.fa", "--min-count", 150, *mode.split()]
    header, *rows = spriss(*words).decode().splitlines()
    kept = [row for row in rows if not is_low_complexity(row[:31])]
    assert 0 < len(kept) < len(rows)
    assert run(program[0], *words, DROP, "--device", program[1]).stdout.decode().splitlines() == [header, *kept]


def test_dropping_reaches_the_histogram_and_estimate(repeats):
    exact = naive_count([record[1] for record in records(repeats.read_text())], 31)
    expected = Counter(count for kmer, count in exact.items() if not is_low_complexity(kmer))
    assert summary_of("count", repeats, "--exact", DROP, "--histogram", "h.tsv")["drop_low_complexity"]
    assert Counter({int(count): kmers for count, kmers in counts(Path("h.tsv").read_bytes()).items()}) == expected
    spriss("sample", repeats, "--min-count", 150, "-o", "sample.fq", "--summary", "plan.json")
    spriss("count", "sample.fq", "--exact", "-o", "sample.dump")
    assert spriss("estimate", "sample.dump", "--plan", "plan.json", DROP) == spriss(
        "count", repeats, "--min-count", 150, DROP
    )


def test_poly_g_makes_unrelated_samples_alike_unless_it_is_dropped():
    for name in "xy":
        reads = [dna(100, f"{name}{i}") for i in range(470)]
        Path(f"{name}.fa").write_text(fasta(reads[5:] + reads[:5] * 5 + ["G" * 100] * 10))
        spriss("count", f"{name}.fa", "--min-count", 5, "-o", f"{name}.kff")
        spriss("count", f"{name}.fa", "--min-count", 5, DROP, "-o", f"{name}-dropped.kff")

    def distance():
        return float(Path("out/bray-curtis.tsv").read_text().split()[-2])

    words = ["--min-count", 5, "-o", "out"]
    assert DROP in warned("compare", "x.fa", "y.fa", *words)[1]
    assert distance() == pytest.approx(1 - 700 / (700 + 25 * 70))
    for datasets in (["x.fa", "y.fa", DROP], ["x.kff", "y-dropped.kff", DROP], ["x-dropped.kff", "y-dropped.kff"]):
        unwarned("compare", *datasets, *words)
        assert distance() == 1
        assert all(one["drop_low_complexity"] for one in json.loads(Path("summary.json").read_text())["datasets"])
    for other in ("y.kff", "y.fa"):
        assert DROP in refusal("compare", "x-dropped.kff", other, *words)
        assert DROP in refusal("diff", "x-dropped.kff", other, "--no-verify")
    assert DROP in run(PROGRAM, "query", "-q", "x-dropped.kff", "G" * 31).stderr.decode()
    Path("z.fa").write_text(fasta([dna(100, 0)] * 500))
    rows = table(spriss("diff", "x.fa", "z.fa", "--min-count", 5))
    assert rows.pop("C" * 31)
    assert table(spriss("diff", "x.fa", "z.fa", "--min-count", 5, DROP)) == rows


def test_a_point_before_three_zeros_is_warned_of(repeats):
    found, warning = warned("count", repeats, "--min-count", "1.000")
    assert found == unwarned("count", repeats, "--min-count", 1) == unwarned("count", repeats, "--min-count", "1.0")
    assert "decimal point" in warning


@pytest.mark.parametrize("name", ["SRR059298_subset.fastq.gz", "multiplex_bad_contam_1.fq.gz"])
def test_the_share_below_the_threshold_is_estimated(real, name):
    threshold = 220
    done = run(PROGRAM, "count", real / name, "--min-count", threshold, "--summary", "s.json", "--format", "dump")
    exact = counts(kmc_dump(kmc(real / name, 31, f"-ci{threshold}")))
    reported = counts(done.stdout)
    share = json.loads(Path("s.json").read_text())["share_below_threshold"]
    assert share == pytest.approx(len(reported.keys() - exact.keys()) / len(reported), abs=0.1)
    assert f"about {share:.0%} of" in done.stderr.decode()
    assert b"--verify" in done.stderr
    assert summary_of("count", real / name, "--min-count", threshold, "--verify")["share_below_threshold"] == 0


def test_verifying_is_not_advised_when_all_are_far_above_the_threshold():
    write_depth("deep.fa", 3000)
    said = run(PROGRAM, "count", "deep.fa", "--min-count", 200).stderr.decode()
    assert "about 0% of" in said
    assert "--verify" not in said


def test_query_takes_lists():
    write_depth("deep.fa", 3)
    spriss("count", "deep.fa", "-o", "deep.kff")
    kmers = [REPEAT[:31], "A" * 31, REPEAT[5:36].lower()]
    expected = spriss("query", "deep.kff", *kmers)
    assert [row["count"] for row in table(expected).values()] == [3, 0, 3]
    for text in (
        "\n".join(kmers),
        '# mine\r\n"kmer","n"\r\n' + "".join(f'"{kmer}",1\r\n' for kmer in kmers),
        expected.decode(),
        '"","kmer"\n' + "".join(f'"{i}","{kmer}"\n' for i, kmer in enumerate(kmers)),
    ):
        Path("kmers.txt").write_text(text)
        assert spriss("query", "deep.kff", "@kmers.txt") == expected
        assert spriss("query", "deep.kff", "-", input=text.encode()) == expected
        assert spriss("query", "deep.kff", input=text.encode()) == expected
    Path("kmers.txt").write_text(f"{kmers[0]}\nACGT\n")
    assert "kmers.txt: line 2: 'ACGT'" in refusal("query", "deep.kff", "@kmers.txt", "-o", "out.tsv")
