/* Comes before every file that is compiled for libFuzzer, and is all that sets those kernels apart from the product's.
 */
#ifndef RLZARC_FUZZ_HOOKS_H
#define RLZARC_FUZZ_HOOKS_H

#include <malloc.h>
#include <stdlib.h>
#include <sys/mman.h>

#include "core/rans.h"
#include "reads/coder.h"

/* That an entropy-coded stream ends just where its values do is in effect a checksum: a mutation breaks it, and an
 * attacker mends it. So an input may ask to be let off. */
extern bool forgives_ends;
#define rlz_rans_exhausted(decoder) (forgives_ends || rlz_rans_exhausted(decoder))
#define rlz_coder_finish(stream) (forgives_ends && rlz_is_decoding(stream) ? RLZ_OK : rlz_coder_finish(stream))

/* With the sanitizers' checks, all the copies of the quality kernels would take minutes to compile. */
#undef RLZ_ALWAYS_INLINE
#define RLZ_ALWAYS_INLINE static inline

/* ASan takes far longer to map a model's tables than a small input takes to use them, and it cannot see the ends of
 * what a kernel maps for itself. */
void *reused_memory(size_t alignment, size_t size, bool zeroed);
void give_back(void *memory);
#define malloc(size) reused_memory(16, size, false)
#define calloc(count, size) reused_memory(16, (size_t)(count) * (size), true)
#define aligned_alloc(alignment, size) reused_memory(alignment, size, false)
#define free(memory) give_back(memory)
#define mmap(place, size, ...) reused_memory(64, size, true)
#define munmap(memory, size) give_back(memory)
#undef MADV_HUGEPAGE
#undef MADV_POPULATE_WRITE

#endif
