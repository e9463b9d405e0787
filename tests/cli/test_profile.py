"""profile: the spectrum, and the genome's figures from it."""

import gzip
import json
import os
import threading
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from genomes import genome_with_repeats, write_reads, write_spectrum
from noisy import mutated, noisy_reads, shuffled
from support import (
    BUILD,
    dna,
    fasta,
    kmc,
    naive_count,
    peak_megabytes,
    refusal,
    run,
    shell,
    simulate,
    spriss,
    unsanitized,
    warned,
)

FIGURES = ["genome_size", "heterozygosity", "coverage", "error_rate", "repeated_share"]


def profiled(*words, **options):
    warnings = warned("profile", *words, **options)[1]
    return json.loads(Path("summary.json").read_text()), warnings


def figures(*words, **options):
    summary = profiled(*words, **options)[0]
    return [summary[key] for key in FIGURES]


def histogram(path):
    return {
        int(count): int(kmers) for count, kmers in map(str.split, Path(path).read_text().splitlines()) if kmers != "0"
    }


@pytest.fixture(scope="module")
def diploid(tmp_path_factory):
    """A genome of a million bases with 0.8% heterozygosity, at 30 times, with 0.4% errors. It has to be sampled."""
    return simulate(tmp_path_factory.mktemp("reads") / "diploid.fq", diploid=1_000_000, reads=200_000, length=150)


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    return simulate(tmp_path_factory.mktemp("reads") / "small.fq", diploid=60_000, reads=12_000, length=150)


@pytest.mark.parametrize("k", [9, 21, 40])
def test_a_small_spectrum_is_the_naive_one(community, k):
    Path("reads.fq").write_text("".join(community.read_text().splitlines(keepends=True)[:8000]))
    expected = Counter(naive_count(Path("reads.fq").read_text().splitlines()[1::4], k).values())
    for mode in ([], ["--exact"]):
        summary = profiled("reads.fq", "-k", k, *mode, "--histogram", "h.txt")[0]
        assert (histogram("h.txt"), summary["one_in"], summary["mode"]) == (expected, 1, "exact")


def test_a_sample_gives_the_genomes_figures_within_its_errors(diploid):
    sampled, warnings = profiled(diploid, "--histogram", "sampled.txt")
    exact = profiled(diploid, "--exact")[0]
    assert (warnings, sampled["mode"], sampled["one_in"] > 1) == ("", "sampled", True)
    assert sampled["genome_size"] == pytest.approx(1e6, rel=0.02)
    assert [sampled["heterozygosity"], sampled["error_rate"]] == pytest.approx([0.008, 0.004], rel=0.15)
    assert 0.1 < sampled["repeated_share"] < 0.35
    for key in FIGURES:
        assert abs(sampled[key] - exact[key]) < 4 * sampled["standard_errors"][key] < 0.1 * exact[key]
        assert exact["standard_errors"][key] == 0
    assert f"{sampled['genome_size']:,} +/- " in spriss("profile", diploid).decode()
    assert sum(count * kmers for count, kmers in histogram("sampled.txt").items()) == pytest.approx(
        exact["kmers"], rel=0.005
    )
    assert figures("sampled.txt")[0] == pytest.approx(sampled["genome_size"], rel=0.005)


def test_neither_engine_nor_threads_nor_pipes_change_the_bytes(diploid):
    words = ["profile", "-o", "figures.txt", "--histogram", "h.txt"]

    def written():
        return [Path(name).read_bytes() for name in words[2::2]]

    spriss(*words, diploid, "-t", 1)
    expected = written()
    # No file may grow past a megabyte, so the pipes are not copied.
    limited = ["prlimit", "--fsize=1000000", BUILD / "spriss", *words]
    run(*limited, "-", "-t", 5, input=diploid.read_bytes())
    assert written() == expected
    os.mkfifo("pipe")
    threading.Thread(
        target=Path("pipe").write_bytes, args=[gzip.compress(diploid.read_bytes(), 1)], daemon=True
    ).start()
    run(*limited, "pipe")
    assert written() == expected
    run(BUILD / "spriss-stand-in", *words, diploid, "--device", "cuda", "--summary", "s.json")
    assert (written(), json.loads(Path("s.json").read_text())["device"]) == (expected, "cuda:0")


@unsanitized
def test_memory_is_a_ceiling(diploid):
    memory = refusal("profile", diploid, "--memory", "64M").split("--memory ")[1].split()[0]
    assert peak_megabytes("profile", diploid, "--memory", memory) < int(memory[:-1]) < 150
    assert peak_megabytes("profile", diploid, "--exact", "--memory", "64M") < 64


