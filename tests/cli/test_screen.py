import gzip
import io
import json
import math
import statistics
from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from noisy import mutated, noisy_reads, shuffled
from support import (
    BUILD,
    dna,
    fasta,
    fastq,
    kmers,
    naive_count,
    peak_megabytes,
    phix,
    refusal,
    reverse_complement,
    run,
    simulate,
    spriss,
    summary_of,
    unsanitized,
    unwarned,
    warned,
)


def frame(tsv):
    return pd.read_csv(io.BytesIO(tsv), sep="\t", index_col="reference")


def screened(references, *words):
    Path("refs.fa").write_text(fasta(references))
    return frame(unwarned("screen", "--references", "refs.fa", *words))


def reads_of(path):
    return gzip.decompress(path.read_bytes()).decode().splitlines()[1::4]


def naive_rows(references, counts, k):
    """Each reference is a list of sequences."""
    sets = [{kmer for sequence in one for kmer in kmers(sequence, k)} for one in references]
    holders, positions = Counter(kmer for one in sets for kmer in one), sum(counts.values())
    for one in sets:
        own = [counts[kmer] for kmer in one if holders[kmer] == 1]
        found = [counts[kmer] for kmer in one if counts[kmer] > 0]
        yield {
            "breadth": len(found) / len(one),
            "depth": statistics.median(found or [0]),
            "share": sum(found) / positions,
            "kmers": len(one),
            "own_kmers": len(own),
            "own_breadth": np.count_nonzero(own) / len(own) if own else math.nan,
            "own_share": sum(own) / positions,
        }


def check_columns(found, references, counts, k):
    expected = pd.DataFrame(naive_rows(references, counts, k))
    np.testing.assert_allclose(found[list(expected)], expected, rtol=1e-8)
    deep = found[found.depth > 3]
    assert len(deep) > 0
    np.testing.assert_allclose(deep.identity, deep.breadth ** (1 / k), rtol=1e-8)


@pytest.fixture
def mixture():
    """References that share stretches on either strand, repeat themselves, or are absent, and the reads."""
    rng = np.random.default_rng(1)
    first, second = dna(6000, 1), dna(4000, 2)
    references = [
        first,
        second[:2000] + "N" + second[2000:] + second[100:600],
        reverse_complement(first[1000:3000]) + dna(500, 3),
        mutated(rng, first, 0.002),
        dna(3000, "absent"),
        first[200:900],
        "AC" * 300,
    ]
    text = first + second[:3000] + "AC" * 200 + dna(3000, 4)
    reads = [mutated(rng, text[at : at + 300], 0.002) for at in rng.integers(len(text), size=2000)]
    reads = [reverse_complement(read) if i % 2 else read[:50] + "N" + read[51:] for i, read in enumerate(reads)]
    Path("reads.fq").write_text(fastq(reads))
    return references, reads


@pytest.mark.parametrize("k", [5, 12, 18, 21, 31, 32, 33, 70, 200])
def test_the_columns_equal_naive_code(mixture, k):
    references, reads = mixture
    found = screened(references, "reads.fq", "-k", k)
    assert list(found.index) == [f"c{i}" for i in range(len(references))]
    check_columns(found, [[one] for one in references], naive_count(reads, k), k)
    if k > 12:
        assert list(found.loc["c4", ["breadth", "identity", "depth", "share"]]) == [0, 0, 0, 0]


def test_each_file_can_be_one_reference(mixture):
    references, reads = mixture
    parts = {"one": references[:3], "two": [*references[3:], dna(200_000, "in several pieces") + references[1]]}
    for name, sequences in parts.items():
        Path(f"{name}.fna.gz").write_bytes(gzip.compress(fasta(sequences).encode()))
    found = frame(unwarned("screen", "--references", "*.fna.gz", "--per-file", "reads.fq"))
    assert list(found.index) == list(parts)
    check_columns(found, parts.values(), naive_count(reads, 31), 31)


@pytest.mark.parametrize("extra", [0, 40_000], ids=["few k-mers", "many k-mers"])
def test_neither_engine_nor_resources_change_the_bytes(mixture, extra):
    Path("refs.fa").write_text(fasta([*mixture[0], dna(100 + extra, 9)]))
    words = ["screen", "--references", "refs.fa"]
    expected = spriss(*words, "reads.fq")
    assert spriss(*words, "-", "-t", 1, "--memory", "64M", input=Path("reads.fq").read_bytes()) == expected
    assert spriss("screen", "--references", "-", "reads.fq", input=Path("refs.fa").read_bytes()) == expected
    on_gpu = run(BUILD / "spriss-stand-in", *words, "reads.fq", "--device", "cuda", "--summary", "s.json")
    assert on_gpu.stdout == expected
    assert json.loads(Path("s.json").read_text())["device"].startswith("cuda")
    summary = summary_of(*words, "reads.fq")
    assert summary["bytes_read"] == Path("reads.fq").stat().st_size


def test_strands_and_rules_for_bases_apply():
    line = dna(500, 1)
    Path("reads.fq").write_text(fastq([line, line, reverse_complement(line)]))
    assert screened([line], "reads.fq").depth[0] == 3
    assert screened([line], "reads.fq", "--no-canonical").depth[0] == 2
    Path("reads.fq").write_text(fastq([line.replace("A", "AA").lower().replace("t", "u")]))
    assert screened([line], "reads.fq", "--compress-homopolymers").breadth[0] == 1
    Path("reads.fq").write_text(f"@r\n{line}\n+\n{'I' * 130}{'#' * 370}\n")
    assert screened([line], "reads.fq", "--min-quality", 20).breadth[0] == pytest.approx(100 / 470)


@pytest.mark.parametrize("depth", [1.5, 2, 4, 30])
def test_a_strain_gets_its_identity_at_any_depth(depth):
    rng, reference = np.random.default_rng(int(depth)), dna(200_000, 1)
    Path("reads.fa").write_bytes(shuffled(rng, [noisy_reads(rng, mutated(rng, reference, 0.03), depth, False)]))
    Path("refs.fa").write_text(fasta([reference]))
    output, warnings = warned("screen", "--references", "refs.fa", "reads.fa")
    assert frame(output).identity[0] == pytest.approx(0.97, abs=0.005)
    assert ("too low if mates overlap" in warnings) == (depth < 30)


def test_an_identity_that_a_few_reads_cannot_tell_is_left_out():
    reference = dna(100_000, 1)
    Path("reads.fa").write_text(fasta([reference[:100], reference[5000:5100]]))
    assert math.isnan(screened([reference], "reads.fa").identity[0])
    mates = [reference[at + start : at + start + 150] for at in range(0, 99_000, 3000) for start in (0, 80)]
    Path("reads.fa").write_text(fasta(mates))
    assert math.isnan(screened([reference], "reads.fa").identity[0])


def test_phix_spiked_into_real_reads_gets_its_share(real):
    source = real / "SRR059298_subset.fastq.gz"
    assert frame(unwarned("screen", source)).share["PhiX"] < 1e-4
    positions = summary_of("plan", source, "-k", 21)["kmers"]
    spike = noisy_reads(np.random.default_rng(1), phix(real), 100, True, 0.002)[: round(positions / 99 / 80)]
    Path("spike.fa").write_bytes(spike.tobytes())
    found = frame(unwarned("screen", source, "spike.fa")).loc["PhiX"]
    assert found.share == pytest.approx(0.01, rel=0.1)
    assert (found.kmers, found.breadth > 0.99) == (5386, True)


ADAPTERS = {
    "TruSeq_adapter": [
        "AGATCGGAAGAGCACACGTCTGAACTCCAGTCAC",
        "AGATCGGAAGAGCGTCGTGTAGGGAAAGAGTGTA",
        "AGATCGGAAGAGCGGTTCAGCAGGAATGCCGAG",
    ],
    "Nextera_adapter": ["CTGTCTCTTATACACATCTCCGAGCCCACGAGAC", "CTGTCTCTTATACACATCTGACGCTGCCGACGA"],
}


@pytest.mark.parametrize(
    ("file", "name"),
    [
        ("multiplex_bad_contam_1.fq.gz", "TruSeq_adapter"),
        ("multiplex_bad_contam_2.fq.gz", "TruSeq_adapter"),
        ("nextera_100K.fastq.gz", "Nextera_adapter"),
    ],
)
def test_real_reads_show_their_adapters(real, file, name):
    found, text = frame(unwarned("screen", real / file)), "\n".join(reads_of(real / file))
    assert found.filter(like="adapter", axis=0).share.idxmax() == name
    wanted = naive_count(ADAPTERS[name], 21)
    by_search = sum(text.count(kmer) + text.count(reverse_complement(kmer)) for kmer in wanted)
    assert found.share[name] == pytest.approx(by_search / json.loads(Path("summary.json").read_text())["kmers"])


