/* What the fluid's calls accept and refuse. */
#include "support/fluid.h"

static void assert_refused(csrd_fluid_options options, csrd_status status, const char *words)
{
    csrd_fluid *fluid = (csrd_fluid *)&options;
    assert_fails(csrd_fluid_create(&options, &fluid, &test_error), status, words);
    ck_assert_ptr_null(fluid);
}

START_TEST(bad_options_are_refused_by_name)
{
    const csrd_status bad = CSRD_ERROR_ARGUMENT;
    assert_refused(box_options(4, 0, 4), bad, "box[1] is 0");
    assert_refused(box_options(4, 4, -3), bad, "box[2] is -3");
    assert_refused(box_options(INT64_MAX, 4, 4), bad, "box[0] is 9223372036854775807");
    assert_refused(box_options(1 << 20, 1 << 20, 1 << 20), bad, "number of cells");
    assert_refused(box_options(1 << 16, 1 << 16, 1 << 16), bad, "number of particles");
    assert_refused(box_options(1 << 14, 1 << 14, 1 << 14), CSRD_ERROR_MEMORY, "GB");
    const csrd_fluid_options good = box_options(4, 4, 4);
    csrd_fluid_options options = good;
    options.origin[1] = NAN;
    assert_refused(options, bad, "origin[1] is nan");
    options = good;
    options.model.reserved[3] = 1;
    assert_refused(options, bad, "model has reserved[3] set");
    options = good;
    options.threads = -1;
    assert_refused(options, bad, "threads is -1");
    options = good;
    options.kernel = (csrd_kernel)17;
    assert_refused(options, bad, "kernel is 17");
    options = good;
    options.model.dt = 1e30;
    assert_refused(options, bad, "thermal flight");
}
END_TEST

START_TEST(null_is_refused_or_harmless)
{
    const csrd_status bad = CSRD_ERROR_ARGUMENT;
    csrd_fluid_options options = box_options(2, 2, 2);
    csrd_fluid *fluid;
    assert_ok(csrd_fluid_create(NULL, &fluid, &test_error));
    ck_assert_int_eq(csrd_fluid_particle_count(fluid), 80000);
    csrd_fluid_destroy(fluid);
    assert_fails(csrd_fluid_create(&options, NULL, &test_error), bad, "fluid is NULL");
    assert_fails(csrd_fluid_step(NULL, &test_error), bad, "fluid is NULL");
    assert_fails(csrd_fluid_read(NULL, 0, NULL, NULL, NULL, NULL, &test_error), bad,
                 "fluid is NULL");
    ck_assert(csrd_fluid_particle_count(NULL) == 0 && csrd_fluid_step_number(NULL) == 0);
    csrd_fluid_destroy(NULL);

    fluid = new_fluid(options);
    assert_fails(csrd_fluid_get_totals(fluid, NULL, &test_error), bad, "totals is NULL");
    assert_fails(csrd_fluid_get_hash(fluid, NULL, &test_error), bad, "hash is NULL");
    assert_fails(csrd_fluid_replace(fluid, 1, NULL, NULL, NULL, &test_error), bad,
                 "position is NULL");
    assert_fails(csrd_grid_create(fluid, NULL, &test_error), bad, "grid is NULL");
    csrd_fluid_destroy(fluid);
}
END_TEST

START_TEST(particles_keep_their_ids_and_species)
{
    csrd_fluid *fluid = new_fluid(box_options(20, 15, 15));
    const int64_t ids[] = {44999, 3, 20000};
    const double position[] = {-0.5, 15, 7, 41, 1, 1, 19.25, 0, 14};
    const double wrapped[] = {19.5, 0, 7, 1, 1, 1, 19.25, 0, 14};
    const uint8_t species[] = {255, 1, 7};
    double before[9], after[9], where[9];
    uint8_t labels[3];
    run_steps(fluid, 2);
    assert_ok(csrd_fluid_read(fluid, 3, ids, NULL, before, NULL, &test_error));
    assert_ok(csrd_fluid_write(fluid, 3, ids, position, NULL, species, &test_error));
    assert_ok(csrd_fluid_read(fluid, 3, ids, where, after, NULL, &test_error));
    ck_assert_mem_eq(where, wrapped, sizeof where);
    ck_assert_mem_eq(after, before, sizeof after);

    run_steps(fluid, 30);
    assert_ok(csrd_fluid_read(fluid, 3, ids, NULL, NULL, labels, &test_error));
    ck_assert_mem_eq(labels, species, sizeof labels);
    ck_assert_int_eq(csrd_fluid_local_count(fluid), 45000);
    csrd_fluid_destroy(fluid);
}
END_TEST

