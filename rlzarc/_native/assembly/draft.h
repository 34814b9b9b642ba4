/* A backbone in the making: contigs laid end to end, whose bases follow the votes of the reads. */
#ifndef RLZARC_ASSEMBLY_DRAFT_H
#define RLZARC_ASSEMBLY_DRAFT_H

#include "reads/extend.h"

#define RLZ_MOST_CONTIGS (1u << 30)
#define RLZ_DIRECTORY_STEP 256

/* Bases, and in a second packed array of the same layout the support of each, from 0 to 3: by how many firm votes
 * it leads. A read supports each base with 1, or with 0 if its quality makes the base doubtful. */
typedef struct {
    uint8_t *bases, *support;
} rlz_voted_bases;

/* Starts zeroed. */
typedef struct {
    rlz_voted_bases voted;
    size_t capacity; /* Of each of the two arrays, in bytes. */
    uint64_t length;
    rlz_buffer stops;     /* A uint64_t for each contig. */
    rlz_buffer directory; /* A uint32_t for every RLZ_DIRECTORY_STEP bases: the contig that holds the first. */
} rlz_draft;

/* Sites, so a range can read either strand. */
typedef struct {
    rlz_site start, stop;
} rlz_range;

static inline uint32_t rlz_contig_count(const rlz_draft *draft) {
    return (uint32_t)(draft->stops.size / sizeof(uint64_t));
}

/* Contig c has the ends 2c, on its left, and 2c + 1. This is the whole contig, read towards an end. */
static inline rlz_range rlz_towards_end(const rlz_draft *draft, uint32_t end) {
    const rlz_site *stops = (const rlz_site *)draft->stops.data;
    rlz_site start = end < 2 ? 0 : stops[end / 2 - 1], stop = stops[end / 2];
    return end % 2 ? (rlz_range){start, stop} : (rlz_range){-stop, -start};
}

/* The end that reading on from `site` leads to. */
static inline uint32_t rlz_end_ahead(const rlz_draft *draft, rlz_site site) {
    uint64_t position = (uint64_t)(site < 0 ? ~site : site);
    uint32_t contig = ((const uint32_t *)draft->directory.data)[position / RLZ_DIRECTORY_STEP];
    while (((const uint64_t *)draft->stops.data)[contig] <= position) contig++;
    return 2 * contig + (site >= 0);
}

/* The 32 bases from `site` on. Those beyond the start of the array are undefined. */
static inline uint64_t rlz_site_word(const uint8_t *packed, rlz_site site) {
    if (site >= 0) return rlz_bases_word(packed, (uint64_t)site);
    uint64_t word =
        site <= -32 ? rlz_bases_word(packed, (uint64_t)(-site - 32)) : rlz_load_word(packed) << 2 * (32 + site);
    return rlz_reverse_complement_word(word);
}

/* As `rlz_site_word`, for values that are the same on both strands. */
static inline uint64_t rlz_support_word(const uint8_t *support, rlz_site site) {
    return rlz_site_word(support, site) ^ (site < 0 ? ~0ull : 0);
}

/* The low bit of each of 32 bases is set where it has any support. */
static inline uint64_t rlz_firm_word(const uint8_t *support, rlz_site site) {
    return rlz_differing_bases(rlz_support_word(support, site), 0);
}

/* Adds bases to the contig that the next `rlz_draft_end_contig` closes. */
rlz_status rlz_draft_append(rlz_draft *draft, rlz_voted_bases source, rlz_range range);
rlz_status rlz_draft_end_contig(rlz_draft *draft);

/* The read's sites in `range` vote on the draft's from `site` on. */
void rlz_draft_vote(rlz_draft *draft, rlz_site site, rlz_voted_bases read, rlz_range range);

void rlz_draft_free(rlz_draft *draft);

#endif
