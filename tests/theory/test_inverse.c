#include "support/test.h"
#include "support/theory.h"

#include <csrd/theory.h>

static double ratio_at(csrd_model model, csrd_ratio ratio, double theta)
{
    csrd_theory t;
    model.theta = theta;
    assert_ok(csrd_theory_predict(&model, &MOLECULAR_CHAOS, &t, &test_error));
    const double ratios[] = {t.kappa_odd / t.kappa_even, t.diffusion_odd / t.diffusion_even,
                             t.viscosity_odd / t.viscosity_even,
                             t.viscosity_plane_odd / t.viscosity_plane_even};
    return ratios[ratio];
}

START_TEST(every_reachable_ratio_is_found_nearest_to_zero)
{
    csrd_ratio ratio = _i % 4;
    csrd_model model = csrd_model_defaults();
    model.dim = 2 + _i / 4 % 2;
    model.omega = _i < 8 ? 1.05 : 2.4;
    model.dt = _i < 8 ? 0.1 : 0.6;
    double largest, peak, theta;
    assert_ok(csrd_theory_find_largest_ratio(&model, &MOLECULAR_CHAOS, ratio, &largest, &peak,
                                             &test_error));
    assert_near(ratio_at(model, ratio, peak), largest, 1e-14);
    for (int k = -30; k <= 30; k += 5) {
        double known = 0.104 * k, wanted = ratio_at(model, ratio, known);
        assert_ok(
            csrd_theory_find_theta(&model, &MOLECULAR_CHAOS, ratio, wanted, &theta, &test_error));
        assert_near(ratio_at(model, ratio, theta), wanted, 1e-12);
        ck_assert(fabs(theta) <= fabs(known) + 1e-9 && wanted <= largest);
    }
    assert_ok(
        csrd_theory_find_theta(&model, &MOLECULAR_CHAOS, ratio, -largest, &theta, &test_error));
    assert_near(theta, -peak, 1e-6);
    assert_fails(csrd_theory_find_theta(&model, &MOLECULAR_CHAOS, ratio, largest * 1.0001, &theta,
                                        &test_error),
                 CSRD_ERROR_RANGE, "reaches only from -");
}
END_TEST

/* D_odd/D_even = -2c sin θ / (a - b cos θ), whose peak is 2c/√(a² - b²), however narrow. */
START_TEST(the_diffusive_peak_is_the_exact_one)
{
    csrd_model model = csrd_model_defaults();
    model.omega = pow(10, -3 * _i);
    double loss = 4 * pow(sin(model.omega / 2), 2) / 3, c = 1 - loss, kept = -expm1(-10) / 10;
    double difference = loss * (1 + c) + kept * loss * loss;
    double sum = loss * (1 + c) + kept * (1 + c) * (1 + c), largest, theta;
    assert_ok(csrd_theory_find_largest_ratio(&model, &MOLECULAR_CHAOS, CSRD_RATIO_DIFFUSION,
                                             &largest, &theta, &test_error));
    assert_near(largest * sqrt(difference * sum) / (2 * c), 1, 1e-12);
}
END_TEST

/* In 2D at ω = π/2 the viscosity has a pole at θ = π/2, where the ratio jumps in sign. */
START_TEST(a_pole_is_not_taken_for_a_root)
{
    csrd_model model = csrd_model_defaults();
    model.dim = 2;
    model.omega = _i ? CSRD_PI / 2 : 0;
    double theta;
    assert_ok(csrd_theory_find_theta(&model, &MOLECULAR_CHAOS, CSRD_RATIO_VISCOSITY, 50, &theta,
                                     &test_error));
    assert_near(ratio_at(model, CSRD_RATIO_VISCOSITY, theta), 50, 1e-9);
}
END_TEST

START_TEST(bad_input_is_refused)
{
    csrd_model model = csrd_model_defaults();
    csrd_error *e = &test_error;
    double theta = 7;
    assert_fails(csrd_theory_find_theta(NULL, &MOLECULAR_CHAOS, 0, 1, &theta, e),
                 CSRD_ERROR_ARGUMENT, "model");
    assert_fails(csrd_theory_find_theta(&model, &MOLECULAR_CHAOS, 0, 1, NULL, e),
                 CSRD_ERROR_ARGUMENT, "theta");
    assert_fails(csrd_theory_find_theta(&model, &MOLECULAR_CHAOS, 4, 1, &theta, e),
                 CSRD_ERROR_ARGUMENT, "is 4");
    assert_fails(csrd_theory_find_theta(&model, &MOLECULAR_CHAOS, 0, NAN, &theta, e),
                 CSRD_ERROR_ARGUMENT, "nan");
    assert_fails(csrd_theory_find_largest_ratio(&model, &MOLECULAR_CHAOS, 0, NULL, &theta, e),
                 CSRD_ERROR_ARGUMENT, "largest");
    model.omega = 0;
    assert_fails(csrd_theory_find_theta(&model, &MOLECULAR_CHAOS, 0, 1, &theta, e),
                 CSRD_ERROR_RANGE, "relaxes");
    ck_assert(theta == 7);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("inverse", &tests);
    tcase_add_loop_test(tests, every_reachable_ratio_is_found_nearest_to_zero, 0, 16);
    tcase_add_loop_test(tests, the_diffusive_peak_is_the_exact_one, 0, 5);
    tcase_add_loop_test(tests, a_pole_is_not_taken_for_a_root, 0, 2);
    tcase_add_test(tests, bad_input_is_refused);
    return suite;
}
