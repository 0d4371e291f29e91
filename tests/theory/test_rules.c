/* The theory of the rules other than plain SRD. */
#include "support/fluid.h"
#include "support/rules.h"
#include "support/theory.h"

#include "theory/sample.h"
#include "theory/sampled.h"

#include <stddef.h>

#define REPLICAS 8

static csrd_theory predict(csrd_model model)
{
    csrd_theory theory;
    assert_ok(csrd_theory_predict(&model, &MOLECULAR_CHAOS, &theory, &test_error));
    return theory;
}

static double value_at(const csrd_theory *theory, size_t offset)
{
    return *(const double *)((const char *)theory + offset);
}

typedef struct replicas {
    csrd_theory at[REPLICAS];
} replicas;

static replicas sample_replicas(csrd_model model, bool large_lambda)
{
    replicas all = {0};
    for (int r = 0; r < REPLICAS; r++) {
        csrd_effect effect;
        csrd_sample_effect(&(csrd_sampling){model, .large_lambda = large_lambda, .replica = r},
                           &effect);
        all.at[r].isothermal = csrd_is_andersen(model.collision);
        csrd_theory_from_effect(&model, &effect, &all.at[r]);
    }
    return all;
}

static double mean_of(const replicas *all, size_t offset)
{
    double sum = 0;
    for (int r = 0; r < REPLICAS; r++)
        sum += value_at(&all->at[r], offset);
    return sum / REPLICAS;
}

/* The standard deviation of one replica. */
static double scatter_of(const replicas *all, size_t offset)
{
    double squares = 0;
    for (int r = 0; r < REPLICAS; r++)
        squares += pow(value_at(&all->at[r], offset) - mean_of(all, offset), 2);
    return sqrt(squares / (REPLICAS - 1));
}

/* The errors come from 8 replicas, and Student's t passes 8 with a chance of 1e-4. */
static void assert_mean(const replicas *all, size_t offset, double expected, double allowance)
{
    const double mean = mean_of(all, offset), error = scatter_of(all, offset) / sqrt(REPLICAS);
    ck_assert_msg(fabs(mean - expected) <= 8 * error + allowance,
                  "the field at %zu is %.9g ± %.2g, not %.9g", offset, mean, error, expected);
}

#define FIELD(name) offsetof(csrd_theory, name)

/* Without Ω the sampled cells must give every closed form, tensors included. The allowance is for
 * rounding, where the sample has no scatter. */
START_TEST(sampling_a_plain_rule_gives_its_closed_forms)
{
    static const csrd_model models[] = {
        {3, 1.05, 0.52, 10, .dt = 0.3, .kT = 2, .mass = 3, .cell = 0.7},
        {3, 2.3, -1.9, 0.4, 1, 1, 1, .cell = 1},
        {3, 0.6, 1, 300, 1, 1, 1, .cell = 1},
        {2, 1.05, 0.52, 4, .dt = 0.3, .kT = 2, .mass = 3, .cell = 0.7},
        {3, 0, 0, 3, 0.3, 2, 3, 0.7, .collision = CSRD_COLLISION_ANDERSEN},
        {2, 0, 0, 1e9, 0.3, 2, 3, 0.7, .collision = CSRD_COLLISION_ANDERSEN}};
    const csrd_theory exact = predict(models[_i]);
    const replicas all = sample_replicas(models[_i], false);
    const size_t ranges[][2] = {{0, FIELD(kinematic_viscosity)},
                                {FIELD(kappa_collisional_odd), FIELD(isothermal)}};
    for (int range = 0; range < 2; range++)
        for (size_t at = ranges[range][0]; at < ranges[range][1]; at += sizeof(double))
            assert_mean(&all, at, value_at(&exact, at), 1e-9 * fabs(value_at(&exact, at)) + 1e-12);
}
END_TEST

/* The tolerance is a unit of the table's last decimal, and three of our sampling errors. */
START_TEST(the_viscosity_matches_an_independent_average)
{
    test_csv table = csv_read(COLLISIONS_TABLE);
    const csrd_theory t = predict(model_in_row(&table, _i));
    const double tolerance = 0.01 + 3 * 0.0015 * t.viscosity_even;
    assert_near(t.viscosity_even, csv_number(&table, _i, "chaos_even"), tolerance);
    assert_near(t.viscosity_odd, csv_number(&table, _i, "chaos_odd"), tolerance);
    csv_free(&table);
}
END_TEST

