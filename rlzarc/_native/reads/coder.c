#include "reads/coder.h"

/* 1 / (count + 1.5) in 65536ths: a counter is an average until its count stops. */
#define RATE(count) (uint16_t)(131072 / (2 * (count) + 3))
#define RATES_4(from) RATE(from), RATE(from + 1), RATE(from + 2), RATE(from + 3)
#define RATES_16(from) RATES_4(from), RATES_4(from + 4), RATES_4(from + 8), RATES_4(from + 12)
#define RATES_64(from) RATES_16(from), RATES_16(from + 16), RATES_16(from + 32), RATES_16(from + 48)
#define RATES_256(from) RATES_64(from), RATES_64(from + 64), RATES_64(from + 128), RATES_64(from + 192)

const uint16_t rlz_counter_rates[] = {RATES_256(0), RATES_256(256), RATES_256(512), RATES_256(768)};

uint64_t rlz_code_digits(rlz_coder *shared, rlz_tally_table *table, rlz_counter by_tally[256], unsigned salt,
                         unsigned width, uint64_t value) {
    rlz_coder stream = *shared;
    uint64_t prefix = 1, origin = rlz_scramble(64 * salt + width);
    for (unsigned left = width; left;) {
        size_t index = rlz_tally_index(origin + prefix);
        for (unsigned node = 1; left && node < 32;) {
            uint8_t *tally = &table->tallies[index ^ node];
            unsigned bit = rlz_code_bit(&stream, &by_tally[*tally], value >> --left & 1);
            rlz_tally_add(tally, bit);
            node = 2 * node + bit;
            prefix = 2 * prefix + bit;
        }
    }
    *shared = stream;
    return prefix - (1ull << width);
}

uint64_t rlz_code_number(rlz_coder *stream, rlz_tally_table *table, rlz_number_model *model, unsigned salt,
                         uint64_t value) {
    if (rlz_code_bit(stream, &model->zero, !value)) return 0;
    unsigned width = rlz_code_symbol(stream, model->magnitude, 6, rlz_top_bit(value | 1));
    width = RLZ_MIN(width, 62);
    return 1ull << width | rlz_code_digits(stream, table, model->by_tally, salt, width, value);
}
