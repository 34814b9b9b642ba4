/* The loop of the lane model, in both directions. It is compiled once for each kind of vector, by a file that
 * defines RLZ_LANE_KERNEL as its name. */
#include <stdlib.h>

#include "reads/lanes.h"
#include "reads/quality_lanes.h"

#define PRECISION 15
#define WHOLE (1u << PRECISION)
#define MOST_GROUPS ((RLZ_QUALITY_SYMBOLS + RLZ_ROW - 2) / RLZ_ROW)
#define VECTORS (RLZ_STRIPES / RLZ_LANES)
#define FEW_QUESTIONS 3
#define LAST_CYCLE 511
#define LONGEST_CALM 15
#define CLASSES 16
#define FIRST_RATE 20480

enum {
    BY_EDITS,
    BY_AVERAGES,
    BY_CYCLE_AND_CALM,
    BY_FOUR_BASES,
    BY_SIX_BASES,
    BY_CYCLE_AND_AVERAGE,
    BY_OLDER_CLASSES,
    BY_EDITED_BASES,
    CONTEXTS
};

/* The contexts of each model, as bits. */
enum { FOUR = 0x0f, FIVE = 0x1f, FOR_LONG_READS = 0x8b, ALL = 0xff };
static const uint8_t context_sets[RLZ_QUALITY_MODELS] = {
    [RLZ_QUALITIES_LANES_FOUR] = FOUR,
    [RLZ_QUALITIES_LANES_FIVE] = FIVE,
    [RLZ_QUALITIES_LANES_LONG] = FOR_LONG_READS,
    [RLZ_QUALITIES_LANES_ALL] = ALL,
};

#define EACH_CONTEXT(context, set)                                                                                     \
    _Pragma("GCC unroll 8") for (unsigned context = 0; context < CONTEXTS; context++) if (set >> context & 1)

/* What one value of a context knows about a group of eight questions. */
typedef struct {
    rlz_row weights, rates;
} cell;

/* A lane holds the number of a cell, so these must add up to less than 2^16 with the largest alphabet. */
static const unsigned cell_counts[CONTEXTS] = {
    [BY_EDITS] = 4 * RLZ_MARKS * CLASSES, /* For each rank. */
    [BY_AVERAGES] = 2 * 256,
    [BY_CYCLE_AND_CALM] = 2 * (LAST_CYCLE + 1) * 8,
    [BY_FOUR_BASES] = 16 * 256,
    [BY_SIX_BASES] = 4096,
    [BY_CYCLE_AND_AVERAGE] = (LAST_CYCLE + 1) * 8,
    [BY_OLDER_CLASSES] = 4096,
    [BY_EDITED_BASES] = 4 * RLZ_MARKS * 64,
};

typedef struct {
    /* For each question: the symbol that it asks about, how the next one differs, and how many come after it. */
    rlz_lanes symbols[RLZ_QUALITY_SYMBOLS], changes[RLZ_QUALITY_SYMBOLS], later[RLZ_QUALITY_SYMBOLS];
    rlz_row odds[MOST_GROUPS];
    unsigned questions, contexts;
    uint16_t first_cells[CONTEXTS];
    size_t group_size;
    cell *cells;
} lane_model;

/* What the read in each lane has shown so far. `classes` holds those of the last four qualities: a class is a rank, or
 * in a larger alphabet the top of a shortfall. */
typedef struct {
    rlz_lanes rank, classes, bases, was_edited, cycle, mate, calm, fast, slow;
} history;

/* The quality in the low byte, and its shortfall in the high one. */
static inline unsigned symbol_word(rlz_lane_symbol symbol) { return symbol.quality | symbol.shortfall << 8; }

static rlz_status prepare(lane_model *model, const rlz_lane_alphabet *alphabet) {
    model->questions = alphabet->size - 1u;
    for (unsigned i = 0; i < model->questions; i++) {
        model->symbols[i] = rlz_each(symbol_word(alphabet->symbols[i]));
        model->changes[i] = rlz_each(symbol_word(alphabet->symbols[i + 1]) - symbol_word(alphabet->symbols[i]));
        model->later[i] = rlz_each(model->questions - i);
        model->odds[i / RLZ_ROW][i % RLZ_ROW] = (int16_t)(256 * alphabet->symbols[i].odds);
    }
    EACH_CONTEXT(context, model->contexts) {
        model->first_cells[context] = (uint16_t)model->group_size;
        model->group_size += cell_counts[context] * (context == BY_EDITS ? alphabet->size : 1);
    }
    size_t count = (model->questions + RLZ_ROW - 1) / RLZ_ROW * model->group_size;
    cell *cells = model->cells = aligned_alloc(sizeof(cell), count * sizeof(cell));
    if (!cells) return RLZ_NO_MEMORY;
    for (size_t i = 0; i < count; i++) cells[i] = (cell){.rates = (rlz_row){0} + FIRST_RATE};
    return RLZ_OK;
}

