/* Finds, for each end of a draft's contigs, the contig that best continues it. */
#ifndef RLZARC_ASSEMBLY_OVERLAPS_H
#define RLZARC_ASSEMBLY_OVERLAPS_H

#include "assembly/joins.h"
#include "reads/index.h"

/* An overlap scores its length, less `fault_cost` for each base at which both contigs are firm and differ. */
typedef struct {
    unsigned least_score, fault_cost;
    unsigned tolerance; /* The faults with which a short contig still counts as part of another. */
    bool gapped;        /* An overlap may have indels, and may leave out an end that only one read supports. */
} rlz_overlap_rules;

/* Fills in the joins of the contigs from `first` to before `stop`, and drops those that lie within another. Other
 * threads may do other contigs meanwhile. `index` holds the draft, as it was before any number of votes. */
rlz_status rlz_find_overlaps(const rlz_draft *draft, const rlz_reference_index *index, rlz_overlap_rules rules,
                             uint32_t first, uint32_t stop, rlz_contig_layout *layout);

#endif
