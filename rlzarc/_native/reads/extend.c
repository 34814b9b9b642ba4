#include "reads/extend.h"

/* Long reads are aligned a piece at a time, which bounds the traceback. */
#define PIECE_BASES 512
#define PIECE_EDITS 63
#define DROP_IN_EDITS 8
#define MAXIMUM_LAG 24
#define UNREACHED (-PIECE_BASES)

/* The bases that an extension may use. */
typedef struct {
    const uint8_t *packed;
    rlz_site start;
    uint64_t size;
} stretch;

typedef struct {
    uint32_t read_size, source_size, edits;
    int64_t gain;
} extension;

typedef struct {
    uint8_t read[PIECE_BASES / 4 + RLZ_PACKED_SLACK], source[(PIECE_BASES + PIECE_EDITS) / 4 + 1 + RLZ_PACKED_SLACK];
    int read_size, source_size;
    bool ends_read;
    /* How far into the read so many edits get on each diagonal (source offset less read offset). */
    int16_t reach[PIECE_EDITS + 1][2 * PIECE_EDITS + 7];
} piece;

typedef struct {
    int edits, diagonal, reach, gain;
} endpoint;

static int16_t *front(piece *work, int edits) { return work->reach[edits] + PIECE_EDITS + 3; }

static int load(uint8_t *to, stretch from, uint64_t done, uint64_t limit) {
    uint64_t size = RLZ_MIN(from.size - done, limit);
    rlz_site start = from.start + (rlz_site)done;
    if (start >= 0)
        rlz_bases_copy(to, 0, from.packed, (uint64_t)start, size);
    else
        rlz_bases_copy_reversed(to, 0, from.packed, (uint64_t)-start - size, size);
    return (int)size;
}

/* 28 bases are left in a word after any shift. */
static inline int slide(const piece *work, int reach, int diagonal) {
    int limit = RLZ_MIN(work->read_size, work->source_size - diagonal);
    if (reach < 0 || reach > limit) return UNREACHED;
    for (;;) {
        unsigned here = (unsigned)reach, there = (unsigned)(reach + diagonal);
        uint64_t difference = rlz_load_word(work->read + here / 4) >> here % 4 * 2 ^
                              rlz_load_word(work->source + there / 4) >> there % 4 * 2;
        int equal = __builtin_ctzll(difference | 1ull << 56) / 2;
        reach += equal;
        if (equal < 28 || reach >= limit) return RLZ_MIN(reach, limit);
    }
}

/* Finds the most gainful endpoint. `*unfinished` says that the piece, not the similarity, ended the search.
 */
static endpoint search(piece *work, int edit_cost, bool *unfinished) {
    endpoint best = {0};
    int low = 0, high = 0;
    for (int edits = 0; edits <= PIECE_EDITS; edits++) {
        int16_t *now = front(work, edits);
        int furthest = UNREACHED, leader = 0;
        if (!edits) furthest = now[0] = (int16_t)slide(work, 0, 0);
        for (int diagonal = low; edits && diagonal <= high; diagonal++) {
            const int16_t *before = front(work, edits - 1) + diagonal;
            int reach = slide(work, RLZ_MAX(RLZ_MAX(before[0], before[1]) + 1, before[-1]), diagonal);
            now[diagonal] = (int16_t)reach;
            /* Among equals, the diagonal nearest to the first has the fewest indels. */
            if (reach + (diagonal <= 0) > furthest) leader = diagonal;
            furthest = RLZ_MAX(furthest, reach);
        }
        bool at_end = furthest == work->read_size;
        /* Reaching the end of the read saves saying where the alignment stops. */
        int gain = RLZ_BASE_GAIN * furthest - edit_cost * (edits - (at_end && work->ends_read));
        if (gain > best.gain) best = (endpoint){edits, leader, furthest, gain};
        *unfinished = !(at_end && work->ends_read);
        if (at_end) return best;
        if (gain < best.gain - DROP_IN_EDITS * edit_cost) break;
        if (edits == PIECE_EDITS) return best;

        while (now[low] < furthest - MAXIMUM_LAG) low++;
        while (now[high] < furthest - MAXIMUM_LAG) high--;
        now[low - 2] = now[low - 1] = now[high + 1] = now[high + 2] = UNREACHED;
        low--;
        high++;
    }
    *unfinished = false;
    return best;
}

static void trace_back(piece *work, endpoint end, uint32_t offset, rlz_buffer *indels) {
    rlz_indel found[PIECE_EDITS];
    size_t first = PIECE_EDITS;
    for (int edits = end.edits, diagonal = end.diagonal; edits; edits--) {
        const int16_t *before = front(work, edits - 1) + diagonal;
        if (before[0] >= before[1] && before[0] + 1 >= before[-1]) continue;
        bool deleted = before[-1] > before[1];
        found[--first] = 2 * (offset + (uint32_t)before[deleted ? -1 : 1]) + deleted;
        diagonal += deleted ? -1 : 1;
    }
    rlz_buffer_put(indels, found + first, (PIECE_EDITS - first) * sizeof(rlz_indel));
}

/* Appends the indels, with positions counted from the start of `read`. */
static extension extend(stretch read, stretch source, int edit_cost, rlz_buffer *indels) {
    piece work;
    memset(work.read, 0, sizeof work.read);
    memset(work.source, 0, sizeof work.source);
    extension total = {0};
    for (bool more = true; more && total.read_size < read.size && total.source_size < source.size;) {
        work.read_size = load(work.read, read, total.read_size, PIECE_BASES);
        work.source_size = load(work.source, source, total.source_size, (uint64_t)work.read_size + PIECE_EDITS);
        work.ends_read = total.read_size + (uint64_t)work.read_size == read.size;
        endpoint end = search(&work, edit_cost, &more);
        if (!end.reach) break;
        trace_back(&work, end, total.read_size, indels);
        total.read_size += (uint32_t)end.reach;
        total.source_size += (uint32_t)(end.reach + end.diagonal);
        total.edits += (uint32_t)end.edits;
        total.gain += end.gain;
    }
    return total;
}

static stretch ahead(rlz_sequence bases, rlz_site start, bool backward) {
    int64_t size = backward ? -start - (int64_t)bases.start : (int64_t)bases.end - start;
    return (stretch){bases.packed, start, (uint64_t)RLZ_MAX(size, 0)};
}

RLZ_MULTIVERSIONED void rlz_match_from(rlz_sequence read, uint32_t position, rlz_sequence source, rlz_site at,
                                       int edit_cost, rlz_match *match) {
    rlz_buffer *indels = &match->indels;
    indels->size = 0;
    extension left = extend(ahead(read, -(rlz_site)position, true), ahead(source, -at, at >= 0), edit_cost, indels);
    size_t left_count = indels->size / sizeof(rlz_indel);
    extension right = extend(ahead(read, position, false), ahead(source, at, at < 0), edit_cost, indels);
    rlz_indel *list = (rlz_indel *)indels->data;
    for (size_t i = 0; i < indels->size / sizeof(rlz_indel); i++)
        list[i] = i < left_count ? 2 * position - 2 - list[i] + 4 * (list[i] % 2) : list[i] + 2 * position;
    for (size_t front = 0, back = left_count; front + 1 < back; front++) {
        rlz_indel first = list[front];
        list[front] = list[--back];
        list[back] = first;
    }
    match->start = position - left.read_size;
    match->end = position + right.read_size;
    match->anchor = at - left.source_size;
    match->source_end = at + right.source_size;
    match->edits = left.edits + right.edits;
    match->gain = left.gain + right.gain;
}
