#include "support/csv.h"
#include "support/test.h"
#include "support/theory.h"

#include <csrd/theory.h>

#include <complex.h>

#define PI CSRD_PI
#define assert_close(value, expected, share) assert_near(value, expected, (share)*fabs(expected))

/* A coefficient, with the powers of mass and of number density in its unit, and its parity. */
#define FIELD(name, mass, density, parity)                                                         \
    {                                                                                              \
#name, offsetof(csrd_theory, name), mass, density, parity                                  \
    }
static const struct field {
    const char *name;
    size_t offset;
    int mass, density, parity;
} fields[] = {
    FIELD(diffusion_even, 0, 0, 1),
    FIELD(diffusion_odd, 0, 0, -1),
    FIELD(diffusion_parallel, 0, 0, 1),
    FIELD(eta0, 1, 1, 1),
    FIELD(eta1_even, 1, 1, 1),
    FIELD(eta1_odd, 1, 1, -1),
    FIELD(eta2_even, 1, 1, 1),
    FIELD(eta2_odd, 1, 1, -1),
    FIELD(eta_col_even, 1, 1, 1),
    FIELD(eta_col_odd, 1, 1, -1),
    FIELD(eta_col_parallel, 1, 1, 1),
    FIELD(kappa_collisional, 0, 1, 1),
    FIELD(kappa_kinetic_even, 0, 1, 1),
    FIELD(kappa_kinetic_odd, 0, 1, -1),
    FIELD(kappa_kinetic_parallel, 0, 1, 1),
};

static double value_of(const csrd_theory *theory, const struct field *field)
{
    return *(const double *)((const char *)theory + field->offset);
}

static csrd_model model_with(int dim, double omega, double theta, double per_cell)
{
    csrd_model model = csrd_model_defaults();
    model.dim = dim;
    model.omega = omega;
    model.theta = theta;
    model.per_cell = per_cell;
    return model;
}

static csrd_theory variant(csrd_model model, csrd_theory_options options)
{
    csrd_theory theory;
    assert_ok(csrd_theory_predict(&model, &options, &theory, &test_error));
    return theory;
}

static csrd_theory predict(csrd_model model)
{
    return variant(model, MOLECULAR_CHAOS);
}

START_TEST(matches_every_reference_value)
{
    test_csv csv = csv_read(TEST_DATA "/theory.csv");
    ck_assert_int_eq(csv.rows, 21);
    ck_assert_int_eq(csv.columns, 8 + COUNT_OF(fields));
    for (int row = 0; row < csv.rows; row++) {
        csrd_model model =
            model_with((int)csv_number(&csv, row, "dim"), csv_number(&csv, row, "omega"),
                       csv_number(&csv, row, "theta"), csv_number(&csv, row, "per_cell"));
        model.dt = csv_number(&csv, row, "dt");
        model.kT = csv_number(&csv, row, "kT");
        model.mass = csv_number(&csv, row, "mass");
        model.cell = csv_number(&csv, row, "cell");
        csrd_theory theory = predict(model);
        for (int f = 0; f < COUNT_OF(fields); f++) {
            double expected = csv_number(&csv, row, fields[f].name);
            expected = isnan(expected) ? 0 : expected;
            assert_near(value_of(&theory, &fields[f]), expected, 1e-9 * fabs(expected) + 1e-14);
        }
    }
    csv_free(&csv);
}
END_TEST

START_TEST(only_odd_parts_change_sign_with_theta)
{
    csrd_theory left = predict(model_with(_i, 1.1, 0.7, 4));
    csrd_theory right = predict(model_with(_i, 1.1, -0.7, 4));
    csrd_theory plain = predict(model_with(_i, 1.1, 0, 4));
    for (const struct field *f = fields; f < fields + COUNT_OF(fields); f++) {
        assert_close(value_of(&right, f), f->parity * value_of(&left, f), 1e-15);
        if (f->parity < 0)
            ck_assert(value_of(&plain, f) == 0 && !signbit(value_of(&plain, f)));
    }
}
END_TEST

