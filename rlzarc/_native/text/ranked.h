/* Numbers coded by their rank among those that came lately in the same context ("Ranked numbers" in spec/STREAMS.md).
 *
 * The lists adapt and the code of the ranks is static, so a number takes one or two steps of rANS. One function serves
 * both directions: it takes the value to write, which a decoder ignores, and returns the value written or read. */
#ifndef RLZARC_RANKED_H
#define RLZARC_RANKED_H

#include "core/rans.h"

#define RLZ_RANKED_VALUES 7
#define RLZ_RANKED_LEVELS 27
#define RLZ_RANKED_GROUPS 8  /* Kinds of context, each with its models of ranks. */
#define RLZ_RANKED_FIELDS 32 /* Kinds of number, each with its model of the values that no list has. */
#define RLZ_RANKED_MODELS (RLZ_RANKED_GROUPS * RLZ_RANKED_LEVELS + RLZ_RANKED_FIELDS)
#define RLZ_DIRECT_VALUES 128

typedef struct {
    uint32_t values[RLZ_RANKED_VALUES];
    uint16_t tag;
    uint8_t size, outcomes;
} rlz_ranking;

typedef struct {
    rlz_rans_decoder in;
    rlz_status fault;
    unsigned shift;
    rlz_ranking *rankings;
    rlz_rans_table *models[RLZ_RANKED_MODELS]; /* Each is described where it is first used. */
    rlz_buffer events;                         /* An encoder's, until it knows the models. */
} rlz_ranked_coder;

typedef struct {
    uint32_t value;
    uint16_t model; /* From RLZ_RANKED_MODELS on, it says how many plain bits the value has. */
} rlz_ranked_event;

/* Either must be followed by the matching end, whatever it returns. `contexts` is about how many there will be. */
rlz_status rlz_ranked_begin_writing(rlz_ranked_coder *coder, size_t contexts);
rlz_status rlz_ranked_begin_reading(rlz_ranked_coder *coder, rlz_cursor coded);
/* They pass on a `status` that is not RLZ_OK. */
rlz_status rlz_ranked_end_writing(rlz_ranked_coder *coder, rlz_status status, rlz_buffer *out);
rlz_status rlz_ranked_end_reading(rlz_ranked_coder *coder, rlz_status status);

/* NULL after a fault. */
const rlz_rans_table *rlz_ranked_read_model(rlz_ranked_coder *coder, unsigned model);

typedef struct {
    unsigned group;
    uint32_t first, second;
} rlz_context;

RLZ_ALWAYS_INLINE void rlz_ranked_note(rlz_ranked_coder *coder, unsigned model, uint32_t value) {
    rlz_ranked_event event = {value, (uint16_t)model};
    rlz_buffer_put(&coder->events, &event, sizeof event);
}

RLZ_ALWAYS_INLINE unsigned rlz_ranked_symbol(rlz_ranked_coder *coder, bool reads, unsigned model, unsigned symbol) {
    if (!reads) {
        rlz_ranked_note(coder, model, symbol);
        return symbol;
    }
    const rlz_rans_table *table = coder->models[model];
    if (__builtin_expect(!table, 0) && !(table = rlz_ranked_read_model(coder, model))) return 0;
    return model < RLZ_RANKED_FIELDS ? rlz_rans_get_byte(&coder->in, table) : rlz_rans_get(&coder->in, table);
}

RLZ_ALWAYS_INLINE uint32_t rlz_code_unranked(rlz_ranked_coder *coder, bool reads, unsigned field, uint32_t value) {
    unsigned symbol = value < RLZ_DIRECT_VALUES ? value : 100 + rlz_number_symbol(value);
    symbol = rlz_ranked_symbol(coder, reads, field, symbol);
    if (symbol < RLZ_DIRECT_VALUES) return symbol;
    unsigned count = symbol / 4 - 27;
    if (!reads) {
        rlz_ranked_note(coder, RLZ_RANKED_MODELS + count, value);
        return value;
    }
    if (count < 30) return (4 + symbol % 4) << count | (uint32_t)rlz_rans_get_bits(&coder->in, count);
    coder->fault = RLZ_DAMAGE("a ranked number has more than 32 bits");
    return 0;
}

RLZ_ALWAYS_INLINE rlz_ranking *rlz_ranking_of(rlz_ranked_coder *coder, rlz_context context) {
    const uint64_t odd = 0x9e3779b97f4a7c15ull;
    uint64_t hash = (((uint64_t)context.first * RLZ_RANKED_GROUPS + context.group) * odd + context.second) * odd;
    rlz_ranking *list = &coder->rankings[hash >> coder->shift];
    uint16_t tag = (uint16_t)(hash >> 32);
    if (list->tag != tag) *list = (rlz_ranking){.tag = tag};
    return list;
}

/* Puts a value halfway between a rank and the front, in place of the one at that rank. */
RLZ_ALWAYS_INLINE void rlz_ranking_raise(rlz_ranking *list, unsigned rank, uint32_t value) {
    uint32_t *at = list->values + rank;
    at[0] = at[rank ? -1 : 0];
    if (rank >= 3) at[-1] = at[-2];
    if (rank >= 5) at[-2] = at[-3];
    list->values[rank / 2] = value;
}

/* Tries up to three contexts in turn. */
RLZ_ALWAYS_INLINE uint32_t rlz_code_ranked(rlz_ranked_coder *coder, bool reads, unsigned field,
                                           const rlz_context *contexts, unsigned count, uint32_t value) {
    rlz_ranking *missed[3];
    unsigned misses = 0;
    for (; misses < count; misses++) {
        rlz_ranking *list = missed[misses] = rlz_ranking_of(coder, contexts[misses]);
        if (!list->size) continue;
        unsigned place = 0, fullness = (list->size > 1) + (list->size == RLZ_RANKED_VALUES);
        for (unsigned rank = list->size; !reads && rank; rank--) place = list->values[rank - 1] == value ? rank : place;
        unsigned level = RLZ_RANKED_LEVELS * contexts[misses].group + 9 * fullness + list->outcomes;
        place = rlz_ranked_symbol(coder, reads, RLZ_RANKED_FIELDS + level, place);
        list->outcomes = (uint8_t)(list->outcomes % 3 * 3 + RLZ_MIN(place, 2));
        if (place > list->size) {
            coder->fault = RLZ_DAMAGE("a rank is past the end of its list");
        } else if (place) {
            value = list->values[place - 1];
            rlz_ranking_raise(list, place - 1, value);
            break;
        }
    }
    if (misses == count) value = rlz_code_unranked(coder, reads, field, value);
    for (unsigned order = 0; order < misses; order++) {
        rlz_ranking *list = missed[order];
        list->size += list->size < RLZ_RANKED_VALUES;
        rlz_ranking_raise(list, list->size - 1u, value);
    }
    return value;
}

#endif
