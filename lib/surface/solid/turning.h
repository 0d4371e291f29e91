/* How a rigid body turns from one impulse to the next. */
#ifndef CSRD_LIB_TURNING_H
#define CSRD_LIB_TURNING_H

#include "surface/solid/shape.h"
#include "surface/solid/state.h"

typedef struct csrd_pose {
    double time, orientation[4], spin[3];
    csrd_matrix rotation; /* of that orientation */
} csrd_pose;

typedef struct csrd_turning {
    csrd_pose start;

    /* A body that keeps its spin, or a symmetric top, turns about a fixed vector in the box and
     * about another in its own frame. Any other has `top` set, and may have one locked axis. */
    double precession[3], twist[3];
    const csrd_principal *top;
    int locked;

    /* Bounds for all times: on the angular velocity of a frame in which its shape is at rest, on
     * the rate at which that changes, and on the speed that turning gives its surface. */
    double top_spin, top_spin_change, top_speed;
} csrd_turning;

/* Works out all else from `start`. With two `locks` or more, the body keeps its spin. */
void csrd_turning_begin(csrd_turning *turning, const csrd_solid_shape *shape,
                        const csrd_principal *principal, const bool locks[3]);

/* Moves a pose of this turning on to a `time` that is no earlier. */
void csrd_turning_advance(const csrd_turning *turning, double time, csrd_pose *pose);

/* The pose at a time: either `start`, or `room` filled in. */
static inline const csrd_pose *csrd_pose_at(const csrd_turning *turning, double time,
                                            csrd_pose *room)
{
    if (time == turning->start.time)
        return &turning->start;
    *room = turning->start;
    csrd_turning_advance(turning, time, room);
    return room;
}

/* At most how far a shape's surface moves from one rotation to another. */
double csrd_swing_between(const csrd_solid_shape *shape, const csrd_matrix *first,
                          const csrd_matrix *second);

#endif
