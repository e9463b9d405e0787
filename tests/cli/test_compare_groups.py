"""compare for a study: PERMANOVA, principal coordinates, and the cache that lets it grow."""

import os
from pathlib import Path

import numpy as np
import pytest
import skbio
from studies import ANALYSED, analysed_study, read_table
from support import dna, fasta, refusal, simulate, spriss, summary_of, unwarned, warned

ON_FIXTURE = ["compare", "--samples", "sheet.tsv", "--exact", "-o", "out"]


def folder(path):
    return {file.name: file.read_bytes() for file in Path(path).iterdir()}


@pytest.mark.parametrize("by", ["group", "site"])
def test_permanova_is_vegans(by):
    analysed_study()
    summary = summary_of(*ON_FIXTURE, "--by", by, "--permutations", 99999)
    assert [dataset["group"] for dataset in summary["datasets"]] == list(read_table("sheet.tsv")[by])
    found = read_table("out/permanova.tsv", index_col="distance")
    expected = read_table(ANALYSED / "vegan.tsv", index_col="distance").query("by == @by")
    for column in ("F", "R2"):
        assert found[column].to_dict() == pytest.approx(expected[column].to_dict(), rel=1e-8)
        assert [test[column] for test in summary["permanova"]] == pytest.approx(expected[column], rel=1e-8)
    # Both are drawn at random, so they may differ by a few standard errors.
    assert (abs(found.p - expected.p) < 4 * np.sqrt(2 * expected.p * (1 - expected.p) / 99999)).all()


def test_permanova_follows_the_seed_and_not_the_threads():
    analysed_study()
    tables = []
    for words in (["-t", 1], ["-t", 4], ["--seed", 1]):
        spriss(*ON_FIXTURE, "--by", "site", *words)
        tables.append(Path("out/permanova.tsv").read_text())
    assert tables[0] == tables[1] != tables[2]


def test_groups_that_cannot_be_tested_are_refused_or_warned_of():
    for name in "abcd":
        Path(f"{name}.fa").write_text(fasta([dna(100, name < "c")]))
    Path("sheet.tsv").write_text("sample,file,pair,all,gap\na,a.fa,x,1,x\nb,b.fa,x,1,\nc,c.fa,y,1,y\nd,d.fa,y,1,y\n")
    assert "cannot fall much below 1/3" in warned(*ON_FIXTURE, "--by", "pair")[1]
    test = read_table("out/permanova.tsv").iloc[0]
    assert (test.F, test.R2, test.p) == (np.inf, 1, pytest.approx(1 / 3, abs=0.05))
    assert "all samples are in one group" in refusal(*ON_FIXTURE, "--by", "all")
    assert "every sample is a group of its own" in refusal(*ON_FIXTURE, "--by", "sample")
    assert "sample 'b' has an empty cell" in refusal(*ON_FIXTURE, "--by", "gap")
    assert "--by 'pairs' is not a column" in refusal(*ON_FIXTURE, "--by", "pairs", status=2)
    assert "--permutations needs --by" in refusal(*ON_FIXTURE, "--permutations", 9, status=2)
    assert "--by needs --samples" in refusal("compare", "a.fa", "b.fa", "--by", "pair", "-o", "out", status=2)


# The second size is past that up to which the matrix is decomposed whole.
@pytest.mark.parametrize("size", [13, 400])
def test_the_coordinates_are_scikit_bios(size):
    random = np.random.default_rng(size)
    pieces = [dna(40, i) for i in range(30)]
    for i in range(size):
        Path(f"{i}.fa").write_text(fasta(np.repeat(pieces, random.integers(0, 4, 30))))
    spriss("compare", *(f"{i}.fa" for i in range(size)), "--exact", "--distance", "jaccard", "-o", "out")
    expected = skbio.stats.ordination.pcoa(distances := skbio.DistanceMatrix.read("out/jaccard.tsv"))
    found, values = read_table("out/coordinates.tsv", index_col="sample"), read_table("out/eigenvalues.tsv")
    assert (list(found.index), list(found)) == (list(range(size)), [f"PC{i}" for i in range(1, 11)])
    assert list(values.eigenvalue) == pytest.approx(expected.eigvals[:10], abs=1e-6)
    assert list(values.share) == pytest.approx(values.eigenvalue * size / (distances.condensed_form() ** 2).sum())
    for axis in found:
        theirs = expected.samples[axis].to_numpy()
        assert list(found[axis]) == pytest.approx(theirs * np.sign(theirs @ found[axis]), abs=1e-6)


@pytest.mark.parametrize("mode", [[], ["--verify"], ["--exact"], ["--skim"]])
def test_a_study_grows_without_counting_the_others_again(mode):
    files = [simulate(f"{i}.fq", reads=8000, seed=i, drift=1, pieces=4, piece_length=400) for i in range(3)]
    question = ["--min-count", 200, *mode]
    spriss("compare", *files, *question, "-o", "direct")
    spriss("compare", *files[:2], *question, "--cache", "kept/counts", "-o", "grown")
    # Reads that cannot be parsed show that they are not read. They keep their size and time.
    for file in files[:2]:
        before = file.stat()
        file.write_bytes(b"!" * before.st_size)
        os.utime(file, ns=(before.st_atime_ns, before.st_mtime_ns))
    spriss("compare", *files, *question, "--cache", "kept/counts", "-o", "grown")
    assert folder("grown") == folder("direct")

    others = ["--seed 1", "-k 25", "--no-canonical", "--min-quality 5", "--compress-homopolymers"]
    others += ["--drop-low-complexity", *([] if "--exact" in mode else ["--delta 0.2", "--estimator reads"])]
    changed = [[*question, *other.split()] for other in others]
    changed += [["--min-count", 201, *mode], ["--theta", 4e-4, *mode], [*question[:2], *([] if mode else ["--exact"])]]
    for other in changed:
        assert "0.fq" in refusal("compare", *files, *other, "--cache", "kept/counts", "-o", "grown")
    files[1].touch()
    assert "1.fq" in refusal("compare", *files, *question, "--cache", "kept/counts", "-o", "grown")


def test_the_cache_keeps_warnings_and_survives_damage():
    Path("a.fa").write_text(fasta([dna(100, 1)] * 3))
    Path("b.fa").write_text(fasta([dna(100, 1)] * 2))
    words = ["compare", "a.fa", "b.fa", "--exact", "--cache", "kept", "-o", "out"]
    unwarned(*words)
    expected = folder("out")
    (saved,) = Path("kept").glob("a-*.kff")
    saved.write_bytes(saved.read_bytes()[:-40])
    assert "So its dataset was counted again." in warned(*words)[1]
    unwarned(*words)
    assert folder("out") == expected

    words[1] = "a.fa,a.fa"
    Path("b.fa").write_text(fasta([dna(100, 1), "ACGT-ACGT" * 20]))
    first = warned(*words)[1]
    assert warned(*words)[1] == first != ""
    for path in Path("kept").glob("*.warnings"):
        path.unlink()
    assert warned(*words)[1] == first
    Path("out/permanova.tsv").touch()
    assert "permanova.tsv is from an earlier run" in warned(*words)[1]
