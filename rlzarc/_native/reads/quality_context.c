#include "reads/quality_context.h"

#include <stdlib.h>

#define MOST_CONTEXTS 12
#define GROUP_NODES 7
#define LEAF 128
#define ODDS_STEPS 2048
#define KMER_CONTEXT_BITS 14
#define STAGES 32
#define STAGE_USES 128
#define FIRST_SHIFT 7

/* The weights of a group of nodes, as log odds in 1024ths, and in the last lane how often they were used.
 * The compiler turns these into SSE2 or NEON, or else into scalar code with the same results. */
typedef uint16_t lanes __attribute__((vector_size(16), aligned(8)));
typedef int16_t signed_lanes __attribute__((vector_size(16), aligned(8)));

enum { SYMBOLS = RLZ_QUALITY_SYMBOLS };

/* Where the rows of each context start. */
enum {
    LAST_TWO = 0,
    BASES_AND_LAST = LAST_TWO + SYMBOLS * SYMBOLS,
    AVERAGES = BASES_AND_LAST + 256 * 16,
    CYCLE = AVERAGES + RLZ_MARKS * 32 * 32,
    KMER = CYCLE + 2 * 512,
    EDITS = KMER + (1 << KMER_CONTEXT_BITS),
    MEAN = EDITS + 4 * RLZ_MARKS * SYMBOLS,
    BASES = MEAN + 32 * 32,
    OLDER_TWO = BASES + 1024,
    RUN = OLDER_TWO + SYMBOLS * SYMBOLS,
    TAIL = RUN + 32 * SYMBOLS,
    OUTLINE = TAIL + 16 * SYMBOLS,
    ROWS = OUTLINE + 4096,
};

typedef struct {
    uint8_t children[2]; /* A node, or LEAF + a rank. Node n decides whether the rank is above n. */
    uint8_t group, lane;
    uint32_t weight;
} tree_node;

/* A row learns half as fast each time that its uses double, until the last stage. */
typedef struct {
    lanes noise_mask, tick;
    int64_t shift;
} stage;

typedef struct {
    tree_node nodes[SYMBOLS];
    uint8_t root, group_count, shortfalls[SYMBOLS], coarse[SYMBOLS], roots[1024];
    uint16_t chances[2 * ODDS_STEPS];
    lanes lane_masks[GROUP_NODES];
    stage stages[STAGES];
    lanes *rows; /* ROWS for each group. */
} context_model;

/* What a read has shown so far. The averages are of shortfalls, in 256ths. */
typedef struct {
    unsigned ranks[4], outline, run;
    int32_t fast, slow, mean;
    uint32_t bases;
} history;

static unsigned square_root(unsigned value) {
    unsigned root = 0;
    while ((root + 1) * (root + 1) <= value) root++;
    return root;
}

/* Splits the ranks where the weights balance best, so that common qualities take few decisions. */
static uint8_t grow_tree(context_model *model, const uint32_t *below, unsigned low, unsigned high) {
    if (high - low == 1) return (uint8_t)(LEAF + low);
    unsigned split = low + 1;
    while (split + 1 < high && below[split] + below[split + 1] < below[low] + below[high]) split++;
    model->nodes[split - 1] = (tree_node){
        .children = {grow_tree(model, below, low, split), grow_tree(model, below, split, high)},
        .weight = below[high] - below[low],
    };
    return (uint8_t)(split - 1);
}

/* Makes a group of `top` and the heaviest nodes under it, so that most qualities need only one group. */
static void group_nodes(context_model *model, unsigned top) {
    bool waiting[SYMBOLS] = {false};
    uint8_t group = model->group_count++;
    waiting[top] = true;
    for (uint8_t lane = 0; lane < GROUP_NODES; lane++) {
        tree_node *best = NULL;
        for (unsigned node = 0; node < SYMBOLS; node++)
            if (waiting[node] && (!best || model->nodes[node].weight > best->weight)) best = &model->nodes[node];
        if (!best) return;
        waiting[best - model->nodes] = false;
        best->group = group;
        best->lane = lane;
        for (unsigned bit = 0; bit < 2; bit++)
            if (best->children[bit] < LEAF) waiting[best->children[bit]] = true;
    }
    for (unsigned node = 0; node < SYMBOLS; node++)
        if (waiting[node]) group_nodes(model, node);
}

