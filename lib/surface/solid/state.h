/* Where a rigid body is, and how it moves. All is in the host's units. */
#ifndef CSRD_LIB_STATE_H
#define CSRD_LIB_STATE_H

#include <csrd/body.h>

#include "surface/solid/rotation.h"

/* A wall or an obstacle is driven, and at rest. */
typedef struct csrd_state {
    csrd_motion motion;
    bool lock_velocity[3], lock_spin[3];
    double position[3], velocity[3], spin[3], orientation[4];
    double force[3], torque[3];
    double mass, inertia[3][3]; /* in its own frame; zeros stand for a uniform body's */
} csrd_state;

/* What follows from the inertia of a body that recoils, in its own frame. */
typedef struct csrd_principal {
    double per_inertia[3][3]; /* the inverse */
    double axes[3][3];        /* a right-handed set */
    double moments[3];        /* about those */
    double coupling[3];       /* of Euler's equations: (I₂ − I₃) / I₁, and so on */
    int symmetry;             /* the axis across which the moments are equal, or −1 */
    /* With the kinetic energy E in its spin, no part of its surface moves faster than this times
     * the root of 2E. */
    double agility;
} csrd_principal;

#endif
