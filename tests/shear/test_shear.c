#include "support/bodies.h"
#include "support/plain_step.h"
#include "support/sheared.h"
#include "support/snapshot.h"

/* Cases 0 to 5 are the pairs of axes in 3D, and the last two those in 2D. */
#define PAIRS 8

static csrd_fluid_options options_for(int number)
{
    const int64_t side = number / RULES < 6 ? 0 : 20;
    return with_rule(box_options(9 + side, 7 + side, side ? 0 : 8), number % RULES);
}

static int pair_for(int number)
{
    return number / RULES % 6;
}

static double shear_offset(const csrd_shear *shear)
{
    double offset;
    assert_ok(csrd_shear_get_offset(shear, &offset, &test_error));
    return offset;
}

/* At the longer step, particles cross the box several times. */
START_TEST(a_sheared_step_follows_the_plain_one)
{
    for (int is_long = 0; is_long < 2; is_long++) {
        csrd_fluid_options options = options_for(_i);
        options.model.dt = is_long ? 11.3 : 0.3;
        options.model.cell = 1.25;
        options.origin[CSRD_Y] = -4.1;
        options.threads = 3;
        csrd_fluid *fluid = new_fluid(options);
        const csrd_shear_options wanted = shear_across(pair_for(_i), is_long ? 0.07 : -0.43);
        csrd_shear *shear = new_shear(fluid, wanted);
        run_steps(fluid, 2);
        assert_follows_plain_steps(fluid,
                                   (plain_fluid){.shear = wanted, .offset = shear_offset(shear)},
                                   2 - is_long, 1e-8);
        csrd_shear_destroy(shear);
        csrd_fluid_destroy(fluid);
    }
}
END_TEST

START_TEST(the_bits_are_the_same_on_any_path_and_across_a_checkpoint)
{
    csrd_fluid_options options = options_for(_i);
    sheared first = sheared_in(options, pair_for(_i));
    sheared_run(&first, 7);
    options.kernel = CSRD_KERNEL_BASELINE;
    options.threads = 4;
    sheared start = sheared_in(options, pair_for(_i));
    sheared_run(&start, 4);
    sheared second = sheared_of(restored_copy(start.fluid, 3));
    sheared_run(&second, 3);
    assert_same_snapshots(snapshot_of(first.fluid), snapshot_of(second.fluid));
    sheared_destroy(&first);
    sheared_destroy(&start);
    sheared_destroy(&second);
}
END_TEST

/* One fluid has the solvent of the other as solutes, in images far above and below. */
START_TEST(solutes_in_any_image_move_as_solvent_does)
{
    const csrd_fluid_options options = with_rule(box_options(4, 3, 5), _i);
    const double rate = 0.37, dt = options.model.dt;
    csrd_fluid *whole = new_fluid(options), *empty = new_fluid(options);
    csrd_shear *shears[] = {new_shear(whole, shear_across(0, rate)),
                            new_shear(empty, shear_across(0, rate))};
    run_steps(whole, 3);
    run_steps(empty, 3);
    assert_ok(csrd_fluid_replace(empty, 0, NULL, NULL, NULL, &test_error));
    snapshot lent = take_snapshot(whole);
    for (int64_t i = 0; i < lent.count; i++) {
        const double laps = i % 7 - 3;
        lent.position[i][CSRD_Y] += 3 * laps;
        lent.position[i][CSRD_X] += 3 * laps * rate * 3 * dt;
        lent.velocity[i][CSRD_X] += 3 * laps * rate;
    }
    const csrd_solutes solutes =
        csrd_solutes_describe(lent.count, lent.position[0], lent.velocity[0], 1);
    for (int step = 0; step < 2; step++) {
        run_steps(whole, 1);
        assert_ok(csrd_fluid_stream_with(empty, &solutes, dt, &test_error));
        assert_ok(csrd_fluid_collide_with(empty, &solutes, &test_error));
    }
    assert_ok(csrd_fluid_replace(empty, lent.count, lent.position[0], lent.velocity[0], NULL,
                                 &test_error));
    snapshot expected = take_snapshot(whole), found = take_snapshot(empty);
    for (int64_t k = 0; k < 3 * lent.count; k++) {
        assert_near(found.position[k / 3][k % 3], expected.position[k / 3][k % 3], 1e-9);
        assert_near(found.velocity[k / 3][k % 3], expected.velocity[k / 3][k % 3], 1e-9);
    }
    free_snapshot(&lent);
    free_snapshot(&expected);
    free_snapshot(&found);
    for (int k = 0; k < 2; k++)
        csrd_shear_destroy(shears[k]);
    csrd_fluid_destroy(whole);
    csrd_fluid_destroy(empty);
}
END_TEST

