/* Spheres, discs and cylinders, solid or hollow. A cylinder is a sphere that does not vary along
 * one axis, so one set of formulas serves. */
#ifndef CSRD_LIB_ROUND_H
#define CSRD_LIB_ROUND_H

#include "surface/solid/surface.h"

extern const csrd_shape_kind csrd_sphere_shape, csrd_cylinder_shape;

/* As csrd_find_nearest. At the very centre the normal is a fixed one. */
CSRD_INLINE double csrd_round_nearest(const csrd_surface *body, const double offset[3],
                                      double normal[3], double lever[3])
{
    const double length = csrd_length(offset), per_length = length > body->skin ? 1 / length : 0;
    const double outward = body->shape.hollow ? -1 : 1;
    const int fixed_axis = per_length > 0 ? -1 : body->shape.varies[0] > 0 ? 0 : 1;
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++) {
        const double direction = axis == fixed_axis ? 1 : offset[axis] * per_length;
        normal[axis] = outward * direction;
        lever[axis] = body->shape.radius * direction;
    }
    return outward * (length - body->shape.radius);
}

/* When a point that flies straight from `offset` goes into the ball of `radius`, or out of it if
 * `is_hollow`. */
static inline double csrd_time_to_cross(const double offset[3], const double velocity[3],
                                        double radius, bool is_hollow)
{
    const double a = csrd_dot(velocity, velocity), b = csrd_dot(offset, velocity);
    const double c = csrd_dot(offset, offset) - radius * radius, discriminant = b * b - a * c;
    if (is_hollow ? a == 0 : (b >= 0) | (discriminant <= 0))
        return INFINITY;
    const double root = discriminant > 0 ? sqrt(discriminant) : 0;
    const double time = !is_hollow ? c / (root - b) : b > 0 ? -c / (root + b) : (root - b) / a;
    return time > 0 ? time : 0;
}

/* The same for a point on a parabola. Any time past `limit` may come back infinite. */
double csrd_time_to_cross_falling(const csrd_path *relative, double radius, bool is_hollow,
                                  double limit);

/* Either of those two, from the path's time on. */
CSRD_INLINE double csrd_time_to_ball(const csrd_path *relative, double radius, bool is_hollow,
                                     double limit)
{
    if (relative->accelerates)
        return csrd_time_to_cross_falling(relative, radius, is_hollow, limit);
    return relative->time +
           csrd_time_to_cross(relative->position, relative->velocity, radius, is_hollow);
}

/* A path relative to an image of a body, from the later of their times on. Its acceleration is only
 * set if it has one. */
CSRD_INLINE void csrd_path_near_round(const csrd_surface *body, const csrd_lattice *lattice,
                                      const csrd_image *image, const csrd_path *own,
                                      csrd_path *relative)
{
    const csrd_solid_shape *shape = &body->shape;
    const csrd_path *other = &body->centre.path;
    const double start = own->time > other->time ? own->time : other->time;
    double point[3], velocity[3], centre[3], drift[3];
    csrd_path_at(own, start, point, velocity);
    csrd_path_at(other, start, centre, drift);
    csrd_shape_offset(shape, lattice, centre, image, start, point, relative->position);
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++)
        relative->velocity[axis] =
            shape->varies[axis] * (velocity[axis] - drift[axis] - image->velocity[axis]);
    relative->time = start;
    relative->accelerates = own->accelerates || other->accelerates;
    for (int axis = 0; relative->accelerates && axis < 3; axis++)
        relative->acceleration[axis] =
            shape->varies[axis] * (own->acceleration[axis] - other->acceleration[axis]);
}

CSRD_INLINE double csrd_time_to_round(const csrd_surface *body, const csrd_lattice *lattice,
                                      const csrd_image *image, const csrd_projectile *projectile,
                                      double limit)
{
    const csrd_solid_shape *shape = &body->shape;
    csrd_path relative;
    csrd_path_near_round(body, lattice, image, &projectile->path, &relative);
    return csrd_time_to_ball(&relative,
                             shape->radius + (shape->hollow ? -1 : 1) * projectile->radius,
                             shape->hollow, limit);
}

#endif
