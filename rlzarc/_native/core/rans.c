#include "core/rans.h"

#define MAXIMUM_LEVEL 127
#define SYMBOL_COUNT_BITS 9

/* Tables store levels: counts rounded to about a quarter of an octave. */
static uint64_t level_weight(unsigned level) {
    return level < 8 ? level : (uint64_t)(4 + level % 4) << (level / 4 - 1);
}

static unsigned count_level(uint32_t count) {
    if (count < 8) return count;
    unsigned top = top_bit(count);
    return 4 * (top - 2) + ((count >> (top - 3)) + 1) / 2;
}

static void build_table(const uint8_t levels[RANS_SYMBOLS], rans_table *table) {
    uint64_t total = 0;
    unsigned present = 0, heaviest = 0, frequencies[RANS_SYMBOLS], left = 1u << RANS_PRECISION;
    for (unsigned symbol = 0; symbol < RANS_SYMBOLS; symbol++) {
        total += level_weight(levels[symbol]);
        present += levels[symbol] > 0;
        if (levels[symbol] > levels[heaviest]) heaviest = symbol;
    }
    uint64_t shared = left - present;
    for (unsigned symbol = 0; symbol < RANS_SYMBOLS; symbol++) {
        frequencies[symbol] = levels[symbol] ? 1 + (unsigned)(level_weight(levels[symbol]) * shared / total) : 0;
        left -= frequencies[symbol];
    }
    frequencies[heaviest] += left;

    unsigned start = 0, filled = 0;
    for (unsigned symbol = 0; symbol < RANS_SYMBOLS; symbol++) {
        table->starts[symbol] = (uint16_t)start;
        start += frequencies[symbol];
        while (filled << (RANS_PRECISION - RANS_FINE_BITS) < start) table->fine[filled++] = (uint8_t)symbol;
    }
    table->starts[RANS_SYMBOLS] = (uint16_t)start;
    for (unsigned top = 0; top < 1 << RANS_COARSE_BITS; top++)
        table->coarse[top] = table->fine[top << (RANS_FINE_BITS - RANS_COARSE_BITS)];
}

void rans_put_table(rans_encoder *encoder, const rans_counts counts, rans_table *table) {
    uint8_t levels[RANS_SYMBOLS];
    unsigned used = 0;
    for (unsigned symbol = 0; symbol < RANS_SYMBOLS; symbol++) {
        levels[symbol] = (uint8_t)count_level(counts[symbol]);
        if (levels[symbol]) used = symbol + 1;
    }
    rans_put_bits(encoder, used, SYMBOL_COUNT_BITS);
    for (unsigned symbol = 0; symbol < used; symbol++) {
        uint64_t code = zigzag(levels[symbol] - (symbol ? levels[symbol - 1] : 0)) + 1;
        for (unsigned zeros = top_bit(code); zeros; zeros--) rans_put_bits(encoder, 0, 1);
        rans_put_bits(encoder, 1, 1);
        rans_put_bits(encoder, code, top_bit(code));
    }
    build_table(levels, table);
}

status rans_get_table(rans_decoder *decoder, rans_table *table) {
    uint8_t levels[RANS_SYMBOLS] = {0};
    uint64_t used = rans_get_bits(decoder, SYMBOL_COUNT_BITS);
    if (used > RANS_SYMBOLS) return STATUS_BAD_TABLE;
    int64_t level = 0;
    for (unsigned symbol = 0; symbol < used; symbol++) {
        unsigned zeros = 0;
        while (!rans_get_bits(decoder, 1))
            if (++zeros > 7) return STATUS_BAD_TABLE;
        level += unzigzag((1u << zeros | rans_get_bits(decoder, zeros)) - 1);
        if (level < 0 || level > MAXIMUM_LEVEL) return STATUS_BAD_TABLE;
        levels[symbol] = (uint8_t)level;
    }
    build_table(levels, table);
    return STATUS_OK;
}

void rans_finish(rans_encoder *encoder, buffer *out) {
    size_t count = encoder->steps.size / sizeof(rans_step), room = 2 * count + 16;
    const rans_step *steps = (const rans_step *)encoder->steps.data;
    encoder->steps.size = 0;
    out->failed |= encoder->steps.failed;
    uint8_t *front = buffer_reserve(out, room);
    if (!front) return;

    uint8_t *end = front + room, *next = end;
    uint64_t state = 0;
    while (count--) {
        uint64_t frequency = steps[count].frequency;
        if (state >> (64 - RANS_PRECISION) >= frequency) {
            uint32_t word = __builtin_bswap32((uint32_t)state);
            memcpy(next -= sizeof word, &word, sizeof word);
            state >>= 32;
        }
        state = (state / frequency << RANS_PRECISION) + state % frequency + steps[count].start;
    }
    for (; state; state >>= 8) *--next = (uint8_t)state;
    memmove(front, next, (size_t)(end - next));
    out->size += (size_t)(end - next);
}
