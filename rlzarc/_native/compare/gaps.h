/* The columns of an alignment, and the dynamic programming that finds them between two exact matches. */
#ifndef RLZARC_GAPS_H
#define RLZARC_GAPS_H

#include "core/bytes.h"

/* In a CIGAR these are =, X, M, I and D. */
enum { RLZ_COLUMN_EQUAL, RLZ_COLUMN_DIFFERENT, RLZ_COLUMN_UNKNOWN, RLZ_COLUMN_INSERTED, RLZ_COLUMN_DELETED };

typedef struct {
    int64_t kind, length;
} rlz_column_run;

/* The sequences have a byte for each residue: 0 to 3 for a base, and more for anything else. */
typedef struct {
    const uint8_t *query, *target;
    int64_t query_length, target_length;
    rlz_buffer operations;
    size_t block_start; /* Runs before so many bytes are not lengthened. */
} rlz_column_writer;

/* Columns without indels. */
void rlz_put_columns(rlz_column_writer *out, int64_t query, int64_t target, int64_t count);

/* Aligns two ranges end to end, and writes the columns unless the score falls `worst_score` below a lone indel's. */
rlz_status rlz_align_gap(rlz_column_writer *out, int64_t query, int64_t rows, int64_t target, int64_t columns,
                         int64_t worst_score, bool *is_aligned);

#endif
