"""Well-formed input that means something else, and the near misses that must stay quiet."""

import json
import os
import struct
import subprocess
from pathlib import Path

import pytest
from support import (
    PROGRAM,
    dna,
    fasta,
    fastq,
    kmc,
    kmers,
    naive_count,
    records,
    refusal,
    reverse_complement,
    run,
    simulate,
    spriss,
    summary_of,
    table,
    unwarned,
    warned,
)

HOST = dna(300, "host")
# Of 20 pairs, 5 hold the host in the first mate alone, and 5 in the second alone.
FIRST = [HOST[i : i + 80] if i % 4 == 0 else dna(80, i) for i in range(20)]
SECOND = [HOST[100 + i : 180 + i] if i % 4 == 1 else dna(80, f"{i}b") for i in range(20)]
CLEAN = [(a, b) for i, (a, b) in enumerate(zip(FIRST, SECOND, strict=True)) if i % 4 > 1]


@pytest.fixture(autouse=True)
def host(in_own_folder):
    Path("host.fa").write_text(fasta([HOST]))


def titled(reads, title, start=0):
    return [f"@{title.format(start + i)}\n{read}\n+\n{'I' * len(read)}\n" for i, read in enumerate(reads)]


def write(path, *parts):
    Path(path).parent.mkdir(exist_ok=True)
    Path(path).write_text("".join(record for group in zip(*parts, strict=True) for record in group))


def counts(tsv):
    return {kmer: int(row["count"]) for kmer, row in table(tsv).items()}


def pairs_in(output):
    reads = [record[1] for record in records(output.decode())]
    return sorted(zip(reads[::2], reads[1::2], strict=True))


def sam(*lines):
    return "@HD\tVN:1.6\n" + "".join(
        "\t".join([name, str(flag), "*\t0\t0\t*\t*\t0\t0", read, "I" * len(read), *tags]) + "\n"
        for name, flag, read, *tags in lines
    )


MARKS = [("p{}/1", "p{}/2"), ("p{} 1:N:0:1", "p{} 2:N:0:1"), ("E1.{} x/1", "E1.{} x/2"), ("p{}_1", "p{}_2")]


@pytest.mark.parametrize(("first", "second"), [*MARKS, ("p{}", "p{}")])
@pytest.mark.parametrize("command", [["filter", "host.fa", "--invert"], ["sample"]])
def test_pairs_that_are_written_as_single_reads_are_warned_of(first, second, command):
    write("both.fq", titled(FIRST, first), titled(SECOND, second))
    write("x_R1.fq", titled(FIRST, first))
    write("x_R2.fq", titled(SECOND, second))
    assert "look paired" in warned(*command, "both.fq")[1]
    assert "--paired" in warned(*command, "x_R1.fq", "x_R2.fq")[1]
    unwarned(*command, "x_R1.fq")
    unwarned("count", "both.fq", "x_R1.fq", "x_R2.fq")
    assert pairs_in(unwarned("filter", "host.fa", "--invert", "--paired", "both.fq")) == sorted(CLEAN)


def test_a_skim_notices_pairs_too(large):
    reads = [record[1] for record in records(large.read_text())]
    write("both.fq", titled(reads[::2], "p{}/1"), titled(reads[1::2], "p{}/2"))
    words = ["--skim", "--min-count", 2000, "-o", "out.fq"]
    assert "look paired" in warned("sample", "both.fq", *words)[1]
    assert json.loads(Path("summary.json").read_text())["skimmed"]
    unwarned("sample", large, *words)


def test_flags_show_pairs_that_lie_apart():
    lines = [(f"p{i}", flag, read) for flag, reads in ((77, FIRST), (141, SECOND)) for i, read in enumerate(reads)]
    Path("apart.sam").write_text(sam(*lines))
    Path("firsts.sam").write_text(sam(*lines[:20]))
    assert "samtools collate" in warned("filter", "host.fa", "apart.sam")[1]
    unwarned("filter", "host.fa", "firsts.sam")


