"""The pseudocode of every chapter means the same to a reader who knows only C, and its words have one meaning."""

import ast
import re

import pytest

from conformance import ROOT

CHAPTERS = sorted((ROOT / "spec").glob("*.md"))
BITWISE = ast.BitAnd, ast.BitOr, ast.BitXor, ast.LShift, ast.RShift


def operands_in_doubt(node):
    """Those that C would group otherwise, or that its compilers warn of."""
    if isinstance(node, ast.Compare):
        return [one for one in (node.left, *node.comparators) if isinstance(getattr(one, "op", None), BITWISE)]
    if isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.Not):
        return [node.operand] if isinstance(node.operand, (ast.BinOp, ast.Compare)) else []
    if isinstance(node, ast.BinOp) and isinstance(node.op, BITWISE):
        inner = [one for one in (node.left, node.right) if isinstance(one, ast.BinOp)]
        return [one for one in inner if not isinstance(one.op, (type(node.op), ast.Pow))]
    return []


def lacking_parentheses(code):
    lines = code.encode().splitlines()
    for node in ast.walk(ast.parse(code)):
        for one in operands_in_doubt(node):
            before, after = lines[one.lineno - 1][: one.col_offset], lines[one.end_lineno - 1][one.end_col_offset :]
            if not (before.endswith(b"(") and after.startswith(b")")):
                yield one


@pytest.mark.parametrize("code", ["a & 15 == 15", "not a & 4", "1 << a - 195", "a >> 4 & 1", "f(a | b << 1)"])
def test_doubtful_code_is_seen(code):
    assert len(list(lacking_parentheses(code))) == 1


@pytest.mark.parametrize("chapter", CHAPTERS, ids=lambda path: path.stem)
def test_operators_group_as_in_c(chapter):
    listings = re.findall(r"```python\n(.*?)```", chapter.read_text(), re.DOTALL)
    assert [ast.unparse(one) for code in listings for one in lacking_parentheses(code)] == []


@pytest.mark.parametrize("name", ["READS", "NAMES", "QUALITIES"])
def test_the_chapters_on_reads_leave_the_container_its_words(name):
    assert not re.findall(r"(?i)\bsegments?\b|\bmates? 0\b", (ROOT / "spec" / f"{name}.md").read_text())
