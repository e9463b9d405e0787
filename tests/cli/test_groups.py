"""diff --by: the test between two groups of samples."""

import gzip
import json
import os
import random
import threading
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from studies import ANALYSED, FALLING, RISING, analysed_study, read_table, small_cohort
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

ON_FIXTURE = ["diff", "--samples", "sheet.tsv", "--by", "group", "--min-count", 1]
ON_COHORT = ["diff", "--samples", "cohort/sheet.csv", "--by", "group", "--covariate", "batch"]
OUTPUTS = {"-o": "hits.tsv", "--matrix": "matrix.tsv", "--contigs": "contigs.fa", "--report": "report.html"}
TO_FILES = [word for pair in OUTPUTS.items() for word in pair]
LIMMA = read_table(ANALYSED / "limma.tsv")


def written():
    return {name: Path(name).read_bytes() for name in OUTPUTS.values()}


def contigs():
    lines = Path("contigs.fa").read_text().splitlines()
    return {
        header.split()[0][1:]: {**dict(field.split("=") for field in header.split()[1:]), "sequence": sequence}
        for header, sequence in zip(lines[::2], lines[1::2], strict=True)
    }


def change_sheet(**columns):
    read_table("sheet.tsv").assign(**columns).to_csv("sheet.tsv", sep="\t", index=False)


def study_of(samples):
    """From the reads of each sample. The first half are the group "a"."""
    for i, reads in enumerate(samples):
        Path(f"s{i}.fa").write_text(fasta(reads))
    rows = [f"s{i}\ts{i}.fa\t{'ab'[2 * i // len(samples)]}\n" for i in range(len(samples))]
    Path("sheet.tsv").write_text("sample\tfastq_1\tgroup\n" + "".join(rows))


def noisy_study(sequences, effects, seed=0):
    """Four samples against four, whose reads are whole copies of the sequences."""
    rng = random.Random(seed)
    study_of(
        [
            [
                text
                for text, effect in zip(sequences, effects, strict=True)
                for _ in range(round(rng.randint(18, 22) * effect**group))
            ]
            for group in [0] * 4 + [1] * 4
        ]
    )


@pytest.mark.parametrize(("covariates", "rows"), sorted(set(zip(LIMMA.covariates, LIMMA.rows, strict=True))))
def test_the_statistics_are_limmas(covariates, rows):
    expected = LIMMA[(LIMMA.covariates == covariates) & (LIMMA.rows == rows)].set_index("kmer")
    matrix = analysed_study(expected.index)
    adjusted = [word for name in covariates.split(",") if name for word in ("--covariate", name)]
    summary = summary_of(*ON_FIXTURE, *adjusted, "--fdr", 1, *TO_FILES)
    assert read_table("matrix.tsv", index_col="kmer").equals(matrix)
    hits = read_table("hits.tsv", index_col="kmer")
    assert hits.p.is_monotonic_increasing
    for column in ("log2_ratio", "p", "q"):
        assert hits[column].to_dict() == pytest.approx(expected[column].to_dict(), rel=1e-7, abs=0)
    assert (summary["prior_freedom"] or np.inf) == pytest.approx(float(expected.prior_freedom.iloc[0]))


def test_hits_are_those_up_to_the_rate_with_each_groups_mean_and_prevalence():
    matrix = analysed_study()
    expected = LIMMA[LIMMA.covariates == ""].set_index("kmer")
    for rate, words in [(0.2, ["--fdr", 0.2]), (0.05, [])]:
        unwarned(*ON_FIXTURE, *words, "-o", "hits.csv")
        hits = pd.read_csv("hits.csv", index_col="kmer")
        assert set(hits.index) == set(expected.index[expected.q <= rate])
    assert 0 < len(hits) < (expected.q <= 0.2).sum()
    logs = np.log2(matrix + 0.5)
    normalized = matrix / 2 ** logs.sub(logs.mean(axis=1), axis=0).median()
    for group, samples in read_table("sheet.tsv").groupby("group")["sample"]:
        assert list(hits[f"mean_{group}"]) == pytest.approx(normalized.loc[hits.index, samples].mean(axis=1), rel=1e-5)
        assert list(hits[f"prevalence_{group}"]) == pytest.approx(
            (matrix.loc[hits.index, samples] > 0).mean(axis=1), rel=1e-5
        )


