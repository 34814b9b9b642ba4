/* The adaptive binary arithmetic coder of the read streams ("Adaptive coding" in spec/READS.md).
 *
 * One function serves both directions: each `code_` function takes the value to write, which a decoder
 * ignores, and returns the value written or read. So a model is stated once, and its two ends agree. */
#ifndef RLZARC_READS_CODER_H
#define RLZARC_READS_CODER_H

#include "core/bytes.h"

#define RLZ_COUNT_BITS 10
#define RLZ_COUNT_LIMIT ((1u << RLZ_COUNT_BITS) - 1)
#define RLZ_TALLY_TABLE_BITS 20

typedef struct {
    uint32_t low, high, window;
    rlz_buffer *out; /* NULL in a decoder. */
    const uint8_t *next, *end;
    size_t overrun; /* How many zeros a decoder has read past the end. */
} rlz_coder;

static inline bool rlz_is_decoding(const rlz_coder *stream) { return !stream->out; }

static inline uint8_t rlz_coder_next_byte(rlz_coder *stream) {
    if (stream->next != stream->end) return *stream->next++;
    stream->overrun++;
    return 0;
}

static inline rlz_coder rlz_coder_writing(rlz_buffer *out) { return (rlz_coder){.high = UINT32_MAX, .out = out}; }

static inline rlz_coder rlz_coder_reading(rlz_cursor in) {
    rlz_coder stream = {.high = UINT32_MAX, .next = in.next, .end = in.end};
    for (unsigned i = 0; i < 4; i++) stream.window = stream.window << 8 | rlz_coder_next_byte(&stream);
    return stream;
}

/* The window is three bytes ahead of the last byte that an encoder writes. */
static inline bool rlz_coder_ran_out(const rlz_coder *stream) { return stream->overrun > 3; }

static inline rlz_status rlz_coder_finish(rlz_coder *stream) {
    if (rlz_is_decoding(stream)) {
        if (rlz_coder_ran_out(stream)) return RLZ_DAMAGE("a range-coded stream ends early");
        return stream->overrun == 3 ? RLZ_OK : RLZ_DAMAGE("a range-coded stream has bytes left over");
    }
    rlz_buffer_put_byte(stream->out, (uint8_t)(stream->high >> 24));
    return rlz_buffer_status(stream->out);
}

/* `chance` is that of a 1, in 65536ths. */
RLZ_ALWAYS_INLINE unsigned rlz_code_with_chance(rlz_coder *stream, uint32_t chance, unsigned bit) {
    uint32_t middle = stream->low + (uint32_t)((uint64_t)(stream->high - stream->low) * chance >> 16);
    if (rlz_is_decoding(stream)) bit = stream->window <= middle;
    uint32_t ones = -bit;
    stream->high ^= (stream->high ^ middle) & ones;
    stream->low ^= (stream->low ^ (middle + 1)) & ~ones;
    while (!((stream->low ^ stream->high) >> 24)) {
        if (rlz_is_decoding(stream))
            stream->window = stream->window << 8 | rlz_coder_next_byte(stream);
        else
            rlz_buffer_put_byte(stream->out, (uint8_t)(stream->high >> 24));
        stream->low <<= 8;
        stream->high = stream->high << 8 | 255;
    }
    return bit;
}

/* A 22-bit chance above a 10-bit count of uses. The top bit is inverted, so that zeroed memory is even odds.
 */
typedef uint32_t rlz_counter;

extern const uint16_t rlz_counter_rates[RLZ_COUNT_LIMIT + 1];

RLZ_ALWAYS_INLINE unsigned rlz_code_bit(rlz_coder *stream, rlz_counter *state, unsigned bit) {
    uint32_t chance = (*state ^ 1u << 31) >> RLZ_COUNT_BITS, count = *state & RLZ_COUNT_LIMIT;
    bit = rlz_code_with_chance(stream, chance >> 6 | 1, bit);
    int64_t error = (int64_t)(-bit >> RLZ_COUNT_BITS) - chance;
    chance += (uint32_t)(error * rlz_counter_rates[count] >> 16);
    *state = (chance << RLZ_COUNT_BITS ^ 1u << 31) | (count + (count < RLZ_COUNT_LIMIT));
    return bit;
}

/* A value of `width` bits, the highest first, with a counter for each prefix: `tree` has 2^width of them. */
RLZ_ALWAYS_INLINE unsigned rlz_code_symbol(rlz_coder *stream, rlz_counter *tree, unsigned width, unsigned symbol) {
    unsigned node = 1;
    for (unsigned left = width; left--;) node = 2 * node + rlz_code_bit(stream, &tree[node], symbol >> left & 1);
    return node - (1u << width);
}

/* A tally holds how many zeros (low half) and ones (high half) were lately seen under some key. It picks the
 * counter that codes the next bit, so keys that never predict anything cost nothing to learn. */
typedef struct {
    uint8_t tallies[1 << RLZ_TALLY_TABLE_BITS];
} rlz_tally_table;

static inline uint64_t rlz_scramble(uint64_t key) { return key * 0x9e3779b97f4a7c15ull; }

/* The tallies of several bits in a row are at this index XOR their prefix, which keeps them close in memory.
 */
static inline size_t rlz_tally_index(uint64_t key) { return rlz_scramble(key) >> (64 - RLZ_TALLY_TABLE_BITS); }

static inline void rlz_tally_add(uint8_t *tally, unsigned bit) {
    unsigned shift = 4 * bit, seen = *tally;
    if ((seen >> shift & 15) == 15) seen = seen >> 1 & 0x77;
    *tally = (uint8_t)(seen + (1u << shift));
}

typedef struct {
    rlz_counter zero, magnitude[64], by_tally[256];
} rlz_number_model;

/* Values that recur get cheap. `salt`, below 2^16, keeps apart the models that share `table`. */
uint64_t rlz_code_digits(rlz_coder *stream, rlz_tally_table *table, rlz_counter by_tally[256], unsigned salt,
                         unsigned width, uint64_t value);

/* `value` is below 2^63. */
uint64_t rlz_code_number(rlz_coder *stream, rlz_tally_table *table, rlz_number_model *model, unsigned salt,
                         uint64_t value);

#endif
