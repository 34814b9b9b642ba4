/* New bases for the reference from one window of reads: contigs of their commonest k-mers, or the reads themselves. */
#ifndef RLZARC_ASSEMBLY_KMERS_H
#define RLZARC_ASSEMBLY_KMERS_H

#include "reads/align.h"

/* Counts k-mers. Starts zeroed but for `size_limit`, in bytes; once that is reached, new k-mers are ignored.
 */
typedef struct {
    size_t size_limit, used;
    unsigned bits;
    uint64_t *slots;
} rlz_kmer_table;

rlz_status rlz_count_unplaced(rlz_kmer_table *table, rlz_read_batch *batch, const rlz_alignment *placed);

/* Appends to `letters` the consensus contigs whose k-mers were seen about `least_depth` times or more, one after
 * another. The table is spent afterwards. */
rlz_status rlz_assemble_contigs(rlz_kmer_table *table, unsigned least_depth, rlz_buffer *letters);

/* Appends the unplaced stretches themselves, for coverage that is too thin or noisy to assemble. */
rlz_status rlz_collect_unplaced(rlz_read_batch *batch, const rlz_alignment *placed, rlz_buffer *letters);

void rlz_kmer_table_free(rlz_kmer_table *table);

#endif
