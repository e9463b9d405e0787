"""Lists, tables and dumps as saved results and as sets of k-mers."""

import gzip
import json
import random
from collections import Counter
from pathlib import Path

import pytest
from support import (
    counts,
    distances,
    dna,
    fasta,
    fastq,
    kmc,
    kmc_dump,
    kmers,
    naive_count,
    peak_megabytes,
    records,
    refusal,
    reverse_complement,
    run,
    spriss,
    summary_of,
    table,
    unsanitized,
    unwarned,
    warned,
)

READS = [dna(300, 1), dna(300, 1)[50:200], dna(300, 1)[100:180]]
ROWS = naive_count(READS, 21)


def rows_of(*words, **options):
    return counts(spriss("combine", "union", *words, "--format", "dump", **options))


def described(name):
    return json.loads(spriss("info", name, "--format", "json"))


def shuffled(rows):
    return random.Random(1).sample(sorted(rows.items()), len(rows))


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\n\n"])
@pytest.mark.parametrize("gap", ["\t", ",", ";", " ", "   ", ", "])
def test_the_way_that_a_table_was_saved_does_not_matter(gap, end):
    for header in ([], ["kmer", "count"], ['"K-mer"', '"Count"'], ["V1", "V2"], ["#kmer", "n"]):
        for case in (str.upper, str.lower):
            lines = [header, *([case(kmer), str(count)] for kmer, count in shuffled(ROWS))]
            Path("rows.txt").write_text(end.join(gap.join(cells) for cells in lines), newline="")
            assert counts(unwarned("combine", "union", "rows.txt", "--format", "dump")) == ROWS
            Path("list.txt").write_text(end.join(gap.join(cells[:1]) for cells in lines + lines[1:9]), newline="")
            assert rows_of("list.txt") == dict.fromkeys(ROWS, 1)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        (",kmer,count\n", "{i},{kmer},{count}\n"),
        ("\tkmer\tcount\n", "{i}\t{kmer}\t{count}\n"),
        ('"kmer" "count"\n', '"{i}" "{kmer}" {count}\n'),
        ('"","V1","V2"\n', '"{i}","{kmer}",{count}\n'),
        ("count,gc,sequence\n", "{count},0.5,{kmer}\n"),
        ("sep=;\nkmer;freq\n", "{kmer};{count};\n;;\n"),
        ("#kmer\tpos\tcount\n", "{kmer}\t{i}\t{count}\n"),
        ("name,kmer,genes,count\n", '"a, b",{kmer},"1,2;3",{count}\n'),
        ("kmer,count,note\n", "{kmer},{count},a;b\n"),
        ("name\tkmer\tcount\n", "\t{kmer}\t{count}\n"),
        ("\tcount\n", "{kmer}\t{count}\n"),
        ("count\n", "{kmer} {count}\n"),
        ("0,1\n", "{kmer},{count}\n"),
        ("", ">{count}\n{kmer}\n"),
    ],
)
def test_columns_are_found_as_r_pandas_and_jellyfish_write_them(header, row):
    text = header + "".join(row.format(i=i, kmer=kmer, count=count) for i, (kmer, count) in enumerate(shuffled(ROWS)))
    assert rows_of("-", input=gzip.compress(text.encode("utf-16"))) == ROWS


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        ("kmer,position\nACGTA,7\n", "no column is named count"),
        ("ACGTA 7 0\n", "first number"),
        ("  7 ACGTA\n", "not taken for counts"),
        ("ACGTA 7 1e-3\n", "in the sample"),
    ],
)
def test_a_guess_at_the_counts_is_warned_of(text, doubt):
    assert doubt in warned("combine", "union", "-", input=text.encode())[1]


def test_the_dumps_of_other_counters_are_results(community):
    Path("half.fq").write_text("".join(community.read_text().splitlines(keepends=True)[:40000]))
    expected = kmc_dump(kmc(community), order=[])
    run("jellyfish", "count", "-m31", "-s1M", "-C", "-o", "counts.jf", community)
    run("jellyfish", "dump", "-o", "jellyfish.fa", "counts.jf")
    run("jellyfish", "dump", "-c", "-o", "jellyfish.txt", "counts.jf")
    as_meryl = str.maketrans("GT", "TG")
    turned = {
        min(kmer, reverse_complement(kmer), key=lambda s: s.translate(as_meryl)): n
        for kmer, n in counts(expected).items()
    }
    assert turned.keys() != counts(expected).keys()
    Path("meryl.txt").write_text("".join(f"{kmer}\t{count}\n" for kmer, count in turned.items()))
    of_reads = distances(community, "half.fq", "--exact", "--min-count", 100)
    for name in ("kmc.txt", "jellyfish.fa", "jellyfish.txt", "meryl.txt"):
        assert (counts(unwarned("combine", "union", name, "--format", "dump")) == counts(expected)) is True
        assert distances(name, "half.fq", "--exact", "--min-count", 100) == of_reads
    assert "jellyfish dump" in refusal("query", "counts.jf", "A" * 31)


