/* The rules other than plain SRD: their simulation against an independent one, and their theory
 * against their simulation where molecular chaos holds. */
#include "support/rules.h"
#include "support/transport.h"

#include <stdio.h>

static void name_setting(const csrd_model *model, char setting[static 64])
{
    (void)snprintf(setting, 64, "%s %dD %.2f %.2f %g dt %g", csrd_collision_name(model->collision),
                   model->dim, model->omega, model->theta, model->per_cell, model->dt);
}

/* Within three errors of `expected`, whose own error is added in, plus `allowance`. */
static bool agrees(const csrd_model *model, const char *name, csrd_estimate found,
                   csrd_estimate expected, double allowance)
{
    char setting[64];
    name_setting(model, setting);
    const double error = hypot(found.error, expected.error), excess = found.value - expected.value;
    const bool is_close = fabs(excess) <= 3 * error + allowance;
    printf("%-40s %-23s %9.4g ± %-8.2g against %9.4g  %+5.1f errors%s\n", setting, name,
           found.value, found.error, expected.value, excess / error, is_close ? "" : "  DIFFERS");
    (void)fflush(stdout);
    return is_close;
}

START_TEST(shear_viscosities_match_an_independent_simulation)
{
    test_csv table = csv_read(COLLISIONS_TABLE);
    csrd_fluid_options fluid = box_options(6, 6, 24);
    fluid.model = model_in_row(&table, _i);
    fluid.seed = 1 + _i;
    const csrd_transport found =
        run_experiment(fluid, experiment_options(CSRD_EXPERIMENT_VISCOSITY, CSRD_Z, 10000, 0.3));
    const double error = csv_number(&table, _i, "error"), odd = csv_number(&table, _i, "odd");
    const csrd_estimate expected[] = {{csv_number(&table, _i, "even"), .error = error},
                                      {isnan(odd) ? 0 : odd, .error = isnan(odd) ? 0 : error}};
    csv_free(&table);
    const bool even_agrees = agrees(&fluid.model, "viscosity_even", found.viscosity_even,
                                    expected[0], 0.02 * expected[0].value);
    ck_assert(agrees(&fluid.model, "viscosity_odd", found.viscosity_odd, expected[1],
                     0.02 * fabs(expected[1].value)) &&
              even_agrees);
}
END_TEST

static bool agrees_with_theory(const csrd_model *model, const char *name, csrd_estimate found)
{
    return agrees(model, name, found, (csrd_estimate){.value = found.theory}, 0);
}

START_TEST(green_kubo_sums_match_the_theory)
{
    const int dim = 2 + _i % 2;
    csrd_fluid_options fluid = dim == 3 ? box_options(6, 6, 6) : box_options(14, 14, 0);
    fluid.model = model_under(CSRD_COLLISION_SRD_ANGULAR + _i / 2 % (RULES - 1), dim);
    fluid.model.dt = 3;
    fluid.seed = 1 + _i;
    if (_i >= 2 * (RULES - 1)) {
        fluid.model.omega = 2;
        fluid.model.theta = 1;
        fluid.model.per_cell = 4;
    }
    const csrd_transport found =
        run_experiment(fluid, experiment_options(CSRD_EXPERIMENT_GREEN_KUBO, CSRD_X, 100000, 0));
    int measured = 0, agreed = 0;
    for (int i = 0; i <= ESTIMATES; i++) {
        const csrd_estimate each = i < ESTIMATES ? estimate_at(&found, i) : found.eta2_stretch;
        if (isnan(each.value))
            continue;
        measured++;
        agreed += agrees_with_theory(&fluid.model,
                                     i < ESTIMATES ? estimate_name(i) : "eta2_stretch", each);
    }
    ck_assert(measured >= 4 && agreed == measured);
}
END_TEST

/* Green–Kubo sums leave out the collisional parts. The allowance is for the gradient's finite
 * length, and for the theory's sampling error. */
START_TEST(collisional_parts_match_the_theory)
{
    const bool is_heat = _i / 2 % 2;
    const csrd_axis axis = _i % 2 ? CSRD_Z : CSRD_Y;
    csrd_fluid_options fluid = axis == CSRD_Z ? box_options(6, 6, 24) : box_options(6, 24, 6);
    fluid.model = model_under(angular_srd(_i / 4), 3);
    fluid.model.theta = CSRD_PI / 3;
    fluid.model.dt = 0.5;
    fluid.seed = 1 + _i;
    const csrd_transport t = run_experiment(
        fluid, experiment_options(is_heat ? CSRD_EXPERIMENT_HEAT : CSRD_EXPERIMENT_VISCOSITY, axis,
                                  20000, 0.3));
    const csrd_estimate parts[] = {is_heat ? t.kappa_collisional : t.eta_col_even,
                                   is_heat ? t.kappa_collisional_odd : t.eta_col_odd};
    static const char *const names[] = {"eta_col along y", "eta_col along z", "kappa_col along y",
                                        "kappa_col along z"};
    bool all_agree = true;
    for (int i = 0; i < (is_heat && axis == CSRD_Z ? 1 : 2); i++)
        all_agree &= agrees(&fluid.model, i ? "its odd part" : names[_i % 4], parts[i],
                            (csrd_estimate){.value = parts[i].theory}, 0.01 * parts[0].theory);
    ck_assert(all_agree);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("collision rules", &tests);
    tcase_add_loop_test(tests, shear_viscosities_match_an_independent_simulation, 0,
                        COLLISIONS_ROWS);
    tcase_add_loop_test(tests, green_kubo_sums_match_the_theory, 0, 2 * RULES);
    tcase_add_loop_test(tests, collisional_parts_match_the_theory, 0, 8);
    return suite;
}
