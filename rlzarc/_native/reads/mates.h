/* Whether two reads are of one fragment, by their names. */
#ifndef RLZARC_READS_MATES_H
#define RLZARC_READS_MATES_H

#include "reads/name_table.h"

/* The first words are the same, or differ only in a mark such as /1 and /2. Marks may come in either order. */
bool rlz_names_agree(rlz_text one, rlz_text other);

/* The first fragment from `start` on that has two reads whose names agree, or whose names do not. -1 if none has. */
int64_t rlz_first_pair(rlz_read_batch *batch, bool agreeing, uint32_t start);

#endif
