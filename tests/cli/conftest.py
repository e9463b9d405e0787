import random

import pytest
from skips import pytest_make_collect_report, pytest_runtest_makereport  # noqa: F401 (pytest finds its hooks here)
from support import DATA, fastq, simulate


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def community(tmp_path_factory):
    """Reads that --min-count 200 samples a quarter of."""
    return simulate(tmp_path_factory.mktemp("reads") / "community.fq", reads=20000, pieces=8, piece_length=600)


@pytest.fixture(scope="session")
def large(tmp_path_factory):
    """Reads that spill at the least --memory."""
    return simulate(tmp_path_factory.mktemp("reads") / "large.fq", reads=400000, pieces=300)


@pytest.fixture(scope="session")
def repeats(tmp_path_factory):
    """Reads in which tandem repeats make occurrences, reads and bags differ."""
    rng = random.Random(4)
    genome = "".join(rng.choices("ACGT", k=500))
    reads = []
    for _ in range(3000):
        start = rng.randrange(440)
        unit = rng.choice(["AC", "AGT", "ACGGT", "A"] + [None] * 300)
        reads.append((unit * 200)[:200] if unit else genome[start : start + 60])
    path = tmp_path_factory.mktemp("reads") / "repeats.fq"
    path.write_text(fastq(reads))
    return path


@pytest.fixture(scope="session")
def real():
    if not (DATA / "phix_genome.fa").exists():
        pytest.skip("no real reads: run scripts/fetch-data")
    return DATA