START_TEST(scales_with_the_units)
{
    /* Mass, length and time: water in SI, and two corners of the allowed range. */
    static const double units[][3] = {
        {3e-26, 3e-10, 1e-12}, {1e-39, 1e-39, 1e-39}, {1e39, 1e39, 1e39}};
    csrd_theory reduced = predict(model_with(_i, 1.1, 0.7, 4));
    for (int u = 0; u < COUNT_OF(units); u++) {
        double mass = units[u][0], length = units[u][1], time = units[u][2], speed = length / time;
        csrd_model model = model_with(_i, 1.1, 0.7, 4);
        model.mass = mass;
        model.cell = length;
        model.dt *= time;
        model.kT = mass * speed * speed;
        csrd_theory scaled = predict(model);
        for (const struct field *f = fields; f < fields + COUNT_OF(fields); f++) {
            double unit = length * speed * pow(mass, f->mass) / pow(length, _i * f->density);
            assert_close(value_of(&scaled, f), unit * value_of(&reduced, f), 1e-13);
        }
        assert_close(scaled.sound_speed, speed * reduced.sound_speed, 1e-13);
        assert_close(scaled.mean_free_path, length * reduced.mean_free_path, 1e-13);
        assert_close(scaled.schmidt, reduced.schmidt, 1e-13);
        assert_close(scaled.prandtl, reduced.prandtl, 1e-13);
        ck_assert(!scaled.molecular_chaos);
    }
}
END_TEST

START_TEST(derived_numbers_follow_from_the_reference_row)
{
    csrd_model model = csrd_model_defaults();
    csrd_theory t = predict(model);
    double nu = (0.824495164581 + 3.1698889713) / 10, alpha = (3.13933490532 + 0.871145494852) / 25;
    assert_close(t.kinematic_viscosity, nu, 1e-10);
    assert_close(t.thermal_diffusivity, alpha, 1e-10);
    assert_close(t.schmidt, nu / 0.11207707333, 1e-10);
    assert_close(t.prandtl, nu / alpha, 1e-10);
    assert_close(t.viscosity_odd, 2.50001261109 - 0.160196335724, 1e-10);
    assert_close(t.viscosity_plane_odd, 2.50001261109 - 0.229106093967, 1e-10);
    assert_close(t.sound_speed, sqrt(5.0 / 3), 1e-15);
    assert_close(t.mean_free_path, 0.1, 1e-15);
    model.dt = 3;
    model.dim = 2;
    t = predict(model);
    ck_assert(t.molecular_chaos);
    assert_close(t.sound_speed, sqrt(2), 1e-15);
    assert_close(t.viscosity_odd, t.eta2_odd + t.eta_col_odd, 1e-15);
}
END_TEST

/* Along z everything grows as 1/ω², with a correction of relative size ω². */
START_TEST(a_tiny_omega_keeps_its_digits)
{
    static const double per_cell[] = {1e-3, 10, 1e6};
    csrd_theory small = predict(model_with(3, 1e-10, 0.5, per_cell[_i]));
    csrd_theory tiny = predict(model_with(3, 1e-13, 0.5, per_cell[_i]));
    double exchange = 1 + expm1(-per_cell[_i]) / per_cell[_i];
    assert_close(small.diffusion_parallel, 0.1 * 3e20 / exchange, 1e-11);
    assert_close(small.eta0, 0.1 * per_cell[_i] * 1e20 / exchange, 1e-11);
    assert_close(small.diffusion_even, 0.05 * (1 - exchange) / exchange, 1e-9);
    assert_close(tiny.kappa_kinetic_parallel, 1e6 * small.kappa_kinetic_parallel, 1e-11);
    assert_close(tiny.kappa_even, small.kappa_even, 1e-9);
    csrd_theory plain = predict(model_with(3, 1e-10, 0, per_cell[_i]));
    assert_close(plain.kappa_even, plain.kappa_parallel, 1e-12);
}
END_TEST

