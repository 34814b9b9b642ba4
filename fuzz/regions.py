"""Regions as samtools takes them."""

import contextlib
import os

from rlzarc.samtools.regions import TO_THE_END, RegionError, parse_region

NAMES = {name: name for name in ["", "chr1", "a", "a:1", "{"]}


def run(data):
    region = os.fsdecode(data)
    with contextlib.suppress(RegionError):
        name, start, end = parse_region(region, NAMES.get)
        assert name in region
        assert -1 <= start < end <= TO_THE_END
