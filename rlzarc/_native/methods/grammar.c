#include "methods/grammar.h"

#include <stdlib.h>

#define FIRST_RULE 4
#define MOST_BETWEEN 5 /* A rule takes up to four bases and the next rule, or else five bases on one side. */
#define PREFETCH_DISTANCE 24

/* The substring that starts at a symbol. A length of 0 means none. */
typedef struct {
    uint64_t key;
    uint32_t count;
    uint8_t length, is_reversed;
} candidate;

static inline uint32_t complement_symbol(uint32_t symbol) { return symbol ^ (symbol < FIRST_RULE ? 3 : 1); }

static inline uint64_t scramble(uint64_t value) {
    value = (value + 1) * 0x9E3779B97F4A7C15ull;
    value = (value ^ value >> 32) * 0xD6E8FEB86659FD93ull;
    return value ^ value >> 32;
}

static inline candidate either_strand(uint64_t forward, uint64_t reverse, unsigned length) {
    return (candidate){scramble(RLZ_MIN(forward, reverse)), 0, (uint8_t)length, reverse < forward};
}

static void list_kmers(const uint32_t *symbols, size_t count, unsigned length, candidate *out) {
    uint64_t forward = 0, reverse = 0, mask = ~0ull >> (64 - 2 * length);
    for (size_t index = 0; index < count; index++) {
        forward = (forward << 2 | symbols[index]) & mask;
        reverse = reverse >> 2 | (uint64_t)(symbols[index] ^ 3) << 2 * (length - 1);
        if (index + 1 >= length) out[index + 1 - length] = either_strand(forward, reverse, length);
    }
}

static void list_pattern(const uint32_t *from, unsigned length, candidate *out) {
    uint64_t forward = 0, reverse = 0;
    for (unsigned index = 0; index < length; index++) {
        forward = scramble(forward ^ from[index]);
        reverse = scramble(reverse ^ complement_symbol(from[length - 1 - index]));
    }
    *out = either_strand(forward, reverse, length);
}

static void list_patterns(const uint32_t *symbols, size_t count, candidate *out) {
    size_t bases = 0; /* Since the last rule, or the start. */
    for (size_t index = 0; index < count; index++) {
        bool is_rule = symbols[index] >= FIRST_RULE, follows_rule = bases < index;
        size_t first = index - RLZ_MIN(bases + 1, MOST_BETWEEN);
        if (is_rule ? follows_rule || bases >= MOST_BETWEEN : follows_rule && bases + 1 == MOST_BETWEEN)
            list_pattern(symbols + first, (unsigned)(index + 1 - first), out + first);
        bases = is_rule ? 0 : bases + 1;
    }
}

static candidate *list_candidates(const rlz_grammar *self, const uint32_t *symbols, size_t count) {
    candidate *listed = calloc(count + PREFETCH_DISTANCE, sizeof *listed);
    if (listed && self->kmer_length)
        list_kmers(symbols, count, self->kmer_length, listed);
    else if (listed)
        list_patterns(symbols, count, listed);
    return listed;
}

/* The key's slot, or the empty one where it belongs. */
static inline rlz_frequency_slot *slot_of(const rlz_grammar *self, uint64_t key) {
    size_t mask = self->slot_count - 1, place = key & mask;
    while (self->slots[place].count && self->slots[place].key != key) place = (place + 1) & mask;
    return &self->slots[place];
}

static inline void prefetch_slot(const rlz_grammar *self, const candidate *next) {
    __builtin_prefetch(&self->slots[next[PREFETCH_DISTANCE].key & (self->slot_count - 1)]);
}

static rlz_status make_slots(rlz_grammar *self, size_t extra) {
    rlz_grammar grown = {.slot_count = RLZ_MAX(self->slot_count, 1024)};
    while (self->used + extra > grown.slot_count / 4 * 3) grown.slot_count *= 2;
    if (grown.slot_count == self->slot_count) return RLZ_OK;
    if (!(grown.slots = rlz_large_allocate(grown.slot_count * sizeof *grown.slots))) return RLZ_NO_MEMORY;
    for (size_t place = 0; place < self->slot_count; place++)
        if (self->slots[place].count) *slot_of(&grown, self->slots[place].key) = self->slots[place];
    rlz_large_free(self->slots, self->slot_count * sizeof *self->slots);
    self->slots = grown.slots;
    self->slot_count = grown.slot_count;
    return RLZ_OK;
}

rlz_status rlz_grammar_count(rlz_grammar *self, const uint32_t *symbols, size_t count) {
    RLZ_TRY(make_slots(self, count));
    candidate *listed = list_candidates(self, symbols, count);
    if (!listed) return RLZ_NO_MEMORY;
    for (const candidate *next = listed; next < listed + count; next++) {
        prefetch_slot(self, next);
        if (!next->length) continue;
        rlz_frequency_slot *slot = slot_of(self, next->key);
        self->used += !slot->count;
        slot->key = next->key;
        slot->count += slot->count < UINT32_MAX;
    }
    free(listed);
    return RLZ_OK;
}

/* Ties go by hash, so that a repeat is cut in the same places wherever and on whichever strand it lies. */
static inline uint64_t priority(const candidate *one) { return (uint64_t)one->count << 32 | one->key >> 32; }

