#include "text/packing.h"

#include "text/vector.h"

#define VECTORS 4
#define STEP (VECTORS * RLZ_WIDE_SIZE)

RLZ_MULTIVERSIONED void rlz_pack_codes(const uint8_t *restrict codes, size_t size, uint8_t *restrict packed) {
    for (size_t index = 0; index < size; index++) {
        uint32_t four;
        memcpy(&four, codes + 4 * index, sizeof four);
        four |= four >> 6;
        packed[index] = (uint8_t)(four | four >> 12);
    }
}

#ifdef __x86_64__
#include <immintrin.h>

/* The letters differ in their low four bits, by which each is looked up. */
__attribute__((target("avx2"))) static size_t pack_with_avx2(const uint8_t *letters, size_t count, uint8_t lower,
                                                             uint8_t thymine, uint8_t *packed) {
    const uint8_t alphabet[4] = {'A', 'C', 'G', thymine};
    rlz_byte_vector expected = {1}, codes = {0}; /* An unused entry differs in those bits from its index. */
    for (uint8_t code = 0; code < 4; code++) {
        expected[alphabet[code] & 15] = alphabet[code] ^ lower;
        codes[alphabet[code] & 15] = code;
    }
    const __m256i letter_of = _mm256_broadcastsi128_si256((__m128i)expected),
                  code_of = _mm256_broadcastsi128_si256((__m128i)codes);
    size_t done = 0;
    for (; done + STEP <= count; done += STEP) {
        __m256i fours[VECTORS], others = {0};
        for (unsigned index = 0; index < VECTORS; index++) {
            __m256i bytes = _mm256_loadu_si256((const __m256i *)(letters + done) + index);
            others |= _mm256_shuffle_epi8(letter_of, bytes) ^ bytes;
            __m256i twos = _mm256_maddubs_epi16(_mm256_shuffle_epi8(code_of, bytes), _mm256_set1_epi16(4 << 8 | 1));
            fours[index] = _mm256_madd_epi16(twos, _mm256_set1_epi32(16 << 16 | 1));
        }
        if (!_mm256_testz_si256(others, others)) break;
        __m256i all =
            _mm256_packus_epi16(_mm256_packus_epi32(fours[0], fours[1]), _mm256_packus_epi32(fours[2], fours[3]));
        all = _mm256_permutevar8x32_epi32(all, _mm256_setr_epi32(0, 4, 1, 5, 2, 6, 3, 7)); /* Each half was apart. */
        _mm256_storeu_si256((__m256i *)(packed + done / 4), all);
    }
    return done;
}
#endif

size_t rlz_pack_plain(const uint8_t *letters, size_t count, uint8_t lower, uint8_t thymine, uint8_t *packed) {
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx2")) return pack_with_avx2(letters, count, lower, thymine, packed);
#endif
    typedef uint16_t halves __attribute__((vector_size(RLZ_WIDE_SIZE))); /* x86-64 cannot shift single bytes. */
    size_t done = 0;
    for (; done + STEP <= count; done += STEP) {
        rlz_wide_bytes codes[VECTORS];
        rlz_wide_vector others = {0};
        for (unsigned index = 0; index < VECTORS; index++) {
            rlz_wide_bytes bytes = ((const rlz_wide_bytes *)(letters + done))[index] ^ lower;
            others |= ~(((bytes & 0xfd) == 'A') | (bytes == 'G') | (bytes == thymine));
            codes[index] = (rlz_wide_bytes)((halves)bytes >> 1 ^ (halves)bytes >> 2) & 3;
        }
        if (rlz_wide_any(&others)) break;
        rlz_pack_codes((const uint8_t *)codes, STEP / 4, packed + done / 4);
    }
    return done;
}
