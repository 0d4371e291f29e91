#include "support/fluid.h"

typedef void exact_force(const double x[3], double force[3]);

/* One flight must change each velocity by the exact force at its midpoint. */
static void check_kicks(const csrd_force_options *options, exact_force *exact, double tolerance)
{
    csrd_fluid_options box = box_options(8, 4, 6);
    box.model.mass = 2;
    box.model.cell = 0.5;
    box.origin[CSRD_X] = -1;
    csrd_fluid *fluid = new_fluid(box);
    csrd_force *force;
    assert_ok(csrd_force_create(fluid, options, &force, &test_error));
    snapshot before = take_snapshot(fluid);
    assert_ok(csrd_fluid_stream(fluid, 0.08, &test_error));
    snapshot after = take_snapshot(fluid);
    for (int64_t i = 0; i < before.count; i++) {
        double middle[3], expected[3] = {0};
        for (int a = 0; a < 3; a++)
            middle[a] = before.position[i][a] + 0.04 * before.velocity[i][a];
        exact(middle, expected);
        for (int a = 0; a < 3; a++)
            assert_near((after.velocity[i][a] - before.velocity[i][a]) * 2 / 0.08, expected[a],
                        tolerance);
    }
    free_snapshot(&before);
    free_snapshot(&after);
    csrd_force_destroy(force);
    csrd_fluid_destroy(fluid);
}

static double phase_at(const double x[3])
{
    return 2 * CSRD_PI * ((x[0] + 1) / 4 - 2 * x[2] / 3) + 0.7;
}

static void wave_and_uniform(const double x[3], double force[3])
{
    force[0] = 0.25;
    force[1] = 3 * sin(phase_at(x));
}

START_TEST(a_wave_pushes_as_its_formula_says)
{
    csrd_force_options options = csrd_force_defaults();
    options.uniform[0] = 0.25;
    options.amplitude[1] = 3;
    options.waves[0] = 1;
    options.waves[2] = -2;
    options.phase = 0.7;
    check_kicks(&options, wave_and_uniform, 1e-12);
}
END_TEST

START_TEST(a_table_of_the_same_wave_agrees_to_second_order)
{
    static double table[200][100][3];
    for (int z = 0; z < 200; z++)
        for (int x = 0; x < 100; x++)
            wave_and_uniform((double[]){4 * (x + 0.5) / 100 - 1, 0, 3 * (z + 0.5) / 200},
                             table[z][x]);
    csrd_force_options options = csrd_force_defaults();
    options.field = **table;
    options.field_size[0] = 100;
    options.field_size[2] = 200;
    const double phase_step = 2 * CSRD_PI / 100; /* on both axes; each errs by a·h²/8 at most */
    check_kicks(&options, wave_and_uniform, 2 * 3 * phase_step * phase_step / 8);
}
END_TEST

START_TEST(forces_add_up_and_can_change)
{
    csrd_fluid *fluid = new_fluid(box_options(5, 4, 0));
    csrd_force *forces[2];
    csrd_force_options options = csrd_force_defaults();
    options.uniform[0] = 0.5;
    options.uniform[2] = NAN; /* ignored in 2D */
    for (int k = 0; k < 2; k++)
        assert_ok(csrd_force_create(fluid, &options, &forces[k], &test_error));
    run_steps(fluid, 10);
    assert_near(fluid_totals(fluid).momentum[0], 200, 1e-10);
    options.uniform[0] = -1.5;
    assert_ok(csrd_force_set_options(forces[0], &options, &test_error));
    run_steps(fluid, 10);
    assert_near(fluid_totals(fluid).momentum[0], 0, 1e-10);
    ck_assert(fluid_totals(fluid).momentum[2] == 0);
    csrd_force_destroy(forces[0]);
    csrd_fluid_destroy(fluid);
    csrd_force_destroy(forces[1]);
}
END_TEST

START_TEST(bad_forces_are_refused_and_the_old_one_stays)
{
    const csrd_status bad = CSRD_ERROR_ARGUMENT;
    csrd_fluid *fluid = new_fluid(box_options(2, 2, 2));
    csrd_force *force;
    csrd_force_options options = csrd_force_defaults();
    options.field = (const double[]){1, 2, 3};
    assert_ok(csrd_force_create(fluid, &options, &force, &test_error));
    options.field = (const double[]){0, 0, 0, 0, NAN, 0};
    options.field_size[1] = 2;
    assert_fails(csrd_force_set_options(force, &options, &test_error), bad, "field[4] is nan");
    options.field_size[0] = options.field_size[2] = 1 << 20;
    assert_fails(csrd_force_set_options(force, &options, &test_error), bad, "number of points");
    options.amplitude[1] = 1e300;
    assert_fails(csrd_force_set_options(force, &options, &test_error), bad, "amplitude[1]");
    assert_ok(csrd_force_get_options(force, &options, &test_error));
    for (int step = 0; step < 3; step++) { /* what get_options gave can be changed and set again */
        options.uniform[2] = step;
        assert_ok(csrd_force_set_options(force, &options, &test_error));
        run_steps(fluid, 1);
    }
    assert_near(fluid_totals(fluid).momentum[2], 80 * 0.1 * (3 + 4 + 5), 1e-10);
    options.field_size[0] = 1000;
    assert_fails(csrd_force_set_options(force, &options, &test_error), bad, "own table");
    csrd_force_destroy(force);
    csrd_fluid_destroy(fluid);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("force", &tests);
    tcase_add_test(tests, a_wave_pushes_as_its_formula_says);
    tcase_add_test(tests, a_table_of_the_same_wave_agrees_to_second_order);
    tcase_add_test(tests, forces_add_up_and_can_change);
    tcase_add_test(tests, bad_forces_are_refused_and_the_old_one_stays);
    return suite;
}
