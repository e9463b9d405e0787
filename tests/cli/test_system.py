"""What network file systems, containers and schedulers do."""

import fcntl
import os
import shutil
import signal
import subprocess
import tempfile
from pathlib import Path

import pytest
from support import (
    KERNEL,
    NOBODY,
    PROGRAM,
    counts,
    dna,
    fastq,
    naive_count,
    peak_megabytes,
    shell,
    spriss,
    summary_of,
    unsanitized,
)

READ = dna(50, 1)

as_root = pytest.mark.skipif(os.geteuid() != 0, reason=f"{KERNEL}to act as another user")


@pytest.fixture(autouse=True)
def reads(in_own_folder):
    Path("a.fq").write_text(fastq([READ]))


def test_an_unchanged_file_may_get_another_inode():
    swap = "exec 3>pipe; cp -p a.fq copy; mv copy a.fq; cat a.fq >&3"
    done = shell(f"mkfifo pipe; ({swap}) & spriss count pipe a.fq -t 1 --format dump")
    assert counts(done.stdout) == naive_count([READ] * 2, 31)


def test_a_lease_is_waited_for():
    with Path("a.fq").open("r+") as file:
        before = signal.signal(signal.SIGIO, lambda *_: fcntl.fcntl(file, fcntl.F_SETLEASE, fcntl.F_UNLCK))
        try:
            try:
                fcntl.fcntl(file, fcntl.F_SETLEASE, fcntl.F_WRLCK)
            except OSError:
                pytest.skip(f"{KERNEL}leases")
            assert counts(spriss("count", "a.fq", "--format", "dump")) == naive_count([READ], 31)
        finally:
            signal.signal(signal.SIGIO, before)


def test_an_output_that_is_mounted_by_itself():
    Path("outside.dump").write_text("earlier\n" * 1000)
    Path("out.dump").touch()
    mounted = "unshare -rm sh -c 'mount --bind outside.dump out.dump && {}'"
    if subprocess.run(mounted.format("true"), shell=True, check=False, capture_output=True).returncode != 0:
        pytest.skip(f"{KERNEL}mount namespaces")
    shell(mounted.format("spriss count a.fq -o out.dump"))
    assert counts(Path("outside.dump").read_bytes()) == naive_count([READ], 31)
    assert sorted(path.name for path in Path().iterdir()) == ["a.fq", "out.dump", "outside.dump"]


@as_root
@unsanitized
@pytest.mark.parametrize("mode", [0o1777, 0o755], ids=["sticky", "closed"])
def test_another_users_file_that_may_be_written(mode):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder).chmod(mode)
        shutil.copy(PROGRAM, folder)
        output = Path(folder, "out.dump")
        output.write_text("earlier\n" * 1000)
        output.chmod(0o666)
        words = [f"{folder}/spriss", "count", "-", "-o", output]
        subprocess.run(
            words, input=fastq([READ]).encode(), user=NOBODY, group=NOBODY, extra_groups=[0], cwd=folder, check=True
        )
        assert counts(output.read_bytes()) == naive_count([READ], 31)
        assert sorted(path.name for path in Path(folder).iterdir()) == ["out.dump", "spriss"]


@as_root
def test_a_replaced_file_keeps_its_group():
    Path("out.tsv").touch(0o640)
    os.chown("out.tsv", NOBODY, 4321)
    spriss("count", "a.fq", "-o", "out.tsv")
    status = Path("out.tsv").stat()
    assert (status.st_uid, status.st_gid, status.st_mode & 0o777) == (NOBODY, 4321, 0o640)


@unsanitized
@pytest.mark.parametrize(
    "variables", [{"SLURM_MEM_PER_NODE": "100"}, {"SLURM_MEM_PER_CPU": "50", "SLURM_CPUS_PER_TASK": "2"}]
)
def test_slurms_memory_is_seen(large, variables):
    words = ["count", large, "--exact", "-o", "out.kff"]
    assert peak_megabytes(*words, env=variables) < 100 < peak_megabytes(*words, env={"SLURM_MEM_PER_NODE": "0"})


@unsanitized
def test_a_limit_on_data_is_seen(large):
    shell(f"ulimit -d 180000; spriss count {large} --exact -t 8 -o limited.kff")
    assert summary_of("count", large, "--exact", "-o", "free.kff")["reported"] > 0
    assert Path("limited.kff").read_bytes() == Path("free.kff").read_bytes()
