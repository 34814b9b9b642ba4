#include "support/harness.h"

#define FORGIVING 128
#define MOST_FILES 8

bool forgives_ends;
static uint64_t input_hash;
static rlz_buffer held;

static struct {
    check *const *checks;
    size_t count;
} files[MOST_FILES];
static size_t file_count;

void add_checks(check *const *checks, size_t count) {
    files[file_count].checks = checks;
    files[file_count++].count = count;
}

bool one_in(unsigned many) { return (input_hash >> 32) % many == 0; }

void *scratch(size_t size) {
    void *memory = calloc(size, 1);
    rlz_buffer_put(&held, &memory, sizeof memory);
    return memory;
}

rlz_cursor exact_copy(const uint8_t *data, size_t size) {
    uint8_t *copy = scratch(size);
    if (size) memcpy(copy, data, size);
    return rlz_cursor_over(copy, size);
}

rlz_cursor take_buffer(rlz_buffer *filled) {
    rlz_cursor copy = exact_copy(filled->data, filled->size);
    rlz_buffer_free(filled);
    return copy;
}

rlz_cursor next_stream(rlz_cursor *in) {
    uint64_t size = rlz_cursor_varint(in);
    size = RLZ_MIN(size, rlz_cursor_left(in));
    return exact_copy(rlz_cursor_take(in, size), size);
}

rlz_cursor last_stream(rlz_cursor *in) { return exact_copy(in->next, rlz_cursor_left(in)); }

bool holds(rlz_cursor expected, const void *data, size_t size) {
    return rlz_cursor_left(&expected) == size && (!size || !memcmp(expected.next, data, size));
}

rlz_cursor spoiled(rlz_cursor stream, rlz_cursor changes) {
    rlz_cursor copy = last_stream(&stream);
    while (rlz_cursor_left(&changes) && rlz_cursor_left(&copy)) {
        uint64_t place = rlz_cursor_varint(&changes) % rlz_cursor_left(&copy);
        ((uint8_t *)copy.next)[place] ^= rlz_cursor_byte(&changes);
    }
    return copy;
}

void choose_ranges(rlz_cursor *in, uint64_t length, uint64_t most, range *outer, range *inner) {
    outer->start = rlz_cursor_varint(in) % (length + 1);
    outer->end = RLZ_MIN(length, outer->start + most);
    inner->start = outer->start + rlz_cursor_varint(in) % (outer->end - outer->start + 1);
    inner->end = inner->start + rlz_cursor_varint(in) % (outer->end - inner->start + 1);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    input_hash = size;
    for (size_t done = 0; done + 8 <= size; done += 8)
        input_hash = (input_hash ^ input_hash >> 29 ^ rlz_load_word(data + done)) * 0x9e3779b97f4a7c15ull;
    rlz_cursor in = rlz_cursor_over(data, size);
    size_t file = rlz_cursor_byte(&in) % file_count, choice = rlz_cursor_byte(&in);
    forgives_ends = choice & FORGIVING;
    files[file].checks[choice % FORGIVING % files[file].count](in);
    for (size_t index = 0; index < held.size / sizeof(void *); index++) free(((void **)held.data)[index]);
    rlz_buffer_free(&held);
    return 0;
}
