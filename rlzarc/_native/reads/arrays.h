/* Long lists of numbers in names, such as MM, ML, move tables and kinetics ("Arrays" in spec/NAMES.md). They are
 * coded apart, and the names without them. */
#ifndef RLZARC_READS_ARRAYS_H
#define RLZARC_READS_ARRAYS_H

#include "reads/name_table.h"

enum { RLZ_ARRAY_READ, RLZ_ARRAY_PLACE, RLZ_ARRAY_KIND, RLZ_ARRAY_COUNT, RLZ_ARRAY_MODE, RLZ_ARRAY_COLUMNS };

/* What an array takes from the one before it in the same name: nothing, a context for each symbol, or its text. */
enum { RLZ_ARRAY_ALONE, RLZ_ARRAY_BESIDE, RLZ_ARRAY_COPY };

#define RLZ_MAXIMUM_ARRAYS (1u << 20)
#define RLZ_ARRAY_KIND_BITS 4
#define RLZ_ARRAY_KINDS (1u << RLZ_ARRAY_KIND_BITS)
#define RLZ_ARRAY_ESCAPE 255
#define RLZ_NEAR_BITS 4
#define RLZ_FAR_BITS 3

/* Appends the arrays of `batch` to `out`, unless there are too few to be worth it. If it does, `rest` gets the batch
 * without them: it owns its entries and its names, and shares all else. It starts zeroed. */
rlz_status rlz_encode_arrays(const rlz_read_batch *batch, rlz_read_batch *rest, rlz_buffer *out);

/* Puts the arrays back into the names. */
rlz_status rlz_decode_arrays(rlz_read_batch *batch, rlz_cursor payload);

#endif