static void prepare(context_model *model, const rlz_quality_alphabet *alphabet) {
    unsigned size = alphabet->size;
    uint32_t below[SYMBOLS + 1] = {0};
    for (unsigned rank = 0; rank < size; rank++) below[rank + 1] = below[rank] + alphabet->weights[rank];
    model->root = grow_tree(model, below, 0, size);
    if (model->root < LEAF) group_nodes(model, model->root);
    for (unsigned rank = 0; rank < size; rank++) {
        model->shortfalls[rank] = (uint8_t)(255 * (below[size] - below[rank + 1]) / below[size]);
        model->coarse[rank] = (uint8_t)(size <= 16 ? rank : square_root(255 * below[rank] / below[size]));
    }
    for (unsigned value = 0; value < sizeof model->roots; value++) model->roots[value] = (uint8_t)square_root(value);
    for (unsigned lane = 0; lane < GROUP_NODES; lane++) model->lane_masks[lane][lane] = UINT16_MAX;
    for (unsigned i = 0; i < STAGES; i++) {
        model->stages[i].shift = FIRST_SHIFT + rlz_top_bit(i + 1);
        model->stages[i].noise_mask += (uint16_t)((1 << model->stages[i].shift) - 1);
        model->stages[i].tick[GROUP_NODES] = i < STAGES - 1;
    }
    uint64_t against = 1ull << 32;
    for (unsigned odds = 0; odds < ODDS_STEPS; odds++, against = against * 64520 >> 16) {
        unsigned chance = (unsigned)RLZ_MIN((1ull << 48) / ((1ull << 32) + against), UINT16_MAX);
        model->chances[odds] = (uint16_t)chance;
        model->chances[2 * ODDS_STEPS - 1 - odds] = (uint16_t)(65536 - chance);
    }
}

static inline unsigned kmer_row(uint32_t bases) { return (bases & 0xffffff) * 0x9e3779b1u >> (32 - KMER_CONTEXT_BITS); }

/* The most useful first, since a model uses only the first few. The compiler drops the work for the others.
 */
RLZ_ALWAYS_INLINE void choose_rows(const context_model *model, const history *past, const uint8_t *marks,
                                   uint32_t position, uint32_t length, unsigned mate, unsigned rows[MOST_CONTEXTS]) {
    unsigned last = past->ranks[0];
    unsigned neighbours =
        (position && marks[position - 1] > RLZ_MARK_LITERAL) + 2 * (marks[position + 1] > RLZ_MARK_LITERAL);
    rows[0] = LAST_TWO + last * SYMBOLS + past->ranks[1];
    rows[1] = BASES_AND_LAST + 256 * model->coarse[last] + (past->bases & 255);
    rows[2] = AVERAGES + 1024 * marks[position] + 32 * model->roots[past->slow >> 6] + model->roots[past->fast >> 6];
    rows[3] = CYCLE + 512 * mate + RLZ_MIN(position, 511);
    rows[4] = KMER + kmer_row(past->bases >> 2);
    rows[5] = EDITS + (4 * marks[position] + neighbours) * SYMBOLS + last;
    rows[6] = MEAN + 32 * model->roots[past->mean >> 6] + (position < 8 ? position : RLZ_MIN(7 + position / 8, 31));
    rows[7] = BASES + (past->bases & 1023);
    rows[8] = OLDER_TWO + past->ranks[2] * SYMBOLS + past->ranks[3];
    rows[9] = RUN + 32 * last + RLZ_MIN(past->run, 31);
    rows[10] = TAIL + 16 * last + RLZ_MIN(length - position, 15);
    rows[11] = OUTLINE + (past->outline & 4095);
}

RLZ_ALWAYS_INLINE void remember(const context_model *model, history *past, unsigned rank, uint32_t position) {
    int32_t shortfall = model->shortfalls[rank] << 8;
    past->fast += (shortfall - past->fast) >> 2;
    past->slow += (shortfall - past->slow) * 3 >> 6;
    past->mean += (shortfall - past->mean) * (rlz_counter_rates[RLZ_MIN(position, RLZ_COUNT_LIMIT)] >> 1) >> 15;
    past->run = rank == past->ranks[0] ? past->run + 1 : 0;
    past->outline = past->outline << 2 | model->shortfalls[rank] >> 6;
    for (unsigned age = 3; age; age--) past->ranks[age] = past->ranks[age - 1];
    past->ranks[0] = rank;
}

