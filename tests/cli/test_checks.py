"""The project's own checks can fail."""

import os
import shutil
import sys
from pathlib import Path

import pytest
from support import ROOT, run


@pytest.mark.parametrize(
    ("body", "status"),
    [
        ("def test(): run('no-such-program')", 1),
        ("@pytest.mark.skip(reason='later')\ndef test(): pass", 1),
        ("pytest.importorskip('no_such_module')", 2),
        ("def test(): pytest.skip('needs a GPU: there is none')", 0),
    ],
)
def test_ci_fails_on_a_skip_that_is_not_listed(body, status):
    shutil.copy(ROOT / "tests/cli/conftest.py", ".")
    Path("test_it.py").write_text(f"import pytest\nfrom support import run\n{body}\n")
    Path("test_other.py").write_text("def test(): pass\n")
    for ci, expected in (("", 0), ("true", status)):
        environment = {**os.environ, "CI": ci, "PYTHONPATH": str(ROOT / "tests/cli")}
        said = run(sys.executable, "-B", "-m", "pytest", status=expected, env=environment).stdout
        assert (b"CI does not allow this skip" in said) == (expected != 0)


@pytest.mark.parametrize(
    ("file", "header", "said"),
    [
        ("host/results/a.cpp", "host/count/steps.hpp", "which is above it"),
        ("host/filter/a.cpp", "host/screen/findings.hpp", "which is beside it"),
        ("host/cpu/a.cpp", "cuda_runtime.h", "only src/kernels"),
        ("host/misc/a.cpp", "spriss/error.hpp", "has no place"),
    ],
)
def test_includes_that_point_the_wrong_way_are_found(file, header, said):
    Path("include").mkdir()
    Path("src", file).parent.mkdir(parents=True)
    Path("src", file).write_text(f'#include "{header}"\n')
    assert said in run(ROOT / "scripts/check-includes", ".", status=1).stderr.decode()
