import json
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from noisy import mutated, noisy_reads, shuffled
from support import (
    BUILD,
    counts,
    dna,
    fasta,
    kmc,
    kmers,
    peak_megabytes,
    phix,
    refusal,
    reverse_complement,
    run,
    spriss,
    summary_of,
    unsanitized,
    unwarned,
    warned,
)

TRUSEQ = "AGATCGGAAGAGCACACGTCTGAACTCCAGTCAC"


def contigs_of(text):
    lines = text.decode().splitlines()
    return [
        {"sequence": sequence, **dict(word.split("=") for word in title.split()[1:])}
        for title, sequence in zip(lines[::2], lines[1::2], strict=True)
    ]


def assembled(reads, *words):
    Path("reads.fa").write_text(fasta(reads))
    return contigs_of(spriss("assemble", "reads.fa", "--exact", *words))


def is_unit(contig, unit):
    sequence = contig["sequence"]
    return (
        contig["circular"] == "yes"
        and len(sequence) == len(unit)
        and (sequence in unit * 2 or sequence in reverse_complement(unit) * 2)
    )


def kmers_in(contig, k):
    sequence = contig["sequence"]
    return kmers((sequence * (k + 1))[: len(sequence) + k - 1] if contig["circular"] == "yes" else sequence, k)


@pytest.mark.parametrize("seed", [1, *(pytest.param(seed, marks=unsanitized) for seed in range(2, 7))])
def test_planted_sequences_come_back_from_a_sample(seed):
    rng = np.random.default_rng(seed)
    circle, satellite, linear = (dna(length, f"{seed} {length}") for length in (16500, 171, 6000))
    repeat = ["AATGG", "AACCT", "ACGGT"][seed % 3]
    # The arrays are long, so their k-mers are far deeper still, and many of their errors pass the threshold.
    parts = [
        noisy_reads(rng, dna(3_000_000, seed), 5, False),
        noisy_reads(rng, circle, 600 * (1 + seed % 3), True),
        noisy_reads(rng, satellite * 100, 300 * seed, True),
        noisy_reads(rng, repeat * 400, 500 * seed, True),
        noisy_reads(rng, linear, 500, False),
    ]
    Path("reads.fa").write_bytes(shuffled(rng, parts))
    summary = summary_of("assemble", "reads.fa", "--min-count", 150, "--seed", seed, "-o", "contigs.fa")
    contigs = contigs_of(Path("contigs.fa").read_bytes())
    assert summary["mode"] == "sampled"
    assert summary["passed_over"] > 0
    assert len(contigs) <= 12
    for unit in (circle, satellite, repeat):
        assert sum(is_unit(contig, unit) for contig in contigs) == 1
    both = linear + " " + reverse_complement(linear)
    assert max(len(contig["sequence"]) for contig in contigs if contig["sequence"] in both) >= 0.95 * len(linear)


def is_whole(contig, sequence):
    """Few reads cover the very ends of a line, so a threshold trims them."""
    found = contig["sequence"]
    return len(found) >= len(sequence) - 100 and (found in sequence or found in reverse_complement(sequence))


