"""On the PTX runner, the program gives the CPU engine's bytes."""

import json
from pathlib import Path

import pytest
from ptx import environment, needs_runner
from support import BUILD, dna, fastq, reverse_complement, run, simulate, spriss

pytestmark = needs_runner
PROGRAM = BUILD / "spriss-ptx"


@pytest.fixture(scope="module")
def few(tmp_path_factory):
    """Reads that --min-count 200 samples, and that are long enough for every k."""
    path = tmp_path_factory.mktemp("reads") / "few.fq"
    return simulate(path, reads=1500, pieces=2, piece_length=320, length=300, poly_g=0.02)


def on_runner(*words, **settings):
    assert PROGRAM.exists()
    return run(PROGRAM, *words, env=environment(**settings)).stdout


def expect_same(*words, memory="1G", files=()):
    """Returns the summary."""
    expected = [spriss(*words, "--device", "cpu"), *(Path(name).read_bytes() for name in files)]
    assert expected[0].count(b"\n") > 1
    for name in files:
        Path(name).unlink()
    found = on_runner(*words, "--device", "cuda", "--summary", "summary.json", memory=memory)
    assert [found, *(Path(name).read_bytes() for name in files)] == expected
    summary = json.loads(Path("summary.json").read_text())
    assert summary["device"] == "cuda:0"
    return summary


@pytest.mark.parametrize("memory", ["1G", "600K"])
@pytest.mark.parametrize(
    ("mode", "options"),
    [
        ("sampled", "--min-count 200"),
        ("sampled", "--min-count 200 --estimator reads"),
        ("sampled", "--min-count 200 --estimator bags"),
        ("verified", "--min-count 200 --verify"),
        ("exact", "--exact"),
        ("exact", "--exact --min-count 3 --no-canonical --drop-low-complexity"),
        ("exact", "--exact --top 20"),
    ],
)
def test_every_mode(few, mode, options, memory):
    assert expect_same("count", few, *options.split(), memory=memory)["mode"] == mode


@pytest.mark.parametrize("memory", ["1G", "600K"])
def test_the_histogram(few, memory):
    expect_same("count", few, "--exact", "--min-count", 9, "--histogram", "h.txt", memory=memory, files=["h.txt"])


@pytest.mark.parametrize(("k", "memory"), [(21, "1G"), (21, "600K"), (70, "1G")])
def test_a_profile(few, k, memory):
    expect_same("profile", few, "-k", k, "--histogram", "/dev/stdout", "-o", "figures.txt", memory=memory)


# The code changes after 6, 15 and 28 too.
@pytest.mark.parametrize("k", [1, 6, 7, 15, 16, 28, 29, 32, 33, 64, 65, 160, 161, 256])
@pytest.mark.parametrize(("options", "memory"), [("--min-count 200 --verify", "1G"), ("--exact", "1M")])
def test_the_edges_of_each_width(few, k, options, memory):
    expect_same("count", few, "-k", k, *options.split(), memory=memory)


@pytest.mark.parametrize(("k", "memory"), [(21, "300K"), (31, "1G"), (63, "300K"), (101, "1G")])
def test_tandem_repeats(k, memory):
    reads = [dna(30, 100 + period) + (dna(period, period) * 400)[:400] for period in range(1, 41)]
    Path("repeats.fq").write_text(fastq([*reads, *map(reverse_complement, reads), dna(20000, 0)] * 2))
    expect_same("count", "repeats.fq", "-k", k, "--exact", "--min-count", 40, memory=memory)


@pytest.mark.parametrize(("options", "memory"), [("--exact --min-count 2", "6M"), ("--min-count 220 --verify", "1G")])
def test_real_reads(real, options, memory):
    expect_same("count", real / "SRR059298_subset.fastq.gz", *options.split(), memory=memory)


def test_the_work_stays_linear_past_the_gpus_memory():
    def work(reads):
        path = simulate("reads.fq", reads=reads, pieces=8250, piece_length=400)
        words = ["count", path, "--exact", "--min-count", 220, "--device", "cuda", "--summary", "summary.json"]
        on_runner(*words, memory="2M", PTX_RUNNER_COUNTERS="counters.json")
        kmers = json.loads(Path("summary.json").read_text())["kmers"]
        job = json.loads(Path("counters.json").read_text())["jobs"][-1]
        copied = job["host"]["bytes_to_device"] + job["host"]["bytes_to_host"]
        return job["total"]["warp_instructions"] / kmers, copied / kmers

    (small_instructions, _), (instructions, copied) = work(10_000), work(40_000)
    assert instructions < 1.3 * small_instructions
    assert 4 < copied < 8
