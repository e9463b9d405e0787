"""Installs each package outside the checkout as an ordinary user, and compares every command with the build's.
scripts/check-release makes the packages first."""

import gzip
import os
import re
import shutil
import sys
import tempfile
from pathlib import Path

import pytest
from support import NOBODY, ROOT, check_library_example, commands, help_examples, run, shell, spriss

# These lines need each library that a package carries.
FORMATS = """
for input in reads.sam reads.bam reads.cram reads.fq.bz2 reads.fq.xz reads.fq.zst; do
    spriss count $input --exact -k 21 --min-count 3 -o $input.tsv
done
"""
# Summaries give times, and the names in a cache depend on the inputs' paths. The next two are KMC's own. A profile's
# report has every digit of a fit, and the last few depend on the version of Eigen; its printed figures are compared.
UNSTABLE = ["*.json", "counts/*", "db.kmc_*", "estimate.out", "genome.html"]
ON_EVERY_LINUX = {"c", "m", "gcc_s", "stdc++", "z"}
# A package holds these, as a library or compiled in, so it must have their licences.
ALWAYS_CARRIED = {"tbb", "hts", "boost", "cli11", "random123"}
MODULE = """
import os, spriss
print(os.confstr("CS_GNU_LIBC_VERSION"))
spriss.count("reads.cram", mode="exact", k=21, min_count=3).save("module.tsv")
try:
    spriss.count("absent.fq")
except spriss.Error as error:
    print(error)
"""


class Home:
    """An ordinary user's folder. Under root, that user is nobody."""

    def __init__(self, path):
        self.path = path
        self.user = {"user": NOBODY, "group": NOBODY, "extra_groups": []} if os.geteuid() == 0 else {}

    def take(self, folder, pattern):
        (file,) = folder.glob(pattern)
        return Path(shutil.copy(file, self.path)).name

    def run(self, *words, programs="", cwd=".", **options):
        if self.user:
            run("chown", "-R", f"{NOBODY}:{NOBODY}", self.path)
        environment = {name: value for name, value in os.environ.items() if not name.startswith(("SPRISS", "XDG"))}
        environment |= {"HOME": str(self.path), "PATH": f"{self.path / programs}:/usr/bin:/bin"}
        return run(*words, env=environment, cwd=self.path / cwd, **self.user, **options)

    def shell(self, script, programs="", cwd=".", **options):
        return self.run("bash", "-euc", script, programs=programs, cwd=cwd, **options).stdout.decode()


@pytest.fixture
def home():
    with tempfile.TemporaryDirectory() as folder:
        yield Home(Path(folder))


@pytest.fixture(scope="module")
def version():
    return re.search(r"\d+\.\d+\.\d+", spriss("--version").decode())[0]


@pytest.fixture(scope="module")
def inputs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("inputs")
    shutil.copytree(ROOT / "examples", folder, dirs_exist_ok=True)
    script = """zcat gut_1.fq.gz >reads.fq && bzip2 -k reads.fq && xz -k reads.fq && zstd -q reads.fq
        for format in sam bam cram; do samtools import -0 reads.fq -o reads.$format; done"""
    shell(script, cwd=folder)
    return folder


def outputs(folder):
    files = [file for file in folder.rglob("*") if file.is_file() and not any(map(file.match, UNSTABLE))]
    return {
        str(file.relative_to(folder)): gzip.decompress(file.read_bytes()) if file.suffix == ".gz" else file.read_bytes()
        for file in files
    }


@pytest.fixture(scope="module")
def tour():
    """A script that runs every command, and keeps what each prints."""
    steps = [f"{{\n{text}\n}} >{'/dev/null' if name == 'doctor' else name + '.out'}" for name, text in help_examples()]
    return "\n".join([*steps, FORMATS])


@pytest.fixture(scope="module")
def expected(tour, inputs, tmp_path_factory):
    folder = tmp_path_factory.mktemp("expected")
    shutil.copytree(inputs, folder, dirs_exist_ok=True)
    shell(tour, cwd=folder)
    return outputs(folder)


@pytest.fixture
def check_program(home, tour, inputs, expected):
    def check(programs):
        shutil.copytree(inputs, home.path / "work")
        assert home.shell("command -v spriss", programs) == f"{home.path / programs}/spriss\n"
        home.shell(tour, programs, "work")
        found = outputs(home.path / "work")
        assert [name for name in found.keys() | expected.keys() if found.get(name) != expected.get(name)] == []

    return check


def check_module(home, python):
    """Returns the version of glibc that the module ran on."""
    (home.path / "module.py").write_text(MODULE)
    glibc, error = home.shell(f"{python} ../module.py && cmp module.tsv reads.cram.tsv", cwd="work").splitlines()
    assert error.startswith("absent.fq: cannot open")
    return glibc


def install_wheel(home, version):
    """Returns the folder of the packages."""
    wheel = home.take(ROOT / "dist", f"spriss-{version}-cp3{sys.version_info.minor}-*manylinux_2_28_*.whl")
    home.shell(f"python3 -m venv env && env/bin/pip install {wheel}")
    (packages,) = home.path.glob("env/lib/python*/site-packages")
    return packages


