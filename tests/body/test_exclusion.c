/* No solvent is ever inside a body. The box is 12 by 9 by 8 cells, with or without walls on y. */
#include "support/bodies.h"

static const double sides[3] = {12, 9, 8};

typedef struct scene {
    int dim, count;
    bool walls;
    double dt;
    csrd_body list[3];
} scene;

enum {
    TOUCHING_A_WALL,
    THROUGH_A_WALL,
    TOUCHING,
    OVERLAPPING,
    ACROSS_A_CORNER,
    TOUCHING_ITS_IMAGE,
    LONG_FLIGHTS,
    CYLINDERS,
    PIPE_WITH_A_CORE,
    SHELL_ACROSS_A_CORNER,
    FIXED_SCENES,
    FAST = FIXED_SCENES,
    CRUSHING,
    FREE_IN_A_SHELL,
    SCENES
};

static csrd_body cylinder(int dim, csrd_axis axis, csrd_body body)
{
    body.shape = dim == 3 ? CSRD_SHAPE_CYLINDER : CSRD_SHAPE_SPHERE;
    body.axis = axis;
    return body;
}

static csrd_body hollow(csrd_body body)
{
    body.hollow = true;
    return body;
}

static csrd_body moving(csrd_body body, double x, double y)
{
    body.velocity[CSRD_X] = x;
    body.velocity[CSRD_Y] = y;
    return body;
}

static scene scene_of(int number, int dim)
{
    const csrd_body middle = sphere_at(6, 4.5, 4, 2), corner = sphere_at(-12.3, 18.2, 0.1, 3);
    const scene scenes[SCENES] = {
        [TOUCHING_A_WALL] = {dim, 1, true, 0.1, {sphere_at(6, 2, 4, 2)}},
        [THROUGH_A_WALL] = {dim, 1, true, 0.1, {sphere_at(6, 10, 4, 3)}},
        [TOUCHING] = {dim, 2, false, 0.1, {middle, sphere_at(9, 4.5, 4, 1)}},
        [OVERLAPPING] = {dim, 2, false, 0.1, {middle, sphere_at(7, 5.5, 4, 2)}},
        [ACROSS_A_CORNER] = {dim, 1, false, 0.1, {corner}},
        [TOUCHING_ITS_IMAGE] = {dim, 1, false, 0.1, {sphere_at(1, 1, 1, dim == 3 ? 4 : 4.5)}},
        [LONG_FLIGHTS] = {dim, 2, false, 8, {middle, corner}},
        [CYLINDERS] =
            {dim, 2, true, 0.3, {cylinder(dim, CSRD_X, middle), cylinder(dim, CSRD_Y, corner)}},
        [PIPE_WITH_A_CORE] = {dim,
                              2,
                              false,
                              0.3,
                              {hollow(cylinder(dim, CSRD_Z, sphere_at(6, 4.5, 0, 4.5))), middle}},
        [SHELL_ACROSS_A_CORNER] = {dim, 1, false, 2, {hollow(corner)}},
        [FAST] = {dim, 1, false, 0.1, {moving(middle, 110, -37)}},
        [CRUSHING] = {dim,
                      3,
                      true,
                      0.1,
                      {moving(middle, 0, -3), moving(sphere_at(1, 6, 4, 2), 4, 0),
                       sphere_at(10, 6, 4, 2)}},
        [FREE_IN_A_SHELL] = {
            dim,
            2,
            false,
            0.3,
            {hollow(sphere_at(6, 4.5, 4, 3)), moving(made_free(middle, dim), 1, 0)}}};
    return scenes[number];
}

static double apart(const scene *s, int axis, double separation)
{
    return s->walls && axis == CSRD_Y ? separation : remainder(separation, sides[axis]);
}

static double height_above(const scene *s, const csrd_body *body, const double point[3])
{
    double squared = 0;
    for (int axis = 0; axis < (s->dim == 3 ? 3 : 2); axis++)
        if (body->shape == CSRD_SHAPE_SPHERE || axis != (int)body->axis)
            squared += pow(apart(s, axis, point[axis] - body->position[axis]), 2);
    return (sqrt(squared) - body->radius) * (body->hollow ? -1 : 1);
}

static void assert_all_outside(const scene *s, csrd_fluid *fluid, const csrd_bodies *bodies)
{
    ck_assert_int_eq(csrd_fluid_local_count(fluid), csrd_fluid_particle_count(fluid));
    snapshot all = take_snapshot(fluid);
    for (int64_t number = 0; number < csrd_bodies_count(bodies); number++) {
        const csrd_body body = body_of(bodies, number);
        for (int64_t i = 0; i < all.count; i++)
            if (!(height_above(s, &body, all.position[i]) > 0))
                ck_abort_msg("particle %ld is in body %ld", (long)i, (long)number);
    }
    for (int64_t i = 0; i < all.count; i++)
        assert_near(all.position[i][CSRD_Y], sides[CSRD_Y] / 2, sides[CSRD_Y] / 2);
    free_snapshot(&all);
}

static csrd_fluid *fluid_for(const scene *s, csrd_wall **wall)
{
    csrd_fluid_options options = box_options(12, 9, s->dim == 3 ? 8 : 0);
    options.model.dt = s->dt;
    options.model.per_cell = s->dim == 3 ? 3 : 10;
    options.threads = 3; /* which makes small tiles */
    csrd_fluid *fluid = new_fluid(options);
    *wall = s->walls ? new_wall(fluid, face_options(CSRD_Y, CSRD_LOW)) : NULL;
    return fluid;
}

