"""Each release left digests of what it printed for some commands, and files that it saved. None is ever regenerated."""

import gzip
import hashlib
import shutil
from pathlib import Path

import pytest
from support import FIXTURES, ROOT, spriss

DIGESTS = [
    pytest.param(*line.split(maxsplit=1), id=f"{file.stem}: {line.split(maxsplit=1)[1]}")
    for file in sorted(FIXTURES.glob("release-*.sha256"))
    for line in file.read_text().splitlines()
]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """The examples, the saved results, and a file that is large enough to skim."""
    path = tmp_path_factory.mktemp("released")
    for source in [ROOT / "examples", *filter(Path.is_dir, FIXTURES.glob("release-*"))]:
        shutil.copytree(source, path, dirs_exist_ok=True)
    (path / "deep.fq").write_bytes(gzip.decompress((path / "gut_1.fq.gz").read_bytes()) * 60)
    return path


@pytest.mark.parametrize(("digest", "command"), DIGESTS)
def test_a_seed_gives_the_bytes_that_it_gave(folder, digest, command):
    assert hashlib.sha256(spriss(*command.split(), cwd=folder)).hexdigest() == digest
