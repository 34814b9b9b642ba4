/* The qualities of one file of a block ("Qualities" in spec/READS.md). */
#ifndef RLZARC_READS_QUALITIES_H
#define RLZARC_READS_QUALITIES_H

#include "reads/batch.h"

#define RLZ_QUALITY_SYMBOLS ('~' - '!' + 1)

/* The first byte of a part. The first four are only read. */
typedef enum {
    RLZ_QUALITIES_STATIC,
    RLZ_QUALITIES_TREE_FOUR,
    RLZ_QUALITIES_TREE_FIVE,
    RLZ_QUALITIES_TREE_ALL,
    RLZ_QUALITIES_PACKED,
    RLZ_QUALITIES_LANES_FOUR,
    RLZ_QUALITIES_LANES_FIVE,
    RLZ_QUALITIES_LANES_LONG,
    RLZ_QUALITIES_LANES_ALL,
    RLZ_QUALITY_MODELS
} rlz_quality_model;

typedef enum { RLZ_EFFORT_LEAST, RLZ_EFFORT_FAST, RLZ_EFFORT_NORMAL, RLZ_EFFORT_BEST, RLZ_EFFORTS } rlz_quality_effort;

/* How often each byte occurs. */
typedef uint32_t rlz_quality_counts[256];

/* The qualities that occur, in rising order, each with a rough count. */
typedef struct {
    unsigned size;
    uint8_t symbols[RLZ_QUALITY_SYMBOLS];
    uint32_t weights[RLZ_QUALITY_SYMBOLS];
} rlz_quality_alphabet;

/* Both need the file's letters and marks. */
rlz_status rlz_encode_qualities(rlz_read_file *file, bool interleaved, rlz_quality_effort effort, rlz_buffer *out);
rlz_status rlz_decode_qualities(rlz_read_file *file, bool interleaved, rlz_cursor payload);

#endif
