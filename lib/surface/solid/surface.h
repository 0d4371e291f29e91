/* A solid as it is in one flight or one collision, and the things that hit it.
 *
 * Masses are in units of a solvent particle's, here and in all the code that uses this. */
#ifndef CSRD_LIB_SURFACE_H
#define CSRD_LIB_SURFACE_H

#include "surface/solid/solid.h"
#include "surface/solid/turning.h"

#include <stddef.h>
#include <string.h>

/* Whatever bounces: a solvent particle, a solute, or the centre of a body. */
typedef struct csrd_projectile {
    csrd_path path;
    double mass, radius;
    double yields[3]; /* 1 along the axes in which an impulse moves it, and else 0 */

    /* For noticing that it is being crushed; see flight/bounce.h. */
    int64_t bounces, checked_bounces;
    double checked_time, first_speed_squared;
} csrd_projectile;

typedef struct csrd_surface {
    csrd_projectile centre; /* its mass is infinite unless it recoils */
    csrd_solid_shape shape;
    double skin; /* a distance just beyond rounding errors */
    /* The height of its layer's edge, which no edge of a cluster's exceeds, or 0; and the rounding
     * error of such a height. See shape/edge.h. */
    double edge, edge_rounding;
    uint32_t edge_salt;
    bool recoils, is_free;
    bool squirms;       /* only then is the heading set */
    bool is_uniform;    /* it is round, and turns alike about every axis */
    bool locks_spin[3]; /* all that it cannot change */

    /* At the time of the centre's path, and in the box's frame. */
    double spin[3];
    double per_inertia[3][3]; /* 0 about an axis that is locked */
    double heading[3];        /* a round body's is as the flight began */

    /* A round body's spin changes steadily under its torque, and `turned` is its integral. */
    double spin_acceleration[3], turned[3];

    /* Under shear: the velocity of the image of the box that its state is in. Its path is that of
     * its image in the box itself. */
    double frame_velocity[3];
    double solvent_mass; /* in the host's units */

    const csrd_solid *solid;
    int32_t held_by[3]; /* the surface that leaves it no room along an axis, or CSRD_NO_SURFACE */

    /* Only a compound shape has this set. It feels its torque at the two ends of a flight. */
    csrd_turning turning;
} csrd_surface;

/* Describes a solid among the images of a `lattice`. `push` is a force on it besides its own. */
void csrd_surface_describe(csrd_surface *surface, const csrd_fluid *fluid,
                           const csrd_lattice *lattice, const csrd_solid *solid,
                           const double push[3]);

/* These two are for compound shapes. The first moves the turning on, and the second begins it anew
 * once the spin or its locks have changed. */
void csrd_surface_turn_to(csrd_surface *body, double time);
void csrd_surface_respin(csrd_surface *body);

/* From now on its spin about an axis is zero. */
void csrd_surface_stop_spin(csrd_surface *body, int axis);

/* At most how fast turning moves its surface, until the next impulse. */
static inline double csrd_swing_speed(const csrd_surface *surface)
{
    return surface->shape.kind->is_compound ? surface->turning.top_speed : 0;
}

/* Copies a surface, or all that it uses. */
static inline void csrd_surface_copy(csrd_surface *to, const csrd_surface *from)
{
    memcpy(to, from, offsetof(csrd_surface, turning));
    if (from->shape.kind->is_compound)
        to->turning = from->turning;
}

void csrd_surface_orientation(const csrd_surface *surface, double time, double orientation[4]);

static inline bool csrd_surface_is_fixed(const csrd_surface *surface)
{
    return surface->shape.kind->is_fixed;
}

/* The way to a point from an image of a `centre`. A point in a hollow body is always in the nearest
 * image. */
CSRD_INLINE void csrd_shape_offset(const csrd_solid_shape *shape, const csrd_lattice *lattice,
                                   const double centre[3], const csrd_image *image, double time,
                                   const double point[3], double offset[3])
{
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++) {
        const double direct = point[axis] - centre[axis];
        offset[axis] =
            shape->varies[axis] *
            (shape->hollow ? csrd_lattice_nearest(lattice, axis, direct)
                           : direct - (image->offset[axis] + image->velocity[axis] * time));
    }
}

/* Adds to a `velocity` what squirming gives a body's surface at the end of a `lever`. */
static inline void csrd_surface_add_squirm(const csrd_surface *body, const double lever[3],
                                           const double normal[3], double velocity[3])
{
    if (!body->squirms)
        return;
    const csrd_primitive *own = &body->shape.primitive;
    const double *modes = body->solid->boundary.squirm;
    const double squirm =
        modes[0] + modes[1] * csrd_dot(body->heading, lever) / (own->axial + own->half_length);
    const double cosine = csrd_dot(body->heading, normal);
    for (int axis = 0; axis < 3; axis++)
        velocity[axis] += squirm * (cosine * normal[axis] - body->heading[axis]);
}

/* Gives it an impulse, at the time of its centre's path. */
CSRD_INLINE void csrd_surface_recoil(csrd_surface *body, const csrd_impulse *impulse)
{
    csrd_projectile *centre = &body->centre;
    const double per_mass = 1 / centre->mass;
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++) {
        centre->path.velocity[axis] += centre->yields[axis] * per_mass * impulse->momentum[axis];
        body->spin[axis] += csrd_dot(body->per_inertia[axis], impulse->angular_momentum);
    }
    if (body->shape.kind->is_compound)
        csrd_surface_respin(body);
}

#endif
