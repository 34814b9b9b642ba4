#include "reads/quality_lanes.h"

#include <stdlib.h>

bool rlz_lanes_stay_portable;

/* As `chance_of` in the kernel. */
static unsigned chance_of(int sum) {
    unsigned tail = 65535 - 2 * (unsigned)(sum < 0 ? ~sum : sum);
    for (unsigned i = 0; i < 3; i++) tail = tail * tail >> 16;
    return sum < 0 ? tail / 2 : 65535 - tail / 2;
}

static size_t stripe_size(const rlz_read_file *file) {
    size_t whole_tiles = RLZ_STRIPES * RLZ_TILE;
    return (file->base_count + whole_tiles - 1) / whole_tiles * RLZ_TILE;
}

RLZ_MULTIVERSIONED static void write_hints(const rlz_read_file *file, bool interleaved, uint8_t *restrict hints) {
    const uint8_t *letters = file->letters.data, *marks = file->marks.data;
    size_t last = file->base_count - 1;
    for (size_t i = 0; i < last; i++) {
        uint8_t next_edited = marks[i + 1] > RLZ_MARK_LITERAL ? RLZ_HINT_NEXT_EDITED : 0;
        hints[i] = (uint8_t)(rlz_letter_code(letters[i + 1]) | marks[i] << RLZ_HINT_MARK_SHIFT | next_edited);
    }
    hints[last] = (uint8_t)(marks[last] << RLZ_HINT_MARK_SHIFT);
    memset(hints + file->base_count, 0, RLZ_STRIPES * stripe_size(file) - file->base_count);
    for (uint32_t index = 0, count = rlz_read_count(file); index < count; index++) {
        rlz_span read = rlz_entry_at(file, index)->bases;
        if (read.size) hints[read.start] |= (RLZ_PLACE_FIRST + (interleaved & index)) << RLZ_HINT_PLACE_SHIFT;
        if (read.size > 1) hints[read.start + read.size - 1] |= RLZ_PLACE_LAST << RLZ_HINT_PLACE_SHIFT;
    }
}

static rlz_status run_kernel(const rlz_lane_job *job) {
#ifdef __x86_64__
    if (!rlz_lanes_stay_portable && __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi"))
        return rlz_code_lanes_with_avx2(job);
#endif
    return rlz_code_lanes_portably(job);
}

/* The least odds at which `later` of `reached` qualities go on. */
static int8_t odds_for(uint64_t later, uint64_t reached) {
    int odds = INT8_MIN;
    while (odds < INT8_MAX && chance_of(256 * odds + 128) * reached < later << 16) odds++;
    return (int8_t)odds;
}

/* The commonest first, since a chain of questions takes time by its length. */
static rlz_lane_alphabet rank_qualities(const rlz_quality_counts counts, uint64_t total) {
    rlz_lane_alphabet alphabet = {0};
    rlz_lane_symbol *symbols = alphabet.symbols;
    uint64_t better = 0, reached = total;
    for (uint8_t quality = '~'; quality >= '!'; better += counts[quality--]) {
        if (!counts[quality]) continue;
        unsigned rank = alphabet.size++;
        for (; rank && counts[symbols[rank - 1].quality] < counts[quality]; rank--) symbols[rank] = symbols[rank - 1];
        symbols[rank] = (rlz_lane_symbol){quality, (uint8_t)(256 * better / total), 0};
    }
    for (unsigned rank = 0; rank + 1 < alphabet.size; rank++) {
        uint64_t later = reached - counts[symbols[rank].quality];
        symbols[rank].odds = odds_for(later, reached);
        reached = later;
    }
    return alphabet;
}

rlz_status rlz_encode_in_lanes(const rlz_read_file *file, bool interleaved, rlz_quality_model model,
                               const rlz_quality_counts counts, rlz_buffer *out) {
    rlz_lane_alphabet alphabet = rank_qualities(counts, file->base_count);
    rlz_buffer_put(out, &alphabet, 1 + alphabet.size * sizeof(rlz_lane_symbol));
    if (alphabet.size == 1) return rlz_buffer_status(out);
    size_t padded = RLZ_STRIPES * stripe_size(file);
    uint8_t *hints = malloc(padded), *qualities = malloc(padded);
    rlz_status result = RLZ_NO_MEMORY;
    if (hints && qualities) {
        write_hints(file, interleaved, hints);
        memcpy(qualities, file->qualities.data, file->base_count);
        memset(qualities + file->base_count, alphabet.symbols[0].quality, padded - file->base_count);
        result = run_kernel(&(rlz_lane_job){model, &alphabet, stripe_size(file), hints, qualities, .out = out});
    }
    free(hints);
    free(qualities);
    return result;
}

static rlz_status read_alphabet(rlz_cursor *in, rlz_lane_alphabet *alphabet) {
    alphabet->size = rlz_cursor_byte(in);
    if (!alphabet->size || alphabet->size > RLZ_QUALITY_SYMBOLS)
        return RLZ_DAMAGE("the size of the quality alphabet is invalid");
    for (rlz_lane_symbol *symbol = alphabet->symbols; symbol < alphabet->symbols + alphabet->size; symbol++) {
        symbol->quality = rlz_cursor_byte(in);
        symbol->shortfall = rlz_cursor_byte(in);
        symbol->odds = (int8_t)rlz_cursor_byte(in);
        if (symbol->quality < '!' || symbol->quality > '~' || in->failed)
            return RLZ_DAMAGE("a symbol of the quality alphabet is invalid or missing");
    }
    return RLZ_OK;
}

rlz_status rlz_decode_in_lanes(rlz_read_file *file, bool interleaved, rlz_quality_model model, rlz_cursor in) {
    rlz_lane_alphabet alphabet;
    RLZ_TRY(read_alphabet(&in, &alphabet));
    size_t size = rlz_cursor_left(&in);
    file->qualities.size = 0;
    uint8_t *qualities = rlz_buffer_reserve(&file->qualities, RLZ_STRIPES * stripe_size(file));
    if (!qualities) return RLZ_NO_MEMORY;
    file->qualities.size = file->base_count;
    if (alphabet.size == 1) {
        memset(qualities, alphabet.symbols[0].quality, file->base_count);
        return size ? RLZ_DAMAGE("the qualities have bytes left over") : RLZ_OK;
    }
    if (size < RLZ_STATES_SIZE) return RLZ_DAMAGE("the qualities end early");
    uint8_t *stream = malloc(size + RLZ_TILE_LOOKAHEAD);
    if (!stream) return RLZ_NO_MEMORY;
    memcpy(stream, in.next, size);
    memset(stream + size, 0, RLZ_TILE_LOOKAHEAD);
    write_hints(file, interleaved, qualities);
    rlz_status result = run_kernel(
        &(rlz_lane_job){model, &alphabet, stripe_size(file), qualities, .in = rlz_cursor_over(stream, size)});
    free(stream);
    return result;
}
