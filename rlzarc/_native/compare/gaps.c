#include "compare/gaps.h"

#include <stdlib.h>

enum { MATCH_SCORE = 1, MISMATCH_COST = 3, OPEN_COST = 6, EXTEND_COST = 1 };

#define BAND_MARGIN 64 /* Diagonals on each side of those of the two ends. */
#define UNREACHED (INT32_MIN / 2)

/* What a cell's best score came from, and whether each of its two gaps was open before it. */
enum { FROM_INSERTION = 1, FROM_DELETION = 2, INSERTION_GOES_ON = 4, DELETION_GOES_ON = 8 };

static inline unsigned column_kind(uint8_t one, uint8_t other) {
    return (one | other) > 3 ? RLZ_COLUMN_UNKNOWN : one == other ? RLZ_COLUMN_EQUAL : RLZ_COLUMN_DIFFERENT;
}

static void put_run(rlz_column_writer *out, unsigned kind, int64_t length) {
    rlz_buffer *runs = &out->operations;
    rlz_column_run *last = runs->size > out->block_start ? (rlz_column_run *)(runs->data + runs->size) - 1 : NULL;
    if (last && last->kind == kind)
        last->length += length;
    else if (length)
        rlz_buffer_put(runs, &(rlz_column_run){kind, length}, sizeof *last);
}

void rlz_put_columns(rlz_column_writer *out, int64_t query, int64_t target, int64_t count) {
    const uint8_t *one = out->query + query, *other = out->target + target;
    for (int64_t start = 0, stop; start < count; start = stop) {
        unsigned kind = column_kind(one[start], other[start]);
        for (stop = start + 1; stop < count && column_kind(one[stop], other[stop]) == kind;) stop++;
        put_run(out, kind, stop - start);
    }
}

/* Cell `place` of row `row` is in column `row + lowest + place`. */
typedef struct {
    const uint8_t *query, *target;
    int64_t rows, columns, lowest, width;
    uint8_t *steps;
    int32_t *best, *inserting;
} band;

/* Gotoh's recurrences, with one row of scores kept. Returns the score of the last cell. */
static int32_t fill_band(const band *self) {
    static const int32_t scores[] = {[RLZ_COLUMN_EQUAL] = MATCH_SCORE, [RLZ_COLUMN_DIFFERENT] = -MISMATCH_COST, 0};
    int32_t *best = self->best, *inserting = self->inserting;
    for (int64_t place = 0; place <= self->width; place++) best[place] = inserting[place] = UNREACHED;
    best[-self->lowest] = 0;
    for (int64_t row = 0; row <= self->rows; row++) {
        int64_t origin = row + self->lowest, end = RLZ_MIN(self->width, self->columns - origin + 1);
        uint8_t *steps = self->steps + row * self->width;
        int32_t left = UNREACHED, deleting = UNREACHED;
        for (int64_t place = RLZ_MAX(-origin, 0); place < end; place++) {
            int32_t score = best[place], above = row ? best[place + 1] - OPEN_COST : UNREACHED;
            if (row && origin + place)
                score += scores[column_kind(self->query[row - 1], self->target[origin + place - 1])];
            unsigned step =
                (inserting[place + 1] > above) * INSERTION_GOES_ON | (deleting > left - OPEN_COST) * DELETION_GOES_ON;
            inserting[place] = RLZ_MAX(inserting[place + 1], above) - EXTEND_COST;
            deleting = RLZ_MAX(deleting, left - OPEN_COST) - EXTEND_COST;
            step |= inserting[place] > score ? FROM_INSERTION : 0;
            score = RLZ_MAX(score, inserting[place]);
            steps[place] = (uint8_t)(step | (deleting > score ? FROM_DELETION : 0));
            best[place] = left = RLZ_MAX(score, deleting);
        }
    }
    return best[self->columns - self->rows - self->lowest];
}

/* Lists the kinds of the columns, last first, and returns how many there are. */
static size_t trace_band(const band *self, uint8_t *kinds) {
    size_t count = 0;
    unsigned open = 0;
    for (int64_t row = self->rows, column = self->columns; row || column;) {
        unsigned step = self->steps[row * self->width + column - row - self->lowest];
        if (!open) open = step & FROM_DELETION ? FROM_DELETION : step & FROM_INSERTION;
        if (open == FROM_DELETION) {
            kinds[count++] = RLZ_COLUMN_DELETED;
            column--;
            open = step & DELETION_GOES_ON ? open : 0;
        } else if (open) {
            kinds[count++] = RLZ_COLUMN_INSERTED;
            row--;
            open = step & INSERTION_GOES_ON ? open : 0;
        } else {
            kinds[count++] = (uint8_t)column_kind(self->query[--row], self->target[--column]);
        }
    }
    return count;
}

rlz_status rlz_align_gap(rlz_column_writer *out, int64_t query, int64_t rows, int64_t target, int64_t columns,
                         int64_t worst_score, bool *is_aligned) {
    *is_aligned = true;
    if (!rows || !columns) {
        put_run(out, rows ? RLZ_COLUMN_INSERTED : RLZ_COLUMN_DELETED, rows + columns);
        return RLZ_OK;
    }
    int64_t margin = RLZ_MIN(BAND_MARGIN, RLZ_MIN(rows, columns)), indel = llabs(columns - rows);
    band self = {out->query + query,
                 out->target + target,
                 rows,
                 columns,
                 RLZ_MIN(columns - rows, 0) - margin,
                 indel + 2 * margin + 1,
                 NULL,
                 NULL,
                 NULL};
    size_t cells = (size_t)((rows + 1) * self.width), scores = (size_t)self.width + 1;
    if (!(self.best = malloc(2 * scores * sizeof *self.best + cells + (size_t)(rows + columns)))) return RLZ_NO_MEMORY;
    self.inserting = self.best + scores;
    self.steps = (uint8_t *)(self.inserting + scores);
    if ((*is_aligned = fill_band(&self) + indel * EXTEND_COST >= -worst_score)) {
        uint8_t *kinds = self.steps + cells;
        for (size_t count = trace_band(&self, kinds); count--;) put_run(out, kinds[count], 1);
    }
    free(self.best);
    return RLZ_OK;
}
