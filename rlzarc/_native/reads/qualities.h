/* The qualities of one file of a block ("Qualities" in spec/READS.md). */
#ifndef RLZARC_READS_QUALITIES_H
#define RLZARC_READS_QUALITIES_H

#include "reads/batch.h"

#define RLZ_QUALITY_SYMBOLS ('~' - '!' + 1)

typedef enum {
    RLZ_QUALITIES_STATIC,
    RLZ_QUALITIES_FAST,
    RLZ_QUALITIES_NORMAL,
    RLZ_QUALITIES_BEST,
    RLZ_QUALITY_MODELS
} rlz_quality_model;

/* The qualities that occur, in rising order, each with a rough count. */
typedef struct {
    unsigned size;
    uint8_t symbols[RLZ_QUALITY_SYMBOLS], ranks[256];
    uint32_t weights[RLZ_QUALITY_SYMBOLS];
} rlz_quality_alphabet;

/* Both need the file's letters and marks. */
rlz_status rlz_encode_qualities(rlz_read_file *file, bool interleaved, rlz_quality_model model, rlz_buffer *out);
rlz_status rlz_decode_qualities(rlz_read_file *file, bool interleaved, rlz_cursor payload);

#endif
