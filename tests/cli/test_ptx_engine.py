"""The engine's own tests, on the PTX runner."""

import os
import re
import subprocess

import pytest
from ptx import environment, needs_runner
from support import BUILD, run

pytestmark = needs_runner
TESTS = BUILD / "spriss-ptx-tests"


def cases():
    if not os.environ.get("SPRISS_PTX_RUNNER") or os.environ.get("SPRISS_SANITIZE"):
        return ["all"]
    listing = subprocess.check_output(
        [TESTS, "--gtest_list_tests", "--gtest_filter=*/cuda_*:CutKernel.*-*DISABLED_*:*ManyShortKmers*"], text=True
    )
    suites = re.findall(r"^(\S+\.)\n((?: .*\n)+)", listing, re.MULTILINE)
    names = [suite + line.split()[0] for suite, lines in suites for line in lines.splitlines()]
    assert len(names) > 30
    return names


@pytest.mark.parametrize("case", cases())
def test_engine(case):
    output = run(TESTS, f"--gtest_filter={case}", env=environment(), timeout=900).stdout
    assert b"[  PASSED  ] 1 test." in output
