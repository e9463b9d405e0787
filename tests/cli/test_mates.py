import json
from pathlib import Path

import pytest
from support import dna, fastq, records, refusal, run, spriss, unwarned, warned


def write(path, names, seed=0):
    Path(path).write_text("".join(f"@{name}\n{dna(40, f'{seed}{name}')}\n+\n{'I' * 40}\n" for name in names))


def named(pattern, count=12):
    return [pattern.format(i + 1) for i in range(count)]


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("r{} 1:N:0:ACGT", "r{} 2:N:0:ACGT"),
        ("r{}/1", "r{}/2"),
        ("r{}/1", "r{}/3"),
        ("r{}_1", "r{}_2"),
        ("r{}.f", "r{}.r"),
        ("clone{}F", "clone{}R"),
        ("x_R1_{}", "x_R2_{}"),
        ("s{}_forward/1", "s{}_reverse/2"),
        ("s{}:Fwd", "s{}:Rev"),
        ("left_{}", "right_{}"),
        ("s{}_R1/1", "s{}_R2/2"),
        ("SRR1.{}.1", "SRR1.{}.2"),
        ("SRR1.{}.1/1", "SRR1.{}.2/2"),
        ("SRR1.{}.2", "SRR1.{}.3"),
        ("SRR1.{}.3", "SRR1.{}.4"),
    ],
)
def test_mates_pair_up_and_are_refused_when_out_of_step(first, second):
    write("1.fq", named(first))
    write("2.fq", named(second))
    unwarned("sample", "--paired", "1.fq", "2.fq", "-o", "a.fq", "-O", "b.fq")
    assert (Path("a.fq").read_text(), Path("b.fq").read_text()) == (Path("1.fq").read_text(), Path("2.fq").read_text())
    for lost in (0, 1, 8):
        names = named(second, 13)
        write("2.fq", names[:lost] + names[lost + 1 :])
        assert "are not mates" in refusal("count", "--paired", "1.fq", "2.fq")


@pytest.mark.parametrize("pattern", ["r{}", "SRR1.{}", "SRR1.1.{}", "read/{}", "sim_R{}", "m54/{}/ccs", "{}"])
def test_reads_that_are_merely_numbered_are_not_mates(pattern):
    write("single.fq", named(pattern, 4))
    write("shifted.fq", named(pattern, 5)[1:])
    assert "are not mates" in refusal("count", "--paired", "single.fq")
    assert "are not mates" in refusal("count", "--paired", "single.fq", "shifted.fq")


@pytest.mark.parametrize("form", ["sam", "bam", "cram"])
def test_flags_say_which_mate_is_first(form):
    flags = [(141, 77), (77, 141), (141, 77)]
    lines = [
        f"p{i}\t{flag}\t*\t0\t0\t*\t*\t0\t0\t{dna(40, i + flag)}\t{'I' * 40}\n" for i in range(3) for flag in flags[i]
    ]
    Path("text.sam").write_text("@HD\tVN:1.6\n" + "".join(lines))
    run("samtools", "view", "-h", "-O", form, "-o", "input", "text.sam")
    spriss("sample", "--paired", "input", "-o", "a.fq", "-O", "b.fq")
    run("samtools", "fastq", "-n", "-1", "1.fq", "-2", "2.fq", "input")
    assert (Path("a.fq").read_text(), Path("b.fq").read_text()) == (Path("1.fq").read_text(), Path("2.fq").read_text())
    assert "samtools collate" in refusal("count", "--paired", "-", input=(lines[0] * 2).encode())


def test_marks_say_which_mate_is_first():
    write("swapped.fq", ["a/2", "a/1", "b/1", "b/2"])
    assert [one[0] for one in records(spriss("sample", "--paired", "swapped.fq").decode())] == [
        "@a/1",
        "@a/2",
        "@b/1",
        "@b/2",
    ]


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("x_R1.fq", "x_R2.fq"),
        ("x_S1_L001_R1_001.fq", "x_S1_L001_R2_001.fq"),
        ("x_1.fq", "x_2.fq"),
        ("x.fwd.fq", "x.rev.fq"),
    ],
)
def test_files_of_mates_given_as_two_datasets_are_warned_of(first, second):
    write(first, named("r{}/1"))
    write(second, named("r{}/2"))
    write("y.fq", named("y{}", 20))
    assert f"{first},{second}" in warned("compare", second, "y.fq", first, "-o", "out")[1]
    assert len(Path("out/jaccard.tsv").read_text().splitlines()) == 1 + 3
    assert "look like mates" in warned("diff", first, second)[1]
    unwarned("compare", f"{first},{second}", "y.fq", "-o", "out")
    # The workflow counts each dataset alone, so it has its warnings from here.
    listed = json.loads(spriss("compare", first, second, f"y.fq,{first}", "--dry-run"))["warnings"]
    assert "given twice" in listed[0]
    assert "look like mates" in listed[1]


def test_files_that_are_merely_numbered_are_not():
    for name in ("day_1", "day_2", "S1", "S2"):
        write(f"{name}.fq", named(name + ":{}:x") if "day" not in name else named(dna(9, name) + "{}"))
    unwarned("compare", "day_1.fq", "day_2.fq", "S1.fq", "S2.fq", "-o", "out")
    assert json.loads(spriss("compare", "day_1.fq", "day_2.fq", "S1.fq", "S2.fq", "--dry-run"))["warnings"] == []


@pytest.mark.parametrize("threads", [1, 2, 7])
@pytest.mark.parametrize("tool", [["cat"], ["gzip", "-1c"], ["bgzip", "-c"]])
def test_mates_of_unlike_sizes_stay_in_step_over_many_chunks(threads, tool):
    """The first file's chunks hold several times as many records as the second's, and later the other way round."""
    genome = dna(3000, 1)
    pairs = [(genome[i % 2000 :][:20], genome[i % 1999 :][:300])[:: 1 if i < 6000 else -1] for i in range(12000)]

    def write(name, text):
        Path(name).write_bytes(run(*tool, input=text.encode()).stdout)

    first, second = (fastq(reads) for reads in zip(*pairs, strict=True))
    write("a", first)
    write("b", second)
    Path("none.fa").write_text(f">x\n{dna(31, 2)}\n")
    words = ["filter", "none.fa", "--invert", "--paired", "a", "b", "-t", threads, "-o", "1.fq", "-O", "2.fq"]
    spriss(*words)
    assert (Path("1.fq").read_text(), Path("2.fq").read_text()) == (first, second)
    # Of several faults, the first is reported.
    write("b", second.replace("@r7000\n", "@other\n").replace("@r9000\n", "!r9000\n"))
    assert "pair 7001: 'r7000' and 'other'" in refusal(*words)
    write("b", second[: second.index("@r11000\n")])
    assert "b: it ends after 11000 pairs" in refusal(*words)
