/* Factor and pool frames. */
#include "rlz/depth.h"
#include "support/stored_bases.h"

/* Only a few inputs reach past a page of the window. */
static int64_t most_bases(void) { return one_in(64) ? 5 * RLZ_WINDOW_PAGE_BASES / 2 : 2048; }

/* Any payloads are refused, or give the same in pieces as whole. */
static void read_payloads(rlz_cursor in) {
    stored_bases stored = {0};
    uint8_t options = rlz_cursor_byte(&in);
    for (unsigned stream = 0; stream <= RLZ_STREAM_POOL; stream++)
        for (unsigned left = rlz_cursor_byte(&in) % MOST_FRAMES; left; left--) {
            uint64_t count = rlz_cursor_varint(&in) % (1ull << 52), literals = rlz_cursor_varint(&in) % (1ull << 52);
            add_frame(&stored, stream, count, literals, next_stream(&in));
        }
    const uint64_t most = most_bases();
    range outer, inner;
    choose_ranges(&in, stored.bounds[RLZ_STREAM_FACTORS][stored.counts[RLZ_STREAM_FACTORS]], most, &outer, &inner);
    rlz_base_reader *reader = open_reader(&stored, options & 1 ? 120000 : 1 << 20, options & 2);
    uint8_t *whole = scratch(rlz_packed_size(outer.end - outer.start));
    uint8_t *piece = scratch(rlz_packed_size(inner.end - inner.start));
    rlz_status first = rlz_reader_read(reader, outer.start, outer.end - outer.start, whole);
    if (rlz_reader_read(reader, inner.start, inner.end - inner.start, piece) == RLZ_OK && first == RLZ_OK)
        for (uint64_t base = inner.start; base < inner.end; base++)
            assert(rlz_base_at(piece, base - inner.start) == rlz_base_at(whole, base - outer.start));

    rlz_buffer factors = {0};
    size_t granules = outer.end / 64 + 1;
    if (outer.end && outer.end <= most && rlz_reader_factors(reader, 0, outer.end, &factors) == RLZ_OK)
        MUST(rlz_depths_add(scratch(granules), granules, (rlz_factor *)factors.data, factors.size / sizeof(rlz_factor),
                            0));
    rlz_buffer_free(&factors);
    close_reader(reader);
}

/* Valid factors that no parser would choose, against a copy made base by base. */
static void read_any_factors(rlz_cursor in) {
    const int64_t most = most_bases();
    uint8_t options = rlz_cursor_byte(&in), *bases = scratch(most), *depths = scratch(most), deepest = 0;
    uint8_t *pool = scratch(most / 4 + RLZ_PACKED_SLACK);
    stored_bases stored = {0};
    rlz_buffer factors = {0};
    int64_t position = 0, literals = 0, diagonal = 0;
    while (rlz_cursor_left(&in) && deepest < RLZ_MAXIMUM_DEPTH) {
        uint8_t kind = rlz_cursor_byte(&in);
        uint32_t length = 1 + rlz_cursor_varint(&in) % (kind & 128 ? most / 4 : 128);
        int64_t shift = rlz_unzigzag(rlz_cursor_varint(&in)) % most,
                source = (kind & 8 ? position + diagonal : 0) + shift;
        bool is_copy = kind & 4 && rlz_source_is_earlier(source, length, position);
        rlz_factor next = {is_copy ? source : 0, length, is_copy, is_copy && kind & 8 && !shift ? kind & 3 : 0};
        const rlz_factor *last = factors.size ? (const rlz_factor *)(factors.data + factors.size) - 1 : NULL;
        if (!last || !last->is_copy) next.change = 0;
        if (position + length > most) break;
        if (is_copy) diagonal = source - position;
        for (uint32_t offset = 0; offset < length; offset++, position++, source++) {
            if (is_copy) {
                bases[position] = (source < 0 ? bases[~source] ^ 3 : bases[source]) ^ (offset ? 0 : next.change);
                depths[position] = depths[source < 0 ? ~source : source] + 1;
                deepest = RLZ_MAX(deepest, depths[position]);
            } else {
                bases[position] = (uint64_t)shift * (offset % 37 + 1) >> 3 & 3;
                pool[literals / 4] |= bases[position] << literals % 4 * 2;
                literals++;
            }
        }
        rlz_buffer_put(&factors, &next, sizeof next);
        if (kind >> 4 == 7 && stored.counts[RLZ_STREAM_FACTORS] < MOST_FRAMES - 1) {
            add_factor_frame(&stored, &factors, 1 + options / 4);
            factors.size = 0;
        }
    }
    add_factor_frame(&stored, &factors, 1 + options / 4);
    add_pool_frame(&stored, pool, literals, one_in(8));
    rlz_buffer_free(&factors);

    rlz_base_reader *reader = open_reader(&stored, options & 1 ? 200000 : 1 << 24, options & 2);
    for (int64_t start = 0, step = 1; start < position; start += step, step = 7 * step + 2) {
        step = RLZ_MIN(step, position - start);
        uint8_t *packed = scratch(rlz_packed_size(step));
        MUST(rlz_reader_read(reader, start, step, packed));
        for (int64_t offset = 0; offset < step; offset++) assert(rlz_base_at(packed, offset) == bases[start + offset]);
    }
    close_reader(reader);
}

/* Literals that are skewed enough to be coded, in up to six pages, come back. Spoiled pages do no harm. */
static void code_pool(rlz_cursor in) {
    uint64_t count = 1 + rlz_cursor_varint(&in) % (one_in(16) ? 24 * RLZ_POOL_PAGE_BYTES : RLZ_POOL_PAGE_BYTES);
    rlz_cursor changes = next_stream(&in);
    size_t size = rlz_packed_size(count), period = rlz_cursor_left(&in);
    uint8_t *packed = scratch(size), *restored = scratch(size);
    for (size_t done = 0; period && done < size; done += period)
        memcpy(packed + done, in.next, RLZ_MIN(period, size - done));
    packed[size - 1] &= 255 >> -count % 4 * 2;

    stored_bases stored = {0};
    rlz_factor literals = {.length = (uint32_t)count};
    add_factor_frame(&stored, &(rlz_buffer){(uint8_t *)&literals, sizeof literals}, 1);
    add_pool_frame(&stored, packed, count, true);
    stored.payloads[RLZ_STREAM_POOL][0] = spoiled(stored.payloads[RLZ_STREAM_POOL][0], changes);
    rlz_base_reader *reader = open_reader(&stored, 1 << 24, 0);
    rlz_status result = rlz_reader_read(reader, 0, count, restored);
    assert(rlz_cursor_left(&changes) || (result == RLZ_OK && !memcmp(packed, restored, size)));
    close_reader(reader);
}

CHECKS(read_payloads, read_any_factors, code_pool)
