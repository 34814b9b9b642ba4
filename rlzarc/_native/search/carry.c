#include "search/carry.h"

#define LEAST_CARRIED 32 /* Fewer positions are scanned sooner than looked up. */

void rlz_carrier_close(rlz_hit_carrier *carrier) {
    rlz_buffer_free(&carrier->hits);
    rlz_buffer_free(&carrier->bases);
}

/* Holds the bases of all hits that could start in a range. Ranges that overlap read no base twice. */
static rlz_status hold(rlz_hit_carrier *carrier, uint64_t start, uint64_t end) {
    rlz_buffer *bases = &carrier->bases;
    start = start / 4 * 4;
    end = RLZ_MIN((end + carrier->matcher->longest + 2) / 4 * 4, carrier->source->length);
    if (start >= carrier->held_start && end <= carrier->held_end) return RLZ_OK;
    size_t kept = start >= carrier->held_start && start < carrier->held_end ? (carrier->held_end - start) / 4 : 0;
    if (kept) memmove(bases->data, bases->data + (start - carrier->held_start) / 4, kept);
    carrier->held_start = carrier->held_end = start;
    bases->size = kept;
    uint64_t missing = end - start - 4 * kept;
    uint8_t *room = rlz_buffer_reserve(bases, rlz_packed_size(missing) + RLZ_PACKED_SLACK);
    if (!room) return RLZ_NO_MEMORY;
    RLZ_TRY(carrier->source->read(carrier->source->owner, end - missing, missing, room));
    memset(room + rlz_packed_size(missing), 0, RLZ_PACKED_SLACK);
    carrier->held_end = end;
    return RLZ_OK;
}

static rlz_status scan_range(rlz_hit_carrier *carrier, uint64_t start, uint64_t end, rlz_buffer *hits) {
    if (start >= end) return RLZ_OK;
    RLZ_TRY(hold(carrier, start, end));
    rlz_matcher_scan(carrier->matcher, carrier->bases.data, carrier->held_start, start, end, carrier->held_end, hits);
    return rlz_buffer_status(hits);
}

static size_t hits_before(const rlz_buffer *hits, uint64_t position) {
    const rlz_pattern_hit *listed = (const rlz_pattern_hit *)hits->data;
    size_t low = 0, left = hits->size / sizeof *listed;
    for (; left > 1; left -= left / 2) low += listed[low + left / 2].position < position ? left / 2 : 0;
    return low + (left && listed[low].position < position);
}

/* Takes the hits that start from `start` to `end`, in a copy that goes on far enough to hold them all. */
static rlz_status carry(rlz_hit_carrier *carrier, uint64_t start, uint64_t end, int64_t source) {
    rlz_buffer *hits = &carrier->hits;
    uint64_t length = end - start + carrier->matcher->longest - 1, low = (uint64_t)rlz_source_start(source, length);
    size_t earlier = hits->size;
    for (size_t index = hits_before(hits, low); index < earlier / sizeof(rlz_pattern_hit); index++) {
        rlz_pattern_hit hit = ((const rlz_pattern_hit *)hits->data)[index];
        uint64_t offset = hit.position - low;
        if (offset >= length) break;
        /* A hit that overhangs a reversed source wraps around to a huge offset. */
        if (source < 0) offset = length - offset - rlz_entry_length(carrier->matcher, hit.entry);
        if (offset < end - start)
            rlz_buffer_put(hits, &(rlz_pattern_hit){start + offset, hit.entry ^ (source < 0)}, sizeof hit);
    }
    if (source < 0) rlz_sort_hits(hits, earlier);
    return rlz_buffer_status(hits);
}

rlz_status rlz_carrier_advance(rlz_hit_carrier *carrier, const rlz_factor *factors, size_t count) {
    uint64_t position = carrier->searched, end = position, overhang = carrier->matcher->longest - 1;
    for (size_t index = 0; index < count; index++) end += factors[index].length;
    if (end > carrier->source->length) return RLZ_BAD_ARGUMENT;
    if (carrier->reads_all) RLZ_TRY(hold(carrier, position, end));
    for (const rlz_factor *next = factors; next < factors + count; position += next++->length) {
        if (!next->is_copy || next->length < overhang + LEAST_CARRIED) continue;
        unsigned changed = next->change != 0;
        RLZ_TRY(scan_range(carrier, carrier->searched, position + changed, &carrier->hits));
        carrier->searched = position + next->length - overhang;
        RLZ_TRY(carry(carrier, position + changed, carrier->searched, next->source + changed));
    }
    RLZ_TRY(scan_range(carrier, carrier->searched, end, &carrier->hits));
    carrier->searched = end;
    return RLZ_OK;
}

rlz_status rlz_carrier_hits(rlz_hit_carrier *carrier, uint64_t start, uint64_t end, rlz_buffer *hits) {
    if (start > end || end > carrier->source->length) return RLZ_DAMAGE("a record lies outside the bases");
    size_t first = hits_before(&carrier->hits, start), count = hits_before(&carrier->hits, end) - first;
    if (count)
        rlz_buffer_put(hits, (const rlz_pattern_hit *)carrier->hits.data + first, count * sizeof(rlz_pattern_hit));
    RLZ_TRY(scan_range(carrier, RLZ_MAX(start, carrier->searched), end, hits));
    return rlz_buffer_status(hits);
}
