/* The encoder's copy of the backbone, with a table of its seeds. */
#ifndef RLZARC_READS_INDEX_H
#define RLZARC_READS_INDEX_H

#include "reads/lookup.h"

#define RLZ_MAXIMUM_INDEXED_BASES (1ull << RLZ_SEED_POSITION_BITS)
#define RLZ_MOST_INDEX_PARTS 64

/* Starts zeroed but for the first three fields. Any number of threads may read it while none appends. */
typedef struct {
    size_t table_limit; /* In bytes. */
    uint64_t expected;  /* The length that it will grow to, if that is known. */
    uint64_t origin;    /* Where the copy starts in the archive's bases. */
    uint64_t length;
    rlz_buffer packed; /* On huge pages, so not for the functions of buffers. */
    rlz_lookup seeds;
    uint64_t planned;     /* The bases that the table was made for. */
    uint64_t first, stop; /* The positions whose seeds the table lacks. */
} rlz_reference_index;

rlz_status rlz_index_append(rlz_reference_index *index, const uint8_t *packed, uint64_t start, uint64_t count);

/* To bring the table up to date with what was appended: prepare it, sample the positions from `first` to `stop` into
 * a list for each part, and insert the lists of each part in the order of their positions. Any positions can be
 * sampled at once. Parts are ranges of buckets, so they can be filled at once, and their number has no effect. */
rlz_status rlz_index_prepare(rlz_reference_index *index);
rlz_status rlz_index_sample(const rlz_reference_index *index, uint64_t first, uint64_t stop, rlz_buffer *lists,
                            unsigned parts);
void rlz_index_insert(const rlz_reference_index *index, const rlz_buffer *list);

void rlz_index_free(rlz_reference_index *index);

#endif
