/* The theory with correlations against fresh experiments, on fluids that are in no table. */
#include "support/theory.h"
#include "support/transport.h"

#include <stdio.h>

#define DEGREES (CSRD_PI / 180)

static const struct fluid {
    double omega, theta, per_cell, dt;
} fluids[] = {{65, 20, 8, 0.08},    {70, -50, 5, 0.15},  {75, 110, 12, 0.1},  {80, 0, 6, 0.05},
              {100, 45, 15, 0.2},   {110, -25, 7, 0.12}, {120, 160, 9, 0.25}, {135, 70, 5, 0.06},
              {150, -100, 6, 0.15}, {180, 35, 10, 0.1}};

/* In the command's default box, beside the theory for it. */
static csrd_transport run(int number, csrd_experiment experiment, bool thermostat, int64_t steps)
{
    const struct fluid *f = &fluids[number];
    const int64_t side = experiment == CSRD_EXPERIMENT_DISPLACEMENT ? 10 : 20;
    csrd_fluid_options fluid = box_options(side, side, side);
    fluid.model = model_of(3, f->omega * DEGREES, f->theta * DEGREES, f->per_cell, f->dt);
    fluid.seed = 1 + number;
    csrd_experiment_options options = csrd_experiment_defaults(experiment);
    options.thermostat = thermostat;
    options.steps = steps;
    csrd_transport found = run_experiment(fluid, options);
    ck_assert(!found.too_short && !found.not_steady && !found.box_too_small);
    csrd_theory_options variant = ring_in(side, side, side);
    variant.thermostat = thermostat;
    const csrd_theory theory = predict_with(fluid.model, variant);
    assert_ok(csrd_experiment_compare(&options, &theory, &found, &test_error));
    return found;
}

/* Within two errors and a `share` of the even part. The share is for the next order in 1/λ, and for
 * the long waves that a gradient of the box's own length cuts off. */
static bool agrees(int number, const char *name, csrd_estimate even, csrd_estimate odd,
                   double share)
{
    const double size = even.theory / 100,
                 misses[2] = {even.value - even.theory, odd.value - odd.theory};
    printf("fluid %d, %-24s even %+.1f ± %.1f%%, odd %+.1f ± %.1f%%\n", number, name,
           misses[0] / size, even.error / size, misses[1] / size, odd.error / size);
    (void)fflush(stdout);
    return fabs(misses[0]) <= share * even.theory + 2 * even.error &&
           fabs(misses[1]) <= share * even.theory + 2 * odd.error;
}

START_TEST(heat_is_conducted_as_predicted)
{
    const csrd_transport t = run(_i, CSRD_EXPERIMENT_HEAT, false, 10000);
    ck_assert(agrees(_i, "conductivity", t.kappa_even, t.kappa_odd, 0.03));
}
END_TEST

START_TEST(the_viscosity_is_as_predicted)
{
    const int number = _i / 2;
    const csrd_transport t = run(number, CSRD_EXPERIMENT_VISCOSITY, _i % 2, 5000);
    ck_assert(agrees(number, _i % 2 ? "viscosity, thermostat" : "viscosity", t.viscosity_even,
                     t.viscosity_odd, 0.03));
}
END_TEST

START_TEST(diffusion_is_as_predicted)
{
    const csrd_transport t = run(_i, CSRD_EXPERIMENT_DISPLACEMENT, _i % 2, 50000);
    ck_assert(agrees(_i, _i % 2 ? "diffusion, thermostat" : "diffusion", t.diffusion_even,
                     t.diffusion_odd, 0.015));
}
END_TEST

/* At this Δt molecular chaos holds. With one rate of decay for each flux, D∥ and η0 of the first
 * fluid would be 20% and 15% low. The allowance is for the polynomials beyond the theory's. */
START_TEST(the_thermostatted_theory_matches_green_kubo)
{
    const int side = _i ? 11 : 6; /* N particles have a D that is lower by about 2 / N */
    csrd_fluid_options fluid = _i == 2 ? box_options(36, 36, 0) : box_options(side, side, side);
    fluid.model = _i ? model_of(fluid.model.dim, 1.2, 0.5, 3, 3) : model_of(3, 0.35, 0.8, 5, 3);
    csrd_experiment_options options =
        experiment_options(CSRD_EXPERIMENT_GREEN_KUBO, 0, _i ? 400000 : 1500000, 0);
    options.thermostat = true;
    const csrd_transport found = run_experiment(fluid, options);
    ck_assert(report_all_agreements(
        (const char *[]){"thermostat, omega 20", "thermostat, 3D", "thermostat, 2D"}[_i], &found,
        _i ? 0 : 0.01));
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("correlations", &tests);
    tcase_add_loop_test(tests, heat_is_conducted_as_predicted, 0, COUNT_OF(fluids));
    tcase_add_loop_test(tests, the_viscosity_is_as_predicted, 0, 2 * COUNT_OF(fluids));
    tcase_add_loop_test(tests, diffusion_is_as_predicted, 0, COUNT_OF(fluids));
    tcase_add_loop_test(tests, the_thermostatted_theory_matches_green_kubo, 0, 3);
    return suite;
}
