#include "support/csv.h"
#include "support/test.h"

#include <csrd/continuum.h>

#include <complex.h>
#include <gsl/gsl_integration.h>

static csrd_continuum *solve(double width, double height, double ratio, int refinement)
{
    csrd_continuum_options options = csrd_continuum_defaults();
    options.width = width;
    options.height = height;
    options.odd = ratio;
    options.refinement = refinement;
    csrd_continuum *continuum;
    assert_ok(csrd_continuum_create(&options, &continuum, &test_error));
    return continuum;
}

static double sample(const csrd_continuum *continuum, double across, double up)
{
    double value;
    assert_ok(csrd_continuum_sample(continuum, across, up, &value, &test_error));
    return value;
}

/* An exact solution, on a height of 1. The function ln(∂φ/∂y + i ∂φ/∂x) is analytic, real on the
 * bottom and top, and has the imaginary part -atan(ratio) on the sides: a sum over images. */
typedef struct vertical {
    double width, ratio, across;
} vertical;

static double exact_slope(double up, void *parameters)
{
    const vertical *v = parameters;
    double complex z = v->across + I * up, sum = 0;
    for (int k = 0; k * v->width < 8; k++)
        sum += (k % 2 ? -1 : 1) * (catanh(cexp(CSRD_PI * (-z - k * v->width))) -
                                   catanh(cexp(CSRD_PI * (z - (k + 1) * v->width))));
    return creal(cexp(4 * atan(v->ratio) / CSRD_PI * sum));
}

/* The largest error on verticals, at points that crowd toward the walls and the corners. */
static double largest_error(double width, double ratio, int refinement)
{
    static const double depths[] = {0.01, 0.027, 0.08, 0.21, 0.43};
    const int count = COUNT_OF(depths);
    csrd_continuum *continuum = solve(width, 1, ratio, refinement);
    gsl_integration_workspace *space = gsl_integration_workspace_alloc(100);
    double shorter = fmin(width, 1), largest = 0;
    for (int i = 0; i <= count + 1; i++) {
        vertical line = {width, ratio,
                         i < count    ? depths[i] * shorter
                         : i == count ? 1e-4 * shorter
                                      : 0.7 * width};
        double ups[2 * COUNT_OF(depths) + 3] = {0}, rises[COUNT_OF(ups)] = {0}, error;
        for (int j = 0; j < count; j++) {
            ups[1 + j] = depths[j] * shorter;
            ups[2 * count + 1 - j] = 1 - depths[j] * shorter;
        }
        ups[count + 1] = 0.47;
        ups[2 * count + 2] = 1;
        for (int j = 1; j < COUNT_OF(ups); j++) {
            gsl_integration_qag(&(gsl_function){exact_slope, &line}, ups[j - 1], ups[j], 1e-9, 1e-7,
                                100, GSL_INTEG_GAUSS15, space, &rises[j], &error);
            rises[j] += rises[j - 1];
        }
        for (int j = 0; j < COUNT_OF(ups); j++) {
            error = fabs(sample(continuum, line.across, ups[j]) - rises[j] / rises[2 * count + 2]);
            largest = error <= largest ? largest : isnan(error) ? INFINITY : error;
        }
    }
    gsl_integration_workspace_free(space);
    csrd_continuum_destroy(continuum);
    return largest;
}

START_TEST(matches_the_reference_fields)
{
    test_csv csv = csv_read(TEST_DATA "/pipe.csv");
    ck_assert_int_eq(csv.rows, 45);
    csrd_continuum *continuum = solve(1, 1, csv_number(&csv, 15 * _i, "odd_over_even"), 1);
    for (int row = 15 * _i; row < 15 * (_i + 1); row++)
        assert_near(sample(continuum, csv_number(&csv, row, "x"), csv_number(&csv, row, "y")),
                    csv_number(&csv, row, "phi"), 3e-4);
    csrd_continuum_destroy(continuum);
    csv_free(&csv);
}
END_TEST

static const double shapes[][2] = {{1, 10},   {1, -10},  {1, -0.7},  {2.5, 3},
                                   {0.3, -2}, {1e6, 10}, {0.04, 10}, {1, 1000}};

START_TEST(matches_the_exact_solution)
{
    assert_near(largest_error(shapes[_i][0], shapes[_i][1], 1), 0, 1e-3);
}
END_TEST

START_TEST(converges_at_a_ratio_of_ten)
{
    ck_assert_double_lt(largest_error(1, 10, 2), largest_error(1, 10, 1) / 4);
}
END_TEST