/* Keeps the lengths of just those candidates that taking them in order of priority would keep. That needs no sorting:
 * one is taken once none that overlaps it is both open and better. A count of 0 marks those that are settled. */
static rlz_status choose(candidate *listed, size_t count, size_t longest) {
    size_t *waiting = malloc((count + 1) * sizeof *waiting);
    if (!waiting) return RLZ_NO_MEMORY;
    for (size_t start = 0; start < count; start++) {
        size_t depth = 0;
        for (waiting[depth++] = start; depth;) {
            size_t at = waiting[depth - 1], best = at, low = at - RLZ_MIN(at, longest - 1),
                   end = at + listed[at].length;
            if (!listed[at].count) {
                depth--;
                continue;
            }
            uint64_t highest = priority(&listed[at]);
            for (size_t other = low; other < end; other++) {
                uint64_t rank = other + listed[other].length > at ? priority(&listed[other]) : 0;
                best = rank > highest ? other : best;
                highest = RLZ_MAX(rank, highest);
            }
            if (best != at) {
                waiting[depth++] = best;
                continue;
            }
            for (size_t other = low; other < end; other++)
                if (other != at && other + listed[other].length > at) listed[other] = (candidate){0};
            listed[at].count = 0;
        }
    }
    free(waiting);
    return RLZ_OK;
}

static rlz_status use_rule(rlz_grammar *self, const candidate *chosen, const uint32_t *from, uint32_t *symbol) {
    rlz_frequency_slot *slot = slot_of(self, chosen->key);
    if (!slot->symbol) {
        size_t number = self->rules.size / sizeof(rlz_grammar_rule);
        if (number >= INT32_MAX - FIRST_RULE) return RLZ_NO_MEMORY;
        rlz_grammar_rule rule = {self->bodies.size / sizeof *from, 0, chosen->length, false};
        rlz_buffer_put(&self->rules, &rule, sizeof rule);
        rlz_buffer_put(&self->bodies, from, chosen->length * sizeof *from);
        if (self->rules.failed || self->bodies.failed) return RLZ_NO_MEMORY;
        slot->symbol = FIRST_RULE + 2 * (uint32_t)number + chosen->is_reversed;
    }
    ((rlz_grammar_rule *)self->rules.data)[(slot->symbol - FIRST_RULE) / 2].uses++;
    *symbol = slot->symbol ^ chosen->is_reversed;
    return RLZ_OK;
}

rlz_status rlz_grammar_substitute(rlz_grammar *self, const uint32_t *symbols, size_t count, rlz_buffer *out) {
    RLZ_TRY(make_slots(self, 0));
    candidate *listed = list_candidates(self, symbols, count);
    if (!listed) return RLZ_NO_MEMORY;
    for (candidate *next = listed; next < listed + count; next++) {
        prefetch_slot(self, next);
        if (next->length && (next->count = slot_of(self, next->key)->count) < self->least_count) *next = (candidate){0};
    }
    rlz_status result = choose(listed, count, self->kmer_length ? self->kmer_length : MOST_BETWEEN + 1);
    for (size_t index = 0; index < count && result == RLZ_OK; index += RLZ_MAX(listed[index].length, 1)) {
        uint32_t symbol = symbols[index];
        if (listed[index].length) result = use_rule(self, &listed[index], symbols + index, &symbol);
        rlz_buffer_put(out, &symbol, sizeof symbol);
    }
    free(listed);
    return result == RLZ_OK ? rlz_buffer_status(out) : result;
}

void rlz_grammar_next_iteration(rlz_grammar *self) {
    rlz_large_free(self->slots, self->slot_count * sizeof *self->slots);
    self->slots = NULL;
    self->slot_count = self->used = self->kmer_length = 0;
}

void rlz_grammar_close(rlz_grammar *self) {
    rlz_grammar_next_iteration(self);
    rlz_buffer_free(&self->rules);
    rlz_buffer_free(&self->bodies);
}

/* Recurses once for each iteration at most. */
static void spell(rlz_grammar *self, uint32_t symbol, rlz_buffer *bases) {
    if (symbol < FIRST_RULE) {
        rlz_buffer_put_byte(bases, (uint8_t)symbol);
        return;
    }
    rlz_grammar_rule *rule = (rlz_grammar_rule *)self->rules.data + (symbol - FIRST_RULE) / 2;
    const uint32_t *body = (const uint32_t *)self->bodies.data + rule->body;
    rule->is_expanded = true;
    for (unsigned index = 0; index < rule->length; index++)
        spell(self, symbol & 1 ? complement_symbol(body[rule->length - 1 - index]) : body[index], bases);
}

rlz_status rlz_grammar_expand(rlz_grammar *self, rlz_buffer *bases) {
    const rlz_grammar_rule *rules = (const rlz_grammar_rule *)self->rules.data;
    for (size_t number = self->rules.size / sizeof *rules; number--;)
        if (rules[number].uses > 1 && !rules[number].is_expanded) spell(self, FIRST_RULE + 2 * (uint32_t)number, bases);
    return rlz_buffer_status(bases);
}