def test_covariates_mean_the_same_however_they_are_written():
    analysed_study()
    sheet = read_table("sheet.tsv")

    def p_values(*covariates):
        words = [word for name in covariates for word in ("--covariate", name)]
        warnings = warned(*ON_FIXTURE, *words, "--fdr", 1, "-o", "hits.tsv")[1]
        return read_table("hits.tsv", index_col="kmer").p.to_dict(), warnings

    expected = pytest.approx(p_values("batch", "age")[0], rel=1e-6)
    change_sheet(
        run=sheet.batch.map({"a": 101, "b": 105, "c": 230}),
        wing=sheet.batch == "a",
        alter=sheet.age.map(lambda age: f"{age - 40:+.1f}".replace(".", ",")),
        born=1.7e9 - sheet.age,
        lab="ours",
        days=sheet.age.map(lambda age: f"{age * 365:,.1f}".replace(",", "\u202f")),
        aged=[f"{min(i, 9)} years" for i in range(13)],
    )
    assert p_values("AGE", "run=category") == (expected, "")
    assert p_values("wing", "batch", "alter", "age") == (expected, "")
    assert p_values("batch", "days") == (expected, "")
    assert "'aged' was taken as 10 categories" in p_values("aged")[1]
    assert p_values("batch", "born") == (expected, "")
    assert p_values("batch", "lab", "age") == (
        expected,
        "the covariate 'lab' is the same in every sample, so it was left out.",
    )
    as_quantity, warnings = p_values("run", "age")
    assert as_quantity != expected
    assert "--covariate run=category" in warnings
    assert p_values("run=number", "age") == (as_quantity, "")


def test_two_of_several_groups_are_compared_as_if_alone():
    analysed_study()
    change_sheet(group=read_table("sheet.tsv").site.map({"x": "=x, 1", "y": "y", "z": "z"}))
    assert "has 3 groups: '=x, 1' (5), 'y' (4), 'z' (4). Name the two" in refusal(*ON_FIXTURE, status=2)
    assert "no sample is in the group 'w'" in refusal(*ON_FIXTURE, "--groups", "z,w", status=2)
    summary = summary_of(*ON_FIXTURE, "--groups", "z,=x, 1", "--fdr", 1, "-o", "named.csv", "--contigs", "contigs.fa")
    assert (summary["groups"], len(summary["datasets"])) == (["z", "=x, 1"], 9)
    assert {contig["higher_in"] for contig in contigs().values()} == {"z", "_x,_1"}
    read_table("sheet.tsv").query("group != 'y'").to_csv("sheet.tsv", sep="\t", index=False)
    spriss(*ON_FIXTURE, "--fdr", 1, "-o", "alone.csv")
    named, alone = (pd.read_csv(name, index_col="kmer").sort_index() for name in ("named.csv", "alone.csv"))
    assert list(named.log2_ratio) == pytest.approx(-alone.log2_ratio)
    assert list(named["mean_=x, 1"]) == list(alone["mean_=x, 1"])


def test_a_sample_in_no_group_is_left_out_once_the_groups_are_named():
    analysed_study()
    change_sheet(group=["", *read_table("sheet.tsv").group[1:]], lab="ours")
    assert len(summary_of(*ON_FIXTURE, "--groups", "wild,tame")["datasets"]) == 12
    # The workflow makes its sheet of tallies from this, so it needs even a covariate that the model leaves out.
    assert b'"lab"' in spriss(*ON_FIXTURE, "--groups", "wild,tame", "--covariate", "lab", "--dry-run")


