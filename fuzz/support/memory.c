/* Large blocks come from a few slots that stay mapped. All of a slot but a block in use is poisoned, and a block that
 * is never given back soon fails the run. */
#include <assert.h>
#include <sanitizer/asan_interface.h>

#define LARGE (1u << 16)
#define SLOTS 12
#define SLOT_SIZE (24u << 20)
#define MARGIN 4096

static _Alignas(64) uint8_t slots[SLOTS][SLOT_SIZE];
static size_t sizes[SLOTS]; /* 0 in a free slot. */

const char *__asan_default_options(void) {
    return "clear_shadow_mmap_threshold=100000000:quarantine_size_mb=2:malloc_context_size=2";
}

__attribute__((constructor)) static void poison_slots(void) { ASAN_POISON_MEMORY_REGION(slots, sizeof slots); }

void *reused_memory(size_t alignment, size_t size, bool zeroed) {
    void *memory;
    if (size < LARGE || size > SLOT_SIZE - 2 * MARGIN) {
        if (posix_memalign(&memory, alignment, size)) return NULL;
    } else {
        unsigned slot = 0;
        while (sizes[slot]) assert(++slot < SLOTS);
        ASAN_UNPOISON_MEMORY_REGION(memory = slots[slot] + MARGIN, sizes[slot] = size);
    }
    return zeroed ? memset(memory, 0, size) : memory;
}

void give_back(void *memory) {
    size_t slot = ((uintptr_t)memory - (uintptr_t)slots) / SLOT_SIZE;
    if (slot >= SLOTS) return (free)(memory);
    assert(sizes[slot] && memory == slots[slot] + MARGIN);
    ASAN_POISON_MEMORY_REGION(memory, sizes[slot]);
    sizes[slot] = 0;
}