/* andersen-angular projects onto the cell's rigid motions, so the trace of the map is their number.
 * In a full cell it keeps half of the collisional shear stress of andersen, ρ l² / 12 dt. */
START_TEST(the_angular_andersen_rule_keeps_the_rigid_motions)
{
    const int dim = 2 + _i % 2, count = (const int[]){2, 5, 1000000}[_i / 2];
    csrd_model model = model_under(CSRD_COLLISION_ANDERSEN_ANGULAR, dim);
    model.per_cell = count;
    const replicas all = sample_replicas(model, true);
    const double motions = dim == 2 ? 3 : count == 2 ? 5 : 6;
    assert_mean(&all, FIELD(diffusion_even), model.dt * (1 / (1 - motions / dim / count) - 0.5),
                1e-12);
    if (count > 1000) { /* extrapolation leaves a term of order 1 / (24 · 64) */
        const double expected = count / (24 * model.dt);
        assert_mean(&all, FIELD(eta_col_even), expected, expected / (24 * 64));
    }
}
END_TEST

START_TEST(an_angular_stress_is_symmetric_and_ignores_rigid_rotation)
{
    const csrd_collision rule = _i / 2 < 2 ? angular_srd(_i / 2) : CSRD_COLLISION_ANDERSEN_ANGULAR;
    const csrd_theory t = predict(model_under(rule, 2 + _i % 2));
    for (int i = 0; i < 81; i++) {
        const int a = i / 27, b = i / 9 % 3, c = i / 3 % 3, d = i % 3;
        assert_near(t.viscosity_tensor[a][b][c][d], t.viscosity_tensor[b][a][c][d], 1e-10);
        assert_near(t.viscosity_tensor[a][b][c][d], t.viscosity_tensor[a][b][d][c], 1e-10);
    }
    const int up = 1 + _i % 2;
    assert_near(t.viscosity_tensor[0][up][0][up], t.viscosity_even, 1e-12);
    assert_near(t.viscosity_tensor[1][up][0][up], -t.viscosity_odd, 1e-12);
    assert_near(t.viscosity_tensor[0][1][0][1], t.viscosity_plane_even, 1e-12);
    assert_near(t.viscosity_tensor[1][1][0][1], -t.viscosity_plane_odd, 1e-12);
}
END_TEST

static const size_t pairs[][2] = {{FIELD(kappa_even), FIELD(kappa_odd)},
                                  {FIELD(diffusion_even), FIELD(diffusion_odd)},
                                  {FIELD(viscosity_even), FIELD(viscosity_odd)},
                                  {FIELD(viscosity_plane_even), FIELD(viscosity_plane_odd)}};

START_TEST(odd_parts_are_exactly_odd)
{
    csrd_model model = model_under(angular_srd(_i / 2), 2 + _i % 2);
    const csrd_theory right = predict(model);
    model.theta = -model.theta;
    const csrd_theory left = predict(model);
    model.theta = 0;
    const csrd_theory neither = predict(model);
    for (int i = 0; i < COUNT_OF(pairs); i++) {
        const size_t even = pairs[i][0], odd = pairs[i][1];
        assert_near(value_at(&left, even), value_at(&right, even), 1e-12);
        assert_near(value_at(&left, odd), -value_at(&right, odd), 1e-12);
        ck_assert(fabs(value_at(&right, odd)) > 0.01 && value_at(&neither, odd) == 0);
    }
}
END_TEST

/* Over 1% of a parameter, a smooth curve has a third difference of order 1e-6. Fresh noise at each
 * point would give 4e-3. The strata's shares change with per_cell, and their weights at 400. */
START_TEST(the_sampled_theory_is_smooth)
{
    double values[4];
    for (int k = 0; k < 4; k++) {
        csrd_model model = model_under(CSRD_COLLISION_SRD_ANGULAR, 3);
        model.per_cell = _i == 2 ? 395 : 10;
        *(_i == 0 ? &model.theta : &model.per_cell) *= 1 + 0.01 * k;
        values[k] = predict(model).viscosity_even;
    }
    assert_near(values[3] - 3 * values[2] + 3 * values[1] - values[0], 0, 2e-5 * values[0]);
}
END_TEST

