/* How a flier leaves a surface. */
#ifndef CSRD_LIB_LEAVING_H
#define CSRD_LIB_LEAVING_H

#include "surface/surface.h"

/* The least angles at which a flier leaves: enough to be seen to, and where the surface may be
 * concave, enough to get somewhere along it. */
#define CSRD_LEAST_ANGLE 1e-12
#define CSRD_LEAST_ANGLE_IN_CAVITY 1e-5

static inline double csrd_sum_of_sizes(const double v[3])
{
    return fabs(v[0]) + fabs(v[1]) + fabs(v[2]);
}

/* Fast particles cross a plane more often, hence Rayleigh's law. */
static inline double csrd_draw_crossing_speed(csrd_random *random, double variance)
{
    return sqrt(-2 * variance * log(csrd_random_uniform(random)));
}

/* A Gaussian velocity relative to a wall, given that it leaves the wall. */
static inline void csrd_draw_emitted_by_wall(const csrd_surface *wall, double variance, int dim,
                                             csrd_random *random, double emitted[3])
{
    emitted[2] = 0;
    emitted[wall->axis] = wall->facing * csrd_draw_crossing_speed(random, variance);
    for (int k = 1; k < dim; k++)
        emitted[(wall->axis + k) % dim] = sqrt(variance) * csrd_random_normal(random);
}

#endif
