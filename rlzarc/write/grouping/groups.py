"""Sorting sketched inputs into groups that are each packed as one part."""

from collections import Counter
from collections.abc import Sequence

from rlzarc.write.grouping.sketches import Sketch

# Genomes that share this much of their sketches are about 90% identical, which is worth copying from.
_LEAST_SHARE = 0.1
# A hash that is in this many families says nothing of any, and would make the search quadratic.
_MOST_FAMILIES = 32
# Where fewer genomes than this fill a group, storing the first again in each is a large share of the archive.
_FEWEST_TO_STAND_ALONE = 64
# Each group that shares a founder parses it again, and pays again for the common variants.
_FEWEST_IN_A_GROUP = 16


def families(sketches: Sequence[Sketch]) -> list[list[int]]:
    """Each input joins the family whose founder it is most like, or founds one. The time is linear in the inputs."""
    found: list[list[int]] = []
    founders_with: dict[int, list[int]] = {}
    unsketched: list[int] = []
    for number, sketch in enumerate(sketches):
        hashes = sketch.hashes.tolist()
        votes = Counter(family for value in hashes for family in founders_with.get(value, ()))
        family, shared = votes.most_common(1)[0] if votes else (0, 0)
        if not hashes:
            unsketched.append(number)
        elif shared >= _LEAST_SHARE * len(hashes):
            found[family].append(number)
        else:
            for value in hashes:
                if len(founders := founders_with.setdefault(value, [])) < _MOST_FAMILIES:
                    founders.append(len(found))
            found.append([number])
    return [*found, unsketched] if unsketched else found


def group_with_founders(sketches: Sequence[Sketch], capacity: int) -> list[tuple[list[int], int | None]]:
    """As `group_inputs`, but a split family of large genomes has larger groups, each with the input that they share."""
    planned: list[tuple[list[int], int | None]] = []
    others: list[list[int]] = []
    for family in families(sketches):
        founder, total = sketches[family[0]], sum(sketches[number].bases for number in family)
        if total <= capacity or not len(founder.hashes) or founder.bases * _FEWEST_TO_STAND_ALONE < capacity:
            others.append(family)
            continue
        count, size = max(1, min(len(family) // _FEWEST_IN_A_GROUP, -(-total // capacity))), len(family)
        groups = (family[size * index // count : size * (index + 1) // count] for index in range(count))
        planned += [(group, family[0] if count > 1 else None) for group in groups]
    return [*planned, *((group, None) for group in _fill_groups(others, sketches, capacity))]


def group_inputs(sketches: Sequence[Sketch], capacity: int) -> list[list[int]]:
    """The numbers of the inputs in each group, which has at most `capacity` bases unless one input alone has more.

    Small families share a group, and a large one is split evenly. Files of reads stay in order, beside their mates.
    """
    return _fill_groups(families(sketches), sketches, capacity)


def _fill_groups(found: Sequence[list[int]], sketches: Sequence[Sketch], capacity: int) -> list[list[int]]:
    groups: list[list[int]] = []
    room = 0
    for family in found:
        total = sum(sketches[number].bases for number in family)
        if total > room or not groups:
            groups.append([])
            room = capacity
        share, taken = total / max(1, -(-total // capacity)), 0
        for number in family:
            bases = sketches[number].bases
            if groups[-1] and bases and (bases > room or taken >= share):
                groups.append([])
                room, taken = capacity, 0
            groups[-1].append(number)
            room -= bases
            taken += bases
        room = max(room, 0)
    return groups
