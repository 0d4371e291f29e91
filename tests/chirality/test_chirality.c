#include "support/plain_step.h"
#include "support/sheared.h"

static csrd_chirality *new_chirality(csrd_fluid *fluid, csrd_chirality_options options)
{
    csrd_chirality *chirality;
    assert_ok(csrd_chirality_create(fluid, &options, &chirality, &test_error));
    return chirality;
}

/* The collision before the change is still pending, and must keep the old angles. */
START_TEST(new_angles_hold_from_the_next_collision)
{
    const csrd_fluid_options options = with_rule(box_options(5, 4, 3), _i);
    csrd_fluid *fluid = new_fluid(options), *unchanged = new_fluid(options);
    run_steps(fluid, 2);
    run_steps(unchanged, 2);
    assert_ok(csrd_fluid_set_angles(fluid, 2, -1, &test_error));
    ck_assert_uint_eq(fluid_hash(fluid), fluid_hash(unchanged));
    csrd_fluid_options read;
    assert_ok(csrd_fluid_get_options(fluid, &read, &test_error));
    ck_assert(read.model.omega == 2 && read.model.theta == -1);
    assert_follows_plain_steps(fluid, (plain_fluid){0}, 2, 1e-9);
    csrd_fluid_destroy(fluid);
    csrd_fluid_destroy(unchanged);
}
END_TEST

static const double table[3][2] = {{0.1, -0.2}, {1.3, -1.4}, {2.5, -3}};

/* In a box of 9 by 6 cells: a band that wraps, over a table that covers part, over the default. */
static double mapped_theta(const double centre[3])
{
    if (centre[CSRD_Y] >= 5 || centre[CSRD_Y] < 0.7)
        return -0.9;
    return centre[CSRD_X] < 7.2 ? table[(int)(centre[CSRD_Y] / 2)][(int)(centre[CSRD_X] / 4.5)]
                                : CSRD_PI / 6;
}

START_TEST(a_map_follows_the_plain_step)
{
    csrd_fluid_options options = with_rule(box_options(9, 6, _i & 2 ? 3 : 0), _i & 1);
    options.model.cell = 2;
    options.origin[CSRD_X] = 1;
    options.threads = 3;
    csrd_fluid *fluid = new_fluid(options);
    csrd_chirality_options blocks = csrd_chirality_defaults(), band = blocks;
    blocks.table = table[0];
    memcpy(blocks.table_size, (int64_t[]){2, 3, 1}, sizeof blocks.table_size);
    blocks.region.high[CSRD_X] = 1 + 2 * 7.2;
    band.theta = -0.9;
    band.region.low[CSRD_Y] = -2;
    band.region.high[CSRD_Y] = 1.4;
    csrd_chirality *maps[] = {new_chirality(fluid, blocks), new_chirality(fluid, band)};
    const csrd_shear_options wanted = _i & 4 ? shear_across(0, 0.8) : (csrd_shear_options){0};
    csrd_shear *shear = _i & 4 ? new_shear(fluid, wanted) : NULL;
    assert_follows_plain_steps(fluid, (plain_fluid){.theta = mapped_theta, .shear = wanted}, 3,
                               1e-9);
    csrd_shear_destroy(shear);
    csrd_chirality_destroy(maps[0]);
    csrd_chirality_destroy(maps[1]);
    assert_follows_plain_steps(fluid, (plain_fluid){0}, 1, 1e-9);
    csrd_fluid_destroy(fluid);
}
END_TEST

