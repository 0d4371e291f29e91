#include "body/solid.h"

#include <float.h>

double csrd_body_inertia(const csrd_body *body, int dim)
{
    double uniform = (dim == 3 ? 0.4 : 0.5) * body->mass * body->radius * body->radius;
    return body->inertia > 0 ? body->inertia : uniform;
}

void csrd_solid_place(csrd_solid *solid, const csrd_lattice *lattice)
{
    double size = solid->body.radius;
    for (int axis = 0; axis < 3; axis++) {
        double position = solid->body.position[axis];
        solid->round[axis] = csrd_body_is_round(&solid->body, lattice->dim, axis);
        solid->centre[axis] =
            lattice->closed[axis] ? position : csrd_lattice_confine(lattice, axis, position);
        size += solid->round[axis] *
                (fabs(position) + fabs(lattice->origin[axis]) + lattice->length[axis]);
    }
    solid->skin = 16 * DBL_EPSILON * size;
}

/* The last term covers the exact test's own rounding, which grows with the distance. */
double csrd_solid_margin(const csrd_solid *solid, const csrd_lattice *lattice, double duration)
{
    double travel = sqrt(csrd_dot(solid->drift, solid->drift)) * duration;
    return 1e-3 * lattice->cell + 4 * solid->skin + 1e-6 * travel;
}

void csrd_solid_direction(const csrd_solid *solid, const double offset[3], double direction[3])
{
    const double length = sqrt(csrd_dot(offset, offset));
    const int fixed = solid->round[0] > 0 ? 0 : 1;
    for (int axis = 0; axis < 3; axis++)
        direction[axis] = length > solid->skin ? offset[axis] / length : axis == fixed;
}

void csrd_solid_surface_velocity(const csrd_solid *solid, const double direction[3],
                                 double surface[3])
{
    const csrd_body *body = &solid->body;
    const double cosine = csrd_dot(body->heading, direction);
    const double squirm = body->squirm[0] + body->squirm[1] * cosine;
    double turning[3];
    csrd_cross(solid->spin, direction, turning);
    for (int axis = 0; axis < 3; axis++)
        surface[axis] = solid->velocity[axis] + body->radius * turning[axis] +
                        squirm * (cosine * direction[axis] - body->heading[axis]);
}