/* From 0 to 15, about as a square root. */
RLZ_ALWAYS_INLINE rlz_lanes level(rlz_lanes average) {
    rlz_lanes steep = rlz_lesser_of(average >> 8, (average >> 10) + 2);
    return rlz_lesser_of(steep, rlz_high_product(average, rlz_each(22)) + 5);
}

RLZ_ALWAYS_INLINE void find_contexts(history *past, rlz_lanes hints, rlz_lanes values[CONTEXTS]) {
    rlz_lanes place = hints >> RLZ_HINT_PLACE_SHIFT, mark = hints >> RLZ_HINT_MARK_SHIFT & 7;
    rlz_lanes goes_on = rlz_greater(rlz_each(RLZ_PLACE_FIRST), place);
    past->rank &= goes_on;
    past->classes &= goes_on;
    past->fast &= goes_on;
    past->slow &= goes_on;
    past->calm |= ~goes_on & LONGEST_CALM;
    past->bases = (past->bases & (goes_on | 3)) << 2 | (hints & 3);
    past->cycle = rlz_lesser_of(past->cycle + 1, rlz_each(LAST_CYCLE)) & goes_on;
    past->mate = rlz_select(goes_on, past->mate, (place & 1) * (LAST_CYCLE + 1));

    rlz_lanes edits = mark << 2 | (hints & RLZ_HINT_NEXT_EDITED) >> 4 | (past->was_edited & goes_on & 1);
    rlz_lanes slow = level(past->slow);
    past->was_edited = rlz_greater(mark, rlz_each(RLZ_MARK_LITERAL));
    values[BY_EDITS] = (past->rank * (4 * RLZ_MARKS) + edits) << 4 | (past->classes >> 4 & 15);
    values[BY_AVERAGES] = (place & goes_on) << 8 | slow << 4 | level(past->fast);
    values[BY_CYCLE_AND_CALM] = (past->mate | past->cycle) << 3 | past->calm >> 1;
    values[BY_FOUR_BASES] = (past->classes & 15) << 8 | (past->bases & 255);
    values[BY_SIX_BASES] = past->bases >> 2 & 4095;
    values[BY_CYCLE_AND_AVERAGE] = past->cycle << 3 | slow >> 1;
    values[BY_OLDER_CLASSES] = (past->classes >> 8) << 4 | (past->classes & 15);
    values[BY_EDITED_BASES] = edits << 6 | (past->bases & 63);
}

RLZ_ALWAYS_INLINE void remember(history *past, rlz_lanes rank, rlz_lanes symbol, unsigned questions) {
    rlz_lanes shortfall = symbol >> 8 << 7;
    past->fast += rlz_shift_signed(shortfall - past->fast, 2);
    past->slow += rlz_shift_signed(shortfall - past->slow, 5);
    past->calm = rlz_lesser_of(past->calm + 1, rlz_each(LONGEST_CALM)) & rlz_equal(rank, rlz_each(0));
    past->rank = rank;
    past->classes = past->classes << 4 | (questions < CLASSES ? rank : symbol >> 12);
}

/* An S-shaped curve that needs no table: each tail is an eighth power. */
RLZ_ALWAYS_INLINE rlz_lanes chance_of(rlz_lanes sum) {
    rlz_lanes negative = rlz_shift_signed(sum, 15), tail = ~((sum ^ negative) << 1);
    for (unsigned i = 0; i < 3; i++) tail = rlz_high_product(tail, tail);
    return tail >> 1 ^ ~negative;
}

/* A weight moves by its rate times the error, rounded by chance, and large steps slow it down. */
RLZ_ALWAYS_INLINE void learn(cell *known, rlz_row errors, rlz_row dither) {
    rlz_row step = rlz_row_rounded_product(known->rates, errors);
    known->weights = rlz_row_clamped_sum(known->weights, (step + dither) >> 5);
    known->rates -= rlz_row_high_product(step, step);
}

/* The chains of questions of all lanes, as far as they have got. */
typedef struct {
    rlz_lanes key;  /* The quality for an encoder, and the slot in WHOLE for a decoder. */
    rlz_lanes open; /* The lanes whose quality is not found yet. */
    rlz_lanes left; /* The chance of getting so far. */
    rlz_lanes low, high, rank, symbol;
} chains;

