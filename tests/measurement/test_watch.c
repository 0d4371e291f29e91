/* A run that is too fast, or that heats up, is flagged; an ordinary one is not. */
#include "support/bodies.h"
#include "support/snapshot.h"

static csrd_doubts watched_run(csrd_fluid *fluid, int steps)
{
    csrd_watch watch = {0};
    csrd_doubts doubts;
    for (int step = 0; step < steps; step += 10) {
        assert_ok(csrd_watch_look(&watch, fluid, &test_error));
        run_steps(fluid, 10);
    }
    assert_ok(csrd_watch_get_doubts(&watch, &doubts, &test_error));
    return doubts;
}

static csrd_fluid *new_couette(double speed, bool thermostat)
{
    csrd_fluid *fluid = new_fluid(box_options(12, 8, 0));
    for (int side = 0; side < 2; side++) {
        csrd_wall_options wall = face_options(CSRD_Y, side);
        wall.velocity[CSRD_X] = side ? speed : -speed;
        (void)new_wall(fluid, wall);
    }
    if (thermostat)
        (void)new_thermostat(fluid);
    return fluid;
}

/* The solvent's mean velocity is 1/sqrt(960) by heat alone, and adds to the greater of the two. */
START_TEST(walls_are_too_fast_beyond_a_fifth_of_the_thermal_speed)
{
    const double speed = _i ? 0.3 : 0.1;
    csrd_fluid *fluid = new_couette(speed, true);
    const csrd_doubts doubts = watched_run(fluid, 3000);
    assert_near(doubts.speed, speed, 2 / sqrt(960));
    ck_assert(doubts.too_fast == _i && !doubts.temperature_drifted);
    destroy_with_attachments(fluid);
}
END_TEST

START_TEST(viscous_heat_is_a_drift)
{
    csrd_fluid *fluid = new_couette(0.15, false);
    run_steps(fluid, 500);
    const double before = fluid_totals(fluid).temperature;
    const csrd_doubts doubts = watched_run(fluid, 5000);
    const double after = fluid_totals(fluid).temperature;
    ck_assert(doubts.temperature_drifted && !doubts.too_fast);
    assert_near(doubts.warming / (2 * (after - before) / (after + before)), 1, 0.25);
    destroy_with_attachments(fluid);
}
END_TEST

/* By heat alone these discs are faster than the limit. Then one is dragged, or spun. */
START_TEST(heat_in_light_bodies_is_no_flow)
{
    csrd_fluid *fluid = new_fluid(box_options(12, 12, 0));
    csrd_body discs[] = {made_free(sphere_at(3, 3, 0, 1), 2), made_free(sphere_at(9, 3, 0, 1), 2),
                         sphere_at(6, 9, 0, 1)};
    discs[2].spin[CSRD_Z] = 0.3;
    discs[0].force[CSRD_X] = _i == 2 ? 40 : 0;
    discs[1].force[CSRD_X] = -discs[0].force[CSRD_X];
    (void)new_bodies(fluid, 2 + (_i == 1), discs);
    (void)new_thermostat(fluid);
    ck_assert(watched_run(fluid, 3000).too_fast == (_i > 0));
    destroy_with_attachments(fluid);
}
END_TEST

START_TEST(a_measurement_keeps_its_watch_through_a_checkpoint_until_it_is_reset)
{
    csrd_fluid *first = new_couette(0.5, false);
    csrd_measurement_options options = csrd_measurement_defaults();
    options.errors = true;
    csrd_measurement *measurement;
    assert_ok(csrd_measurement_create(first, &options, &measurement, &test_error));
    run_steps(first, 1100);
    csrd_fluid *fluid = restored_copy(first, 2);
    run_steps(first, 100);
    run_steps(fluid, 100);
    assert_same_snapshots(snapshot_of(first), snapshot_of(fluid));
    csrd_doubts doubts;
    assert_ok(csrd_measurement_claim(fluid, &measurement, &test_error));
    assert_ok(csrd_measurement_get_doubts(measurement, &doubts, &test_error));
    ck_assert(doubts.too_fast && doubts.temperature_drifted);
    assert_ok(csrd_measurement_reset(measurement, &test_error));
    assert_ok(csrd_measurement_get_doubts(measurement, &doubts, &test_error));
    ck_assert(!doubts.too_fast && !doubts.temperature_drifted);
    assert_fails(csrd_watch_look(&(csrd_watch){.looks = 33}, fluid, &test_error),
                 CSRD_ERROR_ARGUMENT, "watch.looks");
    destroy_with_attachments(first);
    destroy_with_attachments(fluid);
}
END_TEST

