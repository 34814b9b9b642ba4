/* The quality models that follow sixteen stripes of a file at once ("The lane models" in spec/READS.md).
 *
 * A quality is a chain of questions: is it the commonest one? If not, is it the next commonest? Each context holds a
 * weight for each question, and the sum of the weights gives its odds. The chances of a chain multiply into one
 * interval, so a quality is one step of rANS, and the stripes take that step together without a branch. */
#ifndef RLZARC_READS_QUALITY_LANES_H
#define RLZARC_READS_QUALITY_LANES_H

#include "reads/qualities.h"

/* The file has bases, and `model` is one of the lane models. */
rlz_status rlz_encode_in_lanes(const rlz_read_file *file, bool interleaved, rlz_quality_model model,
                               const rlz_quality_counts counts, rlz_buffer *out);
rlz_status rlz_decode_in_lanes(rlz_read_file *file, bool interleaved, rlz_quality_model model, rlz_cursor in);

/* For tests: whether to do without AVX2 on a processor that has it. */
extern bool rlz_lanes_stay_portable;

/* The rest is between quality_lanes.c and the kernels that are made from quality_kernel.inc. */

/* A hint is what the bases say about a quality: the code of the next base, a mark, whether the next base is an edit,
 * and a place in the read. */
enum { RLZ_HINT_MARK_SHIFT = 2, RLZ_HINT_NEXT_EDITED = 32, RLZ_HINT_PLACE_SHIFT = 6 };
enum { RLZ_PLACE_INNER, RLZ_PLACE_LAST, RLZ_PLACE_FIRST, RLZ_PLACE_FIRST_OF_SECOND_MATE };

#define RLZ_STRIPES 16
#define RLZ_TILE 16 /* A stripe is a whole number of tiles, of so many qualities. */
#define RLZ_STATES_SIZE (4 * RLZ_STRIPES)
#define RLZ_TILE_LOOKAHEAD (2 * RLZ_STRIPES * (RLZ_TILE + 1)) /* The most of its stream that a tile looks at. */

typedef struct {
    uint8_t quality;
    uint8_t shortfall; /* The share of the file's qualities that are better, in 256ths. */
    int8_t odds;       /* Where the sum of weights starts, for the question of whether to go on past this symbol. */
} rlz_lane_symbol;

/* The symbols by rank. These are also their bytes in a part. */
typedef struct {
    uint8_t size;
    rlz_lane_symbol symbols[RLZ_QUALITY_SYMBOLS];
} rlz_lane_alphabet;

typedef struct {
    rlz_quality_model model;
    const rlz_lane_alphabet *alphabet;
    size_t stripe_size;
    uint8_t *hints;           /* A decoder replaces them with the qualities. */
    const uint8_t *qualities; /* NULL in a decoder. */
    rlz_buffer *out;
    rlz_cursor in; /* RLZ_TILE_LOOKAHEAD bytes past its end can be read. */
} rlz_lane_job;

rlz_status rlz_code_lanes_portably(const rlz_lane_job *job);
rlz_status rlz_code_lanes_with_avx2(const rlz_lane_job *job);

#endif
