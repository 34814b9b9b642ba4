#include "rlz/tracks.h"

#define SHORTEST_DISTANCE 12
#define SHORTEST_PROSPECT 1024
#define FAR_MILESTONES 4 /* Mismatches are far apart if the last so many span more than `FAR_BASES`. */
#define FAR_BASES 2048

void rlz_propose_track(rlz_parser *parse, int64_t diagonal, int64_t position) {
    int64_t promise = position + parse->policy->seeds.length;
    for (rlz_track *other = parse->tracks; other < parse->tracks + parse->track_count; other++) {
        if (other->diagonal == diagonal) {
            other->promise = RLZ_MAX(other->promise, promise);
            return;
        }
    }
    const rlz_history *past = parse->past;
    int64_t source = position + diagonal, base = source >= 0 ? source : ~source, start = parse->trace->start;
    int64_t low = 0, high = start == past->parsed ? parse->trace->end : past->parsed;
    if (base >= high) {
        low = start;
        high = parse->trace->end;
    }
    if (parse->track_count == RLZ_TRACK_SLOTS || base < low || position - base < (source >= 0 ? SHORTEST_DISTANCE : 1))
        return;
    /* In a tandem repeat the latest seeds are all at the very end of the earlier rounds, and lead nowhere. */
    if (source >= 0 && high <= start && high - base < SHORTEST_PROSPECT) return;

    rlz_track *added = &parse->tracks[parse->track_count++];
    *added = (rlz_track){.diagonal = diagonal,
                         .promise = promise,
                         .cost = RLZ_NO_COST,
                         .switch_cost = RLZ_TYPICAL_POINTER_COST,
                         .depth_limit = parse->policy->depth};
    if (source >= 0) {
        added->low = RLZ_MAX(start, low - diagonal);
        added->limit = high - diagonal;
    } else {
        /* Going back, a reverse copy and its source run towards each other. */
        added->low = RLZ_MAX(start, RLZ_MAX(-high - diagonal, (1 - diagonal) / 2));
        added->limit = -low - diagonal;
    }
    const uint8_t *packed = past->packed + (base - RLZ_ORIGIN) / 4;
    __builtin_prefetch(packed);
    __builtin_prefetch(source >= 0 ? packed - 64 : packed + 64); /* It is walked backwards first. */
    __builtin_prefetch(past->depths + (base - RLZ_ORIGIN) / RLZ_GRANULE);
}

/* Among close relatives, a track is walked back over thousands of bases, and those of one seed are much alike. */
static inline unsigned places_to_try(const rlz_parser *parse) {
    int32_t earlier = parse->milestone_count - FAR_MILESTONES;
    bool is_far = earlier > 0 && parse->position - parse->milestones[earlier].position > FAR_BASES;
    return is_far ? parse->policy->far_places : RLZ_SEED_BUCKET_SIZE;
}

/* Of too many places it takes the oldest, which are the shallowest as a rule. */
static inline void propose_bucket(rlz_parser *parse, const rlz_seed_table *table, rlz_kmer_seed wanted,
                                  unsigned places) {
    const uint64_t *bucket = rlz_seed_bucket(table, wanted.hash);
    unsigned slots = (uint8_t)rlz_seed_slots(bucket, rlz_seed_check(wanted.hash));
    while ((unsigned)__builtin_popcount(slots) > places) slots &= slots - 1;
    for (; slots; slots &= slots - 1) {
        unsigned slot = (unsigned)__builtin_ctz(slots);
        int64_t position = (int64_t)(wanted.place / 2), seen = (int64_t)(bucket[slot] & RLZ_PLACE_MASK) / 2;
        bool reversed = (bucket[slot] ^ wanted.place) & 1;
        rlz_propose_track(parse, (reversed ? ~(seen + parse->policy->seeds.length - 1) : seen) - position, position);
    }
}

