import re

import pytest
from support import BUILD, ROOT, commands, counts, options_of, run

READS = ROOT / "examples/gut_1.fq.gz"


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    folder = tmp_path_factory.mktemp("prefix")
    run("cmake", "--install", BUILD, "--prefix", folder)
    return folder


def test_the_example_builds_against_the_installed_package(prefix):
    run("cmake", "-S", prefix / "share/doc/spriss/examples/library", "-B", "example", f"-DCMAKE_PREFIX_PATH={prefix}")
    run("cmake", "--build", "example")
    exact = counts(run(prefix / "bin/spriss", "count", READS, "--exact", "--format", "dump").stdout)
    done = run("example/most_frequent", READS)
    assert (counts(done.stdout), done.stderr) == (dict([max(exact.items(), key=lambda row: row[1])]), b"")
    assert run("example/most_frequent", "absent.fq", status=1).stderr.startswith(b"absent.fq: cannot open")


def test_installed_headers_include_only_each_other_and_the_standard_library(prefix):
    for header in (prefix / "include").rglob("*.hpp"):
        for name in re.findall(r'#include [<"](.*)[>"]', header.read_text()):
            assert re.fullmatch("[a-z_]+", name) or (prefix / "include" / name).exists()


def test_man_page_completion_and_manual_have_every_option(prefix):
    sections = dict(re.findall(r"(?ms)^## (\w+)\n(.*?)(?=^## |\Z)", (ROOT / "docs/options.md").read_text()))
    assert list(sections) == commands() != []
    for command, section in sections.items():
        options = options_of(command)
        assert "--threads" in options
        page = run("man", "--warnings", "-l", prefix / f"share/man/man1/spriss-{command}.1")
        assert page.stderr == b""
        script = f"""source {prefix}/share/bash-completion/completions/spriss
            COMP_WORDS=(spriss {command} --) COMP_CWORD=2; _spriss spriss -- {command}; echo "${{COMPREPLY[@]}}" """
        for text in (page.stdout.decode(), run("bash", "-c", script).stdout.decode(), section):
            assert options <= set(re.findall(r"--[\w-]+", text))
