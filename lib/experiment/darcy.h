/* Driving a porous medium along one axis, in rounds that adapt the force and the length of the run.
 *
 * A round drives the fluid forward and then backward. The difference of the two flows has no part
 * that is even in the force, so it departs from Darcy's law only at third order. */
#ifndef CSRD_LIB_DARCY_H
#define CSRD_LIB_DARCY_H

#include "experiment/medium.h"

#include <csrd/force.h>
#include <csrd/measurement.h>
#include <csrd/permeability.h>

/* What a cell held in the forward half of a round. */
typedef struct csrd_darcy_cell {
    double density, velocity[3];
} csrd_darcy_cell;

typedef struct csrd_darcy {
    csrd_medium medium;
    csrd_permeability_options options;
    const csrd_progress *progress;

    csrd_force *force;
    csrd_measurement *mean, *field;
    csrd_darcy_cell *forward;

    int axes, axes_done;                       /* that have a passage */
    int64_t first_step, likely_end, last_step; /* of the present axis */
    double reported;                           /* the fraction done */
} csrd_darcy;

/* Collective. Attaches the force and the measurements. Call csrd_darcy_end even if it fails. */
csrd_status csrd_darcy_begin(csrd_darcy *darcy, csrd_error *error);

/* Collective. Fills in the tensor's column for `axis` and what else `found` has for it, and adds to
 * its steps and doubts. */
csrd_status csrd_darcy_drive(csrd_darcy *darcy, int axis, csrd_permeability *found,
                             csrd_error *error);

void csrd_darcy_end(csrd_darcy *darcy);

#endif
