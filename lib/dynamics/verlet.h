/* The beads' and bodies' part in a step: velocity Verlet, with hard bounces in its drifts. */
#ifndef CSRD_LIB_VERLET_H
#define CSRD_LIB_VERLET_H

#include "dynamics/dynamics.h"

/* Collective. Brings the topology and the layout up to date, for a look at the present. */
csrd_status csrd_dynamics_open(csrd_dynamics *dynamics, csrd_error *error);

/* Collective. The same, and it sets the scene and lists the beads near solids. */
csrd_status csrd_dynamics_look(csrd_dynamics *dynamics, csrd_error *error);

/* Collective. Adds the dynamics to a plan if they have anything to do, and checks them. The
 * sliding image was `before` when the flight began.
 *
 * Unless the bodies take sub-steps, the beads' flight does not touch the solvent, and is made here.
 * So this must be the last thing that can refuse the step. */
csrd_status csrd_dynamics_prepare(csrd_plan *plan, csrd_error *error);

/* Collective. If they do, this takes the place of csrd_flights_end. Where it fails or sets
 * `must_rewind`, all is as after the sweep, unless the fluid is lost. */
csrd_status csrd_dynamics_end_flight(const csrd_plan *plan, bool *must_rewind, csrd_error *error);

/* Collective. A flight of the beads alone, for so many `periods` of their fastest vibration, or of
 * the `longest` if that is shorter, in which no time passes for anything else. No body may be able
 * to move. Reopen the dynamics after the last. */
csrd_status csrd_dynamics_rehearse(csrd_dynamics *dynamics, int periods, double longest,
                                   csrd_error *error);

#endif
