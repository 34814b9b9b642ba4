/* Threads read one part through a shared cache and window, and check every base. Run under ThreadSanitizer.
 *
 * The window has fewer slots than the part has pages, so pages are replaced while others are being read. */
#include <pthread.h>
#include <stdio.h>

#include "support/stored_bases.h"

#define THREADS 4
#define ROUNDS 6
#define GENOME 70000
#define GENOMES 8
#define LENGTH (GENOME * GENOMES)
#define SLOTS 5

static stored_bases stored;
static uint8_t bases[LENGTH];
static _Atomic unsigned hits, seeds;

static uint32_t next_random(uint64_t *state) { return (*state = *state * 6364136223846793005ull + 1) >> 33; }

/* A genome of literals, and relatives that copy from anywhere before them, on both strands. */
static void make_part(void) {
    static uint8_t pool[GENOME / 4 + RLZ_PACKED_SLACK];
    uint64_t random = 1;
    for (unsigned at = 0; at < GENOME; at++) pool[at / 4] |= (bases[at] = next_random(&random) & 3) << at % 4 * 2;
    add_pool_frame(&stored, pool, GENOME, true);
    for (int64_t position = 0; position < LENGTH;) {
        rlz_buffer factors = {0};
        for (int64_t end = position + GENOME; position < end;) {
            uint32_t length = 1 + next_random(&random) % 400;
            rlz_factor next = {0, RLZ_MIN(length, end - position), position >= GENOME, 0};
            if (next.is_copy) {
                next.source = next_random(&random) % (position - next.length);
                if (next_random(&random) & 1) next.source = -next.source - next.length;
                for (int64_t offset = 0, source = next.source; offset < next.length; offset++, source++)
                    bases[position + offset] = source < 0 ? bases[~source] ^ 3 : bases[source];
            }
            rlz_buffer_put(&factors, &next, sizeof next);
            position += next.length;
        }
        add_factor_frame(&stored, &factors, 32);
        rlz_buffer_free(&factors);
    }
}

static void *read_ranges(void *model) {
    rlz_base_reader reader = *(rlz_base_reader *)model;
    uint64_t random = ++seeds;
    static _Thread_local uint8_t packed[GENOME / 4 + 1];
    for (unsigned turn = 0; turn < 40; turn++) {
        uint32_t count = 1 + next_random(&random) % (turn % 2 ? GENOME : 200);
        uint32_t start = next_random(&random) % (LENGTH - count);
        reader.in_order = turn % 2;
        MUST(rlz_reader_read(&reader, start, count, packed));
        for (uint32_t at = 0; at < count; at++) assert(rlz_base_at(packed, at) == bases[start + at]);
        if (rlz_window_hold(reader.window, start / RLZ_WINDOW_PAGE_BASES)) {
            rlz_window_release(reader.window, start / RLZ_WINDOW_PAGE_BASES);
            hits++;
        }
    }
    rlz_reader_close(&reader);
    return NULL;
}

int main(void) {
    make_part();
    for (unsigned round = 0; round < ROUNDS; round++) { /* Each begins cold, so that threads race to decode. */
        rlz_base_reader *model = open_reader(&stored, SIZE_MAX, SLOTS);
        pthread_t threads[THREADS];
        for (unsigned index = 0; index < THREADS; index++) pthread_create(&threads[index], NULL, read_ranges, model);
        for (unsigned index = 0; index < THREADS; index++) pthread_join(threads[index], NULL);
        close_reader(model);
    }
    printf("%u\n", hits);
}