@pytest.mark.parametrize(
    ("columns", "words", "status", "cause"),
    [
        ({"group": ["a"] * 12 + ["b"]}, [], 1, "sheet.tsv: the group 'b' has only one sample"),
        ({"group": "a"}, [], 1, "all samples are in one group: 'a' (13)"),
        ({"group": ["a"] * 6 + [""] + ["b"] * 6}, [], 1, "sample 's7' has an empty cell in the column 'group'"),
        ({"age": [30] * 12 + [""]}, ["--covariate", "age"], 1, "sample 's13' has an empty cell in the column 'age'"),
        ({"age": ["NA", *range(12)]}, ["--covariate", "age"], 1, "sample 's1' has the missing value 'NA'"),
        ({"age": ["4O", *range(12)]}, ["--covariate", "age"], 1, "'4O' in the column 'age', which is not a number"),
        ({"load": ["<50"] * 9 + [60, 70, 80, 90]}, ["--covariate", "load"], 1, "'<50' in the column 'load', which"),
        ({"age": [f"{i} y" for i in range(13)]}, ["--covariate", "age"], 1, "write cells such as '0 y' as plain"),
        ({"age": ["1,200", *range(12)]}, ["--covariate", "age"], 1, "the comma of '1,200'"),
        ({"cage": lambda sheet: sheet.group + sheet.batch}, ["--covariate", "cage"], 1, "'cage' is confounded"),
        ({"dose": lambda sheet: (sheet.group == "tame") * 2.5}, ["--covariate", "dose"], 1, "'dose' is confounded"),
        (
            {"end": lambda sheet: sheet.age + (sheet.group == "tame")},
            ["--covariate", "age", "--covariate", "end"],
            1,
            "'age' and 'end' together are confounded",
        ),
        ({"id2": ["x", "x", *"abcdefghijk"]}, ["--covariate", "id2"], 1, "as many terms as the 13 samples"),
        ({}, ["--covariate", "bach"], 2, "--covariate 'bach' is not a column of sheet.tsv. It has 'sample', "),
        ({}, ["--covariate", "group"], 2, "cannot be a covariate too"),
        ({}, ["--covariate", "age", "--covariate", "Age"], 2, "given twice"),
        ({"Age ": 1, "AGE": 2}, ["--covariate", "aGe"], 1, "two columns are named 'aGe'"),
        (
            {"sample": ["s1", "s2", "s3", "s4", "s1", *"abcdefgh"]},
            ["--covariate", "batch"],
            1,
            "'b' in one row and 'a'",
        ),
        ({}, ["--groups", "wild"], 2, "two different groups"),
        ({}, ["--fdr", 0], 2, "--fdr 0 is out of range"),
        ({}, ["--fdr", "nan"], 2, "out of range"),
        ({}, ["--rho", 3], 2, "--rho is for two datasets"),
        ({}, ["--skim"], 2, "--skim cannot go with --by"),
    ],
)
def test_a_design_that_cannot_answer_is_refused_before_any_read(columns, words, status, cause):
    analysed_study([])
    for path in Path().glob("*.fa"):
        path.write_text("@this file is damaged\nACGT\n")
    change_sheet(**columns)
    assert cause in refusal(*ON_FIXTURE, *words, *TO_FILES, status=status)
    assert not Path("hits.tsv").exists()


def test_the_two_forms_do_not_take_each_others_options():
    analysed_study([])
    assert "--by 'grup' is not a column" in refusal("diff", "--samples", "sheet.tsv", "--by", "grup", status=2)
    assert "--by needs --samples" in refusal("diff", "s1.fa", "s2.fa", "--by", "group", status=2)
    assert "--contigs needs --by" in refusal("diff", "s1.fa", "s2.fa", "--contigs", "c.fa", status=2)
    assert "with --samples and --by" in refusal("diff", "--samples", "sheet.tsv", status=2)
    assert "s1.fa" in refusal(*ON_FIXTURE, "--contigs", "s1.fa", status=2)


