"""The sections of a mixed member, whose text is partly the part's text and partly reads."""

from collections.abc import Sequence

from rlzarc.format.constants import MEMBER_READS, MEMBER_TEXT, SECTION_COLUMNS
from rlzarc.format.member import Member


def give_sections(member: Member, rows: Sequence[int]) -> bool:
    """Takes its rows of the table, once it has its place in the part. Returns whether they are valid."""
    whole, sections, width = member.stored, [], len(SECTION_COLUMNS)
    text, record, block, offset = whole.text_start, whole.record_start, whole.first_block, 0
    if len(rows) != width * whole.blocks or whole.mate:
        return False
    for start in range(0, len(rows), width):
        kind, size, records, blocks = rows[start : start + width]
        if kind not in (MEMBER_TEXT, MEMBER_READS) or not size or bool(blocks) != (kind == MEMBER_READS):
            return False
        section = Member(member.name, member.sample, kind, size, records, first_block=block, blocks=blocks)
        stored = section.stored
        stored.whole, stored.part, stored.number = member, whole.part, whole.number
        stored.text_start, stored.record_start, stored.offset = text, record, offset
        if kind == MEMBER_TEXT:
            text, record = text + size, record + records
        block, offset = block + blocks, offset + size
        sections.append(section)
    whole.sections = sections
    return bool(sections) and (offset, sum(section.records for section in sections)) == (member.size, member.records)
