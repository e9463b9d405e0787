"""Each output is what its name says, or is refused."""

import csv
import json
from pathlib import Path

import pytest
from support import PROGRAM, fasta, records, refusal, run, spriss, warned

PROGRAMS = {"gz": "gzip", "bgz": "bgzip", "zst": "zstd", "bz2": "bzip2", "XZ": "xz"}
# Each with an extension that it can take, and one that it cannot.
OUTPUTS = [
    ("count a.fq -o", "tsv", "bam"),
    ("count a.fq -o", "kff", "xlsx"),
    ("count a.fq --exact --histogram", "tsv", "json"),
    ("sample a.fq -o", "fq", "cram"),
    ("sample a.fq -o", "fa", "bam"),
    ("sample --paired a.fq copy.fq -O", "fq", "tsv"),
    ("plan a.fq -o", "txt", "kff"),
    ("estimate a.dump --plan plan.json -o", "dump", "fq"),
    ("query a.kff --fasta b.fq -o", "tsv", "fa"),
    ("diff a.fq b.fq -o", "fa", "kff"),
    ("compare a.fq b.fq -o out --matrix", "tsv", "zip"),
]


@pytest.fixture(autouse=True)
def inputs(in_own_folder, repeats, community):
    Path("a.fq").symlink_to(repeats)
    Path("copy.fq").write_bytes(repeats.read_bytes())
    Path("b.fq").write_text("".join(community.read_text().splitlines(keepends=True)[:2000]))
    spriss("count", "a.fq", "--exact", "-o", "a.dump", "--summary", "plan.json")
    spriss("count", "a.fq", "-o", "a.kff")


@pytest.mark.parametrize(("command", "right", "wrong"), OUTPUTS)
def test_compression_and_format_follow_the_name(command, right, wrong):
    spriss(*command.split(), f"x.{right}")
    for extension, program in PROGRAMS.items():
        spriss(*command.split(), f"x.{right}.{extension}")
        packed = Path(f"x.{right}.{extension}").read_bytes()
        assert packed != Path(f"x.{right}").read_bytes()
        assert run(program, "-dc", input=packed).stdout == Path(f"x.{right}").read_bytes()
    assert f"x.{wrong}" in refusal(*command.split(), f"x.{wrong}", status=2)
    assert not Path(f"x.{wrong}").exists()


@pytest.mark.parametrize("extension", PROGRAMS)
def test_a_large_or_empty_output_is_compressed_alike_on_any_threads(community, extension):
    for threads in (1, 3):
        spriss("sample", community, "-t", threads, "-o", f"{threads}.fq.{extension}")
    packed = Path(f"1.fq.{extension}").read_bytes()
    assert packed == Path(f"3.fq.{extension}").read_bytes()
    assert run(PROGRAMS[extension], "-dc", input=packed).stdout == community.read_bytes()
    spriss("sample", "/dev/null", "-o", f"empty.fq.{extension}")
    assert run(PROGRAMS[extension], "-dc", f"empty.fq.{extension}").stdout == b""


@pytest.mark.parametrize(
    "command",
    [
        "count a.fq --bounds --min-count 300 -o",
        "count a.fq --exact --histogram",
        "query a.kff --fasta b.fq -o",
        "diff a.fq b.fq -o",
        'compare a.fq "b",1.fq -o out --matrix',
    ],
)
def test_csv_is_the_same_table(command):
    Path('"b",1.fq').symlink_to("b.fq")
    spriss(*command.split(), "x.tsv")
    spriss(*command.split(), "x.csv")
    rows = [line.split("\t") for line in Path("x.tsv").read_text().splitlines()]
    assert len(rows[0]) > 1
    assert list(csv.reader(Path("x.csv").read_text().splitlines())) == rows


def test_fasta_json_and_what_cannot_be_written():
    spriss("sample", "a.fq", "-o", "x.fa")
    assert Path("x.fa").read_text() == fasta(one[1] for one in records(Path("a.fq").read_text())).replace(">c", ">r")
    assert "no qualities" in refusal("sample", "x.fa", "-o", "x.fq", status=2)
    assert "x.bam.gz" in refusal("sample", "a.fq", "-o", "x.bam.gz", status=2)
    assert "x.tsv" in refusal("count", "a.fq", "--summary", "x.tsv", status=2)
    spriss("plan", "a.fq", "-o", "x.json", "--summary", "x.json.xz")
    assert json.loads(Path("x.json").read_text())["reads"] == 3000
    assert run("xz", "-dc", "x.json.xz").stdout == Path("x.json").read_bytes()


def test_the_format_option_wins_with_a_warning():
    assert "its name says kff" in warned("count", "a.fq", "--exact", "--format", "dump", "-o", "x.kff")[1]
    assert Path("x.kff").read_bytes() == Path("a.dump").read_bytes()
    assert run(PROGRAM, "count", "a.fq", "-q", "--format", "dump", "-o", "x.tsv").stderr == b""
    assert "names a folder" in warned("compare", "a.fq", "b.fq", "-o", "distances.tsv")[1]


def test_a_file_in_an_open_folder_is_not_taken_for_the_descriptor():
    Path("reads.fa").write_text(">r\nACGT\n")
    run("bash", "-c", f"{PROGRAM} count reads.fa --exact -k 4 -o /dev/fd/3/out.dump 3<.")
    assert Path("out.dump").read_text() == "ACGT\t1\n"