@unsanitized
@pytest.mark.parametrize("heterozygosity", [0, 0.001, 0.005, 0.01, 0.02, 0.03])
def test_the_size_of_a_simulated_genome_is_right_or_warned_of(heterozygosity):
    rng, size = np.random.default_rng(round(1000 * heterozygosity)), 500_000
    genome = genome_with_repeats(rng, size)
    for coverage in (15, 20, 30, 50, 100):
        write_reads(rng, [genome, mutated(rng, genome, heterozygosity)], coverage)
        summary, warnings = profiled("reads.fa")
        if coverage >= 30 and heterozygosity <= 0.02:
            assert warnings == ""
            assert summary["heterozygosity"] == pytest.approx(heterozygosity, rel=0.15, abs=2e-4)
        assert warnings or summary["genome_size"] == pytest.approx(size, rel=0.02)


def test_the_haploid_model_has_no_heterozygosity():
    rng = np.random.default_rng(1)
    genome = genome_with_repeats(rng, 200_000)
    write_reads(rng, [genome], 40)
    summary, warnings = profiled("reads.fa", "--ploidy", 1)
    assert (summary["heterozygosity"], warnings) == (None, "")
    assert summary["genome_size"] == pytest.approx(200_000, rel=0.02)
    assert summary["coverage"] == pytest.approx(40 * 0.8 * 0.996**21, rel=0.02)
    write_reads(rng, [genome, mutated(rng, genome, 0.01)], 40)
    assert "leave out --ploidy 1" in profiled("reads.fa", "--ploidy", 1)[1]


@pytest.mark.parametrize(("coverage", "overdispersion"), [(12, 0.2), (40, 1.5), (300, 5), (5000, 100)])
def test_a_spectrum_of_the_model_gives_its_parameters_back(coverage, overdispersion):
    same = 0.99**21
    path = write_spectrum({1: 2e6 * (1 - same), 2: 1e6 * same, 20: 20_000}, coverage, overdispersion)
    summary, warnings = profiled(path)
    assert [summary[key] for key in FIGURES[:3]] == pytest.approx([1.2e6, 0.01, coverage], rel=0.015)
    assert (summary["repeated_share"], warnings) == (pytest.approx(1 / 6, abs=0.01), "")


@pytest.mark.parametrize(
    ("peaks", "said"),
    [
        ({1: 1.1e6, 2: 4.5e5}, "A homozygous genome of twice this size"),
        ({2: 8.5e5, 4: 1.5e5}, "a genome of half this size"),
        ({1: 3e5, 2: 2e5, 3: 8e5}, "looks polyploid"),
        ({1: 1e6, 2: 6e5, 3: 4e5}, "looks polyploid"),
        ({1: 3e5, 2: 1e5, 3: 2e5, 4: 7e5}, "looks polyploid"),
        ({1: 2e5, 2: 9e5, 4: 5e5}, "looks polyploid"),
    ],
)
def test_peaks_that_can_be_read_in_another_way_are_warned_of(peaks, said):
    assert said in profiled(write_spectrum(peaks, 25))[1]


def test_what_is_not_one_genome_gets_no_size(large, real):
    rng = np.random.default_rng(1)
    genome = dna(300_000, 1)
    write_reads(rng, [genome], 3, "shallow.fa")
    plasmid = noisy_reads(rng, dna(2000, 2), 100, True)
    Path("skim.fa").write_bytes(shuffled(rng, [noisy_reads(rng, genome, 2, True), plasmid]))
    Path("assembly.fa").write_text(fasta([genome]))
    Path("empty.fq").touch()
    for path in [large, real / "SRR059298_subset.fastq.gz", "shallow.fa", "skim.fa", "assembly.fa", "empty.fq"]:
        summary, warnings = profiled(path, "--histogram", "h.txt", "--report", "r.html")
        assert [summary[key] for key in FIGURES] == [None] * 5, path
        assert f"no genome size can be given, since {summary['why_no_model']}." in warnings


def test_an_organelle_beside_a_shallow_genome_is_warned_of():
    rng = np.random.default_rng(1)
    parts = [noisy_reads(rng, dna(1_000_000, 1), 1, True, 0.002), noisy_reads(rng, dna(16_000, 2), 120, True, 0.002)]
    Path("reads.fa").write_bytes(shuffled(rng, parts))
    assert "or a larger one at a low coverage" in profiled("reads.fa")[1]