RLZ_MULTIVERSIONED size_t rlz_seek_seeds(rlz_parser *parse, int64_t from, int64_t to) {
    const rlz_history *past = parse->past;
    const rlz_seed_policy *policy = &parse->policy->seeds;
    from = RLZ_MAX(from, parse->seeded);
    to = RLZ_MIN(RLZ_MIN(to, from + RLZ_SEED_BATCH), parse->trace->end - policy->length + 1);
    parse->seeded = RLZ_MAX(parse->seeded, to);
    rlz_kmer_seed *seeds = parse->sought;
    size_t count = rlz_seeds_scan(past->packed, RLZ_ORIGIN, from, to, policy, seeds);
    for (size_t index = 0; index < count; index++) __builtin_prefetch(rlz_seed_bucket(&past->seeds, seeds[index].hash));
    return parse->sought_count = count;
}

static inline void seek(rlz_parser *parse, rlz_kmer_seed seed) {
    parse->sought[parse->sought_count++] = seed;
    __builtin_prefetch(rlz_seed_bucket(&parse->past->seeds, seed.hash));
}

RLZ_MULTIVERSIONED void rlz_seek_variant(rlz_parser *parse, const rlz_track *leader, int64_t position,
                                         bool can_afford) {
    const rlz_history *past = parse->past;
    const rlz_seed_policy *policy = &parse->policy->seeds;
    int64_t room = RLZ_MIN(position - leader->low, RLZ_MIN(leader->limit, parse->trace->end) - position);
    if (room < RLZ_VARIANT_REACH) return;
    rlz_kmer_seed own = rlz_variant_seed(past, position, policy->length);
    if (room >= RLZ_WIDE_REACH && rlz_has_wide_seed(own)) seek(parse, rlz_wide_seed(past, position, own));
    if (!can_afford) return;
    seek(parse, own);
    if (position - leader->last_mismatch < RLZ_LONE_VARIANT_GAP) return;
    rlz_kmer_seed source = rlz_variant_seed(past, position + leader->diagonal, policy->length);
    rlz_seed_insert(&parse->own_seeds, source, policy->occurrences);
    rlz_buffer_put(&parse->trace->seeds, &source, sizeof source);
}

RLZ_MULTIVERSIONED void rlz_propose_sought(rlz_parser *parse) {
    const rlz_kmer_seed *seeds = parse->sought;
    size_t count = parse->sought_count;
    unsigned places = places_to_try(parse);
    for (size_t index = 0; index < count; index++) {
        propose_bucket(parse, &parse->own_seeds, seeds[index], places);
        rlz_seed_insert(&parse->own_seeds, seeds[index], parse->policy->seeds.occurrences);
    }
    rlz_buffer_put(&parse->trace->seeds, seeds, count * sizeof *seeds);
    for (size_t index = 0; index < count; index++) propose_bucket(parse, &parse->past->seeds, seeds[index], places);
    parse->sought_count = 0;
}

/* Random bases pass either test about once in a million tries, or a few times that. */
static inline bool resembles(uint64_t one, uint64_t other) {
    uint64_t differing = rlz_differing_bases(one, other);
    return !(differing & rlz_bases_mask(10)) | (__builtin_popcountll(differing) <= 12);
}

RLZ_MULTIVERSIONED void rlz_propose_shifts(rlz_parser *parse, int64_t diagonal, int64_t position, unsigned radius) {
    const rlz_history *past = parse->past;
    /* Words are compared whole, so all of them have to lie where no other thread writes. */
    int64_t source = position + diagonal, reach = radius + 32, low = rlz_source_start(source, (uint64_t)reach);
    bool readable =
        low >= 0 && (low + reach <= past->parsed || low >= parse->trace->start || parse->trace->start == past->parsed);
    if (!readable || low + reach > parse->trace->end || position + reach > parse->trace->end) return;

    uint64_t here = rlz_history_word(past, position), there = rlz_history_word(past, source);
    if (resembles(here, there)) rlz_propose_track(parse, diagonal, position);
    uint64_t moved_here = here, after_here = rlz_history_word(past, position + 32);
    uint64_t moved_there = there, after_there = rlz_history_word(past, source + 32);
    for (int64_t shift = 1; shift <= radius; shift++, after_here >>= 2, after_there >>= 2) {
        moved_here = moved_here >> 2 | after_here << 62;
        moved_there = moved_there >> 2 | after_there << 62;
        if (resembles(here, moved_there)) rlz_propose_track(parse, diagonal + shift, position);
        if (resembles(moved_here, there)) rlz_propose_track(parse, diagonal - shift, position + shift);
    }
}