@pytest.mark.parametrize("name", ["rows.tsv", "rows.csv.gz", "rows.dump.zst"])
def test_our_own_text_comes_back_with_its_frequencies(name):
    Path("reads.fa").write_text(fasta(READS))
    spriss("count", "reads.fa", "--exact", "-k", 21, "-o", name)
    unwarned("combine", "union", name, "-o", "rows.kff")
    assert spriss("combine", "union", "rows.kff") == spriss("count", "reads.fa", "--exact", "-k", 21)
    kmer = min(ROWS)
    assert table(spriss("query", name, reverse_complement(kmer)))[reverse_complement(kmer)]["count"] == ROWS[kmer]


def test_text_shows_what_it_lacks(community):
    for words, mode in [([], "sampled"), (["--verify"], "verified"), (["--exact"], "exact")]:
        header, rows = spriss("count", community, "--min-count", 200, *words).split(b"\n", 1)
        for text in (header + b"\n" + rows, rows):
            Path("rows.tsv").write_bytes(text)
            spriss("combine", "union", "rows.tsv", "-o", "rows.kff")
            summary = described("rows.kff")
            assert (summary["mode"], summary["has_frequencies"]) == (mode, False)
            assert summary["min_count"] == min(int(line.split()[1]) for line in rows.splitlines())
    Path("head.tsv").write_bytes(b"".join(spriss("count", community, "--exact").splitlines(keepends=True)[:5000]))
    assert not described("head.tsv")["has_frequencies"]
    kmc_dump(kmc(community, 31, "-cs255"))
    assert "stop at 255" in warned("combine", "union", "kmc.txt")[1]


def test_strands_are_kept_apart_if_the_counts_show_it_or_the_user_says_so():
    both = Counter(read[i : i + 21] for read in [*READS, reverse_complement(READS[1])] for i in range(len(read) - 20))
    one = Counter(READS[0][i : i + 21] for i in range(280))
    for name, rows in (("both.txt", both), ("one.txt", one)):
        Path(name).write_text("".join(f"{kmer} {count}\n" for kmer, count in rows.items()))
    assert (rows_of("both.txt"), described("both.txt")["canonical"]) == (both, False)
    assert rows_of("one.txt") == naive_count(READS[:1], 21)
    assert "--no-canonical" in warned("combine", "union", "one.txt")[1]
    assert "strandedness differs" in refusal("combine", "union", "both.txt", "one.txt")
    assert rows_of("both.txt", "one.txt", "--no-canonical") == both + one


def test_a_list_or_a_dump_filters_reads_with_its_own_k():
    reads = [dna(80, seed) for seed in range(20)]
    Path("reads.fq").write_text(fastq(reads))
    wanted = [reverse_complement(read[9:30]) for read in reads[:5]]
    for text in (
        "\n".join(wanted),
        "".join(f"{kmer}\t3\n" for kmer in wanted),
        "".join(f">3\n{kmer}\n" for kmer in wanted),
    ):
        Path("kmers.txt").write_text(text)
        for name in ("kmers.txt", "@kmers.txt"):
            assert [record[1] for record in records(spriss("filter", name, "reads.fq").decode())] == reads[:5]
    Path("kmers.txt").write_text("\n".join(wanted))
    assert "has k = 21" in refusal("filter", "kmers.txt", "reads.fq", "-k", 31, status=2)
    assert "is an input" in refusal("filter", "@kmers.txt", "reads.fq", "-o", "kmers.txt", status=2)
    spriss("count", "reads.fq", "--exact", "-k", 21, "-o", "reads.kff")
    rest = counts(unwarned("combine", "subtract", "reads.kff", "kmers.txt", "--format", "dump"))
    assert rest.keys() == naive_count(reads, 21).keys() - {kmers(kmer, 21)[0] for kmer in wanted}