START_TEST(the_sampling_error_is_as_documented)
{
    const replicas all = sample_replicas(model_under(angular_srd(_i / 2), 2 + _i % 2), false);
    for (int i = 0; i < COUNT_OF(pairs); i++)
        for (int part = 0; part < 2; part++) {
            const double error = scatter_of(&all, pairs[i][part]) / mean_of(&all, pairs[i][0]);
            ck_assert_msg(error > 0 && error < 0.003, "pair %d has the error %g", i, error);
        }
}
END_TEST

/* A dilute 3D fluid relaxes through cells of three, and a weak rotation along z as omega². */
START_TEST(slow_relaxation_keeps_its_digits)
{
    csrd_model model = model_under(CSRD_COLLISION_SRD_ANGULAR, 3);
    double *parameter = _i ? &model.omega : &model.per_cell;
    *parameter = _i ? 1e-4 : 1e-6;
    const csrd_theory slowest = predict(model);
    *parameter *= 2;
    const csrd_theory slow = predict(model);
    assert_near(slowest.diffusion_parallel / slow.diffusion_parallel, 4, 1e-3);
    assert_near(slowest.eta0 / slow.eta0, _i ? 4 : 2, 1e-3);
    assert_near(slowest.kappa_parallel / slow.kappa_parallel, _i ? 4 : 2, 1e-3);
}
END_TEST

START_TEST(an_andersen_fluid_has_no_heat_and_no_odd_part)
{
    csrd_model model = model_under(CSRD_COLLISION_ANDERSEN + _i, 3);
    model.omega = 0;
    const csrd_theory t = predict(model);
    ck_assert(t.isothermal && t.sound_speed == 1 && t.prandtl == 0 && t.thermal_diffusivity == 0);
    for (size_t at = 0; at < FIELD(diffusion_even); at += sizeof(double))
        ck_assert(value_at(&t, at) == 0);
    ck_assert(t.diffusion_odd == 0 && t.viscosity_odd == 0 && t.viscosity_plane_odd == 0);
    assert_near(t.diffusion_parallel, t.diffusion_even, 1e-14);
    assert_near(t.viscosity_plane_even, t.viscosity_even, 1e-12);

    double theta, largest;
    assert_fails(
        csrd_theory_find_theta(&model, &MOLECULAR_CHAOS, CSRD_RATIO_KAPPA, 0, &theta, &test_error),
        CSRD_ERROR_ARGUMENT, csrd_collision_name(model.collision));
    assert_fails(csrd_theory_find_largest_ratio(&model, &MOLECULAR_CHAOS, CSRD_RATIO_DIFFUSION,
                                                &largest, &theta, &test_error),
                 CSRD_ERROR_ARGUMENT, "cannot be odd");
}
END_TEST

START_TEST(what_has_no_answer_is_refused)
{
    csrd_theory t;
    csrd_theory_options options = {.printed_appendix = true};
    for (int rule = CSRD_COLLISION_SRD_ANGULAR; rule < RULES; rule++) {
        const csrd_model other = model_under(rule, 3);
        assert_fails(csrd_theory_predict(&other, &options, &t, &test_error), CSRD_ERROR_ARGUMENT,
                     "appendix is for srd");
    }
    csrd_model model = model_under(CSRD_COLLISION_SRD_ANGULAR, 3);
    model.per_cell = 2.5;
    options = (csrd_theory_options){.large_lambda = true};
    assert_fails(csrd_theory_predict(&model, &options, &t, &test_error), CSRD_ERROR_ARGUMENT,
                 "at least 3");
    model.omega = 1e-5;
    assert_fails(csrd_theory_predict(&model, &MOLECULAR_CHAOS, &t, &test_error), CSRD_ERROR_RANGE,
                 "0.0001");
    model.dim = 2;
    model.omega = CSRD_PI;
    model.theta = CSRD_PI - 1e-7;
    assert_fails(csrd_theory_predict(&model, &MOLECULAR_CHAOS, &t, &test_error), CSRD_ERROR_RANGE,
                 "of 2 pi");
    model.theta = 0;
    t = predict(model);
    ck_assert(t.eta2_even > 0 && isfinite(t.eta2_even));
}
END_TEST

