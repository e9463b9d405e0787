"""profile --assembly: QV, completeness, and the places that the reads do not support."""

import json
import math
from collections import Counter
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from genomes import genome_with_repeats, write_reads
from noisy import mutated
from support import (
    BUILD,
    dna,
    fasta,
    kmers,
    naive_count,
    peak_megabytes,
    refusal,
    reverse_complement,
    run,
    spriss,
    summary_of,
    unsanitized,
    unwarned,
    warned,
)

JUDGE = ["--assembly", "assembly.fa", "--contig-qv", "qv.tsv", "--unsupported", "places.bed"]


def qv(unsupported, positions, k):
    return -10 * math.log10(1 - (1 - unsupported / positions) ** (1 / k)) if unsupported else math.inf


def naive_places(name, contig, counts, k):
    places = []
    for start in range(len(contig) - k + 1):
        if any(kmer not in counts for kmer in kmers(contig[start : start + k].upper(), k)):
            if not places or start > places[-1][2]:
                places.append([name, start, 0, 0])
            places[-1][2:] = [start + k, places[-1][3] + 1]
    return places


def written():
    return [Path(name).read_bytes() for name in JUDGE[3::2]]


@pytest.mark.parametrize("k", [21, 40])
def test_the_figures_and_places_equal_naive_code(k):
    rng, genome = np.random.default_rng(1), dna(20_000, 1)
    write_reads(rng, [genome], 40)
    contigs = [
        mutated(rng, genome[:8000], 0.005),
        genome[9000:9500].lower() + "NNNN" + reverse_complement(genome[10_000:12_000]) + "-" + genome[12_000:13_000],
        "ACGT",
        # It is read in several pieces, and repeats a wrong k-mer.
        mutated(rng, genome[14_000:16_000], 0.002) * 80,
        dna(100, "foreign"),
    ]
    Path("assembly.fa").write_text(fasta(contigs).replace(">c4", ">c4 circular=yes"))
    summary = summary_of("profile", "reads.fa", "-k", k, "--ploidy", 1, *JUDGE)
    counts = naive_count(Path("reads.fa").read_text().split()[1::2], k)
    own = [kmers(contig.upper(), k) for contig in contigs]
    absent = [sum(kmer not in counts for kmer in one) for one in own]
    table = pd.read_csv("qv.tsv", sep="\t")
    assert [list(table[column]) for column in ("length", "kmers", "unsupported")] == [
        list(map(len, contigs)),
        list(map(len, own)),
        absent,
    ]
    expected = [qv(wrong, len(one), k) if one else math.nan for wrong, one in zip(absent, own, strict=True)]
    assert list(table.qv) == pytest.approx(expected, abs=1e-4, nan_ok=True)
    assert summary["qv"] == pytest.approx(qv(sum(absent), sum(map(len, own)), k))
    places = [place for i, contig in enumerate(contigs) for place in naive_places(f"c{i}", contig, counts, k)]
    assert pd.read_csv("places.bed", sep="\t", header=None).to_numpy().tolist() == places


@unsanitized
def test_an_assembly_with_known_flaws_gets_their_qv_and_completeness():
    rng = np.random.default_rng(2)
    genome = genome_with_repeats(rng, 120_000)
    write_reads(rng, [genome], 30)
    contig = mutated(rng, genome[24_000:], 0.001)
    Path("assembly.fa").write_text(fasta([contig]))
    unwarned("profile", "reads.fa", *JUDGE)
    summary = json.loads(Path("summary.json").read_text())
    assert summary["qv"] == pytest.approx(30, abs=0.3)
    counts = naive_count(Path("reads.fa").read_text().split()[1::2], 21)
    spectrum = Counter(counts.values())
    valley = next(low for low, high in pairwise(range(1, 30)) if spectrum[high] > spectrum[low])
    solid = {kmer for kmer, count in counts.items() if count > valley}
    assert summary["completeness"] == pytest.approx(len(solid & set(kmers(contig, 21))) / len(solid))
    assert 0.7 < summary["completeness"] < 0.85


def test_every_way_to_the_same_kmers_gives_the_same_bytes():
    rng, genome = np.random.default_rng(3), dna(20_000, 1)
    write_reads(rng, [genome], 30)
    Path("assembly.fa").write_text(fasta([mutated(rng, genome, 0.002)]))
    expected = [spriss("profile", "reads.fa", *JUDGE), written()]
    spriss("count", "reads.fa", "-k", 21, "--exact", "-o", "all.kff")
    assert [spriss("profile", "all.kff", *JUDGE, "-t", 1), written()] == expected
    assert [spriss("profile", "-", *JUDGE, input=Path("reads.fa").read_bytes()), written()] == expected
    piped = ["--assembly", "-", *JUDGE[2:]]
    assert [spriss("profile", "reads.fa", *piped, input=Path("assembly.fa").read_bytes()), written()] == expected
    on_gpu = run(BUILD / "spriss-stand-in", "profile", "reads.fa", *JUDGE, "--device", "cuda")
    assert [on_gpu.stdout, written()] == expected


@unsanitized
def test_an_assembly_of_something_else_is_judged_within_memory():
    rng, genome = np.random.default_rng(4), dna(300_000, 1)
    write_reads(rng, [genome], 30)
    Path("assembly.fa").write_text(fasta([dna(3_000_000, 2), mutated(rng, genome, 0.01)]))
    assert "most of its k-mers are in no read" in warned("profile", "reads.fa", *JUDGE)[1]
    expected = written()
    assert expected[1].startswith(b"c0\t0\t3000000\t")
    assert peak_megabytes("profile", "reads.fa", *JUDGE, "--memory", "64M") < 64
    assert written() == expected


def test_what_cannot_be_judged_is_said():
    genome = dna(5000, 1)
    Path("reads.fa").write_text(fasta([genome]))
    Path("assembly.fa").write_text(fasta([genome]))
    output, warnings = warned("profile", "reads.fa", *JUDGE)
    assert ("QV              inf," in output.decode(), "completeness cannot be estimated" in warnings) == (True, True)
    assert written() == [b"contig\tlength\tkmers\tunsupported\tqv\nc0\t5000\t4980\t0\tInf\n", b""]
    spriss("count", "reads.fa", "reads.fa", "--exact", "--min-count", 2, "-o", "solid.kff", "--histogram", "h.txt")
    assert "would pass for errors of the assembly" in refusal("profile", "solid.kff", *JUDGE)
    assert "h.txt: it is a histogram" in refusal("profile", "h.txt", *JUDGE, status=2)
    assert "assembly.fa" in refusal("profile", "reads.fa", *JUDGE[:2], "--histogram", "assembly.fa", status=2)
    Path("assembly.fa").write_text(f">c one\n{genome}\n>c two\n{genome}\n")
    assert "the same name, such as 'c'" in warned("profile", "reads.fa", *JUDGE)[1]
    for text, cause in [("", "no sequence"), (">short\nACGT\n", "no 21-mer")]:
        Path("assembly.fa").write_text(text)
        assert f"assembly.fa: it holds {cause}" in refusal("profile", "reads.fa", *JUDGE)
