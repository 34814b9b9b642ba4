/* Every letter of a chunk has a price under the parse so far, which begins as all literals. A seed proposes a distance
 * to copy from, and the copy is laid over the stretch around it where it lowers the prices most, if that pays for it.
 * So a nearer relative displaces a farther one, and only seeds over letters that still cost something are looked up. */
#include <stdlib.h>

#include "letters/history.h"
#include "text/vector.h"

/* Prices are in about 0.4 bits, above that of a letter that is copied. Eight must add up to less than 256. */
#define LITERAL_PRICE 8
#define LEAST_MISMATCH_PRICE 11
#define MOST_MISMATCH_PRICE 30
#define COPY_PRICE 30   /* And its distance. */
#define RETURN_PRICE 20 /* Of going back to a copy that another has interrupted. */
#define DROP 56         /* An extension gives up this far below its best. */

#define REACH 2048      /* Of one extension, each way. */
#define NEAR_LETTERS 24 /* So far after a copy, shifts of its distance are tried. */
#define SPARE_DEPTH 32  /* For the chains within a chunk, which are known only roughly until it is done. */
#define QUEUE 32
#define LOCAL_BITS 16
#define TRIED_BITS 8
#define PADDING 16
#define ONES 0x0101010101010101ull

typedef struct {
    uint32_t distance;
    int32_t until;
} attempt;

/* Places count from the start of the chunk, and are negative before it. */
typedef struct {
    const rlz_letter_history *history;
    const uint8_t *letters;
    int64_t length, oldest, committed;
    unsigned skew; /* The chunk's place in its first granule. */
    const uint8_t *older_depths;
    uint32_t recent[RLZ_RECENT_DISTANCES];
    attempt tried[1 << TRIED_BITS];
    uint32_t local[1 << LOCAL_BITS]; /* The chunk's own seeds: some bits of the hash, above the place plus one. */
    uint8_t depths[RLZ_LETTER_CHUNK / RLZ_LETTER_GRANULE + 2];
    uint8_t price_memory[RLZ_LETTER_CHUNK + 2 * PADDING], mismatch_memory[RLZ_LETTER_CHUNK + 2 * PADDING];
    uint8_t *prices, *mismatch_prices;        /* What each letter costs, and what it would as a mismatch. */
    uint32_t distances[RLZ_LETTER_CHUNK + 1]; /* 0 for a literal. */
} parser;

static inline unsigned depth_at(const parser *state, int64_t place) {
    int64_t granule = (place + state->skew) >> 4;
    _Static_assert(RLZ_LETTER_GRANULE == 1 << 4, "granules are found by a shift, which rounds down");
    return granule < 0 ? state->older_depths[granule] : state->depths[granule];
}

static inline bool is_source(const parser *state, int64_t source, int64_t place) {
    return source < place && (source >= 0 || (source >= state->oldest && source < state->committed));
}

static inline uint64_t mismatches(const uint8_t *letters, uint32_t distance) {
    return ((rlz_load_word(letters) ^ rlz_load_word(letters - distance)) + 0x7f * ONES) >> 7 & ONES;
}

static inline int letter_gain(const parser *state, int64_t place, uint32_t distance) {
    return state->prices[place] -
           (state->letters[place] != state->letters[place - distance]) * state->mismatch_prices[place];
}

static inline int word_gain(const parser *state, int64_t place, uint32_t distance) {
    uint64_t paid = rlz_load_word(state->mismatch_prices + place) & mismatches(state->letters + place, distance) * 255;
    return (int)(rlz_load_word(state->prices + place) * ONES >> 56) - (int)(paid * ONES >> 56);
}

typedef struct {
    int64_t length;
    int gain;
} extension;

/* The best stretch of up to `most` letters from `place`, forwards if `step` is 1 and backwards if it is -1. It is
 * found by words, and its end then by letters. */