def test_a_whole_histogram_is_not_taken_for_a_capped_one(diploid):
    rng = np.random.default_rng(1)
    write_reads(rng, [dna(20_000, 1)], 30)
    for reads in ("reads.fa", diploid):
        spriss("profile", reads, "--histogram", "h.txt")
        assert profiled("h.txt")[1] == ""
        rows = "".join(f"{count},{kmers}\n" for count, kmers in histogram("h.txt").items())
        assert profiled("-", input=f"Count,K-mers\n{rows}".encode())[1] == ""


def test_saved_results_and_other_counters_histograms_give_the_same_figures(small):
    expected = pytest.approx(figures(small, "--histogram", "ours.csv"), rel=1e-9)
    spriss("count", small, "-k", 21, "--exact", "-o", "all.kff")
    kmc(small, 21)
    run("kmc_tools", "-hp", "transform", "db", "histogram", "kmc.txt", "-cx100000")
    shell(f"jellyfish count -m 21 -s 1M -C -o j.jf {small}; jellyfish histo -h 100000 j.jf | gzip >jellyfish.gz")
    for path in ("ours.csv", "all.kff", "db", "kmc.txt", "jellyfish.gz"):
        assert figures(path) == expected
    for path in ("kmc.txt", "all.kff"):
        assert figures("-", input=Path(path).read_bytes()) == expected
    rows = histogram("kmc.txt").items()
    for header, row in [
        ("count,kmers\r\n", "{0},{1}\r\n"),
        ("kmers;note;count\n", "{1};x;{0}\n"),
        ("# Title:21-mer spectra\n###\n", "{0} {1}\n"),
        ("#Depth\tRaw_Count\tUnique_Kmers\n", "{0}\t{2}\t{1}\n"),
        ("k\tf\tn\n", "21\t{0}\t{1}\n"),
        ('"V1" "V2"\n', '"{0}" {0} {1}\n'),
    ]:
        Path("text").write_text(header + "".join(row.format(count, kmers, count * kmers) for count, kmers in rows))
        assert figures("text") == expected


def test_what_a_count_left_out_is_allowed_for_or_warned_of(small):
    whole = figures(small)
    spriss("count", small, "-k", 21, "--exact", "--min-count", 2, "-o", "solid.kff")
    assert figures("solid.kff") == pytest.approx(whole, rel=1e-3)
    kmc(small, 21, "-ci2")
    run("kmc_tools", "-hp", "transform", "db", "histogram", "kmc.txt", "-cx100000")
    for path in ("db", "kmc.txt"):
        found = figures(path)
        assert (found[:3], found[3]) == (pytest.approx(whole[:3], rel=1e-3), None)
    kmc(small, 21, "-cs255")
    spriss("count", small, "-k", 21, "--exact", "--no-rows", "--histogram", "pooled.txt", "--histogram-max", 255)
    for path in ("db", "pooled.txt"):
        assert "the counts stop at 255, which hides repeats" in profiled(path)[1]
    spriss("count", small, "-k", 21, "--exact", "--no-rows", "--histogram", "low.txt", "--histogram-max", 22)
    assert "the counts stop before the spectrum's peak has ended" in profiled("low.txt")[0]["why_no_model"]


def test_input_with_no_spectrum_is_refused(small):
    for words, status, cause in [
        (["--min-count", 200], 1, "it has no spectrum"),
        (["--exact", "--top", 5], 1, "it has no spectrum"),
        (["--exact", "--no-canonical"], 2, "strandedness"),
    ]:
        spriss("count", small, *words, "-o", "saved.kff")
        assert cause in refusal("profile", "saved.kff", status=status)
    for text, cause in [
        ("1 50\n2 7\n2 9\n", "h.txt: line 3: the count 2 has a row already"),
        ("1 50\n2 7.5\n", "h.txt: line 2: cell 2 is not a whole number"),
        ("1 50\n2\n", "h.txt: line 2: it does not have 2 cells"),
        ("one 50\n2 7\n", "h.txt: line 1: cell 1 is not a whole number"),
        ("1 50 3\n", "a histogram has two columns"),
    ]:
        Path("h.txt").write_text(text)
        assert cause in refusal("profile", "h.txt")
    assert "1 or 2" in refusal("profile", small, "--ploidy", 4, status=2)
    assert "need --assembly" in refusal("profile", small, "--unsupported", "x.bed", status=2)
