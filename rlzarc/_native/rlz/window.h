/* Bases that have been resolved, in pages that all threads share. A copy from a page that is here needs no descent,
 * which is what makes reading in order fast.
 *
 * Page `n` can lie only in slot `n % slot_count`. A slot's state is one atomic word: which page it holds, how many
 * threads are reading it, and whether one is writing it. Nobody ever waits. A reader that finds a slot being written
 * takes that for a miss, and a writer that finds it in use drops its page.
 *
 * Slots get their memory in the order in which they are first written, so those that stay empty cost none. */
#ifndef RLZARC_WINDOW_H
#define RLZARC_WINDOW_H

#include <stdatomic.h>

#include "core/bases.h"

#define RLZ_WINDOW_PAGE_BASES (1u << 15)
#define RLZ_WINDOW_SLOT_BYTES (RLZ_WINDOW_PAGE_BASES / 4 + 2 * RLZ_PACKED_SLACK)

/* What it would cost to resolve a page again. No page gives way to a cheaper one, so a first genome stays while any
 * number of its relatives pass through. */
typedef enum { RLZ_PAGE_CHEAP, RLZ_PAGE_VARIED, RLZ_PAGE_NEW } rlz_page_worth;

typedef struct {
    _Atomic uint64_t state;
    uint8_t *_Atomic packed;
} rlz_window_slot;

typedef struct {
    size_t slot_count;
    rlz_window_slot *slots;
    uint8_t *memory;
    _Atomic size_t used; /* Bytes of the memory. */
} rlz_window;

/* Close it after a failure too. */
rlz_status rlz_window_open(rlz_window *window, size_t slot_count);
void rlz_window_close(rlz_window *window);

/* A page's packed bases, which stay until `rlz_window_release`; or NULL. */
const uint8_t *rlz_window_hold(rlz_window *window, uint64_t page);
void rlz_window_release(rlz_window *window, uint64_t page);
void rlz_window_prefetch(const rlz_window *window, uint64_t position);

/* Keeps a page, if its slot can be had. */
void rlz_window_offer(rlz_window *window, uint64_t page, rlz_page_worth worth, const uint8_t *packed, size_t size);

#endif
