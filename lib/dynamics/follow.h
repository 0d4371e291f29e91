/* Keeping beads and interactions in step with the host's changes to solids and shear. None of these
 * communicates, and all do nothing in a fluid without dynamics. */
#ifndef CSRD_LIB_FOLLOW_H
#define CSRD_LIB_FOLLOW_H

#include "surface/solid/solid.h"

#include <csrd/interaction.h>

/* So many beads, bodies or obstacles are about to go, and the later ones to move down. */
void csrd_dynamics_forget(csrd_fluid *fluid, csrd_things things, int64_t first, int64_t count);

/* These bodies have been overwritten, and were `before`. One that has a new frame keeps its anchors
 * where they were. */
void csrd_dynamics_keep_anchors(const csrd_fluid *fluid, int64_t first, int64_t count,
                                const csrd_solid *before);

/* The fluid's shear has begun, or changed by this `rate`. */
void csrd_dynamics_add_shear(csrd_fluid *fluid, double rate);

/* It is about to end. Beads in its images get the velocities that they have in the box. */
void csrd_dynamics_end_shear(csrd_fluid *fluid);

#endif
