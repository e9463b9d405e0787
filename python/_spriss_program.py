"""The `spriss` command of a wheel. It lies outside the package, so that starting the program does not load NumPy."""

import os
import sys


def main() -> None:
    program = os.path.join(os.path.dirname(__file__), "spriss", "spriss")  # noqa: PTH118, PTH120 (slow to import)
    os.execv(program, [program, *sys.argv[1:]])
