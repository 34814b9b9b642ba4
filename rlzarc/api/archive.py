"""An archive as a whole."""

import os
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

from rlzarc.api.handle import Handle, Path
from rlzarc.api.sticky import Sticky
from rlzarc.errors import InputError
from rlzarc.format.member import Member
from rlzarc.io.sources import public_name
from rlzarc.read.text import texts

if TYPE_CHECKING:
    from rlzarc.search.hits import Hit


def _listed(samples: str | Iterable[str] | None) -> list[str]:
    return [samples] if isinstance(samples, str) else list(samples or ())


class Archive(Handle):
    """The members of an archive, and their text. `reference` is where its external reference is, if it has one.

    Wherever `samples` is taken, it is one sample or file name or several, and all of them if left out.
    """

    def __init__(
        self, path: Path, *, reference: str | os.PathLike[str] | None = None, memory: int | str | None = None
    ) -> None:
        super().__init__(path, reference, memory)

    @property
    def members(self) -> list[Member]:
        return list(self._store.members)

    @property
    def samples(self) -> list[str]:
        return [member.sample for member in self.members]

    def __len__(self) -> int:
        return len(self.members)

    def __iter__(self) -> Iterator[Member]:
        return iter(self.members)

    def __contains__(self, sample: object) -> bool:
        return isinstance(sample, str) and bool(self._store.members_named(sample))

    def __repr__(self) -> str:
        return f"Archive({public_name(self._location)!r})"

    def _select(self, samples: str | Iterable[str] | None) -> list[Member]:
        self._check_open()
        return self._store.select(_listed(samples))

    def stream(self, samples: str | Iterable[str] | None = None, *, threads: int | None = None) -> Iterator[bytes]:
        """Their exact text, a step at a time."""
        return Sticky(step for _, text in texts(self._store, self._select(samples), threads) for step in text)

    def read(self, samples: str | Iterable[str] | None = None, *, threads: int | None = None) -> bytes:
        """Their exact text."""
        return b"".join(self.stream(samples, threads=threads))

    def read_at(self, sample: str, offset: int, size: int) -> bytes:
        """So many bytes of one sample's text from an offset on, or fewer at its end."""
        member, *others = self._select(sample)
        if others:
            raise InputError(
                f"{self._store.name}: {1 + len(others)} samples are called {sample!r}; repack renames them"
            )
        return self._store.read_at(member, offset, size)

    def unpack(
        self,
        directory: str | os.PathLike[str] = ".",
        samples: str | Iterable[str] | None = None,
        *,
        compression: str | None = None,
        index: bool = False,
        force: bool = False,
        threads: int | None = None,
    ) -> list[str]:
        """Restores their files, as they were or as "gzip" or "bgzf", and returns the paths."""
        from rlzarc.jobs.unpack import unpack

        members, folder = self._select(samples), os.fspath(directory)
        return unpack(self._store, members, folder, compression=compression, index=index, force=force, threads=threads)

    def count(
        self, patterns: str | Iterable[str], samples: str | Iterable[str] | None = None, *, literal: bool = False
    ) -> int:
        """The number of hits that `locate` would give."""
        from rlzarc.search.hits import count_hits

        return sum(count_hits(self._store, self._select(samples), _listed(patterns), literal).values())

    def locate(
        self, patterns: str | Iterable[str], samples: str | Iterable[str] | None = None, *, literal: bool = False
    ) -> Iterator["Hit"]:
        """Every exact occurrence of one pattern or several, in either case and on both strands.

        Patterns may hold IUPAC codes. With `literal`, for proteins, letters stand for themselves, on one strand.
        """
        from rlzarc.search.hits import locate_hits

        return Sticky(locate_hits(self._store, self._select(samples), _listed(patterns), literal))

    def verify(self, *, threads: int | None = None) -> None:
        """Checks every byte, and raises DamagedArchiveError if any is wrong."""
        from rlzarc.jobs.verify import verify

        self._check_open()
        if problem := verify(self._store, [], threads).problem():
            raise self._store.damage(problem)

    def info(self) -> dict[str, Any]:
        """What `rlzarc info --json` prints."""
        from rlzarc.read.info import info

        self._check_open()
        return info(self._store)