RLZ_ALWAYS_INLINE extension extend(const parser *state, int64_t place, uint32_t distance, int64_t most, int step) {
    extension best = {0, 0};
    int gain = 0;
    for (int64_t done = 0; done + 8 <= most && gain >= best.gain - DROP; done += 8) {
        int64_t word = step > 0 ? place + done : place - done - 8;
        if (depth_at(state, word - distance + 7 * (step > 0)) >= state->history->depth) most = done;
        if (most == done) break;
        gain += word_gain(state, word, distance);
        if (gain >= best.gain) best.gain = gain, best.length = done + 8;
    }
    int64_t from = RLZ_MAX(best.length - 8, 0), to = RLZ_MIN(best.length + 8, most);
    gain = best.gain - (best.length ? word_gain(state, step > 0 ? place + from : place - from - 8, distance) : 0);
    for (; from < to; from++) {
        gain += letter_gain(state, step > 0 ? place + from : place - from - 1, distance);
        if (gain > best.gain || (gain == best.gain && from >= best.length)) best.gain = gain, best.length = from + 1;
    }
    return best;
}

static int copy_price(const parser *state, int64_t start, int64_t end, uint32_t distance) {
    if (start && state->distances[start - 1] == distance) return 0;
    unsigned bits = rlz_top_bit(distance);
    for (unsigned index = 0; index < RLZ_RECENT_DISTANCES && state->recent[index]; index++) {
        uint64_t shift = rlz_zigzag((int64_t)distance - state->recent[index]);
        bits = RLZ_MIN(bits, rlz_top_bit(shift + 1) + 2 * (index > 0));
    }
    int price = COPY_PRICE + (int)(bits * 5 / 2 + depth_at(state, start - distance) / 2);
    if (end - start > distance) price += 2 * COPY_PRICE * (int)(1 + rlz_top_bit((uint64_t)(end - start) / distance));
    return price + RETURN_PRICE * (state->distances[end] != 0);
}

static void add_depth(parser *state, int64_t start, int64_t end, uint32_t distance) {
    for (int64_t stop; start < end; start = stop) {
        int64_t granule = (start + state->skew) / RLZ_LETTER_GRANULE;
        stop = RLZ_MIN(end, (granule + 1) * RLZ_LETTER_GRANULE - state->skew);
        unsigned below = RLZ_MAX(depth_at(state, start - distance), depth_at(state, stop - 1 - distance));
        state->depths[granule] = (uint8_t)RLZ_MAX(state->depths[granule], RLZ_MIN(below + 1, RLZ_LETTER_DEPTH_LIMIT));
    }
}

static void lay_copy(parser *state, int64_t start, int64_t end, uint32_t distance) {
    const uint8_t *restrict letters = state->letters + start, *restrict source = letters - distance;
    uint8_t *restrict prices = state->prices + start;
    uint32_t *restrict distances = state->distances + start;
    uint32_t length = (uint32_t)(end - start), differing = 1;
    for (size_t index = 0; index < length; index++) differing += letters[index] != source[index];
    /* The rarer mismatches are, the more it takes to say where one is. */
    uint8_t price =
        (uint8_t)RLZ_MIN(LEAST_MISMATCH_PRICE + 3 * rlz_top_bit(length / differing | 1), MOST_MISMATCH_PRICE);
    for (size_t index = 0; index < length; index++) prices[index] = letters[index] != source[index] ? price : 0;
    for (size_t index = 0; index < length; index++) distances[index] = distance;
    memset(state->mismatch_prices + start, price, length);
    add_depth(state, start, RLZ_MIN(end, start + distance), distance);

    unsigned index = 0;
    while (index < RLZ_RECENT_DISTANCES - 1 && state->recent[index] != distance) index++;
    for (; index; index--) state->recent[index] = state->recent[index - 1];
    state->recent[0] = distance;
}

static void try_copy(parser *state, int64_t place, uint32_t distance) {
    int64_t source = place - distance;
    attempt *tried = &state->tried[distance * 0x9e3779b1u >> (32 - TRIED_BITS)];
    if (state->distances[place] == distance || (tried->distance == distance && tried->until > place)) return;
    if (!is_source(state, source, place) || depth_at(state, source) >= state->history->depth) return;
    int64_t ahead = RLZ_MIN(state->length - place, REACH), behind = RLZ_MIN(place, REACH);
    if (state->committed < 0 && source < 0) ahead = RLZ_MIN(ahead, state->committed - source);
    behind = RLZ_MIN(behind, state->committed < 0 && source >= 0 ? source : source - state->oldest);

    extension forward = extend(state, place, distance, ahead, 1), back = extend(state, place, distance, behind, -1);
    int64_t start = place - back.length, end = place + forward.length;
    *tried = (attempt){distance, (int32_t)end};
    int gain = forward.gain + back.gain;
    if (start < end && gain > 0 && gain > copy_price(state, start, end, distance))
        lay_copy(state, start, end, distance);
}

