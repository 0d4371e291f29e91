/* The geometry of one primitive, in its body's own frame. */
#ifndef CSRD_LIB_PRIMITIVE_H
#define CSRD_LIB_PRIMITIVE_H

#include "surface/solid/shape.h"

/* The way to a point from the centre of the nearer round end, or across from the cylinder's axis.
 */
CSRD_INLINE void csrd_from_core(const csrd_primitive *primitive, const double point[3],
                                double way[3])
{
    const double along = point[0] - primitive->centre[0], half = primitive->half_length;
    way[0] = along - (along > half ? half : along < -half ? -half : along);
    way[1] = point[1] - primitive->centre[1];
    way[2] = point[2] - primitive->centre[2];
}

/* Bounds on a point's height that need no search. They are exact but for a spheroid, and all pass
 * through zero on its surface. */
typedef struct csrd_height_bounds {
    /* Over a plane that touches the primitive, which lies wholly behind it. */
    double over_plane, normal[3];
    double least; /* it changes no faster than the point moves */
    double most;  /* from outside */
} csrd_height_bounds;

CSRD_INLINE csrd_height_bounds csrd_bound_height(const csrd_primitive *primitive,
                                                 const double point[3])
{
    const double radius = primitive->radius, squeeze = radius / primitive->axial;
    double way[3];
    csrd_from_core(primitive, point, way);
    const double across = way[1] * way[1] + way[2] * way[2], along = way[0] * squeeze;
    const double round =
        sqrt(along * along + across); /* the distance, were it squeezed to a ball */
    if (round == 0)
        return (csrd_height_bounds){-radius, {0, 1, 0}, -radius * fmin(1, 1 / squeeze), 0};
    const double tilted = along * squeeze, per_slope = 1 / sqrt(tilted * tilted + across);
    const double excess = round - radius;
    return (csrd_height_bounds){excess * round * per_slope,
                                {tilted * per_slope, way[1] * per_slope, way[2] * per_slope},
                                squeeze > 1 ? excess / squeeze : excess,
                                squeeze < 1 ? excess / squeeze : excess};
}

/* The signed distance of a point from its surface, and the unit normal at the nearest place. */
double csrd_primitive_height(const csrd_primitive *primitive, const double point[3],
                             double normal[3]);

/* How far it reaches from its centre along a unit `direction`. */
static inline double csrd_primitive_support(const csrd_primitive *primitive,
                                            const double direction[3])
{
    const double along = primitive->axial * direction[0], radius = primitive->radius;
    const double across = direction[1] * direction[1] + direction[2] * direction[2];
    return primitive->half_length * fabs(direction[0]) +
           sqrt(along * along + radius * radius * across);
}

/* Where the normal at a point of its surface crosses its axis, or its tip if that is beyond. */
void csrd_primitive_hub(const csrd_primitive *primitive, const double point[3], double hub[3]);

#endif
