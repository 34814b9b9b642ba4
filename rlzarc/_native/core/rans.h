/* Static rANS ("Entropy coding" in the spec). A stream costs about one byte more than its content,
 * so thousands of tiny streams can share one set of tables. */
#ifndef RLZARC_RANS_H
#define RLZARC_RANS_H

#include "core/bytes.h"

#define RANS_SYMBOLS 256
#define RANS_PRECISION 15
#define RANS_COARSE_BITS 7
#define RANS_FINE_BITS 10
#define RANS_LOW (1ull << 32)

/* `coarse` and `fine` give the first symbol that a slot with these top bits can be. The first keeps many tables in
 * the processor's cache; the second suits one table of many likely symbols. */
typedef struct {
    uint8_t coarse[1 << RANS_COARSE_BITS];
    uint16_t starts[RANS_SYMBOLS + 1];
    uint8_t fine[1 << RANS_FINE_BITS];
} rans_table;

typedef uint32_t rans_counts[RANS_SYMBOLS];

/* rANS encodes backwards, so steps queue here until `rans_finish`. Starts zeroed. */
typedef struct {
    buffer steps;
} rans_encoder;

typedef struct {
    uint16_t start, frequency;
} rans_step;

static inline void rans_put_step(rans_encoder *encoder, unsigned start, unsigned frequency) {
    rans_step step = {(uint16_t)start, (uint16_t)frequency};
    buffer_put(&encoder->steps, &step, sizeof step);
}

static inline void rans_put(rans_encoder *encoder, const rans_table *table, unsigned symbol) {
    rans_put_step(encoder, table->starts[symbol], table->starts[symbol + 1] - table->starts[symbol]);
}

static inline void rans_put_bits(rans_encoder *encoder, uint64_t value, unsigned count) {
    while (count) {
        unsigned taken = MIN(count, RANS_PRECISION), spare = RANS_PRECISION - taken;
        rans_put_step(encoder, (unsigned)(value & ((1u << taken) - 1)) << spare, 1u << spare);
        value >>= taken;
        count -= taken;
    }
}

/* A number is a symbol for its magnitude and its two bits after the highest, then its other bits. */
static inline unsigned number_symbol(uint64_t value) {
    if (value < 16) return (unsigned)value;
    unsigned top = top_bit(value);
    return 4 * top + (unsigned)(value >> (top - 2) & 3);
}

static inline void rans_put_number(rans_encoder *encoder, const rans_table *table, uint64_t value) {
    rans_put(encoder, table, number_symbol(value));
    if (value >= 16) rans_put_bits(encoder, value, top_bit(value) - 2);
}

/* Fits `table` to `counts`, and queues its description. */
void rans_put_table(rans_encoder *encoder, const rans_counts counts, rans_table *table);

/* Appends the queued steps to `out` as one stream, and empties the queue. */
void rans_finish(rans_encoder *encoder, buffer *out);

/* Any bytes decode to something, so callers check the values and then `rans_exhausted`. */
typedef struct {
    uint64_t state;
    const uint8_t *next, *end;
} rans_decoder;

static inline void rans_refill(rans_decoder *decoder) {
    if (decoder->state < RANS_LOW && decoder->next != decoder->end) {
        uint32_t word;
        memcpy(&word, decoder->next, sizeof word);
        decoder->state = decoder->state << 32 | __builtin_bswap32(word);
        decoder->next += sizeof word;
    }
}

static inline rans_decoder rans_open(const uint8_t *data, size_t size) {
    rans_decoder decoder = {0, data, size ? data + size : data};
    for (size_t odd = size % 4; odd; odd--) decoder.state = decoder.state << 8 | *decoder.next++;
    rans_refill(&decoder);
    rans_refill(&decoder);
    return decoder;
}

static inline bool rans_exhausted(const rans_decoder *decoder) {
    return decoder->state == 0 && decoder->next == decoder->end;
}

static inline unsigned rans_slot(const rans_decoder *decoder) { return decoder->state & ((1u << RANS_PRECISION) - 1); }

static inline void rans_advance(rans_decoder *decoder, unsigned start, unsigned frequency) {
    decoder->state = frequency * (decoder->state >> RANS_PRECISION) + rans_slot(decoder) - start;
    rans_refill(decoder);
}

static inline unsigned rans_get_from(rans_decoder *decoder, const rans_table *table, unsigned symbol) {
    unsigned slot = rans_slot(decoder);
    symbol += table->starts[symbol + 1] <= slot; /* Without a branch, as it is nearly always the only step. */
    while (table->starts[symbol + 1] <= slot) symbol++;
    rans_advance(decoder, table->starts[symbol], table->starts[symbol + 1] - table->starts[symbol]);
    return symbol;
}

static inline unsigned rans_get(rans_decoder *decoder, const rans_table *table) {
    return rans_get_from(decoder, table, table->coarse[rans_slot(decoder) >> (RANS_PRECISION - RANS_COARSE_BITS)]);
}

static inline unsigned rans_get_byte(rans_decoder *decoder, const rans_table *table) {
    return rans_get_from(decoder, table, table->fine[rans_slot(decoder) >> (RANS_PRECISION - RANS_FINE_BITS)]);
}

static inline uint64_t rans_get_bits(rans_decoder *decoder, unsigned count) {
    uint64_t value = 0;
    for (unsigned done = 0; done < count; done += RANS_PRECISION) {
        unsigned spare = RANS_PRECISION - MIN(count - done, RANS_PRECISION), bits = rans_slot(decoder) >> spare;
        rans_advance(decoder, bits << spare, 1u << spare);
        value |= (uint64_t)bits << done;
    }
    return value;
}

static inline uint64_t rans_get_number(rans_decoder *decoder, const rans_table *table) {
    unsigned symbol = rans_get(decoder, table);
    if (symbol < 16) return symbol;
    unsigned count = symbol / 4 - 2;
    return (uint64_t)(4 + symbol % 4) << count | rans_get_bits(decoder, count);
}

status rans_get_table(rans_decoder *decoder, rans_table *table);

#endif
