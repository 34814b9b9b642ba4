#include "text/packing.h"
#include "text/residues.h"
#include "text/vector.h"

/* A shorter run of N is a cover, so that copies pass through it; a longer one is not worth its bases. */
#define LONG_RUN 4096
#define WINDOW 64
#define LONG_STRETCH 128
#define LOWER_CASE 0x20

typedef struct {
    rlz_split_residues *out;
    uint64_t base_count, starts[RLZ_RUN_KINDS];
    bool inside[RLZ_RUN_KINDS]; /* Of lower-case and uracil runs. */
} splitter;

static inline void add_run(rlz_split_residues *out, unsigned kind, uint64_t start, uint64_t length, uint8_t symbol) {
    rlz_run_list *list = &out->runs[kind];
    uint8_t *front = rlz_buffer_reserve(&list->coded, 2 * RLZ_VARINT_SIZE + 1), *to = front;
    if (!front) return;
    if (list->coded.size)
        to = rlz_write_varint(to, start - list->last_end);
    else
        list->first_start = start;
    to = rlz_write_varint(to, length);
    if (kind == RLZ_RUNS_INSERT || kind == RLZ_RUNS_COVER) *to++ = symbol;
    list->coded.size += (size_t)(to - front);
    list->last_end = kind == RLZ_RUNS_INSERT ? start : start + length;
}

static inline void switch_run(splitter *split, unsigned kind, bool wanted) {
    if (split->inside[kind] == wanted) return;
    if (wanted)
        split->starts[kind] = split->base_count;
    else
        add_run(split->out, kind, split->starts[kind], split->base_count - split->starts[kind], 0);
    split->inside[kind] = wanted;
}

static bool is_letter(uint8_t symbol) { return (uint8_t)((symbol | LOWER_CASE) - 'a') < 26; }

static inline bool is_base(uint8_t symbol) {
    const uint32_t letters = 1 << ('A' & 31) | 1 << ('C' & 31) | 1 << ('G' & 31) | 1 << ('T' & 31) | 1 << ('U' & 31);
    return (symbol >> 6 == 1) & letters >> (symbol & 31);
}

typedef struct {
    unsigned nucleotides, others;
} composition;

