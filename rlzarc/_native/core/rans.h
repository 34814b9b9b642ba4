/* Static rANS ("Entropy coding" in the spec). A stream costs about one byte more than its content,
 * so thousands of tiny streams can share one set of tables. */
#ifndef RLZARC_RANS_H
#define RLZARC_RANS_H

#include "core/bytes.h"

#define RLZ_RANS_SYMBOLS 256
#define RLZ_RANS_PRECISION 15
#define RLZ_RANS_COARSE_BITS 7
#define RLZ_RANS_FINE_BITS 10
#define RLZ_RANS_LOW (1ull << 32)

/* `coarse` and `fine` give the first symbol that a slot with these top bits can be. The first keeps many tables in
 * the processor's cache; the second suits one table of many likely symbols. */
typedef struct {
    uint8_t coarse[1 << RLZ_RANS_COARSE_BITS];
    uint16_t starts[RLZ_RANS_SYMBOLS + 1];
    uint8_t fine[1 << RLZ_RANS_FINE_BITS];
} rlz_rans_table;

typedef uint32_t rlz_rans_counts[RLZ_RANS_SYMBOLS];

/* rANS encodes backwards, so steps queue here until `rlz_rans_finish`. Starts zeroed. */
typedef struct {
    rlz_buffer steps;
} rlz_rans_encoder;

typedef struct {
    uint16_t start, frequency;
} rlz_rans_step;

static inline void rlz_rans_put_step(rlz_rans_encoder *encoder, unsigned start, unsigned frequency) {
    rlz_rans_step step = {(uint16_t)start, (uint16_t)frequency};
    rlz_buffer_put(&encoder->steps, &step, sizeof step);
}

static inline void rlz_rans_put(rlz_rans_encoder *encoder, const rlz_rans_table *table, unsigned symbol) {
    rlz_rans_put_step(encoder, table->starts[symbol], table->starts[symbol + 1] - table->starts[symbol]);
}

static inline void rlz_rans_put_bits(rlz_rans_encoder *encoder, uint64_t value, unsigned count) {
    while (count) {
        unsigned taken = RLZ_MIN(count, RLZ_RANS_PRECISION), spare = RLZ_RANS_PRECISION - taken;
        rlz_rans_put_step(encoder, (unsigned)(value & ((1u << taken) - 1)) << spare, 1u << spare);
        value >>= taken;
        count -= taken;
    }
}

/* A number is a symbol for its magnitude and its two bits after the highest, then its other bits. */
static inline unsigned rlz_number_symbol(uint64_t value) {
    if (value < 16) return (unsigned)value;
    unsigned top = rlz_top_bit(value);
    return 4 * top + (unsigned)(value >> (top - 2) & 3);
}

static inline void rlz_rans_put_number(rlz_rans_encoder *encoder, const rlz_rans_table *table, uint64_t value) {
    rlz_rans_put(encoder, table, rlz_number_symbol(value));
    if (value >= 16) rlz_rans_put_bits(encoder, value, rlz_top_bit(value) - 2);
}

/* Fits `table` to `counts`, and queues its description. */
void rlz_rans_put_table(rlz_rans_encoder *encoder, const rlz_rans_counts counts, rlz_rans_table *table);

/* Appends the queued steps to `out` as one stream, and empties the queue. */
void rlz_rans_finish(rlz_rans_encoder *encoder, rlz_buffer *out);

/* The same, after the size of the stream as a varint. */
void rlz_rans_finish_sized(rlz_rans_encoder *encoder, rlz_buffer *out);

/* Any bytes decode to something, so callers check the values and then `rlz_rans_exhausted`. */
typedef struct {
    uint64_t state;
    const uint8_t *next, *end;
} rlz_rans_decoder;

static inline void rlz_rans_refill(rlz_rans_decoder *decoder) {
    if (decoder->state < RLZ_RANS_LOW && decoder->next != decoder->end) {
        uint32_t word;
        memcpy(&word, decoder->next, sizeof word);
        decoder->state = decoder->state << 32 | __builtin_bswap32(word);
        decoder->next += sizeof word;
    }
}

static inline rlz_rans_decoder rlz_rans_open(const uint8_t *data, size_t size) {
    rlz_rans_decoder decoder = {0, data, size ? data + size : data};
    for (size_t odd = size % 4; odd; odd--) decoder.state = decoder.state << 8 | *decoder.next++;
    rlz_rans_refill(&decoder);
    rlz_rans_refill(&decoder);
    return decoder;
}

/* Takes a stream that follows its size. The caller checks whether `in` failed. */
static inline rlz_rans_decoder rlz_rans_open_sized(rlz_cursor *in) {
    uint64_t size = rlz_cursor_varint(in);
    const uint8_t *stream = rlz_cursor_take(in, size);
    return rlz_rans_open(stream, stream ? size : 0);
}

static inline bool rlz_rans_exhausted(const rlz_rans_decoder *decoder) {
    return decoder->state == 0 && decoder->next == decoder->end;
}

static inline unsigned rlz_rans_slot(const rlz_rans_decoder *decoder) {
    return decoder->state & ((1u << RLZ_RANS_PRECISION) - 1);
}

static inline void rlz_rans_advance(rlz_rans_decoder *decoder, unsigned start, unsigned frequency) {
    decoder->state = frequency * (decoder->state >> RLZ_RANS_PRECISION) + rlz_rans_slot(decoder) - start;
    rlz_rans_refill(decoder);
}

static inline unsigned rlz_rans_get_from(rlz_rans_decoder *decoder, const rlz_rans_table *table, unsigned symbol) {
    unsigned slot = rlz_rans_slot(decoder);
    symbol += table->starts[symbol + 1] <= slot; /* Without a branch, as it is nearly always the only step. */
    while (table->starts[symbol + 1] <= slot) symbol++;
    rlz_rans_advance(decoder, table->starts[symbol], table->starts[symbol + 1] - table->starts[symbol]);
    return symbol;
}

static inline unsigned rlz_rans_get(rlz_rans_decoder *decoder, const rlz_rans_table *table) {
    return rlz_rans_get_from(decoder, table,
                             table->coarse[rlz_rans_slot(decoder) >> (RLZ_RANS_PRECISION - RLZ_RANS_COARSE_BITS)]);
}

static inline unsigned rlz_rans_get_byte(rlz_rans_decoder *decoder, const rlz_rans_table *table) {
    return rlz_rans_get_from(decoder, table,
                             table->fine[rlz_rans_slot(decoder) >> (RLZ_RANS_PRECISION - RLZ_RANS_FINE_BITS)]);
}

static inline uint64_t rlz_rans_get_bits(rlz_rans_decoder *decoder, unsigned count) {
    uint64_t value = 0;
    for (unsigned done = 0; done < count; done += RLZ_RANS_PRECISION) {
        unsigned spare = RLZ_RANS_PRECISION - RLZ_MIN(count - done, RLZ_RANS_PRECISION),
                 bits = rlz_rans_slot(decoder) >> spare;
        rlz_rans_advance(decoder, bits << spare, 1u << spare);
        value |= (uint64_t)bits << done;
    }
    return value;
}

static inline uint64_t rlz_rans_get_number(rlz_rans_decoder *decoder, const rlz_rans_table *table) {
    unsigned symbol = rlz_rans_get(decoder, table);
    if (symbol < 16) return symbol;
    unsigned count = symbol / 4 - 2;
    return (uint64_t)(4 + symbol % 4) << count | rlz_rans_get_bits(decoder, count);
}

rlz_status rlz_rans_get_table(rlz_rans_decoder *decoder, rlz_rans_table *table);

#endif
