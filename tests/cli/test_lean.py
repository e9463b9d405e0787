"""The program as it is with no optional library."""

import bz2
import gzip
import lzma
import re
from pathlib import Path

import pytest
from support import BUILD, ROOT, run, spriss

LEAN = BUILD / "spriss-lean"
READS = ROOT / "examples/gut_1.fq.gz"
SAM = b"@SQ\tSN:c\tLN:99\nr\t4\t*\t0\t0\t*\t*\t0\t0\tACGTACGT\tIIIIIIII\n"


def test_doctor_lists_what_is_left_out():
    report = run(LEAN, "doctor").stdout.decode()
    assert re.search("(?m)^with +none\nwithout +ISA-L, libdeflate, zstd, bzip2, liblzma, htslib$", report)


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("name", ["SRR059298_subset.fastq.gz", "combined_reads.bam"])
def test_zlib_reads_gzip_and_bam(real, name, threads):
    words = ["count", real / name, "--exact", "--min-count", 3, "--threads", threads]
    assert run(LEAN, *words).stdout == spriss(*words) != b""


@pytest.mark.parametrize("name", ["all.tsv.gz", "all.tsv.bgz"])
def test_zlib_writes_gzip_and_bgzf(name):
    run(LEAN, "count", READS, "--exact", "-o", name)
    assert gzip.decompress(Path(name).read_bytes()) == spriss("count", READS, "--exact")


@pytest.mark.parametrize(
    ("content", "package"),
    [
        (b"\x28\xb5\x2f\xfd" + bytes(20), "libzstd-dev"),
        (bz2.compress(b">r\nACGT\n"), "libbz2-dev"),
        (lzma.compress(b">r\nACGT\n"), "liblzma-dev"),
        (SAM, "libhts-dev"),
        (b"CRAM\3\0" + bytes(20), "libhts-dev"),
    ],
    ids=["zstd", "bzip2", "xz", "sam", "cram"],
)
def test_an_input_that_was_left_out_is_refused_with_its_package(content, package):
    Path("reads").write_bytes(content)
    assert re.match(f"spriss: reads: .* Install {package}", run(LEAN, "count", "reads", status=1).stderr.decode())


@pytest.mark.parametrize(
    ("name", "package"),
    [("a.fq.zst", "libzstd-dev"), ("a.fq.bz2", "libbz2-dev"), ("a.fq.xz", "liblzma-dev"), ("a.sam", "libhts-dev")],
)
def test_so_is_an_output(name, package):
    message = run(LEAN, "sample", READS, "--min-count", 200, "-o", name, status=1).stderr.decode()
    assert re.match(f"spriss: {name}: .* Install {package}", message)
    assert list(Path().iterdir()) == []
