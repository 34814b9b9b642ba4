/* What the kernel targets share. A target is a folder, and each of its files has some checks. An input is a byte that
 * picks a file, one that picks a check, and then that check's bytes, varints and streams with a size in front. */
#ifndef RLZARC_FUZZ_HARNESS_H
#define RLZARC_FUZZ_HARNESS_H

#include <assert.h>
#include <stdlib.h>

#include "core/bases.h"

#define MUST(call) assert((call) == RLZ_OK)

typedef void check(rlz_cursor in);
void add_checks(check *const *checks, size_t count);

/* Files are numbered as they are linked, which is by name. */
#define CHECKS(...)                                                                                                    \
    __attribute__((constructor)) static void list_checks(void) {                                                       \
        static check *const checks[] = {__VA_ARGS__};                                                                  \
        add_checks(checks, sizeof checks / sizeof *checks);                                                            \
    }

/* True for one input in so many, and always the same for one input. Those alone may ask for what takes long. */
bool one_in(unsigned many);

/* Zeros of exactly this size, so that ASan sees a step past their end. They last as long as the input. */
void *scratch(size_t size);
rlz_cursor exact_copy(const uint8_t *data, size_t size);

/* As `exact_copy`, and frees the buffer. */
rlz_cursor take_buffer(rlz_buffer *filled);

/* The next stream of an input, cut short if the input is, and all that is left of it. */
rlz_cursor next_stream(rlz_cursor *in);
rlz_cursor last_stream(rlz_cursor *in);

bool holds(rlz_cursor expected, const void *data, size_t size);

/* A sound stream with a few bytes changed, which reaches far more of a decoder than bytes from nowhere. */
rlz_cursor spoiled(rlz_cursor stream, rlz_cursor changes);

typedef struct {
    uint64_t start, end;
} range;

/* Some range of at most `most` in a sequence of `length`, and a range inside that. */
void choose_ranges(rlz_cursor *in, uint64_t length, uint64_t most, range *outer, range *inner);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

#endif
