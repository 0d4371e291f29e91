#include "mpi/ranks.h"
#include "support/transport.h"

#include "measurement/state.h"

enum {
    MOST_BINS = 9 * 6 * 5
};

static csrd_measurement *measure_everything(csrd_fluid *fluid, int resolved_axes)
{
    csrd_measurement_options options = csrd_measurement_defaults();
    for (int axis = 0; axis < 3; axis++)
        options.resolve[axis] = resolved_axes >> axis & 1;
    options.heat_flux = options.stress = true;
    options.species = 0;
    csrd_measurement *measurement;
    assert_ok(csrd_measurement_create(fluid, &options, &measurement, &test_error));
    return measurement;
}

/* The ranks take over the serial sums half way, as from a checkpoint. */
START_TEST(bins_match_serial)
{
    static csrd_bin bins[2][MOST_BINS];
    csrd_fluid_options options = box_options(9, 6, 5);
    csrd_fluid *fluids[2] = {new_fluid(options)};
    options.decomposition = test_decomposition(&options, _i % CUT_COUNT);
    fluids[1] = new_fluid(options);
    csrd_measurement *measurements[2] = {measure_everything(fluids[0], _i)};
    run_steps(fluids[0], 3);
    run_steps(fluids[1], 3);
    csrd_archive saved = {0};
    csrd_fluid_settle(fluids[0]);
    csrd_measurement_kind.save(&measurements[0]->attachment, &saved);
    csrd_archive stored = {.unread = saved.bytes.items, .left = (size_t)saved.bytes.count};
    assert_ok(csrd_measurement_kind.load(fluids[1], &stored, &test_error));
    measurements[1] = (csrd_measurement *)fluids[1]->attachments;
    csrd_list_free(&saved.bytes);

    const int64_t count = measurements[0]->bins;
    for (int i = 0; i < 2; i++) {
        run_steps(fluids[i], 3);
        assert_ok(csrd_measurement_read(measurements[i], 0, count, bins[i], &test_error));
        csrd_measurement_destroy(measurements[i]);
        csrd_fluid_destroy(fluids[i]);
    }
    ck_assert_mem_eq(bins[0], bins[1], count * sizeof **bins);
}
END_TEST

START_TEST(experiments_match_serial)
{
    csrd_fluid_options fluid = box_options(8, 10, 4);
    csrd_experiment_options options = experiment_options(_i, CSRD_Y, 16, 0.5);
    options.warm_up = 4;
    fluid.model.dt = 1; /* so that the shear wave is cooled within the run */
    const csrd_transport serial = run_experiment(fluid, options);
    fluid.decomposition = test_decomposition(&fluid, _i % CUT_COUNT);
    const csrd_transport spread = run_experiment(fluid, options);
    ck_assert_mem_eq(&serial, &spread, offsetof(csrd_transport, too_short));
}
END_TEST

START_TEST(bad_input_on_one_rank_fails_on_all)
{
    csrd_fluid_options fluid = box_options(8, 10, 4);
    fluid.decomposition = test_decomposition(&fluid, CUT_BY_LIBRARY);
    const csrd_experiment_options options =
        experiment_options(CSRD_EXPERIMENT_HEAT, CSRD_Y, test_rank == test_ranks - 1 ? 1 : 16, 0);
    csrd_transport found;
    assert_fails(csrd_experiment_run(&fluid, &options, NULL, &found, &test_error),
                 CSRD_ERROR_ARGUMENT, "steps");
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("measurement on ranks", &tests);
    tcase_add_loop_test(tests, bins_match_serial, 0, 8);
    tcase_add_loop_test(tests, experiments_match_serial, 0, 5);
    tcase_add_test(tests, bad_input_on_one_rank_fails_on_all);
    return suite;
}
