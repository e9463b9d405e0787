"""What cannot spill is within --memory, or is refused with a limit that is enough and not much more."""

import re
from pathlib import Path

import pytest
from support import (
    counts,
    dna,
    fasta,
    fastq,
    naive_count,
    peak_megabytes,
    refusal,
    run,
    spriss,
    unsanitized,
    unwarned,
)

READS = [dna(80, i) for i in range(20)]


def check_named_memory(*words, refusal_is_small=True):
    """Returns the megabytes that a refusal at 64M names."""
    said = refusal(*words, "--memory", "64M")
    number, unit = re.search(r"needs --memory (\d+)([MG]) or more", said).groups()
    named = int(number) * (1024 if unit == "G" else 1)
    if refusal_is_small:
        assert peak_megabytes(*words, "--memory", "64M", status=1) <= 64
    assert peak_megabytes(*words, "--memory", f"{named}M") <= named
    assert "needs --memory" in refusal(*words, "--memory", f"{max(64, int(named / 1.5))}M")
    return named


def aligned_to(contigs, form):
    header = "".join(f"@SQ\tSN:contig_{i}\tLN:1000\n" for i in range(contigs))
    Path("text.sam").write_text(f"{header}r\t4\t*\t0\t0\t*\t*\t0\t0\t{READS[0]}\t*\n")
    run("samtools", "view", "-h", "-O", "cram,no_ref" if form == "cram" else form, "-o", f"a.{form}", "text.sam")
    return f"a.{form}"


@unsanitized
@pytest.mark.parametrize("form", ["sam", "bam", "cram"])
def test_a_header_of_many_contigs(form):
    Path("set.fa").write_text(fasta(READS))
    reads = aligned_to(250_000, form)
    check_named_memory("filter", "set.fa", reads, "-o", "out.sam", refusal_is_small=form != "cram")
    if form == "bam":
        assert peak_megabytes("count", reads, "--memory", "64M") <= 64
    else:
        check_named_memory("count", reads, reads, refusal_is_small=form != "cram")
    # The human reference has 3,366.
    unwarned("filter", "set.fa", aligned_to(3400, form), "-o", "out.sam", "--memory", "64M")


@unsanitized
def test_a_folder_of_very_many_files():
    folder = Path("a" * 200)
    folder.mkdir()
    for i in range(20_000):
        (folder / f"{i}.fq").write_text(fastq(READS[:1]))
    assert check_named_memory("count", folder) < 128
    unwarned("count", f"{folder}/1???.fq", "--memory", "64M")


@pytest.mark.parametrize("tool", [["xz", "--lzma2=dict=24M,mf=hc3"], ["zstd", "--long=25"]])
@pytest.mark.parametrize(
    ("files", "words"),
    [(1, "--memory 2G -t 64"), (40, "--memory 2G -t 64"), (2, "--paired --memory 1G -t 16")],
)
def test_many_threads_leave_room_for_a_window(tool, files, words):
    names = [f"{i}.fq.z" for i in range(files)]
    packed = run(*tool, input=fastq(READS).encode()).stdout
    for name in names:
        Path(name).write_bytes(packed)
    dump = unwarned("count", "--exact", "--format", "dump", *names, *words.split())
    assert counts(dump) == naive_count(READS * files, 31)


@unsanitized
@pytest.mark.parametrize("saved", [False, True])
def test_filter_names_what_its_kmers_need(saved):
    Path("set").write_text(fasta([dna(3_000_000 if not saved else 1_000_000, 0)]))
    if saved:
        Path("set").write_bytes(spriss("count", "--exact", "set", "--format", "kff"))
    Path("reads.fq").write_text(fastq(READS))
    check_named_memory("filter", "set", "reads.fq")


@unsanitized
@pytest.mark.parametrize("length", [31, 40, 700_030])
def test_assemble_names_what_its_contigs_need_too(length):
    text = dna(700_000 // (length - 30) * length, 0) if length > 31 else dna(400_000 * 31, 0)
    Path("reads.fa").write_text(fasta(text[i : i + length] for i in range(0, len(text), length)))
    check_named_memory("assemble", "reads.fa", "--exact", "-o", "contigs.fa")
