"""Files large enough to be searched where they lie, and the widths of counts."""

import csv
import random
from pathlib import Path

import pytest
from support import (
    PROGRAM,
    counts,
    dna,
    fasta,
    kmc,
    kmc_dump,
    peak_megabytes,
    refusal,
    reverse_complement,
    run,
    spriss,
    table,
    unsanitized,
)

REPEAT = dna(31, "repeat")
RECORD = 8 + 2


@pytest.fixture(scope="session")
def reads(tmp_path_factory):
    path = tmp_path_factory.mktemp("reads") / "reads.fa"
    genome = dna(300000, 1)
    path.write_text(fasta([genome, genome, genome[:100000], dna(5000, 2)] + [REPEAT] * 1500))
    return path


@pytest.fixture(scope="session")
def saved(reads):
    return spriss("count", reads, "--exact", "--format", "kff")


@pytest.fixture(scope="session")
def truth(reads):
    return counts(spriss("count", reads, "--exact", "--format", "dump"))


def found(file, kmers):
    return [int(row["count"]) for row in table(spriss("query", file, *kmers).replace(b"NA\n", b"nan\n")).values()]


def asked(truth, number=8):
    ordered = list(truth)
    return [ordered[0], ordered[-1], *random.Random(1).sample(ordered, number), "A" * 31, "G" * 30 + "A"]


@pytest.mark.parametrize("maker", ["spriss", "-ci1", "-ci2"])
def test_a_search_in_place_gives_what_a_load_does(reads, saved, truth, maker):
    Path("db.kff").write_bytes(saved)
    if maker != "spriss":
        kmc(reads, 31, "-fm", "-okff", maker)
    kmers = asked(truth, 2)
    least = 2 if maker == "-ci2" else 1
    expected = [truth[kmer] if truth.get(kmer, 0) >= least else 0 for kmer in kmers]
    assert found("db.kff", map(reverse_complement, kmers)) == expected
    # A pipe is loaded, and so is a file once enough has been asked of it.
    Path("many.txt").write_text("\n".join(kmers + list(truth)[::100] + kmers))
    Path("many.fa").write_text(fasta([dna(300000, 1)[:3000]]))
    for words in (["@many.txt"], ["--fasta", "many.fa"]):
        assert spriss("query", "db.kff", *words) == spriss("query", "-", *words, input=Path("db.kff").read_bytes())


@unsanitized
def test_one_query_does_not_load_the_file(large):
    spriss("count", large, "--exact", "-o", "ours.kff")
    kmc(large, 31, "-okff", name="theirs")
    for file in ("ours.kff", "theirs.kff"):
        assert Path(file).stat().st_size > 50e6
        assert peak_megabytes("query", file, "A" * 31, "-t", 2) < 30


def test_a_cap_is_seen_when_a_count_at_it_is_found(reads):
    kmc(reads, 31, "-fm", "-okff", "-ci2", "-cs1000")
    assert b"-cs1000," in run(PROGRAM, "query", "db.kff", REPEAT, "-q").stderr


def test_a_cut_file_is_refused(saved):
    for content in (saved[: len(saved) // 2], saved[:-1], saved[:2000] + saved[2000 + RECORD :]):
        Path("cut.kff").write_bytes(content)
        assert "cut.kff" in refusal("query", "cut.kff", "A" * 31)


@pytest.mark.parametrize("disorder", ["halves", "two records", "one at a probe"])
def test_a_file_that_is_not_sorted_still_gives_the_right_counts(saved, truth, disorder):
    start = saved.index(b"ordered\0") + 8 + 8 + 9
    end = start + RECORD * len(truth)
    records = [saved[at : at + RECORD] for at in range(start, end, RECORD)]
    kmers = list(truth)
    if disorder == "halves":
        records = records[::2] + records[1::2]
        places = [11, 200001]
    elif disorder == "two records":
        places = [70707, 250505]
        records[70707], records[250505] = records[250505], records[70707]
    else:
        # The twelfth probe of a search for the first k-mer gets a record that turns the search the wrong way.
        probe = len(records) >> 12
        places = [probe + 5]
        records[probe], records[probe + 60] = records[probe + 60], records[probe]
    Path("mixed.kff").write_bytes(saved[:start] + b"".join(records) + saved[end:])
    for place in places:
        assert found("mixed.kff", [kmers[place]]) == [truth[kmers[place]]]


@pytest.mark.parametrize(("top", "width"), [(255, 1), (256, 2), (65535, 2), (65536, 3), (2**24, 4)])
def test_counts_are_as_wide_as_the_largest_needs(top, width):
    Path("reads.fa").write_text(fasta(["A" * (top + 14), "ACGTTGCATGCAAGC"]))
    spriss("count", "reads.fa", "--exact", "-k", 15, "-o", "out.kff")
    assert b"data_size\0" + width.to_bytes(8, "big") in Path("out.kff").read_bytes()
    assert counts(kmc_dump("out.kff", ())) == {"A" * 15: top, "ACGTTGCATGCAAGC": 1}
    assert found("out.kff", ["T" * 15]) == [top]


@pytest.mark.parametrize("width", [70, 10**7])
def test_positions_name_the_sequence_and_the_place_of_each_kmer(width):
    sequences = {
        "short": dna(25, 1),
        "gapped": dna(30, 2) + "NN" + dna(22, 3),
        "long": dna(300000, 4),
        "last": dna(21, 5),
    }
    lines = {
        name: "\n".join(bases[i : i + width] for i in range(0, len(bases), width)) for name, bases in sequences.items()
    }
    Path("genes.fa").write_text("".join(f">{name} more words\n{text}\n" for name, text in lines.items()))
    spriss("count", "genes.fa", "--exact", "-k", 21, "-o", "genes.kff")
    rows = [
        line.split("\t")
        for line in spriss("query", "genes.kff", "--fasta", "genes.fa", "--positions", "-t", 3).decode().splitlines()
    ]
    assert rows[0] == ["kmer", "count", "frequency", "name", "position"]
    windows = (
        (bases[i : i + 21], name, str(i + 1)) for name, bases in sequences.items() for i in range(len(bases) - 20)
    )
    assert ([(row[0], *row[3:]) for row in rows[1:]] == [row for row in windows if "N" not in row[0]]) is True
    plain = spriss("query", "genes.kff", "--fasta", "genes.fa").decode().splitlines()
    assert (plain == ["\t".join(row[:3]) for row in rows]) is True


def test_a_sequences_name_stays_text():
    names = ['a,"b"', "=1+1"]
    Path("genes.fa").write_text("".join(f">{name}\n{dna(21, 1)}\n" for name in names))
    spriss("count", "genes.fa", "--exact", "-k", 21, "-o", "genes.kff")
    spriss("query", "genes.kff", dna(21, 2), "--fasta", "genes.fa", "--positions", "-o", "found.csv")
    rows = list(csv.reader(Path("found.csv").read_text().splitlines()))
    assert [row[3:] for row in rows[1:]] == [["NA", "NA"], [names[0], "1"], ["'=1+1", "1"]]
    assert "needs --fasta" in refusal("query", "genes.kff", dna(21, 1), "--positions", status=2)
