#include "reads/edits.h"

enum { SUBSTITUTION, INSERTION, DELETION, STOP, MATCH };

/* A site's byte holds its last edit, the direction of the read that made it, and a bit for each of the last four
 * visits, set if it was an edit. A substitution is kept as 1 + its forward base, another edit as 4 + its kind. */
#define EVENT_MASK 7
#define EVENT_REVERSED 8
#define HISTORY_SHIFT 4

#define FIRST_WINDOW 256

typedef struct {
    site start, end;
    uint8_t codes[LARGEST_WINDOW];
} window;

static status fill_window(window *view, segment_source source, site start, uint32_t size) {
    view->start = start;
    view->end = start < 0 ? MIN(start + size, 0) : start + size;
    size = (uint32_t)(view->end - start);
    uint64_t first = (uint64_t)(start < 0 ? -view->end : start);
    uint32_t count = first < source.length ? (uint32_t)MIN(size, source.length - first) : 0;
    memset(view->codes, 0, size);
    if (!count) return STATUS_OK;

    uint8_t *to = start < 0 ? view->codes + size - count : view->codes;
    if (!source.reference) {
        const uint8_t *from = source.mate_codes + first;
        for (uint32_t i = 0; i < count; i++) to[i] = start < 0 ? 3 - from[count - 1 - i] : from[i];
        return STATUS_OK;
    }
    uint8_t packed[LARGEST_WINDOW / 4 + PACKED_SLACK];
    memset(packed, 0, count / 4 + PACKED_SLACK);
    TRY(source.reference->read(source.reference->owner, first, count, packed));
    if (start < 0) bases_reverse_in_place(packed, 0, count);
    uint32_t done = 0;
    for (; done + 8 <= count; done += 8) {
        uint64_t word = packed[done / 4] | (uint64_t)packed[done / 4 + 1] << 32;
        word |= word << 12;
        store_word(to + done, (word | word << 6) & 0x0303030303030303ull);
    }
    for (; done < count; done++) to[done] = (uint8_t)base_at(packed, done);
    return STATUS_OK;
}

/* From 0, for a site with no edit so far, to 9. */
static inline unsigned site_class(unsigned seen, bool reversed) {
    unsigned history = seen >> HISTORY_SHIFT;
    if (!history) return seen != 0;
    bool applies = (seen & EVENT_MASK) <= 4 || reversed == (bool)(seen & EVENT_REVERSED);
    return 2 + (history & 1) + 2 * ((history & (history - 1)) != 0) + 4 * applies;
}

static inline unsigned density_class(uint32_t density) { return MIN(top_bit(density >> 7 | 1), 7); }

static inline unsigned planned_step(const read_state *read, segment_script *script, unsigned expected) {
    if (read->done == script->end) return STOP;
    if (script->indels != script->indels_end && *script->indels / 2 == read->done)
        return *script->indels++ % 2 ? DELETION : INSERTION;
    return read->codes[read->done] == expected || read->marks[read->done] == MARK_NOT_A_BASE ? MATCH : SUBSTITUTION;
}

static inline void put_base(read_state *read, unsigned code, unsigned mark) {
    read->codes[read->done] = (uint8_t)code;
    read->marks[read->done] = (uint8_t)MAX(read->marks[read->done], mark);
    read->done++;
}

