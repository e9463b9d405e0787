"""From arguments, lists and other programs' sheets to files, and from names to trees."""

import json
import os
from pathlib import Path

import pytest
import skbio
from support import (
    PROGRAM,
    counts,
    dna,
    fasta,
    fastq,
    naive_count,
    refusal,
    run,
    spriss,
    unwarned,
    warned,
)

READS = {name: dna(50, name) for name in ["a.fq", "a2.fq", "b.fq", "run/c0.fq", "run/c1.fq", "run/c10.fq", "run/c2.fq"]}
CHUNKS = [name for name in READS if name.startswith("run")]


@pytest.fixture(autouse=True)
def files(in_own_folder):
    Path("run").mkdir()
    for name, read in reversed(READS.items()):
        Path(name).write_text(fastq([read]))
    Path("b.fa").write_text(fasta([READS["b.fq"]]))
    Path("run/._c0.fq").write_bytes(b"\0\5\26\7")
    Path("run/c0.fq.fai").write_text("r0\t50\t4\t50\t51\t57\n")
    Path("chunks.txt").write_text("".join(f"{name}\n" for name in CHUNKS))


def datasets(text, path="sheet"):
    Path(path).write_text(text)
    done = run(PROGRAM, "compare", "--samples", path, "--dry-run", env={**os.environ, "HERE": str(Path.cwd())})
    found = {
        one["name"]: [os.path.relpath(file) for file in one["files"]] for one in json.loads(done.stdout)["datasets"]
    }
    return found, done.stderr.decode()


@pytest.mark.parametrize(
    "text",
    [
        "sample,fastq_1,fastq_R2\nA,a.fq,a2.fq\nB,b.fq,\n",
        "#sample,fastq_1,fastq_2\nA,a.fq,a2.fq\n# a remark, of sorts\nB,b.fq,-\n",
        "sample,run_accession,instrument_platform,fastq_1,fastq_2,fasta\nA,1,ILLUMINA,a.fq,a2.fq,\nB,2,ILLUMINA,,,b.fq\n",
        "sample,group,short_reads_1,short_reads_2,long_reads\nA,0,a.fq,a2.fq,\nB,0,,,b.fq\n",
        "sampleID,forwardReads,reverseReads\nA,a.fq,a2.fq\nB,b.fq,\n",
        "sample-id\tabsolute-filepath\n#q2:types\tcategorical\nA\t$HERE/a.fq\nA\t${HERE}/a2.fq\nB\t$HERE/b.fq\n",
        "#SampleID\tforward-absolute-filepath\treverse-absolute-filepath\nA\t$HERE/a.fq\t$HERE/a2.fq\nB\t$HERE/b.fq\t\n",
        '"","sample","fastq_1","fastq_2"\n"1","A","a.fq","a2.fq"\n"2","B","b.fq",NA\n',
        "sample,fastq_1,reverse\nA,a.fq,GGACTAC\nA,a2.fq,GGACTAC\nsample,fastq_1,reverse\nB,b.fq,GGACTAC\n",
    ],
    ids=["R2", "comments", "taxprofiler", "mag", "ampliseq", "qiime", "qiime pairs", "R", "primers and two sheets"],
)
def test_sheets_of_other_programs(text):
    assert datasets(text) == ({"A": ["a.fq", "a2.fq"], "B": ["b.fq"]}, "")


def test_what_a_sheet_names_and_is_left_out_is_warned_of():
    found, said = datasets("sample,fastq_1,mate,long_reads\nA,a.fq,a2.fq,\nB,b.fq,,b.fa\n#C,run,,\n")
    assert found == {"A": ["a.fq"], "B": ["b.fq"]}
    assert all(word in said for word in ("'mate'", "'long_reads'", "'#C'"))
    assert "'#C'" in warned("compare", "--samples", "sheet", "-o", "out")[1]
    found, said = datasets("fastq_1,sample\na.fq,#1\n")
    assert found == {"#1": ["a.fq"]}
    assert "'#1'" in said


@pytest.mark.parametrize("word", ["run", "run/", "run/*", "run/c*.fq", "r?n", "@chunks.txt", "@nested.txt"])
def test_a_folder_wildcard_or_list_is_one_dataset_in_name_order(word):
    Path("nested.txt").write_text("run/c[01].fq\n@more.txt\n")
    Path("more.txt").write_text("run/c10.fq\nrun/c2.fq\n")
    assert unwarned("sample", word).decode() == "".join(fastq([READS[name]]) for name in CHUNKS)
    assert datasets(f"sample,fastq_1\nA,{word}\n") == ({"A": CHUNKS}, "")
    Path("elsewhere").mkdir()
    found = json.loads(spriss("compare", "--samples", "../sheet", "--dry-run", cwd="elsewhere"))
    assert found["datasets"][0]["files"] == [f"../{name}" for name in CHUNKS]
    assert "is an input" in refusal("sample", word, "-o", "run/c2.fq", status=2)


