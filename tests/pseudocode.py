"""Runs the pseudocode of the chapters on reads, as it stands in them."""

import io
import math
import re
from types import SimpleNamespace
from typing import Any

from conformance import ROOT


def require(condition: object) -> None:
    assert condition


class Cursor(io.BytesIO):
    take = rest = io.BytesIO.read

    def byte(self) -> int:
        return self.read(1)[0]

    def ended(self) -> bool:
        return self.tell() == len(self.getvalue())

    def varint(self) -> int:
        first = self.byte()
        return first if first < 128 else first - 128 + (self.varint() << 7)


def read_pseudocode() -> dict[str, Any]:
    """Its globals."""
    folder = ROOT / "spec"
    entropy_coding = (folder / "FORMAT.md").read_text().split("## Entropy coding")[1].split("\n## ")[0]
    chapter = entropy_coding + "".join((folder / f"{name}.md").read_text() for name in ("READS", "NAMES", "QUALITIES"))
    names = {"require": require, "Cursor": Cursor, "Record": SimpleNamespace, "isqrt": math.isqrt}
    names["unzigzag"] = lambda value: value >> 1 ^ -(value & 1)
    exec("\n".join(re.findall(r"```python\n(.*?)```", chapter, re.DOTALL)), names)
    return names
