import gzip
import itertools
import json
from pathlib import Path

import numpy as np
import pytest
import skbio
from scipy.cluster import hierarchy
from scipy.spatial import distance
from support import (
    PROGRAM,
    counts,
    kmc,
    kmc_dump,
    peak_megabytes,
    refusal,
    run,
    shell,
    simulate,
    spriss,
    table,
    unsanitized,
)

MATRICES = ["bray-curtis", "bray-curtis-relative", "jaccard"]
THETA = ["--theta", 1e-4]


@pytest.fixture(scope="module")
def datasets(tmp_path_factory):
    folder = tmp_path_factory.mktemp("datasets")
    depths = {"a": (30000, 0.3), "b_2": (30000, 0.3), "c": (90000, 1), "d": (40000, 2)}
    return [
        simulate(folder / f"{name}.fq", reads=reads, drift=drift, seed=i, pieces=12, piece_length=500)
        for i, (name, (reads, drift)) in enumerate(depths.items())
    ]


def load(folder, name="bray-curtis"):
    return skbio.DistanceMatrix.read(f"{folder}/{name}.tsv", format="lsmat")


def same_results(first, second):
    return all(
        Path(first, name).read_bytes() == Path(second, name).read_bytes()
        for name in [*(f"{m}.tsv" for m in MATRICES), "tree.nwk"]
    )


@pytest.mark.parametrize("theta", [0, 1e-4])
def test_exact_distances_and_table_equal_scipy_on_kmc_counts(datasets, theta):
    spriss(
        "compare", *datasets, "--exact", *(["--theta", theta] if theta else []), "-o", "out", "--matrix", "table.tsv"
    )
    everything = [counts(kmc_dump(kmc(path))) for path in datasets]
    totals = np.array([sum(one.values()) for one in everything])
    frequent = [
        {kmer: n for kmer, n in one.items() if n / total >= theta}
        for one, total in zip(everything, totals, strict=True)
    ]
    union = sorted(set().union(*frequent))
    matrix = np.array([[one.get(kmer, 0) for kmer in union] for one in frequent])
    expected = [
        distance.pdist(matrix, "braycurtis"),
        distance.pdist(matrix / totals[:, None], "braycurtis"),
        distance.pdist(matrix > 0, "jaccard"),
    ]
    for name, values in zip(MATRICES, expected, strict=True):
        assert load("out", name).ids == ("a", "b_2", "c", "d")
        assert load("out", name).condensed_form() == pytest.approx(values, abs=1e-9)
    rows = table(Path("table.tsv").read_bytes())
    assert list(rows) == union
    assert np.array_equal([list(row.values()) for row in rows.values()], matrix.T)


@unsanitized
def test_exact_distances_equal_simka(datasets):
    spriss("compare", *datasets, "--exact", "-o", "out")
    Path("simka.txt").write_text("".join(f"{path.stem}: {path}\n" for path in datasets))
    run(
        "simka",
        "-in",
        Path("simka.txt").resolve(),
        "-out",
        "simka",
        "-out-tmp",
        Path("tmp").resolve(),
        "-kmer-size",
        31,
        "-abundance-min",
        1,
        "-nb-cores",
        2,
    )
    for ours, theirs in [("bray-curtis", "abundance_braycurtis"), ("jaccard", "presenceAbsence_jaccard")]:
        lines = gzip.decompress(Path(f"simka/mat_{theirs}.csv.gz").read_bytes()).decode().splitlines()[1:]
        assert load("out", ours).data == pytest.approx(
            np.array([line.split(";")[1:] for line in lines], float), abs=1e-6
        )


def test_sampled_and_verified_distances_are_close_and_depth_is_warned_of(datasets):
    assert b"times as deep" in run(PROGRAM, "compare", *datasets, *THETA, "--exact", "-o", "exact", "-q").stderr
    assert run(PROGRAM, "compare", *datasets[:2], *THETA, "-o", "even", "-q").stderr == b""
    for more, tolerance in [([], 0.05), (["--verify"], 0.002)]:
        spriss("compare", *datasets, "--theta", 4e-5, *more, "-o", "out", "--summary", "s.json")
        spriss("compare", *datasets, "--theta", 4e-5, "--exact", "-o", "exact")
        assert "exact" not in [one["mode"] for one in json.loads(Path("s.json").read_text())["datasets"]]
        for name in MATRICES[:2]:
            assert load("out", name).data == pytest.approx(load("exact", name).data, abs=tolerance)


def test_a_genome_that_lies_on_the_threshold_is_warned_of():
    files = [simulate(f"{seed}.fq", reads=7000, pieces=1, piece_length=2000, seed=seed) for seed in (1, 2)]

    def warnings(*more):
        return run(PROGRAM, "compare", *files, *more, "-o", "out", "-q").stderr

    assert b"and 1 more, so many k-mers lie close to the threshold" in warnings("--theta", 4.2e-4)
    assert warnings("--theta", 4.2e-4, "--verify") == b""
    assert warnings("--theta", 2e-4) == b""


