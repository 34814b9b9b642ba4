/* What every kernel that can fail returns. The binding turns these into exceptions. */
#ifndef RLZARC_STATUS_H
#define RLZARC_STATUS_H

#include <stddef.h>

/* No failure, or its cause in words. Each check of coded data words its own, and names the field that is wrong. */
typedef const char *rlz_status;

#define RLZ_OK ((rlz_status)NULL)
#define RLZ_DAMAGE(cause) ((rlz_status)(cause))

/* The failures that are not the data's. They are told apart by address. */
extern const char RLZ_NO_MEMORY[], RLZ_BAD_ARGUMENT[];
extern const char RLZ_CALLBACK_FAILED[]; /* The callback's owner knows why. */

#define RLZ_TRY(call)                                                                                                  \
    do {                                                                                                               \
        rlz_status tried = (call);                                                                                     \
        if (tried != RLZ_OK) return tried;                                                                             \
    } while (0)

#endif
