/* Vectors of 16-bit values, one in each lane, and rows of eight such values.
 *
 * A file that defines RLZ_LANES_AVX2 before it includes this gets sixteen lanes and AVX2 instructions. Any other gets
 * eight, and plain loops that compilers turn into SSE2 or NEON. A mask has all bits set in the lanes that it selects.
 */
#ifndef RLZARC_READS_LANES_H
#define RLZARC_READS_LANES_H

#include "core/bases.h"

#ifdef RLZ_LANES_AVX2
#define RLZ_LANES 16
#else
#define RLZ_LANES 8
#endif
#define RLZ_ROW 8

typedef uint16_t rlz_lanes __attribute__((vector_size(2 * RLZ_LANES)));
typedef int16_t rlz_signed_lanes __attribute__((vector_size(2 * RLZ_LANES)));
typedef int16_t rlz_row __attribute__((vector_size(2 * RLZ_ROW)));

RLZ_ALWAYS_INLINE rlz_lanes rlz_each(unsigned value) { return (rlz_lanes){0} + (uint16_t)value; }

RLZ_ALWAYS_INLINE rlz_lanes rlz_shift_signed(rlz_lanes value, int count) {
    return (rlz_lanes)((rlz_signed_lanes)value >> count);
}

RLZ_ALWAYS_INLINE rlz_lanes rlz_equal(rlz_lanes one, rlz_lanes other) { return (rlz_lanes)(one == other); }

/* As signed values. */
RLZ_ALWAYS_INLINE rlz_lanes rlz_greater(rlz_lanes one, rlz_lanes other) {
    return (rlz_lanes)((rlz_signed_lanes)one > (rlz_signed_lanes)other);
}

RLZ_ALWAYS_INLINE rlz_lanes rlz_select(rlz_lanes mask, rlz_lanes chosen, rlz_lanes otherwise) {
    return (mask & chosen) | (~mask & otherwise);
}

#ifdef RLZ_LANES_AVX2

#include <immintrin.h>

RLZ_ALWAYS_INLINE rlz_lanes rlz_lesser_of(rlz_lanes one, rlz_lanes other) {
    return (rlz_lanes)_mm256_min_epu16((__m256i)one, (__m256i)other);
}

/* The top half of each product. */
RLZ_ALWAYS_INLINE rlz_lanes rlz_high_product(rlz_lanes one, rlz_lanes other) {
    return (rlz_lanes)_mm256_mulhi_epu16((__m256i)one, (__m256i)other);
}

RLZ_ALWAYS_INLINE rlz_row rlz_row_high_product(rlz_row one, rlz_row other) {
    return (rlz_row)_mm_mulhi_epi16((__m128i)one, (__m128i)other);
}

/* Each product in 32768ths, to the nearest. */
RLZ_ALWAYS_INLINE rlz_row rlz_row_rounded_product(rlz_row one, rlz_row other) {
    return (rlz_row)_mm_mulhrs_epi16((__m128i)one, (__m128i)other);
}

RLZ_ALWAYS_INLINE rlz_row rlz_row_clamped_sum(rlz_row one, rlz_row other) {
    return (rlz_row)_mm_adds_epi16((__m128i)one, (__m128i)other);
}

/* A bit for each lane of a mask. */
RLZ_ALWAYS_INLINE unsigned rlz_lane_bits(rlz_lanes mask) {
    __m128i bytes = _mm_packs_epi16(_mm256_castsi256_si128((__m256i)mask), _mm256_extracti128_si256((__m256i)mask, 1));
    return (unsigned)_mm_movemask_epi8(bytes);
}

/* Deals the next words to the lanes of a mask, in order. It may look at a word for every lane. */
RLZ_ALWAYS_INLINE rlz_lanes rlz_deal_words(rlz_lanes mask, const uint8_t **next) {
    unsigned bits = rlz_lane_bits(mask);
    __m256i before = _mm256_slli_si256((__m256i)(mask & 0x0202), 2);
    before = _mm256_add_epi16(before, _mm256_slli_si256(before, 2));
    before = _mm256_add_epi16(before, _mm256_slli_si256(before, 4));
    before = _mm256_add_epi16(before, _mm256_slli_si256(before, 8));
    const uint8_t *upper = *next + 2 * __builtin_popcount(bits & 255);
    __m256i words = _mm256_loadu2_m128i((const __m128i *)upper, (const __m128i *)*next);
    *next += 2 * __builtin_popcount(bits);
    return (rlz_lanes)_mm256_shuffle_epi8(words, (__m256i)((rlz_lanes)before + 0x0100)) & mask;
}

/* Transposes two squares of eight by eight, one in each half of the vectors. */
RLZ_ALWAYS_INLINE void rlz_transpose_halves(__m256i square[RLZ_ROW]) {
    __m256i twos[RLZ_ROW], fours[RLZ_ROW];
    for (unsigned i = 0; i < RLZ_ROW; i += 2) {
        twos[i] = _mm256_unpacklo_epi16(square[i], square[i + 1]);
        twos[i + 1] = _mm256_unpackhi_epi16(square[i], square[i + 1]);
    }
    for (unsigned i = 0; i < 4; i++) {
        unsigned from = i / 2 * 4 + i % 2;
        fours[2 * i] = _mm256_unpacklo_epi32(twos[from], twos[from + 2]);
        fours[2 * i + 1] = _mm256_unpackhi_epi32(twos[from], twos[from + 2]);
    }
    for (unsigned i = 0; i < 4; i++) {
        square[2 * i] = _mm256_unpacklo_epi64(fours[i], fours[i + 4]);
        square[2 * i + 1] = _mm256_unpackhi_epi64(fours[i], fours[i + 4]);
    }
}