@pytest.mark.parametrize("name", MATRICES)
def test_the_tree_equals_scipys_average_linkage(name):
    files = [simulate(f"s_{i}.fq", reads=300 + 40 * i, drift=2, seed=i, pieces=12, piece_length=500) for i in range(12)]
    spriss("compare", *files, "--exact", "--distance", name, "-o", "out")
    matrix = load("out", name)
    expected = hierarchy.cophenet(hierarchy.linkage(matrix.condensed_form(), "average"))
    tree = skbio.TreeNode.read("out/tree.nwk", convert_underscores=False)
    assert tree.tip_tip_distances(list(matrix.ids)).condensed_form() == pytest.approx(expected, abs=1e-8)


@unsanitized
def test_half_the_reads_of_37_small_datasets_recover_their_groups():
    groups = [i % 5 for i in range(37)]
    # All share one pool of genomes, and differ only in abundance.
    pool = (
        simulate("pool.fq", reads=1, length=200_000, piece_length=200_000, pieces=1, seed=1).read_text().split("\n")[1]
    )
    Path("pool.fa").write_text(f">pool\n{pool}\n")
    files = [
        simulate(
            f"s{i}.fq",
            genomes="pool.fa",
            reads=3000 + 50 * i,
            length=1000,
            piece_length=4000,
            community=group,
            drift=0.5,
            seed=i,
        )
        for i, group in enumerate(groups)
    ]
    spriss("compare", *files, "-k", 21, "--fraction", 0.5, "-o", "out", "--summary", "s.json")
    assert all(
        0.45 < one["sampled_reads"] / one["reads"] <= 0.5 for one in json.loads(Path("s.json").read_text())["datasets"]
    )
    clusters = hierarchy.fcluster(hierarchy.linkage(load("out").condensed_form(), "average"), 5, "maxclust")
    assert len(set(zip(groups, clusters, strict=True))) == len(set(clusters)) == 5


@unsanitized
def test_200_datasets_with_few_descriptors_and_little_memory():
    files = [simulate(f"s{i}.fq", reads=2000, seed=i, pieces=4) for i in range(200)]
    shell("ulimit -n 64; /usr/bin/time -f %M -o peak spriss compare s*.fq --memory 1G -o out")
    assert int(Path("peak").read_text()) < 1024**2
    assert peak_megabytes("compare", *sorted(files), "--memory", "128M", "-o", "tight") < 128
    assert load("out").shape == (200, 200)
    assert load("out") == load("tight").filter(load("out").ids)


@pytest.mark.parametrize("mode", [[], ["--verify"], ["--exact"]])
def test_saved_results_stand_in_for_reads(datasets, mode):
    for path in datasets:
        spriss("count", path, *THETA, *mode, "-k", 25, "-o", f"{path.stem}.kff")
    saved = [f"{path.stem}.kff" for path in datasets]
    spriss("compare", *datasets, *THETA, *mode, "-k", 25, "-o", "reads")
    spriss("compare", *saved, "-o", "saved")
    spriss("compare", *saved[:2], *datasets[2:], *THETA, *mode, "-o", "mixed")
    assert same_results("reads", "saved")
    assert same_results("reads", "mixed")


def test_kmcs_kff_is_a_dataset_if_it_holds_every_kmer(datasets):
    kmc(datasets[0], 31, "-okff", name="a")
    spriss("compare", "a.kff", datasets[1], *THETA, "--exact", "-o", "theirs")
    spriss("compare", *datasets[:2], *THETA, "--exact", "-o", "ours")
    assert same_results("ours", "theirs")
    for lossy in ("-ci2", "-cs255"):
        kmc(datasets[0], 31, "-okff", lossy, name="a")
        assert "frequencies are unknown" in refusal("compare", "a.kff", datasets[1], *THETA, "-o", "out")


def test_saved_results_that_do_not_fit_are_named(datasets):
    spriss("count", datasets[0], *THETA, "-o", "a.kff")
    for saved_with, asked, said in [
        ([*THETA, "-k", 21], [], "k = 21"),
        ([*THETA, "--no-canonical"], [], "strandedness"),
        (["--theta", 2e-4], THETA, "threshold is too high"),
        (["--theta", 2e-4], [], "threshold is too high"),
        (THETA, ["--verify"], "cannot be verified"),
    ]:
        spriss("count", datasets[1], *saved_with, "-o", "b.kff")
        assert said in refusal("compare", "a.kff", "b.kff", *asked, "-o", "out")
        assert not Path("out").exists()
    assert "cannot be verified" in refusal("diff", "a.kff", "b.kff")


SHEET = """sample,fastq_1,fastq_2,group
"Café, \"\"A\"\"\",a.fq,b.fq,x
=1+1,c.fq,,y
"Café, \"\"A\"\"\",d.fq,,x
it's (b_2):,b.fq,,y
"""