@pytest.mark.parametrize("title", ["r{}", "{}", "SRR1.1.{}", "read/{}", "read_{}", "sim_R{}", "same", "r{}/1"])
@pytest.mark.parametrize("reads", [3, 8, 20])
def test_single_reads_are_not_taken_for_pairs(title, reads):
    write("a.fq", titled(FIRST[:reads], title, 1))
    write("b.fq", titled(SECOND[:reads], title, 1))
    unwarned("filter", "host.fa", "a.fq", "b.fq")


@pytest.mark.parametrize("source", ["run", "run/*", "@list"])
def test_index_reads_are_left_out_unless_they_are_named(source):
    for part, reads in {"I1": [dna(40, 1)] * 20, "I2": [dna(40, 2)] * 20, "R1": FIRST, "R2": SECOND}.items():
        write(f"run/S_S1_L001_{part}_001.fastq", titled(reads, f"p{{}} {part[1]}:N:0:1"))
    Path("list").write_text("run\n")
    output, warnings = warned("filter", "host.fa", "--paired", source, "--invert")
    assert pairs_in(output) == sorted(CLEAN)
    assert "left out the index reads in 'S_S1_L001_I1_001.fastq' and 1 more" in warnings
    assert counts(warned("count", "--exact", source)[0]) == naive_count(FIRST + SECOND, 31)
    for named in ("run/S_S1_L001_I1_001.fastq", "run/*_I1_*"):
        assert counts(unwarned("count", "--exact", named)) == naive_count([dna(40, 1)] * 20, 31)


@pytest.mark.parametrize(("title", "length"), [("infected{}:x", 36), ("resistant{}:x", 80)])
def test_a_sample_that_is_called_i1_is_kept(title, length):
    infected = [read[:length] for read in FIRST]
    write("run/plant_I1.fq", titled(infected, title))
    write("run/plant_R1.fq", titled(SECOND, "resistant{}:x"))
    assert counts(unwarned("count", "--exact", "run")) == naive_count(infected + SECOND, 31)


def write_lanes(name, title, order):
    """Returns the paths, in the given order of (mate, lane)."""
    paths = ["run/" + name.format(mate=mate, lane=lane, letter=" ab"[mate]) for mate, lane in order]
    for (mate, lane), path in zip(order, paths, strict=True):
        write(path, titled((FIRST, SECOND)[mate - 1][lane - 1 :: 2], title.format(mate=mate, lane=lane)))
    return paths


BY_MATE = [(1, 1), (1, 2), (2, 1), (2, 2)]
BY_LANE = [(1, 1), (2, 1), (1, 2), (2, 2)]
LANE_TITLES = ["{{}}/{mate}", "M1:7:FC:{lane}:{{}} {mate}:N:0:1", "SRR{lane}.{{}}"]


@pytest.mark.parametrize("title", LANE_TITLES)
@pytest.mark.parametrize(
    "name",
    [
        "S_R{mate}_L00{lane}.fq",
        "S_R{mate}_L{lane}.fq",
        "S_L00{lane}_R{mate}.fq",
        "day_{lane}_R{mate}.fq",
        "S{lane}_R{mate}.fq",
        "S{lane}_{mate}.fq",
    ],
)
def test_lanes_are_paired_by_their_names(name, title):
    for inputs in (write_lanes(name, title, BY_MATE), ["run"]):
        assert pairs_in(unwarned("filter", "host.fa", "--invert", "--paired", *inputs)) == sorted(CLEAN)


@pytest.mark.parametrize("title", LANE_TITLES)
def test_replicates_that_are_called_r1_and_r2_stay_apart(title):
    paths = write_lanes("plot_R{lane}_{letter}.fq", title, BY_LANE)
    assert pairs_in(unwarned("filter", "host.fa", "--invert", "--paired", *paths)) == sorted(CLEAN)


@pytest.mark.parametrize(("name", "order"), [("S_R{mate}_L{lane}.fq", BY_MATE), ("S_{lane}_read{mate}.fq", BY_LANE)])
def test_files_that_suit_two_orders_are_warned_of(name, order):
    paths = write_lanes(name, "{{}}", order)
    output, warnings = warned("filter", "host.fa", "--invert", "--paired", *paths)
    assert pairs_in(output) == sorted(CLEAN)
    assert f"{paths[0]}: it is paired with {paths[order.index((2, 1))]}, but" in warnings