/* Only where neither the rotation nor the turn of the strain does anything. */
START_TEST(a_strained_fluid_nearly_always_relaxes)
{
    csrd_model model = model_under(CSRD_COLLISION_SRD_STRAIN, 2 + _i);
    model.omega = model.dim == 3 ? 0 : CSRD_PI;
    model.theta = -CSRD_PI;
    csrd_theory t;
    assert_fails(csrd_theory_predict(&model, NULL, &t, &test_error), CSRD_ERROR_RANGE,
                 "never relaxes");
    model.omega = model.theta = 0;
    t = predict(model);
    ck_assert(t.diffusion_even > 0 && t.diffusion_even < 1 && t.kappa_even > 0 &&
              t.kappa_even < 100);
}
END_TEST

/* A full cell's spread is N/12 along every axis, so its stress is that of a plain rule that loses
 * half of 1 + exp(−iθ). Extrapolation leaves a term of order 1 / (24 · 64). */
START_TEST(a_full_cell_turns_its_strain_as_the_rule_says)
{
    csrd_model model = model_under(CSRD_COLLISION_SRD_STRAIN, 2 + _i);
    model.per_cell = 1e6;
    model.theta = 2;
    const replicas all = sample_replicas(model, true);
    const double unit = model.per_cell / (24 * model.dt), allowance = 2 * unit / (24 * 64);
    assert_mean(&all, FIELD(eta_col_even), unit * (1 + cos(model.theta)), allowance);
    assert_mean(&all, FIELD(eta_col_odd), unit * sin(model.theta), allowance);
    assert_mean(&all, FIELD(eta_col_plane_odd), unit * sin(model.theta), allowance);
}
END_TEST

/* In 2D, omega = π/2 puts a point of the scan where half of the rotations are the identity. */
START_TEST(theta_is_found_for_the_angular_rule)
{
    csrd_model model = model_under(CSRD_COLLISION_SRD_ANGULAR, 2);
    model.omega = CSRD_PI / 2;
    model.theta = -0.8;
    const csrd_theory known = predict(model);
    const double wanted = known.viscosity_odd / known.viscosity_even;
    assert_ok(csrd_theory_find_theta(&model, &MOLECULAR_CHAOS, CSRD_RATIO_VISCOSITY, wanted,
                                     &model.theta, &test_error));
    const csrd_theory found = predict(model);
    assert_near(found.viscosity_odd / found.viscosity_even, wanted, 1e-6);
    ck_assert_double_le(fabs(model.theta), 0.8 + 1e-5);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("theory of the rules", &tests);
    tcase_add_loop_test(tests, the_viscosity_matches_an_independent_average, 0, SRD_ANGULAR_ROWS);
    tcase_add_loop_test(tests, an_angular_stress_is_symmetric_and_ignores_rigid_rotation, 0, 6);
    tcase_add_loop_test(tests, odd_parts_are_exactly_odd, 0, 4);
    tcase_add_loop_test(tests, slow_relaxation_keeps_its_digits, 0, 2);
    tcase_add_loop_test(tests, an_andersen_fluid_has_no_heat_and_no_odd_part, 0, 2);
    tcase_add_loop_test(tests, a_strained_fluid_nearly_always_relaxes, 0, 2);
    tcase_add_test(tests, what_has_no_answer_is_refused);
    tcase_add_test(tests, theta_is_found_for_the_angular_rule);
    TCase *long_tests = add_long_case(suite);
    tcase_add_loop_test(long_tests, sampling_a_plain_rule_gives_its_closed_forms, 0, 6);
    tcase_add_loop_test(long_tests, the_sampled_theory_is_smooth, 0, 3);
    tcase_add_loop_test(long_tests, the_sampling_error_is_as_documented, 0, 4);
    tcase_add_loop_test(long_tests, the_angular_andersen_rule_keeps_the_rigid_motions, 0, 6);
    tcase_add_loop_test(long_tests, a_full_cell_turns_its_strain_as_the_rule_says, 0, 2);
    return suite;
}