/* That needs each particle's true offset in its cell, across the sliding faces too. */
START_TEST(the_collisional_stress_of_an_angular_rule_is_symmetric)
{
    csrd_fluid *fluid = new_fluid(with_rule(box_options(5, 4, 3), CSRD_COLLISION_SRD_ANGULAR));
    const csrd_shear_options wanted = shear_across(_i, 0.4);
    csrd_shear *shear = new_shear(fluid, wanted);
    const csrd_measurement_options options = {
        .stress = true, .species = CSRD_NO_SPECIES, .every = 1};
    csrd_measurement *measurement;
    csrd_bin mean;
    assert_ok(csrd_measurement_create(fluid, &options, &measurement, &test_error));
    run_steps(fluid, 20);
    assert_ok(csrd_measurement_read(measurement, 0, 1, &mean, &test_error));
    const double along = mean.stress_collisional[wanted.flow][wanted.gradient];
    ck_assert_double_gt(fabs(along), 1e-3);
    assert_near(mean.stress_collisional[wanted.gradient][wanted.flow], along, 1e-9);
    csrd_measurement_destroy(measurement);
    csrd_shear_destroy(shear);
    csrd_fluid_destroy(fluid);
}
END_TEST

START_TEST(a_change_of_rate_is_added_to_the_flow)
{
    csrd_fluid_options options = box_options(4, 6, 0);
    options.origin[CSRD_Y] = 10;
    csrd_fluid *fluid = new_fluid(options);
    snapshot before = take_snapshot(fluid);
    csrd_shear *shear = new_shear(fluid, shear_across(0, 0.5));
    assert_ok(csrd_shear_set_rate(shear, -0.25, &test_error));
    snapshot after = take_snapshot(fluid);
    for (int64_t i = 0; i < after.count; i++)
        assert_near(after.velocity[i][CSRD_X],
                    before.velocity[i][CSRD_X] - 0.25 * (before.position[i][CSRD_Y] - 13), 1e-14);
    assert_ok(csrd_fluid_stream(fluid, 0.04, &test_error));
    run_steps(fluid, 1);
    assert_near(shear_offset(shear), 4 - 0.25 * 6 * 0.14, 1e-14);
    csrd_shear_options read;
    assert_ok(csrd_shear_get_options(shear, &read, &test_error));
    ck_assert_double_eq(read.rate, -0.25);

    csrd_shear_destroy(shear);
    assert_follows_plain_steps(fluid, (plain_fluid){0}, 2, 1e-11);
    free_snapshot(&before);
    free_snapshot(&after);
    csrd_fluid_destroy(fluid);
}
END_TEST

/* With or without its velocity, which it keeps in the image that it is written to. */
START_TEST(a_particle_written_into_an_image_comes_into_the_box)
{
    csrd_fluid *fluid = new_fluid(box_options(8, 6, 0));
    csrd_shear *shear = new_shear(fluid, shear_across(0, 0.3));
    run_steps(fluid, 13);
    const double laps = _i - 1.0, image[3] = {3.5 + laps * 2.34, 3.5 + laps * 6},
                 moving[3] = {1 + laps * 1.8};
    double position[3], velocity[3];
    for (int with_velocity = 0; with_velocity < 2; with_velocity++) {
        assert_ok(csrd_fluid_write(fluid, 1, NULL, NULL, moving, NULL, &test_error));
        assert_ok(csrd_fluid_write(fluid, 1, NULL, image, with_velocity ? moving : NULL, NULL,
                                   &test_error));
        assert_ok(csrd_fluid_read(fluid, 1, NULL, position, velocity, NULL, &test_error));
        assert_near(position[CSRD_X], 3.5, 1e-12);
        assert_near(position[CSRD_Y], 3.5, 1e-12);
        assert_near(velocity[CSRD_X], 1, 1e-12);
    }
    csrd_shear_destroy(shear);
    csrd_fluid_destroy(fluid);
}
END_TEST

START_TEST(bad_options_are_refused)
{
    csrd_fluid *fluid = new_fluid(box_options(6, 6, 0));
    const uint64_t hash = fluid_hash(fluid);
    csrd_shear *shear;
    csrd_shear_options options = shear_across(2, 1);
    assert_fails(csrd_shear_create(fluid, &options, &shear, &test_error), CSRD_ERROR_ARGUMENT,
                 "gradient is 2");
    options.gradient = CSRD_X;
    assert_fails(csrd_shear_create(fluid, &options, &shear, &test_error), CSRD_ERROR_ARGUMENT,
                 "both x");
    options = shear_across(0, NAN);
    assert_fails(csrd_shear_create(fluid, &options, &shear, &test_error), CSRD_ERROR_ARGUMENT,
                 "rate");
    assert_fails(csrd_shear_claim(fluid, &shear, &test_error), CSRD_ERROR_STATE,
                 "no restored shear");
    assert_ok(csrd_shear_create(fluid, NULL, &shear, &test_error));
    assert_fails(csrd_shear_set_rate(shear, 1e6, &test_error), CSRD_ERROR_ARGUMENT, "rate");
    ck_assert_uint_eq(fluid_hash(fluid), hash);

    assert_ok(csrd_shear_set_rate(shear, 1, &test_error));
    double position[3] = {NAN}, velocity[3] = {0};
    const csrd_solutes lost = csrd_solutes_describe(1, position, velocity, 1);
    assert_fails(csrd_fluid_step_with(fluid, &lost, &test_error), CSRD_ERROR_ARGUMENT, "solute 0");
    ck_assert_double_eq(shear_offset(shear), 0);
    csrd_fluid_destroy(fluid);
    assert_fails(csrd_shear_set_rate(shear, 0, &test_error), CSRD_ERROR_STATE, "destroyed");
    csrd_shear_destroy(shear);
}
END_TEST