/* In 2D, adding a half turn to both angles changes no rotation, and a quarter turn no stress. */
START_TEST(a_nearly_frozen_flat_fluid_keeps_its_digits)
{
    double nudge = 0x1p-28, lost = sin(PI); /* what the double π lacks */
    csrd_theory half = predict(model_with(2, PI - nudge, PI, 10));
    csrd_theory quarter = predict(model_with(2, (PI - nudge) / 2, PI / 2, 10));
    csrd_theory plain = predict(model_with(2, nudge + lost, lost, 10));
    assert_close(half.diffusion_even, plain.diffusion_even, 1e-12);
    assert_close(half.kappa_even, plain.kappa_even, 1e-12);
    assert_close(quarter.eta2_even,
                 predict(model_with(2, (nudge + lost) / 2, lost / 2, 10)).eta2_even, 1e-12);
}
END_TEST

START_TEST(the_large_lambda_form_is_the_limit)
{
    csrd_theory_options large = {.large_lambda = true};
    csrd_model model = model_with(_i, 1.1, 0.7, 1e6);
    csrd_theory exact = predict(model), limit = variant(model, large);
    for (const struct field *f = fields; f < fields + COUNT_OF(fields); f++)
        assert_close(value_of(&limit, f), value_of(&exact, f), 1e-10);
    assert_close(variant(model_with(3, PI / 3, 0, 10), large).kappa_collisional, 0.9 / 1.2, 1e-14);
}
END_TEST

static double complex conductivity(double complex s1, double complex s3, double complex r1,
                                   double complex r3, double w)
{
    return -(2.5 + (5 * (r3 - 1) - w * s3) / ((s1 - 1) * (r3 - 1) - s3 * r1)) / 2;
}

/* The paper's own expressions, for a cell of exactly N particles. */
START_TEST(the_printed_appendix_is_the_papers)
{
    double w = 1.3, t = 0.8, n = 7, e1 = (n - 1) / (n * n), e2 = e1 * (n - 2);
    double q = (1 + 2 * cos(w) + 2 * cos(2 * w)) / 5;
    double q1 = (1 - 8.0 / 9 * (cos(t) - cos(2 * t))) * q,
           q2 = (2 - cos(t) + 2 * cos(2 * t)) * q / 3;
    double q3 = -(3 - 5 * cos(t) + 2 * cos(2 * t)) * q / 3, q4 = (sin(t) - 2 * sin(2 * t)) * q / 3;
    double q6 = -2.0 / 105 * (4 * cos(w) - 3 * cos(2 * w) - 3 * cos(3 * w) + 2) * sin(t);
    double q9 = -(23 * cos(w) + 16 * cos(2 * w) + 37 * cos(3 * w) + 29) * sin(t) / 105;
    double g = (2 * cos(w) + 2 * cos(2 * w) + 2 * cos(3 * w) + 1) / 7;
    csrd_theory_options options = {.printed_appendix = true, .large_lambda = true};
    csrd_appendix a = variant(model_with(3, w, t, n), options).appendix;
    assert_near(a.So1, -e2 / 3 * (1 + 2 * cos(w)) * sin(t) + e1 * q * sin(2 * t), 1e-14);
    assert_near(a.Q3, 1 / (n * n) + e1 * (q1 + 2 * q2) + e2 * g * cos(t), 1e-14);
    assert_near(a.Q4, 2 * e1 * q3 + e2 * g * (1 - cos(t)), 1e-14);
    assert_near(a.Q5, 2 * e1 * q4 + e2 * q6, 1e-14);
    assert_near(a.Q6, e2 * q9, 1e-14);

    csrd_theory printed = variant(model_with(3, w, t, n), options);
    double complex plane =
        conductivity(a.Se1 - I * a.So1, a.Se3 - I * a.So2, a.Q1 - I * a.Q5, a.Q3 - I * a.Q6, 1);
    double complex parallel =
        conductivity(a.Se1 + a.Se2, a.Se3 + a.Se4, a.Q1 + a.Q2, a.Q3 + a.Q4, 3);
    assert_close(printed.kappa_kinetic_even, 0.1 * n * creal(plane), 1e-12);
    assert_close(printed.kappa_kinetic_odd, -0.1 * n * cimag(plane), 1e-12);
    assert_close(printed.kappa_kinetic_parallel, 0.1 * n * creal(parallel), 1e-12);
}
END_TEST

