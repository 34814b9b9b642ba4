#include "reads/quality_context.h"

#include <stdlib.h>

#define MOST_CONTEXTS 12
#define ODDS_LIMIT 1536 /* Log odds of 12, in 128ths. */
#define LEAF 128
#define KMER_CONTEXT_BITS 14

typedef struct {
    unsigned size;
    uint8_t splits[QUALITY_SYMBOLS];      /* A node decides whether the rank is at least this. */
    uint8_t children[QUALITY_SYMBOLS][2]; /* A node, or LEAF + a rank. */
    uint8_t root, shortfalls[QUALITY_SYMBOLS], coarse[QUALITY_SYMBOLS], roots[1024];
    uint16_t chances[2 * ODDS_LIMIT], rates[COUNT_LIMIT + 1];
    /* A weight is log odds in units of 2^-26, whose low bits count its uses. A row has one for each node. */
    uint32_t *tables[MOST_CONTEXTS];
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
    unsigned node = split - 1;
    model->splits[node] = (uint8_t)split;
    model->children[node][0] = grow_tree(model, below, low, split);
    model->children[node][1] = grow_tree(model, below, split, high);
    return (uint8_t)node;
}

static void prepare(context_model *model, const quality_alphabet *alphabet, unsigned contexts) {
    unsigned size = model->size = alphabet->size;
    uint32_t below[QUALITY_SYMBOLS + 1] = {0};
    for (unsigned rank = 0; rank < size; rank++) below[rank + 1] = below[rank] + alphabet->weights[rank];
    model->root = grow_tree(model, below, 0, size);
    for (unsigned rank = 0; rank < size; rank++) {
        model->shortfalls[rank] = (uint8_t)(255 * (below[size] - below[rank + 1]) / below[size]);
        model->coarse[rank] = (uint8_t)(size <= 16 ? rank : square_root(255 * below[rank] / below[size]));
    }
    for (unsigned value = 0; value < sizeof model->roots; value++) model->roots[value] = (uint8_t)square_root(value);
    for (unsigned count = 0; count <= COUNT_LIMIT; count++)
        model->rates[count] = (uint16_t)(6200000 / ((count + 56) * (contexts + 4)));
    uint64_t against = 1ull << 32;
    for (unsigned odds = 0; odds < ODDS_LIMIT; odds++, against = against * 65026 >> 16) {
        unsigned chance = (unsigned)((1ull << 48) / ((1ull << 32) + against));
        model->chances[ODDS_LIMIT + odds] = (uint16_t)chance;
        model->chances[ODDS_LIMIT - 1 - odds] = (uint16_t)(65536 - chance);
    }
}

static size_t row_count(unsigned context, size_t size) {
    const size_t rows[MOST_CONTEXTS] = {size * size, 2 * 512, 32 * 32,     MARKS * 4 * size, 256 * 16,  32 * 32,
                                        1024,        1 << KMER_CONTEXT_BITS, size * size, 32 * size, 16 * size, 4096};
    return rows[context];
}

ALWAYS_INLINE void choose_rows(const context_model *model, const history *past, const uint8_t *marks, uint32_t position,
                               uint32_t length, unsigned mate, unsigned rows[MOST_CONTEXTS]) {
    unsigned size = model->size, last = past->ranks[0], left = length - position;
    unsigned neighbours = (position && marks[position - 1] > MARK_LITERAL) + 2 * (marks[position + 1] > MARK_LITERAL);
    rows[0] = past->ranks[1] * size + last;
    rows[1] = 2 * MIN(position, 511) + mate;
    rows[2] = 32 * model->roots[past->slow >> 6] + model->roots[past->fast >> 6];
    rows[3] = (4 * marks[position] + neighbours) * size + last;
    rows[4] = 16 * (past->bases & 255) + model->coarse[last];
    rows[5] = 32 * model->roots[past->mean >> 6] + (position < 8 ? position : MIN(7 + position / 8, 31));
    rows[6] = past->bases & 1023;
    rows[7] = (past->bases >> 2 & 0xffffff) * 0x9e3779b1u >> (32 - KMER_CONTEXT_BITS);
    rows[8] = past->ranks[3] * size + past->ranks[2];
    rows[9] = MIN(past->run, 31) * size + last;
    rows[10] = MIN(left, 15) * size + last;
    rows[11] = past->outline & 4095;
}

