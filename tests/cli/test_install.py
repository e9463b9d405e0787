import re
from pathlib import Path

import pytest
from support import BUILD, ROOT, commands, counts, options_of, run, spriss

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


@pytest.mark.release
def test_the_packages_hold_a_program_that_runs():
    run("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", Path.cwd())
    (package,) = Path().glob("spriss_*.deb")
    assert b"libtbb" in run("dpkg-deb", "--field", package, "Depends").stdout
    run("dpkg-deb", "--extract", package, "root")
    run("tar", "-xf", *Path().glob("spriss-*.tar.gz"))
    for program in ["root/usr/bin/spriss", *Path().glob("spriss-*/bin/spriss")]:
        assert run(program, "count", READS, "--min-count", 200).stdout == spriss("count", READS, "--min-count", 200)
    (unpacked,) = Path().glob("spriss-*/")
    loaded = dict(re.findall(r"lib([\w+]+)\S* => (\S+)", run("ldd", unpacked / "bin/spriss").stdout.decode()))
    bundled = {name for name, path in loaded.items() if Path(path).is_relative_to(unpacked.resolve())}
    assert loaded.keys() - bundled <= {"c", "m", "gcc_s", "stdc++", "z"}
    licences = " ".join(path.name for path in (unpacked / "share/doc/spriss/licences").iterdir())
    assert all(f"lib{name}" in licences for name in bundled | {"tbb", "boost", "cli11", "eigen3", "random123"})
