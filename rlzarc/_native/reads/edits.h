/* Codes the bases of a read: those of a segment against their source, and the others from what came before
 * ("Segments" and "Literals" in spec/READS.md). */
#ifndef RLZARC_READS_EDITS_H
#define RLZARC_READS_EDITS_H

#include "reads/align.h"
#include "reads/coder.h"

#define RLZ_SITE_TABLE_BITS 18
#define RLZ_LONGEST_RUN 32
#define RLZ_LITERAL_ORDER 9
#define RLZ_LARGEST_WINDOW 4096

/* A read as its bases are coded. An encoder's `codes` are filled in beforehand, and a decoder's have room
 * for RLZ_LONGEST_RUN more. */
typedef struct {
    uint8_t *codes, *marks;
    uint32_t length, done, deletions;
    uint32_t density; /* A moving average of the edits. */
} rlz_read_state;

/* Sites outside the source hold A, whichever their direction. */
typedef struct {
    const rlz_base_source *reference; /* NULL if the source is `mate_codes`. */
    const uint8_t *mate_codes;
    uint64_t length;
} rlz_segment_source;

/* Starts zeroed. */
typedef struct {
    uint8_t sites[2][1 << RLZ_SITE_TABLE_BITS]; /* What earlier reads did at each position of either source. */
    bool forgets_sites;                         /* Those of the reference, which scattered reads do not visit twice. */
    rlz_counter clean[6][8][4], offsets[32][2][32];
    rlz_counter edited[11][8][5][4], kinds[11][5][5][4], substitutes[4][5][4], inserts[4][4][4];
    uint8_t followers[2 << 2 * RLZ_LITERAL_ORDER]; /* The base that last followed each run of literals. */
    rlz_counter literals[16][4][16][4];
} rlz_edit_model;

/* What an encoder knows of a segment. */
typedef struct {
    uint32_t end;
    const rlz_indel *indels, *indels_end;
} rlz_segment_script;

/* Codes from `read->done` on, and moves `*at` past the segment. A segment is likely to end at `likely_end`.
 */
rlz_status rlz_code_segment(rlz_coder *stream, rlz_edit_model *model, rlz_read_state *read, rlz_segment_source source,
                            rlz_site *at, rlz_site likely_end, rlz_segment_script script);

void rlz_code_literals(rlz_coder *stream, rlz_edit_model *model, rlz_read_state *read, uint32_t count);

#endif
