/* The decoder of the quality models that walk a tree ("The context models" in spec/READS.md).
 *
 * A quality is a few yes-or-no decisions down a tree. Each context holds a weight for each decision, and the
 * sum of the weights is its log odds: logistic regression, learnt as the block goes. A context that is new
 * adds nothing, so many can be used even in a small block. */
#ifndef RLZARC_READS_QUALITY_CONTEXT_H
#define RLZARC_READS_QUALITY_CONTEXT_H

#include "reads/coder.h"
#include "reads/qualities.h"

rlz_status rlz_decode_in_context(rlz_read_file *file, bool interleaved, rlz_quality_model kind,
                                 const rlz_quality_alphabet *alphabet, rlz_cursor in);

#endif