ALWAYS_INLINE void remember(const context_model *model, history *past, unsigned rank, uint32_t position) {
    int32_t shortfall = model->shortfalls[rank] << 8;
    past->fast += (shortfall - past->fast) >> 2;
    past->slow += (shortfall - past->slow) * 3 >> 6;
    past->mean += (shortfall - past->mean) * (counter_rates[MIN(position, COUNT_LIMIT)] >> 1) >> 15;
    past->run = rank == past->ranks[0] ? past->run + 1 : 0;
    past->outline = past->outline << 2 | model->shortfalls[rank] >> 6;
    for (unsigned age = 3; age; age--) past->ranks[age] = past->ranks[age - 1];
    past->ranks[0] = rank;
}

ALWAYS_INLINE unsigned code_rank(coder *stream, const context_model *model, const unsigned *rows, unsigned contexts,
                                 unsigned rank) {
    uint32_t *weights[MOST_CONTEXTS];
    for (unsigned i = 0; i < contexts; i++) weights[i] = model->tables[i] + rows[i] * (model->size - 1);
    unsigned node = model->root;
    while (node < LEAF) {
        int64_t sum = 0;
        for (unsigned i = 0; i < contexts; i++) sum += (int32_t)weights[i][node];
        int64_t odds = MAX(MIN(sum >> 19, ODDS_LIMIT - 1), -ODDS_LIMIT);
        int32_t chance = model->chances[ODDS_LIMIT + odds];
        unsigned bit = code_with_chance(stream, (uint32_t)chance, rank >= model->splits[node]);
        int32_t error = (int32_t)(bit << 16) - chance;
        for (unsigned i = 0; i < contexts; i++) {
            uint32_t weight = weights[i][node], count = weight & COUNT_LIMIT;
            uint32_t step = (uint32_t)((error * model->rates[count] + 32768) >> 16);
            weights[i][node] = weight + (step << COUNT_BITS) + (count < COUNT_LIMIT);
        }
        node = model->children[node][bit];
    }
    return node - LEAF;
}

ALWAYS_INLINE status code_file(coder stream, const context_model *model, const quality_alphabet *alphabet,
                               read_file *file, bool interleaved, unsigned contexts) {
    for (uint32_t index = 0; index < read_count(file); index++) {
        span read = entry_at(file, index)->bases;
        const uint8_t *letters = file->letters.data + read.start, *marks = file->marks.data + read.start;
        uint8_t *qualities = file->qualities.data + read.start;
        history past = {.bases = read.size ? letter_code(letters[0]) : 0};
        for (uint32_t position = 0; position < read.size; position++) {
            past.bases = past.bases << 2 | (position + 1 < read.size ? letter_code(letters[position + 1]) : 0);
            unsigned rows[MOST_CONTEXTS];
            choose_rows(model, &past, marks, position, read.size, interleaved & index, rows);
            unsigned rank = code_rank(&stream, model, rows, contexts, alphabet->ranks[qualities[position]]);
            qualities[position] = alphabet->symbols[rank];
            remember(model, &past, rank, position);
        }
        if (coder_ran_out(&stream)) return STATUS_TRUNCATED_STREAM;
    }
    return coder_finish(&stream);
}

status code_in_context(read_file *file, bool interleaved, quality_model kind, const quality_alphabet *alphabet,
                       coder stream) {
    unsigned contexts = kind == QUALITIES_FAST ? 5 : kind == QUALITIES_NORMAL ? 8 : MOST_CONTEXTS;
    size_t rows = 0, nodes = alphabet->size - 1;
    for (unsigned i = 0; i < contexts; i++) rows += row_count(i, alphabet->size);
    uint32_t *weights = calloc(rows * nodes + 1, sizeof *weights);
    if (!weights) return STATUS_NO_MEMORY;
    context_model model = {.tables = {weights}};
    for (unsigned i = 1; i < contexts; i++)
        model.tables[i] = model.tables[i - 1] + row_count(i - 1, alphabet->size) * nodes;
    prepare(&model, alphabet, contexts);

    /* With a constant count, the loops over contexts unroll. */
    status result = contexts == 5   ? code_file(stream, &model, alphabet, file, interleaved, 5)
                    : contexts == 8 ? code_file(stream, &model, alphabet, file, interleaved, 8)
                                    : code_file(stream, &model, alphabet, file, interleaved, MOST_CONTEXTS);
    free(weights);
    return result;
}
