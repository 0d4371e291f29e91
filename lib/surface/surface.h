/* One surface and one thing in flight: where they are, when they meet, and how they bounce.
 *
 * Masses are in units of a solvent particle's, here and throughout this folder. */
#ifndef CSRD_LIB_SURFACE_H
#define CSRD_LIB_SURFACE_H

#include <csrd/obstacle.h>

#include "surface/distance.h"

/* Whatever bounces: a solvent particle, a solute, or the centre of a body. */
typedef struct csrd_flier {
    csrd_path path;
    double mass, radius;
    double yields[3]; /* 1 along the axes in which an impulse moves it, and else 0 */

    /* For noticing that it is trapped; see csrd_flier_is_stuck and csrd_flier_is_racing. */
    int64_t bounces, checked_bounces;
    double checked_time, first_speed_squared;
} csrd_flier;

typedef enum csrd_form {
    CSRD_FORM_WALL,
    CSRD_FORM_OBSTACLE,
    CSRD_FORM_SOLID,  /* a sphere, a disc or a cylinder */
    CSRD_FORM_CAVITY, /* the inside of one */
    CSRD_FORM_SITES   /* it takes part in collisions alone */
} csrd_form;

typedef struct csrd_surface {
    csrd_flier centre; /* of a wall: any point of it. Its mass is infinite unless it recoils. */
    const csrd_distance_grid *grid; /* of an obstacle */
    csrd_form form;
    bool recoils; /* impulses change its motion */
    bool is_free; /* a sphere that bounces off the other surfaces */
    bool slip;
    bool converts;   /* of a body: it has a csrd_conversion */
    int axis;        /* of a wall's normal */
    double facing;   /* a wall's normal along that axis, ±1 */
    double round[3]; /* 1 along the axes in which a body is round, and else 0 */

    double spin[3], spin_acceleration[3]; /* at the time of the centre's path */
    double turned[3];                     /* the integral of the spin over the flight until then */
    double per_inertia[3];                /* 0 about an axis that is locked */
    double per_product[3]; /* of sites: the inverse inertia's elements yz, zx and xy */
    double squirm[2], heading[3];
    double kT; /* over the solvent's mass; 0 if it insulates */

    double skin;        /* a distance just beyond rounding errors */
    int32_t held_by[3]; /* the surface that leaves it no room along an axis, or CSRD_NO_SURFACE */
} csrd_surface;

/* Face `side` of `axis` is surface number 2·axis + side. Then come the obstacles, the bodies, and
 * the bodies of sites. */
enum {
    CSRD_NO_SURFACE = -1,
    CSRD_FIRST_OBSTACLE = 6,
    CSRD_FIRST_BODY = CSRD_FIRST_OBSTACLE + CSRD_MOST_OBSTACLES
};

static inline bool csrd_surface_is_fixed(const csrd_surface *surface)
{
    return surface->form == CSRD_FORM_WALL || surface->form == CSRD_FORM_OBSTACLE;
}

/* What a surface takes in a bounce or in a cut cell. */
typedef struct csrd_impulse {
    double momentum[3], angular_momentum[3], heat;
} csrd_impulse;

static inline void csrd_impulse_add(csrd_impulse *sum, const csrd_impulse *term)
{
    for (int axis = 0; axis < 3; axis++) {
        sum->momentum[axis] += term->momentum[axis];
        sum->angular_momentum[axis] += term->angular_momentum[axis];
    }
    sum->heat += term->heat;
}

/* The way to a point from a body's centre, or from the image of it that is `shift` away. A point in
 * a cavity is always in the nearest image. */
CSRD_INLINE void csrd_surface_offset(const csrd_surface *surface, const csrd_lattice *lattice,
                                     const double centre[3], const double shift[3],
                                     const double point[3], double offset[3])
{
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++) {
        const double direct = point[axis] - centre[axis];
        offset[axis] = surface->round[axis] * (surface->form == CSRD_FORM_CAVITY
                                                   ? csrd_lattice_nearest(lattice, axis, direct)
                                                   : direct - shift[axis]);
    }
}

/* The distance from a body's surface, positive in the solvent. */
static inline double csrd_surface_height(const csrd_surface *surface, const double offset[3])
{
    const double outside = csrd_length(offset) - surface->centre.radius;
    return surface->form == CSRD_FORM_CAVITY ? -outside : outside;
}

/* The unit vector along an offset, or a fixed one at the very centre. */
static inline void csrd_surface_direction(const csrd_surface *surface, const double offset[3],
                                          double direction[3])
{
    const double length = csrd_length(offset), per_length = length > surface->skin ? 1 / length : 0;
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++)
        direction[axis] = offset[axis] * per_length;
    if (per_length == 0)
        direction[surface->round[0] > 0 ? 0 : 1] = 1;
}

/* Adds to the centre's `velocity` what spinning and squirming give the surface in a direction. */
static inline void csrd_surface_add_sliding(const csrd_surface *surface, const double spin[3],
                                            const double direction[3], double velocity[3])
{
    const double cosine = csrd_dot(surface->heading, direction);
    const double squirm = surface->squirm[0] + surface->squirm[1] * cosine;
    double turning[3];
    csrd_cross(spin, direction, turning);
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++)
        velocity[axis] += surface->centre.radius * turning[axis] +
                          squirm * (cosine * direction[axis] - surface->heading[axis]);
}

