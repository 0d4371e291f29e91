/* The theory with correlations, against reference data, its limits and its symmetries. */
#include "support/theory.h"

#define FIRST_COEFFICIENT 7 /* the column of ring.csv */
#define RING_ROWS 12
#define DIFFUSION_ROWS 12

static csrd_theory predict_row(const test_csv *csv, int row)
{
    const csrd_model model = model_of((int)csv_number(csv, row, "dim"),
                                      csv_number(csv, row, "omega"), csv_number(csv, row, "theta"),
                                      csv_number(csv, row, "per_cell"), csv_number(csv, row, "dt"));
    const int64_t side = (int64_t)csv_number(csv, row, "box");
    csrd_theory_options options = ring_in(side, side, side);
    options.thermostat = csv_number(csv, row, "thermostat") != 0;
    return predict_with(model, options);
}

/* The table follows pairs through one degree more, which matters most at a small ω. Under a
 * thermostat it lets each flux decay at one rate, which is up to 0.9% off. */
START_TEST(it_matches_the_reference_table)
{
    test_csv csv = csv_read(TEST_DATA "/ring.csv");
    ck_assert_int_eq(csv.rows, RING_ROWS);
    const csrd_theory t = predict_row(&csv, _i);
    const double share = csv_number(&csv, _i, "omega") < 1 ? 0.02 : t.isothermal ? 0.01 : 0.005;
    for (int column = FIRST_COEFFICIENT; column < csv.columns; column++) {
        const char *name = csv_column_name(&csv, column);
        const double expected = csv_number(&csv, _i, name);
        if (!isnan(expected))
            check_near(coefficient_named(&t, name), expected, share * even_partner(&t, name), name,
                       __FILE__, __LINE__);
    }
    csv_free(&csv);
}
END_TEST

/* The shares are those of the error map. */
START_TEST(diffusion_matches_a_plain_simulation)
{
    test_csv csv = csv_read(TEST_DATA "/self_diffusion.csv");
    ck_assert_int_eq(csv.rows, DIFFUSION_ROWS);
    const csrd_theory t = predict_row(&csv, _i);
    const bool is_usual = csv_number(&csv, _i, "dim") == 3 && csv_number(&csv, _i, "omega") > 1;
    const char *const names[][2] = {{"diffusion_even", "even_error"},
                                    {"diffusion_odd", "odd_error"},
                                    {"diffusion_parallel", "parallel_error"}};
    for (int i = 0; i < csv_number(&csv, _i, "dim"); i++) {
        const double size = i < 2 ? hypot(t.diffusion_even, t.diffusion_odd) : t.diffusion_parallel;
        assert_near(coefficient_named(&t, names[i][0]), csv_number(&csv, _i, names[i][0]),
                    is_usual ? 0.015 * size : 0.03 * size + 2 * csv_number(&csv, _i, names[i][1]));
    }
    csv_free(&csv);
}
END_TEST

static const char *const totals[] = {"diffusion_even", "diffusion_odd", "diffusion_parallel",
                                     "kappa_even",     "kappa_odd",     "kappa_parallel",
                                     "viscosity_even", "viscosity_odd", "viscosity_plane_even"};

typedef struct corrections {
    double of[COUNT_OF(totals)], relative[COUNT_OF(totals)];
} corrections;

static corrections corrections_to(csrd_model model, csrd_theory_options options)
{
    const csrd_theory ring = predict_with(model, options);
    options.correlations = false;
    const csrd_theory chaos = predict_with(model, options);
    corrections c;
    for (int i = 0; i < COUNT_OF(totals); i++) {
        c.of[i] = coefficient_named(&ring, totals[i]) - coefficient_named(&chaos, totals[i]);
        c.relative[i] = c.of[i] / even_partner(&chaos, totals[i]);
    }
    return c;
}

/* The chance of meeting again goes as the inverse cube of the path. */
START_TEST(the_correction_vanishes_at_a_large_time_step)
{
    const corrections near = corrections_to(model_of(3, 2, 0.5, 10, 10), ring_in(0, 0, 0));
    const corrections far = corrections_to(model_of(3, 2, 0.5, 10, 20), ring_in(0, 0, 0));
    for (int i = 0; i < COUNT_OF(totals); i++) {
        assert_near(near.relative[i], 0, 1e-4);
        assert_near(far.relative[i] / near.relative[i], 0.125, 0.005);
    }
}
END_TEST