START_TEST(what_cannot_go_with_shear_is_refused_by_name)
{
    csrd_fluid *fluid = new_fluid(box_options(10, 10, 3));
    csrd_shear *shear = new_shear(fluid, shear_across(0, 0.1)), *second;
    csrd_wall *wall;
    csrd_bodies *bodies;
    csrd_probe *probe;
    csrd_neighbour *near;
    int64_t count;
    assert_fails(csrd_shear_create(fluid, NULL, &second, &test_error), CSRD_ERROR_STATE,
                 "a shear already");
    assert_fails(csrd_wall_create(fluid, NULL, &wall, &test_error), CSRD_ERROR_STATE,
                 "cannot have walls");
    csrd_body drum = sphere_at(5, 5, 1.5, 1.5);
    drum.hollow = true;
    assert_fails(csrd_bodies_create(fluid, 1, &drum, &bodies, &test_error), CSRD_ERROR_STATE,
                 "hollow");
    assert_ok(csrd_probe_create(fluid, &probe, &test_error));
    assert_ok(csrd_probe_find(probe, (double[]){0, 5, 0}, 1, &near, &count, &test_error));
    assert_fails(csrd_probe_find(probe, (double[]){5, 9.5, 1}, 1, &near, &count, &test_error),
                 CSRD_ERROR_STATE, "sliding faces");
    csrd_shear_destroy(shear);

    wall = new_wall(fluid, face_options(CSRD_Z, CSRD_LOW));
    assert_fails(csrd_shear_create(fluid, NULL, &second, &test_error), CSRD_ERROR_STATE,
                 "has walls");
    csrd_wall_destroy(wall);
    bodies = new_bodies(fluid, 1, &drum);
    assert_fails(csrd_shear_create(fluid, NULL, &second, &test_error), CSRD_ERROR_STATE, "hollow");
    csrd_bodies_destroy(bodies);
    csrd_shear_destroy(new_shear(fluid, shear_across(0, 0.1)));
    csrd_probe_destroy(probe);
    csrd_fluid_destroy(fluid);
}
END_TEST

static csrd_status take_a_busy_step(csrd_fluid *fluid, csrd_shear **shear, csrd_chirality **map)
{
    double position[3] = {1, 2.9, 1}, velocity[3] = {0};
    const csrd_solutes solute = csrd_solutes_describe(1, position, velocity, 2);
    csrd_status status = csrd_shear_create(fluid, NULL, shear, &test_error);
    status = status ? status : csrd_chirality_create(fluid, NULL, map, &test_error);
    return status ? status : csrd_fluid_step_with(fluid, &solute, &test_error);
}

START_TEST(running_out_of_memory_is_an_error)
{
    bool failed = true;
    for (long successes = 0; failed; successes++) {
        csrd_fluid *fluid = new_fluid(with_rule(box_options(3, 3, 3), _i));
        csrd_shear *shear = NULL;
        csrd_chirality *map = NULL;
        fail_allocation_after(successes);
        const csrd_status status = take_a_busy_step(fluid, &shear, &map);
        failed = stop_failing_allocations();
        ck_assert_int_eq(status, failed ? CSRD_ERROR_MEMORY : CSRD_OK);
        csrd_chirality_destroy(map);
        csrd_shear_destroy(shear);
        csrd_fluid_destroy(fluid);
    }
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("shear", &tests);
    tcase_add_loop_test(tests, a_sheared_step_follows_the_plain_one, 0, RULES * PAIRS);
    tcase_add_loop_test(tests, the_bits_are_the_same_on_any_path_and_across_a_checkpoint, 0,
                        RULES * PAIRS);
    tcase_add_loop_test(tests, solutes_in_any_image_move_as_solvent_does, 0, 2);
    tcase_add_loop_test(tests, the_collisional_stress_of_an_angular_rule_is_symmetric, 0, 6);
    tcase_add_test(tests, a_change_of_rate_is_added_to_the_flow);
    tcase_add_loop_test(tests, a_particle_written_into_an_image_comes_into_the_box, 0, 4);
    tcase_add_test(tests, bad_options_are_refused);
    tcase_add_test(tests, what_cannot_go_with_shear_is_refused_by_name);
    tcase_add_loop_test(tests, running_out_of_memory_is_an_error, 0, RULES);
    return suite;
}
