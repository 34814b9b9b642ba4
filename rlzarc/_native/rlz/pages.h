/* Which of a part's bases the history holds, when they do not all fit.
 *
 * The history is a row of pages, and its positions count along that row. Pages that are forgotten leave no gap in it,
 * so only what goes in and out is in the part's positions. It keeps the latest pages, and those that cost most to
 * store and are still copied from. So a first genome stays while any number of its relatives pass through. */
#ifndef RLZARC_PAGES_H
#define RLZARC_PAGES_H

#include "rlz/history.h"

typedef struct {
    int64_t shift; /* From the history's positions to the part's. */
    uint32_t literals, factors;
    uint32_t idle; /* How often pages were forgotten since this one was last copied from. */
} rlz_page;

/* Gives every base of the history a page. */
rlz_status rlz_pages_extend(rlz_history *past);

/* Notes what the next bases cost, and where they copy from. */
void rlz_pages_account(rlz_history *past, const rlz_factor *factors, size_t count);

/* Forgets a quarter of the bases. */
rlz_status rlz_pages_forget(rlz_history *past);

/* Goes on from a later position of the part, without the bases before it. All bases so far are parsed. */
rlz_status rlz_pages_skip(rlz_history *past, int64_t position);

/* Gives factors the sources that they have in the part. */
rlz_status rlz_pages_export(const rlz_history *past, const rlz_buffer *factors, rlz_buffer *out);

#endif
