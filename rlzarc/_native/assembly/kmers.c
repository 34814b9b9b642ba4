#include "assembly/kmers.h"

/* A slot holds the smaller of a k-mer and its reverse complement, above a flag and a count. */
#define KMER_LENGTH 25
#define KMER_SHIFT (64 - 2 * KMER_LENGTH)
#define KMER_MASK (~0ull >> KMER_SHIFT)
#define TAKEN (1ull << (KMER_SHIFT - 1))
#define COUNT_MASK (TAKEN - 1)

#define LEAST_TABLE_BITS 12
#define KMERS_AT_ONCE 128
#define SOLID_COUNT 3
#define LEAST_COLLECTED 48

typedef struct {
    uint64_t forward, backward;
} kmer;

static inline kmer kmer_after(kmer last, unsigned code) {
    return (kmer){(last.forward << 2 | code) & KMER_MASK, last.backward >> 2 | (uint64_t)(3 - code)
                                                                                   << (2 * KMER_LENGTH - 2)};
}

static inline uint64_t key_of(kmer word) { return RLZ_MIN(word.forward, word.backward); }

static inline size_t home_of(const rlz_kmer_table *table, uint64_t key) {
    return key * 0x9e3779b97f4a7c15ull >> (64 - table->bits);
}

/* The slot that holds `key`, or the empty one where it belongs. */
static inline uint64_t *slot_of(const rlz_kmer_table *table, uint64_t key) {
    size_t at = home_of(table, key), mask = ((size_t)1 << table->bits) - 1;
    while (table->slots[at] && table->slots[at] >> KMER_SHIFT != key) at = (at + 1) & mask;
    return &table->slots[at];
}

static size_t table_size(unsigned bits) { return sizeof(uint64_t) << bits; }

static bool is_crowded(const rlz_kmer_table *table) { return table->used > (size_t)5 << (table->bits - 3); }

static rlz_status enlarge(rlz_kmer_table *table) {
    rlz_kmer_table larger = {table->size_limit, table->used, table->slots ? table->bits + 1 : LEAST_TABLE_BITS, NULL};
    if (!(larger.slots = rlz_large_allocate(table_size(larger.bits)))) return RLZ_NO_MEMORY;
    for (size_t i = 0; table->slots && i < (size_t)1 << table->bits; i++)
        if (table->slots[i]) *slot_of(&larger, table->slots[i] >> KMER_SHIFT) = table->slots[i];
    rlz_kmer_table_free(table);
    *table = larger;
    return RLZ_OK;
}

static bool is_base(uint8_t letter) {
    const uint32_t bases = 1u << ('A' % 32) | 1u << ('C' % 32) | 1u << ('G' % 32) | 3u << ('T' % 32);
    return letter >= 'A' && bases >> letter % 32 & 1;
}

static rlz_status count_stretch(void *owner, const uint8_t *letters, uint32_t size) {
    rlz_kmer_table *table = owner;
    kmer word = {0, 0};
    for (uint32_t done = 0, clean = 0; done < size;) {
        if (!table->slots || (is_crowded(table) && table_size(table->bits + 1) <= table->size_limit))
            RLZ_TRY(enlarge(table));
        uint64_t keys[KMERS_AT_ONCE];
        unsigned count = 0;
        for (; done < size && count < KMERS_AT_ONCE; done++) {
            word = kmer_after(word, rlz_letter_code(letters[done]));
            clean = is_base(letters[done]) ? clean + 1 : 0;
            keys[count] = key_of(word);
            __builtin_prefetch(&table->slots[home_of(table, keys[count])]);
            count += clean >= KMER_LENGTH;
        }
        bool admits = !is_crowded(table);
        for (unsigned i = 0; i < count; i++) {
            uint64_t *slot = slot_of(table, keys[i]);
            if (*slot) {
                *slot += (*slot & COUNT_MASK) != COUNT_MASK;
            } else if (admits) {
                *slot = keys[i] << KMER_SHIFT | 1;
                table->used++;
            }
        }
    }
    return RLZ_OK;
}

rlz_status rlz_count_unplaced(rlz_kmer_table *table, rlz_read_batch *batch, const rlz_alignment *placed) {
    return rlz_visit_unplaced(batch, placed, (rlz_stretch_visitor){count_stretch, table, 8, KMER_LENGTH - 1, false});
}

