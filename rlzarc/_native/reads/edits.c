#include "reads/edits.h"

enum { SUBSTITUTION, INSERTION, DELETION, STOP, MATCH };

/* A site's byte holds its last edit, the direction of the read that made it, and a bit for each of the last
 * four visits, set if it was an edit. A substitution is kept as 1 + its forward base, another edit as 4 + its
 * kind. */
#define EVENT_MASK 7
#define EVENT_REVERSED 8
#define HISTORY_SHIFT 4

#define SITE_MASK ((1 << RLZ_SITE_TABLE_BITS) - 1)
#define FIRST_WINDOW 256

/* From this density on, edits are too close together for runs to help. */
#define NOISY 4096

typedef struct {
    rlz_site start, end;
    uint8_t codes[RLZ_LARGEST_WINDOW + 2 * RLZ_LONGEST_RUN]; /* They are written and read 32 at a time. */
} window;

typedef uint8_t sixteen_bytes __attribute__((vector_size(16), aligned(1), may_alias));
typedef uint16_t eight_pairs __attribute__((vector_size(16)));

/* Gives each of the 32 bases of a word a byte. */
static inline void spread_bases(uint64_t word, uint8_t *to) {
    sixteen_bytes b = (sixteen_bytes)(rlz_word_pair){word, 0};
    eight_pairs fours = (eight_pairs)(sixteen_bytes){b[0], b[8],  b[1], b[9],  b[2], b[10], b[3], b[11],
                                                     b[4], b[12], b[5], b[13], b[6], b[14], b[7], b[15]};
    eight_pairs low = (fours | fours << 6) & 0x0303, high = (fours >> 4 | fours << 2) & 0x0303;
    *(sixteen_bytes *)to =
        (sixteen_bytes)(eight_pairs){low[0], high[0], low[1], high[1], low[2], high[2], low[3], high[3]};
    *(sixteen_bytes *)(to + 16) =
        (sixteen_bytes)(eight_pairs){low[4], high[4], low[5], high[5], low[6], high[6], low[7], high[7]};
}

static rlz_status fill_window(window *view, rlz_segment_source source, rlz_site start, uint32_t size, bool reversed) {
    view->start = start;
    view->end = start + size;
    rlz_site low = reversed ? -view->end : start, high = low + size;
    rlz_site first = RLZ_MAX(low, 0), stop = RLZ_MIN(high, (rlz_site)source.length);
    if (stop - first < size) memset(view->codes, 0, size);
    if (first >= stop) return RLZ_OK;

    uint32_t count = (uint32_t)(stop - first);
    uint8_t *to = view->codes + (reversed ? high - stop : first - low);
    if (!source.reference) {
        const uint8_t *from = source.mate_codes + first;
        for (uint32_t i = 0; i < count; i++) to[i] = reversed ? 3 - from[count - 1 - i] : from[i];
        return RLZ_OK;
    }
    /* A word before the bases, and one after them, lets either direction end in a whole word. */
    uint8_t packed[8 + RLZ_LARGEST_WINDOW / 4 + 16];
    rlz_store_word(packed, 0);
    memset(packed + 8 + count / 4, 0, 16);
    RLZ_TRY(source.reference->read(source.reference->owner, (uint64_t)first, count, packed + 8));
    for (uint32_t done = 0; done < count; done += 32) {
        uint64_t word = reversed ? rlz_reverse_complement_word(rlz_bases_word(packed, count - done))
                                 : rlz_load_word(packed + 8 + done / 4);
        spread_bases(word & rlz_bases_mask(RLZ_MIN(count - done, 32)), to + done);
    }
    return RLZ_OK;
}

/* From 0, for a site with no edit so far, to 9: whether the last visit was an edit, whether several were, and
 * whether the edit says anything about this direction. */
