#include "core/bases.h"

/* Writes the first `count` bases of `word`, 1 to 32. */
static inline void put_bases(uint8_t *to, uint64_t target, uint64_t word, unsigned count) {
    to += target / 4;
    unsigned shift = target % 4 * 2, bits = shift + 2 * count;
    uint64_t mask = rlz_bases_mask(count);
    word &= mask;
    *to = (uint8_t)((*to & ~(mask << shift)) | word << shift);
    for (unsigned done = 8; done < bits; done += 8) {
        to++;
        *to = (uint8_t)((*to & ~(mask >> (done - shift))) | word >> (done - shift));
    }
}

/* Copies four words at a time to whole bytes, for as long as it can. Returns how many bases. */
static inline uint64_t copy_wide(uint8_t *to, const uint8_t *from, uint64_t source, uint64_t count) {
    count -= count % RLZ_QUAD_BASES;
    for (uint64_t done = 0; done < count / 4; done += sizeof(rlz_word_quad))
        rlz_bases_quad(from + source / 4 + done, source % 4, (rlz_word_quad *)(to + done));
    return count;
}

RLZ_ALWAYS_INLINE void copy(uint8_t *to, uint64_t target, const uint8_t *from, uint64_t source, uint64_t count,
                            bool reversed) {
    while (count) {
        if (target % 4 == 0) {
            uint64_t wide = reversed ? 0 : copy_wide(to + target / 4, from, source, count);
            count -= wide;
            target += wide;
            source += wide;
            for (; count >= 32; count -= 32, target += 32, source += reversed ? 0 : 32) {
                uint64_t word = rlz_bases_word(from, reversed ? source + count - 32 : source);
                rlz_store_word(to + target / 4, reversed ? rlz_reverse_complement_word(word) : word);
            }
            if (!count) break;
        }
        unsigned step = (unsigned)RLZ_MIN(count, target % 4 ? 4 - target % 4 : 32);
        uint64_t word = rlz_bases_word(from, reversed ? source + count - step : source);
        put_bases(to, target, reversed ? rlz_reverse_complement_word(word) >> (64 - 2 * step) : word, step);
        count -= step;
        target += step;
        source += reversed ? 0 : step;
    }
}

RLZ_MULTIVERSIONED void rlz_bases_copy(uint8_t *to, uint64_t target, const uint8_t *from, uint64_t source,
                                       uint64_t count) {
    copy(to, target, from, source, count, false);
}

void rlz_bases_copy_reversed(uint8_t *to, uint64_t target, const uint8_t *from, uint64_t source, uint64_t count) {
    copy(to, target, from, source, count, true);
}