typedef struct {
    uint64_t kmers, total; /* How many k-mers were walked, and the sum of their counts. */
    uint64_t rival;        /* The greatest count among the k-mers of earlier contigs that stopped the walk. */
} contig_summary;

/* Follows the commonest successor that no contig has taken yet, and appends the codes of the bases. */
static void walk(rlz_kmer_table *table, kmer word, rlz_buffer *codes, contig_summary *summary) {
    for (;;) {
        uint64_t *best = NULL, best_count = 0, rival = 0;
        unsigned best_code = 0;
        for (unsigned code = 0; code < 4; code++)
            __builtin_prefetch(&table->slots[home_of(table, key_of(kmer_after(word, code)))]);
        for (unsigned code = 0; code < 4; code++) {
            uint64_t *slot = slot_of(table, key_of(kmer_after(word, code))), count = *slot & COUNT_MASK;
            if (*slot & TAKEN) {
                rival = RLZ_MAX(rival, count);
            } else if (count > best_count) {
                best = slot;
                best_count = count;
                best_code = code;
            }
        }
        /* What branches off a much commoner path is a sequencing error. */
        if (!best || rival > 8 * best_count) {
            summary->rival = RLZ_MAX(summary->rival, rival);
            return;
        }
        *best |= TAKEN;
        summary->kmers++;
        summary->total += best_count;
        rlz_buffer_put_byte(codes, (uint8_t)best_code);
        word = kmer_after(word, best_code);
    }
}

/* A contig must be used more than once to pay for itself. A short one that leans on another is a variant or
 * an error, and cheaper as edits. */
static bool is_worth_keeping(contig_summary summary, unsigned least_depth) {
    if (summary.rival && summary.kmers < 3 * KMER_LENGTH) return false;
    return summary.total >= least_depth * (summary.kmers + KMER_LENGTH);
}

static void add_contig(rlz_kmer_table *table, uint64_t *slot, unsigned least_depth, rlz_buffer *letters) {
    uint64_t key = *slot >> KMER_SHIFT, turned = rlz_reverse_complement_word(key) >> KMER_SHIFT;
    contig_summary summary = {1, *slot & COUNT_MASK, 0};
    size_t start = letters->size;
    *slot |= TAKEN;
    walk(table, (kmer){turned, key}, letters, &summary);
    for (size_t front = start, back = letters->size; front < back--; front++) {
        uint8_t first = letters->data[front];
        letters->data[front] = 3 - letters->data[back];
        letters->data[back] = 3 - first;
    }
    for (unsigned left = KMER_LENGTH; left--;) rlz_buffer_put_byte(letters, key >> 2 * left & 3);
    walk(table, (kmer){key, turned}, letters, &summary);
    if (!is_worth_keeping(summary, least_depth)) letters->size = start;
    for (size_t i = start; i < letters->size; i++) letters->data[i] = (uint8_t) "ACGT"[letters->data[i]];
}

rlz_status rlz_assemble_contigs(rlz_kmer_table *table, unsigned least_depth, rlz_buffer *letters) {
    if (least_depth > COUNT_MASK) return RLZ_BAD_ARGUMENT;
    /* The commonest k-mers start first, so that errors find the true path already taken. */
    static const unsigned thresholds[] = {1024, 128, 24, 6, SOLID_COUNT};
    for (size_t tier = 0; table->slots && tier < sizeof thresholds / sizeof *thresholds; tier++) {
        uint64_t least = RLZ_MAX(thresholds[tier], least_depth);
        for (uint64_t *slot = table->slots; slot < table->slots + ((size_t)1 << table->bits); slot++)
            if ((*slot & (TAKEN | COUNT_MASK)) - least < TAKEN - least) add_contig(table, slot, least_depth, letters);
        if (least == least_depth) break;
    }
    rlz_kmer_table_free(table);
    return rlz_buffer_status(letters);
}

static rlz_status collect_stretch(void *owner, const uint8_t *letters, uint32_t size) {
    rlz_buffer_put(owner, letters, size);
    return rlz_buffer_status(owner);
}

rlz_status rlz_collect_unplaced(rlz_read_batch *batch, const rlz_alignment *placed, rlz_buffer *letters) {
    return rlz_visit_unplaced(batch, placed, (rlz_stretch_visitor){collect_stretch, letters, LEAST_COLLECTED, 0, true});
}

void rlz_kmer_table_free(rlz_kmer_table *table) {
    rlz_large_free(table->slots, table_size(table->bits));
    *table = (rlz_kmer_table){.size_limit = table->size_limit};
}
