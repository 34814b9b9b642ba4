#define _GNU_SOURCE
#include "core/bytes.h"

#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>
#ifdef __GLIBC__
#include <malloc.h>
#endif

bool rlz_buffer_grow(rlz_buffer *out, size_t extra) {
    size_t capacity = RLZ_MAX(out->size + extra + 64, out->capacity * 2);
    uint8_t *data = out->failed || extra > SIZE_MAX / 4 ? NULL : realloc(out->data, capacity);
    if (!data) {
        out->failed = true;
        return false;
    }
    out->data = data;
    out->capacity = capacity;
    return true;
}

void rlz_buffer_free(rlz_buffer *out) {
    free(out->data);
    *out = (rlz_buffer){0};
}

static bool owns_the_allocator;

void rlz_keep_freed_blocks(void) {
    if (!owns_the_allocator) return;
#ifdef __GLIBC__
    mallopt(M_MMAP_THRESHOLD, 32 << 20);
    mallopt(M_TRIM_THRESHOLD, 128 << 20);
#endif
}

void rlz_keep_freed_memory(void) {
    owns_the_allocator = true;
#ifdef __GLIBC__
    mallopt(M_ARENA_MAX, 1);
    mallopt(M_MMAP_THRESHOLD, 4 << 20);
    mallopt(M_TRIM_THRESHOLD, 16 << 20);
#endif
}

void rlz_populate(void *memory, size_t size) {
#ifdef MADV_POPULATE_WRITE
    size_t before = (uintptr_t)memory % (size_t)getpagesize();
    madvise((uint8_t *)memory - before, before + size, MADV_POPULATE_WRITE);
#endif
}

void *rlz_table_allocate(size_t size) {
    void *memory = calloc(1, size);
    if (memory) rlz_populate(memory, size);
    return memory;
}

void *rlz_large_allocate(size_t size) {
    void *memory = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (memory == MAP_FAILED) return NULL;
#ifdef MADV_HUGEPAGE
    madvise(memory, size, MADV_HUGEPAGE);
#endif
    return memory;
}

void *rlz_large_grow(void *memory, size_t size, size_t new_size) {
    if (!memory) return rlz_large_allocate(new_size);
#ifdef MREMAP_MAYMOVE
    void *moved = mremap(memory, size, new_size, MREMAP_MAYMOVE);
    return moved == MAP_FAILED ? NULL : moved;
#else
    void *moved = rlz_large_allocate(new_size);
    if (!moved) return NULL;
    memcpy(moved, memory, size);
    rlz_large_free(memory, size);
    return moved;
#endif
}

void rlz_large_free(void *memory, size_t size) {
    if (memory) munmap(memory, size);
}
