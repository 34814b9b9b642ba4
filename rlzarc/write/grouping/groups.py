"""Sorting sketched inputs into groups that are each packed as one part."""

from collections import Counter
from collections.abc import Sequence

from rlzarc.write.grouping.sketches import Sketch

# Genomes that share this much of their sketches are about 90% identical, which is worth copying from.
_LEAST_SHARE = 0.1
# A hash that is in this many families says nothing of any, and would make the search quadratic.
_MOST_FAMILIES = 32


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


def group_inputs(sketches: Sequence[Sketch], capacity: int) -> list[list[int]]:
    """The numbers of the inputs in each group, which has at most `capacity` bases unless one input alone has more.

    Small families share a group, and a large one is split evenly. Files of reads stay in order, beside their mates.
    """
    groups: list[list[int]] = []
    room = 0
    for family in families(sketches):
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