/* Turns a unit vector about `rotation`, by the length of that. */
static inline void csrd_rotate_heading(double heading[3], const double rotation[3])
{
    const double angle = csrd_length(rotation);
    if (angle == 0)
        return;
    csrd_cell_collision turning = {.quaternion[3] = M_SQRT2 * cos(angle / 2)};
    const double along = M_SQRT2 * sin(angle / 2) / angle;
    for (int axis = 0; axis < 3; axis++)
        turning.quaternion[axis] = along * rotation[axis];
    csrd_rotate_and_scale(turning.quaternion, &turning.centre, heading);
    const double length = csrd_length(heading);
    for (int axis = 0; axis < 3; axis++)
        heading[axis] /= length;
}

/* When a point that flies straight from `offset` goes into the ball of `radius`, or out of it if
 * `is_cavity`. */
static inline double csrd_time_to_cross(const double offset[3], const double velocity[3],
                                        double radius, bool is_cavity)
{
    const double a = csrd_dot(velocity, velocity), b = csrd_dot(offset, velocity);
    const double c = csrd_dot(offset, offset) - radius * radius, discriminant = b * b - a * c;
    if (is_cavity ? a == 0 : (b >= 0) | (discriminant <= 0))
        return INFINITY;
    const double root = discriminant > 0 ? sqrt(discriminant) : 0;
    const double time = !is_cavity ? c / (root - b) : b > 0 ? -c / (root + b) : (root - b) / a;
    return time > 0 ? time : 0;
}

/* parabola.c. The same for a point on a parabola. Any time past `limit` may come back infinite. */
double csrd_time_to_cross_falling(const csrd_path *relative, double radius, bool is_cavity,
                                  double limit);

static inline double csrd_time_to_wall(const csrd_surface *wall, const csrd_flier *flier)
{
    const csrd_path *path = &flier->path;
    const int axis = wall->axis;
    const double gap = wall->facing * (path->position[axis] - wall->centre.path.position[axis]);
    return path->time + csrd_time_to_fall(gap - flier->radius, wall->facing * path->velocity[axis],
                                          wall->facing * path->acceleration[axis]);
}

/* When a flier next hits a body. Any time past `limit` may come back infinite. */
CSRD_INLINE double csrd_time_to_body(const csrd_surface *body, const csrd_lattice *lattice,
                                     const double shift[3], const csrd_flier *flier, double limit)
{
    const csrd_path *own = &flier->path, *other = &body->centre.path;
    const double start = own->time > other->time ? own->time : other->time;
    double point[3], velocity[3], centre[3], drift[3];
    csrd_path_at(own, start, point, velocity);
    csrd_path_at(other, start, centre, drift);
    csrd_path relative;
    csrd_surface_offset(body, lattice, centre, shift, point, relative.position);
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++)
        relative.velocity[axis] = body->round[axis] * (velocity[axis] - drift[axis]);
    const bool is_cavity = body->form == CSRD_FORM_CAVITY;
    const double radius = body->centre.radius + (is_cavity ? -flier->radius : flier->radius);
    if (!own->accelerates && !other->accelerates)
        return start + csrd_time_to_cross(relative.position, relative.velocity, radius, is_cavity);
    for (int axis = 0; axis < 3; axis++)
        relative.acceleration[axis] =
            body->round[axis] * (own->acceleration[axis] - other->acceleration[axis]);
    relative.time = start;
    relative.accelerates = true;
    return csrd_time_to_cross_falling(&relative, radius, is_cavity, limit);
}

/* What a bounce does to the velocity relative to the surface. */
typedef struct csrd_rebound {
    bool slips;          /* only the normal part changes */
    bool sticks;         /* it becomes zero */
    csrd_random *random; /* for drawing it at the surface's temperature; NULL to negate it */
    double duration;     /* of the whole flight */
} csrd_rebound;

/* bounce.c. Moves a flier on to `time`, when it touches the surface, and bounces it. Returns what
 * the surface is to take: the bounce has allowed for its recoil, but has not applied that.
 *
 * `shift` picks a body's image. For an obstacle it is the normal that was found with the time: at a
 * crease, the position would not say which side was hit. */
csrd_impulse csrd_bounce(const csrd_surface *surface, const csrd_lattice *lattice,
                         const double shift[3], const csrd_rebound *rule, double time,
                         csrd_flier *flier);

/* bounce.c. Whether a flier's bounces come so fast that its flight would never end. Ask after each.
 */
bool csrd_flier_is_stuck(csrd_flier *flier, double duration);

/* bounce.c. Whether many bounces have given a flier a speed that heat hardly would. Then it is
 * being *pumped*, if a surface on either side of it keeps some motion up whatever hits it. */
bool csrd_flier_is_racing(const csrd_flier *flier, const csrd_surface *body, double thermal_speed);

/* bounce.c. Whether a body does that, against a flier of this mass. */
bool csrd_body_is_forced(const csrd_surface *body, double mass);

#endif
