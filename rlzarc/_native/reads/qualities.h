/* The qualities of one file of a block ("Qualities" in spec/READS.md). */
#ifndef RLZARC_READS_QUALITIES_H
#define RLZARC_READS_QUALITIES_H

#include "reads/batch.h"

#define QUALITY_SYMBOLS ('~' - '!' + 1)

typedef enum { QUALITIES_STATIC, QUALITIES_FAST, QUALITIES_NORMAL, QUALITIES_BEST, QUALITY_MODELS } quality_model;

/* The qualities that occur, in rising order, each with a rough count. */
typedef struct {
    unsigned size;
    uint8_t symbols[QUALITY_SYMBOLS], ranks[256];
    uint32_t weights[QUALITY_SYMBOLS];
} quality_alphabet;

/* Both need the file's letters and marks. */
status encode_qualities(read_file *file, bool interleaved, quality_model model, buffer *out);
status decode_qualities(read_file *file, bool interleaved, cursor payload);

#endif
