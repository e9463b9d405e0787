"""The sample and the three estimators, against an implementation that shares no code with the program."""

import math
from collections import Counter, defaultdict
from pathlib import Path

import pytest
from scipy import stats
from support import kmers, records, spriss, summary_of, table

WORD = 2**32


def philox(counter, key):
    c = [counter // WORD**i % WORD for i in range(4)]
    k = [key % WORD, key // WORD]
    for _ in range(10):
        first, second = divmod(0xD2511F53 * c[0], WORD), divmod(0xCD9E8D57 * c[2], WORD)
        c = [second[0] ^ c[1] ^ k[0], second[1], first[0] ^ c[3] ^ k[1], first[1]]
        k = [(k[0] + 0x9E3779B9) % WORD, (k[1] + 0xBB67AE85) % WORD]
    return c


def test_philox_gives_the_published_answer():
    assert philox(0, 0) == [0x6627E8D5, 0xE169C58D, 0xBC57AC4C, 0x9B00DBD8]


def draw(reads, size, seed):
    """The reads of the earliest arrivals, in order."""
    arrivals = []
    for read in range(reads):
        time = 0
        for place in range(256):
            low, high = philox(read // 2 + place * WORD**2, seed ^ 0x9E3779B97F4A7C15)[2 * (read % 2) :][:2]
            time -= math.log(((high * WORD + low) // 2**11 + 1) / 2**53)
            if time > 1.5:
                break
            arrivals.append((time, read))
    return [read for _, read in sorted(arrivals)[:size]]


@pytest.mark.parametrize("estimator", ["binomial", "reads", "bags"])
@pytest.mark.parametrize(("k", "more"), [(21, []), (37, []), (6, []), (21, ["--bag-size", 4])])
def test_equals_a_naive_estimator_on_the_same_sample(repeats, estimator, k, more):
    words = [repeats, "-k", k, "--min-count", 350, "--estimator", estimator, "--seed", 11, *more]
    plan = summary_of("count", *words, "--bounds", "-o", "out.tsv")
    assert plan["mode"] == "sampled"
    reads = records(repeats.read_text())
    drawn = draw(len(reads), plan["sampled_reads"], 11)
    assert records(spriss("sample", *words).decode()) == [reads[i] for i in sorted(drawn)]

    occurrences, holders, bags = Counter(), Counter(), defaultdict(set)
    for rank, read in enumerate(drawn):
        found = kmers(reads[read][1], k)
        occurrences.update(found)
        holders.update(set(found))
        for kmer in found:
            bags[kmer].add(rank // plan["bag_size"])
    assert max(occurrences[kmer] / holders[kmer] for kmer in holders) > 20

    positions = plan["sampled_reads"] * plan["kmers"] / plan["reads"]
    expected = {}
    for kmer, count in occurrences.items():
        held = len(bags[kmer])
        if estimator != "bags":
            uniform = (philox(int(kmer.translate(str.maketrans("ACGT", "0123")), 4), 11)[0] + 0.5) / WORD
            seen = count if estimator == "binomial" else holders[kmer]
            held = stats.binom.isf(uniform, plan["bags"], 1 - math.exp(-seen / plan["bags"]))
        if held / positions >= plan["theta"] - plan["epsilon"] / 2:
            expected[kmer] = (count, held)
    assert 0 < len(expected) < len(occurrences)
    rows = table(Path("out.tsv").read_bytes())
    assert {
        kmer: (row["sample_count"], round(row["biased_frequency"] * positions)) for kmer, row in rows.items()
    } == expected


def test_more_bags_than_one_tally_tells_apart(large):
    words = [large, "--min-count", 12000, "--bag-size", 1, "-k", 7, "--estimator", "bags"]
    plan = summary_of("count", *words, "--epsilon", 3e-4, "--bounds", "-o", "out.tsv")
    assert plan["bags"] > 4096
    positions = plan["sampled_reads"] * plan["kmers"] / plan["reads"]
    rows = table(Path("out.tsv").read_bytes()).values()
    assert rows
    assert all(
        0.85 * row["sample_count"] < row["biased_frequency"] * positions < row["sample_count"] + 0.01 for row in rows
    )
