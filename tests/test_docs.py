"""Runs the examples in the manual, and checks that its reference pages are complete and its links sound."""

import inspect
import re
import shutil
from pathlib import Path

import pytest

import rlzarc
from rlzarc.cli import COMMANDS

ROOT = Path(__file__).parents[1]
MANUAL = [*sorted(ROOT.glob("*.md")), *sorted(ROOT.glob("docs/*.md"))]
PAGES = [*MANUAL, *sorted(ROOT.glob("spec/*.md"))]


def examples_of(page):
    return re.findall(r"^```(console|python)\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


def prose_of(page):
    return re.sub(r"^```.*?^```", "", page.read_text(), flags=re.MULTILINE | re.DOTALL)


def anchors_of(page):
    """As GitHub makes them."""
    headings = re.findall(r"^#+ (.*)", prose_of(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", [page for page in MANUAL if examples_of(page)], ids=lambda page: page.name)
def test_the_examples_do_what_they_show(shell, folder, page):
    place = "fixtures/demo" if page.name == "README.md" else "."
    shutil.copytree(ROOT / "fixtures/demo", folder / place, dirs_exist_ok=True)
    names = {}
    for language, block in examples_of(page):
        if language == "python":
            exec(block, names)
            continue
        for example in re.split(r"^\$ ", block, flags=re.MULTILINE)[1:]:
            command, _, shown = example.partition("\n")
            result = shell(f"set +o pipefail; {command}" if "| head" in command else command)
            assert (result.status, result.out.decode()) == (0, shown), command


@pytest.mark.parametrize("page", MANUAL, ids=lambda page: page.name)
def test_no_prompt_stands_in_a_block_that_is_not_run(page):
    shown = len(re.findall(r"^(?:\$|>>>) ", page.read_text(), re.MULTILINE))
    assert shown == sum(len(re.findall(r"^\$ ", block, re.MULTILINE)) for _, block in examples_of(page))


@pytest.mark.parametrize("command", COMMANDS)
def test_every_flag_is_in_the_reference(run, command):
    described = "".join(
        (ROOT / "docs" / f"{page}.md").read_text() for page in ("commands", "search", "algorithms", "in-place")
    )
    flags = set(re.findall(r"(?<![\w-])--[a-z][a-z-]+", run(command, "--help").out.decode()))
    assert {flag for flag in flags if not re.search(rf"{flag}(?![\w-])", described)} == set()


def test_every_public_name_is_in_the_reference():
    described = (ROOT / "docs/python.md").read_text()
    assert [name for name in rlzarc.__all__ if not getattr(rlzarc, name) or f"`{name}" not in described] == []


@pytest.mark.parametrize("name", ["pack", "append", "merge", "repack", "rebase"])
def test_the_reference_has_the_keywords_that_a_job_takes(name):
    row = re.search(rf"^\| `{name}\(.*?\)` \|(.*)", (ROOT / "docs/python.md").read_text(), re.MULTILINE)[1]
    parameters = inspect.signature(getattr(rlzarc, name)).parameters.values()
    assert set(re.findall(r"`(\w+)`", row)) == {each.name for each in parameters if each.kind is each.KEYWORD_ONLY}


def test_the_changelog_begins_with_this_version():
    assert re.search(r"^## (.*)", (ROOT / "CHANGELOG.md").read_text(), re.MULTILINE)[1] == rlzarc.__version__


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"`.*?`", "", prose_of(page), flags=re.DOTALL)
    broken = []
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / path if path else page
        if not target.exists() or (anchor and anchor not in anchors_of(target)):
            broken.append(f"{path}#{anchor}")
    assert broken == []