@pytest.mark.parametrize("depth", [300, *(pytest.param(depth, marks=unsanitized) for depth in (1000, 5000))])
@pytest.mark.parametrize("background", [0, 5])
def test_with_no_threshold_four_planted_sequences_are_four_contigs(depth, background):
    rng = np.random.default_rng(depth)
    planted = [dna(length, length) for length in (1500, 3000, 5000, 8000)]
    parts = [noisy_reads(rng, one, depth * (2 + i) // 2, False) for i, one in enumerate(planted)]
    Path("reads.fa").write_bytes(shuffled(rng, [*parts, noisy_reads(rng, dna(500_000, 0), background, False)]))
    contigs = contigs_of(unwarned("assemble", "reads.fa"))
    assert [sum(is_whole(contig, one) for contig in contigs) for one in planted] == [1] * 4
    assert len(contigs) <= 6
    summary = json.loads(Path("summary.json").read_text())
    assert f"a count of {summary['min_count']} was chosen: " in summary["notes"][-1]


@pytest.mark.parametrize(
    ("depths", "said"),
    [([1500, 80, 25], "Less abundant sequences make a peak below it"), ([3] * 10, "no sequence is abundant")],
)
def test_a_doubtful_choice_of_threshold_is_warned_of(depths, said):
    rng = np.random.default_rng(1)
    parts = [noisy_reads(rng, dna(3000, seed), depth, False) for seed, depth in enumerate(depths)]
    Path("reads.fa").write_bytes(shuffled(rng, parts))
    assert said in warned("assemble", "reads.fa")[1]


def test_a_shallow_genome_is_assembled_from_its_valley():
    rng = np.random.default_rng(1)
    Path("reads.fa").write_bytes(shuffled(rng, [noisy_reads(rng, dna(100_000, 1), 10, False)]))
    assert sum(len(contig["sequence"]) for contig in contigs_of(unwarned("assemble", "reads.fa"))) > 90_000


def test_a_threshold_that_lets_errors_in_is_warned_of_and_their_contigs_are_counted():
    rng = np.random.default_rng(1)
    line = dna(3000, 1)
    Path("reads.fa").write_bytes(shuffled(rng, [noisy_reads(rng, line, 2000, False)]))
    words = ["assemble", "reads.fa", "--exact", "--min-count", 3]
    output, warnings = warned(*words)
    assert "a count of 3, lets sequencing errors in" in warnings
    kept, dropped = contigs_of(output), json.loads(Path("summary.json").read_text())["dropped_contigs"]
    assert is_whole(kept[0], line)
    assert len(kept) <= 3
    assert f"errors made: {dropped:,}\n" in run(BUILD / "spriss", *words).stderr.decode()
    assert len(contigs_of(spriss(*words, "--keep-errors"))) == len(kept) + dropped > 1000


@pytest.mark.parametrize("share", [0.1, 0.3])
def test_a_variant_in_a_minority_of_deep_reads_is_kept(share):
    rng = np.random.default_rng(2)
    line = dna(3000, 1)
    variant = line[:1500] + mutated(rng, line[1500], 1) + line[1501:]
    parts = [noisy_reads(rng, one, round(2000 * part), False) for one, part in [(line, 1 - share), (variant, share)]]
    Path("reads.fa").write_bytes(shuffled(rng, parts))
    first, second = contigs_of(spriss("assemble", "reads.fa"))
    assert is_whole(first, line)
    assert variant[1470:1531] in (second["sequence"], reverse_complement(second["sequence"]))


def test_a_contig_is_named_only_after_what_explains_a_fair_part_of_it(real):
    genome = phix(real)
    contigs = assembled([genome + genome[:30], dna(1000, 1) + TRUSEQ + dna(1000, 2)])
    assert [(len(contig["sequence"]), contig["known"]) for contig in contigs] == [(5386, "PhiX"), (2034, "none")]
    assert [contig["known"] for contig in assembled([genome[2000:2300]])] == ["PhiX"]


@unsanitized
def test_known_genomes_need_not_fit_in_memory():
    genomes = [dna(5_000_000, seed) for seed in range(4)]
    Path("genomes.fa").write_text(fasta(genomes))
    Path("reads.fa").write_text(fasta([genomes[3][4_000_000:4_002_000], reverse_complement(genomes[1][65_000:66_000])]))
    assert peak_megabytes("assemble", "reads.fa", "--known", "genomes.fa", "--memory", "64M", "-o", "out.fa") < 64
    assert [contig["known"] for contig in contigs_of(Path("out.fa").read_bytes())] == ["c3", "c1"]


@pytest.mark.parametrize("k", [20, 31, 32, 65, 200])
def test_a_tandem_repeat_is_one_unit_however_short(k):
    half = dna(150, "half")
    units = ["A", "AT", "CG", "AC", "ACGT", "AATT", "AAGCTT", "AATGG", dna(171, 1), half + reverse_complement(half)]
    reads = [(unit * 1000)[:1000] for unit in units]
    contigs = assembled(reads, "-k", k)
    assert [sum(is_unit(contig, unit) for contig in contigs) for unit in units] == [1] * len(contigs)
    assert sum(float(contig["share"]) for contig in contigs) == pytest.approx(1, abs=1e-3)
    stranded = assembled(reads, "-k", k, "--no-canonical")
    assert sorted(contig["sequence"] for contig in stranded) == sorted(
        min(unit[i:] + unit[:i] for i in range(len(unit))) for unit in units
    )


def test_without_strands_a_line_keeps_its_direction():
    lines = [dna(200, seed) for seed in range(8)]
    assert {contig["sequence"] for contig in assembled(lines, "--no-canonical")} == set(lines)
    assert {contig["sequence"] for contig in assembled(lines)} == {min(one, reverse_complement(one)) for one in lines}


@pytest.mark.parametrize("k", [5, 10, 31])
def test_each_kmer_is_used_once_and_titles_are_true(community, k):
    words = [community, "--exact", "-k", k, "--min-count", 2]
    truth = counts(spriss("count", *words, "--format", "dump"))
    summary = summary_of("assemble", *words, "-o", "contigs.fa")
    contigs = contigs_of(Path("contigs.fa").read_bytes())
    used = Counter()
    for contig in contigs:
        own = kmers_in(contig, k)
        used.update(own if contig["circular"] == "no" else set(own))
        assert int(contig["length"]) == len(contig["sequence"])
        assert float(contig["count"]) == pytest.approx(sum(truth[kmer] for kmer in own) / len(own), abs=0.051)
        assert float(contig["share"]) == pytest.approx(sum(map(truth.get, set(own))) / summary["kmers"], rel=1e-3)
    assert set(used.values()) == {1}
    unused = sum(count for kmer, count in truth.items() if kmer not in used)
    assert summary["passed_over"] == pytest.approx(unused / summary["kmers"])
    shares = [float(contig["share"]) for contig in contigs]
    assert shares == sorted(shares, reverse=True)


def test_weak_errors_of_each_kind_go_and_a_strong_variant_stays():
    line = min(dna(900, 1), reverse_complement(dna(900, 1)))
    other = {"A": "C", "C": "G", "G": "T", "T": "A"}
    errors = [line[:200] + other[line[200]] + line[201:], line[:400] + line[401:], line[:600] + "T" + line[600:]]
    tip = line[:500] + other[line[500]] + line[501:510]
    assert [contig["sequence"] for contig in assembled([line] * 20 + [*errors, tip])] == [line]
    variants = assembled([line] * 20 + errors[:1] * 15)
    assert [variants[0]["sequence"], len(variants[1]["sequence"])] == [line, 61]


def test_a_repeat_joins_nothing_that_is_apart_and_closes_no_circle():
    repeat = dna(300, "repeat")
    genome = dna(500, 1) + repeat + dna(500, 2) + repeat + dna(500, 3)
    contigs = assembled([genome])
    assert len(contigs) == 4
    for contig in contigs:
        assert contig["circular"] == "no"
        assert contig["sequence"] in genome or contig["sequence"] in reverse_complement(genome)


def test_known_sequences_are_named_on_their_own_strand():
    pacbio = "ATCTCTCTCAACAACAACAACGGAGGAGGAGGAAAAGAGAGAGAT"
    named = {
        dna(20, 1) + TRUSEQ + "A" * 25: "TruSeq_adapter",
        "CTGTCTCTTATACACATCT" + dna(30, 2): "Nextera_adapter",
        dna(9, 3) + "TGGAATTCTCGGGTGCCAAGG" + dna(9, 4): "Illumina_small_RNA_adapter",
        pacbio: "PacBio_adapter",
        "AATGTACTTCGTTCAGTTACGTATTGCT" + dna(9, 5): "Nanopore_adapter",
        dna(400, "plasmid"): "pX",
    }
    repeats = {"A": "poly-A", "G": "poly-G_artefact_of_two-colour_chemistry", "AGGGTT": "telomere_TTAGGG"}
    Path("known.fa").write_text(f">pX my plasmid\n{dna(2000, 'plasmid').lower()}\n>unmet\n{dna(100, 7)}\n")
    reads = [*named, *(unit * 80 for unit in repeats), dna(300, 8) + "A" * 22 + dna(300, 9)]
    contigs = assembled(map(reverse_complement, reads), "--known", "known.fa")
    assert {one["sequence"]: one["known"] for one in contigs if one["known"] != "none"} == named | repeats
    assert [len(one["sequence"]) for one in contigs if one["known"] == "none"] == [622]


@pytest.mark.parametrize("mate", [1, 2])
def test_the_adapter_of_real_reads_is_named(real, mate):
    done = run(BUILD / "spriss", "assemble", real / f"multiplex_bad_contam_{mate}.fq.gz", "--min-count", 220)
    assert "TruSeq_adapter" in [contig["known"] for contig in contigs_of(done.stdout)[:10]]
    assert b"TruSeq_adapter" in done.stderr


def test_every_way_to_the_same_kmers_gives_the_same_contigs(community):
    words = [community, "--min-count", 200]
    expected = unwarned("assemble", *words)
    spriss("count", *words, "-o", "saved.kff")
    assert unwarned("assemble", "saved.kff") == expected != b""
    assert spriss("assemble", "-", *words[1:], "-t", 1, "--memory", "64M", input=community.read_bytes()) == expected
    assert run(BUILD / "spriss-stand-in", "assemble", *words, "--device", "cuda").stdout == expected
    exact = spriss("assemble", *words, "--exact", "--max-count", 500)
    kmc(community, 31, "-okff")
    assert unwarned("assemble", "db.kff", *words[1:], "--max-count", 500) == exact
    kmc(community, 31, "-okff", "-ci200")
    assert "shares are of those that it holds" in warned("assemble", "db.kff")[1]
    for more, said in [(["-k", 21], "k = 31"), (["--min-count", 5], "a count of 200"), (["--verify"], "the reads")]:
        assert said in refusal("assemble", "saved.kff", *more, status=2)
    assert ".fasta" in refusal("assemble", "saved.kff", "-o", "contigs.tsv", status=2)
    assert "absent.fa" in refusal("assemble", "saved.kff", "--known", "absent.fa")
    assert spriss("assemble", "saved.kff", "--min-count", 10**6, "--report", "empty.html") == b""


@unsanitized
def test_memory_is_a_ceiling(large):
    words = ["assemble", large, "--exact", "--memory", "64M", "--summary", "summary.json"]
    assert peak_megabytes(*words, "--top", 200000, "--min-count", 5, "-o", "contigs.fa", "--report", "page.html") < 64
    assert json.loads(Path("summary.json").read_text())["reported"] == 200000
    assert "needs --memory" in refusal(*words, "--min-count", 2)
