/* The error of a mean, against series whose errors are known exactly. */
#include "support/test.h"

#include "statistics/mean.h"

#include <gsl/gsl_randist.h>

enum {
    LONGEST = 20000,
    TRIALS = 400
};

/* White noise, plus a mode of variance 1 that keeps the share `memory` of itself at each sample; or
 * plus that mode's changes. */
typedef struct process {
    int count;
    double noise, memory;
    bool changes;
} process;

static void draw(process p, gsl_rng *random, double *samples)
{
    double mode = gsl_ran_ugaussian(random);
    for (int i = 0; i < p.count; i++) {
        const double next =
            p.memory * mode + sqrt(1 - p.memory * p.memory) * gsl_ran_gaussian_ziggurat(random, 1);
        samples[i] =
            1e6 + p.noise * gsl_ran_gaussian_ziggurat(random, 1) + next - (p.changes ? mode : 0);
        mode = next;
    }
}

static double exact_error(process p)
{
    const double a = p.memory, lost = 2 * (1 - pow(a, p.count));
    const double of_mode =
        p.changes ? lost : p.count * (1 + a) / (1 - a) - a * lost / ((1 - a) * (1 - a));
    return sqrt(of_mode + p.count * p.noise * p.noise) / p.count;
}

typedef struct verdict {
    /* Root mean squares: of the error over the exact one, and of the exact one over the error. */
    double over, under;
    double flagged; /* a share */
} verdict;

static verdict judge(process p, bool is_conserved)
{
    static double samples[LONGEST];
    gsl_rng *random = gsl_rng_alloc(gsl_rng_mt19937);
    verdict v = {0};
    for (int trial = 0; trial < TRIALS; trial++) {
        csrd_mean mean;
        draw(p, random, samples);
        ck_assert((is_conserved ? csrd_statistics_mean_conserved
                                : csrd_statistics_mean)(p.count, samples, &mean, NULL) == CSRD_OK);
        v.over += pow(mean.error / exact_error(p), 2) / TRIALS;
        v.under += pow(exact_error(p) / mean.error, 2) / TRIALS;
        v.flagged += mean.too_short / (double)TRIALS;
    }
    gsl_rng_free(random);
    return (verdict){sqrt(v.over), sqrt(v.under), v.flagged};
}

static const process long_enough[] = {
    {64, 0, 0},           {1000, 0, 0},       {1000, 0, 0.8},
    {20000, 0, 0.95},     {5001, 0, -0.5},    {4000, 3, 0.96},
    {4000, 0, 0.9, true}, {1000, 0, 0, true}, {4000, 0.1, 0.8, true}};

/* The manual promises a scatter of 0.7 to 1.3 errors. It must hold whichever way an error is off.
 */
START_TEST(the_error_is_the_exact_one)
{
    const verdict v = judge(long_enough[_i], false);
    ck_assert_msg(1 / v.over > 0.7 && v.under < 1.3, "%g, %g", 1 / v.over, v.under);
    ck_assert_double_lt(v.flagged, 0.05);
}
END_TEST

/* The total forgets 25 times. */
START_TEST(what_is_expected_to_be_conserved_is_seen_to_be_sooner)
{
    const process impulses = {400, 0, 0.88, true};
    const verdict v = judge(impulses, true);
    ck_assert_msg(1 / v.over > 0.7 && v.under < 1.3, "%g, %g", 1 / v.over, v.under);
    ck_assert_double_gt(judge(impulses, false).over, v.over);
}
END_TEST

/* Each forgets five times. In the second, noise hides that from the inefficiency. */
START_TEST(a_series_hardly_longer_than_its_memory_is_too_short)
{
    ck_assert_double_gt(judge((process){2000, _i ? 3 : 0, 0.995}, false).flagged, 0.8);
}
END_TEST

START_TEST(a_transient_is_a_drift_and_noise_is_not)
{
    enum {
        COUNT = 128
    };
    gsl_rng *random = gsl_rng_alloc(gsl_rng_mt19937);
    double values[COUNT];
    for (int trial = 0; trial < 100; trial++) {
        draw((process){COUNT, 0, 0.3}, random, values);
        for (int i = 0; i < COUNT; i++)
            values[i] += 5 - 1e6;
        ck_assert(!csrd_drifts(COUNT, values));
        for (int i = 0; i < COUNT; i++)
            values[i] += 20 * exp(-i / 15.0);
        ck_assert(csrd_drifts(COUNT, values));
    }
    gsl_rng_free(random);
}
END_TEST

START_TEST(a_ramp_is_too_short_and_bad_series_are_refused)
{
    double samples[256];
    csrd_mean mean;
    for (int i = 0; i < 256; i++)
        samples[i] = 2.5;
    assert_ok(csrd_statistics_mean(100, samples, &mean, &test_error));
    ck_assert(mean.value == 2.5 && mean.error == 0 && !mean.too_short);
    for (int i = 0; i < 256; i++)
        samples[i] = i % 2;
    assert_ok(csrd_statistics_mean(256, samples, &mean, &test_error));
    ck_assert(mean.error >= 0 && mean.error < 1e-12);
    for (int i = 0; i < 256; i++)
        samples[i] = i;
    assert_ok(csrd_statistics_mean(100, samples, &mean, &test_error));
    ck_assert(mean.too_short && mean.independent < 5);
    assert_fails(csrd_statistics_mean(7, samples, &mean, &test_error), CSRD_ERROR_ARGUMENT,
                 "count");
    samples[9] = NAN;
    assert_fails(csrd_statistics_mean_conserved(100, samples, &mean, &test_error),
                 CSRD_ERROR_ARGUMENT, "samples[9]");
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("mean", &tests);
    tcase_add_loop_test(tests, the_error_is_the_exact_one, 0, COUNT_OF(long_enough));
    tcase_add_test(tests, what_is_expected_to_be_conserved_is_seen_to_be_sooner);
    tcase_add_loop_test(tests, a_series_hardly_longer_than_its_memory_is_too_short, 0, 2);
    tcase_add_test(tests, a_transient_is_a_drift_and_noise_is_not);
    tcase_add_test(tests, a_ramp_is_too_short_and_bad_series_are_refused);
    return suite;
}
