#include "surface/shape/primitive.h"

#define MOST_ITERATIONS 64
#define TOLERANCE 1e-7 /* of the last correction, whose square is more than the error */

/* Of the minor semi-axis. It decides between the two nearest points of one on the major axis. */
#define LEAST_OFFSET 1e-60

/* The height of a `point` of the first quadrant over an ellipse whose major semi-axis comes first.
 *
 * The nearest point is point[k]·semi[k]² / (u + semi[k]² − semi[1]²), for the u that puts it on the
 * ellipse. The inverse of its size in semi-axes is concave in u and nearly linear, so Newton's
 * method converges on that u from below. */
static double height_over_ellipse(const double semi[2], const double point[2], double normal[2])
{
    const double minor = semi[1] * semi[1], focal = semi[0] * semi[0] - minor;
    const double offset = point[1] > LEAST_OFFSET * semi[1] ? point[1] : LEAST_OFFSET * semi[1];
    const double x = semi[0] * point[0], y = semi[1] * offset;
    const double least = x - focal > y ? x - focal : y;
    double u = least > minor ? least : minor;
    for (int k = 0; k < MOST_ITERATIONS; k++) {
        const double per[2] = {1 / (u + focal), 1 / u};
        const double squares[2] = {x * per[0] * x * per[0], y * per[1] * y * per[1]};
        const double sum = squares[0] + squares[1];
        const double change = sum * (sqrt(sum) - 1) / (squares[0] * per[0] + squares[1] * per[1]);
        u = u + change > least ? u + change : least;
        if (fabs(change) <= TOLERANCE * u)
            break;
    }
    const double slope[2] = {point[0] / (u + focal), offset / u};
    const double length = sqrt(slope[0] * slope[0] + slope[1] * slope[1]);
    normal[0] = slope[0] / length;
    normal[1] = slope[1] / length;
    return (u - minor) * length;
}

static double height_over_spheroid(const csrd_primitive *spheroid, const double way[3],
                                   double normal[3])
{
    const double across = sqrt(way[1] * way[1] + way[2] * way[2]);
    const int axial = spheroid->axial < spheroid->radius; /* its place among the ellipse's axes */
    double semi[2], point[2], in_plane[2];
    semi[axial] = spheroid->axial;
    semi[!axial] = spheroid->radius;
    point[axial] = fabs(way[0]);
    point[!axial] = across;
    const double height = height_over_ellipse(semi, point, in_plane);
    normal[0] = copysign(in_plane[axial], way[0]);
    normal[1] = in_plane[!axial] * (across > 0 ? way[1] / across : 1);
    normal[2] = in_plane[!axial] * (across > 0 ? way[2] / across : 0);
    return height;
}

double csrd_primitive_height(const csrd_primitive *primitive, const double point[3],
                             double normal[3])
{
    double way[3];
    csrd_from_core(primitive, point, way);
    if (primitive->axial != primitive->radius)
        return height_over_spheroid(primitive, way, normal);
    const double distance = csrd_length(way), per_distance = distance > 0 ? 1 / distance : 0;
    for (int axis = 0; axis < 3; axis++)
        normal[axis] = distance > 0 ? way[axis] * per_distance : axis == 1;
    return distance - primitive->radius;
}

void csrd_primitive_hub(const csrd_primitive *primitive, const double point[3], double hub[3])
{
    const double ratio = primitive->radius / primitive->axial;
    const double tip = primitive->axial + primitive->half_length;
    double way[3];
    csrd_from_core(primitive, point, way);
    const double along = point[0] - primitive->centre[0] - way[0] * ratio * ratio;
    for (int axis = 0; axis < 3; axis++)
        hub[axis] = primitive->centre[axis] + (axis == 0 ? fmax(-tip, fmin(along, tip)) : 0);
}
