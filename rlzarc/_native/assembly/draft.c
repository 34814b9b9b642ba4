#include "assembly/draft.h"

/* A word that is loaded from one byte address holds so many bases, whichever of a byte's four comes first. */
#define STEP 28

static rlz_status reserve(rlz_draft *draft, uint64_t length) {
    size_t needed = rlz_packed_size(length) + RLZ_PACKED_SLACK, capacity = needed + needed / 8 + (1 << 16);
    if (needed <= draft->capacity) return RLZ_OK;
    uint8_t *bases = rlz_large_grow(draft->voted.bases, draft->capacity, capacity);
    if (!bases) return RLZ_NO_MEMORY;
    uint8_t *support = rlz_large_grow(draft->voted.support, draft->capacity, capacity);
    if (!support) {
        rlz_large_free(bases, capacity);
        draft->voted.bases = NULL;
        rlz_draft_free(draft);
        return RLZ_NO_MEMORY;
    }
    draft->voted = (rlz_voted_bases){bases, support};
    draft->capacity = capacity;
    return RLZ_OK;
}

static inline void toggle(uint8_t *packed, uint64_t position, uint64_t bits) {
    uint8_t *place = packed + position / 4;
    rlz_store_word(place, rlz_load_word(place) ^ bits << position % 4 * 2);
}

rlz_status rlz_draft_append(rlz_draft *draft, rlz_voted_bases source, rlz_range range) {
    RLZ_TRY(reserve(draft, draft->length + (uint64_t)(range.stop - range.start)));
    for (rlz_site site = range.start; site < range.stop; site += STEP) {
        unsigned count = (unsigned)RLZ_MIN(range.stop - site, STEP);
        toggle(draft->voted.bases, draft->length, rlz_site_word(source.bases, site) & rlz_bases_mask(count));
        toggle(draft->voted.support, draft->length, rlz_support_word(source.support, site) & rlz_bases_mask(count));
        draft->length += count;
    }
    return RLZ_OK;
}

rlz_status rlz_draft_end_contig(rlz_draft *draft) {
    uint32_t contig = rlz_contig_count(draft);
    if (contig == RLZ_MOST_CONTIGS) return RLZ_NO_MEMORY;
    for (uint64_t step = draft->directory.size / sizeof contig; step * RLZ_DIRECTORY_STEP < draft->length; step++)
        rlz_buffer_put(&draft->directory, &contig, sizeof contig);
    rlz_buffer_put(&draft->stops, &draft->length, sizeof draft->length);
    return draft->directory.failed || draft->stops.failed ? RLZ_NO_MEMORY : RLZ_OK;
}

/* A majority vote with a counter that saturates, on a word of bases at once. A doubtful vote only seconds a base
 * that has no support yet. */
void rlz_draft_vote(rlz_draft *draft, rlz_site site, rlz_voted_bases read, rlz_range range) {
    if (site < 0) {
        site = -(site + range.stop - range.start);
        range = (rlz_range){-range.stop, -range.start};
    }
    for (rlz_site from = range.start; from < range.stop; from += STEP, site += STEP) {
        uint64_t used = rlz_bases_mask((unsigned)RLZ_MIN(range.stop - from, STEP)) & RLZ_LOW_BITS;
        uint64_t change = rlz_site_word(read.bases, from) ^ rlz_site_word(draft->voted.bases, site);
        uint64_t support = rlz_site_word(draft->voted.support, site), firm = rlz_firm_word(read.support, from);
        uint64_t differs = rlz_differing_bases(change, 0), none = ~(support | support >> 1),
                 full = support & support >> 1;
        uint64_t replaced = used & firm & differs & none, lowered = used & firm & differs & ~none;
        uint64_t raised = (used & ~differs & ~full & (firm | none)) | replaced;
        toggle(draft->voted.support, (uint64_t)site, support ^ (support + raised - lowered));
        if (replaced) toggle(draft->voted.bases, (uint64_t)site, change & 3 * replaced);
    }
}

void rlz_draft_free(rlz_draft *draft) {
    rlz_large_free(draft->voted.bases, draft->capacity);
    rlz_large_free(draft->voted.support, draft->capacity);
    rlz_buffer_free(&draft->stops);
    rlz_buffer_free(&draft->directory);
    *draft = (rlz_draft){0};
}