@unsanitized
def test_planted_sequences_are_found_in_cohorts_and_shuffled_labels_find_none():
    found_shares, false_shares, effects, shuffled_hits = {100: [], 5: []}, {100: [], 5: []}, [], []
    for seed in range(10):
        pieces = small_cohort(seed)
        planted = {i: set(kmers(pieces[i], 31)) for i in RISING + FALLING}
        unchanged = {kmer for i, piece in enumerate(pieces) if i not in planted for kmer in kmers(piece, 31)}
        # The first threshold samples the reads. The second is so low that sequencing errors are hits too.
        for threshold in (100, 5):
            summary = summary_of(*ON_COHORT, "--min-count", threshold, *TO_FILES)
            hits, found = read_table("hits.tsv", index_col="kmer"), contigs()
            assert {dataset["mode"] for dataset in summary["datasets"]} == {"sampled" if threshold > 5 else "exact"}
            for i, own in planted.items():
                rows = hits[hits.index.isin(own)]
                found_shares[threshold].append(len(rows) / len(own))
                effects.append(rows.log2_ratio.median() * (1 if i in RISING else -1))
                (name,) = set(rows.contig)
                assert found[name]["sequence"] in pieces[i] + " " + reverse_complement(pieces[i])
                assert found[name]["higher_in"] == ("case" if i in RISING else "control")
            errors = hits[hits.contig == ""]
            assert (len(errors) > 100) == (threshold == 5)
            assert not errors.index.isin(unchanged).any()
            is_false = hits.index.isin(unchanged)
            false_shares[threshold].append(
                is_false.sum() / (is_false | hits.index.isin(set().union(*planted.values()))).sum()
            )

        sheet = pd.read_csv("cohort/sheet.csv")
        sheet["group"] = np.random.default_rng(seed).permutation(sheet.group)
        sheet.to_csv("cohort/sheet.csv", index=False)
        shuffled_hits.append(summary_of(*ON_COHORT, "--min-count", 100)["hits"])
    for threshold, shares in false_shares.items():
        print(f"At {threshold}: found {min(found_shares[threshold]):.3f}, false {np.mean(shares):.3f}")
        assert min(found_shares[threshold]) >= 0.9
        assert np.mean(shares) <= 0.1
    assert np.mean(effects) == pytest.approx(np.log2(6), abs=0.1)
    assert shuffled_hits.count(0) >= 8


@pytest.mark.parametrize("k", [9, 31, 70])
def test_the_matrix_has_the_exact_counts_of_what_is_frequent_in_two_samples(k):
    small_cohort(1, samples=4, reads=6000)
    counts = pd.DataFrame(
        {f"s{i}": naive_count(Path(f"cohort/s{i}.fq").read_text().split("\n")[1::4], k) for i in range(4)}
    )
    counts = counts.fillna(0).astype(int).sort_index()
    threshold = {9: 90, 31: 70, 70: 25}[k]
    expected = counts[(counts >= threshold).sum(axis=1) >= 2]
    assert len(expected) > 50
    assert (expected < threshold).any(axis=None)
    for mode in ("--exact", "--verify"):
        spriss(*ON_COHORT[:5], "-k", k, "--min-count", threshold, mode, "--matrix", "matrix.tsv")
        assert read_table("matrix.tsv", index_col="kmer").equals(expected)
    spriss(*ON_COHORT[:5], "-k", k, "--min-count", threshold, "--matrix", "matrix.tsv")
    sampled = read_table("matrix.tsv", index_col="kmer")
    assert sampled.equals(expected.loc[sampled.index])
    assert len(sampled) > 0.9 * len(expected)


def test_the_bytes_do_not_depend_on_threads_engine_or_how_the_reads_come():
    small_cohort(2, samples=6, reads=12000)
    words = [*ON_COHORT, "--min-count", 100, "--fdr", 0.3, *TO_FILES]
    spriss(*words, "--threads", 1)
    expected = written()
    assert len(contigs()) > 1
    run(BUILD / "spriss-stand-in", *words, "--device", "cuda", "--summary", "summary.json")
    assert {one["device"] for one in json.loads(Path("summary.json").read_text())["datasets"]} == {"cuda:0"}
    assert written() == expected

    first, second = Path("cohort/s0.fq"), Path("cohort/s1.fq")
    first.write_bytes(gzip.compress(first.read_bytes(), 1))
    reads = second.read_bytes()
    second.unlink()
    os.mkfifo(second)
    threading.Thread(target=second.write_bytes, args=[reads], daemon=True).start()
    spriss(*words, "--threads", 5)
    assert written() == expected


