"""Runs the examples in the README and the guide, and checks that the reference pages are complete."""

import re
import shutil
from pathlib import Path

import pytest

import rlzarc
from rlzarc.cli import COMMANDS

ROOT = Path(__file__).parents[1]
PAGES = [*sorted(ROOT.glob("*.md")), *sorted(ROOT.glob("docs/*.md")), *sorted(ROOT.glob("spec/*.md"))]


@pytest.mark.parametrize("page", ["README.md", "docs/guide.md"])
def test_the_examples_do_what_they_show(shell, folder, page):
    shutil.copytree(
        ROOT / "fixtures/demo", folder / ("fixtures/demo" if page == "README.md" else "."), dirs_exist_ok=True
    )
    blocks = re.findall(r"^```(console|python)\n(.*?)^```", (ROOT / page).read_text(), re.MULTILINE | re.DOTALL)
    assert {language for language, _ in blocks} == {"console", "python"}
    names = {}
    for language, block in blocks:
        if language == "python":
            exec(block, names)
            continue
        for example in re.split(r"^\$ ", block, flags=re.MULTILINE)[1:]:
            command, _, shown = example.partition("\n")
            result = shell(f"set +o pipefail; {command}" if "| head" in command else command)
            assert (result.status, result.out.decode()) == (0, shown), command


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


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```|`.*?`", "", page.read_text(), flags=re.DOTALL)
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []
