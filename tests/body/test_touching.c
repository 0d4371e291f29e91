/* A flight that ends right on a no-slip surface bounces as the next begins, and so retraces its
 * path. Rounding leaves some such particles just inside the solid, and some just outside. */
#include "support/mechanics.h"

#include <stdlib.h>

enum {
    FLIGHTS = 300
};

enum {
    SPHERE,
    FREE_SPHERE,
    CAVITY,
    CYLINDER,
    PIPE,
    OBSTACLE,
    SOLIDS
};

typedef struct scene {
    box_shape box;
    csrd_body body;
    csrd_obstacle *obstacle; /* with the body's shape, or NULL */
} scene;

static double distance_to_body(void *user, const double point[3])
{
    const scene *s = user;
    return clearance_from(&s->box, &s->body, point);
}

static void add_solid(scene *s, csrd_fluid *fluid, int solid)
{
    s->body = scaled_sphere(5.1, 4.9, 5.2, 3);
    if (solid == FREE_SPHERE)
        s->body = weighing(s->body, 1e15);
    if (solid == CYLINDER || solid == PIPE)
        s->body = made_pipe(s->body, s->box.dim);
    s->body.hollow = solid == CAVITY || solid == PIPE;
    csrd_geometry geometry = csrd_geometry_defaults();
    geometry.distance = distance_to_body;
    geometry.user = s;
    if (solid == OBSTACLE)
        assert_ok(csrd_obstacle_create(fluid, &geometry, NULL, &s->obstacle, &test_error));
    else
        new_bodies(fluid, 1, &s->body);
}

static bool is_in_solid(scene *s, const double point[3])
{
    double height = distance_to_body(s, point);
    if (s->obstacle)
        (void)csrd_obstacle_get_distances(s->obstacle, 1, point, &height, NULL);
    return height < 0;
}

/* The surface's point in a direction from the centre, by bisection. */
static void find_surface(scene *s, const double direction[3], double point[3])
{
    double low = 2 * CELL, high = 4 * CELL;
    for (int halving = 0; halving < 60; halving++) {
        const double middle = (low + high) / 2;
        for (int axis = 0; axis < s->box.dim; axis++)
            point[axis] = s->body.position[axis] + middle * direction[axis];
        *(is_in_solid(s, point) == s->body.hollow ? &high : &low) = middle;
    }
}

static void draw_flight(scene *s, unsigned short random[3], double start[3], double velocity[3])
{
    const double turn = 2 * CSRD_PI * erand48(random);
    const bool is_ball = s->box.dim == 3 && s->body.shape == CSRD_SHAPE_SPHERE;
    const double tilt = is_ball ? CSRD_PI * (erand48(random) - 0.5) : 0;
    const double outward[3] = {cos(turn) * cos(tilt), sin(turn) * cos(tilt), sin(tilt)};
    find_surface(s, outward, start);
    for (int axis = 0; axis < s->box.dim; axis++) {
        const double inward = (s->body.hollow ? 1 : -1) * outward[axis];
        velocity[axis] = (inward + 0.5 * (erand48(random) - 0.5)) * CELL / STEP;
        start[axis] -= velocity[axis] * STEP;
    }
}

/* The index chooses the dimension, then the precision, and then the solid. */
START_TEST(the_next_flight_retraces_it)
{
    csrd_fluid_options options = scaled_box(10, 10, _i % 2 ? 10 : 0);
    options.empty = true;
    options.precision = (csrd_precision)(_i / 2 % 2);
    csrd_fluid *fluid = new_fluid(options);
    scene s = {.box = shape_of_box(fluid)};
    add_solid(&s, fluid, _i / 4);
    double starts[FLIGHTS][3] = {0}, velocities[FLIGHTS][3] = {0};
    unsigned short random[3] = {1, 2, 3};
    for (int i = 0; i < FLIGHTS; i++)
        draw_flight(&s, random, starts[i], velocities[i]);
    assert_ok(csrd_fluid_replace(fluid, FLIGHTS, *starts, *velocities, NULL, &test_error));
    for (int flight = 0; flight < 2; flight++)
        assert_ok(csrd_fluid_stream(fluid, STEP, &test_error));

    /* Single precision rounds each position to 2^-24 cells, and each velocity to a float. */
    const double tolerance = options.precision == CSRD_PRECISION_SINGLE ? 0x1p-20 * CELL : ROUNDING;
    snapshot after = take_snapshot(fluid);
    for (int i = 0; i < FLIGHTS; i++)
        for (int axis = 0; axis < s.box.dim; axis++)
            assert_near(after.position[i][axis], starts[i][axis], tolerance);
    free_snapshot(&after);
    destroy_with_attachments(fluid);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("flights that end on a surface", &tests);
    tcase_add_loop_test(tests, the_next_flight_retraces_it, 0, 4 * SOLIDS);
    return suite;
}
