"""The flags of faidx, against the library that they stand in for."""

import getopt

import pytest
from hypothesis import given, settings
from hypothesis import strategies as some

from rlzarc.cli.flags import read_flags
from rlzarc.errors import InputError

SHORT = {"o": "--output", "c": "--continue", "i": "--invert"}
LONG = ["--output=", "--output-format=", "--continue", "--invert", "--mark="]
WORDS = [
    *("-o", "-c", "-i", "-ci", "-cofile", "-oc", "-x", "-", "--", "a", "b"),
    *("--o", "--output", "--output=", "--output=a=b", "--output-f", "--c", "--c=1", "--m", "--no"),
]


@settings(max_examples=400)
@given(some.lists(some.sampled_from(WORDS), max_size=5))
def test_flags_are_read_as_getopt_reads_them(words):
    try:
        flags, operands = getopt.gnu_getopt(words, "o:ci", [name[2:] for name in LONG])
    except getopt.GetoptError:
        with pytest.raises(InputError):
            read_flags(words, SHORT, LONG)
    else:
        assert read_flags(words, SHORT, LONG) == ({SHORT.get(flag[1:], flag): value for flag, value in flags}, operands)


def test_a_later_flag_leaves_abbreviations_alone():
    assert read_flags(["--m", "1", "--me", "2"], SHORT, LONG, ["--memory="]) == ({"--mark": "1", "--memory": "2"}, [])