/* Returns the errors of the prediction, in 32768ths. */
RLZ_ALWAYS_INLINE rlz_lanes ask(chains *chain, const lane_model *model, unsigned question, rlz_lanes sum,
                                bool decoding) {
    rlz_lanes chance = chance_of(sum), asked = chain->open;
    chain->left = rlz_high_product(chain->left, chance);
    rlz_lanes bound = chain->left + model->later[question];
    chain->open =
        decoding ? rlz_greater(bound, chain->key) : asked & ~rlz_equal(chain->key, model->symbols[question] & 255);
    chain->low = rlz_lesser_of(chain->low, bound | ~asked);
    chain->high = rlz_lesser_of(chain->high, bound | ~chain->open);
    chain->rank -= chain->open;
    chain->symbol += chain->open & model->changes[question];
    return ((chain->open >> 1) - (chance >> 1)) & asked;
}

/* A value for each stripe. */
typedef union {
    rlz_lanes vectors[VECTORS];
    uint16_t each[RLZ_STRIPES];
} per_stripe;

/* What the stripes hold while each finds one quality. */
typedef struct {
    per_stripe cells[CONTEXTS], noise;
    chains chains[VECTORS];
    rlz_row rows[RLZ_STRIPES]; /* The sums of a group's weights, and then its errors. */
} step_state;

RLZ_ALWAYS_INLINE void add_weights(step_state *step, const cell *cells, rlz_row sum, unsigned contexts, size_t stripe) {
    EACH_CONTEXT(i, contexts) sum = rlz_row_clamped_sum(sum, cells[step->cells[i].each[stripe]].weights);
    step->rows[stripe] = sum;
}

/* Asks a group of `count` questions, and learns from the answers. `open` has a bit for each stripe that is asked, and
 * the result one for each that has to go on. */
RLZ_ALWAYS_INLINE uint32_t ask_group(step_state *step, const lane_model *model, unsigned contexts, unsigned group,
                                     unsigned count, uint32_t open, bool decoding) {
    cell *cells = model->cells + group * model->group_size;
    if (group)
        for (uint32_t left = open; left; left &= left - 1)
            add_weights(step, cells, model->odds[group], contexts, (unsigned)__builtin_ctz(left));
    else
#pragma GCC unroll 2
        for (size_t stripe = 0; stripe < RLZ_STRIPES; stripe++)
            add_weights(step, cells, model->odds[0], contexts, stripe);

    uint32_t teaching = group ? open : 0, still_open = 0;
    for (unsigned vector = 0; vector < VECTORS; vector++) {
        chains chain = step->chains[vector];
        rlz_lanes columns[RLZ_ROW];
        rlz_row *rows = step->rows + RLZ_LANES * vector;
        rlz_rows_to_lanes(rows, sizeof *rows, columns);
        for (unsigned i = 0; i < RLZ_ROW; i++)
            columns[i] = i < count ? ask(&chain, model, RLZ_ROW * group + i, columns[i], decoding) : rlz_each(0);
        if (!group) {
            /* Most binned qualities are the commonest one, as expected. One in four of those teaches for them all. */
            rlz_lanes expected = rlz_equal(chain.rank, rlz_each(0)) & rlz_greater(columns[0], rlz_each(-(WHOLE / 8)));
            rlz_lanes chosen = rlz_equal(step->noise.vectors[vector] >> 14, rlz_each(0));
            columns[0] = rlz_select(expected, columns[0] << 2, columns[0]);
            teaching |= rlz_lane_bits(~expected | chosen) << RLZ_LANES * vector;
        }
        rlz_lanes_to_rows(columns, rows, sizeof *rows);
        still_open |= rlz_lane_bits(chain.open) << RLZ_LANES * vector;
        step->chains[vector] = chain;
    }

    rlz_row dither;
    memcpy(&dither, &step->noise, sizeof dither);
    dither = dither >> 9 & 31;
    for (; teaching; teaching &= teaching - 1) {
        size_t stripe = (unsigned)__builtin_ctz(teaching);
        rlz_row errors = step->rows[stripe];
        EACH_CONTEXT(i, contexts) learn(&cells[step->cells[i].each[stripe]], errors, dither);
    }
    return still_open;
}

