import re

import pytest
from support import BUILD, ROOT, check_library_example, commands, options_of, run


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    folder = tmp_path_factory.mktemp("prefix")
    run("cmake", "--install", BUILD, "--prefix", folder)
    return folder


def test_the_example_builds_against_the_installed_package(prefix, tmp_path):
    check_library_example(prefix, tmp_path / "example", ROOT / "examples/gut_1.fq.gz")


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
