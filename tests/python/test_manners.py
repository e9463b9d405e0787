"""How the module lives among other Python code."""

import multiprocessing
import os
import re
import signal
import subprocess
import sys
import threading
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest
from support import BUILD, ROOT, dna, fastq, run, simulate

import spriss

READS = "gut_1.fq.gz"


@contextmanager
def endless_reads():
    """A Python thread feeds the pipe, so whoever reads it must have released the GIL."""
    os.mkfifo("pipe")
    text = fastq(dna(100, seed) for seed in range(1000)).encode()

    def feed():
        with suppress(BrokenPipeError), Path("pipe").open("wb") as pipe:
            while True:
                pipe.write(text)

    feeder = threading.Thread(target=feed, daemon=True)
    feeder.start()
    yield "pipe"
    feeder.join(60)
    assert not feeder.is_alive(), "the work goes on"


@pytest.mark.parametrize(
    "call",
    [
        lambda reads: spriss.count(reads, theta=1e-4),
        lambda reads: spriss.plan(reads),
        lambda reads: spriss.assemble(reads, theta=1e-4),
        lambda reads: spriss.compare([reads, READS], theta=1e-4),
        lambda reads: spriss.diff(reads, READS, theta=1e-4),
        lambda reads: spriss.filter("genes.fa", reads, "kept.fq"),
    ],
)
def test_ctrl_c_stops_the_work_and_leaves_nothing(call):
    before = set(Path().iterdir())
    signal.signal(signal.SIGINT, signal.default_int_handler)
    with endless_reads() as reads, pytest.raises(KeyboardInterrupt):
        threading.Timer(0.4, os.kill, [os.getpid(), signal.SIGINT]).start()
        call(reads)
    assert set(Path().iterdir()) - before == {Path("pipe")}


def test_the_environment_chooses_the_vector_instructions():
    def vectors(name):
        script = "import spriss; print(spriss.doctor())"
        environment = {**os.environ, "SPRISS_VECTORS": name}
        done = subprocess.run(
            [sys.executable, "-c", script], env=environment, capture_output=True, text=True, check=False
        )
        return re.search(r"(?m)^vectors +(.*)|UsageError: .*", done.stdout + done.stderr)

    *_, plainest = vectors("")[1].split(", ")
    assert vectors(plainest)[1] == plainest != vectors("")[1]
    assert "MMX is not one of" in vectors("MMX")[0]


def test_a_result_outlives_an_interrupted_save():
    result = spriss.count(simulate("reads.fq", reads=20000), mode="exact")
    os.mkfifo("pipe")
    signal.signal(signal.SIGINT, signal.default_int_handler)

    def interrupt_and_drain():
        with Path("pipe").open("rb") as pipe:
            pipe.read(1)
            os.kill(os.getpid(), signal.SIGINT)
            time.sleep(0.3)
            pipe.read()

    reader = threading.Thread(target=interrupt_and_drain)
    reader.start()
    with pytest.raises(KeyboardInterrupt):
        result.save("pipe")
    reader.join()
    assert result.counts.sum() == result.summary["kmers"]


def test_progress_comes_on_the_callers_thread_and_can_stop_the_work():
    seen = []
    spriss.count(READS, min_count=200, progress=lambda step: seen.append((step, threading.current_thread())))
    assert {thread for _, thread in seen} == {threading.current_thread()}
    assert all(step.stage and (step.total == 0 or step.done <= step.total) for step, _ in seen)
    with endless_reads() as reads, pytest.raises(ZeroDivisionError):
        spriss.count(reads, theta=1e-4, progress=lambda _: 1 / 0)