ALWAYS_INLINE status code_steps(coder *stream, edit_model *model, read_state *read, segment_source source, site *at,
                                site likely_end, segment_script script) {
    window view;
    view.start = view.end = *at;
    uint8_t *sites = model->sites, unshared;
    bool reversed = *at < 0;
    unsigned last_step = MATCH, last_code = 0, next_window = FIRST_WINDOW;
    while (read->done < read->length) {
        if (*at == view.end) {
            TRY(fill_window(&view, source, *at, MIN(next_window, read->length - read->done)));
            next_window = MIN(2 * next_window, LARGEST_WINDOW);
        }
        unsigned expected = view.codes[*at - view.start];
        unshared = 0;
        uint8_t *memory = source.reference ? &sites[(reversed ? ~*at : *at) & ((1 << SITE_TABLE_BITS) - 1)] : &unshared;
        unsigned seen = *memory, place = *at == likely_end ? 10 : site_class(seen, reversed);
        unsigned recent = last_step != MATCH ? 2 + last_step : expected == last_code;
        unsigned step = is_decoding(stream) ? MATCH : planned_step(read, &script, expected);
        counter *edited = &model->edited[place][density_class(read->density)][recent][MIN((read->done + 40) / 48, 3)];
        read->density -= read->density >> 6;
        if (!code_bit(stream, edited, step != MATCH)) {
            *memory = (uint8_t)((seen & 15) | (seen & 0x70) << 1);
            put_base(read, last_code = expected, last_step == DELETION ? MARK_AFTER_DELETION : MARK_MATCH);
            last_step = MATCH;
            ++*at;
            continue;
        }

        unsigned event = seen & EVENT_MASK, flip = reversed ? 3 : 0, code = read->codes[read->done];
        step = code_symbol(stream, model->kinds[place][event > 4 ? event - 3 : event > 0][recent], 2, step);
        if (step == SUBSTITUTION) {
            unsigned hint = event - 1 < 4 ? (event - 1) ^ flip : 4;
            put_base(read, last_code = code_symbol(stream, model->substitutes[expected][hint], 2, code),
                     MARK_SUBSTITUTED);
        } else if (step == INSERTION) {
            put_base(read, last_code = code_symbol(stream, model->inserts[expected][last_code], 2, code), MARK_INSERTED);
        }
        event = step == SUBSTITUTION ? 1 + (last_code ^ flip) : 4 + step;
        *memory = (uint8_t)(event | reversed * EVENT_REVERSED | (seen & 0x70) << 1 | 1 << HISTORY_SHIFT);
        if (step == STOP) break;
        if (step == DELETION && ++read->deletions > read->length) return STATUS_BAD_COUNT;
        read->density += 1024;
        *at += step != INSERTION;
        last_step = step;
    }
    return STATUS_OK;
}

status code_segment(coder *stream, edit_model *model, read_state *read, segment_source source, site *at,
                    site likely_end, segment_script script) {
    /* Copies that no byte store can alias stay in registers. */
    coder local_stream = *stream;
    read_state local_read = *read;
    site local_at = *at;
    status result = code_steps(&local_stream, model, &local_read, source, &local_at, likely_end, script);
    if (result == STATUS_OK && local_read.done == read->done) result = STATUS_BAD_COUNT;
    *stream = local_stream;
    *read = local_read;
    *at = local_at;
    return result;
}

/* Adapters and other recurring literals are learnt at first sight: `followers` holds, for the last few literals,
 * the base that followed them and how often in a row it did. */
void code_literals(coder *shared, edit_model *model, read_state *read, uint32_t count) {
    coder stream = *shared;
    uint8_t *codes = read->codes, *marks = read->marks;
    unsigned context = 1, hits = 0;
    for (uint32_t i = read->done, end = i + count; i < end; i++) {
        if (marks[i] == MARK_NOT_A_BASE) {
            codes[i] = 0;
            continue;
        }
        uint8_t *follower = &model->followers[context];
        unsigned guess = *follower & 3, confidence = *follower >> 2;
        unsigned streak = (unsigned)__builtin_ctz(~hits | 1 << 9) / 3;
        unsigned code = code_symbol(&stream, model->literals[*follower][streak][context & 15], 2, codes[i]);
        bool hit = code == guess && confidence;
        confidence = hit ? MIN(confidence + 1, 3) : MAX(confidence, 2) - 1;
        *follower = (uint8_t)(confidence << 2 | (confidence > 1 ? guess : code));
        hits = 2 * hits + hit;
        context = context << 2 | code;
        if (context >> 2 * LITERAL_ORDER) context = (context & ((1 << 2 * LITERAL_ORDER) - 1)) | 1 << 2 * LITERAL_ORDER;
        codes[i] = (uint8_t)code;
        marks[i] = MARK_LITERAL;
    }
    read->done += count;
    *shared = stream;
}
