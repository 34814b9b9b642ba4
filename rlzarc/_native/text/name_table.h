/* From the hash of a name to the numbers of the records that may have it. */
#ifndef RLZARC_NAME_TABLE_H
#define RLZARC_NAME_TABLE_H

#include "core/bytes.h"

typedef struct {
    uint32_t tag, number;
} rlz_name_entry;

/* Each bucket's entries lie together with their numbers rising, so that a name which thousands of samples share is
 * found in any one of them by bisection. */
typedef struct {
    uint32_t *starts, mask;
    rlz_name_entry *entries;
} rlz_name_table;

/* For tables in memory. It is several times as fast as the format's `rlz_name_hash`. */
static inline uint64_t rlz_quick_hash(const uint8_t *name, size_t size) {
    const uint64_t odd = 0x9e3779b97f4a7c15ull;
    uint64_t hash = size, last = 0;
    for (size_t done = 0; done + 8 < size; done += 8) {
        hash = (hash ^ rlz_load_word(name + done)) * odd;
        hash ^= hash >> 32;
    }
    if (size >= 8) last = rlz_load_word(name + size - 8);
    for (size_t index = 0; size < 8 && index < size; index++) last = last << 8 | name[index];
    hash = (hash * odd ^ last) * odd;
    hash = (hash ^ hash >> 32) * odd;
    return hash ^ hash >> 32;
}

/* The records are numbered as their hashes come. */
rlz_status rlz_name_table_open(rlz_name_table *out, const uint64_t *hashes, size_t count);
void rlz_name_table_close(rlz_name_table *table);

/* The least number from `first` on that may have this hash, or -1. */
int64_t rlz_name_table_next(const rlz_name_table *table, uint64_t hash, uint64_t first);

#endif