RLZ_ALWAYS_INLINE void ask_all(step_state *step, const lane_model *model, unsigned contexts, bool decoding) {
    unsigned questions = model->questions;
    if (questions <= FEW_QUESTIONS) { /* The same, but the compiler leaves out the rest of each row. */
        ask_group(step, model, contexts, 0, RLZ_MIN(questions, FEW_QUESTIONS), 0, decoding);
        return;
    }
    uint32_t open = ask_group(step, model, contexts, 0, questions, 0, decoding);
    for (unsigned group = 1; open && RLZ_ROW * group < questions; group++)
        open = ask_group(step, model, contexts, group, questions - RLZ_ROW * group, open, decoding);
}

/* One step of rANS, on states that are kept in halves. */
RLZ_ALWAYS_INLINE void advance(rlz_lanes *low, rlz_lanes *high, rlz_lanes start, rlz_lanes size, const uint8_t **next) {
    rlz_lanes twice = size << 1, product = twice * *high;
    rlz_lanes new_low = product + (size & rlz_shift_signed(*low, 15)) + ((*low & (WHOLE - 1)) - start);
    rlz_lanes new_high = rlz_high_product(twice, *high) - rlz_greater(product ^ 0x8000, new_low ^ 0x8000);
    rlz_lanes drained = rlz_equal(new_high, rlz_each(0));
    *high = new_high | (new_low & drained);
    *low = (new_low & ~drained) | rlz_deal_words(drained, next);
}

/* The part of WHOLE that the quality of each stripe takes. */
typedef struct {
    per_stripe start, size;
} interval;

/* An encoder only fills in `intervals`, since rANS is written backwards. */
RLZ_ALWAYS_INLINE rlz_status code_stripes(const rlz_lane_job *job, const lane_model *model, unsigned contexts,
                                          interval *intervals, bool decoding) {
    history past[VECTORS] = {0};
    step_state step = {0};
    per_stripe low, high;
    const uint8_t *next = NULL;
    for (unsigned stripe = 0; stripe < RLZ_STRIPES; stripe++) step.noise.each[stripe] = (uint16_t)(2053 * stripe);
    if (decoding) {
        memcpy(&low, job->in.next, sizeof low);
        memcpy(&high, job->in.next + sizeof low, sizeof high);
        next = job->in.next + RLZ_STATES_SIZE;
    }
    size_t stride = job->stripe_size;
    for (size_t done = 0; done < stride; done += RLZ_TILE) {
        rlz_lanes hints[VECTORS][RLZ_ROW], qualities[VECTORS][RLZ_ROW]; /* A lane holds two steps, one in each byte. */
        for (unsigned vector = 0; vector < VECTORS; vector++) {
            size_t first = RLZ_LANES * vector * stride + done;
            rlz_rows_to_lanes(job->hints + first, stride, hints[vector]);
            if (!decoding) rlz_rows_to_lanes(job->qualities + first, stride, qualities[vector]);
        }
#pragma GCC unroll 1
        for (unsigned at = 0; at < RLZ_TILE; at++) {
            int shift = at % 2 * 8;
            for (unsigned vector = 0; vector < VECTORS; vector++) {
                rlz_lanes values[CONTEXTS];
                find_contexts(&past[vector], hints[vector][at / 2] >> shift & 255, values);
                EACH_CONTEXT(i, contexts)
                step.cells[i].vectors[vector] = values[i] + model->first_cells[i];
                step.noise.vectors[vector] = step.noise.vectors[vector] * 25173 + 13849;
                step.chains[vector] = (chains){
                    .key = decoding ? low.vectors[vector] & (WHOLE - 1) : qualities[vector][at / 2] >> shift & 255,
                    .open = rlz_each(UINT16_MAX),
                    .left = rlz_each(WHOLE - model->questions - 1),
                    .low = rlz_each(WHOLE),
                    .high = rlz_each(WHOLE),
                    .symbol = model->symbols[0],
                };
            }
            ask_all(&step, model, contexts, decoding);
            for (unsigned vector = 0; vector < VECTORS; vector++) {
                const chains *chain = &step.chains[vector];
                rlz_lanes start = chain->low & ~chain->open, size = chain->high - start,
                          *two = &qualities[vector][at / 2];
                remember(&past[vector], chain->rank, chain->symbol, model->questions);
                if (decoding) {
                    advance(&low.vectors[vector], &high.vectors[vector], start, size, &next);
                    *two = at % 2 ? *two | chain->symbol << 8 : chain->symbol & 255;
                } else {
                    intervals[done + at].start.vectors[vector] = start;
                    intervals[done + at].size.vectors[vector] = size;
                }
            }
        }
        if (!decoding) continue;
        if (next > job->in.end) return RLZ_DAMAGE("the qualities end early");
        for (unsigned vector = 0; vector < VECTORS; vector++)
            rlz_lanes_to_rows(qualities[vector], job->hints + RLZ_LANES * vector * stride + done, stride);
    }
    if (!decoding) return RLZ_OK;
    for (unsigned stripe = 0; stripe < RLZ_STRIPES; stripe++)
        if (low.each[stripe] || high.each[stripe] != 1)
            return RLZ_DAMAGE("a stripe of qualities ends in a wrong state");
    return next == job->in.end ? RLZ_OK : RLZ_DAMAGE("the qualities have bytes left over");
}

