/* Every compact shape is a union of balls. A spheroid's have their centres between its foci, on a
 * line or a disc, and a capsule's on its axis. So one shape *probes* the other with its balls, and
 * the gap is the least height of any. That needs nothing of the other but its height at a point,
 * and so there is no table of pairs. */
#include "surface/shape/gap.h"

#include "surface/shape/distance.h"

#include <float.h>

#define MOST_REFINEMENTS 100
#define LEAST_SHARE 1e-4 /* of a bracket, by which a refinement moves either end */

/* Over a shape that is not convex, the height may have several minima. They are sought in so many
 * intervals for a cavity, and in intervals of so many cells for an obstacle. */
#define INTERVALS_IN_CAVITY 8
#define INTERVAL_AT_OBSTACLE 0.5

typedef struct probing {
    const csrd_lattice *lattice;
    const csrd_placed *probe, *target;
    double enough;
} probing;

/* One of the probe's balls, over the target. */
typedef struct ball {
    double width, slope[3];
    double lever[3], radius; /* the first is to its centre from the probe's */
    double place[2];         /* among the balls of a primitive */
    double rate;             /* of the width, by the last of those that has been varied */
} ball;

/* The target ----------------------------------------------------------------------------------- */

double csrd_height_of_plain(const csrd_solid_shape *shape, const csrd_lattice *lattice,
                            const double offset[3], double slope[3])
{
    if (shape->kind->has_creases)
        return csrd_distance_at(shape->grid, lattice, offset, slope);
    if (shape->kind->is_fixed)
        return shape->kind->height(shape, lattice, offset, slope);
    const double *varies = shape->varies, outward = shape->hollow ? -1 : 1;
    const double way[3] = {varies[0] * offset[0], varies[1] * offset[1], varies[2] * offset[2]};
    const double distance = csrd_length(way), per_distance = distance > 0 ? outward / distance : 0;
    for (int axis = 0; axis < 3; axis++)
        slope[axis] = distance > 0 ? way[axis] * per_distance : axis == (varies[0] == 0);
    return outward * (distance - shape->radius);
}

/* At the end of a `lever` from the probe's centre. It may return `enough` for any more. */
static double height_at(const probing *p, const double lever[3], double enough, double slope[3])
{
    const csrd_solid_shape *shape = p->target->shape;
    double offset[3];
    for (int axis = 0; axis < 3; axis++) {
        const double apart = p->probe->position[axis] - p->target->position[axis];
        offset[axis] =
            lever[axis] + (shape->hollow ? csrd_lattice_nearest(p->lattice, axis, apart) : apart);
    }
    if (!shape->kind->is_compound)
        return csrd_height_of_plain(shape, p->lattice, offset, slope);
    (void)csrd_compound_nearest(shape, p->target->rotation, offset, &enough, slope);
    return enough;
}

/* At least how high all is within `radius` of there. An obstacle's height is no true distance. */
static double least_height_near(const probing *p, const double lever[3], double radius,
                                double enough)
{
    const csrd_solid_shape *shape = p->target->shape;
    double point[3];
    if (!shape->kind->has_creases)
        return height_at(p, lever, enough + radius, point) - radius;
    for (int axis = 0; axis < 3; axis++)
        point[axis] = p->probe->position[axis] + lever[axis];
    const double clearance =
        (double)csrd_clearance_at(shape->grid, p->lattice, point) / CSRD_CLEARANCE_PARTS;
    const double least = (clearance - CSRD_INTERPOLATION) * p->lattice->cell - radius;
    return least > 0 ? least : -INFINITY;
}

static bool is_convex(const csrd_solid_shape *shape)
{
    return !shape->hollow && !shape->kind->has_creases && !shape->tree;
}

/* One ball, or a tree of them ------------------------------------------------------------------ */

static void try_ball(const probing *p, const csrd_primitive *own, ball *lowest)
{
    ball tried = {.radius = own->radius};
    if (p->probe->shape->tree)
        csrd_rotate(p->probe->rotation, own->centre, tried.lever);
    const double enough = lowest->width + own->radius;
    const double height = height_at(p, tried.lever, enough, tried.slope);
    tried.width = height - own->radius;
    if (height < enough)
        *lowest = tried;
}

static double least_in_node(const probing *p, const csrd_ball_node *node, double enough)
{
    double lever[3];
    csrd_rotate(p->probe->rotation, node->centre, lever);
    return least_height_near(p, lever, node->radius, enough);
}

