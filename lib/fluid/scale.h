/* The scale of the cells' integer sums. */
#ifndef CSRD_LIB_SCALE_H
#define CSRD_LIB_SCALE_H

#include "fluid/fluid.h"

/* For this fastest component of velocity, and a fullest cell that is 0 unless it may be crowded. It
 * depends on nothing else that changes, so every way of reaching a state continues alike. */
csrd_fixed_point csrd_scale_for(const csrd_fluid *fluid, double fastest, int64_t fullest);

/* Whether csrd_narrow_sums hold `count` particles that are no faster than this. */
static inline bool csrd_narrow_sums_hold(csrd_fixed_point scale, double count, double fastest)
{
    return count * (fastest / scale.quantum + 1) < 0x1p31;
}

#endif
