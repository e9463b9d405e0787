import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import skbio
from scipy.cluster.hierarchy import linkage
from scipy.spatial.distance import pdist
from support import spriss as program
from support import summary_of

import spriss

MATES = ["gut_1.fq.gz", "gut_2.fq.gz"]


def test_an_unverified_diff_warns_as_the_program_does():
    with pytest.warns(spriss.SprissWarning, match="may be false") as caught:
        found = spriss.diff("gut_1.fq.gz", "soil.fq.gz", min_count=200, mode="sampled")
    assert [str(warning.message) for warning in caught] == found.summary["warnings"]


def test_distances_go_straight_into_scipy_and_scikit_bio():
    comparison = spriss.compare([MATES, "soil.fq.gz", Path("lake.fq.gz")], k=9, mode="exact", matrix="counts.tsv")
    assert comparison.names == ["gut_1", "soil", "lake"]
    table = pd.read_csv("counts.tsv", sep="\t", index_col=0).T.to_numpy()
    assert comparison.condensed() == pytest.approx(pdist(table, "braycurtis"))
    assert comparison.condensed("jaccard") == pytest.approx(pdist(table > 0, "jaccard"))
    assert linkage(comparison.condensed(), "average")[0, 2] == comparison.condensed().min()
    distances = skbio.DistanceMatrix(comparison.bray_curtis, comparison.names)
    assert distances["soil", "lake"] == comparison.to_pandas().loc["soil", "lake"] == comparison.bray_curtis[1, 2]
    assert {tip.name for tip in skbio.TreeNode.read(io.StringIO(comparison.newick())).tips()} >= {"soil", "lake"}


def test_a_sample_sheet_gives_the_programs_files():
    program("compare", "--samples", "samples.csv", "--theta", 4e-4, "-o", "theirs")
    comparison = spriss.compare(samples="samples.csv", theta=4e-4)
    for name in ["bray-curtis", "bray-curtis-relative", "jaccard"]:
        theirs = pd.read_csv(f"theirs/{name}.tsv", sep="\t", index_col=0)
        assert list(theirs) == comparison.names
        assert getattr(comparison, name.replace("-", "_")) == pytest.approx(theirs.to_numpy(), abs=1e-6)
    comparison.save_report("report.html")
    assert Path("report.html").read_bytes() == Path("theirs/report.html").read_bytes()
    assert comparison.newick() == Path("theirs/tree.nwk").read_text()


def test_results_stand_for_their_reads_and_names_never_clash():
    files = {"a": "soil.fq.gz", "b": "lake.fq.gz"}
    results = [spriss.count(file, k=9, mode="exact") for file in files.values()]
    by_name = spriss.compare(files, k=9, mode="exact")
    with pytest.warns(spriss.SprissWarning, match="that of the saved results is used"):
        unnamed = spriss.compare(results, mode="exact")
    assert (by_name.names, unnamed.names) == (["a", "b"], ["result (1)", "result (2)"])
    assert np.array_equal(by_name.bray_curtis, unnamed.bray_curtis)


def test_diff_is_the_programs_and_verifies_unless_told_not_to():
    program("diff", ",".join(MATES), "soil.fq.gz", "--theta", 4e-4, "--rho", 3, "-o", "theirs.tsv")
    differences = spriss.diff(MATES, "soil.fq.gz", theta=4e-4, rho=3)
    assert len(differences) > 0
    pd.testing.assert_frame_equal(differences.to_pandas(), pd.read_csv("theirs.tsv", sep="\t"), rtol=1e-6, atol=0)
    with pytest.warns(spriss.SprissWarning, match="may be false"):
        spriss.diff(MATES, "soil.fq.gz", theta=4e-4, mode="sampled")


def test_assemble_is_the_programs_from_reads_or_a_result():
    program("assemble", *MATES, "--min-count", 200, "--known", "genes.fa", "-o", "theirs.fa", "--report", "theirs.html")
    records = [record.split("\n", 1) for record in Path("theirs.fa").read_text().split(">")[1:]]
    assembly = spriss.assemble(MATES, min_count=200, known="genes.fa")
    assembly.save_report("ours.html")
    assert Path("ours.html").read_bytes() == Path("theirs.html").read_bytes()
    for ours in [assembly, spriss.assemble(spriss.count(MATES, min_count=200), known=Path("genes.fa"))]:
        ours.save("ours.fa")
        assert Path("ours.fa").read_bytes() == Path("theirs.fa").read_bytes()
        assert list(ours.to_pandas()["sequence"]) == [lines.replace("\n", "") for _, lines in records] != []
        for contig, (title, _) in zip(ours.contigs, records, strict=True):
            assert title.startswith(f"{contig.name} length={len(contig.sequence)} ")
            assert title.endswith(f"known={contig.known or 'none'}")
            assert contig.counts.mean() == pytest.approx(contig.count)


def test_filter_is_the_programs_from_a_file_or_a_result():
    result = spriss.count(MATES, min_count=200)
    result.save("set.kff")
    words = ["--paired", "--invert", "--min-hits", 20, "-o", "their_1.fq", "-O", "their_2.fq"]
    kept = summary_of("filter", "set.kff", *MATES, *words)["kept"]
    for kmers in [result, Path("set.kff")]:
        summary = spriss.filter(kmers, MATES, "our_1.fq", "our_2.fq", paired=True, invert=True, min_hits=20)
        assert 0 < summary["kept"] == kept < summary["reads"]
        assert all(Path(f"our_{mate}.fq").read_bytes() == Path(f"their_{mate}.fq").read_bytes() for mate in "12")
