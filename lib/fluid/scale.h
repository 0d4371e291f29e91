/* The scale of the cells' integer sums. */
#ifndef CSRD_LIB_SCALE_H
#define CSRD_LIB_SCALE_H

#include "fluid/inside.h"

/* For this fastest component of velocity, and a fullest cell that is 0 unless it may be crowded. It
 * depends on nothing else that changes, so every way of reaching a state continues alike. */
csrd_fixed_point csrd_scale_for(const csrd_fluid *fluid, double fastest, int64_t fullest);

/* Sets fluid->grain and a first guess of fluid->cells->scale, from the model. */
void csrd_fluid_start_scale(csrd_fluid *fluid);

/* Whether the windows sum for a collision in the rule's narrow form. */
static inline bool csrd_sums_are_narrow(const csrd_fluid *fluid,
                                        const csrd_collision_plan *collision)
{
    return fluid->narrow_sums_held &&
           (collision->with_squares || !fluid->rule->narrow.needs_squares) &&
           !csrd_any_excluded(collision->excluded);
}

#endif