/* Walls and solutes draw their cells' rotations for themselves. */
START_TEST(a_map_of_one_theta_acts_as_the_models_does)
{
    snapshot ends[2];
    double position[3] = {2, 0.1, 1}, velocity[2][3] = {{1, 2, 3}, {1, 2, 3}};
    csrd_wall_uptake taken[2];
    for (int is_mapped = 0; is_mapped < 2; is_mapped++) {
        csrd_fluid_options options = with_rule(box_options(4, 3, 3), _i);
        options.model.theta = is_mapped ? 0.2 : -1;
        csrd_fluid *fluid = new_fluid(options);
        csrd_wall *wall = new_wall(fluid, face_options(CSRD_Y, CSRD_LOW));
        csrd_chirality_options everywhere = csrd_chirality_defaults();
        everywhere.theta = -1;
        csrd_chirality *map = is_mapped ? new_chirality(fluid, everywhere) : NULL;
        const csrd_solutes solute = csrd_solutes_describe(1, position, velocity[is_mapped], 2);
        for (int step = 0; step < 4; step++) {
            position[CSRD_X] = 2 + 0.1 * step;
            assert_ok(csrd_fluid_step_with(fluid, &solute, &test_error));
        }
        everywhere.theta = 3; /* too late for the pending collision */
        if (map)
            assert_ok(csrd_chirality_set_options(map, &everywhere, &test_error));
        ends[is_mapped] = take_snapshot(fluid);
        taken[is_mapped] = wall_uptake(wall);
        csrd_chirality_destroy(map);
        csrd_wall_destroy(wall);
        csrd_fluid_destroy(fluid);
    }
    for (int axis = 0; axis < 3; axis++) {
        assert_near(velocity[1][axis], velocity[0][axis], 1e-9);
        assert_near(taken[1].momentum[axis], taken[0].momentum[axis], 1e-9);
        for (int64_t i = 0; i < ends[0].count; i++)
            assert_near(ends[1].velocity[i][axis], ends[0].velocity[i][axis], 1e-9);
    }
    free_snapshot(&ends[0]);
    free_snapshot(&ends[1]);
}
END_TEST

START_TEST(bad_angles_and_maps_are_refused)
{
    csrd_fluid *fluid = new_fluid(box_options(4, 4, 4));
    assert_fails(csrd_fluid_set_angles(fluid, 60, 0, &test_error), CSRD_ERROR_ARGUMENT,
                 "omega (radians) is 60");
    csrd_chirality_options options = csrd_chirality_defaults();
    options.table = (const double[]){0, 1, NAN};
    options.table_size[CSRD_Z] = 2;
    csrd_chirality *map = new_chirality(fluid, options);
    options.table_size[CSRD_Z] = 3;
    assert_fails(csrd_chirality_set_options(map, &options, &test_error), CSRD_ERROR_ARGUMENT,
                 "table[2]");
    options.table_size[CSRD_Z] = 0;
    assert_fails(csrd_chirality_set_options(map, &options, &test_error), CSRD_ERROR_ARGUMENT,
                 "table_size[2]");
    assert_ok(csrd_chirality_get_options(map, &options, &test_error));
    assert_ok(csrd_chirality_set_options(map, &options, &test_error));
    assert_ok(csrd_chirality_get_options(map, &options, &test_error));
    ck_assert(options.table_size[CSRD_Z] == 2 && options.table[1] == 1);
    options.table_size[CSRD_X] = 9;
    assert_fails(csrd_chirality_set_options(map, &options, &test_error), CSRD_ERROR_ARGUMENT,
                 "own");
    csrd_chirality_destroy(map);
    csrd_fluid_destroy(fluid);

    fluid = new_fluid(with_rule(box_options(4, 4, 4), CSRD_COLLISION_ANDERSEN));
    options = csrd_chirality_defaults();
    options.theta = 0.5;
    assert_fails(csrd_fluid_set_angles(fluid, 1, 0.5, &test_error), CSRD_ERROR_ARGUMENT,
                 "cannot be odd");
    assert_fails(csrd_chirality_create(fluid, &options, &map, &test_error), CSRD_ERROR_ARGUMENT,
                 "cannot be odd");
    csrd_fluid_destroy(fluid);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("chirality", &tests);
    tcase_add_loop_test(tests, new_angles_hold_from_the_next_collision, 0, 2);
    tcase_add_loop_test(tests, a_map_follows_the_plain_step, 0, 8);
    tcase_add_loop_test(tests, a_map_of_one_theta_acts_as_the_models_does, 0, 2);
    tcase_add_test(tests, bad_angles_and_maps_are_refused);
    return suite;
}
