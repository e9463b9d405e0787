from pathlib import Path

from support import PROGRAM, ROOT, run, simulate, spriss

RESULTS = ["bray-curtis.tsv", "bray-curtis-relative.tsv", "jaccard.tsv", "tree.nwk"]


def test_the_workflow_equals_one_compare_and_redoes_only_what_failed():
    for seed, name in enumerate(["a", "b", "c", "d 1"]):
        simulate(f"{name}.fq", reads=8000, seed=seed, drift=1, pieces=4, piece_length=400)
    Path("sheet.csv").write_text(
        "Sample;fastq_1;fastq_2;group\nA;a.fq;;x\nB/é $(x);b.fq;d 1.fq;y\nC;c.fq;;y\n", "cp1252"
    )
    spriss("compare", "--samples", "sheet.csv", "-k", 25, "--min-count", 200, "-o", "direct")
    settings = ["samples=sheet.csv", f"spriss={PROGRAM}", "options=-k 25 --min-count 200", "mem_mb=500"]
    snakemake = ["snakemake", "-s", ROOT / "workflow/Snakefile", "--cores", 2, "--keep-going", "--config", *settings]

    whole = Path("c.fq").read_bytes()
    Path("c.fq").write_bytes(whole[:-10])
    run(*snakemake, status=1)
    assert "truncated" in Path("results/logs/count/C.log").read_text()
    finished = {path: path.stat().st_mtime_ns for path in Path("results/counts").glob("*.kff")}
    assert len(finished) == 2

    Path("c.fq").write_bytes(whole)
    assert run(*snakemake).stderr.count(b"rule count_dataset:") == 1
    assert finished == {path: path.stat().st_mtime_ns for path in finished}
    for name in RESULTS:
        assert Path("results", name).read_bytes() == Path("direct", name).read_bytes()