/* With a constant set of contexts, the compiler leaves out the work for the others. */
RLZ_ALWAYS_INLINE rlz_status code_in_direction(const rlz_lane_job *job, const lane_model *model, interval *intervals,
                                               bool decoding) {
    switch (model->contexts) {
    case FOUR: return code_stripes(job, model, FOUR, intervals, decoding);
    case FIVE: return code_stripes(job, model, FIVE, intervals, decoding);
    case FOR_LONG_READS: return code_stripes(job, model, FOR_LONG_READS, intervals, decoding);
    default: return code_stripes(job, model, ALL, intervals, decoding);
    }
}

/* Writes the stream over the intervals, from their end down, and returns its start. Words take at most half the room
 * of the intervals that they come from, so they never reach those that are still to be read. */
static uint8_t *write_backwards(interval *intervals, size_t count, uint32_t state[RLZ_STRIPES]) {
    uint8_t *next = (uint8_t *)(intervals + count);
    for (unsigned stripe = 0; stripe < RLZ_STRIPES; stripe++) state[stripe] = 1 << 16;
    while (count--) {
        uint16_t starts[RLZ_STRIPES], sizes[RLZ_STRIPES], words[RLZ_STRIPES];
        per_stripe full;
        memcpy(starts, &intervals[count].start, sizeof starts);
        memcpy(sizes, &intervals[count].size, sizeof sizes);
#pragma GCC unroll 1
        for (unsigned stripe = 0; stripe < RLZ_STRIPES; stripe++) {
            int32_t size = sizes[stripe], is_full = -((int32_t)(state[stripe] >> (32 - PRECISION)) >= size);
            uint32_t kept = (state[stripe] >> 16 & (uint32_t)is_full) | (state[stripe] & ~(uint32_t)is_full);
            words[stripe] = (uint16_t)state[stripe];
            full.each[stripe] = (uint16_t)is_full;
            /* Vectors divide only as floats. The estimate is the quotient or one less, however it is rounded. */
            uint32_t quotient = (uint32_t)(int32_t)(((float)(int32_t)(kept >> 1) * 1.999998f + 0.5f) / (float)size);
            uint32_t rest = kept - quotient * (uint32_t)size;
            quotient += (int32_t)rest >= size;
            state[stripe] = kept + quotient * (WHOLE - (uint32_t)size) + starts[stripe];
        }
        uint32_t bits = 0;
        for (unsigned vector = 0; vector < VECTORS; vector++)
            bits |= rlz_lane_bits(full.vectors[vector]) << RLZ_LANES * vector;
        for (; bits; bits ^= 1u << rlz_top_bit(bits)) memcpy(next -= 2, &words[rlz_top_bit(bits)], 2);
    }
    return next;
}

static rlz_status encode(const rlz_lane_job *job, const lane_model *model) {
    size_t size = job->stripe_size * sizeof(interval);
    interval *intervals = rlz_large_allocate(size);
    if (!intervals) return RLZ_NO_MEMORY;
    code_in_direction(job, model, intervals, false);
    uint32_t state[RLZ_STRIPES];
    const uint8_t *words = write_backwards(intervals, job->stripe_size, state);
    for (unsigned shift = 0; shift <= 16; shift += 16)
        for (unsigned stripe = 0; stripe < RLZ_STRIPES; stripe++)
            rlz_buffer_put(job->out, &(uint16_t){(uint16_t)(state[stripe] >> shift)}, 2);
    rlz_buffer_put(job->out, words, (size_t)((uint8_t *)intervals + size - words));
    rlz_large_free(intervals, size);
    return rlz_buffer_status(job->out);
}

rlz_status RLZ_LANE_KERNEL(const rlz_lane_job *job) {
    lane_model model = {.contexts = context_sets[job->model]};
    RLZ_TRY(prepare(&model, job->alphabet));
    rlz_status result = job->qualities ? encode(job, &model) : code_in_direction(job, &model, NULL, true);
    free(model.cells);
    return result;
}
