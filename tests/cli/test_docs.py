"""Runs what the manual shows. Blocks marked `sh` run in a copy of examples/. Those marked `shell` need root, a GPU,
Docker, a cluster or minutes, and are not run."""

import re
import shutil
from pathlib import Path

import pytest
from support import BUILD, ROOT, help_examples, shell, summary_of

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```", page.read_text())


@pytest.fixture
def examples():
    shutil.copytree(ROOT / "examples", ".", dirs_exist_ok=True)
    Path("workflow").symlink_to(ROOT / "workflow")


@pytest.mark.usefixtures("examples")
@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "sh")], ids=lambda page: page.name)
def test_the_commands_of_a_page_work(page):
    shell("".join(blocks(page, "sh")))


@pytest.mark.usefixtures("examples")
def test_the_examples_in_help_work():
    for _, examples in help_examples():
        shell(examples)


def test_the_readmes_first_command_really_samples():
    words = re.search(r"(?m)^scripts/run (.*?)\s*(#.*)?$", PAGES[0].read_text())[1].split()
    Path("examples").symlink_to(ROOT / "examples")
    summary = summary_of(*words)
    assert summary["mode"] == "sampled"
    assert summary["reported"] > 0


@pytest.mark.usefixtures("examples")
def test_the_cookbook_shows_what_the_program_prints(real):
    for file in real.iterdir():
        Path(file.name).symlink_to(file)
    recipes = blocks(ROOT / "docs/cookbook.md", "console")
    assert len(recipes) >= 8

    def lasting(text):
        return [line for line in text.splitlines() if not line.startswith(("$ ", "Device"))]

    for block in recipes:
        printed = shell("exec 2>&1\n" + "\n".join(re.findall(r"(?m)^\$ (.*)", block))).stdout.decode()
        assert lasting(printed) == lasting(block)


def test_the_page_of_options_is_the_programs_own():
    assert (ROOT / "docs/options.md").read_text() == (BUILD / "manual/options.md").read_text(), "copy the second over"


def anchors(page):
    """As GitHub makes them from the headings."""
    text = re.sub(r"(?ms)^```.*?^```", "", page.read_text())
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in re.findall(r"(?m)^#+ (.*)", text)}


@pytest.mark.parametrize("page", [*PAGES, ROOT / "CHANGELOG.md"], ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / file if file else page
        assert target.exists()
        assert not anchor or anchor in anchors(target)