static inline unsigned site_class(unsigned seen, bool reversed) {
    static const uint8_t by_history[16] = {1, 3, 2, 5, 2, 5, 4, 5, 2, 5, 4, 5, 4, 5, 4, 5};
    unsigned history = seen >> HISTORY_SHIFT, applies = (reversed ? 0xff1f : 0x1fff) >> seen % 16 & (history != 0);
    return by_history[history] - !seen + 4 * applies;
}

static inline unsigned density_class(uint32_t density) { return RLZ_MIN(rlz_top_bit(density >> 7 | 1), 7); }

/* How many sites in a row, up to `limit`, had no edit in their last four visits. */
static inline unsigned quiet_sites(const uint8_t *sites, size_t index, bool reversed, unsigned limit) {
    unsigned count = 0;
    if (index < RLZ_LONGEST_RUN || index > SITE_MASK - RLZ_LONGEST_RUN) {
        while (count < limit && !(sites[(reversed ? index - count : index + count) & SITE_MASK] >> HISTORY_SHIFT))
            count++;
        return count;
    }
    for (; count < limit; count += 8) {
        uint64_t word = reversed ? __builtin_bswap64(rlz_load_word(sites + index - count - 7))
                                 : rlz_load_word(sites + index + count);
        word &= 0xf0f0f0f0f0f0f0f0ull;
        if (word) return RLZ_MIN(count + (unsigned)__builtin_ctzll(word) / 8, limit);
    }
    return limit;
}

/* How many of the next `limit` steps the encoder will take as matches. */
static inline unsigned planned_matches(const rlz_read_state *read, const rlz_segment_script *script,
                                       const uint8_t *expected, unsigned limit) {
    const uint8_t *codes = read->codes + read->done, *marks = read->marks + read->done;
    limit = RLZ_MIN(limit, script->end - read->done);
    if (script->indels != script->indels_end) limit = RLZ_MIN(limit, *script->indels / 2 - read->done);
    unsigned count = 0;
    while (count + 8 <= limit && rlz_load_word(codes + count) == rlz_load_word(expected + count)) count += 8;
    while (count < limit && (codes[count] == expected[count] || marks[count] == RLZ_MARK_NOT_A_BASE)) count++;
    return count;
}

static inline unsigned planned_edit(const rlz_read_state *read, rlz_segment_script *script) {
    if (read->done == script->end) return STOP;
    if (script->indels == script->indels_end || *script->indels / 2 != read->done) return SUBSTITUTION;
    return *script->indels++ % 2 ? DELETION : INSERTION;
}

static inline void put_base(rlz_read_state *read, unsigned code, unsigned mark) {
    read->codes[read->done] = (uint8_t)code;
    read->marks[read->done] = (uint8_t)RLZ_MAX(read->marks[read->done], mark);
    read->done++;
}

/* The state of a segment. It is a copy, so that it can stay in registers while bytes are stored. */
typedef struct {
    rlz_coder stream;
    rlz_read_state read;
    rlz_segment_script script;
    rlz_edit_model *model;
    uint8_t *sites; /* NULL if they are forgotten. */
    rlz_site at, likely_end;
    bool reversed;
    unsigned last_step, last_code;
} walker;

static inline size_t site_index(const walker *walk) { return (walk->reversed ? ~walk->at : walk->at) & SITE_MASK; }

static inline unsigned recall_site(const walker *walk) { return walk->sites ? walk->sites[site_index(walk)] : 0; }

static inline void note_site(walker *walk, unsigned seen) {
    if (walk->sites) walk->sites[site_index(walk)] = (uint8_t)seen;
}

static inline unsigned cycle_class(const walker *walk) { return RLZ_MIN((walk->read.done + 32) / 64, 3); }

static inline unsigned place_class(const walker *walk, unsigned seen) {
    return walk->at == walk->likely_end ? 10 : site_class(seen, walk->reversed);
}

static inline unsigned recent_class(const walker *walk, unsigned expected) {
    return walk->last_step != MATCH ? 2 + walk->last_step : expected == walk->last_code;
}