/* NOLINTNEXTLINE(misc-no-recursion): as deep as the tree */
static void probe_with_node(const probing *p, const csrd_ball_node *node, ball *lowest)
{
    const csrd_ball_tree *tree = p->probe->shape->tree;
    for (int32_t k = 0; node->second == 0 && k < node->count; k++)
        try_ball(p, &tree->primitives.items[node->first + k], lowest);
    if (node->second == 0)
        return;
    const csrd_ball_node *children[2] = {node + 1, &tree->nodes.items[node->second]};
    const double least[2] = {least_in_node(p, children[0], lowest->width),
                             least_in_node(p, children[1], lowest->width)};
    const int lower = least[1] < least[0];
    for (int k = 0; k < 2; k++)
        if (least[k ^ lower] < lowest->width)
            probe_with_node(p, children[k ^ lower], lowest);
}

/* The balls of a capsule or a spheroid --------------------------------------------------------- */

/* The ball at the place u has its centre at `span` times u, along the `directions`, and the radius
 * `girth` times the root of 1 − taper·u². Those beyond `range` touch the surface nowhere. */
typedef struct family {
    const probing *p;
    int dimensions, intervals;
    double directions[2][3];
    double span, girth, taper, range;
} family;

static family family_of(const probing *p)
{
    const csrd_primitive *own = &p->probe->shape->primitive;
    const csrd_solid_shape *target = p->target->shape;
    const bool is_oblate = own->axial < own->radius;
    const double major = fmax(own->axial, own->radius), minor = fmin(own->axial, own->radius);
    const double focal = sqrt((major - minor) * (major + minor));
    family f = {p,
                is_oblate ? p->lattice->dim - 1 : 1,
                target->hollow && focal > 0 ? INTERVALS_IN_CAVITY : 1,
                .span = own->half_length + focal,
                .girth = minor,
                .taper = focal > 0,
                .range = focal > 0 ? focal / major : 1};
    if (target->kind->has_creases)
        f.intervals = (int)ceil(2 * f.span * f.range / (INTERVAL_AT_OBSTACLE * p->lattice->cell));
    for (int k = 0; k < 6; k++)
        f.directions[k / 3][k % 3] = p->probe->rotation->row[k % 3][is_oblate + k / 3];
    return f;
}

static ball lowest_along(const family *f, int dimension, double first);

/* The lowest ball with this `place` along a dimension. Along the second, `first` is the other. */
/* NOLINTNEXTLINE(misc-no-recursion): once for each of two dimensions */
static ball ball_at(const family *f, int dimension, double place, double first)
{
    ball b = {.place = {dimension == 0 ? place : first, dimension == 0 ? 0 : place}};
    if (dimension + 1 < f->dimensions) {
        b = lowest_along(f, dimension + 1, place);
    } else {
        const double *u = b.place;
        for (int axis = 0; axis < 3; axis++)
            b.lever[axis] =
                f->span * (u[0] * f->directions[0][axis] + u[1] * f->directions[1][axis]);
        b.radius = f->girth * sqrt(1 - f->taper * (u[0] * u[0] + u[1] * u[1]));
        b.width = height_at(f->p, b.lever, INFINITY, b.slope) - b.radius;
    }
    b.rate = f->span * csrd_dot(b.slope, f->directions[dimension]) +
             f->taper * f->girth * f->girth * place / b.radius;
    return b;
}

/* The mixture of two balls at which the rate is zero. At a crease of the target, its slope is
 * neither side's, but the one that pushes the probe across its axis. */
static ball mixed(const ball *low, const ball *high)
{
    const double share = low->rate / (low->rate - high->rate);
    ball b;
    for (size_t k = 0; k < sizeof b / sizeof(double); k++) {
        const double first = ((const double *)low)[k];
        ((double *)&b)[k] = first + share * (((const double *)high)[k] - first);
    }
    return b;
}

/* The minimum between a ball whose width falls and one whose width rises. It tries the secant of
 * the rates, and where that gains little, as at a crease, the meeting of the two tangents. */
