/* An ordinary formula is seldom a true distance, but a sphere must still stop at its surface. */
#include "support/figure.h"

enum {
    LENGTH = 12,
    WIDTH = 14,
    OUTLINE = 4000 /* points */
};

typedef enum shape {
    POST_BY_A_FACE, /* with no thought of its image */
    SINE_CHANNEL,   /* by the height above its walls */
    SQUARED_BALL,   /* by the square of the radius */
    SHAPES
} shape;

static double wall_height(double x, int side)
{
    return WIDTH / 2.0 + 2 * sin(2 * CSRD_PI * x / LENGTH) + 4 * side;
}

static double from_middle(const double point[3], int dim)
{
    return hypot(hypot(point[0] - 6, point[1] - 7), dim == 3 ? point[2] - 6 : 0);
}

typedef struct solid {
    shape shape;
    int dim;
} solid;

static double formula(void *user, const double point[3])
{
    const solid *s = user;
    if (s->shape == POST_BY_A_FACE)
        return hypot(point[0] - 3.5, point[1] - 7) - 3;
    if (s->shape == SINE_CHANNEL)
        return 4 - fabs(point[1] - wall_height(point[0], 0));
    return (pow(from_middle(point, s->dim), 2) - 9) / 4;
}

static double true_distance(solid s, const double point[3])
{
    if (s.shape == POST_BY_A_FACE)
        return hypot(remainder(point[0] - 3.5, LENGTH), point[1] - 7) - 3;
    if (s.shape == SQUARED_BALL)
        return from_middle(point, s.dim) - 3;
    double least = INFINITY;
    for (int k = 0; k < OUTLINE; k++) {
        const double x = point[0] + 8.0 * k / OUTLINE - 4;
        for (int side = -1; side <= 1; side += 2)
            least =
                fmin(least, hypot(x - point[0], remainder(wall_height(x, side) - point[1], WIDTH)));
    }
    return copysign(least, formula(&s, point));
}

static csrd_fluid *new_gas(solid *s, csrd_obstacle **obstacle)
{
    csrd_fluid_options options = box_options(LENGTH, WIDTH, s->dim == 3 ? 12 : 0);
    options.model.per_cell = 1;
    options.model.dt = 0.5;
    csrd_fluid *fluid = new_fluid(options);
    *obstacle = obstacle_from(fluid, (csrd_geometry){.distance = formula, .user = s}, NULL);
    return fluid;
}

/* At a distance d, the bounds differ by 3/128 of a cell² over d, which is 0.03 at the least radius
 * that is tried. Interpolation and the voxels' rounding of the surface each add side² / 8 over the
 * radius of curvature, which is at least 1. Ridges, where two surfaces are as near, are left out.
 */
START_TEST(the_distance_is_that_from_the_surface)
{
    solid s = {_i / 2, 2 + _i % 2};
    csrd_obstacle *obstacle;
    csrd_fluid *fluid = new_gas(&s, &obstacle);
    int tried = 0;
    for (int k = 0; k < 600; k++) {
        const double point[3] = {fmod(k * 7.54877, LENGTH), fmod(k * 5.6984, WIDTH),
                                 fmod(k * 3.1, 12)};
        const double expected = true_distance(s, point),
                     found = distance_from_obstacle(obstacle, point);
        if (fabs(expected) < 0.1)
            assert_near(found, expected, 2.0 / 128);
        if (expected < 0.75 || expected > 2.3)
            continue;
        assert_near(found, expected, 0.03 + 2.0 / 128);
        tried++;
    }
    ck_assert_int_gt(tried, 50);
    destroy_with_attachments(fluid);
}
END_TEST

START_TEST(free_spheres_touch_it_and_go_no_further)
{
    solid s = {_i, 2};
    csrd_obstacle *obstacle;
    csrd_fluid *fluid = new_gas(&s, &obstacle);
    csrd_bodies *bodies = new_bodies(fluid, 0, NULL);
    csrd_body disc = made_free(sphere_at(0, 0, 0, 1.5), 2);
    disc.mass = 3;
    assert_ok(csrd_bodies_scatter(bodies, 1, 1, &disc, &test_error));
    assert_ok(csrd_bodies_carve(bodies, 1, &disc, &test_error));
    double least_gap = INFINITY;
    for (int look = 0; look < 1500; look++) {
        run_steps(fluid, 10);
        double centre[3] = {0};
        for (int axis = 0; axis < 2; axis++) {
            const double side = axis ? WIDTH : LENGTH, position = body_of(bodies, 0).position[axis];
            centre[axis] = position - side * floor(position / side);
        }
        least_gap = fmin(least_gap, true_distance(s, centre) - disc.radius);
    }
    assert_near(least_gap, 0, 0.03 + 2.0 / 128);
    destroy_with_attachments(fluid);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("an obstacle's true distance", &tests);
    tcase_add_loop_test(tests, the_distance_is_that_from_the_surface, 0, 2 * SHAPES);
    tcase_add_loop_test(tests, free_spheres_touch_it_and_go_no_further, 0, SHAPES);
    return suite;
}
