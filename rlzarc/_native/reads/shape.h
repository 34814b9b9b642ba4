/* The vocabulary of shapes, which say how a record is cut into lines ("Text" in spec/READS.md). */
#ifndef RLZARC_READS_SHAPE_H
#define RLZARC_READS_SHAPE_H

/* Each but the last is also the number of bytes. The last is followed by its size and its bytes. */
enum { RLZ_ENDING_NONE, RLZ_ENDING_LF, RLZ_ENDING_CRLF, RLZ_ENDING_OWN };

enum { RLZ_PLUS_BARE, RLZ_PLUS_NAME, RLZ_PLUS_OWN_TEXT };

#endif
