/* Capsules and spheroids, which are one primitive each. */
#include "surface/shape/shapes.h"

/* The mean over the directions of the root of pole²·cos² + equator²·sin². */
static double mean_radius(double pole, double equator)
{
    const double focal = sqrt(fabs((pole - equator) * (pole + equator))), ratio = focal / equator;
    const double angle = pole > equator ? asinh(ratio) : asin(fmin(ratio, 1));
    return (pole + equator * (ratio > 0 ? angle / ratio : 1)) / 2;
}

/* Its perimeter is by Ramanujan's second formula, which errs by under 0.05%. */
static csrd_measures measure_in_plane(const csrd_primitive *p)
{
    const double sum = p->axial + p->radius, h = 3 * pow((p->axial - p->radius) / sum, 2);
    return (csrd_measures){(CSRD_PI * p->axial + 4 * p->half_length) * p->radius,
                           CSRD_PI * sum * (1 + h / (10 + sqrt(4 - h))) + 4 * p->half_length,
                           2 * CSRD_PI};
}

static csrd_measures measure(const csrd_solid_shape *shape, const csrd_lattice *lattice)
{
    const csrd_primitive *p = &shape->primitive;
    if (lattice->dim == 2)
        return measure_in_plane(p);
    return (csrd_measures){
        CSRD_PI * p->radius * p->radius * (4 * p->axial / 3 + 2 * p->half_length),
        4 * CSRD_PI * p->radius * (mean_radius(p->radius, p->axial) + p->half_length),
        4 * CSRD_PI * (2 * mean_radius(p->axial, p->radius) + p->half_length)};
}

/* From the mean squares along x and along y, over the round ends and the cylinder. */
static void inertia(const csrd_solid_shape *shape, const csrd_lattice *lattice, double tensor[3][3])
{
    const csrd_primitive *p = &shape->primitive;
    const bool is_flat = lattice->dim == 2;
    const double half = p->half_length, axial = p->axial, dim = lattice->dim;
    const double ends = axial * (is_flat ? CSRD_PI / 4 : 2.0 / 3), share = ends / (ends + half);
    const double centroid = axial * (is_flat ? 4 / (3 * CSRD_PI) : 3.0 / 8); /* of one end */
    const double along = share * (axial * axial / (dim + 2) + half * (half + 2 * centroid)) +
                         (1 - share) * half * half / 3;
    const double across = p->radius * p->radius * (share / (dim + 2) + (1 - share) / (dim + 1));
    tensor[0][0] = 2 * across;
    tensor[1][1] = tensor[2][2] = along + across;
}

const csrd_shape_kind csrd_capsule_shape = {
    .is_compound = true, .find_cuts = csrd_cut_compound, .measure = measure, .inertia = inertia};

const csrd_shape_kind csrd_spheroid_shape = {
    .is_compound = true, .find_cuts = csrd_cut_compound, .measure = measure, .inertia = inertia};

/* A spheroid's surface moves along its normal by at most the difference of its semi-axes in each
 * radian, and never by more than that in all. This allows for an angle's excess over its chord. */
#define ANGLE_OVER_CHORD 1.05

void csrd_shape_take_primitive(csrd_solid_shape *shape, csrd_primitive primitive)
{
    shape->primitive = primitive;
    shape->radius = fmax(primitive.radius, primitive.axial + primitive.half_length);
    shape->girth = fmin(primitive.radius, primitive.axial);
    shape->extent[0] =
        primitive.half_length + ANGLE_OVER_CHORD * fabs(primitive.axial - primitive.radius);
}
