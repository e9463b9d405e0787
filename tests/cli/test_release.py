"""The digests are of what release 0.1.0 printed for these commands. They are never regenerated."""

import hashlib

import pytest
from support import FIXTURES, ROOT, spriss

DIGESTS = [line.split(maxsplit=1) for line in (FIXTURES / "release-0.1.0.sha256").read_text().splitlines()]


@pytest.mark.parametrize(("digest", "command"), DIGESTS, ids=[command for _, command in DIGESTS])
def test_a_seed_gives_the_bytes_that_it_gave(digest, command):
    assert hashlib.sha256(spriss(*command.split(), cwd=ROOT / "examples")).hexdigest() == digest
