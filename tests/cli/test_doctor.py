import json
import os
import shutil
from pathlib import Path

import pytest
from support import BUILD, PROGRAM, ROOT, refusal, run, spriss, unsanitized

BENCHMARK = ["doctor", "--benchmark", "--reads", 5000, "--memory", "1200M"]
RUNS = [(k, mode) for k in (31, 63) for mode in ("sampled", "verified", "exact")]


def benchmark(program, *more):
    report = json.loads(run(program, *BENCHMARK, "--format", "json", *more).stdout)
    assert report["healthy"]
    return report


def on_cpu(report):
    return [one for one in report["benchmark"]["runs"] if one["engine"] == "cpu"]


def test_the_benchmark_runs_each_mode_and_width_and_leaves_no_file():
    runs = on_cpu(benchmark(PROGRAM, "--tmp-dir", "."))
    assert [(one["k"], one["mode"]) for one in runs] == RUNS
    assert not list(Path().iterdir())
    rows = [line.split() for line in spriss(*BENCHMARK, "-t", 1).decode().splitlines() if line.startswith(("31", "63"))]
    assert [row[5:7] for row in rows if row[2] == "cpu"] == [[str(one["rows"]), one["checksum"]] for one in runs]
    for one in runs:
        assert one["rows"] > 0
        assert 0.9 < one["kmers"] / (5000 * (150 - one["k"] + 1)) <= 1
        assert one["seconds"] == pytest.approx(sum(one["stages"].values()))
        assert one["kmers_per_second"] == pytest.approx(one["kmers"] / one["seconds"])


@unsanitized
def test_the_benchmark_puts_a_card_beside_the_cpu():
    report = benchmark(BUILD / "spriss-stand-in")
    assert "stand-in" in report["gpu 0"]
    assert "CUDA 12.5" in report["driver"]
    assert "needs driver 525" in report["runtime"]
    on_gpu = [one for one in report["benchmark"]["runs"] if one["engine"] == "cuda:0"]
    assert [(one["k"], one["mode"], one["same_as_cpu"]) for one in on_gpu] == [(*each, True) for each in RUNS]
    assert [one["checksum"] for one in on_gpu] == [one["checksum"] for one in on_cpu(benchmark(PROGRAM))]
    assert {"upload", "sort", "download"} <= set(on_gpu[0]["stages"])


def test_every_way_of_inflating_is_tried():
    ways = "gzip, gzip in parallel, our own gzip, BGZF"
    assert json.loads(run(BUILD / "spriss-lean", "doctor", "--format", "json").stdout)["inflate"] == f"ok: {ways}"
    report = json.loads(spriss("doctor", "--format", "json"))
    optional = {"zstd": "zstd", "bzip2": "bzip2", "liblzma": "xz"}
    more = [way for library, way in optional.items() if library in report["with"]]
    assert report["inflate"] == ", ".join([f"ok: {ways}", *more])


@unsanitized
def test_a_library_that_computes_wrongly_is_found():
    Path("wrong.cpp").write_text('extern "C" unsigned long crc32_z() { static unsigned calls; return ++calls; }')
    run("c++", "-shared", "-fPIC", "wrong.cpp", "-o", "wrong.so")
    done = run(BUILD / "spriss-lean", "doctor", status=1, env={**os.environ, "LD_PRELOAD": f"{Path.cwd()}/wrong.so"})
    assert b"inflate  FAILED: gzip: the gzip stream is corrupt (wrong checksum)" in done.stdout
    assert b"gzip in parallel: the gzip stream is corrupt" in done.stdout


def test_a_size_that_cannot_be_is_refused():
    assert "--benchmark" in refusal("doctor", "--reads", 10, status=2)
    assert "has room for" in refusal("doctor", "--benchmark", "--reads", "1e9", "--memory", "200M", status=2)


@unsanitized
@pytest.mark.skipif(not shutil.which("nvcc"), reason="needs nvcc")
@pytest.mark.parametrize(
    ("option", "cause"), [("CMAKE_CUDA_ARCHITECTURES=35", "_35"), ("CMAKE_CUDA_HOST_COMPILER=/bin/false", "nvcc")]
)
def test_a_toolkit_that_cannot_serve_is_left_out(option, cause):
    words = ["cmake", "-S", ROOT, "-B", "build", "-DBUILD_TESTING=OFF", f"-D{option}"]
    (line,) = (line for line in run(*words).stdout.decode().splitlines() if "without the CUDA engine" in line)
    assert cause in line
    assert "no_cuda.cpp" in Path("build/compile_commands.json").read_text()
    assert b"SPRISS_CUDA is ON, but" in run(*words, "-DSPRISS_CUDA=ON", status=1).stderr
