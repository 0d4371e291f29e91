#ifndef CSRD_LIB_FORCE_H
#define CSRD_LIB_FORCE_H

#include <csrd/force.h>

#include "fluid/plan.h"
#include "fluid/visit.h"

extern const csrd_attachment_kind csrd_force_kind;

/* Gives half of what a force does to the chunk's velocities in `duration`, plus any `so_far`. */
typedef void csrd_force_loop(const csrd_fluid *fluid, const csrd_force_options *force,
                             const csrd_chunk_visit *visit, double duration,
                             const csrd_chunk_vectors *so_far, csrd_chunk_vectors *half_kick);

CSRD_SIMD_DECLARE(csrd_force_loop, csrd_force_kick);

/* Adds the force's table at a point, given in fractions of the box, which may lie outside it. */
void csrd_force_interpolate(const csrd_force_options *force, const csrd_lattice *lattice,
                            const double fraction[3], double sum[3]);

/* Collective. Tells the surfaces of the forces that bodies feel as a drop in pressure. */
csrd_status csrd_forces_prepare(const csrd_plan *plan, csrd_error *error);

/* Gives half of what all the forces do to a chunk's velocities. There is at least one. */
void csrd_forces_accelerate(const csrd_plan *plan, const csrd_chunk_visit *visit,
                            csrd_chunk_vectors *half_kick);

#endif
