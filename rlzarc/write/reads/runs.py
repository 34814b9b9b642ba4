"""Finds the files that belong to one run, and tells its mates from its index reads."""

import re
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from rlzarc.errors import InputError
from rlzarc.io.names import sample_name
from rlzarc.write.reads.detect import are_mates, longest_read, read_number

_MOST_FILES = 4
_LONGEST_INDEX, _LONGEST_BARCODE = 12, 32
_LABEL = re.compile(
    r"""(?<![A-Z]) [RI][1-4] (?![A-Za-z0-9])
    | (?<![A-Za-z0-9]) (?i:
        [ri][1-4] | read_?[1-4] | (?:index|idx)_?[12]? | i[57] | barcodes? | umis?
        | fwd | forward | rev | reverse | [1-4]$
    ) (?![A-Za-z0-9])
    """,
    re.VERBOSE,
)
_NUMBERS = {"fwd": 1, "forward": 1, "rev": 2, "reverse": 2}


class Run(NamedTuple):
    """Inputs that are stored together, by their numbers. Any input that stands alone is one, with one mate."""

    mates: Sequence[int]
    indexes: Sequence[int] = ()


class _Label(NamedTuple):
    """The part of a file's name that says which read it holds, and the rest, which the files of a run share."""

    text: str
    rest: tuple[str, ...]

    @classmethod
    def of(cls, name: str) -> "_Label":
        stem = sample_name(name)
        for found in reversed(list(_LABEL.finditer(stem))):
            return cls(found[0].lower(), (stem[: found.start()], name[found.end() :]))
        return cls("", (name,))

    @property
    def is_index(self) -> bool:
        return self.text.startswith(("i", "barcode", "umi"))

    @property
    def is_read(self) -> bool:
        """Whether it says so in letters: the archives number index reads like any others."""
        return self.text.startswith(("r", "f"))

    @property
    def number(self) -> int:
        return int(self.text[-1]) if self.text[-1:].isdigit() else _NUMBERS.get(self.text, 0)


def _siblings(labels: Sequence[_Label]) -> list[list[int]]:
    """For each file, those whose names differ only in the label, itself included."""
    sharing: dict[tuple[str, ...], list[int]] = {}
    for number, label in enumerate(labels):
        sharing.setdefault(label.rest, []).append(number)
    return [
        group if len(group := sharing[label.rest]) <= _MOST_FILES else [number] for number, label in enumerate(labels)
    ]


def paired_stretches(names: Sequence[str]) -> list[list[int]]:
    """Cuts files that are given as pairs into the shortest stretches that part no run. Refuses one without a mate."""
    stretches: list[list[int]] = []
    reach = -1
    siblings = _siblings([_Label.of(name) for name in names])
    for number, group in enumerate(siblings):
        if number > reach and number % 2 == 0:
            stretches.append([])
        stretches[-1].append(number)
        reach = max(reach, group[-1]) if len(group) > 2 else reach
    if len(names) % 2 and all(len(group) != 3 for group in siblings):
        raise _no_mate(names[-1])
    return stretches


def _no_mate(name: str) -> InputError:
    return InputError(f"{name}: has no mate; --paired takes the files two by two")


class RunFinder:
    """`head` opens an input if need be, and gives the start of its text if that is reads, and otherwise None."""

    def __init__(self, names: Sequence[str], head: Callable[[int], bytes | None]) -> None:
        self._names, self._head = names, head
        self._labels = [_Label.of(name) for name in names]
        self._siblings = _siblings(self._labels)
        self._taken: set[int] = set()

    def runs(self, paired: bool) -> Iterator[Run]:
        """With `paired`, files go two by two, unless their names and their reads show a run with index reads."""
        for first in range(len(self._names)):
            if first not in self._taken:
                run = self._paired_run(first) if paired else self._cast(self._relatives(first, with_neighbours=True))
                self._taken.update(run.mates, run.indexes)
                yield run

    def _paired_run(self, first: int) -> Run:
        if len(self._siblings[first]) > 2:
            run = self._cast(self._relatives(first, with_neighbours=False))
            if len(run.mates) == 2 and run.indexes:
                return run
        for second in self._following(first):
            return Run([first, second])
        raise _no_mate(self._names[first])

    def _following(self, first: int) -> Iterator[int]:
        return (number for number in range(first + 1, len(self._names)) if number not in self._taken)

    def _relatives(self, first: int, with_neighbours: bool) -> list[int]:
        """The files that name the same fragments as `first`: its siblings, and those that come right after it."""
        head = self._head(first)
        if head is None:
            return [first]

        def agrees(number: int) -> bool:
            other = self._head(number)
            return other is not None and are_mates(head, other)

        def family(number: int) -> list[int]:
            later = (one for one in self._siblings[number] if one > number and one not in self._taken)
            return [number, *filter(agrees, later)]

        found = family(first)
        has_siblings = len(found) > 1
        for number in self._following(first) if with_neighbours else ():
            if number not in found:
                # Simulated samples often share the names of their reads.
                is_of_another = has_siblings and len(self._siblings[number]) > 1
                if len(found) == _MOST_FILES or is_of_another or not agrees(number):
                    break
                if len(found) + len(kin := family(number)) > _MOST_FILES:
                    break
                found += kin
        return found

    def _cast(self, files: list[int]) -> Run:
        """Files that get no part in the run are left for a later one. The first always gets one."""
        if len(files) == 1:
            return Run(files)
        heads = {number: self._head(number) or b"" for number in files}
        lengths = {number: longest_read(head) for number, head in heads.items()}

        def is_index(number: int) -> bool:
            label, length = self._labels[number], lengths[number]
            is_short = length <= min(_LONGEST_INDEX, max(lengths.values()) // 2)
            return label.is_index or (is_short and not label.is_read)

        reads = [number for number in files if not is_index(number)]
        if len(reads) > 2:  # The barcodes of single-cell ATAC are R2, between the mates R1 and R3.
            limit = min(_LONGEST_BARCODE, sorted(lengths[number] for number in reads)[-2] - 1)
            reads = [number for number in reads if lengths[number] > limit]
        # Siblings are each other's mates, though a merged or trimmed copy beside them names the same reads.
        families = ([number for number in reads if number in self._siblings[one]] for one in reads)
        kin = next((family for family in families if len(family) > 1), reads)
        if files[0] in reads and files[0] not in kin:
            return self._cast([number for number in files if number not in self._siblings[kin[0]]])
        mates, indexes = (kin or files)[:2], [number for number in files if reads and number not in reads]
        for numbers in [self._labels[mate].number for mate in mates], [read_number(heads[mate]) for mate in mates]:
            if 0 not in numbers and numbers[0] != numbers[-1]:
                return Run(mates if numbers[0] < numbers[1] else mates[::-1], indexes)
        return Run(mates, indexes)
