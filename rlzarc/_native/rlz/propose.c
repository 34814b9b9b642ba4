#include "rlz/tracks.h"

#define SHORTEST_DISTANCE 12
#define SHORTEST_PROSPECT 1024

void propose_track(parser *parse, int64_t diagonal, int64_t position) {
    int64_t promise = position + parse->policy->seeds.length;
    for (track *other = parse->tracks; other < parse->tracks + parse->track_count; other++) {
        if (other->diagonal == diagonal) {
            other->promise = MAX(other->promise, promise);
            return;
        }
    }
    const history *past = parse->past;
    int64_t source = position + diagonal, base = source >= 0 ? source : ~source, start = parse->trace->start;
    int64_t low = history_floor(past), high = start == past->parsed ? parse->trace->end : past->parsed;
    if (base >= high) {
        low = start;
        high = parse->trace->end;
    }
    if (parse->track_count == TRACK_SLOTS || base < low || position - base < (source >= 0 ? SHORTEST_DISTANCE : 1))
        return;
    /* In a tandem repeat the latest seeds are all at the very end of the earlier rounds, and lead nowhere. */
    if (source >= 0 && high <= start && high - base < SHORTEST_PROSPECT) return;

    track *added = &parse->tracks[parse->track_count++];
    *added = (track){.diagonal = diagonal, .promise = promise, .cost = NO_COST, .switch_cost = TYPICAL_POINTER_COST};
    if (source >= 0) {
        added->low = MAX(start, low - diagonal);
        added->limit = high - diagonal;
    } else {
        /* Going back, a reverse copy and its source run towards each other. */
        added->low = MAX(start, MAX(-high - diagonal, (1 - diagonal) / 2));
        added->limit = -low - diagonal;
    }
    __builtin_prefetch(past->packed + (base - past->origin) / 4);
    __builtin_prefetch(past->depths.data + (base - past->origin) / GRANULE);
}

static inline void propose_bucket(parser *parse, const seed_table *table, kmer_seed wanted) {
    const uint64_t *bucket = seed_bucket(table, wanted.hash);
    uint64_t check = seed_check(wanted.hash);
    for (unsigned slot = 0; slot < SEED_BUCKET_SIZE && bucket[slot]; slot++) {
        if ((bucket[slot] & ~PLACE_MASK) != check) continue;
        /* Entries keep the low bits of a place, which is never further back than those can say. */
        int64_t position = (int64_t)(wanted.place / 2);
        int64_t seen = position - (int64_t)(((wanted.place | 1) - bucket[slot]) & PLACE_MASK) / 2;
        if (seen < 0) continue;
        bool reversed = (bucket[slot] ^ wanted.place) & 1;
        propose_track(parse, (reversed ? ~(seen + parse->policy->seeds.length - 1) : seen) - position, position);
    }
}

MULTIVERSIONED size_t seek_seeds(parser *parse, int64_t from, int64_t to) {
    const history *past = parse->past;
    const seed_policy *policy = &parse->policy->seeds;
    from = MAX(from, parse->seeded);
    to = MIN(MIN(to, from + SEED_BATCH), parse->trace->end - policy->length + 1);
    parse->seeded = MAX(parse->seeded, to);
    kmer_seed *seeds = parse->sought;
    size_t count = seeds_scan(past->packed, past->origin, from, to, policy, seeds);
    for (size_t index = 0; index < count; index++) __builtin_prefetch(seed_bucket(&past->seeds, seeds[index].hash));
    return parse->sought_count = count;
}

MULTIVERSIONED void propose_sought(parser *parse) {
    const kmer_seed *seeds = parse->sought;
    size_t count = parse->sought_count;
    for (size_t index = 0; index < count; index++) {
        propose_bucket(parse, &parse->own_seeds, seeds[index]);
        seed_insert(&parse->own_seeds, seeds[index], parse->policy->seeds.occurrences);
    }
    buffer_put(&parse->trace->seeds, seeds, count * sizeof *seeds);
    for (size_t index = 0; index < count; index++) propose_bucket(parse, &parse->past->seeds, seeds[index]);
    parse->sought_count = 0;
}

/* Random bases pass either test about once in a million tries, or a few times that. */
static inline bool resembles(uint64_t one, uint64_t other) {
    uint64_t differing = differing_bases(one, other);
    return !(differing & bases_mask(10)) || count_differing(differing) <= 12;
}

MULTIVERSIONED void propose_shifts(parser *parse, int64_t diagonal, int64_t position, unsigned radius) {
    const history *past = parse->past;
    /* Words are compared whole, so all of them have to lie where no other thread writes. */
    int64_t source = position + diagonal, reach = radius + 32, low = source_start(source, (uint64_t)reach);
    bool readable = low >= history_floor(past) &&
                    (low + reach <= past->parsed || low >= parse->trace->start || parse->trace->start == past->parsed);
    if (!readable || low + reach > parse->trace->end || position + reach > parse->trace->end) return;

    uint64_t here = history_word(past, position), there = history_word(past, source);
    if (resembles(here, there)) propose_track(parse, diagonal, position);
    for (int64_t shift = 1; shift <= radius; shift++) {
        if (resembles(here, history_word(past, source + shift))) propose_track(parse, diagonal + shift, position);
        if (resembles(history_word(past, position + shift), there))
            propose_track(parse, diagonal - shift, position + shift);
    }
}
