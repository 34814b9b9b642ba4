"""Names, read lengths and layout as a table."""

from spec.decoder.conventions import Cursor, require
from spec.decoder.entropy import RansDecoder
from spec.decoder.reads.columns import lone, read_columns
from spec.decoder.reads.fragments import File, fragments

TEMPLATE, PATCH, PATCH_AND_LENGTH = range(3)


def strings(decoder: RansDecoder) -> list[bytes]:
    count, found, last, total = lone(decoder), [], b"", 0
    require(count <= 2**16, "a list of strings must keep to its limit")
    for _ in range(count):
        front, back, middle = lone(decoder), lone(decoder), lone(decoder)
        total += front + middle + back
        require(front + back <= len(last) and total <= 2**20, "a string must keep to its limits")
        last = last[:front] + bytes(decoder.bits(8) for _ in range(middle)) + last[len(last) - back :]
        found.append(last)
    return found


def decode_table(payload: bytes, files: list[File], interleaved: bool, lent: list[bytes]) -> None:
    decoder, rows = RansDecoder(payload), list(fragments(files, interleaved))
    layouts, forms = strings(decoder), strings(decoder)
    for file in files:
        last_gap = lone(decoder)
        require(last_gap < len(layouts), "the last gap must be in the table")
        file.last_gap = layouts[last_gap]
    fields = decoder.bits(5)
    require(fields <= 16, "a table must have at most 16 fields")
    columns = read_columns(decoder, 8 + fields, len(rows))
    decoder.finish()
    for row, fragment in enumerate(rows):
        cells = [columns[number][row] for number in range(8 + fields)]
        leader = lent[row] if row < len(lent) and fragment[0][0] == 0 else None
        for mate, file, read in fragment:
            gap, shape, read.length, form = cells[4 * mate : 4 * mate + 4]
            require(max(gap, shape) < len(layouts) and form < len(forms), "a read's strings must be in the table")
            read.gap, read.shape = layouts[gap], layouts[shape]
            read.name = leader = name_of_form(Cursor(forms[form]), cells, leader, read.length)
            file.room -= read.length + len(read.name)
            require(file.room >= 0, "names and bases must fit in the text of their block")


def name_of_form(form: Cursor, cells: list[int], leader: bytes | None, length: int) -> bytes:
    kind = form.byte()
    if kind == TEMPLATE:
        name = form.take(form.varint())
        while form.left():
            column, style = form.byte(), form.byte()
            require(column < len(cells) and (1 <= style <= 18 or 33 <= style <= 62), "a field must be valid")
            if style <= 18:
                name += b"%0*d" % (style, cells[column])
            else:
                name += bytes(b"ACGT"[cells[column] >> 2 * left & 3] for left in reversed(range(style - 32)))
            name += form.take(form.varint())
        return name
    require(kind <= PATCH_AND_LENGTH and leader is not None, "a patch must be of a known kind, and have a leader")
    name = (leader or b"").rstrip(b"0123456789" if kind == PATCH_AND_LENGTH else b"")
    start = len(name.split(b" ")[0]) + form.byte() - 128
    end = start + form.byte()
    require(start >= 0 and end <= len(name), "a patch must lie in its leader")
    return name[:start] + form.rest() + name[end:] + (b"%d" % length if kind == PATCH_AND_LENGTH else b"")
