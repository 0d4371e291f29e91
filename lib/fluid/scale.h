/* The scale of the cells' integer sums. */
#ifndef CSRD_LIB_SCALE_H
#define CSRD_LIB_SCALE_H

#include "fluid/fluid.h"

/* For this fastest component of velocity, and a fullest cell that is 0 unless it may be crowded. It
 * depends on nothing else that changes, so every way of reaching a state continues alike. */
csrd_fixed_point csrd_scale_for(const csrd_fluid *fluid, double fastest, int64_t fullest);

/* Sets fluid->grain and a first guess of fluid->scale, from the model. */
void csrd_fluid_start_scale(csrd_fluid *fluid);

/* Whether the coming collision's windows have narrow sums. */
static inline bool csrd_sums_are_narrow(const csrd_fluid *fluid, bool with_squares)
{
    return fluid->narrow_sums_held && csrd_rule_is_plain(fluid->rule) &&
           (with_squares || csrd_fluid_is_single(fluid)) && !csrd_any_excluded(fluid->excluded);
}

/* Whether they hold `count` particles that are no faster than this, at the fluid's scale. */
bool csrd_narrow_sums_hold(const csrd_fluid *fluid, double count, double fastest);

#endif
