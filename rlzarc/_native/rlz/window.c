#include "rlz/window.h"

#include <stdlib.h>

/* A state, from its lowest bits: the readers, whether it is being written, the worth, and the page plus one. */
#define WRITING (1ull << 19)
#define READERS (WRITING - 1)
#define WORTH_SHIFT 20
#define PAGE_SHIFT 22

static inline rlz_window_slot *slot_of(const rlz_window *window, uint64_t page) {
    return window->slots + (page < window->slot_count ? page : page % window->slot_count);
}

static inline uint8_t *packed_of(rlz_window_slot *slot) {
    return atomic_load_explicit(&slot->packed, memory_order_relaxed);
}

rlz_status rlz_window_open(rlz_window *window, size_t slot_count) {
    *window = (rlz_window){.slot_count = slot_count};
    if (!slot_count || slot_count > SIZE_MAX / RLZ_WINDOW_SLOT_BYTES) return RLZ_BAD_ARGUMENT;
    window->slots = calloc(slot_count, sizeof *window->slots);
    window->memory = rlz_large_allocate(slot_count * RLZ_WINDOW_SLOT_BYTES);
    return window->slots && window->memory ? RLZ_OK : RLZ_NO_MEMORY;
}

void rlz_window_close(rlz_window *window) {
    free(window->slots);
    rlz_large_free(window->memory, window->slot_count * RLZ_WINDOW_SLOT_BYTES);
    *window = (rlz_window){0};
}

const uint8_t *rlz_window_hold(rlz_window *window, uint64_t page) {
    rlz_window_slot *slot = slot_of(window, page);
    uint64_t state = atomic_load_explicit(&slot->state, memory_order_relaxed);
    while (state >> PAGE_SHIFT == page + 1)
        if (atomic_compare_exchange_weak_explicit(&slot->state, &state, state + 1, memory_order_acquire,
                                                  memory_order_relaxed))
            return packed_of(slot);
    return NULL;
}

void rlz_window_release(rlz_window *window, uint64_t page) {
    atomic_fetch_sub_explicit(&slot_of(window, page)->state, 1, memory_order_release);
}

void rlz_window_prefetch(const rlz_window *window, uint64_t position) {
    const uint8_t *packed = packed_of(slot_of(window, position / RLZ_WINDOW_PAGE_BASES));
    if (packed) __builtin_prefetch(packed + position % RLZ_WINDOW_PAGE_BASES / 4);
}

void rlz_window_offer(rlz_window *window, uint64_t page, rlz_page_worth worth, const uint8_t *packed, size_t size) {
    rlz_window_slot *slot = slot_of(window, page);
    uint64_t state = atomic_load_explicit(&slot->state, memory_order_relaxed);
    if (state & (READERS | WRITING) || state >> PAGE_SHIFT == page + 1 || (state >> WORTH_SHIFT & 3) > worth) return;
    if (!atomic_compare_exchange_strong_explicit(&slot->state, &state, WRITING, memory_order_acquire,
                                                 memory_order_relaxed))
        return;
    if (!packed_of(slot)) {
        size_t used = atomic_fetch_add_explicit(&window->used, RLZ_WINDOW_SLOT_BYTES, memory_order_relaxed);
        atomic_store_explicit(&slot->packed, window->memory + used, memory_order_relaxed);
    }
    memcpy(packed_of(slot), packed, size);
    state = (page + 1) << PAGE_SHIFT | (uint64_t)worth << WORTH_SHIFT;
    atomic_store_explicit(&slot->state, state, memory_order_release);
}