START_TEST(solvent_stays_outside)
{
    scene s = scene_of(_i / 4, 2 + _i % 2);
    for (int k = 0; k < s.count; k++)
        s.list[k].slip = _i & 2;
    csrd_wall *wall;
    csrd_fluid *fluid = fluid_for(&s, &wall);
    const csrd_totals before = fluid_totals(fluid);
    csrd_bodies *bodies = new_bodies_keeping_solvent(fluid, s.count, s.list);
    ck_assert_double_eq(fluid_totals(fluid).energy, before.energy);
    for (int step = 0; step < 25; step++) {
        assert_all_outside(&s, fluid, bodies);
        run_steps(fluid, 1);
    }
    csrd_bodies_destroy(bodies);
    csrd_wall_destroy(wall);
    csrd_fluid_destroy(fluid);
}
END_TEST

/* Expelling would hide a missed bounce from the test above, but it cannot be undone. The way back
 * is in shorter flights, which would catch a body that a long one passed through. */
START_TEST(flights_among_fixed_bodies_retrace_themselves)
{
    const scene s = scene_of(_i / 2, 2 + _i % 2);
    csrd_wall *wall;
    csrd_fluid *fluid = fluid_for(&s, &wall);
    csrd_bodies *bodies = new_bodies(fluid, s.count, s.list);
    snapshot start = take_snapshot(fluid);
    assert_ok(csrd_fluid_stream(fluid, s.dt, &test_error));
    snapshot turned = take_snapshot(fluid);
    for (int64_t i = 0; i < turned.count; i++)
        for (int axis = 0; axis < 3; axis++)
            turned.velocity[i][axis] *= -1;
    write_snapshot(fluid, &turned);
    for (int part = 0; part < 8; part++)
        assert_ok(csrd_fluid_stream(fluid, s.dt / 8, &test_error));
    snapshot end = take_snapshot(fluid);
    for (int64_t i = 0; i < end.count; i++)
        for (int axis = 0; axis < s.dim; axis++)
            assert_near(apart(&s, axis, end.position[i][axis] - start.position[i][axis]), 0, 1e-8);
    free_snapshot(&start);
    free_snapshot(&turned);
    free_snapshot(&end);
    csrd_bodies_destroy(bodies);
    csrd_wall_destroy(wall);
    csrd_fluid_destroy(fluid);
}
END_TEST

START_TEST(a_nudged_body_moves_the_solvent_only_a_little)
{
    scene s = scene_of(ACROSS_A_CORNER, _i);
    csrd_wall *wall;
    csrd_fluid *fluid = fluid_for(&s, &wall);
    csrd_bodies *bodies = new_bodies(fluid, 1, s.list);
    run_steps(fluid, 3);
    snapshot before = take_snapshot(fluid);
    s.list[0].position[CSRD_X] += 0.3;
    assert_ok(csrd_bodies_set(bodies, 0, 1, s.list, &test_error));
    assert_all_outside(&s, fluid, bodies);
    snapshot after = take_snapshot(fluid);
    for (int64_t i = 0; i < after.count; i++)
        assert_near(height_above(&s, s.list, after.position[i]),
                    fabs(height_above(&s, s.list, before.position[i])), 1e-9);
    ck_assert_mem_eq(before.velocity, after.velocity, sizeof(double[3]) * after.count);

    s.list[0].position[CSRD_Y] += 4;
    assert_ok(csrd_bodies_set(bodies, 0, 1, s.list, &test_error));
    assert_all_outside(&s, fluid, bodies);
    free_snapshot(&before);
    free_snapshot(&after);
    csrd_bodies_destroy(bodies);
    csrd_fluid_destroy(fluid);
}
END_TEST

START_TEST(solvent_written_into_a_body_leaves_in_the_next_flight)
{
    const scene s = scene_of(PIPE_WITH_A_CORE, _i);
    csrd_wall *wall;
    csrd_fluid *fluid = fluid_for(&s, &wall);
    csrd_bodies *bodies = new_bodies(fluid, s.count, s.list);
    const double position[] = {6, 4.5, 4, 8 - rounding(1e-12, 1e-6), 4.5, 4, 0, 0, 0, 6.5, 4, 4};
    const double velocity[12] = {[9] = -1};
    assert_ok(csrd_fluid_write(fluid, 4, NULL, position, velocity, NULL, &test_error));
    run_steps(fluid, 1);
    assert_all_outside(&s, fluid, bodies);
    csrd_bodies_destroy(bodies);
    csrd_fluid_destroy(fluid);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("solvent outside bodies", &tests);
    tcase_add_loop_test(tests, solvent_stays_outside, 0, 4 * SCENES);
    tcase_add_loop_test(tests, flights_among_fixed_bodies_retrace_themselves, 0, 2 * FIXED_SCENES);
    tcase_add_loop_test(tests, a_nudged_body_moves_the_solvent_only_a_little, 2, 4);
    tcase_add_loop_test(tests, solvent_written_into_a_body_leaves_in_the_next_flight, 2, 4);
    return suite;
}