@pytest.mark.parametrize("name", ["x_R{mate}_{part}.fq", "x_R{part}_{mate}.fq"])
def test_an_order_that_is_named_as_mates_is_kept(name):
    paths = {(mate, part): name.format(mate=mate, part=part) for part in (1, 2) for mate in (1, 2)}
    for (mate, part), path in paths.items():
        write(path, titled((FIRST, SECOND)[mate - 1][part - 1 :: 2], "p{}"))
    assert pairs_in(unwarned("filter", "host.fa", "--invert", "--paired", *paths.values())) == sorted(CLEAN)


@pytest.mark.parametrize("title", ["{}/1", "p{} 1:N:0:1", "E1.{} x/1"])
def test_two_files_of_first_mates_are_warned_of(title):
    write("a.fq", titled(FIRST, title))
    write("b.fq", titled(SECOND, title))
    assert "all marked as first mates" in warned("count", "--paired", "a.fq", "b.fq")[1]
    write("a.fq", titled(FIRST, "read/{}"))
    write("b.fq", titled(SECOND, "read/{}"))
    unwarned("count", "--paired", "a.fq", "b.fq")


@pytest.mark.parametrize("gap", ["--", "."])
def test_the_gaps_of_a_reference_are_taken_out(gap):
    Path("aligned.fa").write_text(fasta([gap.join(HOST[i : i + 20] for i in range(0, 300, 20))]))
    Path("tiles.fq").write_text(fastq([HOST[i : i + 80] for i in range(0, 220, 20)] + [dna(80, 0)]))
    assert len(records(unwarned("filter", "aligned.fa", "tiles.fq").decode())) == 11


def test_gaps_in_a_dataset_are_warned_of():
    Path("aligned.fa").write_text(fasta([HOST[:100] + "--" + HOST[100:]]))
    assert "gaps" in warned("count", "--exact", "aligned.fa")[1]
    Path("named.fa").write_text(f">a-b\n{HOST}\n;c-d\n{HOST[:50]}NNNN\n")
    unwarned("count", "--exact", "named.fa")


PRIMERS = ["GTGYCAGCMGCCGCGGTAA", "GGACTACNVGGGTWTCTAAT"]


def test_the_codes_of_primers_are_expanded():
    Path("primers.fa").write_text(fasta(PRIMERS))
    wanted = [f"GTG{y}CAGC{m}GCCGCGGTAA" for y in "CT" for m in "AC"] + [reverse_complement("GGACTACTGGGGTATCTAAT")]
    others = ["GTGACAGCAGCCGCGGTAA", "GGACTACTTGGGTATCTAAT"]
    Path("reads.fq").write_text(fastq([read + dna(60, read) for read in wanted + others]))
    kept = records(unwarned("filter", "primers.fa", "reads.fq", "-k", 19).decode())
    assert [record[1][:-60] for record in kept] == wanted
    assert json.loads(Path("summary.json").read_text())["reported"] == 4 + 2 * 24

    Path("vague.fa").write_text(fasta([HOST[:40] + "NNNNN" + HOST[45:60]]))
    assert "IUPAC codes" in warned("filter", "vague.fa", "reads.fq")[1]
    scaffold = HOST[:150] + "N" + HOST[150:]
    Path("scaffold.fa").write_text(fasta([scaffold]))
    unwarned("filter", "scaffold.fa", "reads.fq")
    assert json.loads(Path("summary.json").read_text())["reported"] == len(set(kmers(scaffold, 31)))


def test_a_query_says_why_sequences_give_no_kmer():
    spriss("count", "--exact", "-k", 19, "host.fa", "-o", "host.kff")

    def said(name, text):
        Path(name).write_text(text)
        return run(PROGRAM, "query", "-q", "host.kff", "--fasta", name).stderr.decode()

    assert "2 of its 2 sequences hold no 19-mer, since N, other IUPAC codes" in said("a.fa", fasta(PRIMERS))
    assert "1 of its 2 sequences hold no 19-mer, since they are too short" in said("b.fa", fasta([HOST, "ACGT"]))
    assert "gaps (-)" in said("gaps.fa", fasta([HOST[:100] + "--" + HOST[100:]]))
    assert said("c.fa", fasta([HOST + "N" * 600_000 + "ACGT", HOST])) == ""
    assert said("d.fq", fastq([HOST, "ACGT"])) == ""


