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

#define RLZ_MIN(a, b) ((a) < (b) ? (a) : (b))
#define RLZ_MAX(a, b) ((a) > (b) ? (a) : (b))
#define RLZ_ALWAYS_INLINE static inline __attribute__((always_inline))

/* A hot loop is compiled a second time for processors with AVX2 and BMI2, and the loader picks one.
 * That happens before ThreadSanitizer is ready. */
#if defined(__x86_64__) && defined(__GLIBC__) && __GNUC__ >= 12 && !defined(__SANITIZE_THREAD__)
#define RLZ_MULTIVERSIONED __attribute__((flatten, target_clones("arch=x86-64-v3", "default")))
#else
#define RLZ_MULTIVERSIONED
#endif

static inline uint64_t rlz_load_word(const void *from) {
    uint64_t word;
    memcpy(&word, from, sizeof word);
    return word;
}

static inline void rlz_store_word(void *to, uint64_t word) { memcpy(to, &word, sizeof word); }

static inline void rlz_prefetch(const void *from, size_t size) {
    for (size_t done = 0; done < size; done += 64) __builtin_prefetch((const uint8_t *)from + done);
}

/* The position of the highest set bit; `value` is not 0. */
static inline unsigned rlz_top_bit(uint64_t value) { return 63 - (unsigned)__builtin_clzll(value); }

static inline uint64_t rlz_zigzag(int64_t value) { return ((uint64_t)value << 1) ^ (uint64_t)(value >> 63); }
static inline int64_t rlz_unzigzag(uint64_t value) { return (int64_t)(value >> 1) ^ -(int64_t)(value & 1); }

/* Starts zeroed. A failed allocation sticks, so a writer checks `rlz_buffer_status` once, at its end. */
typedef struct {
    uint8_t *data;
    size_t size, capacity;
    bool failed;
} rlz_buffer;

bool rlz_buffer_grow(rlz_buffer *out, size_t extra);
void rlz_buffer_free(rlz_buffer *out);

/* Room for `extra` bytes past the end, or NULL. The caller adds what it used to `size`. */
static inline uint8_t *rlz_buffer_reserve(rlz_buffer *out, size_t extra) {
    if (extra >= out->capacity - out->size && !rlz_buffer_grow(out, extra)) return NULL;
    return out->data + out->size;
}

static inline void rlz_buffer_put(rlz_buffer *out, const void *from, size_t size) {
    uint8_t *to = rlz_buffer_reserve(out, size);
    if (!to || !size) return;
    memcpy(to, from, size);
    out->size += size;
}

static inline void rlz_buffer_put_byte(rlz_buffer *out, uint8_t byte) { rlz_buffer_put(out, &byte, 1); }

#define RLZ_VARINT_SIZE 10

static inline uint8_t *rlz_write_varint(uint8_t *to, uint64_t value) {
    for (; value >= 128; value >>= 7) *to++ = (uint8_t)(value | 128);
    *to++ = (uint8_t)value;
    return to;
}

static inline void rlz_buffer_put_varint(rlz_buffer *out, uint64_t value) {
    uint8_t *to = rlz_buffer_reserve(out, RLZ_VARINT_SIZE);
    if (to) out->size = (size_t)(rlz_write_varint(to, value) - out->data);
}

static inline rlz_status rlz_buffer_status(const rlz_buffer *out) { return out->failed ? RLZ_NO_MEMORY : RLZ_OK; }

/* Reading past the end gives zeros and sticks, so a reader checks `failed` before it trusts a value. */
typedef struct {
    const uint8_t *next, *end;
    bool failed;
} rlz_cursor;

static inline rlz_cursor rlz_cursor_over(const uint8_t *data, size_t size) {
    return (rlz_cursor){data, size ? data + size : data, false};
}

static inline size_t rlz_cursor_left(const rlz_cursor *in) { return (size_t)(in->end - in->next); }

/* The next `size` bytes, or NULL. */
static inline const uint8_t *rlz_cursor_take(rlz_cursor *in, uint64_t size) {
    if (size > rlz_cursor_left(in)) {
        in->failed = true;
        return NULL;
    }
    const uint8_t *taken = in->next;
    if (size) in->next += size;
    return taken;
}

static inline uint8_t rlz_cursor_byte(rlz_cursor *in) {
    const uint8_t *byte = rlz_cursor_take(in, 1);
    return byte ? *byte : 0;
}

/* A varint has at most nine bytes, so it is below 2^63 and the sum of two cannot wrap. */
static inline uint64_t rlz_cursor_varint(rlz_cursor *in) {
    uint64_t value = 0;
    for (unsigned shift = 0; shift < 63; shift += 7) {
        uint8_t byte = rlz_cursor_byte(in);
        value |= (uint64_t)(byte & 127) << shift;
        if (byte < 128) return value;
    }
    in->failed = true;
    return 0;
}

/* For a program of our own, never a host's: stops the C library from handing each freed megabyte back to the system,
 * which then has to fault it in and zero it again. */
void rlz_keep_freed_memory(void);

/* The same for the larger buffers of blocks of reads. It does nothing unless `rlz_keep_freed_memory` was called. */
void rlz_keep_freed_blocks(void);

/* Has the system provide the pages of a range now, where it can. Other threads may be using the range. */
void rlz_populate(void *memory, size_t size);

/* As calloc, for a table that is read before it is written. A fresh page that is read first gets mapped twice,
 * and the second time interrupts every other thread. */
void *rlz_table_allocate(size_t size);

/* Zeroed memory for big, randomly accessed tables: on huge pages where the system offers them. */
void *rlz_large_allocate(size_t size);
void *rlz_large_grow(void *memory, size_t size, size_t new_size); /* As realloc. */
void rlz_large_free(void *memory, size_t size);

#endif
