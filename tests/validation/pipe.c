/* The paper's six pipes as they run by default, against the continuum; and the mirror images. */
#include "support/fluid.h"

#include <stdio.h>

#define PAPER_SIDE 20

/* Allowances, as shares of the tilt. The field jumps at the top and the bottom as if each stood
 * about 0.3 cell further back. And at theta = pi/6 the even conductivity is 13% above the theory's.
 */
#define WALL_JUMP (2 * 0.3 / PAPER_SIDE)
#define CORRELATIONS 0.13

/* A root mean square holds its own noise, so it has a bound and no standard error. The jump, the
 * lesser tilt and the noise each make about 1%, and they add in quadrature. */
#define MOST_DIFFERENCE 0.02

static csrd_pipe_result run_pipe(csrd_pipe_options options, int64_t length, double degrees)
{
    const bool is_heat = options.experiment == CSRD_EXPERIMENT_HEAT;
    csrd_fluid_options fluid = box_options(PAPER_SIDE, PAPER_SIDE, length);
    fluid.threads = 0;
    fluid.model.theta = degrees * CSRD_PI / 180;
    fluid.model.per_cell = is_heat ? 10 : 20;
    csrd_pipe_result found;
    assert_ok(csrd_pipe_run(&fluid, &options, NULL, 0, NULL, &found, &test_error));
    printf("pipe, %dD, %-9s theta %+3g°, along %c, %6d steps: RMS difference %.2f%%, tilt %+.3f ± "
           "%.3f (continuum %+.3f)\n",
           fluid.model.dim, is_heat ? "heat," : "diffusion,", degrees, "xyz"[options.along],
           (int)options.steps, 100 * found.difference, found.tilt.value, found.tilt.error,
           found.tilt.theory);
    return found;
}

/* The tilt has the sign of theta, far beyond its noise. */
static void assert_tilts(const csrd_pipe_result *found, double degrees)
{
    ck_assert_double_gt(found->tilt.value * copysign(1, degrees), 5 * found->tilt.error);
    ck_assert_double_gt(found->tilt.theory * degrees, 0);
}

START_TEST(the_papers_pipes_match_the_continuum)
{
    csrd_pipe_options options = csrd_pipe_defaults(_i / 3);
    options.along = _i % 3 == 2 ? CSRD_Y : CSRD_Z;
    const double degrees = _i % 3 == 0 ? 0 : 30;
    const csrd_pipe_result found = run_pipe(options, PAPER_SIDE, degrees);
    ck_assert_double_lt(found.difference, MOST_DIFFERENCE);
    if (_i % 3 == 1)
        assert_tilts(&found, degrees);
    const double share =
        WALL_JUMP + (options.experiment == CSRD_EXPERIMENT_HEAT ? CORRELATIONS : 0);
    assert_near(found.tilt.value, found.tilt.theory,
                4 * found.tilt.error + share * fabs(found.tilt.theory));
}
END_TEST

/* A sign needs far fewer particles and steps. A length of 0 is 2D. */
START_TEST(the_tilt_reverses_with_theta)
{
    csrd_pipe_options options = csrd_pipe_defaults(_i % 2);
    const bool is_flat = _i >= 2;
    options.steps = is_flat ? 300000 : 20000;
    const csrd_pipe_result found = run_pipe(options, is_flat ? 0 : 4, -30);
    assert_tilts(&found, -30);
}
END_TEST

/* Runs of a few lifetimes, where errors from blocks alone are often far too small. */
START_TEST(the_tilts_error_matches_its_scatter)
{
    const int seeds = 30;
    csrd_fluid_options fluid = box_options(12, 12, 0);
    fluid.model.theta = 0;
    csrd_pipe_options options = csrd_pipe_defaults(_i);
    options.steps = 2000;
    double scatter = 0, reported = 0;
    for (fluid.seed = 1; fluid.seed <= (uint64_t)seeds; fluid.seed++) {
        csrd_pipe_result found;
        assert_ok(csrd_pipe_run(&fluid, &options, NULL, 0, NULL, &found, &test_error));
        assert_near(found.tilt.value, 0, 4 * found.tilt.error);
        scatter += pow(found.tilt.value, 2);
        reported += pow(found.tilt.error, 2);
    }
    printf("pipe, %s: the tilt's scatter over %d seeds / reported error = %.2f\n",
           _i ? "diffusion" : "heat", seeds, sqrt(scatter / reported));
    assert_near(sqrt(scatter / reported), 1, 4 / sqrt(2 * seeds));
}
END_TEST

/* It takes this many seeds to see whether the error allows for the fluid's own slow changes of
 * density, without which it is a fifth too small. */
START_TEST(the_error_of_a_tilt_of_labels_holds_in_many_short_runs)
{
    const int seeds = 400;
    csrd_fluid_options fluid = box_options(12, 12, 0);
    fluid.model.theta = 0;
    csrd_pipe_options options = csrd_pipe_defaults(CSRD_EXPERIMENT_DIFFUSION);
    options.steps = 2000;
    double squares = 0;
    for (fluid.seed = 1; fluid.seed <= (uint64_t)seeds; fluid.seed++) {
        csrd_pipe_result found;
        assert_ok(csrd_pipe_run(&fluid, &options, NULL, 0, NULL, &found, &test_error));
        squares += pow(found.tilt.value / found.tilt.error, 2);
    }
    printf("pipe, diffusion: over %d seeds the tilt is %.2f errors from 0 (rms)\n", seeds,
           sqrt(squares / seeds));
    assert_near(sqrt(squares / seeds), 1, 4 / sqrt(2 * seeds));
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("pipe", &tests);
    tcase_add_loop_test(tests, the_tilts_error_matches_its_scatter, 0, 2);
    tcase_add_test(tests, the_error_of_a_tilt_of_labels_holds_in_many_short_runs);
    tcase_add_loop_test(tests, the_tilt_reverses_with_theta, 0, 4);
    tcase_add_loop_test(tests, the_papers_pipes_match_the_continuum, 0, 6);
    return suite;
}
