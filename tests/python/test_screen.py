import shutil
from pathlib import Path

import pandas as pd
import pytest
import support

import spriss


@pytest.fixture(autouse=True)
def examples(tmp_path):
    shutil.copytree(support.ROOT / "examples", tmp_path, dirs_exist_ok=True)


def test_a_screen_gives_the_programs_table_and_files():
    outputs = ["-o", "table.csv", "--multiqc", "plot_mqc.json", "--report", "page.html"]
    support.spriss("screen", "--references", "genes.fa", "--samples", "samples.csv", "-k", 25, *outputs)
    screening = spriss.screen(references="genes.fa", samples="samples.csv", k=25)
    pd.testing.assert_frame_equal(screening.to_pandas(), pd.read_csv("table.csv"), check_dtype=False, rtol=1e-8)
    assert screening.figures["share"].shape == (len(screening.samples), len(screening.references))
    assert screening.figures["share"].max() > 0
    for name in outputs[1::2]:
        (screening.save_report if name.endswith("html") else screening.save)(f"python_{name}")
        assert Path(f"python_{name}").read_bytes() == Path(name).read_bytes()
    with pytest.raises(spriss.UsageError, match="samples.csv"):
        screening.save("samples.csv")


def test_with_no_references_it_screens_for_the_built_in_set():
    Path("reads.fa").write_text(support.fasta(["TTAGGG" * 20, support.dna(120, 1)]))
    table = spriss.screen("reads.fa").to_pandas().set_index("reference")
    assert dict(table.share[table.share > 0]) == {"telomere_TTAGGG": 0.5}
    with pytest.raises(spriss.UsageError, match="either"):
        spriss.screen()
    with pytest.raises(TypeError, match="min_count"):
        spriss.screen("reads.fa", min_count=5)


def test_assemble_can_keep_the_errors():
    line = support.dna(300, 1)
    Path("reads.fa").write_text(support.fasta([line] * 50 + [line[:150] + line[151:]]))
    for source in ("reads.fa", spriss.count("reads.fa", mode="exact")):
        assert [len(spriss.assemble(source, keep_errors=keep).contigs) for keep in (False, True)] == [1, 2]
