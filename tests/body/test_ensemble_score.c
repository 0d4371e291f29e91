/* The score by which the equilibrium suite judges a mean. */
#include "support/ensemble.h"

#include <gsl/gsl_randist.h>

#define REPLICAS 32

static ensemble with_mean(observable which, double measured, double reference, double error)
{
    ensemble e = {.replicas = REPLICAS};
    e.means[which] = (ensemble_mean){measured, reference, error * error};
    return e;
}

static double score_of(observable which, double measured, double reference, double error)
{
    const ensemble e = with_mean(which, measured, reference, error);
    return ensemble_score(&e, which);
}

static double limit(void)
{
    return ensemble_limit(&(ensemble){.replicas = REPLICAS});
}

/* The error stays as the value falls, as it does when it comes from the reference. */
START_TEST(an_energy_that_collapses_scores_without_bound)
{
    const observable which = _i ? HEIGHT : SPIN_KT;
    double last = -limit();
    for (int power = 1; power < 100; power += 7) {
        const double score = score_of(which, pow(10, -power), 1, 0.05);
        ck_assert_double_lt(score, last);
        last = score;
    }
    ck_assert_double_lt(last, -50);
    ck_assert(score_of(which, 0, 1, 0.05) == -INFINITY);
    ck_assert(score_of(which, 0, 1, 0) == -INFINITY);
}
END_TEST

/* Two particles in a sample are 64 in all the replicas, and 0.02 are fewer than one. */
START_TEST(an_empty_bin_fails_unless_it_is_rarely_visited)
{
    const double share = _i ? 0.05 : 0;
    ck_assert_double_lt(score_of(PAIRS, 0, 2, 2 * share), -limit());
    ck_assert_double_lt(score_of(PAIRS, 0.01, 2, 2 * share), -limit());
    ck_assert_double_gt(score_of(PAIRS, 0, 0.02, 0.02 * share), -1);
}
END_TEST

START_TEST(a_departure_without_scatter_fails_but_an_absent_observable_passes)
{
    ck_assert_double_gt(score_of(SOLVENT_KT, 1.01, 1, 0), limit());
    ck_assert_double_lt(score_of(SOLVENT_KT, 0.99, 1, 0), -limit());
    ck_assert_double_lt(score_of(FLOW, -0.01, 1, 0), -limit());
    ck_assert_double_eq(score_of(FLOW, 0, 1, 0), 0);
    ck_assert_double_eq(score_of(SPIN_KT, 0, 0, 0), 0);
    ck_assert(isnan(score_of(SPIN_KT, NAN, 1, 0.05)));
}
END_TEST

START_TEST(a_small_shortfall_is_corrected_for_skew)
{
    assert_near(score_of(SPIN_KT, 1.1, 1, 0.02), 5, 1e-9);
    assert_near(score_of(SPIN_KT, 0.9, 1, 0.02), -4.5, 1e-9);
    assert_near(score_of(FLOW, -0.1, 1, 0.02), -5, 1e-9);
}
END_TEST

/* The most skewed cases: a replica that keeps one squared normal variate, or one count, for its
 * whole run. The error is too large to matter, which leaves the likelihood ratio. A normal variate
 * is below -3 in 135 of these trials, give or take 12. */
START_TEST(chance_gives_low_scores_about_as_often_as_a_normal_law)
{
    const double count = _i == 1 ? 0.2 : 5;
    gsl_rng *random = gsl_rng_alloc(gsl_rng_taus2);
    int low = 0;
    for (int trial = 0; trial < 100000; trial++) {
        const double measured =
            _i ? gsl_ran_poisson(random, REPLICAS * count) : gsl_ran_chisq(random, REPLICAS);
        const double reference = _i ? gsl_ran_poisson(random, REPLICAS * count) : REPLICAS;
        low += score_of(_i ? PAIRS : SPIN_KT, measured / REPLICAS, reference / REPLICAS, 1e9) < -3;
    }
    gsl_rng_free(random);
    ck_assert_int_gt(low, 0);
    ck_assert_int_lt(low, 2 * 135);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("the ensemble's score", &tests);
    tcase_add_loop_test(tests, an_energy_that_collapses_scores_without_bound, 0, 2);
    tcase_add_loop_test(tests, an_empty_bin_fails_unless_it_is_rarely_visited, 0, 2);
    tcase_add_test(tests, a_departure_without_scatter_fails_but_an_absent_observable_passes);
    tcase_add_test(tests, a_small_shortfall_is_corrected_for_skew);
    tcase_add_loop_test(tests, chance_gives_low_scores_about_as_often_as_a_normal_law, 0, 3);
    return suite;
}