START_TEST(the_correction_goes_as_one_over_lambda)
{
    const double per_cell = _i ? 1e8 : 1e4;
    const corrections thin = corrections_to(model_of(3, 2, 0.5, per_cell, 0.1), ring_in(8, 8, 8));
    const corrections dense =
        corrections_to(model_of(3, 2, 0.5, 10 * per_cell, 0.1), ring_in(8, 8, 8));
    ck_assert_double_gt(thin.relative[0] * per_cell, 0.5);
    for (int i = 0; i < 3; i++)
        assert_near(10 * dense.of[i] / thin.of[i], 1, 0.01);
    for (int i = 3; i < COUNT_OF(totals); i++) /* the coefficients themselves go as λ */
        assert_near(dense.of[i] / thin.of[i], 1, 0.01);
}
END_TEST

/* Onsager's relations: reversing θ transposes each tensor. Nothing in the code imposes them. */
START_TEST(reversing_theta_transposes_the_tensors)
{
    csrd_model model = model_of(2 + _i % 2, 1.3, 0.6, 4, 0.1);
    csrd_theory_options options = ring_in(6, 9, 7);
    options.thermostat = _i / 2;
    const csrd_theory t = predict_with(model, options);
    model.theta = -model.theta;
    const csrd_theory back = predict_with(model, options);
    ck_assert(back.diffusion_odd == -t.diffusion_odd && back.viscosity_odd == -t.viscosity_odd);
    ck_assert(back.kappa_collisional_odd == -t.kappa_collisional_odd && t.diffusion_odd != 0);
    for (int k = 0; k < 81; k++) {
        const int a = k / 27, b = k / 9 % 3, c = k / 3 % 3, d = k % 3;
        assert_near(t.viscosity_tensor[a][b][c][d], back.viscosity_tensor[c][d][a][b], 1e-5);
        assert_near(t.diffusion_tensor[c][d], back.diffusion_tensor[d][c], 1e-6);
        assert_near(t.kappa_tensor[c][d], back.kappa_tensor[d][c], 1e-5);
    }
}
END_TEST

START_TEST(without_theta_it_is_isotropic_and_even)
{
    csrd_model model = model_of(3, 2, 0, 5, 0.1);
    model.collision = _i ? CSRD_COLLISION_ANDERSEN : CSRD_COLLISION_SRD;
    const csrd_theory t = predict_with(model, ring_in(8, 8, 8));
    ck_assert(t.diffusion_odd == 0 && t.kappa_odd == 0 && t.viscosity_odd == 0);
    ck_assert(t.viscosity_plane_odd == 0 && (t.kappa_even == 0) == _i);
    assert_near(t.diffusion_parallel / t.diffusion_even, 1, 1e-6);
    assert_near(t.kappa_parallel, t.kappa_even, 1e-5);
    assert_near(t.eta1_even, t.eta2_even, 1e-5);
    assert_near(t.eta0, t.eta2_stretch, 1e-5);
    assert_near(t.eta_col_parallel, t.eta_col_even, 1e-5);
    assert_near(t.viscosity_plane_even, t.viscosity_even, 1e-5);
}
END_TEST

/* Hasimoto's sum. The particle's own diffusion adds 1 / Schmidt to the viscosity, and the next term
 * is of order 1/L³. */
START_TEST(a_box_slows_diffusion_as_hydrodynamics_says)
{
    const csrd_model model = model_of(3, 2.27, 0, 20, 0.02);
    const int64_t side = _i ? 100 : 32;
    const double open = predict_with(model, ring_in(0, 0, 0)).diffusion_even;
    const csrd_theory boxed = predict_with(model, ring_in(side, side, side));
    ck_assert_double_gt(boxed.schmidt, 300);
    assert_near((open - boxed.diffusion_even) * 6 * CSRD_PI * boxed.viscosity_even * (double)side,
                2.837, 0.03 * 2.837);
}
END_TEST

/* In a box that is 2.793 times as long as it is wide, that sum vanishes across it, and is 8.171
 * along it (Busch and Paschek, J. Phys. Chem. B 127, 7983). */
START_TEST(a_long_box_has_its_own_diffusion_along_each_axis)
{
    const csrd_model model = model_of(3, 2.27, 0, 20, 0.02);
    csrd_theory_options options = ring_in(29, 29, 29);
    options.box[_i] = 81;
    const double open = predict_with(model, ring_in(0, 0, 0)).diffusion_even;
    const csrd_theory t = predict_with(model, options);
    for (int axis = 0; axis < 3; axis++)
        assert_near((open - t.diffusion_tensor[axis][axis]) * 6 * CSRD_PI * t.viscosity_even * 81,
                    axis == _i ? 8.171 : 0, 0.03 * 8.171);
}
END_TEST