def test_what_else_a_folder_holds():
    Path("run/s_1_sequence.txt").write_text(fastq([READS["a.fq"]]))
    Path("run/c0.fq.bak").write_text(fastq([READS["b.fq"]]))
    Path("run/notes.txt").write_text("Flow cell 2\n")
    found, warning = warned("count", "run", "--format", "dump")
    assert counts(found) == naive_count([READS[name] for name in [*CHUNKS, "a.fq"]], 31)
    assert "left out 'c0.fq.bak' and 1 more" in warning
    run("gzip", "-k", "run/c1.fq")
    assert "run/c1.fq and run/c1.fq.gz may hold the same reads" in warned("count", "run")[1]
    names = [one["name"] for one in json.loads(spriss("compare", "run/", "a*.fq", "--dry-run"))["datasets"]]
    assert names == ["run", "a"]
    Path("self.txt").write_text("@self.txt\n")
    assert "may include itself" in refusal("count", "@self.txt")
    assert "*.bam" in refusal("count", "run/*.bam")


def test_the_same_file_twice_is_warned_of():
    Path("soft.fq").symlink_to("a.fq")
    Path("hard.fq").hardlink_to("a.fq")
    Path("list.txt").write_text("b.fq\nsoft.fq\n")
    Path("sheet").write_text("sample,fastq_1,fastq_2\nA,a.fq,hard.fq\nB,b.fq,a2.fq\n")
    for command in (
        "count a.fq ./a.fq",
        "count a.fq -",
        "plan hard.fq @list.txt",
        "count run run/c1.fq",
        "sample --paired a.fq a.fq",
        "compare --samples sheet -o out",
        "compare a.fq soft.fq -o out",
        "diff a.fq,a2.fq b.fq,hard.fq",
    ):
        with Path("a.fq").open() as file:
            assert "the same file is given twice" in warned(*command.split(), stdin=file)[1], command
    Path("copy.fq").write_bytes(Path("a.fq").read_bytes())
    unwarned("count", "a.fq", "copy.fq")


NAMES = ["gut_A", "-80C", "+Fe", "-20C-rep.1", "Café", "day 1", "it's", "a:b (c)"]
IN_APE = """tree <- ape::read.tree("out/tree.nwk")
writeLines(sub("^'(.*)'$", "\\\\1", tree$tip.label))"""


def compare_named(names):
    Path("sheet").write_text("sample\tfastq_1\n" + "".join(f"{name}\ta.fq\n" for name in names))
    spriss("compare", "--samples", "sheet", "-o", "out")
    return list(skbio.DistanceMatrix.read("out/jaccard.tsv").ids)


def test_names_match_in_scikit_bio_and_formulas_are_defused():
    formulas = ["=1+1", "+A1", "-B2-C3", "-2-3", "-1e3 -TRUE", "+SUM(A1)", "-2+3", "@SUM(A1)", "-cmd|x!A0"]
    names = compare_named(NAMES + formulas)
    assert names == NAMES + [f"'{name}" for name in formulas]
    assert {tip.name for tip in skbio.TreeNode.read("out/tree.nwk", convert_underscores=False).tips()} == set(names)


def test_names_match_in_ape():
    in_r = {"env": {**os.environ, "LC_ALL": "C.UTF-8"}}
    compare_named(NAMES[:5])
    tips = run("Rscript", "-e", 'writeLines(ape::read.tree("out/tree.nwk")$tip.label)', **in_r).stdout
    assert sorted(tips.decode().splitlines()) == sorted(NAMES[:5])
    names = compare_named([name for name in NAMES if "'" not in name])
    Path("tips.R").write_text(IN_APE)
    assert sorted(run("Rscript", "tips.R", **in_r).stdout.decode().splitlines()) == sorted(names)


def test_a_dataset_is_named_without_any_extension_of_reads():
    names = {"A.FASTQ.GZ": "A", "B.fastqsanger": "B", "C.fq.gzip": "C", "D.1.Fa.zstd": "D.1", "E.csv.fq": "E.csv"}
    for file in names:
        Path(file).write_text(">read\nACGT\n")
    datasets = json.loads(spriss("compare", *names, "--dry-run"))["datasets"]
    assert [dataset["name"] for dataset in datasets] == list(names.values())


def test_a_warning_about_many_datasets_is_given_once():
    for i in range(30):
        Path(f"{i}.fa").write_text(f">aligned\n{dna(60, 0)}--{dna(60, i)}\n")
    Path("sheet.csv").write_text("sample,fastq_1\n" + "".join(f"s{i},{i}.fa\n" for i in range(30)))
    for words in (["compare", "--exact", "-o", "out"], ["screen"]):
        warnings = warned(*words, "--samples", "sheet.csv")[1].splitlines()
        assert [line.split(":")[0] for line in warnings if "gaps" in line] == ["0.fa and 29 more files"]
