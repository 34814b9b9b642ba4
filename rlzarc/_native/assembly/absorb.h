/* What sifted reads do to a draft. Their order matters, so these run on one thread. */
#ifndef RLZARC_ASSEMBLY_ABSORB_H
#define RLZARC_ASSEMBLY_ABSORB_H

#include "assembly/joins.h"
#include "assembly/sift.h"

/* Explained reads vote. Each of the others becomes a contig, while the draft is shorter than `most_bases`. */
rlz_status rlz_absorb(rlz_draft *draft, rlz_read_batch *batch, const rlz_selection *chosen, uint64_t most_bases);

/* The last look at the reads: withdraws all support, so that each read votes once. */
rlz_status rlz_start_survey(rlz_draft *draft, rlz_contig_layout *layout);

/* Explained reads vote. All count towards the usage of their contigs, and mates in two contigs propose a join. */
rlz_status rlz_survey(rlz_draft *draft, rlz_contig_layout *layout, rlz_read_batch *batch, uint64_t batch_number,
                      const rlz_selection *chosen);

/* The bases in contigs that just one fragment uses. */
uint64_t rlz_lone_bases(const rlz_draft *draft, const rlz_contig_layout *layout);

void rlz_drop_little_used(const rlz_draft *draft, rlz_contig_layout *layout, uint32_t least_fragments);

#endif
