/* New bases for the reference, from reads that it does not explain. */
#ifndef RLZARC_READS_ASSEMBLE_H
#define RLZARC_READS_ASSEMBLE_H

#include "reads/align.h"

/* Counts k-mers. Starts zeroed but for `size_limit`, in bytes; once that is reached, new k-mers are ignored.
 */
typedef struct {
    size_t size_limit, used;
    unsigned bits;
    uint64_t *slots;
} kmer_table;

status count_unplaced(kmer_table *table, read_batch *batch, const alignment *placed);

/* Appends consensus contigs to `letters`, one after another. The table is spent afterwards. */
status assemble_contigs(kmer_table *table, buffer *letters);

/* Appends the unplaced stretches themselves, for coverage that is too thin or noisy to assemble. */
status collect_unplaced(read_batch *batch, const alignment *placed, buffer *letters);

void kmer_table_free(kmer_table *table);

#endif
