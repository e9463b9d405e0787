"""count --only, against naive code."""

import json
from collections import Counter
from pathlib import Path

import pytest
from support import (
    BUILD,
    counts,
    dna,
    fasta,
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
)


def some_reads(path, count):
    return [record[1] for record in records(path.read_text())][:count]


@pytest.mark.parametrize("k", [5, 21, 32, 65])
def test_the_given_kmers_get_their_exact_counts(community, k):
    everything = naive_count(some_reads(community, None), k)
    given = [*some_reads(community, 20), dna(200, 1)]
    wanted = naive_count(given, k)
    expected = {kmer: everything[kmer] for kmer in wanted if kmer in everything}
    Path("given.fa").write_text(fasta(given))
    Path("given.txt").write_text("\n".join(map(reverse_complement, wanted)))
    spriss("count", "given.fa", "--exact", "-k", k, "-o", "given.kff")
    for words in (["given.fa", "-k", k], ["given.txt"], ["@given.txt"], ["given.kff"]):
        assert counts(spriss("count", community, "--only", *words, "--format", "dump")) == expected
    whole = table(spriss("count", community, "--exact", "-k", k))
    piped = spriss("count", "-", "--only", "given.txt", input=community.read_bytes())
    assert table(piped) == {kmer: whole[kmer] for kmer in expected}
    on_gpu = ["count", "-", "--only", "given.txt", "--device", "cuda", "--summary", "gpu.json"]
    assert run(BUILD / "spriss-stand-in", *on_gpu, input=community.read_bytes()).stdout == piped
    assert json.loads(Path("gpu.json").read_text())["device"] == "cuda:0"


def test_thresholds_selections_and_the_histogram_apply_to_them(community):
    Path("given.fa").write_text(fasta(some_reads(community, 50)))
    words = ["count", community, "--only", "given.fa", "--format", "dump"]
    rows = counts(spriss(*words))
    assert counts(spriss(*words, "--min-count", 5, "--max-count", 300, "--histogram", "h.tsv")) == {
        kmer: count for kmer, count in rows.items() if 5 <= count <= 300
    }
    found = {int(count): n for count, n in counts(Path("h.tsv").read_bytes()).items() if n}
    assert found == Counter(rows.values())
    assert counts(spriss(*words, "--top", 7)) == dict(sorted(rows.items(), key=lambda row: (-row[1], row[0]))[:7])
    assert "--skim" in refusal(*words, "--skim", status=2)
    assert "is an input" in refusal(*words, "-o", "given.fa", status=2)


def test_strands_may_be_kept_apart():
    read = dna(60, 1)
    Path("reads.fa").write_text(fasta([read, read, reverse_complement(read)]))
    Path("given.txt").write_text(read[:21])
    words = ["count", "reads.fa", "--only", "given.txt", "--format", "dump"]
    assert counts(spriss(*words)) == {kmers(read, 21)[0]: 3}
    assert counts(spriss(*words, "--no-canonical")) == {read[:21]: 2}


def test_the_result_does_not_pass_for_a_whole_dataset(community):
    Path("given.fa").write_text(fasta(some_reads(community, 5)))
    summary = summary_of("count", community, "--only", "given.fa", "-o", "part.kff")
    assert (summary["only"], summary["mode"], summary["reads"], summary["format_version"]) == (True, "exact", 20000, 2)
    assert "--only" in refusal("compare", "part.kff", community, "-o", "out")
    Path("none.txt").write_text("kmer\n")
    summary = summary_of("count", community, "--only", "none.txt")
    assert (summary["reads"], summary["reported"]) == (20000, 0)


@unsanitized
def test_memory_does_not_grow_with_the_reads_and_many_kmers_take_several_passes(large):
    Path("given.fa").write_text(fasta(some_reads(large, 100)))
    words = ["--only", "given.fa", "-t", 2, "-o", "few.kff"]
    once = peak_megabytes("count", large, *words)
    assert peak_megabytes("count", "-", *words, input=large.read_bytes() * 4) < once + 8

    expected = spriss("count", large, "--exact", "--min-count", 2, "--format", "dump")
    Path("many.txt").write_bytes(expected)
    tight = ["--only", "many.txt", "--memory", "64M", "--tmp-dir", ".", "-o", "out.dump", "--summary", "s.json"]
    assert peak_megabytes("count", "-", *tight, input=large.read_bytes()) <= 64
    assert (Path("out.dump").read_bytes() == expected) is True
    assert json.loads(Path("s.json").read_text())["bytes_read"] >= 2 * large.stat().st_size
