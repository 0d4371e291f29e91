/* Any error in a body's energy would bias equilibrium, so Euler's equations are solved to rounding:
 * in closed form for a symmetric top, and else by their Taylor series.
 *
 * A spin that is locked about one axis of the box makes them Veselova's equations, in which a
 * torque about that axis holds it. Those too keep all orientations equally likely. */
#include "surface/solid/turning.h"

#include <string.h>

/* In radians. With that, the series needs at most this many terms. */
#define LONGEST_TURN 0.125
#define TERMS 20

#define NOT_LOCKED (-1)

/* An orientation, and two vectors about the principal axes. In any other frame, the rounding of a
 * needle's large moments would swamp its small one. */
typedef struct top {
    double quaternion[4], spin[3];
    double locked[3]; /* the axis of the lock */
} top;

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

/* Completes term k + 1 for a lock. It finds term k of the lock's `torques`, which are times the
 * duration, so that the spin about its axis gains nothing in that order. */
static void add_lock(const csrd_principal *frame, double time, int k, top *term, double *torques)
{
    top *next = &term[k + 1];
    double per_moment[3], gained = 0;
    for (int i = 0; i <= k; i++) {
        double turning[3];
        csrd_cross(term[i].locked, term[k - i].spin, turning);
        for (int axis = 0; axis < 3; axis++) {
            next->locked[axis] += time / (k + 1) * turning[axis];
            next->spin[axis] +=
                i < k ? torques[i] / (k + 1) * term[k - i].locked[axis] / frame->moments[axis] : 0;
        }
    }
    for (int i = 0; i <= k + 1; i++)
        gained += csrd_dot(term[i].locked, term[k + 1 - i].spin);
    for (int axis = 0; axis < 3; axis++)
        per_moment[axis] = term->locked[axis] / frame->moments[axis];
    torques[k] = -gained * (k + 1) / csrd_dot(per_moment, term->locked);
    for (int axis = 0; axis < 3; axis++)
        next->spin[axis] += torques[k] / (k + 1) * per_moment[axis];
}

/* Its terms fall by the factor `angle` at least. */
static void turn_briefly(const csrd_turning *turning, double time, double angle, top *t)
{
    const csrd_principal *frame = turning->top;
    top term[TERMS];
    double own[TERMS][3], torques[TERMS], size = 1;
    int k = 0;
    for (term[0] = *t; k + 1 < TERMS && size > 1e-18; k++, size *= angle) {
        term[k + 1] = (top){0};
        csrd_apply_transposed(frame->axes, term[k].spin, own[k]);
        for (int i = 0; i <= k; i++)
            add_rate(frame->coupling, &term[i], term[k - i].spin, own[k - i], time / (k + 1),
                     &term[k + 1]);
        if (turning->locked != NOT_LOCKED)
            add_lock(frame, time, k, term, torques);
    }
    for (; k > 0; k--) { /* the smallest first, or they would always be rounded away */
        for (int i = 0; i < 4; i++)
            term[k - 1].quaternion[i] += term[k].quaternion[i];
        for (int axis = 0; axis < 3; axis++) {
            term[k - 1].spin[axis] += term[k].spin[axis];
            term[k - 1].locked[axis] += term[k].locked[axis];
        }
    }
    *t = term[0];
}

static double least_of(const double values[3])
{
    return fmin(fmin(values[0], values[1]), values[2]);
}

static double greatest_of(const double values[3])
{
    return fmax(fmax(values[0], values[1]), values[2]);
}

/* The spin changes no faster than this times its square. */
static double wobble_of(const csrd_turning *turning)
{
    const double *moments = turning->top->moments;
    return turning->locked == NOT_LOCKED ? 1 : sqrt(greatest_of(moments) / least_of(moments));
}

static void into_principal(const csrd_principal *frame, const csrd_pose *pose,
                           const double vector[3], double components[3])
{
    double own[3];
    csrd_rotate_back(&pose->rotation, vector, own);
    csrd_apply(frame->axes, own, components);
}

static void solve_series(const csrd_turning *turning, double duration, csrd_pose *pose)
{
    const int locked = turning->locked;
    const double wobble = wobble_of(turning);
    top t;
    double own[3];
    memcpy(t.quaternion, pose->orientation, sizeof t.quaternion);
    into_principal(turning->top, pose, pose->spin, t.spin);
    into_principal(turning->top, pose, (double[3]){locked == 0, locked == 1, locked == 2},
                   t.locked);
    for (double left = duration; left > 0;) {
        const double speed = wobble * csrd_length(t.spin),
                     rest = speed * left > LONGEST_TURN ? left - LONGEST_TURN / speed : 0;
        turn_briefly(turning, left - rest, speed * (left - rest), &t); /* so no time is lost */
        left = rest;
    }
    csrd_normalise_quaternion(t.quaternion);
    memcpy(pose->orientation, t.quaternion, sizeof t.quaternion);
    pose->rotation = csrd_rotation_matrix(t.quaternion);
    csrd_apply_transposed(turning->top->axes, t.spin, own);
    csrd_rotate(&pose->rotation, own, pose->spin);
}

