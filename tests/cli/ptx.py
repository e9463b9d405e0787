"""Running the CUDA engine's real device code on the PTX runner, which is an interpreter and not a GPU."""

import os
import zlib

import pytest
from support import unsanitized

# Where the variable is set, a program that was not built is a failure.
needs_runner = [
    unsanitized,
    pytest.mark.skipif(not os.environ.get("SPRISS_PTX_RUNNER"), reason="needs the PTX runner: set SPRISS_PTX_RUNNER"),
]


def environment(memory="1G", **more):
    """Each test has its own order of warps and streams. SPRISS_FIRST_SEED gives all of them other ones."""
    seed = zlib.crc32(os.environ["PYTEST_CURRENT_TEST"].split("::")[-1].encode())
    seed += int(os.environ.get("SPRISS_FIRST_SEED", "1"))
    return {**os.environ, "PTX_RUNNER_SEED": str(seed), "PTX_RUNNER_MEMORY": memory, "PTX_RUNNER_RACES": "1", **more}
