#include "reads/quality_lanes.h"

#ifdef __x86_64__
#include <immintrin.h>
#include <stdlib.h>

#ifdef __clang__
#pragma clang attribute push(__attribute__((target("avx2,bmi,popcnt"))), apply_to = function)
#else
#pragma GCC target("avx2,bmi,popcnt")
#endif

#define RLZ_LANES_AVX2
#define RLZ_LANE_KERNEL rlz_code_lanes_with_avx2
#include "reads/quality_kernel.inc"

#ifdef __clang__
#pragma clang attribute pop
#endif
#endif