static void precess(const csrd_turning *turning, double since, csrd_pose *pose)
{
    double turn[4], *q = pose->orientation, twisting[3];
    csrd_quaternion_of(turning->precession, since, turn);
    csrd_compose(turn, turning->start.orientation, q);
    csrd_quaternion_of(turning->twist, since, turn);
    csrd_compose(q, turn, q);
    const double per_length = 1.5 - (q[0] * q[0] + csrd_dot(&q[1], &q[1])) / 2;
#pragma GCC unroll 4
    for (int i = 0; i < 4; i++)
        q[i] *= per_length;
    pose->rotation = csrd_rotation_matrix(q);
    csrd_rotate(&pose->rotation, turning->twist, twisting);
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++)
        pose->spin[axis] = turning->precession[axis] + twisting[axis];
}

void csrd_turning_advance(const csrd_turning *turning, double time, csrd_pose *pose)
{
    if (time == pose->time || turning->top_spin == 0) {
        pose->time = time;
        return;
    }
    if (turning->top)
        solve_series(turning, time - pose->time, pose);
    else
        precess(turning, time - turning->start.time, pose);
    if (turning->locked != NOT_LOCKED)
        pose->spin[turning->locked] = turning->start.spin[turning->locked];
    pose->time = time;
}

/* Beginning ------------------------------------------------------------------------------------ */

/* For a shape that is at rest in the frame that precesses. */
static void bound_steady(csrd_turning *turning, const csrd_solid_shape *shape)
{
    double own[3], greatest = 0;
    csrd_rotate_back(&turning->start.rotation, turning->precession, own);
    for (int k = 0; k < csrd_extent_corners(shape); k++) {
        double corner[3], velocity[3];
        csrd_extent_corner(shape, k, corner);
        csrd_cross(own, corner, velocity);
        greatest =
            csrd_dot(velocity, velocity) > greatest ? csrd_dot(velocity, velocity) : greatest;
    }
    turning->top_spin = csrd_length(own);
    turning->top_spin_change = 0;
    turning->top_speed = sqrt(greatest);
}

/* By its energy; or if a lock does work, by the angular momentum across that. */
static void bound_wobbling(csrd_turning *turning, const csrd_solid_shape *shape,
                           const csrd_principal *principal)
{
    const double *moments = principal->moments, least = least_of(moments);
    const double held = turning->locked == NOT_LOCKED ? 0 : turning->start.spin[turning->locked];
    double spin[3], momentum[3];
    into_principal(principal, &turning->start, turning->start.spin, spin);
    for (int axis = 0; axis < 3; axis++)
        momentum[axis] = moments[axis] * spin[axis];
    const double vigour = sqrt(csrd_dot(spin, momentum));
    turning->top_spin =
        !turning->top ? csrd_length(spin)
        : held == 0   ? vigour / sqrt(least)
                    : (csrd_length(momentum) + (greatest_of(moments) + least) * fabs(held)) / least;
    turning->top_spin_change =
        (turning->top ? wobble_of(turning) : 1) * turning->top_spin * turning->top_spin;
    turning->top_speed = fmin(csrd_length(shape->extent) * turning->top_spin,
                              held == 0 ? principal->agility * vigour : INFINITY);
}

/* Returns whether the twist leaves the shape as it is. */
static bool split_spin(csrd_turning *turning, const csrd_solid_shape *shape,
                       const csrd_principal *principal)
{
    const int symmetry = principal->symmetry;
    const double *own = principal->axes[symmetry];
    double along[3];
    csrd_rotate(&turning->start.rotation, own, along);
    const double twist =
        (1 - principal->moments[symmetry] / principal->moments[(symmetry + 1) % 3]) *
        csrd_dot(turning->start.spin, along);
    for (int axis = 0; axis < 3; axis++) {
        turning->twist[axis] = twist * own[axis];
        turning->precession[axis] -= twist * along[axis];
    }
    return twist == 0 || (csrd_extent_corners(shape) == 1 && fabs(own[1]) + fabs(own[2]) < 1e-14);
}

void csrd_turning_begin(csrd_turning *turning, const csrd_solid_shape *shape,
                        const csrd_principal *principal, const bool locks[3])
{
    const int count = locks[0] + locks[1] + locks[2];
    turning->locked = count == 1 ? locks[1] + 2 * locks[2] : NOT_LOCKED;
    const bool needs_series = count == 1 || (count == 0 && principal->symmetry < 0);
    turning->top = needs_series ? principal : NULL;
    for (int axis = 0; axis < 3; axis++) {
        turning->precession[axis] = turning->start.spin[axis];
        turning->twist[axis] = 0;
    }
    if (count > 1 || (!needs_series && split_spin(turning, shape, principal)))
        bound_steady(turning, shape);
    else
        bound_wobbling(turning, shape, principal);
}

double csrd_swing_between(const csrd_solid_shape *shape, const csrd_matrix *first,
                          const csrd_matrix *second)
{
    double greatest = 0;
    for (int k = 0; k < csrd_extent_corners(shape); k++) {
        double corner[3], way[3];
        csrd_extent_corner(shape, k, corner);
        for (int axis = 0; axis < 3; axis++)
            way[axis] = csrd_dot(first->row[axis], corner) - csrd_dot(second->row[axis], corner);
        greatest = csrd_dot(way, way) > greatest ? csrd_dot(way, way) : greatest;
    }
    return sqrt(greatest);
}