static composition composition_of(const uint8_t *from, size_t count) {
    composition found = {0, 0};
    for (size_t index = 0; index < RLZ_MIN(count, WINDOW); index++) {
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
    return RLZ_MIN(length, count);
}

static inline uint8_t case_of(const splitter *split) { return split->inside[RLZ_RUNS_LOWER] ? LOWER_CASE : 0; }
static inline uint8_t thymine_of(const splitter *split) { return split->inside[RLZ_RUNS_URACIL] ? 'U' : 'T'; }

/* Turns the plain bases at the front into codes. `to` may trail `from` in one array. */
static inline size_t plain_bases(const splitter *split, const uint8_t *from, size_t count, uint8_t *to) {
    uint8_t lower = case_of(split), thymine = thymine_of(split);
    size_t done = 0;
    for (; done + RLZ_VECTOR_SIZE <= count; done += RLZ_VECTOR_SIZE) {
        rlz_byte_vector bytes = rlz_vector_load(from + done) ^ lower;
        rlz_byte_vector plain =
            (rlz_byte_vector)((bytes == 'A') | (bytes == 'C') | (bytes == 'G') | (bytes == thymine));
        unsigned first = rlz_vector_first(~plain);
        if (first < RLZ_VECTOR_SIZE) {
            for (; first; first--, done++) to[done] = (from[done] >> 1 ^ from[done] >> 2) & 3;
            break;
        }
        rlz_vector_store(to + done, (bytes >> 1 ^ bytes >> 2) & 3);
    }
    return done;
}

/* Takes the residues of one exception, or of one run of them, and returns how many. */
RLZ_ALWAYS_INLINE size_t add_exception(splitter *split, const uint8_t *from, size_t count, uint8_t *codes) {
    rlz_split_residues *out = split->out;
    uint8_t symbol = *from;
    size_t length = 1;
    while (length < count && from[length] == symbol) length++;
    bool usual = symbol == '-' || symbol == '.' || (symbol | LOWER_CASE) == 'n';
    size_t verbatim = usual || length >= WINDOW ? 0 : verbatim_length(from, count);
    if (verbatim) {
        rlz_buffer_put(&out->verbatim, from, verbatim);
        add_run(out, RLZ_RUNS_INSERT, split->base_count, verbatim, RLZ_VERBATIM_SYMBOL);
        return verbatim;
    }
    if (!is_letter(symbol) || length >= LONG_RUN) {
        add_run(out, RLZ_RUNS_INSERT, split->base_count, length, symbol);
        return length;
    }
    switch_run(split, RLZ_RUNS_LOWER, symbol & LOWER_CASE);
    add_run(out, RLZ_RUNS_COVER, split->base_count, length, symbol & ~LOWER_CASE);
    uint64_t wildcard[2] = {split->base_count, split->base_count + length};
    rlz_buffer_put(&out->wildcards, wildcard, sizeof wildcard);
    memset(codes + split->base_count, 0, length);
    split->base_count += length;
    return length;
}

/* Packs the codes that are not packed yet, in whole bytes. */
static inline void pack_codes(splitter *split, const uint8_t *codes) {
    rlz_buffer *packed = &split->out->packed;
    size_t size = rlz_packed_size(split->base_count);
    rlz_pack_codes(codes + 4 * packed->size, size - packed->size, packed->data + packed->size);
    packed->size = size;
}

/* Takes plain bases from the front, and returns how many. Those of a long stretch are packed without becoming codes,
 * from a base that begins a byte. The caller takes one base between two calls, so such a base soon comes. */
static inline size_t add_plain(splitter *split, const uint8_t *from, size_t count, uint8_t *codes) {
    size_t coded = plain_bases(split, from, RLZ_MIN(count, LONG_STRETCH), codes + split->base_count);
    split->base_count += coded;
    if (coded < LONG_STRETCH || split->base_count % 4) return coded;
    pack_codes(split, codes);
    rlz_buffer *packed = &split->out->packed;
    size_t more =
        rlz_pack_plain(from + coded, count - coded, case_of(split), thymine_of(split), packed->data + packed->size);
    split->base_count += more;
    packed->size += more / 4;
    return coded + more;
}

size_t rlz_residues_keep_bases(uint8_t *residues, size_t count) {
    size_t kept = 0;
    for (size_t index = 0; index < count; index++) {
        residues[kept] = residues[index] & ~LOWER_CASE;
        kept += is_base(residues[kept]);
    }
    return kept;
}

RLZ_MULTIVERSIONED rlz_status rlz_residues_split(uint8_t *residues, size_t count, rlz_split_residues *out) {
    if (!rlz_buffer_reserve(&out->packed, rlz_packed_size(count))) return RLZ_NO_MEMORY;
    splitter split = {.out = out};
    bool steady = true; /* Where exceptions crowd, trying a vector after each one only costs time. */
    for (size_t next = 0; next < count;) {
        if (steady && (next += add_plain(&split, residues + next, count - next, residues)) == count) break;
        uint8_t symbol = residues[next];
        if (!is_base(symbol)) {
            next += add_exception(&split, residues + next, count - next, residues);
            steady = false;
            continue;
        }
        uint8_t code = (symbol >> 1 ^ symbol >> 2) & 3;
        steady = split.inside[RLZ_RUNS_LOWER] == !!(symbol & LOWER_CASE);
        switch_run(&split, RLZ_RUNS_LOWER, symbol & LOWER_CASE);
        if (code == 3) switch_run(&split, RLZ_RUNS_URACIL, symbol & 1);
        residues[split.base_count++] = code;
        next++;
    }
    switch_run(&split, RLZ_RUNS_LOWER, false);
    switch_run(&split, RLZ_RUNS_URACIL, false);

    out->base_count = split.base_count;
    memset(residues + out->base_count, 0, 3);
    pack_codes(&split, residues);
    for (unsigned kind = 0; kind < RLZ_RUN_KINDS; kind++) RLZ_TRY(rlz_buffer_status(&out->runs[kind].coded));
    RLZ_TRY(rlz_buffer_status(&out->verbatim));
    return rlz_buffer_status(&out->wildcards);
}