/* After an insertion or a deletion, the copy goes on from close by. */
static void try_shifts(parser *state, int64_t place, uint32_t distance) {
    int64_t middle = place - distance;
    if (middle < state->oldest) return;
    const uint8_t *letters = state->letters + place;
    for (int64_t first = middle - RLZ_VECTOR_SIZE; first <= middle; first += RLZ_VECTOR_SIZE) {
        const uint8_t *source = state->letters + first;
        rlz_byte_vector equal =
            (rlz_byte_vector)((rlz_vector_load(source) == letters[0]) & (rlz_vector_load(source + 1) == letters[1]) &
                              (rlz_vector_load(source + 2) == letters[2]));
        int64_t found = first + rlz_vector_first(equal);
        if (found < first + RLZ_VECTOR_SIZE && found < place) try_copy(state, place, (uint32_t)(place - found));
    }
}

static void try_recent(parser *state, int64_t place) {
    uint32_t recent[RLZ_RECENT_DISTANCES];
    memcpy(recent, state->recent, sizeof recent);
    for (unsigned index = 0; index < RLZ_RECENT_DISTANCES && recent[index]; index++)
        if (place - recent[index] >= state->oldest && !(uint32_t)mismatches(state->letters + place, recent[index]))
            try_copy(state, place, recent[index]);
}

static inline bool is_costly(const parser *state, int64_t place) {
    return rlz_load_word(state->prices + place) << (64 - 8 * state->history->seed_length);
}

static inline void try_seed(parser *state, uint64_t start, int64_t place, uint32_t hash) {
    const uint32_t place_mask = 2 * RLZ_LETTER_CHUNK - 1;
    uint32_t *local = &state->local[hash >> (32 - LOCAL_BITS)], check = hash << LOCAL_BITS & ~place_mask;
    if (*local && (*local & ~place_mask) == check) try_copy(state, place, (uint32_t)place + 1 - (*local & place_mask));
    const rlz_letter_seed *bucket = rlz_letter_bucket(state->history, hash);
    for (unsigned index = 0; index < RLZ_BUCKET_SEEDS; index++)
        if (bucket[index].hash == hash)
            try_copy(state, place, (uint32_t)(start + (uint64_t)place) - bucket[index].position);
    if (is_costly(state, place)) *local = check | ((uint32_t)place + 1);
}

static void choose_copies(parser *state, uint64_t start) {
    const rlz_letter_history *history = state->history;
    int64_t last = state->length - history->seed_length, copied = -NEAR_LETTERS;
    for (int64_t next = 0; next <= last;) {
        /* Places are queued, so that their buckets come from memory side by side. */
        int64_t queue[QUEUE], first = next;
        unsigned size = 0;
        while (next <= last && size < QUEUE && next - first < REACH / 2) {
            if (!(rlz_load_word(state->prices + next) | rlz_load_word(state->prices + next + 8))) {
                next += 8;
                continue;
            }
            uint32_t hash = rlz_letter_hash(history, state->letters + next);
            bool is_wanted = is_costly(state, next);
            __builtin_prefetch(rlz_letter_bucket(history, is_wanted && rlz_is_letter_seed(history, hash) ? hash : 0));
            queue[size] = next++;
            size += is_wanted;
        }
        for (unsigned index = 0; index < size; index++) {
            int64_t place = queue[index];
            if (!is_costly(state, place)) continue;
            if (state->distances[place]) copied = place;
            if (state->prices[place] && place - copied < NEAR_LETTERS) {
                try_recent(state, place);
                if (!state->distances[place]) try_shifts(state, place, state->distances[copied]);
            }
            uint32_t hash = rlz_letter_hash(history, state->letters + place);
            if (rlz_is_letter_seed(history, hash) && is_costly(state, place)) try_seed(state, start, place, hash);
        }
    }
}

static void emit_literals(const parser *state, int64_t start, int64_t end, rlz_letter_chunk *chunk) {
    if (start == end) return;
    rlz_letter_factor factor = {.length = (uint32_t)(end - start), .kind = RLZ_LITERAL_LETTERS};
    rlz_buffer_put(&chunk->factors, &factor, sizeof factor);
    rlz_buffer_put(&chunk->literals, state->letters + start, factor.length);
}

