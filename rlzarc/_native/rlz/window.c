#include "rlz/window.h"

#include <stdlib.h>

/* A state, from its lowest bits: the readers, whether it is being written, the worth, and the page plus one. */
#define WRITING (1ull << 19)
#define READERS (WRITING - 1)
#define WORTH_SHIFT 20
#define PAGE_SHIFT 22

static inline size_t slot_of(const rlz_window *window, uint64_t page) {
    return page < window->slot_count ? page : page % window->slot_count;
}

rlz_status rlz_window_open(rlz_window *window, size_t slot_count) {
    *window = (rlz_window){.slot_count = slot_count};
    if (!slot_count || slot_count > SIZE_MAX / RLZ_WINDOW_SLOT_BYTES) return RLZ_BAD_ARGUMENT;
    window->states = calloc(slot_count, sizeof *window->states);
    window->slots = rlz_large_allocate(slot_count * RLZ_WINDOW_SLOT_BYTES);
    return window->states && window->slots ? RLZ_OK : RLZ_NO_MEMORY;
}

void rlz_window_close(rlz_window *window) {
    free(window->states);
    rlz_large_free(window->slots, window->slot_count * RLZ_WINDOW_SLOT_BYTES);
    *window = (rlz_window){0};
}

const uint8_t *rlz_window_hold(rlz_window *window, uint64_t page) {
    size_t slot = slot_of(window, page);
    uint64_t state = atomic_load_explicit(&window->states[slot], memory_order_relaxed);
    while (state >> PAGE_SHIFT == page + 1)
        if (atomic_compare_exchange_weak_explicit(&window->states[slot], &state, state + 1, memory_order_acquire,
                                                  memory_order_relaxed))
            return window->slots + slot * RLZ_WINDOW_SLOT_BYTES;
    return NULL;
}

void rlz_window_release(rlz_window *window, uint64_t page) {
    atomic_fetch_sub_explicit(&window->states[slot_of(window, page)], 1, memory_order_release);
}

void rlz_window_prefetch(const rlz_window *window, uint64_t position) {
    size_t slot = slot_of(window, position / RLZ_WINDOW_PAGE_BASES);
    __builtin_prefetch(&window->states[slot]);
    __builtin_prefetch(window->slots + slot * RLZ_WINDOW_SLOT_BYTES + position % RLZ_WINDOW_PAGE_BASES / 4);
}

void rlz_window_offer(rlz_window *window, uint64_t page, rlz_page_worth worth, const uint8_t *packed, size_t size) {
    size_t slot = slot_of(window, page);
    uint64_t state = atomic_load_explicit(&window->states[slot], memory_order_relaxed);
    if (state & (READERS | WRITING) || state >> PAGE_SHIFT == page + 1 || (state >> WORTH_SHIFT & 3) > worth) return;
    if (!atomic_compare_exchange_strong_explicit(&window->states[slot], &state, WRITING, memory_order_acquire,
                                                 memory_order_relaxed))
        return;
    memcpy(window->slots + slot * RLZ_WINDOW_SLOT_BYTES, packed, size);
    state = (page + 1) << PAGE_SHIFT | (uint64_t)worth << WORTH_SHIFT;
    atomic_store_explicit(&window->states[slot], state, memory_order_release);
}
