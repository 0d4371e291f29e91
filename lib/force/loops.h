/* What a force does to particles: kick.simd.c, which reads a table through field.c. */
#ifndef CSRD_LIB_FORCE_LOOPS_H
#define CSRD_LIB_FORCE_LOOPS_H

#include <csrd/force.h>

#include "fluid/fluid.h"
#include "fluid/visit.h"

/* Gives half of what a force does to the chunk's velocities in `duration`, plus any `so_far`. */
typedef void csrd_force_loop(const csrd_fluid *fluid, const csrd_force_options *force,
                             const csrd_chunk_visit *visit, double duration,
                             const csrd_chunk_vectors *so_far, csrd_chunk_vectors *half_kick);

CSRD_SIMD_DECLARE(csrd_force_loop, csrd_force_kick);

/* Adds the force's table at a point, given in fractions of the box, which may lie outside it. */
void csrd_force_interpolate(const csrd_force_options *force, const csrd_lattice *lattice,
                            const double fraction[3], double sum[3]);

static inline bool csrd_force_has_wave(const csrd_force_options *force)
{
    return force->amplitude[0] != 0 || force->amplitude[1] != 0 || force->amplitude[2] != 0;
}

static inline double csrd_half_kick_per_force(const csrd_fluid *fluid, double duration)
{
    return duration / (2 * fluid->options.model.mass);
}

#endif
