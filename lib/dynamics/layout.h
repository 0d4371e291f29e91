/* Giving the beads to ranks and threads, and listing the terms of each run. */
#ifndef CSRD_LIB_LAYOUT_H
#define CSRD_LIB_LAYOUT_H

#include "dynamics/dynamics.h"

/* Collective. Lays them out anew: from `beads` if it is whole, and else from the arrays. If it
 * fails, those may be lost. */
csrd_status csrd_lay_out(csrd_dynamics *dynamics, csrd_error *error);

/* How far a bead may stray from where it was listed, beyond the flow of a shear. */
static inline double csrd_leeway(const csrd_dynamics *dynamics)
{
    const double sheared = fabs(dynamics->strain) * dynamics->grid.range;
    return fmax(0, 0.499 * (dynamics->skin - sheared));
}

/* Runs `task` for each run. Few beads are not worth waking threads for. */
void csrd_each_run(const csrd_dynamics *dynamics, csrd_task *task, void *context);

/* Collective. Fails if a run's memory has run out on any rank, and forgets that. */
csrd_status csrd_check_runs(csrd_dynamics *dynamics, csrd_error *error);

#endif
