/* The vocabulary of shapes, which say how a record is cut into lines ("Text" in spec/READS.md). */
#ifndef RLZARC_READS_SHAPE_H
#define RLZARC_READS_SHAPE_H

/* Each value is also the number of bytes. */
enum { ENDING_NONE, ENDING_LF, ENDING_CRLF };

enum { PLUS_BARE, PLUS_NAME, PLUS_OWN_TEXT };

#endif