/* No solid is there to be fast against. The wave's peak is 0.08, and then 0.4. */
START_TEST(a_measurement_sees_a_fast_flow_in_its_bins)
{
    csrd_fluid *fluid = new_fluid(box_options(16, 16, 0));
    const csrd_force_options wave = {.amplitude = {_i ? 0.05 : 0.01}, .waves = {0, 1}};
    const csrd_measurement_options field = {
        .resolve = {true, true}, .species = CSRD_NO_SPECIES, .every = 1, .errors = true};
    csrd_measurement *measurement;
    csrd_doubts doubts;
    assert_ok(csrd_force_create(fluid, &wave, &(csrd_force *){0}, &test_error));
    (void)new_thermostat(fluid);
    run_steps(fluid, 400);
    assert_ok(csrd_measurement_create(fluid, &field, &measurement, &test_error));
    run_steps(fluid, 2000);
    assert_ok(csrd_measurement_get_doubts(measurement, &doubts, &test_error));
    ck_assert(doubts.too_fast == _i);
    destroy_with_attachments(fluid);
}
END_TEST

START_TEST(a_spinning_rod_is_fast_and_a_light_one_is_not)
{
    csrd_fluid *fluid = new_fluid(box_options(10, 10, 0));
    csrd_site_body rod = csrd_site_body_defaults();
    rod.motion = _i ? CSRD_MOTION_DRIVEN : CSRD_MOTION_FREE;
    rod.mass = 2;
    rod.spin[CSRD_Z] = 0.2;
    const csrd_sites ends = {2, (double[]){-2, 0, 0, 2, 0, 0}};
    assert_ok(
        csrd_site_bodies_create(fluid, &ends, 1, &rod, &(csrd_site_bodies *){0}, &test_error));
    ck_assert(watched_run(fluid, 3000).too_fast == _i);
    destroy_with_attachments(fluid);
}
END_TEST

/* Its slowest mode lasts 1,300 steps, and is weak in any one layer. */
START_TEST(a_wide_channel_has_few_independent_samples)
{
    csrd_fluid *fluid = new_fluid(box_options(2, 32, 0));
    (void)new_wall(fluid, face_options(CSRD_Y, CSRD_LOW));
    (void)new_wall(fluid, face_options(CSRD_Y, CSRD_HIGH));
    const csrd_measurement_options profile = {
        .resolve = {false, true}, .species = CSRD_NO_SPECIES, .every = 1, .errors = true};
    csrd_measurement *measurement;
    csrd_bin errors[32], independent[32];
    assert_ok(csrd_measurement_create(fluid, &profile, &measurement, &test_error));
    run_steps(fluid, 8000);
    assert_ok(csrd_measurement_read_errors(measurement, 0, 32, errors, independent, &test_error));
    for (int layer = 0; layer < 32; layer++)
        ck_assert_double_lt(independent[layer].velocity[CSRD_X], 8000.0 / 2000);
    ck_assert_double_gt(independent[16].velocity[CSRD_Y], CSRD_ENOUGH_SAMPLES);
    destroy_with_attachments(fluid);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("watching a run", &tests);
    tcase_add_loop_test(tests, walls_are_too_fast_beyond_a_fifth_of_the_thermal_speed, 0, 2);
    tcase_add_test(tests, viscous_heat_is_a_drift);
    tcase_add_loop_test(tests, heat_in_light_bodies_is_no_flow, 0, 3);
    tcase_add_test(tests, a_measurement_keeps_its_watch_through_a_checkpoint_until_it_is_reset);
    tcase_add_loop_test(tests, a_measurement_sees_a_fast_flow_in_its_bins, 0, 2);
    tcase_add_loop_test(tests, a_spinning_rod_is_fast_and_a_light_one_is_not, 0, 2);
    tcase_add_test(tests, a_wide_channel_has_few_independent_samples);
    return suite;
}