@unsanitized
def test_a_matrix_that_is_larger_than_memory_gives_the_same_bytes():
    pieces, rng = [dna(1000, i) for i in range(110)], random.Random(0)
    study_of(
        [
            [
                piece
                for i, piece in enumerate(pieces)
                for _ in range(rng.randint(0, 2) + (3 if i < 3 and sample < 80 else 0))
            ]
            for sample in range(160)
        ]
    )
    assert summary_of(*ON_FIXTURE, *TO_FILES)["tested"] * 160 * 4 > 64 << 20
    expected = written()
    assert peak_megabytes(*ON_FIXTURE, *TO_FILES, "--memory", "64M") < 64
    assert written() == expected
    assert [contig["length"] for contig in contigs().values()][:3] == ["1000"] * 3


@unsanitized
def test_too_many_candidates_or_hits_are_refused_with_a_memory_that_is_enough():
    study_of([[dna(600_000, 0)] * copies + [dna(1000, 1)] * 2 for copies in (1, 2, 3, 2)])
    memory, causes = "64M", []
    for cause in ("testing 600940 k-mers", "listing 600940 k-mers"):
        causes.append(refusal(*ON_FIXTURE, "--fdr", 1, "--memory", memory))
        assert cause in causes[-1]
        memory = causes[-1].split("--memory ")[1].split()[0]
    assert peak_megabytes(*ON_FIXTURE, "--fdr", 1, "--memory", memory, *TO_FILES) < int(memory[:-1])


def test_saved_results_serve_only_if_they_have_every_count():
    matrix = analysed_study()
    expected = spriss(*ON_FIXTURE)
    Path("all.txt").write_text("\n".join(matrix.index))
    Path("most.txt").write_text("\n".join(matrix.index[1:]))
    change_sheet(fastq_1=[f"{sample}.kff" for sample in matrix])
    for words in (["--exact"], ["--only", "all.txt"]):
        for sample in matrix:
            spriss("count", f"{sample}.fa", *words, "-o", f"{sample}.kff")
        assert unwarned(*ON_FIXTURE) == expected
    for words, cause in [
        (["--only", "most.txt"], "s1.kff and s3.kff were not counted for one list"),
        (["--exact"], "s1.kff and s3.kff were not counted for one list"),
        (["--only", "all.txt", "--min-count", 2], "s3.kff: it has no counts below its threshold"),
        (["--min-count", 100], "s3.kff: it has no counts below its threshold"),
    ]:
        spriss("count", "s3.fa", *words, "-o", "s3.kff")
        assert cause in refusal(*ON_FIXTURE[:-1], 100)


@pytest.mark.parametrize("strands", [[], ["--no-canonical"]])
def test_contigs_join_hits_that_move_the_same_way_and_are_named(strands):
    line, gene = dna(260, 1), dna(150, 2)
    Path("known.fa").write_text(f">my_gene\n{gene}\n")
    # The first two overlap by k - 1 bases.
    changed = [line[:160], line[130:], gene, "TTAGGG" * 12, "AT" * 30]
    noisy_study([*changed, *(dna(200, seed) for seed in range(10, 25))], [5, 0.2, 5, 5, 5] + [1] * 15)
    unwarned(*ON_FIXTURE, *strands, "--fdr", 1e-4, "--known", "known.fa", *TO_FILES)
    found, hits = contigs(), read_table("hits.tsv")
    assert [(one["length"], one["higher_in"], one["circular"], one["known"]) for one in found.values()] == [
        ("160", "b", "no", "none"),
        ("150", "b", "no", "my_gene"),
        ("130", "a", "no", "none"),
        ("6", "b", "yes", "telomere_TTAGGG"),
        ("2", "b", "yes", "none"),
    ]
    for name, rows in hits.groupby("contig"):
        text = found[name]["sequence"] * (40 if found[name]["circular"] == "yes" else 1)
        assert all(kmer in text or (not strands and reverse_complement(kmer) in text) for kmer in rows.kmer)
        assert (int(found[name]["kmers"]), float(found[name]["log2_ratio"])) == (
            len(rows),
            round(rows.log2_ratio.median(), 3),
        )


