"""The module under threads and forks, and with arguments that it was not written for."""

import gc
import multiprocessing
import os
import shutil
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path, PurePath

import numpy as np
import pytest
from support import run, simulate

import spriss

READS = "gut_1.fq.gz"


def threads_of_a_count(reads):
    """The most that the process had, with the caller's."""
    seen = []
    tasks = Path("/proc/self/task")
    spriss.count(reads, mode="exact", threads=3, progress=lambda _: seen.append(len(list(tasks.iterdir()))))
    return max(seen)


def test_a_forked_process_has_all_its_threads_while_a_result_lives():
    os.mkfifo("pipe")
    reads = simulate("reads.fq", reads=40000)
    kept = spriss.count(reads, mode="exact", threads=3)
    kept.save("kept.tsv")
    with multiprocessing.get_context("fork").Pool(1) as pool:
        threads = pool.apply_async(threads_of_a_count, ["pipe"])
        # The pipe keeps the count waiting, so that its threads are seen.
        run("bash", "-c", "(cat reads.fq; sleep 0.5) > pipe")
        assert threads.get(60) == 1 + 3
    assert kept.counts.sum() == kept.summary["kmers"]


def test_threads_count_at_once_and_share_a_result():
    shared = spriss.count(READS, mode="exact")
    shared.save("expected.tsv")

    def work(number):
        own = spriss.count(READS, mode="exact", threads=1 + number % 4)
        for name, result in (("own", own), ("shared", shared)):
            result.save(f"{name}{number}.tsv")
            assert Path(f"{name}{number}.tsv").read_bytes() == Path("expected.tsv").read_bytes()
        assert np.array_equal(spriss.combine("union", [shared, own]).counts, 2 * shared.counts)

    with ThreadPoolExecutor(8) as pool:
        list(pool.map(work, range(40)))


def test_results_outlive_their_files_and_arrays_their_results():
    Path("spill").mkdir()
    reads = simulate("reads.fq", reads=20000)
    expected = spriss.count(reads, mode="exact")
    expected.save("saved.kff")
    results = [spriss.read_result("saved.kff"), spriss.count(reads, mode="exact", memory="64M", tmp_dir="spill")]
    Path("saved.kff").write_text("something else")
    reads.unlink()
    Path("spill").rmdir()
    arrays = [(result.kmers, result.counts) for result in results]
    del results
    gc.collect()
    for kmers, counts in arrays:
        assert np.array_equal(kmers, expected.kmers)
        assert np.array_equal(counts, expected.counts)


@pytest.mark.parametrize("reads", ["pipe", "reads.fq"])
def test_python_may_exit_while_a_thread_counts(reads):
    os.mkfifo("pipe")
    simulate("reads.fq", reads=20000)
    script = f"""
import spriss, threading, time
def forever():
    while True:
        spriss.count("{reads}", mode="exact")
threading.Thread(target=forever, daemon=True).start()
time.sleep(0.2)
"""
    for _ in range(5):
        assert run(sys.executable, "-Bc", script, timeout=30).stderr == b""


def test_paths_need_not_be_utf8(monkeypatch):
    os.mkdir(b"d\xff")  # noqa: PTH102 (Path takes no bytes)
    reads = shutil.copy(os.fsencode(READS), b"d\xff/caf\xe9.fq.gz")
    result = spriss.count(b"d\xff", min_count=100, tmp_dir=b"d\xff")
    result.save(b"\xfe.kff")
    assert spriss.combine("union", b"\xfe.kff").kmers.tolist() == spriss.count(READS, min_count=100).kmers.tolist()
    assert spriss.compare([reads, READS], min_count=100).names == [os.fsdecode(b"caf\xe9"), "gut_1"]
    monkeypatch.setenv("HOME", os.fsdecode(b"d\xff"))
    assert spriss.count(READS, min_count=100, tmp_dir="~") == result


def test_a_set_of_paths_gives_the_same_rows_in_every_process():
    names = ["gut_1.fq.gz", "gut_2.fq.gz", "lake.fq.gz", "soil.fq.gz"]
    script = f"import spriss; print(spriss.count(set({names}), min_count=200).counts.tolist())"
    for seed in "123":
        printed = run(sys.executable, "-Bc", script, env={**os.environ, "PYTHONHASHSEED": seed}).stdout.decode()
        assert printed == f"{spriss.count(names, min_count=200).counts.tolist()}\n"


def test_numpy_scalars_are_numbers():
    summary = spriss.plan(READS, k=np.float32(21), min_count=np.uint16(200), canonical=np.False_)
    assert (summary["k"], summary["min_count"], summary["canonical"]) == (21, 200, False)


@pytest.mark.parametrize(
    ("call", "kind", "message"),
    [
        (lambda result: spriss.count(result), TypeError, "path of a file, or several, not Result"),
        (lambda _: spriss.count(sys.stdin), TypeError, "path of a file"),
        (lambda _: spriss.count(None), TypeError, "path of a file"),
        (lambda _: spriss.count("a\0b"), spriss.UsageError, "null byte"),
        (lambda _: spriss.count(READS, progress=3), spriss.UsageError, "progress cannot be 3"),
        (lambda _: spriss.compare(PurePath(READS)), spriss.UsageError, "list or dict"),
        (lambda result: spriss.diff(result, result, rho="2"), spriss.UsageError, "rho cannot be"),
        (lambda result: result[result.kmers[0]], TypeError, "by its text, as str, not uint64"),
    ],
)
def test_a_wrong_type_is_named(call, kind, message):
    with pytest.raises(kind, match=message):
        call(spriss.count(READS, min_count=200))