def test_a_dump_of_counts_is_warned_of():
    reads = [HOST[:80]] * 50 + FIRST
    Path("deep.fq").write_text(fastq(reads))
    run("jellyfish", "count", "-C", "-m", 31, "-s", "10k", "deep.fq")
    Path("dump.fa").write_bytes(run("jellyfish", "dump", "mer_counts.jf").stdout)
    assert "dump.fa: it looks like a dump of k-mer counts" in warned("count", "--exact", "dump.fa")[1]
    assert unwarned("assemble", "--exact", "dump.fa") == spriss("assemble", "--exact", "deep.fq")
    assert len(records(unwarned("filter", "dump.fa", "deep.fq").decode())) == len(reads)


@pytest.mark.parametrize(
    "numbers", [range(1, 61), range(60, 0, -1), [*range(1, 11)] * 6, [1 + i // 2 for i in range(60)]]
)
def test_reads_that_are_numbered_are_no_dump(numbers):
    Path("reads.fa").write_text("".join(f">{number}\n{dna(36, i)}\n" for i, number in enumerate(numbers)))
    unwarned("count", "--exact", "reads.fa")


@pytest.mark.parametrize("form", ["sam", "bam", "fastq"])
@pytest.mark.parametrize("parents", [True, False])
def test_the_parents_of_duplex_reads_are_warned_of(form, parents):
    tags = ["RG:Z:dx", "mv:B:c,5,1,0", "qs:f:12.5"]
    lines = [("a;b", 4, HOST, *tags, "dx:i:1"), ("c", 4, FIRST[1], *tags, "dx:i:0", "ts:i:-1")]
    Path("text.sam").write_text(sam(*lines, *([("a", 4, HOST, *tags, "dx:i:-1")] if parents else [])))
    tool = ["fastq", "-T", "dx"] if form == "fastq" else ["view", "-h", "-O", form]
    Path("reads").write_bytes(run("samtools", *tool, "text.sam").stdout)
    assert ("[dx]!=-1" in warned("count", "--exact", "reads")[1]) == parents


def test_a_title_may_hold_a_move_table():
    read = dna(300_000, 0)
    record = f"@long\tmv:B:c,5{',1,0' * 300_000}\n{read}\n+\n{'I' * len(read)}\n"
    Path("moves.fq").write_text(record)
    assert summary_of("count", "--exact", "moves.fq")["kmers"] == 299_970
    assert spriss("filter", "host.fa", "moves.fq", "--invert").decode() == record
    assert spriss("sample", "moves.fq").decode() == record
    Path("huge.fq").write_text(f"@{'x' * 9_000_000}\nACGT\n+\nIIII\n")
    assert "Raise --memory" in refusal("sample", "huge.fq", "--memory", "64M")


def test_a_kff_file_with_no_counts_is_a_set():
    kmc("host.fa", 31, "-fm", "-cs1", "-okff", name="set")
    assert struct.pack(">10sQ", b"data_size\0", 0) in Path("set.kff").read_bytes()
    Path("reads.fq").write_text(fastq(FIRST))
    assert len(records(unwarned("filter", "set.kff", "reads.fq").decode())) == 5
    assert counts(spriss("combine", "union", "set.kff")) == dict.fromkeys(kmers(HOST, 31), 1)
    assert spriss("query", "set.kff", HOST[:31]).splitlines()[1].split()[1] == b"1"
    assert "set.kff" in refusal("compare", "set.kff", "reads.fq", "--exact", "-o", "out")
    # Counts that only happen to be 1 are still a whole dataset.
    spriss("count", "--exact", "host.fa", "-o", "ones.kff")
    unwarned("compare", "ones.kff", "host.fa", "--exact", "--min-count", 1, "-o", "out")


def test_u_in_sam_is_t():
    Path("rna.sam").write_text(sam(("U", 4, HOST.replace("T", "U"), "XU:Z:U")))
    assert counts(unwarned("count", "--exact", "rna.sam")) == naive_count([HOST], 31)
    assert spriss("sample", "rna.sam", "-o", "out.sam") == b""
    assert Path("out.sam").read_text().splitlines()[-1] == sam(("U", 4, HOST, "XU:Z:U")).splitlines()[-1]


def test_a_sample_in_bam_says_that_reads_repeat():
    Path("reads.sam").write_text(sam(*((f"r{i}", 4, HOST[i % 200 : i % 200 + 80]) for i in range(4000))))
    warnings = warned("sample", "reads.sam", "--min-count", 300, "-o", "out.bam")[1]
    names = [line.split()[0] for line in run("samtools", "view", "out.bam").stdout.splitlines()]
    assert f"so {len(names) - len(set(names))} of its reads repeat" in warnings
    unwarned("sample", "reads.sam", "--min-count", 300, "-o", "out.fq")
    unwarned("sample", "reads.sam", "-o", "all.bam")


@pytest.mark.parametrize("links", [{"two.fq": "one.fq"}, {"one.fq": "two.fq"}, {"one.fq": "x", "two.fq": "x"}])
def test_two_outputs_may_not_be_one_through_links(links):
    write("both.fq", titled(FIRST, "p{}/1"), titled(SECOND, "p{}/2"))
    for name, target in links.items():
        Path(name).symlink_to(target)
    words = ["filter", "host.fa", "--paired", "both.fq", "-o", "one.fq"]
    assert "two outputs" in refusal(*words, "-O", "two.fq", status=2)
    spriss(*words, "-O", "three.fq")


@pytest.mark.parametrize("change", ["replace", "remove", "overwrite"])
def test_a_saved_result_that_changes_under_a_query(change):
    genome = dna(300_000, 1)
    for name, text in (("first", genome), ("other", dna(300_000, 2))):
        Path("genome.fa").write_text(fasta([text]))
        spriss("count", "--exact", "genome.fa", "-o", f"{name}.kff")
    os.mkfifo("asked")
    with subprocess.Popen(
        [PROGRAM, "query", "first.kff", "--fasta", "asked"], stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as query:
        # The pipe is opened only after the result.
        with Path("asked").open("w") as asked:
            if change == "replace":
                Path("other.kff").replace("first.kff")
            elif change == "remove":
                Path("first.kff").unlink()
            else:
                Path("first.kff").write_bytes(Path("other.kff").read_bytes())
            asked.write(fasta([genome[:20_000]]))
        output, said = query.communicate()
    found = [row.split()[1] for row in output.splitlines()[1:]]
    if change == "overwrite":
        assert (query.returncode, found) == (1, [])
        assert b"first.kff: the file changed" in said
    else:
        assert (query.returncode, found) == (0, [b"1"] * 19_970)


@pytest.mark.parametrize("change", ["replace", "overwrite"])
def test_a_saved_result_that_changes_under_combine(change):
    for name, seed in (("first", 1), ("other", 2)):
        Path("genome.fa").write_text(fasta([dna(300_000, seed)]))
        spriss("count", "--exact", "genome.fa", "-o", f"{name}.kff")
    saved, expected = Path("first.kff").read_bytes(), spriss("combine", "intersect", "first.kff", "first.kff")
    os.mkfifo("second")
    words = [PROGRAM, "combine", "intersect", "-t", "1", "first.kff", "second"]
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as combine:
        with Path("second").open("wb") as second:
            # A pipe takes less than this before it is read, so the first result is open by now.
            second.write(saved[:-100])
            if change == "replace":
                Path("other.kff").replace("first.kff")
            else:
                Path("first.kff").write_bytes(Path("other.kff").read_bytes())
            second.write(saved[-100:])
        output, said = combine.communicate()
    if change == "overwrite":
        assert (combine.returncode, output) == (1, b"")
        assert b"first.kff: the file changed" in said
    else:
        assert (combine.returncode, output == expected) == (0, True)


def test_a_name_that_is_both_here_and_beside_the_sheet_is_warned_of():
    for path, reads in {"a.fq": FIRST, "b.fq": FIRST, "study/a.fq": SECOND}.items():
        write(path, titled(reads, "r{}"))
    Path("study/b.fq").symlink_to("../b.fq")
    Path("study/sheet.csv").write_text("sample,fastq_1\nA,a.fq\nB,b.fq\n")
    Path("study/list").write_text("a.fq\nb.fq\n")
    Path("study/wild").write_text("a.*\nb.*\n")
    sheet = ["compare", "--samples", "study/sheet.csv", "-o", "out"]
    for words in (sheet, ["count", "@study/list"], ["count", "@study/wild"]):
        warnings = warned(*words)[1]
        assert "'a.fq' is in the working directory, and another is at study/a.fq" in warnings
        assert "b.fq" not in warnings


@pytest.mark.parametrize(
    "text",
    [
        "name,read1,read2\nA,a1.fq,a2.fq\nB,b1.fq,b2.fq\n",
        "A: a1.fq ; a2.fq\nB: b1.fq ; b2.fq\n",
        "\ufeff# kmtricks\r\nA : a1.fq ; a2.fq\r\n\r\nB : b1.fq , b2.fq",
    ],
)
def test_other_programs_lists_of_datasets(text):
    for name in ("a1", "a2", "b1", "b2"):
        write(f"{name}.fq", titled(FIRST, name + "{}"))
    Path("list").write_text(text, newline="")
    listed = json.loads(spriss("compare", "--samples", "list", "--dry-run"))
    assert {one["name"]: one["files"] for one in listed["datasets"]} == {
        "A": ["a1.fq", "a2.fq"],
        "B": ["b1.fq", "b2.fq"],
    }
    assert listed["warnings"] == []


def test_combine_takes_a_folder_and_diff_points_to_it():
    write("saved/reads.fq", titled(FIRST, "r{}"))
    spriss("count", "--exact", "saved/reads.fq", "-o", "saved/a.kff")
    spriss("count", "--exact", "host.fa", "-o", "saved/b.kff")
    assert counts(unwarned("combine", "union", "saved")) == naive_count([*FIRST, HOST], 31)
    assert "combine union" in refusal("diff", "saved/a.kff,saved/b.kff", "saved/b.kff")
    spriss("diff", "--exact", "saved/reads.fq,host.fa", "saved/b.kff")


def test_compare_warns_of_a_threshold_that_lets_errors_in_and_names_a_better():
    for name, reads in (("a.fq", 6000), ("b.fq", 7000)):
        simulate(name, diploid=20_000, reads=reads, seed=reads)
    warnings = warned("compare", "a.fq", "b.fq", "-o", "out")[1]
    assert "sequencing errors" in warnings
    advised = warnings.split("--min-count ")[1].split()[0]
    unwarned("compare", "a.fq", "b.fq", "-o", "better", "--min-count", advised)
    jaccard = [float(Path(name, "jaccard.tsv").read_text().split()[4]) for name in ("out", "better")]
    assert jaccard[1] < 0.15 < 0.6 < jaccard[0]
    # An assembly's k-mers are mostly single too.
    Path("one.fa").write_text(fasta([dna(30_000, 1)]))
    Path("two.fa").write_text(fasta([dna(30_000, 2)]))
    unwarned("compare", "one.fa", "two.fa", "-o", "out")


def test_compare_gives_the_share_that_it_compared_and_warns_if_it_is_small():
    for name in "ab":
        Path(f"{name}.fq").write_text(fastq([dna(1030, f"{name}{i}") for i in range(100)] + [HOST[:40]] * 10))
    words = ["compare", "a.fq", "b.fq", "--exact", "-o", "out"]
    assert "as little as 0.1% of the k-mer positions" in warned(*words, "--min-count", 10)[1]
    shares = [one["frequent_share"] for one in json.loads(Path("summary.json").read_text())["datasets"]]
    assert shares == pytest.approx([100 / 100_100] * 2)
    assert "frequent_share" in Path("out/report.html").read_text()
    unwarned(*words)


def test_compare_does_not_advise_the_distance_that_was_chosen():
    Path("a.fq").write_text(fastq(FIRST))
    Path("b.fq").write_text(fastq(FIRST * 3))
    assert "Use bray-curtis-relative" in warned("compare", "a.fq", "b.fq", "-o", "out")[1]
    unwarned("compare", "a.fq", "b.fq", "-o", "out", "--distance", "bray-curtis-relative")
    assert "Use bray-curtis-relative" not in Path("out/report.html").read_text()