@unsanitized
def test_references_that_do_not_fit_are_thinned_and_their_intervals_hold():
    rng, host, small = np.random.default_rng(1), dna(12_000_000, "host"), dna(5000, "small")
    parts = [noisy_reads(rng, host[:3_000_000], 8, False), noisy_reads(rng, small, 50, False)]
    Path("reads.fa").write_bytes(shuffled(rng, parts))
    exact = screened([host, small], "reads.fa")
    words = ["screen", "--references", "refs.fa", "reads.fa", "--memory", "64M"]
    assert peak_megabytes(*words) < 64
    output, warnings = warned(*words)
    found = frame(output)
    assert f"1 in {found.one_in[0]} of the k-mers of c0 was screened for" in warnings
    assert list(found.loc["c1", list(exact)]) == list(exact.loc["c1"])
    for name in ("share", "breadth"):
        low, high = found[f"{name}_low"][0], found[f"{name}_high"][0]
        assert 0 < high - low < 0.1 * exact[name][0]
        # Twice the interval is four standard errors.
        assert abs(found[name][0] - exact[name][0]) < high - low
    assert found.kmers[0] == pytest.approx(exact.kmers[0], rel=0.02)


@unsanitized
def test_short_references_that_thinning_leaves_no_kmer_are_counted():
    Path("refs.fa").write_text(fasta(dna(60, seed) for seed in range(30_000)))
    Path("reads.fa").write_text(fasta([dna(60, 0)]))
    output, warnings = warned("screen", "--references", "refs.fa", "reads.fa", "--memory", "100M")
    found = frame(output)
    assert f"1 in {found.one_in.max()} of the k-mers" in warnings
    assert f" {found.share.isna().sum()} of them have no k-mer left" in warnings


@unsanitized
def test_a_skim_of_one_repeat_stays_within_memory():
    simulate("reads.fq", reads=600_000, poly_g=0.5)
    assert (
        peak_megabytes("screen", "reads.fq", "--skim", "--memory", "64M", "-o", "skim.tsv", "--summary", "s.json") < 64
    )
    assert json.loads(Path("s.json").read_text())["skimmed"]
    found, exact = frame(Path("skim.tsv").read_bytes()), frame(spriss("screen", "reads.fq"))
    assert found.share.max() == pytest.approx(exact.share.max(), rel=0.03)


@unsanitized
def test_a_skim_gives_shares_whose_intervals_hold():
    rng, references = np.random.default_rng(1), [dna(5000, seed) for seed in range(4)]
    parts = [noisy_reads(rng, one, depth, False) for one, depth in zip(references, (4000, 200, 10, 0), strict=True)]
    Path("reads.fa").write_bytes(shuffled(rng, [*parts, noisy_reads(rng, dna(1_000_000, "rest"), 150, False)]))
    exact = screened(references, "reads.fa")
    skims = [screened(references, "reads.fa", "--skim", "--seed", seed) for seed in range(40)]
    assert json.loads(Path("summary.json").read_text())["bytes_read"] < Path("reads.fa").stat().st_size / 4
    assert list(skims[0]) == ["share", "share_low", "share_high", "kmers", "own_kmers", "own_share"]
    held = sum((skim.share_low <= exact.share) & (exact.share <= skim.share_high) for skim in skims)
    assert held.min() >= 34
    assert all(skim.share_high[0] - skim.share_low[0] < 0.1 * exact.share[0] for skim in skims)
    assert all(skim.share_high[3] > 0 for skim in skims)
    assert screened(references, "reads.fa", "--skim", "--seed", 0, "-t", 1).equals(skims[0])


def test_what_cannot_be_skimmed_is_read_whole(mixture):
    found = screened(mixture[0], "reads.fq", "--skim")
    exact = screened(mixture[0], "reads.fq")
    assert found[list(exact)].equals(exact)
    assert list(found.share_low) == list(found.share_high) == list(exact.share)


@pytest.fixture
def three_samples():
    references = [dna(130, seed) for seed in range(2)]
    Path("refs.fa").write_text(f">=gene,1 first\n{references[0]}\n><b>two</b>\n{references[1]}\n")
    for i in range(3):
        Path(f"{i}.fq").write_text(fastq([references[0]] * (i + 1) + [references[1]] + [dna(130, "other")] * (8 - i)))
    Path("sheet.csv").write_text("sample,fastq_1\n" + "".join(f"s{i},{i}.fq\n" for i in range(3)))
    return ["screen", "--references", "refs.fa", "--samples", "sheet.csv"]


