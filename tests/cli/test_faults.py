import filecmp
import os
import signal
import subprocess
import time
from pathlib import Path

import pytest
from support import KERNEL, PROGRAM, peak_megabytes, refusal, run, shell, simulate, spriss, summary_of, unsanitized


def files():
    return sorted(str(path) for path in Path().rglob("*"))


def wait_until(holds):
    deadline = time.monotonic() + 200
    while not holds():
        assert time.monotonic() < deadline
        time.sleep(0.002)


def open_sizes(process, folder):
    """Of the files in the folder, named or not, that the process has open."""
    assert process.poll() is None
    sizes = []
    for link in Path(f"/proc/{process.pid}/fd").iterdir():
        try:
            if link.readlink().parent == Path(folder).resolve():
                sizes.append(link.stat().st_size)
        except FileNotFoundError:
            continue
    return sizes


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
@pytest.mark.parametrize("busy_in", ["spill", "."])
def test_a_signal_leaves_the_earlier_result_and_nothing_else(large, number, busy_in):
    Path("spill").mkdir()
    Path("out.tsv").write_text("earlier")
    words = [
        PROGRAM,
        "count",
        large,
        "--exact",
        "--memory",
        "64M",
        "--tmp-dir",
        "spill",
        "-o",
        "out.tsv",
        "--summary",
        "s.json",
    ]
    with subprocess.Popen(words) as process:
        wait_until(lambda: any(open_sizes(process, busy_in)))
        assert files() == ["out.tsv", "spill"]
        process.send_signal(number)
        assert process.wait(30) == -number
    assert files() == ["out.tsv", "spill"]
    assert Path("out.tsv").read_text() == "earlier"


def test_a_signal_ends_a_run_that_waits_on_either_pipe(community):
    for source in ("-", community):
        with subprocess.Popen(
            [PROGRAM, "count", source, "--exact"], stdin=subprocess.PIPE, stdout=subprocess.PIPE
        ) as process:
            time.sleep(0.5)
            process.terminate()
            assert process.wait(30) == -signal.SIGTERM


def test_a_failed_write_leaves_the_earlier_result(community):
    Path("out.tsv").write_text("earlier")
    done = shell(f"ulimit -f 100; spriss count {community} --exact -o out.tsv --summary s.json", status=1)
    assert b"out.tsv: cannot write: File too large" in done.stderr
    assert b"No space left" in shell(f"spriss count {community} > /dev/full", status=1).stderr
    assert "No space left" in refusal("count", community, "-o", "out.tsv", "--summary", "/dev/full")
    assert (files(), Path("out.tsv").read_text()) == (["out.tsv"], "earlier")


def with_a_small_disk(script):
    """Runs it with 1 MB mounted at small/."""
    Path("small").mkdir()
    mount = "mount -t tmpfs -o size=1M none small"
    if subprocess.run(["unshare", "-rm", "sh", "-c", mount], check=False).returncode != 0:
        pytest.skip(f"{KERNEL}to mount a small file system")
    return run("unshare", "-rm", "sh", "-c", f"{mount}; {script}")


def test_verify_needs_no_temporary_disk():
    reads = simulate("reads.fq", reads=100000, pieces=8, piece_length=600)
    words = "--verify -k 13 --min-count 2000"
    expected = spriss("count", reads, *words.split())
    assert expected.count(b"\n") > 100
    assert with_a_small_disk(f"{PROGRAM} count {reads} {words} --memory 64M --tmp-dir small").stdout == expected


@pytest.mark.parametrize(
    ("more", "said"), [("-o small/out.tsv", "small/out.tsv"), ("--memory 64M --tmp-dir small", "--tmp-dir")]
)
def test_a_full_disk(large, more, said):
    script = f"""echo earlier > small/out.tsv
        {PROGRAM} count {large} --exact {more}; echo $?; ls -A small; cat small/*"""
    done = with_a_small_disk(script)
    assert done.stdout == b"1\nout.tsv\nearlier\n"
    assert said in done.stderr.decode()
    assert b"No space left" in done.stderr