START_TEST(in_2d_diffusion_grows_as_the_logarithm_of_the_box)
{
    const csrd_model model = model_of(2, 2.27, 0, 20, 0.1);
    const csrd_theory chaos = predict_with(model, MOLECULAR_CHAOS);
    const int64_t side = _i ? 1 << 20 : 128;
    const double growth = predict_with(model, ring_in(8 * side, 8 * side, 1)).diffusion_even -
                          predict_with(model, ring_in(side, side, 1)).diffusion_even;
    const double spreading = chaos.viscosity_even + model.per_cell * chaos.diffusion_even;
    assert_near(growth * 4 * CSRD_PI * spreading / log(8), 1, 0.01);
}
END_TEST

START_TEST(it_holds_in_any_units)
{
    const csrd_model plain = model_of(2 + _i % 2, 1.3, 0.6, 4, 0.1);
    csrd_theory_options options = ring_in(5, 5, 5);
    options.thermostat = _i / 2;
    csrd_model model = plain;
    model.cell = 3e-7;
    model.kT = 4e-21;
    model.mass = 2e-19;
    const double speed = sqrt(model.kT / model.mass), diffusivity = model.cell * speed;
    const double conductivity = diffusivity / pow(model.cell, model.dim);
    model.dt = plain.dt * model.cell / speed;
    const csrd_theory t = predict_with(model, options), expected = predict_with(plain, options);
    assert_near(t.diffusion_odd / diffusivity, expected.diffusion_odd, 1e-9);
    assert_near(t.kappa_collisional_odd / conductivity, expected.kappa_collisional_odd, 1e-9);
    assert_near(t.kappa_tensor[1][1] / conductivity, expected.kappa_even, 1e-9);
    assert_near(t.viscosity_even / (conductivity * model.mass), expected.viscosity_even, 1e-9);
    assert_near(t.schmidt, expected.schmidt, 1e-9);
}
END_TEST

START_TEST(the_named_parts_are_those_of_the_tensors)
{
    const csrd_theory t = predict_with(model_of(3, 1.3, 0.6, 4, 0.1), ring_in(5, 5, 8));
    const double(*eta)[3][3][3] = t.viscosity_tensor;
    assert_near(t.kappa_tensor[0][1], t.kappa_kinetic_odd + t.kappa_collisional_odd, 1e-12);
    assert_near(t.kappa_tensor[2][2], t.kappa_kinetic_parallel + t.kappa_collisional_parallel,
                1e-12);
    assert_near(t.diffusion_tensor[1][0], -t.diffusion_odd, 1e-12);
    assert_near(eta[0][2][0][2], t.eta1_even + t.eta_col_even, 1e-12);
    assert_near(eta[0][2][1][2], t.eta1_odd + t.eta_col_odd, 1e-12);
    assert_near(eta[0][1][0][1], t.eta2_even + t.eta_col_plane_even, 1e-12);
    assert_near(t.viscosity_plane_odd, t.eta2_odd + t.eta_col_plane_odd, 1e-12);
    assert_near(t.kinematic_viscosity * 4, t.viscosity_even, 1e-12);
}
END_TEST

START_TEST(find_theta_follows_the_correlations)
{
    csrd_model model = model_of(2, _i < 3 ? 1.05 : 0.2, 0, 10, 0.1);
    csrd_theory_options options = ring_in(16, 16, 1);
    options.thermostat = _i == 2;
    const csrd_ratio ratio = (csrd_ratio)(_i % 3);
    double largest, peak;
    assert_ok(
        csrd_theory_find_largest_ratio(&model, &options, ratio, &largest, &peak, &test_error));
    assert_ok(
        csrd_theory_find_theta(&model, &options, ratio, largest / 2, &model.theta, &test_error));
    const char *name = (const char *[]){"kappa_odd", "diffusion_odd", "viscosity_odd"}[ratio];
    csrd_theory t = predict_with(model, options);
    assert_near(coefficient_named(&t, name) / even_partner(&t, name) / largest, 0.5, 1e-4);
    for (int i = 1; i < 20; i++) {
        model.theta = CSRD_PI * i * i / 400;
        t = predict_with(model, options);
        ck_assert_double_le(fabs(coefficient_named(&t, name) / even_partner(&t, name)),
                            largest * 1.001);
    }
}
END_TEST

