import gzip
import json
import math
import os
import pty
import subprocess
from collections import Counter
from pathlib import Path

import pytest
from scipy import stats
from support import BUILD, PROGRAM, counts, fastq, kmers, naive_count, records, refusal, run, spriss, summary_of, table

SAMPLED = ["--min-count", 200]
MODES = [[], ["--estimator", "reads"], ["--estimator", "bags"], ["--verify"], ["--exact"]]


@pytest.mark.parametrize("mode", MODES)
def test_same_bytes_whatever_the_threads_memory_and_input(community, mode):
    expected = spriss("count", community, *SAMPLED, *mode, "--bounds", "-t", 1)
    assert expected.count(b"\n") > 1000
    Path("reads.gz").write_bytes(gzip.compress(community.read_bytes(), 1))
    for source, more in [(community, ["-t", 5]), (community, ["--memory", "200M"]), ("reads.gz", []), ("-", [])]:
        assert spriss("count", source, *SAMPLED, *mode, "--bounds", *more, input=community.read_bytes()) == expected


@pytest.mark.parametrize("threshold", [["--theta", 1e-5], ["--fraction", 0.1]])
def test_a_pipe_that_is_pruned_on_the_way_gives_the_same_sample(large, threshold):
    assert summary_of("count", large, *threshold, "-o", "file.kff")["mode"] == "sampled"
    assert (
        spriss("count", "-", *threshold, "--format", "kff", input=large.read_bytes()) == Path("file.kff").read_bytes()
    )


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("k", [31, 40])
def test_the_cuda_engine_on_the_stand_in_gives_the_same_bytes(repeats, mode, k):
    words = ["count", repeats, "-k", k, *SAMPLED, *mode, "--bounds"]
    done = run(BUILD / "spriss-stand-in", *words, "--device", "cuda:1")
    assert b"cuda:1" in done.stderr
    assert done.stdout == spriss(*words, "--device", "cpu")


def test_a_gpu_gives_the_same_bytes_or_says_why_it_cannot_run(community):
    report = spriss("doctor").decode()
    assert "agrees with a naive count" in report
    if "not usable" in report:
        cause = report.split("not usable: ")[1].splitlines()[0]
        assert cause in refusal("count", community, "--device", "cuda")
        pytest.skip(f"needs a GPU: {cause}")
    for mode in MODES:
        words = ["count", community, *SAMPLED, *mode]
        assert spriss(*words, "--device", "cuda") == spriss(*words, "--device", "cpu")


def test_the_seed_picks_the_sample(community):
    outputs = {spriss("count", community, *SAMPLED, "--seed", seed) for seed in (0, 1, 2**32, 2**64 - 1)}
    assert len(outputs) == 4


def test_summary_and_formats_agree(community):
    summary = summary_of("count", community, *SAMPLED, "-o", "out.tsv")
    rows = table(Path("out.tsv").read_bytes())
    assert summary["mode"] == "sampled"
    assert summary["sampled_reads"] == summary["bags"] * summary["bag_size"] < summary["reads"] == 20000
    assert summary["theta"] == 200 / summary["kmers"]
    assert summary["reported"] == len(rows)
    assert {"scan", "count", "write"} <= summary["seconds"].keys()
    scale = summary["reads"] / summary["sampled_reads"]
    for row in rows.values():
        assert abs(row["count"] - row["sample_count"] * scale) <= 0.5
        assert row["frequency"] == pytest.approx(row["sample_count"] * scale / summary["kmers"], rel=1e-6)
    assert counts(spriss("count", community, *SAMPLED, "--format", "dump")) == {
        kmer: row["count"] for kmer, row in rows.items()
    }
    lines = [
        line.split(" ") for line in spriss("count", community, *SAMPLED, "--format", "spriss").decode().splitlines()
    ]
    assert [(a, int(b), float(c)) for a, b, c in lines] == [
        (k, r["sample_count"], r["frequency"]) for k, r in rows.items()
    ]


def test_bounds_follow_their_formulas(community):
    summary = summary_of("count", community, *SAMPLED, "--bounds", "-o", "out.tsv")
    exact = counts(spriss("count", community, "--exact", "--format", "dump"))
    mean, size, half = summary["kmers"] / summary["reads"], summary["bag_size"], summary["epsilon"] / 2
    positions = summary["sampled_reads"] * mean
    rows = table(Path("out.tsv").read_bytes())
    for kmer, row in list(rows.items())[::20]:
        share = size * mean * (row["biased_frequency"] + half)
        upper = 1 if share >= 1 else min(1, summary["max_kmers_per_read"] / mean * (1 - (1 - share) ** (1 / size)))
        assert row["upper_bound"] == pytest.approx(upper, rel=1e-4)
        assert row["lower_bound"] == pytest.approx(row["biased_frequency"] - half, abs=1e-9)
        assert row["ci95_low"] == pytest.approx(
            stats.chi2.ppf(0.025, 2 * row["sample_count"]) / 2 / positions, rel=1e-6
        )
        assert row["ci95_high"] == pytest.approx(
            stats.chi2.ppf(0.975, 2 * row["sample_count"] + 2) / 2 / positions, rel=1e-6
        )
        assert row["lower_bound"] <= exact[kmer] / summary["kmers"] <= row["upper_bound"]


