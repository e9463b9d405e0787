from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import support
from studies import analysed_study, read_table

import spriss


def test_the_group_test_gives_the_programs_tables_as_data_frames():
    matrix = analysed_study()
    design = ["--by", "group", "--covariate", "batch", "--covariate", "age", "--groups", "tame,wild", "--fdr", 0.3]
    names = ["hits.csv", "matrix.tsv", "contigs.fa", "report.html"]
    outputs = [word for pair in zip(["-o", "--matrix", "--contigs", "--report"], names, strict=True) for word in pair]
    support.spriss("diff", "--samples", "sheet.tsv", "--min-count", 1, *design, *outputs)
    for samples in ("sheet.tsv", read_table("sheet.tsv"), read_table("sheet.tsv", index_col="sample")):
        test = spriss.diff_groups(samples, covariates=["batch", "age"], groups=("tame", "wild"), fdr=0.3, min_count=1)
        pd.testing.assert_frame_equal(test.to_pandas(), pd.read_csv("hits.csv"), check_dtype=False, rtol=1e-5)
    pd.testing.assert_frame_equal(test.matrix(), matrix)
    assert list(test.contigs().sequence) == Path("contigs.fa").read_text().splitlines()[1::2]
    assert list(test.samples().reads) == list(matrix.sum())
    assert len(test) == len(test.contigs()) > 10
    for name, save in zip(names, [test.save, test.save_matrix, test.save_contigs, test.save_report], strict=True):
        save(f"python_{name}")
        assert Path(f"python_{name}").read_bytes() == Path(name).read_bytes()
    with pytest.raises(spriss.UsageError, match="s1.fa"):
        test.save_contigs("s1.fa")


def test_a_data_frame_is_refused_as_a_sheet_is():
    analysed_study()
    sheet = read_table("sheet.tsv")
    with pytest.raises(spriss.Error, match="the data frame: sample 's2' has an empty cell in the column 'age'"):
        spriss.diff_groups(sheet.assign(age=sheet.age.where(sheet["sample"] != "s2")), covariates="age")
    with pytest.raises(spriss.UsageError, match="'diet' is not a column of the data frame"):
        spriss.diff_groups(sheet, "diet")
    with pytest.warns(spriss.SprissWarning, match="nothing was tested"):
        empty = spriss.diff_groups(sheet, min_count=100000)
    assert (empty.to_pandas().shape, empty.matrix().shape, len(empty.contigs())) == ((0, 9), (0, 13), 0)


@pytest.mark.filterwarnings("ignore::spriss.SprissWarning")
def test_a_comparison_has_permanova_coordinates_and_a_cache():
    analysed_study()
    support.spriss("compare", "--samples", "sheet.tsv", "--exact", "--by", "site", "--permutations", 99, "-o", "out")
    comparison = spriss.compare(samples=read_table("sheet.tsv"), by="site", permutations=99, mode="exact", cache="kept")
    assert comparison.permanova().to_numpy() == pytest.approx(read_table("out/permanova.tsv", index_col=0).to_numpy())
    assert comparison.permanova().index[1] == "bray_curtis_relative"
    coordinates = comparison.coordinates()
    assert np.allclose(coordinates, read_table("out/coordinates.tsv", index_col=0), atol=1e-8)
    assert coordinates.attrs["share"] == pytest.approx(list(read_table("out/eigenvalues.tsv").share))
    assert len(list(Path("kept").glob("*.kff"))) == 13
    with pytest.raises(spriss.UsageError, match="by="):
        spriss.compare(samples="sheet.tsv", mode="exact").permanova()


def test_a_categorical_column_of_numbers_holds_labels():
    analysed_study()
    sheet = read_table("sheet.tsv")
    sheet["run"] = sheet.batch.map({"a": 1, "b": 2, "c": 5}).astype("category")
    assert spriss.diff_groups(sheet, covariates="run", min_count=1).summary["covariates"] == ["run=category"]