START_TEST(a_refused_call_changes_nothing)
{
    const csrd_status bad = CSRD_ERROR_ARGUMENT;
    csrd_fluid *fluid = new_fluid(box_options(3, 3, 3));
    run_steps(fluid, 1);
    const uint64_t hash = fluid_hash(fluid);
    const double nonsense[] = {NAN, INFINITY, -INFINITY, 1e200}, good[6] = {1, 1, 1, 2, 2, 2};
    for (int k = 0; k < COUNT_OF(nonsense); k++) {
        const double flawed[6] = {1, 1, 1, 2, nonsense[k], 2};
        assert_fails(csrd_fluid_write(fluid, 2, (int64_t[]){5, 9}, flawed, good, NULL, &test_error),
                     bad, "particle 9 has the position y");
        assert_fails(csrd_fluid_write(fluid, 2, NULL, NULL, flawed, NULL, &test_error), bad,
                     "particle 1 has the velocity vy");
        assert_fails(csrd_fluid_replace(fluid, 2, good, flawed, NULL, &test_error), bad,
                     "particle 1");
        assert_fails(csrd_fluid_stream(fluid, nonsense[k], &test_error), bad, "duration");
    }
    assert_fails(csrd_fluid_write(fluid, 2, (int64_t[]){5, 5}, good, NULL, NULL, &test_error), bad,
                 "distinct");
    assert_fails(csrd_fluid_write(fluid, 2, (int64_t[]){5, 270}, good, NULL, NULL, &test_error),
                 bad, "ids[1] is 270");
    assert_fails(csrd_fluid_read(fluid, -1, NULL, NULL, NULL, NULL, &test_error), bad,
                 "count is -1");
    assert_fails(csrd_fluid_replace(fluid, INT64_MAX, good, good, NULL, &test_error), bad, "count");
    assert_fails(csrd_fluid_read_local(fluid, 269, NULL, NULL, NULL, NULL, &test_error), bad,
                 "capacity");
    assert_fails(csrd_fluid_run(fluid, INT64_MAX, NULL, &test_error), bad, "steps");
    assert_fails(csrd_fluid_set_step_number(fluid, -1, &test_error), bad, "step is -1");
    ck_assert(fluid_hash(fluid) == hash && csrd_fluid_step_number(fluid) == 1);
    csrd_fluid_destroy(fluid);
}
END_TEST

START_TEST(fluids_of_no_or_one_particle_step)
{
    csrd_fluid_options options = box_options(2, 2, 2);
    options.model.per_cell = 0.125;
    options.empty = _i == 0;
    csrd_fluid *fluid = new_fluid(options);
    run_steps(fluid, 3);
    csrd_totals totals = fluid_totals(fluid);
    ck_assert(totals.particles == _i && totals.temperature == 0 && totals.energy == 0);
    csrd_fluid_destroy(fluid);
}
END_TEST

static int stop_half_way(void *calls, double fraction)
{
    ++*(int *)calls;
    return fraction >= 0.5;
}

START_TEST(progress_can_cancel_a_run)
{
    csrd_fluid *fluid = new_fluid(box_options(2, 2, 2));
    int calls = 0;
    assert_fails(csrd_fluid_run(fluid, 10, &(csrd_progress){stop_half_way, &calls}, &test_error),
                 CSRD_ERROR_CANCELLED, "50%");
    ck_assert(calls == 5 && csrd_fluid_step_number(fluid) == 5);
    run_steps(fluid, 1);
    csrd_fluid_destroy(fluid);
}
END_TEST

START_TEST(a_runaway_stops_with_the_fluid_intact)
{
    csrd_fluid *fluid = new_fluid(box_options(2, 2, 2));
    csrd_force *force;
    csrd_force_options push = csrd_force_defaults();
    push.uniform[0] = 9e6;
    assert_ok(csrd_force_create(fluid, &push, &force, &test_error));
    assert_fails(csrd_fluid_run(fluid, 100, NULL, &test_error), CSRD_ERROR_RANGE,
                 "velocity has grown");
    assert_near(fluid_totals(fluid).momentum[0], 80 * 9e5 * (double)csrd_fluid_step_number(fluid),
                1e-3);
    csrd_force_destroy(force);
    csrd_fluid_destroy(fluid);
}
END_TEST

START_TEST(a_write_that_runs_out_of_memory_changes_nothing)
{
    csrd_fluid *fluid = new_fluid(box_options(20, 15, 8));
    const uint64_t hash = fluid_hash(fluid);
    static double position[300][3];
    int64_t ids[300];
    for (int k = 0; k < 300; k++)
        ids[k] = 7 * k;
    for (long successes = 0;; successes++) {
        fail_allocation_after(successes);
        csrd_status status =
            _i ? csrd_fluid_replace(fluid, 300, *position, *position, NULL, &test_error)
               : csrd_fluid_write(fluid, 300, ids, *position, NULL, NULL, &test_error);
        bool failed = stop_failing_allocations();
        ck_assert_int_eq(status, failed ? CSRD_ERROR_MEMORY : CSRD_OK);
        ck_assert((fluid_hash(fluid) == hash) == failed);
        if (!failed)
            break;
    }
    csrd_fluid_destroy(fluid);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("fluid calls", &tests);
    tcase_add_test(tests, bad_options_are_refused_by_name);
    tcase_add_test(tests, null_is_refused_or_harmless);
    tcase_add_test(tests, particles_keep_their_ids_and_species);
    tcase_add_test(tests, a_refused_call_changes_nothing);
    tcase_add_loop_test(tests, fluids_of_no_or_one_particle_step, 0, 2);
    tcase_add_test(tests, progress_can_cancel_a_run);
    tcase_add_test(tests, a_runaway_stops_with_the_fluid_intact);
    tcase_add_loop_test(tests, a_write_that_runs_out_of_memory_changes_nothing, 0, 2);
    return suite;
}
