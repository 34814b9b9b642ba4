"""Alignments: the matches and edits of a read along its source."""

from spec.decoder.conventions import require
from spec.decoder.reads.adaptive import AdaptiveDecoder
from spec.decoder.reads.fragments import AFTER_DELETION, INSERTED, MATCHED, SUBSTITUTED, Read

SUBSTITUTION, INSERTION, DELETION, STOP, MATCH = range(5)


def alignment(
    decoder: AdaptiveDecoder, read: Read, source: bytes, sites: bytearray, site: int, likely_end: int | None
) -> int:
    """Returns the site after the alignment."""
    backward, first = site < 0, len(read.codes)
    flip, last_step, last_code = 3 * backward, MATCH, 0

    def position(site: int) -> int:
        return -1 - site if backward else site

    def expected(site: int) -> int:
        return source[position(site)] ^ flip if 0 <= position(site) < len(source) else 0

    def slot(site: int) -> int:
        return position(site) % 2**18

    def place(site: int) -> int:
        seen = sites[slot(site)]
        history = seen >> 4
        if site == likely_end:
            return 10
        if not history:
            return int(seen != 0)
        applies = seen & 7 <= 4 or bool(seen & 8) == backward
        return 2 + (history & 1) + 2 * (history.bit_count() > 1) + 4 * applies

    def recent(site: int) -> int:
        return int(expected(site) == last_code) if last_step == MATCH else 2 + last_step

    while len(read.codes) < read.length:
        done, size = len(read.codes), 0
        noise, cycle = min((read.density >> 7 | 1).bit_length() - 1, 7), min((done + 32) // 64, 3)
        if last_step == MATCH and read.density < 4096:
            while size < min(32, read.length - done) and site + size != likely_end and sites[slot(site + size)] < 16:
                size += 1
        if size:
            count = size
            if not decoder.bit("clean", size.bit_length(), noise, cycle):
                count = min(decoder.symbol((size - 1).bit_length(), "offset", size, done == 0), size - 1)
            for _ in range(count):
                last_code, site = expected(site), site + 1
                read.put(last_code, MATCHED)
            read.density -= read.density * count >> 6
            if count == size:
                continue
        elif not decoder.bit("edited", place(site), noise, recent(site), cycle):
            seen = sites[slot(site)]
            sites[slot(site)] = seen & 15 | (seen & 0x70) << 1
            read.put(expected(site), AFTER_DELETION if last_step == DELETION else MATCHED)
            last_step, last_code, site = MATCH, expected(site), site + 1
            read.density -= read.density >> 6
            continue

        seen = sites[slot(site)]
        event = seen & 7
        step = decoder.symbol(2, "edit", place(site), event - 3 if event > 4 else min(event, 1), recent(site))
        if step == SUBSTITUTION:
            last_code = decoder.symbol(2, "substitute", expected(site), (event - 1) ^ flip if 1 <= event <= 4 else 4)
            read.put(last_code, SUBSTITUTED)
        elif step == INSERTION:
            last_code = decoder.symbol(2, "insert", expected(site), last_code)
            read.put(last_code, INSERTED)
        event = 1 + (last_code ^ flip) if step == SUBSTITUTION else 4 + step
        sites[slot(site)] = event | 8 * backward | 16 | (seen & 0x70) << 1
        if step == STOP:
            break
        read.deletions += step == DELETION
        require(read.deletions <= read.length, "a read must not have more deletions than bases")
        read.density += 1024 - (read.density >> 6)
        last_step, site = step, site + (step != INSERTION)
    require(len(read.codes) > first, "an alignment must not be empty")
    return site
