/* Growing output, bounded input, and the varints that pass through both. */
#ifndef RLZARC_BYTES_H
#define RLZARC_BYTES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include "core/status.h"

#if __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__
#error "rlzarc's kernels need a little-endian processor"
#endif

#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) > (b) ? (a) : (b))
#define ALWAYS_INLINE static inline __attribute__((always_inline))

/* A hot loop is compiled a second time for processors with AVX2 and BMI2, and the loader picks one. */
#if defined(__x86_64__) && defined(__GLIBC__) && __GNUC__ >= 12
#define MULTIVERSIONED __attribute__((flatten, target_clones("arch=x86-64-v3", "default")))
#else
#define MULTIVERSIONED
#endif

static inline uint64_t load_word(const void *from) {
    uint64_t word;
    memcpy(&word, from, sizeof word);
    return word;
}

static inline void store_word(void *to, uint64_t word) { memcpy(to, &word, sizeof word); }

/* The position of the highest set bit; `value` is not 0. */
static inline unsigned top_bit(uint64_t value) { return 63 - (unsigned)__builtin_clzll(value); }

static inline uint64_t zigzag(int64_t value) { return ((uint64_t)value << 1) ^ (uint64_t)(value >> 63); }
static inline int64_t unzigzag(uint64_t value) { return (int64_t)(value >> 1) ^ -(int64_t)(value & 1); }

/* Starts zeroed. A failed allocation sticks, so a writer checks `buffer_status` once, at its end. */
typedef struct {
    uint8_t *data;
    size_t size, capacity;
    bool failed;
} buffer;

bool buffer_grow(buffer *out, size_t extra);
void buffer_free(buffer *out);

/* Room for `extra` bytes past the end, or NULL. The caller adds what it used to `size`. */
static inline uint8_t *buffer_reserve(buffer *out, size_t extra) {
    if (extra >= out->capacity - out->size && !buffer_grow(out, extra)) return NULL;
    return out->data + out->size;
}

static inline void buffer_put(buffer *out, const void *from, size_t size) {
    uint8_t *to = buffer_reserve(out, size);
    if (!to || !size) return;
    memcpy(to, from, size);
    out->size += size;
}

static inline void buffer_put_byte(buffer *out, uint8_t byte) { buffer_put(out, &byte, 1); }

#define VARINT_SIZE 10

static inline uint8_t *write_varint(uint8_t *to, uint64_t value) {
    for (; value >= 128; value >>= 7) *to++ = (uint8_t)(value | 128);
    *to++ = (uint8_t)value;
    return to;
}

static inline void buffer_put_varint(buffer *out, uint64_t value) {
    uint8_t *to = buffer_reserve(out, VARINT_SIZE);
    if (to) out->size = (size_t)(write_varint(to, value) - out->data);
}

static inline status buffer_status(const buffer *out) { return out->failed ? STATUS_NO_MEMORY : STATUS_OK; }

/* Reading past the end gives zeros and sticks, so a reader checks `failed` before it trusts a value. */
typedef struct {
    const uint8_t *next, *end;
    bool failed;
} cursor;

static inline cursor cursor_over(const uint8_t *data, size_t size) {
    return (cursor){data, size ? data + size : data, false};
}

static inline size_t cursor_left(const cursor *in) { return (size_t)(in->end - in->next); }

/* The next `size` bytes, or NULL. */
static inline const uint8_t *cursor_take(cursor *in, uint64_t size) {
    if (size > cursor_left(in)) {
        in->failed = true;
        return NULL;
    }
    const uint8_t *taken = in->next;
    if (size) in->next += size;
    return taken;
}

static inline uint8_t cursor_byte(cursor *in) {
    const uint8_t *byte = cursor_take(in, 1);
    return byte ? *byte : 0;
}

/* A varint has at most nine bytes, so it is below 2^63 and the sum of two cannot wrap. */
static inline uint64_t cursor_varint(cursor *in) {
    uint64_t value = 0;
    for (unsigned shift = 0; shift < 63; shift += 7) {
        uint8_t byte = cursor_byte(in);
        value |= (uint64_t)(byte & 127) << shift;
        if (byte < 128) return value;
    }
    in->failed = true;
    return 0;
}

/* For a program of our own, never a host's: stops the C library from handing each freed megabyte back to the system,
 * which then has to fault it in and zero it again. */
void keep_freed_memory(void);

/* Has the system provide the pages of a range now, where it can. Other threads may be using the range. */
void populate(void *memory, size_t size);

/* As calloc, for a table that is read before it is written. A fresh page that is read first gets mapped twice,
 * and the second time interrupts every other thread. */
void *table_allocate(size_t size);

/* Zeroed memory for big, randomly accessed tables: on huge pages where the system offers them. */
void *large_allocate(size_t size);
void *large_grow(void *memory, size_t size, size_t new_size); /* As realloc. */
void large_free(void *memory, size_t size);

#endif
