/* Codecs for the streams of a bundle (spec/STREAMS.md). A decoder fills exactly `size` bytes. */
#ifndef RLZARC_STREAMS_H
#define RLZARC_STREAMS_H

#include "core/bytes.h"

/* Lines that differ from each other mostly in their numbers, such as headers. Each ends in the byte `end`. */
rlz_status rlz_lines_encode(rlz_cursor lines, uint8_t end, rlz_buffer *out);
rlz_status rlz_lines_decode(rlz_cursor coded, uint8_t end, uint8_t *out, size_t size);

/* Rows of `width` varints below 2^32: a length; a run's distance and length; or those and its symbol. */
rlz_status rlz_rows_encode(rlz_cursor rows, unsigned width, rlz_buffer *out);
rlz_status rlz_rows_decode(rlz_cursor coded, unsigned width, uint8_t *out, size_t size);

#endif
