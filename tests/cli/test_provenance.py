"""What a saved result lacks stays known, to every command. tests/host/results has the random chains of combine."""

import json
import shutil
from pathlib import Path

import pytest
from support import FIXTURES, PROGRAM, ROOT, counts, refusal, run, spriss, summary_of, table, unwarned, warned

GUT = [ROOT / f"examples/gut_{mate}.fq.gz" for mate in (1, 2)]
KMER = "ACGT" * 7 + "ACG"


def save(*options):
    """Counts each of the two files, and returns the results."""
    for name, reads in zip("ab", GUT, strict=True):
        spriss("count", reads, *options, "-o", f"{name}.kff")
    return ["a.kff", "b.kff"]


def said_by(*words):
    return run(PROGRAM, *words).stderr.decode()


@pytest.fixture
def released():
    shutil.copytree(FIXTURES / "release-0.2.0", ".", dirs_exist_ok=True)


def test_combined_estimates_stay_estimates():
    summary = summary_of("combine", "union", *save("--min-count", 200), "-o", "union.kff")
    assert (summary["mode"], summary["min_count"], summary["share_below_threshold"]) == ("sampled", 200, None)
    spriss("combine", "union", "union.kff", "-o", "copy.kff")
    for result in ("union.kff", "copy.kff"):
        assert "combined from a sampled result" in refusal("assemble", result, "--exact", status=2)
        said = said_by("assemble", result, "--summary", "summary.json")
        assert "with estimated counts, hold 100% of the result's counts" in said
        assert json.loads(Path("summary.json").read_text())["share_below_threshold"] is None
        assert "with estimated counts" in said_by("query", result, KMER)
    assert "combination" in refusal("estimate", "-", "--plan", "summary.json", input=b"")


def test_a_threshold_outlasts_a_union():
    spriss("combine", "union", *save("--exact", "--min-count", 200), "-o", "union.kff")
    spriss("count", GUT[0], "--exact", "-o", "whole.kff")
    warning = warned("combine", "subtract", "whole.kff", "union.kff")[1]
    assert "union.kff: it lacks the k-mers that occur fewer than 200 times" in warning
    assert "threshold is a count of 200" in said_by("query", "union.kff", KMER)
    assert "a count of 200" in refusal("assemble", "union.kff", "--min-count", 100, status=2)


def test_a_cap_outlasts_a_conversion_and_a_union():
    run("kmc", "-hp", "-k31", "-ci1", "-cs255", "-okff", GUT[0], "capped", ".")
    spriss("combine", "union", "capped.kff", "-o", "converted.kff")
    spriss("combine", "intersect", "converted.kff", *save("--exact"), "-o", "shared.kff")
    for result in ("converted.kff", "shared.kff"):
        assert "-cs255" in said_by("query", result, KMER, "--quiet")


def test_a_trimmed_sample_is_compared_at_its_new_threshold():
    first, _ = save("--min-count", 200)
    spriss("combine", "union", first, "--min-count", 300, "-o", "trimmed.kff")
    compared = summary_of("compare", "trimmed.kff", GUT[1], "-o", "out", "--matrix", "trimmed.tsv")["datasets"][0]
    assert (compared["min_count"], compared["theta"]) == (300, 300 / compared["kmers"])
    spriss("compare", first, GUT[1], "--theta", compared["theta"], "-o", "whole", "--matrix", "whole.tsv")
    assert Path("trimmed.tsv").read_text().splitlines()[1:] == Path("whole.tsv").read_text().splitlines()[1:] != []


def test_saved_thresholds_that_differ_are_named():
    save("--min-count", 200)
    spriss("count", GUT[1], "--min-count", 300, "-o", "b.kff")
    message = refusal("compare", "a.kff", "b.kff", "-o", "out")
    assert "those of the saved results differ. Give the highest, as --min-count 300 or --theta" in message
    for advice in (["--min-count", 300], message.split()[-2:]):
        spriss("compare", "a.kff", "b.kff", *advice, "-o", "out")


def test_an_empty_dataset_is_one():
    Path("none.fq").write_text("")
    spriss("count", "none.fq", "--min-count", 200, "-o", "none.kff")
    spriss("compare", "none.kff", GUT[0], "--min-count", 200, "-o", "out")
    assert table(Path("out/jaccard.tsv").read_bytes())["none"]["gut_1"] == 1


@pytest.mark.parametrize("words", [["assemble", "-"], ["compare", "-", GUT[1], "-o", "out"], ["diff", "-", GUT[1]]])
def test_a_result_on_a_pipe_is_told_to_be_a_file(words):
    message = run(PROGRAM, *words, input=(FIXTURES / "format-1.kff").read_bytes(), status=1).stderr.decode()
    assert "standard input: it is a saved KFF result" in message
    assert "not from a pipe" in message


@pytest.mark.usefixtures("released")
def test_combinations_of_an_earlier_release_are_taken_at_their_worst():
    assert "sampled result" in refusal("assemble", "union_of_sampled.kff", "--exact", status=2)
    assert summary_of("combine", "union", "union_of_sampled.kff")["mode"] == "sampled"
    # Its file cannot tell the first of these from the second.
    for result in ("union_of_thresholds.kff", "intersection_of_whole.kff"):
        assert "did not record what its inputs lacked" in warned("combine", "union", result, "-o", "again.kff")[1]
        assert "did not record" in warned("combine", "subtract", "again.kff", result, "-o", "chained.kff")[1]
        assert "did not record" in warned("combine", "union", "chained.kff")[1]
    assert "-cs255" in warned("combine", "union", "converted_capped.kff")[1]
    assert summary_of("compare", "trimmed.kff", GUT[1], "-o", "out")["datasets"][0]["min_count"] == 300


@pytest.mark.usefixtures("released")
def test_whole_results_of_an_earlier_release_stay_whole():
    dump = unwarned("combine", "subtract", "union_of_whole.kff", "whole_2.kff", "--format", "dump")
    first, second = (counts(spriss("combine", "union", f"whole_{i}.kff", "--format", "dump")) for i in (1, 2))
    assert counts(dump) == {kmer: count for kmer, count in first.items() if kmer not in second}
    compared = summary_of("compare", "union_of_whole.kff", "whole_1.kff", "--exact", "-o", "out")["datasets"]
    assert compared[0]["kmers"] == sum(first.values()) + sum(second.values())
