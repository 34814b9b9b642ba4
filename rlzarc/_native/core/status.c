#include "core/status.h"

const char RLZ_NO_MEMORY[] = "out of memory";
const char RLZ_BAD_ARGUMENT[] = "an argument is out of range";
const char RLZ_CALLBACK_FAILED[] = "a frame could not be loaded";