/* The number of steps that are coded at once from here, or 0. */
RLZ_ALWAYS_INLINE unsigned run_size(const walker *walk) {
    if (walk->read.density >= NOISY || walk->last_step != MATCH) return 0;
    unsigned limit = RLZ_MIN(RLZ_LONGEST_RUN, walk->read.length - walk->read.done);
    limit = (unsigned)RLZ_MIN(limit, (uint64_t)walk->likely_end - (uint64_t)walk->at);
    return walk->sites ? quiet_sites(walk->sites, site_index(walk), walk->reversed, limit) : limit;
}

/* Returns the number of matches, which is less than `size` if an edit follows. */
RLZ_ALWAYS_INLINE unsigned code_run(walker *walk, const uint8_t *expected, unsigned size) {
    rlz_read_state *read = &walk->read;
    unsigned count = rlz_is_decoding(&walk->stream) ? 0 : planned_matches(read, &walk->script, expected, size);
    rlz_counter *clean = &walk->model->clean[rlz_top_bit(size)][density_class(read->density)][cycle_class(walk)];
    if (rlz_code_bit(&walk->stream, clean, count == size)) {
        count = size;
    } else {
        unsigned width = rlz_top_bit(2 * size - 1);
        count = rlz_code_symbol(&walk->stream, walk->model->offsets[size - 1][!read->done], width, count);
        count = RLZ_MIN(count, size - 1);
    }
    if (rlz_is_decoding(&walk->stream))
        memcpy(read->codes + read->done, expected, RLZ_LONGEST_RUN);
    else
        memcpy(read->codes + read->done, expected, count);
    if (count) walk->last_code = expected[count - 1];
    read->density -= read->density * count >> 6;
    read->done += count;
    walk->at += count;
    return count;
}

/* Returns whether the step is a match. */
RLZ_ALWAYS_INLINE bool code_step(walker *walk, const uint8_t *expected) {
    rlz_read_state *read = &walk->read;
    unsigned seen = recall_site(walk), code = *expected;
    bool matches = !rlz_is_decoding(&walk->stream) && planned_matches(read, &walk->script, expected, 1);
    rlz_counter *by_cycle =
        walk->model->edited[place_class(walk, seen)][density_class(read->density)][recent_class(walk, code)];
    if (rlz_code_bit(&walk->stream, &by_cycle[cycle_class(walk)], !matches)) return false;
    note_site(walk, (seen & 15) | (seen & 0x70) << 1);
    put_base(read, code, walk->last_step == DELETION ? RLZ_MARK_AFTER_DELETION : RLZ_MARK_MATCH);
    read->density -= read->density >> 6;
    walk->last_code = code;
    walk->last_step = MATCH;
    walk->at++;
    return true;
}

RLZ_ALWAYS_INLINE unsigned code_edit(walker *walk, unsigned expected) {
    rlz_read_state *read = &walk->read;
    rlz_edit_model *model = walk->model;
    unsigned seen = recall_site(walk), event = seen & EVENT_MASK, flip = walk->reversed ? 3 : 0;
    unsigned code = rlz_is_decoding(&walk->stream) ? 0 : read->codes[read->done];
    rlz_counter *kinds =
        model->kinds[place_class(walk, seen)][event > 4 ? event - 3 : event > 0][recent_class(walk, expected)];
    unsigned step = rlz_code_symbol(&walk->stream, kinds, 2,
                                    rlz_is_decoding(&walk->stream) ? 0 : planned_edit(read, &walk->script));
    if (step == SUBSTITUTION || step == INSERTION) {
        unsigned hint = event - 1 < 4 ? (event - 1) ^ flip : 4;
        rlz_counter *tree =
            step == SUBSTITUTION ? model->substitutes[expected][hint] : model->inserts[expected][walk->last_code];
        walk->last_code = rlz_code_symbol(&walk->stream, tree, 2, code);
        put_base(read, walk->last_code, step == SUBSTITUTION ? RLZ_MARK_SUBSTITUTED : RLZ_MARK_INSERTED);
    }
    event = step == SUBSTITUTION ? 1 + (walk->last_code ^ flip) : 4 + step;
    note_site(walk, event | walk->reversed * EVENT_REVERSED | (seen & 0x70) << 1 | 1 << HISTORY_SHIFT);
    if (step == STOP) return step;
    read->density += 1024 - (read->density >> 6);
    walk->at += step != INSERTION;
    return walk->last_step = step;
}

