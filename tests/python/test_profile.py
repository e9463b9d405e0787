from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import support
from genomes import write_reads
from noisy import mutated

import spriss


def test_a_profile_gives_the_programs_figures_and_files():
    rng, genome = np.random.default_rng(1), support.dna(50_000, 1)
    write_reads(rng, [genome, mutated(rng, genome, 0.01)], 40)
    Path("assembly.fa").write_text(support.fasta([mutated(rng, genome[:30_000], 0.001), genome[30_000:]]))
    files = {"--histogram": "h.tsv", "--contig-qv": "qv.csv", "--unsupported": "u.bed", "--report": "page.html"}
    words = [word for pair in files.items() for word in pair]
    summary = support.summary_of("profile", "reads.fa", "--assembly", "assembly.fa", *words)
    for source in (spriss.count("reads.fa", k=21, mode="exact"), "reads.fa"):
        profile = spriss.profile(source, assembly="assembly.fa")
        for key in ("genome_size", "heterozygosity", "coverage", "error_rate", "repeated_share", "qv", "completeness"):
            assert getattr(profile, key) == summary[key]
    rows = np.loadtxt("h.tsv", np.int64)
    assert np.array_equal(profile.spectrum, rows[rows[:, 1] > 0])
    assert profile.model(rows[10:100, 0]).sum() == pytest.approx(rows[10:100, 1].sum(), rel=0.02)
    pd.testing.assert_frame_equal(profile.contigs(), pd.read_csv("qv.csv"), atol=1e-4)
    saves = [profile.save_histogram, profile.save_contig_qv, profile.save_unsupported, profile.save_report]
    for name, save in zip(files.values(), saves, strict=True):
        save(f"python_{name}")
        assert Path(f"python_{name}").read_bytes() == Path(name).read_bytes()


def test_a_profile_with_no_peak_has_no_figures():
    Path("reads.fa").write_text(support.fasta([support.dna(1000, 1)]))
    with pytest.warns(spriss.SprissWarning, match="no peak"):
        profile = spriss.profile("reads.fa", ploidy=1)
    assert (profile.genome_size, profile.qv, profile.spectrum.tolist()) == (None, None, [[1, 980]])
    for call in (lambda: profile.model([1]), profile.contigs, lambda: spriss.profile("reads.fa", ploidy=3)):
        with pytest.raises(spriss.UsageError):
            call()
