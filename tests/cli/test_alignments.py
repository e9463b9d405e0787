"""References, and SAM and BAM as output, against samtools."""

import gzip
import hashlib
import re
import socket
from pathlib import Path

import pytest
from support import (
    counts,
    dna,
    fasta,
    naive_count,
    records,
    refusal,
    reverse_complement,
    run,
    shell,
    spriss,
    unwarned,
    warned,
)

CONTIGS = [dna(400, seed) for seed in range(30)]
HEADER = "".join(f"@SQ\tSN:c{i}\tLN:400\n" for i in range(30))
DUMP = ["--exact", "--format", "dump"]


def view(path, *options):
    return run("samtools", "view", "--no-PG", *options, path).stdout.decode()


@pytest.fixture
def aligned():
    """Writes reads.sam, on both strands and with every kind of difference, and returns the reads as sequenced."""
    lines, reads = ["@HD\tVN:1.6\tSO:coordinate\n", HEADER, "@RG\tID:g\tSM:x\n"], []
    for i, contig in enumerate(CONTIGS[:-1]):
        for start in range(100):
            part = contig[start:]
            bases = "GAT" + part[:40] + "CC" + part[40:60] + "A" + part[61:70] + part[75:110]
            flag = 16 * (start % 2)
            tags = f"RG:Z:g\tMM:Z:C+m,0;\tML:B:C,{start}"
            lines.append(
                f"r{i}.{start}\t{flag}\tc{i}\t{start + 1}\t60\t3S40M2I30M5D35M\t*\t0\t0\t{bases}\t{'I' * 110}\t{tags}\n"
            )
            reads.append(reverse_complement(bases) if flag else bases)
    Path("reads.sam").write_text("".join(lines))
    Path("ref.fa").write_text(fasta(CONTIGS))
    return reads


def with_one_change(index):
    contigs = list(CONTIGS)
    contigs[index] = contigs[index][:99] + "AC"[contigs[index][99] == "A"] + contigs[index][100:]
    return fasta(contigs)


@pytest.mark.parametrize("form", ["cram,multi_seq_per_slice=1", "cram,multi_seq_per_slice=0"])
def test_a_reference_is_checked_where_it_is_used(aligned, form):
    run("samtools", "view", "-O", form, "-T", "ref.fa", "-o", "reads.cram", "reads.sam")
    Path("unused-differs.fa").write_text(with_one_change(29).lower())
    for reference in ("ref.fa", "unused-differs.fa"):
        found = unwarned("count", "reads.cram", "--reference", reference, *DUMP, "--no-canonical")
        assert found == spriss("count", "-", *DUMP, "--no-canonical", input=fasta(aligned).encode())
    assert counts(spriss("count", "reads.cram", "--reference", "ref.fa", *DUMP)) == naive_count(aligned, 31)
    wrong = [with_one_change(17), fasta([contig + "A" for contig in CONTIGS]), fasta(CONTIGS[:20])]
    for i, text in enumerate(wrong):
        Path(f"wrong{i}.fa").write_text(text)
        for threads in (1, 3):
            assert f"wrong{i}.fa" in refusal("count", "reads.cram", "--reference", f"wrong{i}.fa", "-t", threads)


def test_a_cram_with_no_checksums_is_read_with_a_warning(aligned):
    run("samtools", "view", "-O", "cram,no_ref=1", "-o", "reads.cram", "reads.sam")
    assert "M5" not in view("reads.cram", "-H")
    found, warning = warned("count", "reads.cram", "--reference", "ref.fa", *DUMP)
    assert counts(found) == naive_count(aligned, 31)
    assert "only by its lengths" in warning


def test_the_local_entries_of_ref_path_are_kept(aligned):
    run("samtools", "view", "-C", "-T", "ref.fa", "-o", "reads.cram", "reads.sam")
    Path("cache").mkdir()
    for contig in CONTIGS:
        Path("cache", hashlib.md5(contig.encode()).hexdigest()).write_text(contig)
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.setblocking(False)
        url = f"http://127.0.0.1:{server.getsockname()[1]}/%s"
        path = f"{url}:nowhere/%s:URL={url}:{url.replace(':', '::')}:{Path.cwd()}/cache/%s:{url}"
        assert counts(spriss("count", "reads.cram", *DUMP, env={"REF_PATH": path}, timeout=20)) == naive_count(
            aligned, 31
        )
        with pytest.raises(BlockingIOError):
            server.accept()


