#include "surface/shape/round.h"

#include "surface/shape/survey.h"

/* A parabola meets a sphere at the root of a quartic, whose closed form loses its digits under a
 * weak force. Instead each stride goes to the root of a quadratic that is never above the height,
 * so it cannot pass a hit, and the strides converge on one as Newton's do. */
#define MOST_STRIDES 200
#define TOLERANCE 0x1p-46

/* A solid lies wholly behind its tangent plane. */
static double stride_to_solid(const double x[3], const double v[3], const double a[3],
                              double radius)
{
    const double distance = csrd_length(x);
    if (distance == 0)
        return INFINITY;
    return csrd_time_to_fall((distance - radius) * distance, csrd_dot(v, x), csrd_dot(a, x));
}

/* (radius² − x²)/2 has the second derivative −(v² + x·a), which is bounded for a while. */
static double stride_to_cavity(const double x[3], const double v[3], const double a[3],
                               double radius)
{
    const double size = fmax(radius, csrd_length(x)), pull = csrd_length(a), speed = csrd_length(v);
    const double a_while = size / (speed + sqrt(pull * size)), fastest = speed + pull * a_while;
    const double stride = csrd_time_to_fall((radius * radius - csrd_dot(x, x)) / 2, -csrd_dot(x, v),
                                            -(fastest * fastest + pull * size));
    return fmin(stride, a_while);
}

double csrd_time_to_cross_falling(const csrd_path *relative, double radius, bool is_hollow,
                                  double limit)
{
    const double *a = relative->acceleration;
    double time = relative->time;
    if (csrd_is_zero(a))
        return time + csrd_time_to_cross(relative->position, relative->velocity, radius, is_hollow);
    for (int strides = 0; strides < MOST_STRIDES; strides++) {
        double x[3], v[3];
        csrd_path_at(relative, time, x, v);
        const double stride =
            is_hollow ? stride_to_cavity(x, v, a, radius) : stride_to_solid(x, v, a, radius);
        time += stride;
        if (time > limit)
            return INFINITY;
        if (stride <= TOLERANCE * time)
            break;
    }
    return time;
}

static inline double offset_of(const csrd_solid_shape *shape, const csrd_survey *s, int axis,
                               int place)
{
    const double apart = csrd_survey_centre(s, axis, place) - s->centre[axis];
    return shape->varies[axis] *
           (shape->hollow ? csrd_lattice_nearest(&s->fluid->lattice, axis, apart) : apart);
}

CSRD_INLINE void claim_if_low(const csrd_surface *body, const csrd_survey *s, const int at[3],
                              const double offset[3], double distance)
{
    const double cell = s->fluid->lattice.cell;
    const double height = (distance - body->shape.radius) / (body->shape.hollow ? -cell : cell);
    if (height < s->conditions->choice->lowest || distance == 0 ||
        csrd_is_low(
            s->conditions->choice, height,
            (const double[]){offset[0] / distance, offset[1] / distance, offset[2] / distance}))
        csrd_survey_claim(s, s->conditions, at, height, offset);
}

static void find_cuts(const csrd_surface *body, const csrd_survey *s)
{
    const csrd_solid_shape *shape = &body->shape;
    const double cell = s->fluid->lattice.cell, outward = shape->hollow ? -cell : cell;
    const double a = fmax(0, shape->radius + s->conditions->choice->highest * outward),
                 b = fmax(0, shape->radius + CSRD_LOWEST_CUT * outward);
    const double inner = fmin(a * a, b * b), outer = fmax(a * a, b * b);
    double offset[3];
    int at[3];
    for (at[2] = s->low[2]; at[2] <= s->high[2]; at[2]++)
        for (at[1] = s->low[1]; at[1] <= s->high[1]; at[1]++) {
            offset[2] = offset_of(shape, s, 2, at[2]);
            offset[1] = offset_of(shape, s, 1, at[1]);
            const double row = offset[2] * offset[2] + offset[1] * offset[1];
            for (at[0] = s->low[0]; row < outer && at[0] <= s->high[0]; at[0]++) {
                offset[0] = offset_of(shape, s, 0, at[0]);
                const double squared = row + offset[0] * offset[0];
                if (squared >= inner && squared < outer)
                    claim_if_low(body, s, at, offset, sqrt(squared));
            }
        }
}

static bool is_ball(const csrd_solid_shape *shape)
{
    return csrd_dot(shape->varies, shape->varies) == 3;
}

static csrd_measures measure(const csrd_solid_shape *shape, const csrd_lattice *lattice)
{
    const double radius = shape->radius, round_axes = is_ball(shape) ? 3 : 2;
    const double length = lattice->dim == 3 ? lattice->length[shape->axis] : 1;
    const double volume = CSRD_PI * radius * radius * (is_ball(shape) ? radius * 4 / 3 : length);
    const double area = round_axes * volume / radius;
    return (csrd_measures){volume, area, (round_axes - 1) * area / radius};
}

/* A hollow body is a thin shell. A cylinder can turn only about its axis. */
static void inertia(const csrd_solid_shape *shape, const csrd_lattice *lattice, double tensor[3][3])
{
    (void)lattice;
    const double share = shape->hollow    ? (is_ball(shape) ? 2.0 / 3 : 1)
                         : is_ball(shape) ? 0.4
                                          : 0.5;
    for (int axis = 0; axis < 3; axis++)
        tensor[axis][axis] = share * shape->radius * shape->radius;
}

const csrd_shape_kind csrd_sphere_shape = {
    .is_round = true, .find_cuts = find_cuts, .measure = measure, .inertia = inertia};

const csrd_shape_kind csrd_cylinder_shape = {.is_round = true,
                                             .is_endless = true,
                                             .find_cuts = find_cuts,
                                             .measure = measure,
                                             .inertia = inertia};