def test_a_sheet_gives_one_table(three_samples):
    summary = summary_of(*three_samples, "-o", "all.csv")
    found = pd.read_csv("all.csv")
    assert list(found["sample"]) == ["s0", "s0", "s1", "s1", "s2", "s2"]
    assert list(found.reference) == ["'=gene,1", "<b>two</b>"] * 3
    assert list(found.share) == [0.1, 0.1, 0.2, 0.1, 0.3, 0.1]
    assert [dataset["reads"] for dataset in summary["datasets"]] == [10] * 3


@unsanitized
def test_multiqc_shows_the_table_and_the_plot(three_samples):
    Path("qc").mkdir()
    spriss(*three_samples, "-o", "qc/screen_mqc.tsv", "--multiqc", "qc/screen_mqc.json")
    Path("offline.yaml").write_text("no_version_check: true\n")
    run("multiqc", "--config", "offline.yaml", "qc")
    data = json.loads(Path("multiqc_data/multiqc_data.json").read_text())
    plot = data["report_plot_data"]["spriss_screen_bars"]
    assert plot["samples"] == [["s0", "s1", "s2"]]
    assert sorted(bars["data"] for bars in plot["datasets"][0]) == [[10, 10, 10], [10, 20, 30]]
    table = data["report_saved_raw_data"]["multiqc_spriss_screen_shares"]
    assert [sorted(table[f"s{i}"].values()) for i in range(3)] == [[10, 10], [10, 20], [10, 30]]
    assert "<b>two" not in Path("multiqc_report.html").read_text()


def test_odd_references_get_the_right_answer_or_a_message():
    line = dna(200, 1)
    Path("reads.fq").write_text(fastq([line]))
    words = ["screen", "--references", "refs.fa", "reads.fq"]

    def given(text):
        Path("refs.fa").write_text(text)
        output, warnings = warned(*words)
        return frame(output), warnings

    found, warnings = given(f">aligned\r\n{line[:90].lower()}---\r\n..{line[90:]}\r\n")
    assert (found.kmers["aligned"], found.breadth["aligned"], warnings) == (170, 1, "")
    found, warnings = given(f">a one\n{line[:100]}\n>a two\n{line[100:]}\n>\n{line}\n")
    assert (list(found.index), list(found.kmers)) == (["a", "a#2", "reference_3"], [70, 70, 170])
    assert "the same name, such as 'a'" in warnings
    found, warnings = given(f">coded\n{line[:100]}R{line[101:]}\n")
    assert (found.kmers["coded"], found.breadth["coded"]) == (139, 1)
    assert "IUPAC codes, such as 'coded'" in warnings
    found, warnings = given(f">short\nACGT\n>long\n{line}\n")
    assert (found.kmers["short"], math.isnan(found.breadth["short"]), found.breadth["long"]) == (0, True, 1)
    assert warnings.startswith("refs.fa: ")
    for text in ["", ">short\nACGT\n", f">unknown\n{'N' * 100}\n", "gene\tlength\n"]:
        Path("refs.fa").write_text(text)
        assert "refs.fa: " in refusal(*words)


def test_slips_are_refused_or_warned_of():
    Path("reads.fq").write_text(fastq([dna(200, 1)]))
    for name in ("a.fa", "b.fa"):
        Path(name).write_text(fasta([dna(200, name)]))
    assert "give --references" in warned("screen", "--reference", "a.fa", "reads.fq")[1]
    assert "b.fa was taken as reads" in warned("screen", "--references", "a.fa", "b.fa", "reads.fq")[1]
    assert "no read holds a 201-mer" in warned("screen", "reads.fq", "-k", 201)[1]
    assert "IUPAC" not in warned("screen", "reads.fq", "-k", 31)[1]
    assert "absent.fa" in refusal("screen", "--references", "absent.fa", "reads.fq")
    assert "needs --references" in refusal("screen", "--per-file", "reads.fq", status=2)
    assert "_mqc.json" in refusal("screen", "reads.fq", "--multiqc", "plot.json", status=2)
    assert "only once" in refusal("screen", "--references", "-", "-", status=2, input=b"")
    Path("refs.tsv").write_text(fasta([dna(200, 1)]))
    assert "refs.tsv" in refusal("screen", "--references", "refs.tsv", "reads.fq", "-o", "refs.tsv", status=2)
