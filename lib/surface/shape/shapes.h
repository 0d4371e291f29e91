/* The kinds of shape, and the calls that serve them all. Spheres are most of the work in a
 * suspension, so for round shapes these are inline. */
#ifndef CSRD_LIB_SHAPES_H
#define CSRD_LIB_SHAPES_H

#include "surface/shape/round.h"

extern const csrd_shape_kind csrd_plane_shape, csrd_grid_shape, csrd_sites_shape;

/* The height of a point at `offset` from the centre, the `normal` there, and the `lever` from the
 * centre to the nearest point of the surface. */
CSRD_INLINE double csrd_find_nearest(const csrd_surface *surface, const csrd_lattice *lattice,
                                     double time, const double offset[3], double normal[3],
                                     double lever[3])
{
    if (surface->shape.kind->is_round)
        return csrd_round_nearest(surface, offset, normal, lever);
    const double height = surface->shape.kind->height(surface, lattice, time, offset, normal);
    for (int axis = 0; axis < 3; axis++)
        lever[axis] = offset[axis] - height * normal[axis];
    return height;
}

/* The same for a point and an image of the surface as the flight begins. */
static inline double csrd_height_over(const csrd_surface *surface, const csrd_lattice *lattice,
                                      const csrd_image *image, const double point[3],
                                      double normal[3])
{
    double offset[3], lever[3];
    csrd_shape_offset(&surface->shape, lattice, surface->centre.path.position, image, 0, point,
                      offset);
    return csrd_find_nearest(surface, lattice, 0, offset, normal, lever);
}

/* When a projectile next hits an image of a body. Any time past `limit` may come back infinite. */
CSRD_INLINE double csrd_time_to_body(const csrd_surface *body, const csrd_lattice *lattice,
                                     const csrd_image *image, const csrd_projectile *projectile,
                                     double limit)
{
    if (body->shape.kind->is_round)
        return csrd_time_to_round(body, lattice, image, projectile, limit);
    const double from = fmax(projectile->path.time, body->centre.path.time);
    return body->shape.kind->time_of_impact(body, lattice, projectile, from, limit,
                                            &(csrd_approach){.image = *image});
}

#endif
