"""Records as text, in other shapes than they were packed in: a range of them, mates in turn, or as FASTA."""

import sys
from collections.abc import Iterator, Sequence
from functools import partial

from rlzarc._native.kernels import wrap_lines
from rlzarc.errors import InputError
from rlzarc.format.member import Member, why_no_records
from rlzarc.io.tar import BLOCK, is_tar
from rlzarc.read.layout import TEXT_STEP
from rlzarc.read.pairs import first_stray, names_ever_agree, select_pairs
from rlzarc.read.read_block import ReadBlock
from rlzarc.read.read_sets import ReadSet
from rlzarc.read.store import Store
from rlzarc.system.workers import Workers

EVERYTHING = range(sys.maxsize)


def record_text(
    store: Store,
    members: Sequence[Member],
    threads: int | None,
    *,
    numbers: range = EVERYTHING,
    interleave: bool = False,
    fasta: bool = False,
) -> Iterator[bytes]:
    """`numbers` count from 0 in each member; with `interleave`, they count pairs."""
    with Workers(threads) as workers:
        pairs = ((group, numbers) for group in select_pairs(store, members)) if interleave else None
        for group, wanted in pairs or _by_section(members, numbers):
            if not group[0].is_read_set:
                yield from _fasta_records(store, group[0], wanted)
                continue
            sets = [store.read_set(member) for member in group]
            scale = 2 if interleave and len(sets) == 1 else 1
            stop = None if wanted.stop == EVERYTHING.stop else scale * wanted.stop
            shares = list(sets[0].read_shares(scale * wanted.start, stop))
            checks_names = interleave and bool(shares) and names_ever_agree(sets[0], shares[-1][0])
            render = partial(_render, sets, interleave, checks_names, fasta)
            in_bulk = sets[0].is_bulk(sum(sets[0].read_count(share[0]) for share in shares))
            jobs = (workers.submit(sets[0].use, share[0], partial(render, *share), in_bulk) for share in shares)
            for text, failure in workers.in_order(jobs):
                yield text
                if failure:
                    raise failure


def _by_section(members: Sequence[Member], numbers: range) -> Iterator[tuple[list[Member], range]]:
    """Each section, with the numbers as it counts them."""
    for member in members:
        before = 0
        for section in member.sections:
            stop = numbers.stop if numbers.stop == EVERYTHING.stop else numbers.stop - before
            if stop > 0:
                yield [section], range(max(0, numbers.start - before), stop)
            before += section.records


def _render(
    sets: list[ReadSet],
    interleave: bool,
    checks_names: bool,
    fasta: bool,
    number: int,
    low: int,
    high: int,
    block: ReadBlock,
) -> tuple[bytes, InputError | None]:
    """The reads as far as they are sound, and the error to raise after them."""
    if interleave and len(sets) == 1 and not block.interleaved:
        return b"", InputError(f"{sets[0].archive}: {sets[0].member.name} was not packed with a mate")
    failure = None
    for read_set in sets:
        for index in block.broken_places(read_set.mate):
            if low <= index < high:
                high, failure = index, read_set.malformed(number, index)
    if checks_names and (stray := first_stray(sets, number, low, block)) and stray[0] < high:
        high, failure = stray
    return (block.fasta if fasta else block.records)(sets[0].mate if len(sets) == 1 else None, low, high), failure


def record_bounds(store: Store, member: Member, numbers: range) -> Iterator[int]:
    """The text offset of each of a range of a FASTA member's headers, and then of the end of the last record."""
    if numbers.start < member.records:
        yield from (record.header_offset for record in store.records_in(member, numbers.start, numbers.stop + 1))
        if numbers.stop >= member.records:
            yield member.stored.text_start + member.size


def _fasta_records(store: Store, member: Member, numbers: range) -> Iterator[bytes]:
    if cause := why_no_records(member):
        raise InputError(f"{store.name}: {cause}")
    if member.stored.whole or is_tar(store.read_at(member, 0, BLOCK)):  # Its text has other files between the records.
        for record in store.records_in(member, numbers.start, numbers.stop):
            yield b">%s\n" % record.header
            width = record.line_residues or record.length or 1
            count = max(1, TEXT_STEP // width) * width
            for start in range(0, record.length, count):
                yield wrap_lines(record.residues(start, min(start + count, record.length)), width)
    elif bounds := list(record_bounds(store, member, numbers)):
        last = b"\n"
        for step in store.part_of(member).text.steps(bounds[0], bounds[-1]):
            yield (last := step)
        if not last.endswith(b"\n"):
            yield b"\n"