@pytest.mark.parametrize("k", range(1, 13))
def test_a_heading_is_not_taken_for_a_kmer_of_its_length(k):
    Path("reads.fa").write_text(fasta(READS))
    header, rows = spriss("count", "reads.fa", "--exact", "-k", k).split(b"\n", 1)
    Path("twice.tsv").write_bytes((header + b"\n" + rows) * 2)
    expected = naive_count(READS * 2, k)
    assert rows_of("twice.tsv") == expected
    found = spriss("query", "twice.tsv", "@twice.tsv").splitlines()[1:]
    assert [int(line.split()[1]) for line in found] == [expected[kmer] for kmer in sorted(expected)] * 2


def test_joined_tables_are_added_up_and_an_empty_one_takes_k_from_the_others():
    text = "kmer,count\n" + "".join(f"{kmer},{count}\n" for kmer, count in ROWS.items())
    Path("twice.csv").write_text(text + text)
    output, warnings = warned("combine", "union", "twice.csv", "--format", "dump")
    assert (counts(output), "repeat a k-mer" in warnings) == (ROWS + ROWS, True)
    Path("empty.csv").write_text("kmer,count\n")
    assert rows_of("empty.csv", "twice.csv") == ROWS + ROWS
    assert "its k is unknown" in refusal("combine", "union", "empty.csv")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("ACGTNACG\t3\nACGTAACG\t3\n", "line 1: 'ACGTNACG' is not a k-mer"),
        ("ACGTNACG\nACGTAACG\n", "line 1: 'ACGTNACG' is not a k-mer"),
        ("ACGTAACG\t3\nACGTAAC", "line 2: 'ACGTAAC' is not a k-mer of 8 bases"),
        ("ACGTAACG\t3\nACGTAACC\n", "line 2: the count is missing"),
        ("ACGTAACG\nACGTAACC\t3\n", "line 2 has a count"),
        ("ACGTAACG\t1,234\n", "not a whole number"),
        ("ACGTAACG\t3\nTotal\t3\n", "line 2: 'Total' is not a k-mer"),
        (">3\nACGTAACG\n>4\n", "truncated"),
        (">3\nACGTAACG\nACGTAACC\n", "line 3 has no count"),
        ("".join(f">{i}\n{dna(40, i)}\n" for i in range(1, 20)), "numbered sequences"),
        ("ACGTAACG;12.000\n", "not a whole number"),
        ("ARYSCGWAGCA\nACGTAACGAAA\n", "first line"),
        ("some words\n", "no k-mer follows"),
        ("\0\1\2", "not a KFF file, a KMC database or a table of k-mers"),
    ],
    ids=range(14),
)
def test_bad_text_is_refused_with_its_line(text, cause):
    Path("bad.txt").write_text(text)
    message = refusal("combine", "union", "bad.txt")
    assert "bad.txt: " in message
    assert cause in message


@unsanitized
def test_a_dump_of_ten_times_the_memory_is_taken_within_it():
    Path("reads.fa").write_text(fasta([dna(4_400_000, 1)]))
    words = ["reads.fa", "--exact", "-k", 151]
    spriss("count", *words, "-o", "large.dump")
    assert Path("large.dump").stat().st_size > 10 * 64 * 2**20
    assert (
        peak_megabytes("combine", "union", "large.dump", "--memory", "64M", "--tmp-dir", ".", "-o", "again.dump") <= 64
    )
    run("cmp", "large.dump", "again.dump")
    for name in ("large.dump", "again.dump"):
        Path(name).unlink()


def test_info_tells_how_a_result_was_made(community):
    summary = summary_of("count", community, "--min-count", 200, "--seed", 7, "--top", 50, "-o", "top.kff")
    found = described("top.kff")
    for key in ("k", "canonical", "mode", "seed", "reads", "reported", "min_count", "top"):
        assert found[key] == summary[key]
    assert (found["format"], found["has_summary"], found["warnings"]) == ("kff", True, [])
    text = spriss("info", "top.kff").decode()
    for part in ("k = 31, canonical", "50, with estimated counts", "seed 7", "fewer than 200 times", "--top 50"):
        assert part in text
    spriss("count", community, "--exact", "-o", "whole.kff")
    assert described("whole.kff")["lacks"] == []
    spriss("combine", "subtract", "whole.kff", "top.kff", "-o", "rest.kff")
    assert "combine subtract" in spriss("info", "rest.kff").decode()
    assert any("combined from" in lack and "--top 50" in lack for lack in described("rest.kff")["lacks"])
    assert "not a KFF file" in refusal("info", community)
