#ifndef CSRD_LIB_FORCE_H
#define CSRD_LIB_FORCE_H

#include <csrd/force.h>

#include "fluid/plan.h"
#include "fluid/visit.h"

extern const csrd_attachment_kind csrd_force_kind;

const csrd_force_options *csrd_options_of_force(const csrd_attachment *force);

/* Makes all of a fluid's forces leave its bodies alone. */
void csrd_forces_spare_bodies(csrd_fluid *fluid);

/* Whether any of a plan's forces depends on velocity. */
bool csrd_any_depends_on_velocity(const csrd_plan *plan);

/* pressure.c. Collective. Sets the scene's push, and fails if that is too strong for some body. */
csrd_status csrd_forces_prepare(const csrd_plan *plan, csrd_error *error);

/* Gives half of what all the forces do to a chunk's velocities. There is at least one. */
void csrd_forces_accelerate(const csrd_plan *plan, const csrd_chunk_visit *visit,
                            csrd_chunk_vectors *half_kick);

/* Says whether every particle gets the same half kick, and if so gives it. */
bool csrd_forces_kick_evenly(const csrd_plan *plan, double half_kick[3]);

#endif
