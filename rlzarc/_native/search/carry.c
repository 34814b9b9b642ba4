#include "search/carry.h"

#define LEAST_CARRIED 32 /* Fewer positions are scanned sooner than looked up. */

void carrier_close(hit_carrier *carrier) {
    buffer_free(&carrier->hits);
    buffer_free(&carrier->bases);
}

/* Holds the bases of all hits that could start in a range. Ranges that overlap read no base twice. */
static status hold(hit_carrier *carrier, uint64_t start, uint64_t end) {
    buffer *bases = &carrier->bases;
    start = start / 4 * 4;
    end = MIN((end + carrier->matcher->longest + 2) / 4 * 4, carrier->source->length);
    if (start >= carrier->held_start && end <= carrier->held_end) return STATUS_OK;
    size_t kept = start >= carrier->held_start && start < carrier->held_end ? (carrier->held_end - start) / 4 : 0;
    if (kept) memmove(bases->data, bases->data + (start - carrier->held_start) / 4, kept);
    carrier->held_start = carrier->held_end = start;
    bases->size = kept;
    uint64_t missing = end - start - 4 * kept;
    uint8_t *room = buffer_reserve(bases, packed_size(missing) + PACKED_SLACK);
    if (!room) return STATUS_NO_MEMORY;
    TRY(carrier->source->read(carrier->source->owner, end - missing, missing, room));
    memset(room + packed_size(missing), 0, PACKED_SLACK);
    carrier->held_end = end;
    return STATUS_OK;
}

static status scan_range(hit_carrier *carrier, uint64_t start, uint64_t end, buffer *hits) {
    if (start >= end) return STATUS_OK;
    TRY(hold(carrier, start, end));
    matcher_scan(carrier->matcher, carrier->bases.data, carrier->held_start, start, end, carrier->held_end, hits);
    return buffer_status(hits);
}

static size_t hits_before(const buffer *hits, uint64_t position) {
    const pattern_hit *listed = (const pattern_hit *)hits->data;
    size_t low = 0, left = hits->size / sizeof *listed;
    for (; left > 1; left -= left / 2) low += listed[low + left / 2].position < position ? left / 2 : 0;
    return low + (left && listed[low].position < position);
}

/* Takes the hits that start from `start` to `end`, in a copy that goes on far enough to hold them all. */
static status carry(hit_carrier *carrier, uint64_t start, uint64_t end, int64_t source) {
    buffer *hits = &carrier->hits;
    uint64_t length = end - start + carrier->matcher->longest - 1, low = (uint64_t)source_start(source, length);
    size_t earlier = hits->size;
    for (size_t index = hits_before(hits, low); index < earlier / sizeof(pattern_hit); index++) {
        pattern_hit hit = ((const pattern_hit *)hits->data)[index];
        uint64_t offset = hit.position - low;
        if (offset >= length) break;
        /* A hit that overhangs a reversed source wraps around to a huge offset. */
        if (source < 0) offset = length - offset - entry_length(carrier->matcher, hit.entry);
        if (offset < end - start)
            buffer_put(hits, &(pattern_hit){start + offset, hit.entry ^ (source < 0)}, sizeof hit);
    }
    if (source < 0) sort_hits(hits, earlier);
    return buffer_status(hits);
}

status carrier_advance(hit_carrier *carrier, const factor *factors, size_t count) {
    uint64_t position = carrier->searched, end = position, overhang = carrier->matcher->longest - 1;
    for (size_t index = 0; index < count; index++) end += factors[index].length;
    if (end > carrier->source->length) return STATUS_BAD_ARGUMENT;
    if (carrier->reads_all) TRY(hold(carrier, position, end));
    for (const factor *next = factors; next < factors + count; position += next++->length) {
        if (!next->is_copy || next->length < overhang + LEAST_CARRIED) continue;
        unsigned changed = next->change != 0;
        TRY(scan_range(carrier, carrier->searched, position + changed, &carrier->hits));
        carrier->searched = position + next->length - overhang;
        TRY(carry(carrier, position + changed, carrier->searched, next->source + changed));
    }
    TRY(scan_range(carrier, carrier->searched, end, &carrier->hits));
    carrier->searched = end;
    return STATUS_OK;
}

status carrier_hits(hit_carrier *carrier, uint64_t start, uint64_t end, buffer *hits) {
    if (start > end || end > carrier->source->length) return STATUS_BAD_SOURCE;
    size_t first = hits_before(&carrier->hits, start), count = hits_before(&carrier->hits, end) - first;
    if (count) buffer_put(hits, (const pattern_hit *)carrier->hits.data + first, count * sizeof(pattern_hit));
    TRY(scan_range(carrier, MAX(start, carrier->searched), end, hits));
    return buffer_status(hits);
}