@pytest.mark.parametrize(
    ("call", "kind", "message"),
    [
        (lambda: spriss.count("absent.fq"), spriss.Error, "absent.fq: cannot open"),
        (lambda: spriss.count(os.fsdecode(b"caf\xe9.fq")), spriss.Error, "caf..fq: cannot open"),
        (lambda: spriss.count("samples.csv"), spriss.Error, "sample sheet"),
        (lambda: spriss.count([]), spriss.UsageError, "no input"),
        (lambda: spriss.count(READS, k=257), ValueError, "257"),
        (lambda: spriss.count(READS, k=0), ValueError, "range"),
        (lambda: spriss.count(READS, k=-1), ValueError, "k cannot be -1"),
        (lambda: spriss.count(READS, min_count=2.5), ValueError, "min_count cannot be 2.5"),
        (lambda: spriss.count(READS, min_count=0), ValueError, "range"),
        (lambda: spriss.count(READS, top=0), ValueError, "range"),
        (lambda: spriss.count(READS, theta=float("nan")), ValueError, "theta"),
        (lambda: spriss.count(READS, min_count=200, bag_size=0), ValueError, "range"),
        (lambda: spriss.count(READS, mode="fast"), ValueError, "one of sampled, verified, exact"),
        (lambda: spriss.count(READS, memory="4"), ValueError, "'4G'"),
        (lambda: spriss.count(READS, memory=4), ValueError, "too little"),
        (lambda: spriss.count(READS, device="tpu"), ValueError, "tpu"),
        (lambda: spriss.count(READS, theta=1e-3, min_count=5), ValueError, "one of"),
        (lambda: spriss.count(READS, mincount=5), TypeError, "mincount"),
        (lambda: spriss.count(READS, min_count=200).save("a.xlsx"), ValueError, "cannot be written as .xlsx"),
        (lambda: spriss.compare([READS, READS], top=5), TypeError, "top"),
        (lambda: spriss.compare("samples.csv"), ValueError, "samples="),
        (lambda: spriss.compare(), ValueError, "samples="),
        (lambda: spriss.filter("genes.fa", READS, "a.fq", min_hits=0), ValueError, "range"),
        (lambda: spriss.combine("xor", "a.kff"), ValueError, "one of union, intersect, subtract"),
    ],
)
def test_errors_are_exceptions(call, kind, message):
    with pytest.raises(kind, match=message):
        call()


def test_warnings_are_warnings_of_the_callers_line(capfd):
    Path("padded.fq.gz").write_bytes(Path(READS).read_bytes() + b"other data")
    with pytest.warns(spriss.SprissWarning, match="padded.fq.gz.*other data follows") as caught:
        result = spriss.count("padded.fq.gz", min_count=200)
    assert [(str(warning.message), warning.filename) for warning in caught] == [(*result.summary["warnings"], __file__)]
    assert capfd.readouterr() == ("", "")


def rows_of(reads):
    return len(spriss.count(reads, mode="exact"))


def test_it_works_in_a_forked_process():
    expected = rows_of(READS)
    with multiprocessing.get_context("fork").Pool(2) as pool:
        assert pool.map_async(rows_of, [READS] * 2).get(60) == [expected] * 2


def test_pandas_is_optional(monkeypatch):
    run(sys.executable, "-Bc", "import spriss, sys; assert 'pandas' not in sys.modules")
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match="pip install pandas"):
        spriss.count(READS, min_count=200).to_pandas()


def test_everything_public_has_a_docstring_and_the_package_has_types():
    assert all(getattr(spriss, name).__doc__ for name in spriss.__all__)
    assert all(name in spriss.Options.__doc__ + spriss.Resources.__doc__ for name in spriss.Options.__annotations__)
    assert {"py.typed", "_core.pyi"} <= {path.name for path in (BUILD / "python/spriss").iterdir()}


def test_the_tour_runs():
    tour = "".join(re.findall(r"(?ms)^```python\n(.*?)^```", (ROOT / "docs/python.md").read_text()))
    run(sys.executable, "-B", "-Werror::UserWarning:__main__", "-c", tour, env={**os.environ, "MPLBACKEND": "agg"})
    assert Path("tour.png").read_bytes().startswith(b"\x89PNG")