@pytest.mark.parametrize("more", ["", "--min-count 250", "--drop-low-complexity", "--top 5", "--memory 64M -k 63"])
def test_a_run_with_no_rows_gives_the_same_histogram_and_summary(repeats, more):
    def outcome(*words, program=PROGRAM):
        run(program, "count", repeats, "--exact", *more.split(), "--histogram", "h.tsv", "--summary", "s.json", *words)
        summary = json.loads(Path("s.json").read_text())
        keys = ["reported", "kmers", "min_count", "share_below_threshold", "warnings"]
        return Path("h.tsv").read_text(), [summary[key] for key in keys]

    expected = outcome("-o", "rows.tsv")
    assert expected[1][0] == len(Path("rows.tsv").read_text().splitlines()) - 1
    assert outcome("--no-rows") == outcome("-o", "/dev/null") == expected
    if "--memory" not in more:
        assert outcome("--no-rows", "--device", "cuda", program=BUILD / "spriss-stand-in") == expected
    assert spriss("count", repeats, "--no-rows") == b""
    assert "only one of" in refusal("count", repeats, "--no-rows", "-o", "rows.tsv", status=2)


def test_exact_counts_and_histogram_equal_a_naive_count(repeats):
    expected = naive_count([record[1] for record in records(repeats.read_text())], 21)
    found = spriss(
        "count", repeats, "--exact", "-k", 21, "--min-count", 250, "--format", "dump", "--histogram", "h.tsv"
    )
    assert counts(found) == {kmer: count for kmer, count in expected.items() if count >= 250}
    histogram = Counter(min(count, 10000) for count in expected.values())
    assert Path("h.tsv").read_text() == "".join(f"{count}\t{histogram[count]}\n" for count in range(1, 10001))


def test_verify_misses_only_what_is_frequent_through_a_few_reads(community):
    Path("one.fq").write_text(fastq(["AC" * 400]))
    exact = counts(spriss("count", community, "one.fq", *SAMPLED, "--exact", "--format", "dump"))
    missed = set()
    for seed in range(4):
        found = counts(spriss("count", community, "one.fq", *SAMPLED, "--verify", "--seed", seed, "--format", "dump"))
        assert found.items() <= exact.items()
        missed |= exact.keys() - found.keys()
    assert missed == set(kmers("AC" * 400, 31))


def test_a_late_change_makes_a_file_be_read_again_and_a_pipe_say_so():
    reads = ["ACGTTGCATCGATCGGATTACAGGCTAGCTAAC"] * 40000 + ["A" * 40_000_000]
    text = "".join(f">\n{read}\n" for read in reads).encode()
    Path("late.fa").write_bytes(text)
    summary = summary_of("count", "late.fa", "--theta", 2e-3, "-o", "out.dump")
    assert (summary["mode"], "second_scan" in summary["seconds"]) == ("exact", True)
    assert counts(Path("out.dump").read_bytes()) == {"A" * 31: 40_000_000 - 30}
    assert "pipe cannot be read again" in refusal("count", "-", "--theta", 2e-3, input=text)


@pytest.mark.parametrize(("content", "why"), [("", "no reads"), ("@a\nACGT\n+\nIIII\n", "shorter than k")])
@pytest.mark.parametrize("more", [[], ["--exact"], ["--verify"], ["--fraction", 0.5], ["--min-count", 5]])
def test_no_kmers_give_an_empty_result_and_the_reason(content, why, more):
    Path("reads.fq").write_text(content)
    done = run(PROGRAM, "count", "reads.fq", *more)
    assert done.stdout == b"kmer\tcount\tfrequency\tsample_count\n"
    assert why in done.stderr.decode()


def test_useless_sampling_is_explained_in_one_line(community):
    lines = run(PROGRAM, "count", community, "--min-count", 20).stderr.decode().splitlines()
    assert sum("Sampling cannot help" in line for line in lines) == 1


def test_plan_from_a_file_and_from_statistics(community):
    counted = summary_of("count", community, *SAMPLED)
    for source in [[community], ["--reads", 20000, "--kmers", counted["kmers"], "--longest-read", 100]]:
        planned = summary_of("plan", *source, *SAMPLED)
        assert all(planned[key] == counted[key] for key in ("reads", "kmers", "bags", "bag_size", "theta_tilde"))
        assert planned["hoeffding_reads"] > planned["pseudodimension_reads"] > planned["reads"]
    assert planned["bag_size"] == math.floor(0.9 * 20000 / 200)


@pytest.mark.parametrize(
    ("words", "said"),
    [
        (["-k", 257], "'257' is not valid: give a whole number from 1 to 256"),
        (["-k", "3x"], "'3x'"),
        (["--theta", 2], "--theta 2 is out of range: above 0, up to 1"),
        (["--theta", "nan"], "--theta nan"),
        (["--delta", 1], "--delta 1 is out of range"),
        (["--seed", -1], "--seed"),
        (["--theta", 1e-4, "--epsilon", 1e-3], "below theta"),
        (["--min-count", 200, "--bag-size", 5000], "--bag-size 5000 is out of range: 1 to"),
        (["--theta", 1e-4, "--min-count", 4], "only one of"),
        (["--fraction", 1e-5], "too few"),
        (["--memory", 4], "4G"),
        (["--memory", "1M"], "at least 64M"),
        (["--format", "xls"], "one of tsv, csv, dump, spriss, kff"),
        (["--device", "gpu"], "cuda:N"),
        (["--histogram", "h"], "needs --exact"),
        (["--bounds", "--format", "dump"], "tsv"),
        (["--exact", "--verify"], "only one of"),
        (["--nonsense"], "--nonsense is not an option"),
    ],
)
def test_wrong_usage(community, words, said):
    assert said in refusal("count", community, *words, status=2)


def test_progress_is_shown_on_a_terminal_only(large):
    words = [PROGRAM, "count", large, "--exact", "-t", "1", "-o", "/dev/null"]
    assert b"\r" not in run(*words).stderr
    assert run(*words, "--quiet").stderr == b""
    terminal, end = pty.openpty()
    subprocess.run(words, stderr=end, check=True)
    assert b"%\x1b[K" in os.read(terminal, 1 << 16)