RLZ_ALWAYS_INLINE rlz_status code_steps(walker *walk, rlz_segment_source source) {
    window view;
    view.start = view.end = walk->at;
    rlz_read_state *read = &walk->read;
    for (uint32_t window_size = FIRST_WINDOW; read->done < read->length;) {
        unsigned size = run_size(walk);
        if (walk->at + RLZ_MAX(size, 1) > view.end) {
            RLZ_TRY(fill_window(&view, source, walk->at, RLZ_MIN(window_size, read->length - read->done + 8),
                                walk->reversed));
            window_size = RLZ_MIN(2 * window_size, RLZ_LARGEST_WINDOW);
        }
        const uint8_t *expected = view.codes + (walk->at - view.start);
        if (size ? code_run(walk, expected, size) == size : code_step(walk, expected)) continue;
        unsigned step = code_edit(walk, view.codes[walk->at - view.start]);
        if (step == STOP) break;
        if (step == DELETION && ++read->deletions > read->length)
            return RLZ_DAMAGE("a segment has more deletions than its read has bases");
    }
    return RLZ_OK;
}

RLZ_MULTIVERSIONED rlz_status rlz_code_segment(rlz_coder *stream, rlz_edit_model *model, rlz_read_state *read,
                                               rlz_segment_source source, rlz_site *at, rlz_site likely_end,
                                               rlz_segment_script script) {
    uint8_t *sites = source.reference && model->forgets_sites ? NULL : model->sites[!source.reference];
    walker walk = {*stream, *read, script, model, sites, *at, likely_end, *at < 0, MATCH, 0};
    /* The same call twice, so that each direction is compiled without the other's branches. */
    rlz_status result = rlz_is_decoding(&walk.stream) ? code_steps(&walk, source) : code_steps(&walk, source);
    if (result == RLZ_OK && walk.read.done == read->done) result = RLZ_DAMAGE("a segment covers no bases");
    *stream = walk.stream;
    *read = walk.read;
    *at = walk.at;
    return result;
}

/* Adapters and other recurring literals are learnt at first sight: `followers` holds, for the last few
 * literals, the base that followed them and how often in a row it did. */
void rlz_code_literals(rlz_coder *shared, rlz_edit_model *model, rlz_read_state *read, uint32_t count) {
    rlz_coder stream = *shared;
    uint8_t *codes = read->codes, *marks = read->marks;
    unsigned context = 1, hits = 0;
    for (uint32_t i = read->done, end = i + count; i < end; i++) {
        if (marks[i] == RLZ_MARK_NOT_A_BASE) {
            codes[i] = 0;
            continue;
        }
        uint8_t *follower = &model->followers[context];
        unsigned guess = *follower & 3, confidence = *follower >> 2;
        unsigned streak = (unsigned)__builtin_ctz(~hits | 1 << 9) / 3;
        unsigned code = rlz_code_symbol(&stream, model->literals[*follower][streak][context & 15], 2, codes[i]);
        bool hit = code == guess && confidence;
        confidence = hit ? RLZ_MIN(confidence + 1, 3) : RLZ_MAX(confidence, 2) - 1;
        *follower = (uint8_t)(confidence << 2 | (confidence > 1 ? guess : code));
        hits = 2 * hits + hit;
        context = context << 2 | code;
        if (context >> 2 * RLZ_LITERAL_ORDER)
            context = (context & ((1 << 2 * RLZ_LITERAL_ORDER) - 1)) | 1 << 2 * RLZ_LITERAL_ORDER;
        codes[i] = (uint8_t)code;
        marks[i] = RLZ_MARK_LITERAL;
    }
    read->done += count;
    *shared = stream;
}
