"""A pytest plug-in: under CI, a skip whose reason is not in tests/allowed-skips.txt is a failure."""

import os
from pathlib import Path

import pytest

LINES = (Path(__file__).parents[1] / "allowed-skips.txt").read_text().splitlines()
ALLOWED = tuple(line for line in LINES if line and not line.startswith("#"))


def fail_if_unlisted(report):
    if not os.environ.get("CI") or not report.skipped or hasattr(report, "wasxfail"):
        return
    reason = report.longrepr[2].removeprefix("Skipped: ")
    if not reason.startswith(ALLOWED):
        report.outcome, report.longrepr = "failed", f"CI does not allow this skip: {reason}"


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_makereport():
    fail_if_unlisted((yield).get_result())


@pytest.hookimpl(hookwrapper=True)
def pytest_make_collect_report():
    fail_if_unlisted((yield).get_result())
