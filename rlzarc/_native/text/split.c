#include "text/residues.h"
#include "text/vector.h"

/* A shorter run of N is a cover, so that copies pass through it; a longer one is not worth its bases. */
#define LONG_RUN 4096
#define WINDOW 64
#define LOWER_CASE 0x20

typedef struct {
    split_residues *out;
    uint64_t lower_start, uracil_start;
    bool lower, uracil;
} splitter;

static void add_run(split_residues *out, unsigned kind, uint64_t start, uint64_t length, uint8_t symbol) {
    run_list *list = &out->runs[kind];
    if (list->coded.size)
        buffer_put_varint(&list->coded, start - list->last_end);
    else
        list->first_start = start;
    buffer_put_varint(&list->coded, length);
    if (kind == RUNS_INSERT || kind == RUNS_COVER) buffer_put_byte(&list->coded, symbol);
    list->last_end = kind == RUNS_INSERT ? start : start + length;
}

static void switch_run(split_residues *out, unsigned kind, bool *state, uint64_t *start, bool wanted) {
    if (*state == wanted) return;
    if (wanted)
        *start = out->base_count;
    else
        add_run(out, kind, *start, out->base_count - *start, 0);
    *state = wanted;
}

static bool is_letter(uint8_t symbol) { return (uint8_t)((symbol | LOWER_CASE) - 'a') < 26; }

static bool is_base(uint8_t symbol) {
    symbol |= LOWER_CASE;
    return symbol == 'a' || symbol == 'c' || symbol == 'g' || symbol == 't' || symbol == 'u';
}

typedef struct {
    unsigned nucleotides, others;
} composition;

static composition composition_of(const uint8_t *from, size_t count) {
    composition found = {0, 0};
    for (size_t index = 0; index < MIN(count, WINDOW); index++) {
        bool nucleotide = is_base(from[index]) || (from[index] | LOWER_CASE) == 'n';
        found.nucleotides += nucleotide;
        found.others += !nucleotide && from[index] != '-' && from[index] != '.';
    }
    return found;
}

/* How many residues at the front are protein or other text. It is harder to leave than to enter. */
static size_t verbatim_length(const uint8_t *from, size_t count) {
    composition found = composition_of(from, count);
    if (found.others < 8 || 3 * found.others < 2 * found.nucleotides) return 0;
    size_t length = WINDOW;
    for (; length < count; length += WINDOW) {
        found = composition_of(from + length, count - length);
        if (found.nucleotides >= WINDOW / 2 && found.others <= 2) break;
    }
    return MIN(length, count);
}

/* Turns the plain bases at the front into codes. `to` may trail `from` in one array. */
static inline size_t plain_bases(const splitter *split, const uint8_t *from, size_t count, uint8_t *to) {
    uint8_t lower = split->lower ? LOWER_CASE : 0, thymine = split->uracil ? 'U' : 'T';
    size_t done = 0;
    for (; done + VECTOR_SIZE <= count; done += VECTOR_SIZE) {
        byte_vector bytes = vector_load(from + done) ^ lower;
        byte_vector plain = (byte_vector)((bytes == 'A') | (bytes == 'C') | (bytes == 'G') | (bytes == thymine));
        unsigned first = vector_first(~plain);
        if (first < VECTOR_SIZE) {
            for (; first; first--, done++) to[done] = (from[done] >> 1 ^ from[done] >> 2) & 3;
            break;
        }
        vector_store(to + done, (bytes >> 1 ^ bytes >> 2) & 3);
    }
    return done;
}

/* Takes the residues of one exception, or of one run of them, and returns how many. */
static size_t add_exception(splitter *split, const uint8_t *from, size_t count, uint8_t *codes) {
    split_residues *out = split->out;
    uint8_t symbol = *from;
    size_t length = 1;
    while (length < count && from[length] == symbol) length++;
    bool usual = symbol == '-' || symbol == '.' || (symbol | LOWER_CASE) == 'n';
    size_t verbatim = usual || length >= WINDOW ? 0 : verbatim_length(from, count);
    if (verbatim) {
        buffer_put(&out->verbatim, from, verbatim);
        add_run(out, RUNS_INSERT, out->base_count, verbatim, VERBATIM_SYMBOL);
        return verbatim;
    }
    if (!is_letter(symbol) || length >= LONG_RUN) {
        add_run(out, RUNS_INSERT, out->base_count, length, symbol);
        return length;
    }
    switch_run(out, RUNS_LOWER, &split->lower, &split->lower_start, symbol & LOWER_CASE);
    add_run(out, RUNS_COVER, out->base_count, length, symbol & ~LOWER_CASE);
    uint64_t wildcard[2] = {out->base_count, out->base_count + length};
    buffer_put(&out->wildcards, wildcard, sizeof wildcard);
    memset(codes + out->base_count, 0, length);
    out->base_count += length;
    return length;
}

static void pack_codes(const uint8_t *restrict codes, size_t size, uint8_t *restrict packed) {
    for (size_t index = 0; index < size; index++) {
        uint32_t four;
        memcpy(&four, codes + 4 * index, sizeof four);
        four |= four >> 6;
        packed[index] = (uint8_t)(four | four >> 12);
    }
}

size_t residues_keep_bases(uint8_t *residues, size_t count) {
    size_t kept = 0;
    for (size_t index = 0; index < count; index++) {
        residues[kept] = residues[index] & ~LOWER_CASE;
        kept += is_base(residues[kept]);
    }
    return kept;
}

status residues_split(uint8_t *residues, size_t count, split_residues *out) {
    splitter split = {.out = out};
    bool steady = true; /* Where exceptions crowd, trying a vector after each one only costs time. */
    for (size_t next = 0; next < count;) {
        if (steady) {
            size_t taken = plain_bases(&split, residues + next, count - next, residues + out->base_count);
            out->base_count += taken;
            if ((next += taken) == count) break;
        }
        uint8_t symbol = residues[next];
        if (!is_base(symbol)) {
            next += add_exception(&split, residues + next, count - next, residues);
            steady = false;
            continue;
        }
        uint8_t code = (symbol >> 1 ^ symbol >> 2) & 3;
        steady = split.lower == !!(symbol & LOWER_CASE);
        switch_run(out, RUNS_LOWER, &split.lower, &split.lower_start, symbol & LOWER_CASE);
        if (code == 3) switch_run(out, RUNS_URACIL, &split.uracil, &split.uracil_start, symbol & 1);
        residues[out->base_count++] = code;
        next++;
    }
    switch_run(out, RUNS_LOWER, &split.lower, &split.lower_start, false);
    switch_run(out, RUNS_URACIL, &split.uracil, &split.uracil_start, false);

    memset(residues + out->base_count, 0, 3);
    size_t size = packed_size(out->base_count);
    if (!buffer_reserve(&out->packed, size)) return STATUS_NO_MEMORY;
    pack_codes(residues, size, out->packed.data);
    out->packed.size = size;
    for (unsigned kind = 0; kind < RUN_KINDS; kind++) TRY(buffer_status(&out->runs[kind].coded));
    TRY(buffer_status(&out->verbatim));
    return buffer_status(&out->wildcards);
}
