#include "methods/phrases.h"

#define KEPT_MATCHES 256
#define BITS_PER_BASE 2
#define NO_DIAGONAL INT64_MIN

typedef struct {
    const rlz_suffix_index *index;
    const rlz_phrase_policy *policy;
    const uint8_t *target;
    int64_t length;
    int64_t diagonal; /* What pointers are predicted from: a source minus its start. */
    rlz_buffer *out;
    rlz_phrase matches[KEPT_MATCHES]; /* The matching statistics are worked out only where they are asked for. */
} phrase_parser;

static rlz_phrase match_at(phrase_parser *parser, int64_t start) {
    rlz_phrase *kept = &parser->matches[start % KEPT_MATCHES];
    if (kept->start != start) *kept = rlz_longest_match(parser->index, parser->target, start, parser->length);
    return *kept;
}

static inline bool occurs_at(const phrase_parser *parser, rlz_phrase match, int64_t source) {
    return source >= 0 && source + match.length <= parser->index->length &&
           rlz_common_prefix(parser->index->text + source, parser->target + match.start, match.length) == match.length;
}

static void put_literals(phrase_parser *parser, int64_t start, int64_t end) {
    rlz_buffer *out = parser->out;
    rlz_phrase *last = out->size ? (rlz_phrase *)(out->data + out->size) - 1 : NULL,
               literals = {start, end - start, RLZ_NO_SOURCE};
    if (last && last->source == RLZ_NO_SOURCE)
        last->length += literals.length;
    else if (literals.length)
        rlz_buffer_put(out, &literals, sizeof literals);
}

/* Returns where the next phrase starts. A symbol that the reference lacks is a literal. */
static int64_t put_match(phrase_parser *parser, rlz_phrase match) {
    if (match.length)
        rlz_buffer_put(parser->out, &match, sizeof match);
    else
        put_literals(parser, match.start, match.start + 1);
    return match.start + RLZ_MAX(match.length, 1);
}

/* The first start from `low` to `high` of a match longer than `length`, or -1.
 * The ends of matches never fall as their starts rise, so one short match rules out many starts before it. */
static int64_t first_longer(phrase_parser *parser, int64_t low, int64_t high, int64_t length) {
    if (low <= high && match_at(parser, low).length > length) return low;
    for (int64_t found; low < high && (found = match_at(parser, high).length) <= length;) high -= length - found + 1;
    if (low >= high) return -1;
    int64_t middle = (low + high) / 2, first = first_longer(parser, low + 1, middle, length);
    return first >= 0 ? first : first_longer(parser, middle + 1, high, length);
}

static int64_t put_predicted(phrase_parser *parser, rlz_phrase match) {
    if (match.length && parser->diagonal != NO_DIAGONAL && occurs_at(parser, match, match.start + parser->diagonal)) {
        match.source = match.start + parser->diagonal;
    } else if (match.length > parser->policy->short_length) {
        parser->diagonal = match.source - match.start;
    } else if (match.length) {
        put_literals(parser, match.start, match.start + match.length);
        return match.start + match.length;
    }
    return put_match(parser, match);
}

static int64_t step_lookahead(phrase_parser *parser, int64_t start) {
    rlz_phrase best = match_at(parser, start);
    for (int64_t next; (next = first_longer(parser, best.start + 1, best.start + best.length - 1, best.length)) >= 0;)
        best = match_at(parser, next);
    while (start < best.start) {
        rlz_phrase before = match_at(parser, start);
        before.length = RLZ_MIN(before.length, best.start - start);
        start = put_predicted(parser, before);
    }
    return put_predicted(parser, best);
}

/* The first longest match within the look-ahead whose pointer is close to `diagonal`; of length 0 if there is none. */
static rlz_phrase adaptive_phrase(phrase_parser *parser, int64_t start, int64_t diagonal) {
    const rlz_phrase_policy *policy = parser->policy;
    for (int64_t last = RLZ_MIN(start + policy->look_ahead, parser->length - 1); start <= last; start++) {
        rlz_phrase match = match_at(parser, start);
        if (match.length * BITS_PER_BASE <= policy->delta_bits) continue;
        for (uint64_t delta = 0; delta < 1ull << policy->delta_bits; delta++)
            if (occurs_at(parser, match, match.source = start + diagonal + rlz_unzigzag(delta))) return match;
    }
    return (rlz_phrase){0};
}

static rlz_phrase explicit_phrase(phrase_parser *parser, int64_t start) {
    for (rlz_phrase refused = {0}; start < parser->length; start++) {
        rlz_phrase match = match_at(parser, start);
        if (match.length > parser->policy->explicit_length) return match;
        bool is_its_tail = match.source == refused.source + 1 && match.length == refused.length - 1;
        if (match.length && !is_its_tail && adaptive_phrase(parser, start + match.length, match.source - start).length)
            return match;
        refused = match;
    }
    return (rlz_phrase){parser->length, 0, RLZ_NO_SOURCE};
}

static int64_t step_rlzap(phrase_parser *parser, int64_t start) {
    rlz_phrase next =
        parser->diagonal == NO_DIAGONAL ? (rlz_phrase){0} : adaptive_phrase(parser, start, parser->diagonal);
    if (!next.length) {
        next = explicit_phrase(parser, start);
        parser->diagonal = next.source - next.start;
    }
    put_literals(parser, start, next.start);
    return next.length ? put_match(parser, next) : next.start;
}

rlz_status rlz_parse_phrases(const rlz_suffix_index *index, const rlz_phrase_policy *policy, const uint8_t *target,
                             int64_t length, rlz_buffer *phrases) {
    if (policy->delta_bits < 0 || policy->delta_bits > 32 || policy->explicit_length < 0) return RLZ_BAD_ARGUMENT;
    phrase_parser parser = {index, policy, target, length, NO_DIAGONAL, phrases, {{.start = -1}}};
    for (int64_t start = 0; start < length;) {
        switch (policy->method) {
        case RLZ_PHRASES_GREEDY: start = put_match(&parser, match_at(&parser, start)); break;
        case RLZ_PHRASES_LOOKAHEAD: start = step_lookahead(&parser, start); break;
        case RLZ_PHRASES_RLZAP: start = step_rlzap(&parser, start); break;
        default: return RLZ_BAD_ARGUMENT;
        }
    }
    return rlz_buffer_status(phrases);
}
