/* Flights that are taken back, and islands that are flown again, leave no trace of the threads,
 * the vector path or a checkpoint. test_events.c shows that they give the true motion. */
#include "support/light_bodies.h"
#include "support/snapshot.h"

enum {
    STEPS = 12
};

static void run(light_bodies *scene, int steps)
{
    light_bodies_run(scene, 0, scene->solutes.count, steps);
}

static void compare_and_destroy(light_bodies *a, light_bodies *b)
{
    assert_same_light_bodies(a, b);
    ck_assert_uint_eq(host_solutes_hash(&a->solutes, a->fluid),
                      host_solutes_hash(&b->solutes, b->fluid));
    light_bodies_destroy(a);
    light_bodies_destroy(b);
}

/* With the first seed for which islands are linked, and a flight after the first is done again. */
static csrd_fluid_options box_that_rewinds(int dim)
{
    csrd_fluid_options options = light_bodies_box(dim);
    for (int tried = 0; tried < 20; tried++, options.seed++) {
        light_bodies scene = light_bodies_in(options);
        run(&scene, 1);
        flight_watch *watch = watch_flights(scene.fluid);
        run(&scene, STEPS - 1);
        const bool does = rewinds_seen(watch) > 0 && links_seen(watch) > 0;
        end_watch(watch);
        light_bodies_destroy(&scene);
        if (does)
            return options;
    }
    ck_abort_msg("no seed takes a flight back");
}

START_TEST(threads_and_vector_paths_give_the_same_bits)
{
    csrd_fluid_options options = box_that_rewinds(2 + _i % 2);
    options.kernel = CSRD_KERNEL_BASELINE;
    light_bodies plain = light_bodies_in(options);
    options.threads = 3;
    options.kernel = (csrd_kernel)(CSRD_KERNEL_BASELINE + _i / 2);
    if (!csrd_kernel_is_available(options.kernel))
        options.kernel = CSRD_KERNEL_AUTO;
    light_bodies other = light_bodies_in(options);
    flight_watch *watch = watch_flights(plain.fluid);
    run(&plain, STEPS);
    run(&other, STEPS);
    ck_assert_int_gt(rewinds_seen(watch), 0);
    ck_assert_int_gt(links_seen(watch), 0);
    end_watch(watch);
    compare_and_destroy(&plain, &other);
}
END_TEST

static void restart(light_bodies *scene)
{
    light_bodies old = *scene;
    scene->fluid = restored_copy(old.fluid, 3);
    old.solutes = (host_solutes){0};
    light_bodies_destroy(&old);
    assert_ok(csrd_wall_claim(scene->fluid, &scene->wall, &test_error));
    assert_ok(csrd_force_claim(scene->fluid, &scene->force, &test_error));
    assert_ok(csrd_bodies_claim(scene->fluid, &scene->bodies, &test_error));
    assert_ok(csrd_measurement_claim(scene->fluid, &scene->measurement, &test_error));
}

/* Whether a flight is taken back changes its rounding, and depends on how bodies strayed before. */
START_TEST(a_restart_after_every_step_gives_the_same_bits)
{
    const csrd_fluid_options options = box_that_rewinds(_i);
    light_bodies plain = light_bodies_in(options), other = light_bodies_in(options);
    run(&plain, STEPS);
    for (int step = 0; step < STEPS; step++) {
        run(&other, 1);
        restart(&other);
    }
    compare_and_destroy(&plain, &other);
}
END_TEST

/* A pass applies the last collision before it streams, and a second attempt must not repeat it. */
START_TEST(a_collision_is_applied_and_sampled_once)
{
    const csrd_fluid_options options = box_that_rewinds(_i);
    light_bodies lazy = light_bodies_in(options), eager = light_bodies_in(options);
    run(&lazy, 1);
    flight_watch *watch = watch_flights(lazy.fluid);
    run(&lazy, STEPS - 1);
    ck_assert_int_gt(rewinds_seen(watch), 0);
    end_watch(watch);
    for (int step = 0; step < STEPS; step++) {
        run(&eager, 1);
        assert_solvent_clear(eager.fluid, eager.bodies);
    }
    int64_t samples;
    assert_ok(csrd_measurement_get_samples(lazy.measurement, &samples, &test_error));
    ck_assert_int_eq(samples, STEPS);
    compare_and_destroy(&lazy, &eager);
}
END_TEST

