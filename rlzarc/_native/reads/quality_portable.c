#define RLZ_LANE_KERNEL rlz_code_lanes_portably
#include "reads/quality_kernel.inc"