START_TEST(fluids_beyond_its_reach_are_flagged)
{
    csrd_theory_options options = ring_in(6, 6, 6);
    ck_assert(!predict_with(csrd_model_defaults(), options).few_particles);
    ck_assert(predict_with(model_of(3, 1, 0.5, 1, 0.1), options).few_particles);
    ck_assert(!predict_with(model_of(3, 1, 0.5, 1, 3), options).few_particles);
    ck_assert(predict_with(model_of(2, 2.3, 0, 5, 0.02), ring_in(20, 20, 1)).few_particles);
    ck_assert(!predict_with(model_of(3, 0.35, 0.8, 5, 0.1), options).long_lived_velocity);
    ck_assert(!predict_with(model_of(3, 0.35, 0.8, 10, 0.1), options).few_particles);
    ck_assert(predict_with(model_of(2, 0, 0.15, 20, 0.3), ring_in(16, 16, 1)).few_particles);
    ck_assert(predict_with(model_of(2, 3, 0, 10, 1), ring_in(16, 16, 1)).long_lived_velocity);
    options = (csrd_theory_options){.thermostat = true};
    ck_assert(predict_with(model_of(3, 0.35, 0.8, 5, 0.1), options).long_lived_velocity);
    ck_assert(!predict_with(model_of(3, 0.35, 0.8, 20, 0.1), options).long_lived_velocity);
    ck_assert(predict_with(model_of(2, 3, CSRD_PI, 10, 0.1), options).long_lived_velocity);
}
END_TEST

static csrd_status try_predicting(csrd_model model, csrd_theory_options options)
{
    csrd_theory theory = {.schmidt = -1};
    const csrd_status status = csrd_theory_predict(&model, &options, &theory, &test_error);
    ck_assert((status == CSRD_OK) == (theory.schmidt != -1));
    return status;
}

START_TEST(what_it_lacks_is_refused_by_name)
{
    const csrd_model usual = csrd_model_defaults();
    const csrd_theory_options thermostat = {.thermostat = true};
    assert_fails(try_predicting(usual, ring_in(8, 0, 8)), CSRD_ERROR_ARGUMENT, "0 cells along y");
    assert_fails(try_predicting(usual, ring_in(8, 8, -1)), CSRD_ERROR_ARGUMENT, "-1 cells along z");
    assert_fails(try_predicting(model_of(3, 1e-4, 0, 10, 1), thermostat), CSRD_ERROR_RANGE,
                 "a velocity lasts");
    assert_fails(
        try_predicting(usual, (csrd_theory_options){.large_lambda = true, .thermostat = true}),
        CSRD_ERROR_ARGUMENT, "large_lambda");

    double theta;
    assert_fails(
        csrd_theory_find_theta(&usual, &thermostat, CSRD_RATIO_KAPPA, 0.1, &theta, &test_error),
        CSRD_ERROR_ARGUMENT, "conducts no heat");
}
END_TEST

START_TEST(each_failed_allocation_is_reported)
{
    const csrd_model model = model_of(2, 1, 0.5, 10, 0.1);
    csrd_theory_options options = ring_in(4, 4, 1);
    options.thermostat = true;
    csrd_theory theory;
    double theta;
    /* A search makes a thousand, so only some of those are failed. */
    for (long successes = 0, failed = 1; failed; successes += 1 + 37 * _i) {
        fail_allocation_after(successes);
        const csrd_status status =
            _i ? csrd_theory_find_theta(&model, &options, CSRD_RATIO_DIFFUSION, 0.1, &theta, NULL)
               : csrd_theory_predict(&model, &options, &theory, NULL);
        failed = stop_failing_allocations();
        ck_assert_int_eq(status, failed ? CSRD_ERROR_MEMORY : CSRD_OK);
        ck_assert(failed || successes > 0);
    }
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("theory with correlations", &tests);
    tcase_add_loop_test(tests, it_matches_the_reference_table, 0, RING_ROWS);
    tcase_add_loop_test(tests, diffusion_matches_a_plain_simulation, 0, DIFFUSION_ROWS);
    tcase_add_test(tests, the_correction_vanishes_at_a_large_time_step);
    tcase_add_loop_test(tests, the_correction_goes_as_one_over_lambda, 0, 2);
    tcase_add_loop_test(tests, reversing_theta_transposes_the_tensors, 0, 4);
    tcase_add_loop_test(tests, without_theta_it_is_isotropic_and_even, 0, 2);
    tcase_add_loop_test(tests, a_box_slows_diffusion_as_hydrodynamics_says, 0, 2);
    tcase_add_loop_test(tests, a_long_box_has_its_own_diffusion_along_each_axis, 1, 3);
    tcase_add_loop_test(tests, in_2d_diffusion_grows_as_the_logarithm_of_the_box, 0, 2);
    tcase_add_loop_test(tests, it_holds_in_any_units, 0, 4);
    tcase_add_test(tests, the_named_parts_are_those_of_the_tensors);
    tcase_add_loop_test(tests, find_theta_follows_the_correlations, 0, 5);
    tcase_add_test(tests, fluids_beyond_its_reach_are_flagged);
    tcase_add_test(tests, what_it_lacks_is_refused_by_name);
    tcase_add_loop_test(tests, each_failed_allocation_is_reported, 0, 2);
    return suite;
}
