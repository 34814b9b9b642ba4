/* Columns of numbers with a row for each read, in a static rANS stream ("Columns" in spec/NAMES.md). */
#ifndef RLZARC_READS_COLUMNS_H
#define RLZARC_READS_COLUMNS_H

#include "core/rans.h"

#define RLZ_MAXIMUM_COLUMNS 24
#define RLZ_COLUMN_NUMBER_BITS 5
#define RLZ_NO_GUIDE 31

/* How a row's rank comes from its coded number. With the last two, 0 stands for the row above or for the guide. */
enum { RLZ_RULE_PLAIN, RLZ_RULE_STEP, RLZ_RULE_REPEAT, RLZ_RULE_ECHO, RLZ_RULES };

/* A cell's number is a symbol and plain bits. From 32 on, the symbol has its magnitude, its two bits after the highest
 * and its lowest bit, which is the sign of a step. From `RLZ_WIDE_CELL` on it has only the magnitude. */
#define RLZ_WIDE_CELL 224

static inline unsigned rlz_cell_bits(unsigned symbol) {
    return symbol < 32 ? 0 : symbol < RLZ_WIDE_CELL ? symbol / 8 - 2 : symbol - 195;
}

/* Starts zeroed but for `rows` and `count`. */
typedef struct {
    uint32_t rows;
    unsigned count;
    uint64_t *values[RLZ_MAXIMUM_COLUMNS];
    uint32_t row_masks[RLZ_MAXIMUM_COLUMNS]; /* 0 where one value stands for all the rows. */
} rlz_columns;

static inline uint64_t rlz_cell(const rlz_columns *columns, unsigned column, uint32_t row) {
    return columns->values[column][row & columns->row_masks[column]];
}

/* Gives an encoder `count` columns of zeros to fill. */
rlz_status rlz_columns_allocate(rlz_columns *columns);
void rlz_columns_free(rlz_columns *columns);

/* The values are below 2^60. */
rlz_status rlz_encode_columns(rlz_rans_encoder *encoder, const rlz_columns *columns);
rlz_status rlz_decode_columns(rlz_rans_decoder *decoder, rlz_columns *columns);

/* A lone number, which has no model: its width and then its bits. It is below 2^63. */
static inline void rlz_put_lone(rlz_rans_encoder *encoder, uint64_t value) {
    unsigned width = value ? rlz_top_bit(value) + 1 : 0;
    rlz_rans_put_bits(encoder, width, 6);
    rlz_rans_put_bits(encoder, value, width);
}

static inline uint64_t rlz_get_lone(rlz_rans_decoder *decoder) {
    return rlz_rans_get_bits(decoder, (unsigned)rlz_rans_get_bits(decoder, 6));
}

/* Estimates are in 65536ths of a bit, and use no floating point, so that every machine makes the same choices. */
#define RLZ_ONE_BIT 65536ull

/* To base 2, within a hundredth of a bit. `value` is from 1 to 2^47. */
uint64_t rlz_logarithm(uint64_t value);

/* What the counted symbols take, and what the description of their model takes. */
uint64_t rlz_symbols_cost(const rlz_rans_counts counts);
uint64_t rlz_model_cost(const rlz_rans_counts counts);

#endif
