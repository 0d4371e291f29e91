/* The phases of a step, in their order. All are collective, and those that return a status give the
 * same one on every rank. */
#ifndef CSRD_LIB_STEP_PHASES_H
#define CSRD_LIB_STEP_PHASES_H

#include "fluid/inside.h"

#include <csrd/solute.h>

/* plan.c. Makes the plan, and checks that it can be carried out. Only this phase can fail without
 * losing the fluid. `solutes` may be NULL. */
csrd_status csrd_plan_step(csrd_fluid *fluid, double duration, bool collides,
                           const csrd_solutes *solutes, csrd_plan *plan, csrd_error *error);

/* sweep.c. Reads each particle once: applies the pending collision and the forces, streams, and
 * sums by cell. Particles that leave their tiles are left in the outboxes. */
void csrd_step_sweep(const csrd_plan *plan);

/* sweep.c. Delivers those, and sums them like the rest. */
void csrd_step_migrate(const csrd_plan *plan);

/* sums.c. Gathers what the threads have found, and leaves the complete sums in fluid->cells. */
csrd_status csrd_step_sum(const csrd_plan *plan, csrd_error *error);

/* decide.c. Converts the sums into records. */
csrd_status csrd_step_decide(const csrd_plan *plan, csrd_error *error);

/* verify.c. Asserts that every particle is in its tile and outside solids, and that the tiles hold
 * each once. So must the cells if it `has_sums`, which it has not when narrow ones overflowed. */
void csrd_step_verify(const csrd_plan *plan, bool has_sums);

#endif
