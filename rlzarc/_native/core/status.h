/* What every kernel that can fail returns. The binding turns these into exceptions. */
#ifndef RLZARC_STATUS_H
#define RLZARC_STATUS_H

typedef enum {
    STATUS_OK = 0,
    STATUS_NO_MEMORY,
    STATUS_BAD_ARGUMENT,
    STATUS_CALLBACK_FAILED, /* The callback's owner knows why. */
    STATUS_TRUNCATED_STREAM,
    STATUS_BAD_TABLE,
    STATUS_BAD_COUNT,
    STATUS_BAD_SYMBOL,
    STATUS_BAD_SOURCE,
    STATUS_TOO_DEEP,
} status;

const char *status_message(status code);

#define TRY(call)                                                                                                      \
    do {                                                                                                               \
        status tried = (call);                                                                                         \
        if (tried != STATUS_OK) return tried;                                                                          \
    } while (0)

#endif
