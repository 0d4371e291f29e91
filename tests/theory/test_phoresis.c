/* The slip along a layer and the phoresis of a sphere, against exact limits and symmetries. */
#include "support/theory.h"

#include <complex.h>

static const csrd_theory_options chaos = {0}, isothermal = {.thermostat = true};
static const double up[3] = {0, 0, 1};

static csrd_model model_in(int dim, double theta)
{
    csrd_model model = csrd_model_defaults();
    model.dim = dim;
    model.theta = theta;
    return model;
}

static csrd_phoresis sphere_of(csrd_model model, const csrd_theory_options *options,
                               csrd_layer layer, double fraction, double radius)
{
    csrd_phoresis found;
    assert_ok(csrd_theory_phoresis(&model, options, &layer, fraction, radius, &found, &test_error));
    return found;
}

static csrd_phoresis slip_of(csrd_model model, csrd_layer layer, double fraction,
                             const double normal[3])
{
    csrd_phoresis found;
    assert_ok(csrd_theory_slip(&model, &chaos, &layer, fraction, normal, &found, &test_error));
    return found;
}

/* The force is minus the gradient of the layer's excess pressure, n kT Σ x (exp(−ε/kT) − 1). */
START_TEST(the_slip_is_derjaguins_with_a_complex_viscosity)
{
    const csrd_layer layer = {1.5, {0.4, -1}};
    const double x = 0.3, w[2] = {exp(-0.4), exp(1)};
    csrd_model model = model_in(3, 0.5), inner = model;
    inner.per_cell *= (1 - x) * w[0] + x * w[1];
    const csrd_theory theory = predict_with(inner, chaos);
    const double complex unit =
        -10 * 1.5 * 1.5 / (2 * (theory.viscosity_even - I * theory.viscosity_odd));
    const csrd_phoresis slip = slip_of(model, layer, x, (const double[]){0, 0, -2});
    assert_near(cabs(slip.by_fraction[0][0] + I * slip.by_fraction[1][0] - unit * (w[1] - w[0])), 0,
                1e-12);
    assert_near(
        cabs(slip.by_kT[0][0] + I * slip.by_kT[1][0] - unit * (0.4 * (1 - x) * w[0] - x * w[1])), 0,
        1e-12);
    ck_assert_double_eq(slip.by_fraction[2][2], 0);
}
END_TEST

/* The sphere steepens the gradient by as much as the mean over its surface loses. */
START_TEST(a_sphere_with_a_thin_layer_moves_at_minus_the_slip)
{
    const csrd_model model = model_in(2 + _i % 2, 0);
    const csrd_layer layer = {1, {-0.3, 0.5}};
    const double radius = _i / 2 ? 990 : 1e5;
    const csrd_phoresis sphere = sphere_of(model, &chaos, layer, 0.4, radius);
    const csrd_phoresis slip = slip_of(model, layer, 0.4, (const double[]){0, 1, 0});
    assert_near(sphere.by_fraction[0][0] / slip.by_fraction[0][0], -1, 20 / radius);
    assert_near(sphere.by_kT[0][0] / slip.by_kT[0][0], -1, 20 / radius);
}
END_TEST

/* The reciprocal theorem with Stokes' flow, and Maxwell's field round a coated sphere. */
START_TEST(a_dilute_species_has_the_exact_speed_at_any_width)
{
    const double a = 3, b = a + (const double[]){0.1, 2, 30}[_i], w = exp(0.8),
                 core = pow(a / b, 3);
    const csrd_model model = model_in(3, 0);
    const double at_edge = 3 * b / (2 + w * 2 * (1 - core) / (2 + core));
    const double lag = 1 - 1.5 * a / b + core / 2;
    const double exact = 10 * (w - 1) * at_edge * lag * 4 * b * b /
                         (18 * a * predict_with(model, chaos).viscosity_even);
    const csrd_phoresis found = sphere_of(model, &chaos, (csrd_layer){b - a, {0, -0.8}}, 0, a);
    for (int axis = 0; axis < 3; axis++)
        assert_near(found.by_fraction[axis][axis] / exact, 1, 1e-7);
}
END_TEST

/* An insulating disc in an odd conductor turns the gradient at its surface by the Hall angle. */
START_TEST(odd_diffusion_turns_a_discs_drift)
{
    const csrd_theory theory = predict_with(model_in(2, 0.5), chaos);
    const csrd_phoresis disc = sphere_of(model_in(2, 0.5), &chaos, (csrd_layer){1, {0, 1}}, 0, 1e6);
    assert_near(disc.by_fraction[1][0] / disc.by_fraction[0][0],
                -theory.diffusion_odd / theory.diffusion_even, 1e-4);
}
END_TEST