/* From a row for each lane, `stride` bytes apart, to a vector for each place in a row. */
RLZ_ALWAYS_INLINE void rlz_rows_to_lanes(const void *rows, size_t stride, rlz_lanes lanes[RLZ_ROW]) {
    const uint8_t *row = rows;
    __m256i square[RLZ_ROW];
    for (unsigned i = 0; i < RLZ_ROW; i++, row += stride)
        square[i] = _mm256_loadu2_m128i((const __m128i *)(row + RLZ_ROW * stride), (const __m128i *)row);
    rlz_transpose_halves(square);
    for (unsigned i = 0; i < RLZ_ROW; i++) lanes[i] = (rlz_lanes)square[i];
}

RLZ_ALWAYS_INLINE void rlz_lanes_to_rows(const rlz_lanes lanes[RLZ_ROW], void *rows, size_t stride) {
    uint8_t *row = rows;
    __m256i square[RLZ_ROW];
    for (unsigned i = 0; i < RLZ_ROW; i++) square[i] = (__m256i)lanes[i];
    rlz_transpose_halves(square);
    for (unsigned i = 0; i < RLZ_ROW; i++, row += stride)
        _mm256_storeu2_m128i((__m128i *)(row + RLZ_ROW * stride), (__m128i *)row, square[i]);
}

#else

RLZ_ALWAYS_INLINE rlz_lanes rlz_lesser_of(rlz_lanes one, rlz_lanes other) {
    return rlz_select((rlz_lanes)(one < other), one, other);
}

RLZ_ALWAYS_INLINE rlz_lanes rlz_high_product(rlz_lanes one, rlz_lanes other) {
    rlz_lanes products;
#pragma GCC unroll 1
    for (unsigned i = 0; i < RLZ_LANES; i++) products[i] = (uint16_t)((uint32_t)one[i] * other[i] >> 16);
    return products;
}

RLZ_ALWAYS_INLINE rlz_row rlz_row_high_product(rlz_row one, rlz_row other) {
    rlz_row products;
#pragma GCC unroll 1
    for (unsigned i = 0; i < RLZ_ROW; i++) products[i] = (int16_t)(one[i] * other[i] >> 16);
    return products;
}

RLZ_ALWAYS_INLINE rlz_row rlz_row_rounded_product(rlz_row one, rlz_row other) {
    rlz_lanes high = (rlz_lanes)rlz_row_high_product(one, other), low = (rlz_lanes)one * (rlz_lanes)other;
    return (rlz_row)(2 * high + (((low >> 14) + 1) >> 1));
}

RLZ_ALWAYS_INLINE rlz_row rlz_row_clamped_sum(rlz_row one, rlz_row other) {
    rlz_row sum = (rlz_row)((rlz_lanes)one + (rlz_lanes)other), overflowed = ((sum ^ one) & (sum ^ other)) >> 15;
    return (rlz_row)rlz_select((rlz_lanes)overflowed, (rlz_lanes)(one >> 15 ^ INT16_MAX), (rlz_lanes)sum);
}

RLZ_ALWAYS_INLINE unsigned rlz_lane_bits(rlz_lanes mask) {
    rlz_word_pair halves = (rlz_word_pair)(mask & (rlz_lanes){1, 2, 4, 8, 16, 32, 64, 128});
    return (unsigned)((halves[0] | halves[1]) * 0x0001000100010001ull >> 48);
}

RLZ_ALWAYS_INLINE rlz_lanes rlz_deal_words(rlz_lanes mask, const uint8_t **next) {
    rlz_lanes words = {0};
    for (unsigned bits = rlz_lane_bits(mask); bits; bits &= bits - 1, *next += 2)
        words[__builtin_ctz(bits)] = (uint16_t)((*next)[0] | (*next)[1] << 8);
    return words;
}

/* Three rounds of interleaving the first four rows with the last four transpose a square. */
RLZ_ALWAYS_INLINE void rlz_transpose(rlz_lanes square[RLZ_ROW]) {
    for (unsigned round = 0; round < 3; round++) {
        rlz_lanes mixed[RLZ_ROW];
        for (unsigned i = 0; i < 4; i++) {
            rlz_lanes a = square[i], b = square[i + 4];
            mixed[2 * i] = (rlz_lanes){a[0], b[0], a[1], b[1], a[2], b[2], a[3], b[3]};
            mixed[2 * i + 1] = (rlz_lanes){a[4], b[4], a[5], b[5], a[6], b[6], a[7], b[7]};
        }
        for (unsigned i = 0; i < RLZ_ROW; i++) square[i] = mixed[i];
    }
}

RLZ_ALWAYS_INLINE void rlz_rows_to_lanes(const void *rows, size_t stride, rlz_lanes lanes[RLZ_ROW]) {
    for (unsigned i = 0; i < RLZ_ROW; i++) memcpy(&lanes[i], (const uint8_t *)rows + i * stride, sizeof(rlz_row));
    rlz_transpose(lanes);
}

RLZ_ALWAYS_INLINE void rlz_lanes_to_rows(const rlz_lanes lanes[RLZ_ROW], void *rows, size_t stride) {
    rlz_lanes square[RLZ_ROW];
    for (unsigned i = 0; i < RLZ_ROW; i++) square[i] = lanes[i];
    rlz_transpose(square);
    for (unsigned i = 0; i < RLZ_ROW; i++) memcpy((uint8_t *)rows + i * stride, &square[i], sizeof(rlz_row));
}

#endif

#endif
