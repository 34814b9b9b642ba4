/* Any range of a part's letters, by following its copies down to their literals. */
#ifndef RLZARC_LETTERS_READER_H
#define RLZARC_LETTERS_READER_H

#include "letters/frame.h"
#include "rlz/window.h"

#define RLZ_LETTER_PAGE (RLZ_WINDOW_PAGE_BASES / 4)
#define RLZ_LETTER_SLOTS 128

/* One thread at a time may use it. What is not given starts zeroed. */
typedef struct {
    const uint64_t *bounds; /* Where each frame starts, and the last ends. */
    size_t frame_count;
    /* The frame must stay until another is loaded whose number is the same modulo RLZ_LETTER_SLOTS. */
    rlz_status (*load)(void *owner, size_t number, const rlz_letter_frame **frame);
    void *owner;
    rlz_window *window; /* NULL, or the pages to share. Only without it is every depth checked. */

    const rlz_letter_frame *slots[RLZ_LETTER_SLOTS];
    rlz_buffer factors; /* Of the block in hand at each depth. */
    size_t last_frame;  /* Which a failure concerns. */
} rlz_letter_reader;

rlz_status rlz_letter_reader_read(rlz_letter_reader *reader, uint64_t start, uint64_t end, uint8_t *out);
void rlz_letter_reader_close(rlz_letter_reader *reader);

#endif