START_TEST(with_no_odd_part_the_field_is_straight)
{
    csrd_continuum_options options = csrd_continuum_defaults();
    options.width = 3e-9;
    options.height = 1e-3;
    options.even_up = 7;
    options.bottom = 12;
    options.top = 8;
    csrd_continuum *continuum;
    double values[15];
    assert_ok(csrd_continuum_create(&options, &continuum, &test_error));
    assert_ok(csrd_continuum_sample_cells(continuum, 3, 5, values, &test_error));
    for (int row = 0; row < 5; row++)
        for (int column = 0; column < 3; column++)
            assert_near(values[3 * row + column], 12 - 0.8 * (row + 0.5), 1e-8);
    csrd_continuum_destroy(continuum);
}
END_TEST

/* Checks the equations themselves by differences, with no change of coordinates. */
START_TEST(unequal_even_coefficients_obey_their_equations)
{
    csrd_continuum_options o = csrd_continuum_defaults();
    o.width = 2;
    o.even_across = 5;
    o.even_up = 0.8;
    o.odd = -3;
    csrd_continuum *c;
    assert_ok(csrd_continuum_create(&o, &c, &test_error));
    double h = 1e-3, flux[2] = {0};
    double slope_across = (sample(c, h, 0.45) - sample(c, 0, 0.45)) / h;
    double slope_up = (sample(c, 0, 0.45 + h) - sample(c, 0, 0.45)) / h;
    assert_near(o.even_across * slope_across / (o.odd * slope_up), -1, 0.01);
    for (int level = 0; level < 2; level++) {
        double up = level ? 0.5 : 0.15;
        flux[level] = o.odd * (sample(c, 2, up) - sample(c, 0, up));
        for (int i = 0; i < 100; i++)
            flux[level] -=
                o.even_up * 0.02 *
                (sample(c, 0.02 * i + 0.01, up + h) - sample(c, 0.02 * i + 0.01, up - h)) / (2 * h);
    }
    assert_near(flux[0] / flux[1], 1, 0.01);

    double values[6];
    assert_ok(csrd_continuum_sample_cells(c, 2, 3, values, &test_error));
    assert_near(values[1], sample(c, 1.5, 1.0 / 6), 1e-14);
    csrd_continuum_destroy(c);
}
END_TEST

START_TEST(bad_input_is_refused_by_name)
{
    csrd_continuum_options o;
    csrd_continuum *c = NULL;
    csrd_error *e = &test_error;
    const char *names[] = {"width", "height", "even_across", "even_up", "odd", "bottom", "top"};
    double *fields[] = {&o.width, &o.height, &o.even_across, &o.even_up, &o.odd, &o.bottom, &o.top};
    for (int i = 0; i < 2 * COUNT_OF(fields); i++) {
        o = csrd_continuum_defaults();
        *fields[i / 2] = i % 2 ? NAN : -1e305;
        assert_fails(csrd_continuum_create(&o, &c, e), CSRD_ERROR_ARGUMENT, names[i / 2]);
    }
    o = csrd_continuum_defaults();
    assert_fails(csrd_continuum_create(&o, NULL, e), CSRD_ERROR_ARGUMENT, "continuum is NULL");
    assert_ok(csrd_continuum_create(NULL, &c, e));
    csrd_continuum_destroy(c);
    o.refinement = 0;
    assert_fails(csrd_continuum_create(&o, &c, e), CSRD_ERROR_ARGUMENT, "refinement is 0");
    ck_assert_ptr_null(c);

    double value;
    c = solve(1, 1, 1, 1);
    assert_fails(csrd_continuum_sample(c, 1.5, 0, &value, e), CSRD_ERROR_ARGUMENT, "across is 1.5");
    assert_fails(csrd_continuum_sample(c, 1, NAN, &value, e), CSRD_ERROR_ARGUMENT, "up is nan");
    assert_fails(csrd_continuum_sample_cells(c, 1, 0, &value, e), CSRD_ERROR_ARGUMENT, "rows is 0");
    csrd_continuum_destroy(c);
    csrd_continuum_destroy(NULL);
}
END_TEST

START_TEST(each_failed_allocation_gives_a_status)
{
    csrd_continuum_options options = csrd_continuum_defaults();
    csrd_continuum *continuum = NULL;
    for (long successes = 0; !continuum; successes++) {
        fail_allocation_after(successes);
        csrd_status status = csrd_continuum_create(&options, &continuum, &test_error);
        bool failed = stop_failing_allocations();
        ck_assert(status == (failed ? CSRD_ERROR_MEMORY : CSRD_OK) && (failed || successes > 0));
    }
    csrd_continuum_destroy(continuum);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("continuum", &tests);
    tcase_add_loop_test(tests, matches_the_reference_fields, 0, 3);
    tcase_add_loop_test(tests, matches_the_exact_solution, 0, COUNT_OF(shapes));
    tcase_add_test(tests, converges_at_a_ratio_of_ten);
    tcase_add_test(tests, with_no_odd_part_the_field_is_straight);
    tcase_add_test(tests, unequal_even_coefficients_obey_their_equations);
    tcase_add_test(tests, bad_input_is_refused_by_name);
    tcase_add_test(tests, each_failed_allocation_gives_a_status);
    return suite;
}