@pytest.mark.parametrize("strands", [[], ["--no-canonical"]])
def test_contigs_are_joined_across_short_gaps_but_not_at_forks(strands):
    line, stem = dna(500, 1), dna(100, 2)
    # Neighbours share 29, 20, 25 and 19 bases.
    parts = [line[:100], line[71:250], line[230:261], line[236:400], line[381:]]
    forked = [stem, stem[-25:] + dna(50, 3), stem[-22:] + dna(40, 4)]
    noisy_study([*parts, *forked, *(dna(200, seed) for seed in range(10, 45))], [5] * 8 + [1] * 35)
    unwarned(*ON_FIXTURE, *strands, "--fdr", 1e-4, *TO_FILES)
    for found, expected in zip(contigs().values(), [line[:400], parts[-1], *forked], strict=True):
        assert found["sequence"] in (expected, None if strands else reverse_complement(expected))
    assert (read_table("hits.tsv").contig == "contig_1").sum() == 370 - 1 - 10 - 5


def test_assumptions_that_do_not_hold_are_warned_of():
    sequences = [dna(100, seed) for seed in range(20)]
    noisy_study(sequences, [6] * 8 + [1] * 12)
    assert "of the tested k-mers differ between the groups" in warned(*ON_FIXTURE)[1]
    noisy_study(sequences, [4] * 20)
    assert "the samples of 'b' are typically 3.9 times as deep as those of 'a'" in warned(*ON_FIXTURE)[1]
    noisy_study(sequences, [2.5] * 16 + [1] * 4)
    for i in range(8):
        with Path(f"s{i}.fa").open("a") as reads:
            reads.write(fasta([dna(200_000, f"rare {i}")]))
    assert "times as common in 'b' as in 'a'" in warned(*ON_FIXTURE[:-1], 5)[1]
    noisy_study(sequences, [1] * 20)
    change_sheet(dose=[0, 0, 0, 0.1, 1, 1, 1.1, 1], sex=["m", "f", "M", "f"] * 2)
    assert "the group is 99% explained by 'dose'" in warned(*ON_FIXTURE, "--covariate", "dose")[1]
    assert "'m' and 'M' are taken as different values of 'sex'" in warned(*ON_FIXTURE, "--covariate", "sex")[1]
    output, warnings = warned(*ON_FIXTURE[:-1], 1000, *TO_FILES[2:])
    assert (len(output.splitlines()), Path("contigs.fa").read_text()) == (1, "")
    assert warnings.startswith("no k-mer is frequent in two samples")
    Path("s2.fa").write_text(fasta(sequences[:3]))
    assert "in s2, most of the tested k-mers do not occur" in warned(*ON_FIXTURE)[1]
    Path("s2.fa").write_text("")
    assert "s2.fa: sample 's2' holds no 31-mer" in refusal(*ON_FIXTURE)


@unsanitized
def test_a_threshold_at_which_most_candidates_are_errors_is_warned_of():
    small_cohort(0)
    assert "of the hits are sequencing errors" in warned(*ON_COHORT, "--min-count", 4)[1]


def test_samples_that_are_all_alike_give_no_hit():
    study_of([[dna(100, 0)] * 3 + [dna(100, 1)] * 7] * 6)
    spriss(*ON_FIXTURE, "--fdr", 1, "-o", "hits.tsv")
    hits = read_table("hits.tsv")
    assert (len(hits), set(hits.log2_ratio), set(hits.p)) == (140, {0}, {1})