def test_outputs_that_are_not_plain_files(community):
    expected = spriss("count", community)
    assert spriss("count", community, "-o", "/dev/stdout") == expected
    assert (
        shell(f"echo first > log; spriss count {community} -o /dev/stdout >> log; cat log").stdout
        == b"first\n" + expected
    )
    assert shell(f"mkfifo pipe; cat pipe & spriss count {community} -o pipe; wait; test -p pipe").stdout == expected
    assert shell(f"spriss count {community} -o out.tsv.gz; gzip -dc out.tsv.gz").stdout == expected
    Path("target").touch(0o600)
    Path("link").symlink_to("target")
    spriss("count", community, "-o", "link")
    assert Path("link").is_symlink()
    assert (Path("target").read_bytes(), Path("target").stat().st_mode & 0o777) == (expected, 0o600)


def test_head_ends_it_quietly(community):
    done = shell(f"spriss count {community} --exact | head -1")
    assert (done.stdout.count(b"\n"), done.stderr) == (1, b"")


def test_an_output_that_is_an_input_is_refused():
    content = ">a\nACGT\n"
    Path("reads.fa").write_text(content)
    Path("list").write_text("reads.fa\n")
    os.link("reads.fa", "same.fa")
    for words in (
        "reads.fa -o ./reads.fa",
        "reads.fa --summary same.fa",
        "@list -o list",
        "@list -o reads.fa",
        "- -o reads.fa < reads.fa",
        "reads.fa >> reads.fa",
    ):
        assert b"is an input" in shell(f"spriss count {words}", status=2).stderr
    assert "two outputs" in refusal("count", "reads.fa", "-o", "out", "--summary", "./out", status=2)
    assert Path("reads.fa").read_text() == content


def test_what_cannot_be_written_is_found_before_any_reading():
    os.mkfifo("silent")
    for words in (
        ["count", "-o", "no/such/out.tsv"],
        ["count", "-o", "."],
        ["count", "--tmp-dir", "no/such"],
        ["compare", "silent", "-o", "/proc/no"],
    ):
        assert "cannot" in refusal(*words, "silent", timeout=20)


def test_an_error_in_one_file_ends_the_wait_for_another():
    os.mkfifo("silent")
    Path("bad.fq").write_text("@a\nACGT\n+\nI\n")
    assert "bad.fq: record 1" in refusal("count", "silent", "bad.fq", "-t", 2, timeout=20)


def test_a_file_that_changes_between_two_passes_is_noticed(community):
    script = f"cp {community} a.fq; spriss diff a.fq - --min-count 200 < <(cat a.fq; echo >> a.fq; true)"
    assert b"a.fq: the file changed" in shell(script, status=1).stderr


@unsanitized
@pytest.mark.parametrize(
    "words",
    [
        ["--exact"],
        ["--exact", "-k", 63],
        ["--exact", "-k", 10],
        ["--min-count", 80, "--verify"],
        ["--min-count", 80, "--estimator", "bags", "--bounds"],
    ],
)
@pytest.mark.parametrize("limit", [64, 130])
def test_memory_is_a_ceiling(large, words, limit):
    spriss("count", large, *words, "-o", "roomy.tsv")
    assert peak_megabytes("count", large, *words, "--memory", f"{limit}M", "-t", 8, "-o", "tight.tsv") < limit
    assert filecmp.cmp("roomy.tsv", "tight.tsv", shallow=False)
    Path("roomy.tsv").unlink()
    Path("tight.tsv").unlink()


def test_work_that_cannot_spill_is_refused_with_the_amount():
    Path("a.fa").write_text(">a\nACGT\n")
    message = refusal("compare", *["a.fa"] * 400, "-o", "out", "--memory", "64M")
    needed = message.split("needs --memory ")[1].split()[0]
    spriss("compare", *["a.fa"] * 400, "-o", "out", "--memory", needed)


def test_threads_follow_the_affinity_mask(community):
    one_core = {min(os.sched_getaffinity(0))}
    assert summary_of("count", community, preexec_fn=lambda: os.sched_setaffinity(0, one_core))["threads"] == 1
