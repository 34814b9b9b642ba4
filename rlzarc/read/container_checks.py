"""The faults of an archive's container: its frames, pins and catalogs, whatever the frames hold."""

from collections.abc import Callable, Iterator

from rlzarc.errors import DamagedArchiveError
from rlzarc.format.frames import read_frame
from rlzarc.format.pins import read_pins
from rlzarc.format.segments import HEADER, Directory
from rlzarc.read.catalogs import catalog_faults
from rlzarc.read.store import Store

_STEP = 1 << 22


def container_faults(store: Store) -> Iterator[str]:
    """Frames whose checksum fails, bytes that no frame covers, and catalogs that are wrong."""
    yield from list(_frame_faults(store)) or list(_pin_faults(store)) or catalog_faults(store)


def copy_segments(store: Store, write: Callable[[bytes], object]) -> int:
    """All committed bytes, once their checksums are seen to hold."""
    for fault in container_faults(store):
        raise store.damage(fault)
    end = store.segments[-1].end
    for offset in range(0, end, _STEP):
        write(store.source.read(offset, min(_STEP, end - offset)))
    return end


def _frame_faults(store: Store) -> Iterator[str]:
    for segment in store.segments:
        directory, expected = segment.read_directory(store.source), segment.start + HEADER.size
        for offset, size, kind, extent in [*sorted(_entries(directory)), (segment.directory_offset, 0, 0, ())]:
            if offset != expected:
                yield f"the directory does not account for byte {min(offset, expected):,}"
                break
            expected = offset + size
            try:
                if kind and read_frame(store.source, offset, size)[:2] != (kind, extent):
                    yield f"the frame at byte {offset:,}: its kind or extent is not what the directory says"
            except DamagedArchiveError as error:
                yield error.args[0]


def _pin_faults(store: Store) -> Iterator[str]:
    for segment in store.segments:
        try:
            pins = read_pins(store.source, segment.read_directory(store.source))
        except DamagedArchiveError as error:
            yield error.args[0]
            continue
        # A remote source compares them itself, as each frame is read.
        for (offset, size), pin in () if store.source.is_remote else pins.items():
            if store.source.read(offset + size - len(pin), len(pin)) != pin:
                yield f"the frame at byte {offset:,} is not the one that the pin frame lists"


def _entries(directory: Directory) -> Iterator[tuple[int, int, int, tuple[int, ...]]]:
    """The offset, size, kind and extent of each frame, whether its kind is known or not."""
    for kind, (offsets, sizes, bounds) in directory.items():
        for number, (offset, size) in enumerate(zip(offsets, sizes, strict=True)):
            extent = [value for axis in bounds for value in (axis[number], axis[number + 1] - axis[number])]
            yield offset, size, kind, tuple(extent)
