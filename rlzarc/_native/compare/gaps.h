/* The columns of an alignment, and the dynamic programming that finds them between two exact matches. */
#ifndef RLZARC_GAPS_H
#define RLZARC_GAPS_H

#include "core/bytes.h"

/* In a CIGAR these are =, X, M, I and D. */
enum { COLUMN_EQUAL, COLUMN_DIFFERENT, COLUMN_UNKNOWN, COLUMN_INSERTED, COLUMN_DELETED };

typedef struct {
    int64_t kind, length;
} column_run;

/* The sequences have a byte for each residue: 0 to 3 for a base, and more for anything else. */
typedef struct {
    const uint8_t *query, *target;
    int64_t query_length, target_length;
    buffer operations;
    size_t block_start; /* Runs before so many bytes are not lengthened. */
} column_writer;

/* Columns without indels. */
void put_columns(column_writer *out, int64_t query, int64_t target, int64_t count);

/* Aligns two ranges end to end, and writes the columns unless the score falls `worst_score` below a lone indel's. */
status align_gap(column_writer *out, int64_t query, int64_t rows, int64_t target, int64_t columns, int64_t worst_score,
                 bool *is_aligned);

#endif