def bundled_libraries(program, folder, from_the_system):
    """The libraries that a program loads from a folder. All the others must be among those named."""
    loaded = dict(re.findall(r"lib([\w+]+)\S* => (\S+)", run("ldd", program).stdout.decode()))
    bundled = {name for name, path in loaded.items() if Path(path).resolve().is_relative_to(folder.resolve())}
    assert loaded.keys() - bundled <= from_the_system
    return bundled


def check_licences(folder, packages):
    """Each package is part of the name of a licence in the folder."""
    names = " ".join(path.name for path in folder.iterdir())
    assert [package for package in packages if package not in names] == []


def test_the_tour_runs_every_command(tour, expected):
    assert set(re.findall(r"spriss (\w+)", tour)) == set(commands())
    assert expected["reads.cram.tsv"] == expected["reads.fq.zst.tsv"] != b""


@pytest.mark.release
def test_the_tarball(home, version, check_program):
    home.shell(f"tar -xf {home.take(ROOT / 'build-release', f'spriss-{version}-Linux.tar.gz')}")
    folder = home.path / f"spriss-{version}-Linux"
    bundled = bundled_libraries(folder / "bin/spriss", folder, ON_EVERY_LINUX)
    debian_names = {f"lib{name}" for name in bundled | ALWAYS_CARRIED | {"eigen3"}}
    check_licences(folder / "share/doc/spriss/licences", debian_names | {"nlohmann"})
    check_program(folder / "bin")
    check_library_example(folder, home.path / "example", home.path / "work/gut_1.fq.gz", home.run)


@pytest.mark.release
def test_the_deb(home, version, check_program):
    package = home.take(ROOT / "build-release", f"spriss_{version}_*.deb")
    assert "libtbb" in home.shell(f"dpkg-deb --field {package} Depends")
    # Only root can install it for the system. apt says whether it could, and the user unpacks it.
    assert "Inst spriss " in home.shell(f"apt-get install --simulate ./{package}")
    home.shell(f"dpkg-deb --extract {package} root")
    check_program("root/usr/bin")


@pytest.mark.release
def test_the_wheel(home, version, check_program):
    packages = install_wheel(home, version)
    # The last three were libraries of their own before glibc 2.34.
    bundled = bundled_libraries(packages / "spriss/spriss", packages, ON_EVERY_LINUX | {"dl", "rt", "pthread"})
    needed = bundled - {"spriss"} | ALWAYS_CARRIED | {"eigen", "nlohmann"}
    conda_names = {{"isal": "isa-l", "bz2": "bzip2"}.get(name, name) for name in needed}
    check_licences(packages / f"spriss-{version}.dist-info/licenses", conda_names)
    check_program("env/bin")
    check_module(home, "../env/bin/python")


@pytest.mark.release
def test_the_wheel_on_glibc_2_28(home, version, check_program):
    """The loader and C library are those of conda-forge's sysroot, and libstdc++ is GCC 7's."""
    old_linux = Path(run(ROOT / "scripts/fetch-old-linux", timeout=1800).stdout.decode().strip())
    (glibc,) = old_linux.glob("toolchain/*/sysroot/lib64")
    shutil.copytree(glibc, home.path / "lib", symlinks=True)
    for library in ["runtime/lib/libstdc++.so.6", "runtime/lib/libgcc_s.so.1", "toolchain/lib/libz.so.1"]:
        shutil.copy(old_linux / library, home.path / "lib")
    shutil.copytree(old_linux / "python", home.path / "python", symlinks=True)
    # Python would bring its own newer copies.
    for library in [*home.path.glob("python/lib/libstdc++*"), *home.path.glob("python/lib/libgcc_s*")]:
        library.unlink()
    packages = install_wheel(home, version)

    loader = f"{home.path}/lib/ld-2.28.so --inhibit-cache --library-path {home.path}/lib"
    loaded = re.findall(r"=> (\S+)", home.shell(f"{loader} --list {packages}/spriss/spriss"))
    assert [path for path in loaded if not Path(path).is_relative_to(home.path)] == []
    home.shell(
        f"""mkdir bin && echo 'exec {loader} {packages}/spriss/spriss "$@"' >bin/spriss && chmod +x bin/spriss"""
    )
    check_program("bin")
    assert check_module(home, f"PYTHONPATH={packages} {loader} {home.path}/python/bin/python") == "glibc 2.28"


@pytest.mark.release
def test_pip_from_a_git_url(home, check_program):
    run("git", "clone", "--quiet", "--bare", "--no-hardlinks", ROOT, home.path / "spriss.git")
    # The CUDA engine would take minutes more, and the packages above have it.
    install = f"CMAKE_ARGS=-DSPRISS_CUDA=OFF env/bin/pip install git+file://{home.path}/spriss.git"
    home.shell(f"python3 -m venv env && {install}", timeout=1800)
    check_program("env/bin")
    check_module(home, "../env/bin/python")
