#include "text/layout.h"

#define EACH_BYTE 0x0101010101010101ull

static bool is_space(uint8_t byte) { return byte == ' ' || (byte >= '\t' && byte <= '\r'); }

bool rlz_next_name(rlz_cursor *headers, const uint8_t **name, size_t *size) {
    const uint8_t *end = rlz_cursor_left(headers) ? memchr(headers->next, '\n', rlz_cursor_left(headers)) : NULL;
    if (!end) return false;
    const uint8_t *next = headers->next;
    while (next < end && is_space(*next)) next++;
    *name = next;
    /* A word is passed if none of its bytes is 32 or below. */
    while (end - next >= 8 && !((rlz_load_word(next) - 33 * EACH_BYTE) & ~rlz_load_word(next) & 128 * EACH_BYTE))
        next += 8;
    while (!is_space(*next)) next++;
    *size = (size_t)(next - *name);
    headers->next = end + 1;
    return true;
}

uint64_t rlz_name_hash(const uint8_t *name, size_t size) {
    uint64_t hash = 0;
    for (size_t index = 0; index < size; index++) {
        hash = (hash + name[index] + 1) * 0x9e3779b97f4a7c15ull;
        hash ^= hash >> 32;
    }
    return hash;
}

rlz_status rlz_hash_names(rlz_cursor headers, rlz_buffer *hashes) {
    const uint8_t *name;
    for (size_t size; rlz_next_name(&headers, &name, &size);) {
        uint64_t hash = rlz_name_hash(name, size);
        rlz_buffer_put(hashes, &hash, sizeof hash);
    }
    return rlz_buffer_status(hashes);
}

rlz_status rlz_find_name(rlz_cursor headers, const uint8_t *wanted, size_t wanted_size, rlz_buffer *numbers) {
    const uint8_t *name;
    size_t size;
    for (uint64_t number = 0; rlz_next_name(&headers, &name, &size); number++)
        if (size == wanted_size && !memcmp(name, wanted, size)) rlz_buffer_put(numbers, &number, sizeof number);
    return rlz_buffer_status(numbers);
}
