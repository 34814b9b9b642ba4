#include "core/status.h"

const char *status_message(status code) {
    static const char *const messages[] = {
        [STATUS_OK] = "no error",
        [STATUS_NO_MEMORY] = "out of memory",
        [STATUS_BAD_ARGUMENT] = "an argument is out of range",
        [STATUS_CALLBACK_FAILED] = "a frame could not be loaded",
        [STATUS_TRUNCATED_STREAM] = "a stream ends early",
        [STATUS_BAD_TABLE] = "an entropy table is invalid",
        [STATUS_BAD_COUNT] = "a size or count is impossible",
        [STATUS_BAD_SYMBOL] = "a stream holds an invalid symbol",
        [STATUS_BAD_SOURCE] = "a copy points outside the earlier bases",
        [STATUS_TOO_DEEP] = "copies are chained too deeply",
    };
    return messages[code];
}
