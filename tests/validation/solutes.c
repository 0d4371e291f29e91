/* Point solutes against conservation, equipartition and the solvent's diffusion tensor. */
#include "support/fluid.h"
#include "support/host_solutes.h"
#include "support/theory.h"

#include <gsl/gsl_statistics_double.h>

#include <stdio.h>

enum {
    BLOCKS = 30
};

typedef struct estimate {
    double value, error;
} estimate;

static estimate estimate_of(const double blocks[BLOCKS])
{
    return (estimate){gsl_stats_mean(blocks, 1, BLOCKS),
                      gsl_stats_sd(blocks, 1, BLOCKS) / sqrt(BLOCKS)};
}

static csrd_fluid *fluid_of(const csrd_model *model, int64_t side)
{
    csrd_fluid_options options = box_options(side, side, side);
    options.model = *model;
    return new_fluid(options);
}

static void step(csrd_fluid *fluid, host_solutes *solutes, double dt)
{
    const csrd_solutes lent = host_solutes_lend(solutes, 0, solutes->count);
    host_solutes_drift(solutes, dt);
    assert_ok(csrd_fluid_step_with(fluid, &lent, &test_error));
}

/* The solutes start at rest. Their masses are 0.1, 1 and 10 times the solvent's. */
START_TEST(unequal_masses_share_the_energy_that_is_conserved)
{
    enum {
        EACH = 300,
        BLOCK_STEPS = 600,
        WARM_UP = 2000
    };
    csrd_model model = csrd_model_defaults();
    model.dim = _i;
    csrd_fluid *fluid = fluid_of(&model, _i == 2 ? 32 : 10);
    host_solutes solutes = host_solutes_in(fluid, 3 * EACH);
    memset(solutes.velocity, 0, solutes.count * sizeof *solutes.velocity);
    const csrd_totals before = host_solutes_totals(&solutes, fluid);
    const double kT = 2 * before.energy / (_i * (double)(before.particles + solutes.count - 1));

    double ratios[3][BLOCKS] = {0};
    for (int done = -WARM_UP; done < BLOCKS * BLOCK_STEPS; done++) {
        step(fluid, &solutes, model.dt);
        for (int64_t i = 0; done >= 0 && i < solutes.count; i++)
            for (int axis = 0; axis < _i; axis++)
                ratios[i % 3][done / BLOCK_STEPS] += solutes.mass[i] *
                                                     pow(solutes.velocity[i][axis], 2) /
                                                     (kT * _i * EACH * BLOCK_STEPS);
    }
    for (int kind = 0; kind < 3; kind++) {
        const estimate ratio = estimate_of(ratios[kind]);
        printf("solutes, %dD, mass %4g: temperature / solvent's = %.4f ± %.4f\n", _i,
               solutes.mass[kind], ratio.value, ratio.error);
        assert_near(ratio.value, 1, 4 * ratio.error); /* equipartition is exact */
    }

    const csrd_totals after = host_solutes_totals(&solutes, fluid);
    double momentum = 0, energy = fabs(after.energy / before.energy - 1);
    for (int axis = 0; axis < 3; axis++)
        momentum = fmax(momentum, fabs(after.momentum[axis] - before.momentum[axis]));
    printf("solutes, %dD, %d steps: energy drifts by %.1e of itself, momentum by %.1e "
           "sqrt(m kT)\n",
           _i, WARM_UP + BLOCKS * BLOCK_STEPS, energy, momentum);
    assert_near(energy, 0, rounding(1e-10, 1e-5));
    assert_near(momentum, 0, rounding(1e-10, 1e-2));
    host_solutes_free(&solutes);
    csrd_fluid_destroy(fluid);
}
END_TEST

enum {
    EVEN,
    ODD,
    PARALLEL,
    PARTS,
    TRACERS = 1000,
    LAGS = 40, /* by which the correlation has fallen below 1e-3 */
    ORIGINS = 100
};

#define TAIL 1e-3 /* the allowance for the share of the sum that lies beyond those lags */

/* The Green–Kubo sum over the last LAGS velocities, newest at `now`. */
static void correlate(double history[LAGS][TRACERS][3], int now, double weight, double sum[PARTS])
{
    for (int lag = 0; lag < LAGS; lag++)
        for (int i = 0; i < TRACERS; i++) {
            const double *v = history[now % LAGS][i], *u = history[(now - lag) % LAGS][i];
            const double share = lag == 0 ? weight / 2 : weight;
            sum[EVEN] += share * (v[0] * u[0] + v[1] * u[1]) / 2;
            sum[ODD] += share * (v[0] * u[1] - v[1] * u[0]) / 2;
            sum[PARALLEL] += share * v[2] * u[2];
        }
}

/* At dt = 3 the theory holds. The solutes count in the density. */
START_TEST(a_solute_of_the_solvents_mass_diffuses_as_the_theory_says)
{
    csrd_model model = csrd_model_defaults();
    model.dim = _i;
    model.dt = 3;
    const int64_t side = _i == 2 ? 100 : 20;
    csrd_theory theory;
    assert_ok(csrd_theory_predict(&model, &MOLECULAR_CHAOS, &theory, &test_error));
    model.per_cell -= TRACERS / pow((double)side, _i);
    csrd_fluid *fluid = fluid_of(&model, side);
    host_solutes solutes = host_solutes_in(fluid, TRACERS);
    for (int i = 0; i < 3 * TRACERS; i++)
        solutes.velocity[i / 3][i % 3] *= sqrt(solutes.mass[i / 3]);
    for (int i = 0; i < TRACERS; i++)
        solutes.mass[i] = 1;

    static double history[LAGS][TRACERS][3];
    double blocks[PARTS][BLOCKS] = {0};
    for (int now = 0; now < LAGS + BLOCKS * ORIGINS; now++) {
        step(fluid, &solutes, model.dt);
        memcpy(history[now % LAGS], solutes.velocity, sizeof *history);
        double sum[PARTS] = {0};
        if (now < LAGS)
            continue;
        correlate(history, now, model.dt / (TRACERS * ORIGINS), sum);
        for (int part = 0; part < PARTS; part++)
            blocks[part][(now - LAGS) / ORIGINS] += sum[part];
    }
    const double expected[] = {theory.diffusion_even, theory.diffusion_odd,
                               theory.diffusion_parallel};
    const char *const names[] = {"even", "odd", "parallel"};
    for (int part = 0; part < _i; part++) {
        const estimate d = estimate_of(blocks[part]);
        printf("solutes, %dD, dt = 3: D %-8s = %7.3f ± %.3f, theory %7.3f\n", _i, names[part],
               d.value, d.error, expected[part]);
        assert_near(d.value, expected[part], 4 * d.error + TAIL * fabs(expected[part]));
    }
    host_solutes_free(&solutes);
    csrd_fluid_destroy(fluid);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("solutes", &tests);
    tcase_add_loop_test(tests, unequal_masses_share_the_energy_that_is_conserved, 2, 4);
    tcase_add_loop_test(tests, a_solute_of_the_solvents_mass_diffuses_as_the_theory_says, 2, 4);
    return suite;
}
