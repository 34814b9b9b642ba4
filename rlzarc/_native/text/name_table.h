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

/* The records are numbered as their hashes come. */
rlz_status rlz_name_table_open(rlz_name_table *out, const uint64_t *hashes, size_t count);
void rlz_name_table_close(rlz_name_table *table);

/* The least number from `first` on that may have this hash, or -1. */
int64_t rlz_name_table_next(const rlz_name_table *table, uint64_t hash, uint64_t first);

#endif