START_TEST(swapping_the_species_or_mirroring_theta_does_what_it_must)
{
    const int dim = 2 + _i;
    const csrd_theory_options boxed = {.box = {14, 14, 14}};
    const csrd_phoresis first =
        sphere_of(model_in(dim, 0.5), &boxed, (csrd_layer){2, {0.3, -0.9}}, 0.2, 3);
    const csrd_phoresis second =
        sphere_of(model_in(dim, -0.5), &boxed, (csrd_layer){2, {-0.9, 0.3}}, 0.8, 3);
    ck_assert_double_gt(fabs(first.by_kT[1][0]), 1e-3);
    for (int k = 0; k < 9; k++) {
        assert_near(second.by_fraction[k % 3][k / 3], -first.by_fraction[k / 3][k % 3], 1e-10);
        assert_near(second.by_kT[k % 3][k / 3], first.by_kT[k / 3][k % 3], 1e-10);
    }
}
END_TEST

START_TEST(it_scales_with_the_units)
{
    const double length = 3e-7, time = 2e-9, mass = 5e-20, kT = mass * pow(length / time, 2);
    const csrd_theory_options boxed = {.box = {14, 16, 18}};
    csrd_model model = model_in(2 + _i, 0.5);
    const csrd_phoresis plain = sphere_of(model, &boxed, (csrd_layer){2, {0.3, -0.9}}, 0.2, 3);
    model.cell = length;
    model.dt *= time;
    model.mass = mass;
    model.kT = kT;
    const csrd_phoresis scaled =
        sphere_of(model, &boxed, (csrd_layer){2 * length, {0.3 * kT, -0.9 * kT}}, 0.2, 3 * length);
    const double unit = length * length / time;
    for (int k = 0; k < 9; k++) {
        assert_near(scaled.by_fraction[k / 3][k % 3] / unit, plain.by_fraction[k / 3][k % 3], 1e-9);
        assert_near(scaled.by_kT[k / 3][k % 3] * kT / unit, plain.by_kT[k / 3][k % 3], 1e-9);
    }
}
END_TEST

START_TEST(nothing_moves_without_a_cause)
{
    const csrd_model model = model_in(3, 0.5);
    const csrd_phoresis held = sphere_of(model, &isothermal, (csrd_layer){1, {-1, -1}}, 0.5, 4);
    const csrd_phoresis bare = sphere_of(model, &chaos, (csrd_layer){0}, 0.5, 4);
    ck_assert(held.isothermal && !bare.isothermal);
    for (int k = 0; k < 9; k++)
        ck_assert(held.by_fraction[k / 3][k % 3] == 0 && held.by_kT[k / 3][k % 3] == 0 &&
                  bare.by_fraction[k / 3][k % 3] == 0 && bare.by_kT[k / 3][k % 3] == 0);
}
END_TEST

START_TEST(bad_input_is_refused_by_name)
{
    const csrd_model model = model_in(3, 0.5), flat = model_in(2, 0.5);
    const csrd_layer layer = {1, {-1}}, high = {1, {5}};
    const csrd_theory_options boxed = {.box = {20, 9, 20}};
    csrd_phoresis found;
    assert_fails(csrd_theory_phoresis(&model, &chaos, &layer, 1.5, 4, &found, &test_error),
                 CSRD_ERROR_ARGUMENT, "fraction");
    assert_fails(csrd_theory_phoresis(&model, &chaos, &layer, 0, NAN, &found, &test_error),
                 CSRD_ERROR_ARGUMENT, "radius");
    assert_fails(csrd_theory_phoresis(&model, &boxed, &layer, 0, 4, &found, &test_error),
                 CSRD_ERROR_ARGUMENT, "side along y");
    assert_fails(csrd_theory_phoresis(&model, &chaos, &high, 0, 4, &found, &test_error),
                 CSRD_ERROR_RANGE, "no continuum");
    assert_fails(csrd_theory_phoresis(&model, &chaos, NULL, 0, 4, &found, &test_error),
                 CSRD_ERROR_ARGUMENT, "layer");
    assert_fails(csrd_theory_slip(&flat, &chaos, &layer, 0, up, &found, &test_error),
                 CSRD_ERROR_ARGUMENT, "normal");
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("theory of phoresis", &tests);
    tcase_add_test(tests, the_slip_is_derjaguins_with_a_complex_viscosity);
    tcase_add_loop_test(tests, a_sphere_with_a_thin_layer_moves_at_minus_the_slip, 0, 4);
    tcase_add_loop_test(tests, a_dilute_species_has_the_exact_speed_at_any_width, 0, 3);
    tcase_add_test(tests, odd_diffusion_turns_a_discs_drift);
    tcase_add_loop_test(tests, swapping_the_species_or_mirroring_theta_does_what_it_must, 0, 2);
    tcase_add_loop_test(tests, it_scales_with_the_units, 0, 2);
    tcase_add_test(tests, nothing_moves_without_a_cause);
    tcase_add_test(tests, bad_input_is_refused_by_name);
    return suite;
}
