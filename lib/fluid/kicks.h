/* Kicks in single precision.
 *
 * Rounding a velocity would turn a weak, steady kick into another, or lose it. Even one that a
 * float holds would move a cell's velocities off their quanta all alike, and so bias its mean. So a
 * kick is rounded up or down at random to whole *grains*, which are whole quanta, and whole last
 * digits of the velocity. On average it then acts in full. */
#ifndef CSRD_LIB_KICKS_H
#define CSRD_LIB_KICKS_H

#include "fluid/fluid.h"

/* Differs from one flight to the next. */
static inline uint64_t csrd_kick_salt(const csrd_fluid *fluid)
{
    return csrd_mix(csrd_mix(csrd_mix(fluid->options.seed) + (uint64_t)fluid->step) +
                    (uint64_t)fluid->flights);
}

/* A component of a particle's velocity after a kick. Between two flights, the rounding differs with
 * the kick and the `occasion`. */
static inline double csrd_kicked(const csrd_fluid *fluid, uint64_t tag, double velocity,
                                 double kick, double occasion)
{
    if (fluid->grain == 0 || kick == 0)
        return velocity + kick;
    const double grain = fmax(fluid->grain, ldexp(0x1p-23, ilogb(fabs(velocity) + fluid->grain)));
    const uint64_t bits =
        csrd_hash_reals(csrd_kick_salt(fluid) + tag, (double[]){kick, occasion}, 2);
    return velocity + grain * floor(kick / grain + csrd_uniform_from_bits(bits));
}

#endif
