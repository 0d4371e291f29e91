/* A rigid body's flight. Any error in its energy would bias equilibrium, so Euler's equations are
 * solved to rounding, by their Taylor series. */
#include "surface/solid/state.h"

#include <string.h>

/* In radians. With that, the series needs at most this many terms. */
#define LONGEST_TURN 0.125
#define TERMS 20

/* An orientation, and the spin about the principal axes. In any other frame, the rounding of a
 * needle's large moments would swamp its small one. */
typedef struct top {
    double quaternion[4], spin[3];
} top;

static void from_principal(const csrd_principal *frame, const double vector[3], double own[3])
{
    for (int axis = 0; axis < 3; axis++)
        own[axis] = frame->axes[0][axis] * vector[0] + frame->axes[1][axis] * vector[1] +
                    frame->axes[2][axis] * vector[2];
}

/* Adds to `rate` the part of a top's rate of change that is linear in `state` and in a second spin,
 * which is `own` in the body's frame. */
static void add_rate(const double coupling[3], const top *state, const double spin[3],
                     const double own[3], double factor, top *rate)
{
    const double *q = state->quaternion;
    double turning[3];
    csrd_cross(&q[1], own, turning);
    rate->quaternion[0] -= factor * csrd_dot(&q[1], own) / 2;
    for (int axis = 0; axis < 3; axis++) {
        rate->quaternion[1 + axis] += factor * (q[0] * own[axis] + turning[axis]) / 2;
        rate->spin[axis] +=
            factor * coupling[axis] * state->spin[(axis + 1) % 3] * spin[(axis + 2) % 3];
    }
}

static void turn_briefly(const csrd_principal *frame, double time, top *t)
{
    top term[TERMS] = {*t};
    double own[TERMS][3];
    const double angle = csrd_length(t->spin) * time;
    double size = 1;
    int k = 0;
    for (; k + 1 < TERMS && size > 1e-18; k++, size *= angle) {
        from_principal(frame, term[k].spin, own[k]);
        for (int i = 0; i <= k; i++)
            add_rate(frame->coupling, &term[i], term[k - i].spin, own[k - i], time / (k + 1),
                     &term[k + 1]);
    }
    for (; k > 0; k--) { /* the smallest first, or they would always be rounded away */
        for (int i = 0; i < 4; i++)
            term[k - 1].quaternion[i] += term[k].quaternion[i];
        for (int axis = 0; axis < 3; axis++)
            term[k - 1].spin[axis] += term[k].spin[axis];
    }
    *t = term[0];
}

static void turn_freely(const csrd_principal *frame, double duration, top *t)
{
    for (double left = duration; left > 0;) {
        const double speed = csrd_length(t->spin),
                     rest = speed * left > LONGEST_TURN ? left - LONGEST_TURN / speed : 0;
        turn_briefly(frame, left - rest, t); /* so that rounding loses no time */
        left = rest;
    }
    csrd_normalise_quaternion(t->quaternion);
}

static void turn_body(const csrd_principal *frame, double duration, csrd_state *body)
{
    top t;
    double own[3];
    memcpy(t.quaternion, body->orientation, sizeof t.quaternion);
    csrd_into_own_frame(t.quaternion, body->spin, own);
    csrd_apply(frame->axes, own, t.spin);
    turn_freely(frame, duration, &t);
    memcpy(body->orientation, t.quaternion, sizeof t.quaternion);
    from_principal(frame, t.spin, own);
    csrd_into_box_frame(t.quaternion, own, body->spin);
}

static void kick(const csrd_principal *principal, double time, csrd_state *body)
{
    double torque[3], own_rate[3], rate[3];
    csrd_into_own_frame(body->orientation, body->torque, torque);
    csrd_apply(principal->per_inertia, torque, own_rate);
    csrd_into_box_frame(body->orientation, own_rate, rate);
    for (int axis = 0; axis < 3; axis++) {
        body->velocity[axis] += body->force[axis] / body->mass * time;
        body->spin[axis] += rate[axis] * time;
    }
}

void csrd_coast(const csrd_principal *principal, double duration, csrd_state *body)
{
    kick(principal, duration / 2, body);
    for (int axis = 0; axis < 3; axis++)
        body->position[axis] += body->velocity[axis] * duration;
    turn_body(principal, duration, body);
    kick(principal, duration / 2, body);
}
