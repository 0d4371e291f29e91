/* The kinds of shape, and the calls that serve them all. Spheres are most of the work in a
 * suspension, so for round shapes these are inline. */
#ifndef CSRD_LIB_SHAPES_H
#define CSRD_LIB_SHAPES_H

#include "surface/shape/compound.h"
#include "surface/shape/round.h"

extern const csrd_shape_kind csrd_plane_shape, csrd_grid_shape, csrd_capsule_shape,
    csrd_spheroid_shape, csrd_cluster_shape, csrd_sites_shape;

/* Makes it a shape's only one, and sets the sizes that follow. */
void csrd_shape_take_primitive(csrd_solid_shape *shape, csrd_primitive primitive);

/* The place on a surface that is nearest to a point. */
typedef struct csrd_nearest {
    double normal[3], lever[3];      /* the second is from the centre */
    const csrd_primitive *primitive; /* of a compound shape */
} csrd_nearest;

/* Returns the height of the point, which is at `offset` from the centre. */
CSRD_INLINE double csrd_find_nearest(const csrd_surface *surface, const csrd_lattice *lattice,
                                     const csrd_pose *pose, const double offset[3],
                                     csrd_nearest *nearest)
{
    const csrd_solid_shape *shape = &surface->shape;
    double height = INFINITY;
    nearest->primitive = NULL;
    if (shape->kind->is_round)
        return csrd_round_nearest(surface, offset, nearest->normal, nearest->lever);
    if (shape->kind->is_compound)
        nearest->primitive =
            csrd_compound_nearest(shape, &pose->rotation, offset, &height, nearest->normal);
    else
        height = shape->kind->height(shape, lattice, offset, nearest->normal);
    for (int axis = 0; axis < 3; axis++)
        nearest->lever[axis] = offset[axis] - height * nearest->normal[axis];
    return height;
}

/* The same for a point and an image of the surface as the flight begins. */
static inline double csrd_height_over(const csrd_surface *surface, const csrd_lattice *lattice,
                                      const csrd_image *image, const double point[3],
                                      double normal[3])
{
    double offset[3];
    csrd_nearest nearest;
    csrd_shape_offset(&surface->shape, lattice, surface->centre.path.position, image, 0, point,
                      offset);
    const double height =
        csrd_find_nearest(surface, lattice, &surface->turning.start, offset, &nearest);
    memcpy(normal, nearest.normal, sizeof nearest.normal);
    return height;
}

/* When a point next hits an image of a body, or a sphere that of a round one. Any time past `limit`
 * may come back infinite. */
CSRD_INLINE double csrd_time_to_body(const csrd_surface *body, const csrd_lattice *lattice,
                                     const csrd_image *image, const csrd_projectile *projectile,
                                     double limit)
{
    if (body->shape.kind->is_round)
        return csrd_time_to_round(body, lattice, image, projectile, limit);
    return csrd_time_to_compound(body, image, &projectile->path, limit);
}

#endif
