/* One body: its state, its geometry, and its limits. */
#ifndef CSRD_LIB_SOLID_H
#define CSRD_LIB_SOLID_H

#include <csrd/body.h>

#include "fluid/fluid.h"

typedef struct csrd_solid {
    csrd_body body;
    csrd_body_impulse impulse;

    /* The rest is worked out afresh by each call that needs it. */
    double round[3];             /* 1 along the axes in which it is round, and else 0 */
    double centre[3];            /* wrapped, at the start of the flight */
    double skin;                 /* a distance just beyond rounding errors */
    double velocity[3], spin[3]; /* at mid-flight, once the flight is planned */
    double half_kick[3];         /* from the external force; 0 along an axis that is blocked */
    double drift[3];             /* of the centre: `velocity`, but 0 along such an axis */
    bool jammed;
} csrd_solid;

static inline double csrd_dot(const double a[3], const double b[3])
{
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

static inline bool csrd_body_is_round(const csrd_body *body, int dim, int axis)
{
    return axis < dim && !(body->shape == CSRD_SHAPE_CYLINDER && axis == (int)body->axis);
}

static inline bool csrd_body_recoils(const csrd_body *body)
{
    return body->motion != CSRD_MOTION_DRIVEN;
}

/* The moment of inertia of a body that recoils. */
double csrd_body_inertia(const csrd_body *body, int dim);

/* Sets `round`, `centre` and `skin` from the body. */
void csrd_solid_place(csrd_solid *solid, const csrd_lattice *lattice);

/* How near a flight of `duration` must stay for the vector test to pass it on to the exact one. */
double csrd_solid_margin(const csrd_solid *solid, const csrd_lattice *lattice, double duration);

/* The way from the nearest image of the centre, `time` into the flight, to a point. */
static inline void csrd_solid_offset(const csrd_solid *solid, const csrd_lattice *lattice,
                                     double time, const double point[3], double offset[3])
{
    for (int axis = 0; axis < 3; axis++) {
        double centre = solid->centre[axis] + solid->drift[axis] * time;
        offset[axis] =
            solid->round[axis] * csrd_lattice_nearest(lattice, axis, point[axis] - centre);
    }
}

/* The distance from the surface, positive in the solvent. */
static inline double csrd_solid_height(const csrd_solid *solid, const double offset[3])
{
    double outside = sqrt(csrd_dot(offset, offset)) - solid->body.radius;
    return solid->body.hollow ? -outside : outside;
}

/* The unit vector along an offset, or a fixed one at the very centre. */
void csrd_solid_direction(const csrd_solid *solid, const double offset[3], double direction[3]);

/* The velocity of the surface in a direction from the centre. */
void csrd_solid_surface_velocity(const csrd_solid *solid, const double direction[3],
                                 double surface[3]);

/* When a point at `offset` from a centre next enters the ball of `radius`, or leaves it if
 * `hollow`. It is 0 if the point is already across and going on, and infinite for never. */
static inline double csrd_time_to_cross(const double offset[3], const double velocity[3],
                                        double radius, bool hollow)
{
    const double a = csrd_dot(velocity, velocity), b = csrd_dot(offset, velocity);
    const double c = csrd_dot(offset, offset) - radius * radius, discriminant = b * b - a * c;
    if (!hollow && (b >= 0 || discriminant <= 0))
        return INFINITY;
    if (a == 0)
        return INFINITY;
    double root = discriminant > 0 ? sqrt(discriminant) : 0;
    double time = !hollow ? c / (root - b) : b > 0 ? -c / (root + b) : (root - b) / a;
    return time > 0 ? time : 0;
}

/* Checks the limits that do not depend on walls, with `slack` times the room for what a run
 * changes. Then clears what the body does not use, and makes its heading a unit vector. */
csrd_status csrd_body_admit(const csrd_fluid *fluid, csrd_body *body, int64_t number, double slack,
                            csrd_error *error);

/* Checks the limits that a run, or a change of walls, can break. */
csrd_status csrd_body_check_state(const csrd_fluid *fluid, const csrd_body *body, int64_t number,
                                  csrd_error *error);

#endif
