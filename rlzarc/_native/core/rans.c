#include "core/rans.h"

#define MAXIMUM_LEVEL 127
#define SYMBOL_COUNT_BITS 9

/* Tables store levels: counts rounded to about a quarter of an octave. */
static uint64_t level_weight(unsigned level) {
    return level < 8 ? level : (uint64_t)(4 + level % 4) << (level / 4 - 1);
}

static unsigned count_level(uint32_t count) {
    if (count < 8) return count;
    unsigned top = rlz_top_bit(count);
    return 4 * (top - 2) + ((count >> (top - 3)) + 1) / 2;
}

/* Gives a symbol the entries whose first slot it has, in an index by the top `bits` of a slot. */
static inline void fill_slots(uint8_t *index, unsigned bits, unsigned start, unsigned end, unsigned symbol) {
    unsigned step = 1u << (RLZ_RANS_PRECISION - bits), first = (start + step - 1) / step,
             stop = (end + step - 1) / step;
    if (first < stop) memset(index + first, (int)symbol, stop - first);
}

/* The levels from `used` on are 0. Most models have few symbols, and a frame has dozens of models. */
static void build_table(const uint8_t levels[RLZ_RANS_SYMBOLS], unsigned used, rlz_rans_table *table) {
    used = RLZ_MAX(used, 1);
    uint64_t total = 0;
    unsigned present = 0, heaviest = 0, frequencies[RLZ_RANS_SYMBOLS], left = 1u << RLZ_RANS_PRECISION;
    for (unsigned symbol = 0; symbol < used; symbol++) {
        total += level_weight(levels[symbol]);
        present += levels[symbol] > 0;
        if (levels[symbol] > levels[heaviest]) heaviest = symbol;
    }
    uint64_t shared = left - present;
    for (unsigned symbol = 0; symbol < used; symbol++) {
        frequencies[symbol] = levels[symbol] ? 1 + (unsigned)(level_weight(levels[symbol]) * shared / total) : 0;
        left -= frequencies[symbol];
    }
    frequencies[heaviest] += left;

    unsigned start = 0;
    for (unsigned symbol = 0; symbol < used; symbol++) {
        table->starts[symbol] = (uint16_t)start;
        start += frequencies[symbol];
        fill_slots(table->fine, RLZ_RANS_FINE_BITS, table->starts[symbol], start, symbol);
        fill_slots(table->coarse, RLZ_RANS_COARSE_BITS, table->starts[symbol], start, symbol);
    }
    static const uint16_t ends[RLZ_RANS_SYMBOLS] = {[0 ... RLZ_RANS_SYMBOLS - 1] = 1u << RLZ_RANS_PRECISION};
    memcpy(table->starts + used, ends, (RLZ_RANS_SYMBOLS + 1 - used) * sizeof *ends);
}

void rlz_rans_put_table(rlz_rans_encoder *encoder, const rlz_rans_counts counts, rlz_rans_table *table) {
    uint8_t levels[RLZ_RANS_SYMBOLS];
    unsigned used = 0;
    for (unsigned symbol = 0; symbol < RLZ_RANS_SYMBOLS; symbol++) {
        levels[symbol] = (uint8_t)count_level(counts[symbol]);
        if (levels[symbol]) used = symbol + 1;
    }
    rlz_rans_put_bits(encoder, used, SYMBOL_COUNT_BITS);
    for (unsigned symbol = 0; symbol < used; symbol++) {
        uint64_t code = rlz_zigzag(levels[symbol] - (symbol ? levels[symbol - 1] : 0)) + 1;
        for (unsigned zeros = rlz_top_bit(code); zeros; zeros--) rlz_rans_put_bits(encoder, 0, 1);
        rlz_rans_put_bits(encoder, 1, 1);
        rlz_rans_put_bits(encoder, code, rlz_top_bit(code));
    }
    build_table(levels, used, table);
}

rlz_status rlz_rans_get_table(rlz_rans_decoder *decoder, rlz_rans_table *table) {
    uint8_t levels[RLZ_RANS_SYMBOLS] = {0};
    uint64_t used = rlz_rans_get_bits(decoder, SYMBOL_COUNT_BITS);
    if (used > RLZ_RANS_SYMBOLS) return RLZ_DAMAGE("a model has more than 256 symbols");
    int64_t level = 0;
    for (unsigned symbol = 0; symbol < used; symbol++) {
        unsigned zeros = 0;
        while (!rlz_rans_get_bits(decoder, 1))
            if (++zeros > 7) return RLZ_DAMAGE("a step between the levels of a model is too large");
        level += rlz_unzigzag((1u << zeros | rlz_rans_get_bits(decoder, zeros)) - 1);
        if (level < 0 || level > MAXIMUM_LEVEL) return RLZ_DAMAGE("a level of a model is out of range");
        levels[symbol] = (uint8_t)level;
    }
    build_table(levels, (unsigned)used, table);
    return RLZ_OK;
}

void rlz_rans_finish(rlz_rans_encoder *encoder, rlz_buffer *out) {
    size_t count = encoder->steps.size / sizeof(rlz_rans_step), room = 2 * count + 16;
    const rlz_rans_step *steps = (const rlz_rans_step *)encoder->steps.data;
    encoder->steps.size = 0;
    out->failed |= encoder->steps.failed;
    uint8_t *front = rlz_buffer_reserve(out, room);
    if (!front) return;

    uint8_t *end = front + room, *next = end;
    uint64_t state = 0;
    while (count--) {
        uint64_t frequency = steps[count].frequency;
        if (state >> (64 - RLZ_RANS_PRECISION) >= frequency) {
            uint32_t word = __builtin_bswap32((uint32_t)state);
            memcpy(next -= sizeof word, &word, sizeof word);
            state >>= 32;
        }
        state = (state / frequency << RLZ_RANS_PRECISION) + state % frequency + steps[count].start;
    }
    for (; state; state >>= 8) *--next = (uint8_t)state;
    memmove(front, next, (size_t)(end - next));
    out->size += (size_t)(end - next);
}

void rlz_rans_finish_sized(rlz_rans_encoder *encoder, rlz_buffer *out) {
    rlz_buffer stream = {0};
    rlz_rans_finish(encoder, &stream);
    rlz_buffer_put_varint(out, stream.size);
    rlz_buffer_put(out, stream.data, stream.size);
    out->failed |= stream.failed;
    rlz_buffer_free(&stream);
}
