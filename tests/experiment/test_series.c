#include "support/test.h"

#include "base/random.h"
#include "experiment/series.h"

enum {
    COUNT = CSRD_MOST_BLOCKS,
    SERIES = 1000
};

/* Each value keeps the share `memory` of the one before, and has variance 1. */
static void draw_series(int id, double memory, double values[COUNT])
{
    csrd_random random = csrd_random_open(1, CSRD_RANDOM_START, 0, id);
    values[0] = csrd_random_normal(&random);
    for (int i = 1; i < COUNT; i++)
        values[i] =
            memory * values[i - 1] + sqrt(1 - memory * memory) * csrd_random_normal(&random);
}

START_TEST(the_error_allows_for_correlation)
{
    const double memory = 0.3 * _i;
    double values[COUNT], mean_error = 0;
    for (int id = 0; id < SERIES; id++) {
        draw_series(id, memory, values);
        mean_error += csrd_series_error_of(values, COUNT).error / SERIES;
    }
    /* The estimate leans a little to the safe side. */
    const double ratio = mean_error / sqrt((1 + memory) / (1 - memory) / COUNT);
    ck_assert_msg(ratio > 0.98 && ratio < 1.15, "the error is %g times the true one", ratio);
}
END_TEST

START_TEST(a_series_as_slow_as_it_is_long_is_unreliable)
{
    double values[COUNT];
    int quick = 0, slow = 0;
    for (int id = 0; id < SERIES; id++) {
        draw_series(id, 0.3, values);
        quick += csrd_series_error_of(values, COUNT).unreliable;
        draw_series(id, 0.99, values);
        slow += csrd_series_error_of(values, COUNT).unreliable;
    }
    ck_assert_int_eq(quick, 0);
    ck_assert_int_gt(slow, 0.8 * SERIES);
}
END_TEST

START_TEST(a_transient_is_a_drift_and_noise_is_not)
{
    double values[COUNT];
    for (int id = 0; id < 100; id++) {
        draw_series(id, 0.3, values);
        for (int i = 0; i < COUNT; i++)
            values[i] += 5;
        ck_assert(!csrd_series_drifts(values, COUNT));
        for (int i = 0; i < COUNT; i++)
            values[i] += 20 * exp(-i / 15.0);
        ck_assert(csrd_series_drifts(values, COUNT));
    }
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("series", &tests);
    tcase_add_loop_test(tests, the_error_allows_for_correlation, 0, 3);
    tcase_add_test(tests, a_series_as_slow_as_it_is_long_is_unreliable);
    tcase_add_test(tests, a_transient_is_a_drift_and_noise_is_not);
    return suite;
}
