/* Errors that allow for correlation in time, against the scatter over seeds. */
#include "support/fluid.h"
#include "support/snapshot.h"
#include "support/theory.h"

#include <gsl/gsl_statistics_double.h>

/* At so long a step molecular chaos holds. Frames are two steps apart. */
START_TEST(paths_give_the_theorys_diffusion_tensor)
{
    enum {
        FRAMES = 200,
        TRACERS = 4000
    };
    static double position[FRAMES][3 * TRACERS], velocity[FRAMES][3 * TRACERS];
    csrd_fluid_options options = box_options(12, 12, 12);
    options.model.dt = 3;
    options.model.omega = 2;
    options.model.theta = _i ? 1 : -1;
    csrd_theory theory;
    assert_ok(csrd_theory_predict(&options.model, &MOLECULAR_CHAOS, &theory, &test_error));
    csrd_fluid *fluid = new_fluid(options);
    assert_ok(csrd_fluid_track_images(fluid, TRACERS, &test_error));
    for (int frame = 0; frame < FRAMES; frame++, run_steps(fluid, 2)) {
        assert_ok(csrd_fluid_read_unwrapped(fluid, TRACERS, NULL, position[frame], &test_error));
        assert_ok(csrd_fluid_read(fluid, TRACERS, NULL, NULL, velocity[frame], NULL, &test_error));
        for (int k = 0; k < 3 * TRACERS; k++) { /* as seen from a moving frame */
            position[frame][k] += (k % 3 - 0.5) * frame * 2 * options.model.dt;
            velocity[frame][k] += k % 3 - 0.5;
        }
    }
    const csrd_paths paths = {FRAMES, TRACERS, 2 * options.model.dt, *position,
                              .velocity = *velocity};
    csrd_mean even[3][3], odd[3][3];
    assert_ok(csrd_statistics_diffusion(&paths, 2, even, odd, &test_error));
    for (int a = 0; a < 3; a++)
        for (int b = 0; b < 3; b++) {
            const double forth = theory.diffusion_tensor[a][b],
                         back = theory.diffusion_tensor[b][a];
            assert_near(even[a][b].value, (forth + back) / 2, 4 * even[a][b].error);
            assert_near(odd[a][b].value, (forth - back) / 2, 4 * odd[a][b].error);
        }
    ck_assert(odd[0][1].error < fabs(theory.diffusion_odd) / 20 &&
              even[0][0].error < theory.diffusion_even / 50);
    assert_fails(csrd_statistics_diffusion(&paths, 97, even, odd, &test_error), CSRD_ERROR_ARGUMENT,
                 "lag");
    csrd_fluid_destroy(fluid);
}
END_TEST

static csrd_measurement *new_profile(csrd_fluid *fluid, int64_t every)
{
    const csrd_measurement_options options = {.resolve[CSRD_Y] = true,
                                              .stress = true,
                                              .species = CSRD_NO_SPECIES,
                                              .every = every,
                                              .errors = true};
    csrd_measurement *profile;
    assert_ok(csrd_measurement_create(fluid, &options, &profile, &test_error));
    return profile;
}

/* The slowest shear wave lasts about 20 steps here, so errors that ignored time would be four times
 * too small. */
START_TEST(a_profiles_errors_match_the_scatter_over_seeds)
{
    enum {
        SEEDS = 100
    };
    double values[3][SEEDS], variances[3] = {0};
    int flagged = 0;
    for (int seed = 0; seed < SEEDS; seed++) {
        csrd_fluid_options options = box_options(3, 6, 0);
        options.seed = 1 + (uint64_t)seed;
        csrd_fluid *fluid = new_fluid(options);
        run_steps(fluid, 50);
        csrd_measurement *profile = new_profile(fluid, 1);
        run_steps(fluid, 2000);
        csrd_bin bin, errors, independent;
        assert_ok(csrd_measurement_read(profile, 2, 1, &bin, &test_error));
        assert_ok(csrd_measurement_read_errors(profile, 2, 1, &errors, &independent, &test_error));
        flagged += independent.velocity[0] < CSRD_ENOUGH_SAMPLES;
        const double pairs[3][2] = {
            {bin.velocity[0], errors.velocity[0]},
            {bin.temperature, errors.temperature},
            {bin.stress_collisional[0][1], errors.stress_collisional[0][1]}};
        for (int k = 0; k < 3; k++) {
            values[k][seed] = pairs[k][0];
            variances[k] += pairs[k][1] * pairs[k][1] / SEEDS;
        }
        csrd_measurement_destroy(profile);
        csrd_fluid_destroy(fluid);
    }
    for (int k = 0; k < 3; k++)
        assert_near(gsl_stats_sd(values[k], 1, SEEDS) / sqrt(variances[k]), 1,
                    4 / sqrt(2.0 * SEEDS));
    ck_assert_int_lt(flagged, SEEDS / 2);
}
END_TEST

START_TEST(errors_do_not_depend_on_reading_or_on_checkpoints)
{
    csrd_fluid *whole = new_fluid(box_options(3, 4, 2)), *parts = new_fluid(box_options(3, 4, 2));
    csrd_measurement *first = new_profile(whole, 1 + _i), *second = new_profile(parts, 1 + _i);
    csrd_bin errors[2][4];
    run_steps(whole, 140);
    for (int step = 0; step < 140; step++) {
        run_steps(parts, 1);
        const bool is_early = (step + 1) / (1 + _i) < CSRD_LEAST_SAMPLES;
        if (step % 3 == 0)
            ck_assert_int_eq(csrd_measurement_read_errors(second, 0, 4, errors[1], NULL, NULL),
                             is_early ? CSRD_ERROR_STATE : CSRD_OK);
        csrd_fluid *copy = restored_copy(parts, 1);
        csrd_measurement_destroy(second);
        csrd_fluid_destroy(parts);
        assert_ok(csrd_measurement_claim(parts = copy, &second, &test_error));
    }
    assert_same_snapshots(snapshot_of(whole), snapshot_of(parts));
    assert_ok(csrd_measurement_read_errors(first, 0, 4, errors[0], NULL, &test_error));
    assert_ok(csrd_measurement_read_errors(second, 0, 4, errors[1], NULL, &test_error));
    ck_assert_mem_eq(errors[0], errors[1], sizeof *errors);
    ck_assert_double_gt(errors[0][3].density, 0);
    csrd_measurement_destroy(first);
    csrd_measurement_destroy(second);
    assert_ok(csrd_measurement_create(whole, NULL, &first, &test_error));
    run_steps(whole, 10);
    assert_fails(csrd_measurement_read_errors(first, 0, 1, errors[0], NULL, &test_error),
                 CSRD_ERROR_STATE, "`errors`");
    csrd_measurement_destroy(first);
    csrd_fluid_destroy(whole);
    csrd_fluid_destroy(parts);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("errors", &tests);
    tcase_add_loop_test(tests, errors_do_not_depend_on_reading_or_on_checkpoints, 0, 2);
    tcase_add_loop_test(tests, paths_give_the_theorys_diffusion_tensor, 0, 2);
    TCase *long_tests = add_long_case(suite);
    tcase_add_test(long_tests, a_profiles_errors_match_the_scatter_over_seeds);
    return suite;
}
