/* Short runs with many attachments, for tests that compare the bits of their checkpoints. */
#ifndef TESTS_SUPPORT_BUSY_RUN_H
#define TESTS_SUPPORT_BUSY_RUN_H

#include "support/fluid.h"
#include "support/snapshot.h"

typedef enum busy_setting {
    AMONG_WALLS,   /* every_kind.h */
    AMONG_SHAPES,  /* reactive_solids.h */
    UNDER_SHEAR,   /* sheared.h */
    IN_SUSPENSION, /* suspension.h */
    BUSY_SETTINGS
} busy_setting;

/* The checkpoint after six steps. If it `restarts`, a copy that is loaded on two threads takes the
 * last three. `tiles`, unless it is NULL, gets the number of the last fluid's tiles. */
saved_bytes run_busy_fluid(busy_setting setting, csrd_fluid_options options, bool restarts,
                           int64_t *tiles);

#endif
