/* Refusing a solute that is inside a solid. */
#ifndef CSRD_LIB_SOLUTE_OUTSIDE_H
#define CSRD_LIB_SOLUTE_OUTSIDE_H

#include <csrd/solute.h>

#include "surface/surfaces.h"

/* How far beyond a surface a solute may be, in cells. A host that has changed the velocity a little
 * since its move is still understood. */
#define CSRD_DEEPEST_SOLUTE 0.1

typedef struct csrd_outside_check {
    csrd_surfaces *surfaces; /* NULL if the fluid has none */
    bool hits_bodies;        /* if so, the scene must have been set */
    double body_travel; /* how far a body may yet move before it is where the host took it to be */
    const char *remedy; /* what the message ends with */
} csrd_outside_check;

/* It uses the scratch of `thread`. */
csrd_status csrd_check_outside(const csrd_outside_check *check, int64_t index,
                               const double position[3], int thread, csrd_error *error);

/* Makes the check for solutes that the host has moved on by `duration`, which the bodies have yet
 * to fly. */
csrd_status csrd_prepare_outside_check(const csrd_fluid *fluid, const csrd_solutes *solutes,
                                       double duration, csrd_outside_check *check,
                                       csrd_error *error);

#endif