/* A fast particle sends the body out of its envelope in the pass that also bins. */
START_TEST(a_whole_step_that_is_taken_back_collides_as_its_halves_do)
{
    const csrd_body body = weighing(scaled_sphere(5, 5, 4, 1), 10);
    const double position[3] = {CORNER + 3.99 * CELL, body.position[1], body.position[2]};
    csrd_fluid *fluids[2];
    csrd_bodies *bodies[2];
    for (int k = 0; k < 2; k++) {
        fluids[k] = new_fluid(light_bodies_box(_i));
        bodies[k] = new_bodies(fluids[k], 1, &body);
        assert_ok(
            csrd_fluid_write(fluids[k], 1, NULL, position, (double[3]){300}, NULL, &test_error));
    }
    flight_watch *watch = watch_flights(fluids[0]);
    run_steps(fluids[0], 1);
    ck_assert_int_gt(rewinds_seen(watch), 0);
    end_watch(watch);
    assert_ok(csrd_fluid_stream(fluids[1], STEP, &test_error));
    assert_ok(csrd_fluid_collide(fluids[1], &test_error));
    ck_assert_uint_eq(fluid_hash(fluids[0]), fluid_hash(fluids[1]));
    assert_same_bodies(bodies[0], bodies[1]);
    for (int k = 0; k < 2; k++) {
        csrd_bodies_destroy(bodies[k]);
        csrd_fluid_destroy(fluids[k]);
    }
}
END_TEST

START_TEST(a_uniform_force_acts_once_in_a_flight_that_is_taken_back)
{
    const csrd_body body = weighing(scaled_sphere(5, 5, 4, 1), 10);
    const double position[3] = {CORNER + 3.99 * CELL, body.position[1], body.position[2]};
    csrd_fluid *fluid = new_fluid(light_bodies_box(_i));
    csrd_bodies *bodies = new_bodies(fluid, 1, &body);
    csrd_force_options push = csrd_force_defaults();
    csrd_force *force;
    push.uniform[CSRD_Y] = 0.5;
    assert_ok(csrd_force_create(fluid, &push, &force, &test_error));
    assert_ok(csrd_fluid_write(fluid, 1, NULL, position, (double[3]){300}, NULL, &test_error));
    const double before = totals_with_bodies(fluid, bodies).momentum[CSRD_Y];
    flight_watch *watch = watch_flights(fluid);
    run_steps(fluid, 1);
    ck_assert_int_gt(rewinds_seen(watch), 0);
    end_watch(watch);
    const double given = 0.5 * STEP * (double)csrd_fluid_particle_count(fluid);
    assert_near(totals_with_bodies(fluid, bodies).momentum[CSRD_Y] - before, given, 1e-9 * given);
    csrd_force_destroy(force);
    csrd_bodies_destroy(bodies);
    csrd_fluid_destroy(fluid);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("flights that are done again", &tests);
    tcase_add_loop_test(tests, threads_and_vector_paths_give_the_same_bits, 0, 6);
    tcase_add_loop_test(tests, a_restart_after_every_step_gives_the_same_bits, 2, 4);
    tcase_add_loop_test(tests, a_collision_is_applied_and_sampled_once, 2, 4);
    tcase_add_loop_test(tests, a_whole_step_that_is_taken_back_collides_as_its_halves_do, 2, 4);
    tcase_add_loop_test(tests, a_uniform_force_acts_once_in_a_flight_that_is_taken_back, 2, 4);
    return suite;
}
