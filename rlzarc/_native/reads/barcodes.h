/* Barcodes at the start of the reads of a block's first file ("Barcodes" in spec/NAMES.md). They are cut off while the
 * other bases are coded. */
#ifndef RLZARC_READS_BARCODES_H
#define RLZARC_READS_BARCODES_H

#include "reads/batch.h"

#define RLZ_LONGEST_BARCODE 24
#define RLZ_BARCODE_LENGTH_BITS 5
#define RLZ_NO_BARCODE UINT64_MAX

/* Starts zeroed. */
typedef struct {
    unsigned length;  /* 0 if the reads have none. */
    rlz_buffer codes; /* A uint64_t for each read, with the first base highest, or RLZ_NO_BARCODE. */
} rlz_barcodes;

/* Looks for starts that repeat while the bases after them do not. If it finds them, it appends them to `out`. */
rlz_status rlz_encode_barcodes(const rlz_read_file *file, rlz_barcodes *barcodes, rlz_buffer *out);
rlz_status rlz_decode_barcodes(const rlz_read_file *file, rlz_barcodes *barcodes, rlz_cursor payload);

/* Shortens the reads, and their letters if `has_letters`. */
void rlz_cut_barcodes(rlz_read_file *file, const rlz_barcodes *barcodes, bool has_letters);

/* Undoes that, for the letters and the marks if `has_letters`. */
rlz_status rlz_restore_barcodes(rlz_read_file *file, const rlz_barcodes *barcodes, bool has_letters);

#endif
