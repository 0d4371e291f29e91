/* Shapes that are made of primitives: capsules, spheroids, clusters and bodies of sites. An
 * `offset` is from the centre, in the box's frame. */
#ifndef CSRD_LIB_COMPOUND_H
#define CSRD_LIB_COMPOUND_H

#include "surface/shape/ball_tree.h"
#include "surface/shape/oval.h"
#include "surface/shape/primitive.h"

/* The primitive over which a point is lowest, with that `height` and the `normal`. It may return
 * NULL and leave them alone if the point is no lower than `height` was. */
const csrd_primitive *csrd_compound_nearest(const csrd_solid_shape *shape,
                                            const csrd_matrix *rotation, const double offset[3],
                                            double *height, double normal[3]);

/* A point's height as the flight begins. Its normal is in the body's own frame, and only a convex
 * shape's plane has one. */
CSRD_INLINE csrd_height_bounds csrd_compound_bounds(const csrd_surface *body,
                                                    const double offset[3])
{
    double own[3], height = INFINITY;
    csrd_rotate_back(&body->turning.start.rotation, offset, own);
    if (!body->shape.tree)
        return csrd_bound_height(&body->shape.primitive, own);
    (void)csrd_nearest_ball(body->shape.tree, own, &height);
    return (csrd_height_bounds){height, .least = height, .most = height};
}

/* When a point next hits an image of a body, as a fixed shape's `time_of_impact` says. */
double csrd_time_to_compound(const csrd_surface *body, const csrd_image *image,
                             const csrd_path *path, double limit);

/* How much nearer to a body a point can come, on a `relative` path until the time `limit`. */
static inline double csrd_reach_until(const csrd_surface *body, const csrd_path *relative,
                                      double limit)
{
    const double span = limit - relative->time;
    const double speed = csrd_length(relative->velocity) + body->turning.top_speed +
                         csrd_sum_of_sizes(relative->acceleration) * span;
    return speed * span + body->skin;
}

/* The points at one height over a primitive, and the side from which a path comes to them. */
typedef struct csrd_level {
    const csrd_primitive *primitive;
    double height;
    bool from_below;
} csrd_level;

/* When a `relative` path does so. The `pose` is the body's at the time of that path. */
double csrd_time_to_offset(const csrd_surface *body, const csrd_level *level,
                           const csrd_path *relative, const csrd_pose *pose, double limit);

/* How long a point, whose `path` is relative to the centre, takes at least to hit a body whose
 * surface moves at up to `top_speed`. Any time past `limit` may come back infinite. */
double csrd_least_time_to_compound(const csrd_surface *body, const csrd_matrix *rotation,
                                   const csrd_path *path, double top_speed, double limit);

/* The `find_cuts` of those that are solid. */
void csrd_cut_compound(const csrd_surface *body, const struct csrd_survey *s);

#endif
