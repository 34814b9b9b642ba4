"""Which members are mates, and whether their reads are still in step."""

import os
import re
from collections.abc import Sequence

from rlzarc.errors import InputError
from rlzarc.format.constants import FIRST_MATE, INDEX_READ, SECOND_MATE
from rlzarc.format.member import Member
from rlzarc.read.read_block import ReadBlock
from rlzarc.read.read_sets import ReadSet
from rlzarc.read.store import Store

# Reads that are simply numbered through begin like mates.
_COUNTED_PAIR = re.compile(rb"[^.]*?[._:-]2(?:\s|$)")
_LONGEST_SHOWN = 80


def run_starts(store: Store) -> dict[int, int]:
    """For the number of each member, that of the first member of its run."""
    starts: dict[int, int] = {}
    for member in sorted(store.members, key=lambda member: member.stored.number):
        number = member.stored.number
        starts[number] = starts.get(number - 1, number) if member.stored.mate in (SECOND_MATE, INDEX_READ) else number
    return starts


def select_pairs(store: Store, members: Sequence[Member]) -> list[list[Member]]:
    """Both mates, or the one interleaved file, of each run that has a member here."""
    by_number, starts = {member.stored.number: member for member in store.members}, run_starts(store)
    wanted = {starts[member.stored.number] for member in members if member.stored.mate != INDEX_READ}
    groups: dict[int, list[Member]] = {}
    for member in members:
        if not member.is_read_set:
            raise InputError(f"{store.name}: {member.name} is not a read set; name the samples to interleave")
        first = by_number[starts[member.stored.number]]
        if first.stored.number not in wanted:
            raise InputError(f"{store.name}: {member.name} holds index reads, which have no mates; name {first.sample}")
        group = [first, by_number.get(first.stored.number + 1, first)] if first.stored.has_mate else [first]
        if len(group) == 2 and [mate.stored.mate for mate in group] != [FIRST_MATE, SECOND_MATE]:
            raise InputError(f"{store.name}: the mate of {member.name} is missing")
        if group[0].records != group[-1].records:
            counts = " and ".join(f"{mate.name} has {mate.records:,}" for mate in group)
            raise InputError(f"{store.name}: cannot interleave unequal numbers of reads: {counts}")
        groups[first.stored.number] = group
    return list(groups.values())


def _names_of_pair(block: ReadBlock, pair: int) -> list[bytes]:
    if block.interleaved:
        return block.headers(0)[2 * pair : 2 * pair + 2]
    return [block.headers(mate)[pair] for mate in (0, 1)]


def _shows_agreement(block: ReadBlock) -> bool:
    if block.first_pair(agreeing=True, start=1) is not None:
        return True
    if block.first_pair(agreeing=True) is None:
        return False
    first, second = _names_of_pair(block, 0)
    return first.split()[0] == second.split()[0] or not _COUNTED_PAIR.match(second)


def names_ever_agree(reads: ReadSet, last_block: int) -> bool:
    """If they never do, the files were paired on the user's word, and their names can show nothing."""
    if not reads.member.stored.has_mate:
        return True
    return any(reads.use(number, _shows_agreement) for number in range(reads.blocks.start, last_block + 1))


def first_stray(sets: Sequence[ReadSet], number: int, low: int, block: ReadBlock) -> tuple[int, InputError] | None:
    """The first read from `low` on that is not beside its mate, and the error for it."""
    step, count = 1 + block.interleaved, sets[0].read_count(number)
    files = " and ".join(reads.member.name for reads in sets)
    pair = block.first_pair(agreeing=False, start=low // step)
    if pair is not None:
        names = [(name.split() or [b""])[0][:_LONGEST_SHOWN] for name in _names_of_pair(block, pair)]
        cause = "{!r} and {!r} are not mates".format(*map(os.fsdecode, names))
    elif count % step:
        pair, cause = count // step, "a read has no mate"
    else:
        return None
    place = f"{files}: out of step at pair {sets[0].reads_before(number) // step + pair + 1:,}"
    return step * pair, InputError(f"{sets[0].archive}: {place}: {cause}; a plain `cat` returns every read")