@pytest.mark.parametrize(
    "content",
    [
        SHEET.encode(),
        SHEET.replace("\n", "\r\n").encode("utf-8-sig"),
        SHEET.replace("\n", "\r").encode("cp1252"),
        SHEET.replace(",", "\t").replace("é\t", "é,").encode("utf-16"),
        ("sep=;\nMy study;;;\n;;;\n" + SHEET.replace(",", ";").replace("é;", "é,") + ";;;\n\n").encode(),
        SHEET.replace("sample,fastq_1,fastq_2,group", " Sample ,FASTQ 1,Fastq_2,GROUP,strandedness").encode(),
    ],
    ids=["plain", "bom", "code page", "utf-16 tabs", "semicolons and title", "headings"],
)
def test_sample_sheets_as_spreadsheets_save_them(content):
    Path("study").mkdir()
    for seed, name in enumerate("abcd"):
        simulate(f"study/{name}.fq", reads=200, seed=seed, pieces=3, piece_length=500)
    Path("study/sheet.csv").write_bytes(content)
    said = run(PROGRAM, "compare", "--samples", "study/sheet.csv", "-o", "out", "--matrix", "table.tsv").stderr
    assert (b"Windows-1252" in said) == (b"Caf\xe9," in content)
    spriss("compare", "study/a.fq,study/b.fq,study/d.fq", "study/c.fq", "study/b.fq", "-o", "plain")
    names = ('Café, "A"', "'=1+1", "it's (b_2):")
    assert load("out").ids == names
    assert np.array_equal(load("out").data, load("plain").data)
    assert Path("table.tsv").read_text().split("\n")[0].split("\t") == ["kmer", *names]
    assert {tip.name for tip in skbio.TreeNode.read("out/tree.nwk").tips()} == set(names)


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ("label,file\na,a.fq\n", "columns sample and fastq_1"),
        ("sample,fastq_1\na,\n", "row 2: sample 'a' has no fastq_1"),
        ("sample,fastq_1\n,a.fq\n", "row 2: the sample column is empty"),
        ("sample,fastq_1\na,b,a.fq\n", "row 2: it has more cells"),
        ('sample,fastq_1\n"a,a.fq\n', "never closed"),
        ("sample,fastq_1\na,a.fq\na,a.fq\n", "twice"),
        ("sample,fastq_1,group\na,a.fq,x\na,b.fq,y\n", "group 'y' here"),
        ("sample,fastq_1\na,missing.fq\n", "no file 'missing.fq'"),
        ("PK\3\4", "Save it as CSV"),
    ],
)
def test_a_bad_sheet_is_named(content, said):
    Path("sheet.csv").write_text(content)
    assert said in refusal("compare", "--samples", "sheet.csv", "-o", "out")


def discriminative(first, second, theta, rho):
    totals = [sum(first.values()), sum(second.values())]
    rows = {}
    for kmer in sorted(first.keys() | second.keys()):
        found = [first.get(kmer, 0), second.get(kmer, 0)]
        for i, j in itertools.permutations((0, 1)):
            if found[i] / totals[i] >= theta and found[i] * totals[j] >= rho * found[j] * totals[i]:
                rows[kmer] = {
                    "dataset": i + 1,
                    "frequency_1": float(f"{found[0] / totals[0]:.6e}"),
                    "frequency_2": float(f"{found[1] / totals[1]:.6e}"),
                }
    return rows


@pytest.mark.parametrize("rho", [2, 1.25])
def test_diff_equals_its_definition_on_kmc_counts(datasets, rho):
    pair = [datasets[0], datasets[3]]
    expected = discriminative(*(counts(kmc_dump(kmc(path))) for path in pair), 1e-4, rho)
    assert {row["dataset"] for row in expected.values()} == {1, 2}
    for mode in ([], ["--exact"]):
        assert list(table(spriss("diff", *pair, *THETA, "--rho", rho, *mode)).items()) == list(expected.items())
    assert spriss("diff", *pair, *THETA, "--rho", rho, "--format", "fasta").decode().split("\n")[1::2] == list(expected)

    spriss("count", pair[0], "--exact", "--theta", 5e-5, "-o", "deep.kff")
    assert table(spriss("diff", "deep.kff", pair[1], *THETA, "--rho", rho)).keys() == expected.keys()
    assert "threshold is too high" in refusal("diff", "deep.kff", pair[1], "--theta", 5e-5, "--rho", rho)


def test_unverified_diff_is_the_papers_rule_and_says_so(datasets):
    first, second = (table(spriss("count", path, *THETA)) for path in datasets[:2])
    expected = {}
    for number, here, there in [(1, first, second), (2, second, first)]:
        expected |= {
            kmer: number
            for kmer, row in here.items()
            if kmer not in there or row["frequency"] >= 2 * there[kmer]["frequency"]
        }
    done = run(PROGRAM, "diff", *datasets[:2], *THETA, "--no-verify", "-q")
    assert {kmer: row["dataset"] for kmer, row in table(done.stdout).items()} == expected != {}
    assert b"may be false" in done.stderr
    for path in datasets[:2]:
        spriss("count", path, *THETA, "-o", f"{path.stem}.kff")
    assert spriss("diff", "a.kff", "b_2.kff", "--no-verify") == done.stdout