@pytest.mark.parametrize("flags", ["-eb", "-e"])
def test_bases_written_as_equal_come_from_the_reference(aligned, flags):
    shell(f"samtools calmd {flags} reads.sam ref.fa > equals")
    assert "=====" in view("equals")
    for threads in (1, 3):
        written = unwarned("sample", "equals", "--reference", "ref.fa", "-t", threads)
        assert [record[1] for record in records(written.decode())] == aligned
    assert counts(spriss("count", "equals", "--reference", "ref.fa", *DUMP)) == naive_count(aligned, 31)
    assert re.search("equals: record 1: .*--reference", refusal("count", "equals"))
    Path("longer.fa").write_text(fasta([contig + "A" for contig in CONTIGS]))
    assert "longer.fa" in refusal("count", "equals", "--reference", "longer.fa")
    assert counts(spriss("count", "-", "-k", 3, *DUMP, input=b">\nAAA=CCC\n")) == {"AAA": 1, "CCC": 1}


@pytest.mark.parametrize("source", ["sam", "bam", "cram"])
@pytest.mark.parametrize("output", ["out.sam", "out.bam", "out.sam.gz"])
def test_a_sample_of_alignments_keeps_header_and_tags(aligned, source, output):
    shell(f"samtools view --no-PG -h -O {source} -T ref.fa -o input reads.sam")
    words = ["sample", "input", "--reference", "ref.fa", "--fraction", 0.3]
    names = [record[0][1:] for record in records(spriss(*words).decode())]
    assert 0 < len(names) <= 0.3 * len(aligned)
    (warning,) = warned(*words, "-o", output)[1].splitlines()
    assert f"{len(names) - len(set(names))} of its reads repeat" in warning
    assert Path(output).read_bytes().startswith(b"@HD" if output == "out.sam" else b"\x1f\x8b")
    run("samtools", "quickcheck", output)
    lines = {line.split("\t")[0]: line for line in view("input").splitlines()}
    assert view(output).splitlines() == [lines[name] for name in names]
    assert view(output, "-H") == view("input", "-H")


def test_a_cigar_too_long_for_bam_survives():
    genome = dna(140_000, 1)
    Path("ref.fa").write_text(fasta([genome]))
    text = f"@SQ\tSN:c0\tLN:140000\nr\t0\tc0\t1\t60\t{'1M1D' * 69_999}1M\t*\t0\t0\t{'=' * 70_000}\t*\tXA:i:7\n"
    Path("long.sam").write_text(text)
    spriss("sample", "long.sam", "--reference", "ref.fa", "-o", "long.bam")
    assert view("long.bam", "-h") == text
    spriss("sample", "long.bam", "--reference", "ref.fa", "-o", "again.sam")
    assert Path("again.sam").read_text() == text
    assert counts(spriss("count", "long.bam", "--reference", "ref.fa", *DUMP)) == naive_count([genome[::2]], 31)


def test_several_inputs_share_a_header_only_if_they_can(aligned):
    text = Path("reads.sam").read_text()
    Path("lane2.sam").write_text(text.replace("ID:g", "ID:h").replace("RG:Z:g", "RG:Z:h"))
    spriss("sample", "reads.sam", "lane2.sam", "-o", "both.bam")
    assert view("both.bam") == view("reads.sam") + view("lane2.sam")
    assert view("both.bam", "-H") == f"@HD\tVN:1.6\tSO:unsorted\n{HEADER}@RG\tID:g\tSM:x\n@RG\tID:h\tSM:x\n"
    for other, said in ((text.replace("SM:x", "SM:y"), "read group"), (text.replace("LN:400", "LN:401"), "other seq")):
        Path("other.sam").write_text(other)
        assert said in refusal("sample", "reads.sam", "other.sam", "-o", "no.bam", status=2)
    assert not Path("no.bam").exists()


@pytest.mark.usefixtures("aligned")
def test_a_header_that_sam_cannot_hold_is_refused():
    bam = gzip.decompress(run("samtools", "view", "-b", "reads.sam").stdout)
    Path("twice.bam").write_bytes(run("bgzip", input=bam.replace(b"c1\0", b"c0\0", 1)).stdout)
    assert "twice.bam: its header names a sequence twice" in refusal("sample", "twice.bam", "-o", "out.sam")
