import gzip
import os
from pathlib import Path

import pytest
from studies import small_cohort
from support import CACHE, PROGRAM, ROOT, run, simulate, spriss, unsanitized

RESULTS = ["bray-curtis.tsv", "bray-curtis-relative.tsv", "jaccard.tsv", "tree.nwk", "coordinates.tsv"]
SNAKEMAKES = {"system": "snakemake", **{major: CACHE / f"snakemake-{major}/bin/snakemake" for major in "89"}}

pytestmark = unsanitized


@pytest.fixture(params=["system", *(pytest.param(major, marks=pytest.mark.release) for major in "89")])
def workflow(request):
    return [SNAKEMAKES[request.param], "-s", ROOT / "workflow/Snakefile"]


def assert_equals_direct():
    for name in RESULTS:
        assert Path("results", name).read_bytes() == Path("direct", name).read_bytes()


def test_the_workflow_equals_one_compare_and_redoes_only_what_failed(workflow):
    for seed, name in enumerate(["a", "b", "c{x}", "d 1"]):
        simulate(f"{name}.fq", reads=8000, seed=seed, drift=1, pieces=4, piece_length=400)
    Path("sheet.csv").write_text(
        "Sample;fastq_1;fastq_2;group\nA;a.fq;;x\nB/é $(x);b.fq;d 1.fq;y\nC;c{x}.fq;;y\n", "cp1252"
    )
    spriss("compare", "--samples", "sheet.csv", "-k", 25, "--min-count", 200, "-o", "direct")
    settings = ["samples=sheet.csv", f"spriss={PROGRAM}", "options=-k 25 --min-count 200", "mem_mb=500"]
    snakemake = [*workflow, "--cores", 2, "--keep-going", "--config", *settings]

    whole = Path("c{x}.fq").read_bytes()
    Path("c{x}.fq").write_bytes(whole[:-10])
    run(*snakemake, status=1)
    assert "truncated" in Path("results/logs/count/C.log").read_text()
    finished = {path: path.stat().st_mtime_ns for path in Path("results/counts").glob("*.kff")}
    assert len(finished) == 2

    Path("c{x}.fq").write_bytes(whole)
    assert run(*snakemake).stderr.count(b"rule count_dataset:") == 1
    assert finished == {path: path.stat().st_mtime_ns for path in finished}
    assert_equals_direct()


def test_the_workflow_tests_groups_with_a_job_for_each_tally(workflow):
    small_cohort(0, samples=7, reads=50000)
    rows = Path("cohort/sheet.csv").read_text().replace("group", "Diet {x}").splitlines()
    Path("cohort/sheet.csv").write_text("\n".join([*rows[:-1], rows[-1].replace("control", "other")]))
    question, design = "-k 25 --min-count 100 --min-quality 5", "--covariate batch --groups case,control --fdr 0.2"
    words = ["--samples", "cohort/sheet.csv", "--by", "Diet {x}", *question.split()]
    spriss("compare", *words, "-o", "direct")
    spriss("diff", *words, *design.split(), "-o", "hits.tsv", "--matrix", "matrix.tsv", "--contigs", "contigs.fa")
    assert len(Path("hits.tsv").read_text().splitlines()) > 100

    settings = ["samples=cohort/sheet.csv", f"spriss={PROGRAM}", f"options={question}", "by=Diet {x}", "mem_mb=500"]
    snakemake = [*workflow, "--cores", 2, "--config", *settings]
    refused = run(*snakemake, "test_options=--groups case,other", status=1)
    assert b"'other' has only one sample" in refused.stdout + refused.stderr
    assert not Path("results").exists()

    assert run(*snakemake, f"test_options={design}").stderr.count(b"rule tally_dataset:") == 6
    assert_equals_direct()
    assert Path("results/permanova.tsv").read_bytes() == Path("direct/permanova.tsv").read_bytes()
    for name in ("hits.tsv", "contigs.fa"):
        assert Path("results/groups", name).read_bytes() == Path(name).read_bytes()
    assert gzip.decompress(Path("results/groups/matrix.tsv.gz").read_bytes()) == Path("matrix.tsv").read_bytes()


# Each job runs at once, here, and is recorded.
SLURM = {
    "sbatch": """echo "$*" >>submitted
        for word; do [[ $word == --wrap=* ]] && script=${word#--wrap=}; done
        id=$(wc -l <submitted)
        if SLURM_JOB_ID=$id bash -c "${script:-${!#}}" >>jobs.log 2>&1; then state=COMPLETED; else state=FAILED; fi
        echo "$id|$state" >>states
        echo $id
        [[ $1 != --wait || $state == COMPLETED ]]""",
    "srun": 'while [[ $1 == -* ]]; do shift; done; exec "$@"',
    "sacct": "[[ $* != *JobIdRaw* ]] || cat states",
    "sinfo": "echo 'batch*'",
    "scontrol": "true",
}


def test_saved_results_and_folders_through_the_slurm_profile(workflow):
    for folder in ("bin", "run"):
        Path(folder).mkdir()
    for name, script in SLURM.items():
        Path("bin", name).write_text(f"#!/bin/bash\n{script}\n")
        Path("bin", name).chmod(0o755)
    for seed, name in enumerate(["a", "run/b1", "run/b2"]):
        simulate(f"{name}.fq", reads=8000, seed=seed, drift=1, pieces=4, piece_length=400)
    spriss("count", "a.fq", "-k", 25, "--theta", 4e-4, "-o", "a{1}.kff")
    Path("run/notes.md").write_text("Flow cell 2\n")
    Path("sheet.tsv").write_text("lane\tsample-id\tabsolute-filepath\n1\tA\ta{1}.kff\n2\t#{B}\trun\n")
    spriss("compare", "--samples", "sheet.tsv", "-o", "direct")

    words = [*workflow, "--profile", ROOT / "workflow/slurm"]
    if int(run(workflow[0], "--version").stdout.split(b".")[0]) >= 8:
        words += ["--slurm-init-seconds-before-status-checks", 1, "--seconds-between-status-checks", 1]
    settings = ["samples=sheet.tsv", f"spriss={PROGRAM}", "mem_mb=500", "threads=2"]
    done = run(*words, "--config", *settings, env={**os.environ, "PATH": f"{Path.cwd()}/bin:{os.environ['PATH']}"})
    assert_equals_direct()
    assert b"spriss: warning: run: left out 'notes.md'" in done.stderr
    jobs = Path("submitted").read_text().splitlines()
    assert len(jobs) == 2
    assert all("--cpus-per-task=2" in job and "500" in job and "--g" not in job for job in jobs)
