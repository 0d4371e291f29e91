/* Whether the experiments' standard errors tell the truth about their scatter. */
#include "support/transport.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_statistics_double.h>
#include <stdio.h>

#define SEEDS 20
#define FALSE_ALARM 1e-4 /* for each side of each comparison */

static const struct trial {
    const char *name;
    csrd_experiment experiment;
    int64_t box[3];
    double dt, drive;
} trials[] = {{"heat", CSRD_EXPERIMENT_HEAT, {4, 12, 4}, 0.1, 0.3},
              {"diffusion", CSRD_EXPERIMENT_DIFFUSION, {4, 12, 4}, 0.1, 1},
              {"shear wave", CSRD_EXPERIMENT_VISCOSITY, {4, 12, 4}, 0.1, 0.3},
              {"Green-Kubo", CSRD_EXPERIMENT_GREEN_KUBO, {3, 3, 3}, 3, 0}};

static bool report_scatter(const char *setting, const csrd_transport *runs, int index)
{
    double values[SEEDS], squared_errors[SEEDS];
    for (int seed = 0; seed < SEEDS; seed++) {
        values[seed] = estimate_at(&runs[seed], index).value;
        squared_errors[seed] = pow(estimate_at(&runs[seed], index).error, 2);
    }
    const double ratio =
        sqrt(gsl_stats_variance(values, 1, SEEDS) / gsl_stats_mean(squared_errors, 1, SEEDS));
    const double chance = gsl_cdf_chisq_P((SEEDS - 1) * ratio * ratio, SEEDS - 1);
    printf("%-12s %-23s scatter over %d seeds / reported error = %.2f\n", setting,
           estimate_name(index), SEEDS, ratio);
    (void)fflush(stdout);
    return chance > FALSE_ALARM && chance < 1 - FALSE_ALARM;
}

START_TEST(the_scatter_over_seeds_is_the_reported_error)
{
    const struct trial *trial = &trials[_i];
    csrd_fluid_options fluid = box_options(trial->box[0], trial->box[1], trial->box[2]);
    fluid.model.dt = trial->dt;
    csrd_transport runs[SEEDS];
    for (int seed = 0; seed < SEEDS; seed++) {
        fluid.seed = 1 + seed;
        runs[seed] = run_experiment(
            fluid, experiment_options(trial->experiment, CSRD_Y, 5000, trial->drive));
        ck_assert(!runs[seed].not_steady);
    }
    bool agrees = true;
    for (int i = 0; i < ESTIMATES; i++)
        if (!isnan(estimate_at(runs, i).value))
            agrees &= report_scatter(trial->name, runs, i);
    ck_assert(agrees);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("error bars", &tests);
    tcase_add_loop_test(tests, the_scatter_over_seeds_is_the_reported_error, 0, COUNT_OF(trials));
    return suite;
}
