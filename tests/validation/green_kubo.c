/* The kinetic theory against equilibrium fluctuations, at dt = 3, where molecular chaos holds. */
#include "support/theory.h"
#include "support/transport.h"

#include <stdio.h>

/* The sums stop after six lifetimes, which leaves out up to 0.25%. And the theory is for an endless
 * fluid, from which one of N particles differs by about 1/N: up to 0.15% here. */
#define ALLOWANCE 0.004

static const struct fluid {
    double omega, theta, per_cell;
    int dim;
    bool tells_appendices_apart; /* at this length of run */
} fluids[] = {{CSRD_PI / 3, CSRD_PI / 6, 10, 3, false},
              {0.5, 1, 3, 3, true},
              {2.27, 1, 5, 3, true},
              {CSRD_PI / 3, CSRD_PI / 6, 10, 2, false},
              {2.27, 1, 5, 2, false}};

static bool printed_appendix_agrees(const char *setting, const csrd_model *model, csrd_transport t)
{
    csrd_theory_options options = MOLECULAR_CHAOS;
    options.printed_appendix = true;
    csrd_theory printed;
    assert_ok(csrd_theory_predict(model, &options, &printed, &test_error));
    t.kappa_kinetic_even.theory = printed.kappa_kinetic_even;
    t.kappa_kinetic_odd.theory = printed.kappa_kinetic_odd;
    const bool even =
        report_agreement(setting, "even, printed appendix", t.kappa_kinetic_even, ALLOWANCE);
    return report_agreement(setting, "odd, printed appendix", t.kappa_kinetic_odd, ALLOWANCE) &&
           even;
}

START_TEST(the_sums_match_the_theory)
{
    const struct fluid *f = &fluids[_i];
    csrd_fluid_options fluid = f->dim == 3 ? box_options(6, 6, 6) : box_options(14, 14, 0);
    fluid.seed = 1 + _i;
    fluid.model.omega = f->omega;
    fluid.model.theta = f->theta;
    fluid.model.per_cell = f->per_cell;
    fluid.model.dt = 3;
    const csrd_transport found =
        run_experiment(fluid, experiment_options(CSRD_EXPERIMENT_GREEN_KUBO, CSRD_X, 150000, 0));
    char setting[64];
    (void)snprintf(setting, sizeof setting, "%dD omega %.2f theta %.2f lambda %g", f->dim, f->omega,
                   f->theta, f->per_cell);
    ck_assert(report_all_agreements(setting, &found, ALLOWANCE));
    if (f->tells_appendices_apart)
        ck_assert(!printed_appendix_agrees(setting, &fluid.model, found));
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("Green-Kubo", &tests);
    tcase_add_loop_test(tests, the_sums_match_the_theory, 0, COUNT_OF(fluids));
    return suite;
}
