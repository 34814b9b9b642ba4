"""The scripts in bin, as installers leave them."""

import shlex
import shutil
import sys
from pathlib import Path

import pytest

BIN = Path(__file__).parents[2] / "bin"
FIRST_LINES = {
    "pip": "#!{python}",
    "uv": "#!/bin/sh\n'''exec' '{python}' \"$0\" \"$@\"\n' '''",
    "a distribution": "#!/usr/bin/env python3",
}


@pytest.mark.parametrize("first_line", FIRST_LINES.values(), ids=FIRST_LINES)
def test_the_commands_start_from_a_long_path_with_a_space(shell, folder, first_line):
    home = folder / "a space" / ("long" * 60) / "bin"
    shutil.copytree(BIN, home)
    (home / "python").write_text(f'#!/bin/sh\nexec {shlex.quote(sys.executable)} "$@"\n')
    (home / "python").chmod(0o755)
    starter = home / "rlzarc-python"
    starter.write_text(first_line.format(python=home / "python") + "\n" + starter.read_text().partition("\n")[2])
    Path("linked").symlink_to(home / "rlzcat")
    result = shell(f"'{home}/rlzarc' > 'an archive'; ./linked 'an archive'", input=b">a\nACGT\n")
    assert result == (0, b">a\nACGT\n", "")
