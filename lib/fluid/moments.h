/* The sums over a set of particles that give its mean velocity and temperature. */
#ifndef CSRD_LIB_MOMENTS_H
#define CSRD_LIB_MOMENTS_H

#include "fluid/fluid.h"

/* Velocities are in a unit of the caller's choice. */
typedef struct csrd_moments {
    csrd_sum count, velocity[3], squares;
} csrd_moments;

#define CSRD_MOMENTS_SUMS ((int)(sizeof(csrd_moments) / sizeof(csrd_sum)))

static inline void csrd_moments_add(csrd_moments *moments, const double velocity[3], double unit)
{
    double square = 0;
    for (int axis = 0; axis < 3; axis++) {
        double component = velocity[axis] / unit;
        moments->velocity[axis] += csrd_sum_term(component);
        square += component * component;
    }
    moments->squares += csrd_sum_term(square);
    moments->count++;
}

/* Collective, and settles the fluid. A unit in which no velocity is lost or overflows. */
double csrd_moments_unit(csrd_fluid *fluid);

csrd_totals csrd_moments_totals(const csrd_moments *moments, const csrd_model *model, double unit);

#endif