START_TEST(a_fluid_that_never_relaxes_is_refused)
{
    static const double frozen[][3] = {
        {3, 0, 0},   {3, 0, 1},  {3, 2 * PI, 1}, {3, -2 * PI, 0},     {3, 1e-200, 1},
        {2, 0, 0},   {2, PI, 0}, {2, 0, PI},     {2, PI / 2, PI / 2}, {2, 3 * PI / 2, -PI / 2},
        {2, PI, -PI}};
    for (int i = 0; i < COUNT_OF(frozen); i++) {
        csrd_model model = model_with((int)frozen[i][0], frozen[i][1], frozen[i][2], 10);
        csrd_theory theory = {.eta0 = 7};
        assert_fails(csrd_theory_predict(&model, &MOLECULAR_CHAOS, &theory, &test_error),
                     CSRD_ERROR_RANGE, "never relaxes");
        ck_assert(theory.eta0 == 7);
    }
    /* In 2D the chiral turn alone mixes all components. */
    ck_assert(predict(model_with(2, 0, 1, 10)).eta2_even > 0);
}
END_TEST

START_TEST(every_corner_of_the_allowed_range_is_finite)
{
    for (int corner = 0; corner < 128; corner++) {
        csrd_model model =
            model_with(_i, corner & 1 ? 2e-14 : 2, corner & 2 ? 0 : 3, corner & 4 ? 1e-6 : 1e9);
        double *units[] = {&model.dt, &model.kT, &model.mass, &model.cell};
        for (int u = 0; u < COUNT_OF(units); u++)
            *units[u] = corner & (8 << u) ? 1e-40 : 1e40;
        csrd_theory t = predict(model);
        ck_assert(isnormal(t.schmidt) && isnormal(t.prandtl) && t.schmidt > 0 && t.prandtl > 0);
        for (int f = 0; f < COUNT_OF(fields); f++)
            ck_assert(isfinite(value_of(&t, &fields[f])));
    }
}
END_TEST

START_TEST(bad_input_is_refused_by_name)
{
    csrd_theory t;
    csrd_model model = model_with(2, 1, 1, 1.5);
    csrd_theory_options printed = {.printed_appendix = true}, large = {.large_lambda = true};
    csrd_error *e = &test_error;
    assert_fails(csrd_theory_predict(NULL, &MOLECULAR_CHAOS, &t, e), CSRD_ERROR_ARGUMENT,
                 "model is NULL");
    assert_fails(csrd_theory_predict(&model, &MOLECULAR_CHAOS, NULL, e), CSRD_ERROR_ARGUMENT,
                 "theory is NULL");
    assert_fails(csrd_theory_predict(&model, &printed, &t, e), CSRD_ERROR_ARGUMENT, "dim is 2");
    assert_fails(csrd_theory_predict(&model, &large, &t, e), CSRD_ERROR_ARGUMENT,
                 "per_cell is 1.5");
    model.kT = NAN;
    assert_fails(csrd_theory_predict(&model, &MOLECULAR_CHAOS, &t, e), CSRD_ERROR_ARGUMENT, "kT");
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("theory", &tests);
    tcase_add_test(tests, matches_every_reference_value);
    tcase_add_loop_test(tests, only_odd_parts_change_sign_with_theta, 2, 4);
    tcase_add_loop_test(tests, scales_with_the_units, 2, 4);
    tcase_add_test(tests, derived_numbers_follow_from_the_reference_row);
    tcase_add_loop_test(tests, a_tiny_omega_keeps_its_digits, 0, 3);
    tcase_add_test(tests, a_nearly_frozen_flat_fluid_keeps_its_digits);
    tcase_add_loop_test(tests, the_large_lambda_form_is_the_limit, 2, 4);
    tcase_add_test(tests, the_printed_appendix_is_the_papers);
    tcase_add_test(tests, a_fluid_that_never_relaxes_is_refused);
    tcase_add_loop_test(tests, every_corner_of_the_allowed_range_is_finite, 2, 4);
    tcase_add_test(tests, bad_input_is_refused_by_name);
    return suite;
}
