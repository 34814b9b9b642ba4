#include "text/ranked.h"

#include <stdlib.h>

#define TABLE_BITS_WIDTH 4

static rlz_status make_rankings(rlz_ranked_coder *coder, unsigned table_bits) {
    size_t size = sizeof(rlz_ranking) << table_bits;
    coder->shift = 64 - table_bits;
    coder->rankings = aligned_alloc(sizeof(rlz_ranking), size);
    if (!coder->rankings) return RLZ_NO_MEMORY;
    memset(coder->rankings, 0, size);
    return RLZ_OK;
}

static void release(rlz_ranked_coder *coder) {
    for (unsigned model = 0; model < RLZ_RANKED_MODELS; model++) free(coder->models[model]);
    free(coder->rankings);
    rlz_buffer_free(&coder->events);
}

rlz_status rlz_ranked_begin_writing(rlz_ranked_coder *coder, size_t contexts) {
    *coder = (rlz_ranked_coder){0};
    return make_rankings(coder, RLZ_MIN(rlz_top_bit(contexts | 128) + 1, 15));
}

static rlz_status write_events(rlz_ranked_coder *coder, rlz_rans_counts *counts, rlz_rans_encoder *encoder) {
    const rlz_ranked_event *events = (const rlz_ranked_event *)coder->events.data;
    size_t count = coder->events.size / sizeof *events;
    for (size_t index = 0; index < count; index++)
        if (events[index].model < RLZ_RANKED_MODELS) counts[events[index].model][events[index].value]++;
    rlz_rans_put_bits(encoder, 63 - coder->shift, TABLE_BITS_WIDTH);
    for (size_t index = 0; index < count; index++) {
        unsigned model = events[index].model;
        if (model >= RLZ_RANKED_MODELS) {
            rlz_rans_put_bits(encoder, events[index].value, model - RLZ_RANKED_MODELS);
            continue;
        }
        if (!coder->models[model]) {
            if (!(coder->models[model] = malloc(sizeof(rlz_rans_table)))) return RLZ_NO_MEMORY;
            rlz_rans_put_table(encoder, counts[model], coder->models[model]);
        }
        rlz_rans_put(encoder, coder->models[model], events[index].value);
    }
    return rlz_buffer_status(&coder->events);
}

rlz_status rlz_ranked_end_writing(rlz_ranked_coder *coder, rlz_status status, rlz_buffer *out) {
    rlz_rans_encoder encoder = {0};
    rlz_rans_counts *counts = calloc(RLZ_RANKED_MODELS, sizeof *counts);
    if (status == RLZ_OK) status = counts ? write_events(coder, counts, &encoder) : RLZ_NO_MEMORY;
    if (status == RLZ_OK) rlz_rans_finish(&encoder, out);
    free(counts);
    rlz_buffer_free(&encoder.steps);
    release(coder);
    return status == RLZ_OK ? rlz_buffer_status(out) : status;
}

rlz_status rlz_ranked_begin_reading(rlz_ranked_coder *coder, rlz_cursor coded) {
    *coder = (rlz_ranked_coder){.in = rlz_rans_open(coded.next, rlz_cursor_left(&coded))};
    return make_rankings(coder, 1 + (unsigned)rlz_rans_get_bits(&coder->in, TABLE_BITS_WIDTH));
}

const rlz_rans_table *rlz_ranked_read_model(rlz_ranked_coder *coder, unsigned model) {
    if (coder->fault != RLZ_OK) return NULL;
    rlz_rans_table *table = malloc(sizeof *table);
    coder->fault = table ? rlz_rans_get_table(&coder->in, table) : RLZ_NO_MEMORY;
    if (coder->fault == RLZ_OK) return coder->models[model] = table;
    free(table);
    return NULL;
}

rlz_status rlz_ranked_end_reading(rlz_ranked_coder *coder, rlz_status status) {
    release(coder);
    RLZ_TRY(coder->fault);
    RLZ_TRY(status);
    return rlz_rans_exhausted(&coder->in) ? RLZ_OK : RLZ_DAMAGE("a stream of ranked numbers is not used up");
}