/* NOLINTNEXTLINE(misc-no-recursion): as ball_at */
static ball refine(const family *f, int dimension, double first, ball ends[2])
{
    const double tolerance = 8 * DBL_EPSILON * (f->span + f->girth);
    double weights[2] = {1, 1};
    bool is_slow = false;
    for (int k = 0; k < MOST_REFINEMENTS; k++) {
        const double from = ends[0].place[dimension], length = ends[1].place[dimension] - from;
        const double fall = -ends[0].rate, rise = ends[1].rate;
        if (fmin(fall, rise) * length <= tolerance)
            break;
        const double meeting = (rise + (ends[0].width - ends[1].width) / length) / (fall + rise);
        const double share = !is_slow ? weights[0] * fall / (weights[0] * fall + weights[1] * rise)
                             : meeting > -LEAST_SHARE && meeting < 1 + LEAST_SHARE ? meeting
                                                                                   : 0.5;
        const double least = is_slow ? LEAST_SHARE : 0;
        const ball tried =
            ball_at(f, dimension, from + length * fmax(least, fmin(share, 1 - least)), first);
        const int side = tried.rate >= 0;
        const double left = tried.rate / ends[side].rate;
        is_slow = !(left < 0.5);
        weights[!side] *= is_slow ? 1 : 1 - left; /* Anderson and Björck's */
        weights[side] = 1;
        ends[side] = tried;
    }
    return mixed(&ends[0], &ends[1]);
}

/* NOLINTNEXTLINE(misc-no-recursion): as ball_at */
static ball lowest_along(const family *f, int dimension, double first)
{
    const double range = f->range * sqrt(1 - first * first), step = 2 * range / f->intervals;
    ball next = ball_at(f, dimension, -range, first), lowest = next;
    for (int k = 1; k <= f->intervals; k++) {
        ball ends[2] = {next, ball_at(f, dimension, k * step - range, first)};
        next = ends[1];
        const bool may_be_lowest =
            fmin(ends[0].width + ends[0].rate * step, next.width - next.rate * step) < lowest.width;
        if (next.width < lowest.width)
            lowest = next;
        if (!(ends[0].rate < 0 && next.rate > 0 && may_be_lowest))
            continue;
        const ball between = refine(f, dimension, first, ends);
        if (f->intervals == 1 || between.width < lowest.width + 8 * DBL_EPSILON * f->span)
            lowest = between;
    }
    return lowest;
}

/* A convex target lies behind the plane that touches it nearest to the probe's centre. */
static bool is_clear(const probing *p)
{
    const double centre[3] = {0};
    if (!is_convex(p->target->shape))
        return least_height_near(p, centre, p->probe->shape->radius, p->enough) >= p->enough;
    double normal[3], own[3];
    const double height = height_at(p, centre, INFINITY, normal);
    csrd_rotate_back(p->probe->rotation, normal, own);
    return height - csrd_primitive_support(&p->probe->shape->primitive, own) >= p->enough;
}

/* Any two -------------------------------------------------------------------------------------- */

/* The shape with the lower number is the probe. */
static int probing_order(const csrd_solid_shape *shape)
{
    if (!csrd_shape_is_compact(shape))
        return 4;
    if (shape->tree)
        return 1;
    return shape->extent[0] == 0 ? 0 : 2 + (shape->primitive.axial < shape->primitive.radius);
}

static ball lowest_ball(const probing *p)
{
    const csrd_solid_shape *shape = p->probe->shape;
    ball lowest = {.width = p->enough};
    if (shape->tree) {
        probe_with_node(p, shape->tree->nodes.items, &lowest);
    } else if (shape->extent[0] == 0) {
        try_ball(p, &shape->primitive, &lowest);
    } else if (p->enough == INFINITY || !is_clear(p)) {
        const family f = family_of(p);
        lowest = lowest_along(&f, 0, 0);
    }
    return lowest;
}

csrd_gap csrd_find_gap(const csrd_lattice *lattice, const csrd_placed *first,
                       const csrd_placed *second, double enough)
{
    const bool swaps = probing_order(second->shape) < probing_order(first->shape);
    const double kept = first->shape->kind->is_porous && second->shape->kind->is_porous
                            ? CSRD_SITE_DIAMETER * lattice->cell
                            : 0;
    const probing p = {lattice, swaps ? second : first, swaps ? first : second, enough + kept};
    const ball lowest = lowest_ball(&p);
    const double length = csrd_length(lowest.slope);
    if (!(lowest.width < p.enough))
        return (csrd_gap){.width = enough};
    csrd_gap gap = {.width = lowest.width - kept};
    for (int axis = 0; axis < 3; axis++) {
        const double normal = length > 0 ? lowest.slope[axis] / length : 0;
        const double apart = p.probe->position[axis] - p.target->position[axis];
        const double lever = lowest.lever[axis] - (lowest.radius + kept / 2) * normal;
        gap.slope[axis] = swaps ? -lowest.slope[axis] : lowest.slope[axis];
        gap.levers[swaps][axis] = lever;
        gap.levers[!swaps][axis] =
            p.target->shape->varies[axis] *
            (lever +
             (p.target->shape->hollow ? csrd_lattice_nearest(lattice, axis, apart) : apart));
    }
    return gap;
}
