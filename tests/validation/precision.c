/* What rounding to single precision does to conserved quantities over a long run. */
#include "support/blocks.h"
#include "support/fluid.h"

#include <stdio.h>

#define STEPS 100000

static const struct {
    int dim, collision;
    double omega, theta, dt, kT;
} fluids[] = {{3, CSRD_COLLISION_SRD, CSRD_PI / 3, CSRD_PI / 6, 0.1, 1},
              {3, CSRD_COLLISION_SRD, 2.27, 0, 1, 3.9},
              {3, CSRD_COLLISION_SRD, 1.5708, 0, 0.1, 1},
              {2, CSRD_COLLISION_SRD, CSRD_PI / 3, CSRD_PI / 6, 0.1, 1},
              {2, CSRD_COLLISION_SRD, CSRD_PI / 2, 0, 0.1, 1},
              {3, CSRD_COLLISION_SRD_ANGULAR, CSRD_PI / 3, CSRD_PI / 6, 0.1, 1}};

/* Each of BLOCKS runs has 640 particles. In a larger fluid the walk is smaller, and a bias is not.
 */
START_TEST(energy_and_momentum_walk_without_bias)
{
    csrd_fluid_options options = fluids[_i].dim == 3 ? box_options(4, 4, 4) : box_options(8, 8, 0);
    options = with_rule(options, fluids[_i].collision);
    options.precision = CSRD_PRECISION_SINGLE;
    options.model.omega = fluids[_i].omega;
    options.model.theta = fluids[_i].theta;
    options.model.dt = fluids[_i].dt;
    options.model.kT = fluids[_i].kT;
    double energies[BLOCKS], flows[BLOCKS], worst_energy = 0, worst_flow = 0;
    for (int run = 0; run < BLOCKS; run++) {
        options.seed = 1 + run;
        csrd_fluid *fluid = new_fluid(options);
        const csrd_totals before = fluid_totals(fluid);
        run_steps(fluid, STEPS);
        const csrd_totals after = fluid_totals(fluid);
        energies[run] = after.energy / before.energy - 1;
        flows[run] = after.momentum[CSRD_X] / (double)after.particles / sqrt(options.model.kT);
        worst_energy = fmax(worst_energy, fabs(energies[run]));
        worst_flow = fmax(worst_flow, fabs(flows[run]));
        csrd_fluid_destroy(fluid);
    }
    const block_mean energy = mean_of_blocks(energies, 1), flow = mean_of_blocks(flows, 1);
    printf("%dD %s, omega %.2f, theta %.2f: energy %+.1e ± %.1e, at worst %.1e; mean velocity "
           "%+.1e ± %.1e, at worst %.1e\n",
           fluids[_i].dim, csrd_collision_name(fluids[_i].collision), fluids[_i].omega,
           fluids[_i].theta, energy.value, energy.error, worst_energy, flow.value, flow.error,
           worst_flow);
    assert_agrees(energy, 0, 0);
    assert_agrees(flow, 0, 0);
    ck_assert_double_lt(worst_energy, 1e-5);
}
END_TEST

START_TEST(the_papers_box_keeps_its_energy_and_its_rest)
{
    csrd_fluid_options options = box_options(20, 20, 20);
    options.precision = CSRD_PRECISION_SINGLE;
    options.threads = 0;
    csrd_fluid *fluid = new_fluid(options);
    const csrd_totals before = fluid_totals(fluid);
    run_steps(fluid, STEPS);
    const csrd_totals after = fluid_totals(fluid);
    const double *p = after.momentum,
                 speed = hypot(hypot(p[0], p[1]), p[2]) / (double)after.particles;
    printf("L = 20: energy %+.1e, mean velocity %.1e\n", after.energy / before.energy - 1, speed);
    assert_near(after.energy / before.energy, 1, 1e-5);
    ck_assert_double_lt(speed, 1e-6);
    csrd_fluid_destroy(fluid);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("precision", &tests);
    tcase_add_loop_test(tests, energy_and_momentum_walk_without_bias, 0, COUNT_OF(fluids));
    tcase_add_test(tests, the_papers_box_keeps_its_energy_and_its_rest);
    return suite;
}
