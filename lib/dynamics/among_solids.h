/* What a sub-step does at the solids: their kicks, and the bounces of beads. */
#ifndef CSRD_LIB_AMONG_SOLIDS_H
#define CSRD_LIB_AMONG_SOLIDS_H

#include "dynamics/dynamics.h"

/* What forces have given a solid in a flight. Its ledger gets that once the flight stands. */
typedef struct csrd_solid_gain {
    csrd_impulse from_beads;
    csrd_impulse from_solids;
} csrd_solid_gain;

/* Whether the bodies must take the sub-steps too: one moves, or turns with a bond on it. */
bool csrd_bodies_take_substeps(const csrd_dynamics *dynamics);

/* Clears the loads, the gains and the logs of bounces. False if memory ran out. */
bool csrd_solids_begin_substeps(csrd_dynamics *dynamics);

/* Collective. Gives the solids their loads for a `time`, and clears those. */
void csrd_kick_solids(csrd_dynamics *dynamics, double time);

/* After a run's straight drift, flies again the beads that may have met a solid. If the bodies
 * `take_substeps` it only lists them. */
void csrd_bounce_run(const csrd_dynamics *dynamics, csrd_bead_run *run, bool take_substeps);

/* Collective. Flies those with the bodies and the solvent that is held, as csrd_flights_fly_part
 * does. */
csrd_status csrd_fly_with_bodies(csrd_dynamics *dynamics, double duration, bool *outran,
                                 csrd_error *error);

/* Books the gains, and the bounces that were logged if the bodies did not `take_substeps`. */
void csrd_book_substeps(csrd_dynamics *dynamics, bool take_substeps);

#endif