static void emit_span(const parser *state, int64_t start, int64_t end, uint32_t distance, rlz_letter_chunk *chunk) {
    const uint8_t *letters = state->letters;
    rlz_letter_factor factor = {.kind = RLZ_FAR_COPY};
    for (int64_t place = start;; start = place++) {
        for (uint64_t found = 0; place < end && !found; place += found ? __builtin_ctzll(found) / 8 : 8)
            found = mismatches(letters + place, distance);
        place = RLZ_MIN(place, end);
        factor.source = chunk->start + (uint64_t)(start - distance);
        factor.length = (uint32_t)(place - start);
        rlz_buffer_put(&chunk->factors, &factor, sizeof factor);
        if (place == end) return;
        factor = (rlz_letter_factor){
            .kind = RLZ_SUBSTITUTION, .replaced = letters[place - distance], .letter = letters[place]};
    }
}

static bool is_too_deep(const parser *state, int64_t start, int64_t end) {
    unsigned deepest = depth_at(state, end - 1);
    for (; start < end; start += RLZ_LETTER_GRANULE) deepest = RLZ_MAX(deepest, depth_at(state, start));
    return deepest >= state->history->depth + SPARE_DEPTH;
}

static void reset_depths(parser *state) {
    memset(state->depths, 0, sizeof state->depths);
    if (state->skew) state->depths[0] = state->older_depths[0];
}

static void emit(parser *state, rlz_letter_chunk *chunk) {
    reset_depths(state);
    int64_t emitted = 0;
    for (int64_t start = 0, end; start < state->length; start = end) {
        uint32_t distance = state->distances[start];
        for (end = start + 1;
             end + 8 <= state->length && !memcmp(state->distances + end - 1, state->distances + end, 32);)
            end += 8;
        while (end < state->length && state->distances[end] == distance) end++;
        /* A span cannot read itself, so a tandem repeat is copied in stretches that double. */
        for (int64_t stop; distance && start < end; start = stop, distance *= 2) {
            stop = RLZ_MIN(end, start + distance);
            if (is_too_deep(state, start - distance, stop - distance)) break;
            emit_literals(state, emitted, start, chunk);
            emit_span(state, start, stop, distance, chunk);
            add_depth(state, start, stop, distance);
            emitted = stop;
        }
    }
    emit_literals(state, emitted, state->length, chunk);
    rlz_buffer_put(&chunk->depths, state->depths, (size_t)(state->skew + state->length - 1) / RLZ_LETTER_GRANULE + 1);
}

RLZ_MULTIVERSIONED rlz_status rlz_letter_parse(const rlz_letter_history *history, uint64_t start, uint64_t end,
                                               rlz_letter_chunk *chunk) {
    if (start < history->committed || end > history->end || end - start - 1 >= RLZ_LETTER_CHUNK || !history->seeds ||
        history->depth + SPARE_DEPTH >= RLZ_LETTER_DEPTH_LIMIT || history->seed_length - 1 >= 8)
        return RLZ_BAD_ARGUMENT;
    parser *state = malloc(sizeof *state);
    if (!state) return RLZ_NO_MEMORY;
    memset(state, 0, offsetof(parser, depths));
    state->history = history;
    state->letters = rlz_letters_at(history, start);
    state->length = (int64_t)(end - start);
    state->oldest = -(int64_t)(start - history->origin);
    state->committed = -(int64_t)(start - history->committed);
    state->skew = start % RLZ_LETTER_GRANULE;
    state->older_depths = history->depths + (start - history->origin) / RLZ_LETTER_GRANULE;
    state->prices = memset(state->price_memory + PADDING, LITERAL_PRICE, end - start + PADDING);
    state->mismatch_prices = memset(state->mismatch_memory + PADDING, LEAST_MISMATCH_PRICE, end - start + PADDING);
    memset(state->distances, 0, (end - start + 1) * sizeof *state->distances);
    reset_depths(state);

    chunk->start = start, chunk->end = end;
    choose_copies(state, start);
    emit(state, chunk);
    free(state);
    RLZ_TRY(rlz_buffer_status(&chunk->factors));
    RLZ_TRY(rlz_buffer_status(&chunk->literals));
    RLZ_TRY(rlz_buffer_status(&chunk->depths));
    return rlz_letter_chunk_find_seeds(history, chunk);
}