/* Steps are often smaller than a weight's last bit, so they are rounded up or down by `noise`. */
RLZ_ALWAYS_INLINE unsigned decode_rank(rlz_coder *stream, const context_model *model, const unsigned *rows,
                                       unsigned contexts, uint16_t noise) {
    unsigned node = model->root;
    while (node < LEAF) {
        unsigned group = model->nodes[node].group;
        lanes *table = model->rows + group * ROWS, sums = {0}, errors = {0};
        for (unsigned i = 0; i < contexts; i++) sums += table[rows[i]];
        sums >>= 4;
        do {
            const tree_node *here = &model->nodes[node];
            unsigned chance = model->chances[sums[here->lane]], bit = rlz_code_with_chance(stream, chance, 0);
            errors |= model->lane_masks[here->lane] & (uint16_t)(((bit << 16) - chance + 2) >> 2);
            node = here->children[bit];
        } while (node < LEAF && model->nodes[node].group == group);
        for (unsigned i = 0; i < contexts; i++) {
            lanes *row = &table[rows[i]];
            const stage *now = &model->stages[(*row)[GROUP_NODES] / STAGE_USES];
            *row += (lanes)((signed_lanes)(errors + (now->noise_mask & noise)) >> (int)now->shift) + now->tick;
        }
    }
    return node - LEAF;
}

RLZ_ALWAYS_INLINE rlz_status decode_file(rlz_coder stream, const context_model *model,
                                         const rlz_quality_alphabet *alphabet, const rlz_read_file *file,
                                         bool interleaved, unsigned contexts) {
    uint32_t noise = 0;
    for (uint32_t index = 0; index < rlz_read_count(file); index++) {
        rlz_span read = rlz_entry_at(file, index)->bases;
        const uint8_t *letters = file->letters.data + read.start, *marks = file->marks.data + read.start;
        uint8_t *qualities = file->qualities.data + read.start;
        history past = {.bases = read.size ? rlz_letter_code(letters[0]) : 0};
        for (uint32_t position = 0; position < read.size; position++) {
            past.bases = past.bases << 2 | (position + 1 < read.size ? rlz_letter_code(letters[position + 1]) : 0);
            if (contexts > 4) __builtin_prefetch(model->rows + KMER + kmer_row(past.bases));
            noise = noise * 1664525 + 1013904223;
            unsigned rows[MOST_CONTEXTS];
            choose_rows(model, &past, marks, position, read.size, interleaved & index, rows);
            unsigned rank = decode_rank(&stream, model, rows, contexts, (uint16_t)(noise >> 16));
            qualities[position] = alphabet->symbols[rank];
            remember(model, &past, rank, position);
        }
        if (rlz_coder_ran_out(&stream)) return RLZ_DAMAGE("the qualities end early");
    }
    return rlz_coder_finish(&stream);
}

/* With a constant count, the loops over contexts unroll. */
RLZ_ALWAYS_INLINE rlz_status decode_as(rlz_quality_model kind, rlz_coder stream, const context_model *model,
                                       const rlz_quality_alphabet *alphabet, const rlz_read_file *file,
                                       bool interleaved) {
    switch (kind) {
    case RLZ_QUALITIES_TREE_FOUR: return decode_file(stream, model, alphabet, file, interleaved, 4);
    case RLZ_QUALITIES_TREE_FIVE: return decode_file(stream, model, alphabet, file, interleaved, 5);
    default: return decode_file(stream, model, alphabet, file, interleaved, MOST_CONTEXTS);
    }
}

rlz_status rlz_decode_in_context(rlz_read_file *file, bool interleaved, rlz_quality_model kind,
                                 const rlz_quality_alphabet *alphabet, rlz_cursor in) {
    context_model model = {0};
    prepare(&model, alphabet);
    if (!(model.rows = rlz_table_allocate(((size_t)model.group_count * ROWS + 1) * sizeof(lanes))))
        return RLZ_NO_MEMORY;
    rlz_status result = decode_as(kind, rlz_coder_reading(in), &model, alphabet, file, interleaved);
    free(model.rows);
    return result;
}
