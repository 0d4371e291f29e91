/* The theory's viscosities against driven shear waves. */
#include "support/theory.h"
#include "support/transport.h"

#include <stdio.h>

START_TEST(the_papers_fluid_has_the_theorys_viscosity)
{
    csrd_fluid_options fluid = box_options(20, 20, 20);
    fluid.seed = 1 + _i;
    fluid.model.theta = _i * CSRD_PI / 6;
    const csrd_experiment_options options =
        experiment_options(CSRD_EXPERIMENT_VISCOSITY, CSRD_Z, 3000, 0.3);
    csrd_transport t = run_experiment(fluid, options);
    const csrd_theory correlated = predict_with(fluid.model, ring_in(20, 20, 20));
    assert_ok(csrd_experiment_compare(&options, &correlated, &t, &test_error));
    const csrd_estimate even = t.viscosity_even, odd = t.viscosity_odd;
    const double distance =
        hypot(even.value - even.theory, odd.value - odd.theory) / hypot(even.theory, odd.theory);
    printf("wave along z, theta %.3f: even %.3f ± %.3f, odd %.3f ± %.3f against %.3f, %.3f: %.1f%% "
           "apart\n",
           fluid.model.theta, even.value, even.error, odd.value, odd.error, even.theory, odd.theory,
           100 * distance);
    (void)fflush(stdout);
    /* A collision passes on less of a wave than of a uniform gradient, by k²/30. */
    const double allowance = pow(2 * CSRD_PI / 20, 2) / 30 * hypot(even.theory, odd.theory);
    assert_near(even.value, even.theory, 4 * even.error + allowance);
    assert_near(odd.value, odd.theory, 4 * odd.error + allowance);
}
END_TEST

/* At dt = 1 molecular chaos is good, so each part must hold on its own. The theory is for long
 * waves, so the allowance is (wave number × mean free path)², with a path of one cell. */
START_TEST(a_wave_in_the_plane_has_each_part_of_the_theory)
{
    csrd_fluid_options fluid = _i == 2 ? box_options(16, 80, 0) : box_options(4, 80, 4);
    fluid.model.dt = 1;
    const csrd_transport found =
        run_experiment(fluid, experiment_options(CSRD_EXPERIMENT_VISCOSITY, CSRD_Y, 15000, 0.3));
    ck_assert(report_all_agreements(_i == 2 ? "2D wave along y, dt 1" : "3D wave along y, dt 1",
                                    &found, pow(2 * CSRD_PI / 80, 2)));
}
END_TEST

/* A force along `flow` that varies along `gradient`. */
static const struct geometry {
    int dim, flow, gradient;
} geometries[] = {
    {3, CSRD_X, CSRD_Y}, {3, CSRD_Z, CSRD_Y}, {3, CSRD_X, CSRD_Z}, {2, CSRD_Y, CSRD_X}};

enum {
    LAYERS = 20,
    BLOCKS = 32,
    BLOCK_STEPS = 250
};

/* The parts of a profile that go as the cosine of the wave. */
typedef struct amplitudes {
    double rate[3], collisional[3][3], total[3][3];
} amplitudes;

static amplitudes measure_block(csrd_fluid *fluid, csrd_measurement *measurement)
{
    csrd_bin bins[LAYERS];
    run_steps(fluid, BLOCK_STEPS);
    assert_ok(csrd_measurement_read(measurement, 0, LAYERS, bins, &test_error));
    assert_ok(csrd_measurement_reset(measurement, &test_error));
    amplitudes found = {0};
    for (int layer = 0; layer < LAYERS; layer++) {
        const csrd_bin *bin = &bins[layer];
        const double k = 2 * CSRD_PI / LAYERS, phase = k * (layer + 0.5), weight = 2.0 / LAYERS;
        for (int a = 0; a < 3; a++) {
            found.rate[a] += weight * k * sin(phase) * bin->velocity[a];
            for (int b = 0; b < 3; b++) {
                const double collisional = bin->stress_collisional[a][b];
                found.collisional[a][b] += weight * cos(phase) * collisional;
                found.total[a][b] +=
                    weight * cos(phase) * (collisional + bin->stress_kinetic[a][b]);
            }
        }
    }
    return found;
}

static void add_to_estimate(csrd_estimate *sum, double value, double theory)
{
    sum->value += value / BLOCKS;
    sum->theory += theory / BLOCKS;
    sum->error += pow(value - theory, 2) / BLOCKS;
}

static csrd_estimate finished(csrd_estimate sum)
{
    sum.error = sqrt((sum.error - pow(sum.value - sum.theory, 2)) / (BLOCKS - 1));
    return sum;
}

/* The fluid warms as it is sheared, which changes neither the collisional stress for a given shear
 * rate nor the balance of momentum. */
START_TEST(the_stress_tensor_has_the_theorys_form_and_balances_the_force)
{
    const struct geometry *g = &geometries[_i];
    csrd_fluid_options options = g->dim == 3 ? box_options(8, 8, 8) : box_options(64, 64, 0);
    options.box[g->gradient] = LAYERS;
    csrd_theory t;
    assert_ok(csrd_theory_predict(&options.model, &MOLECULAR_CHAOS, &t, &test_error));
    const double eta[3][3] = {{t.eta_col_even, t.eta_col_odd, 0},
                              {-t.eta_col_odd, t.eta_col_even, 0},
                              {0, 0, t.eta_col_parallel}};
    csrd_force_options push = csrd_force_defaults();
    push.waves[g->gradient] = 1;
    push.amplitude[g->flow] = 0.016;
    csrd_measurement_options profile = csrd_measurement_defaults();
    profile.resolve[g->gradient] = profile.stress = true;
    csrd_fluid *fluid = new_fluid(options);
    csrd_force *force;
    csrd_measurement *measurement;
    assert_ok(csrd_force_create(fluid, &push, &force, &test_error));
    run_steps(fluid, 1500);
    assert_ok(csrd_measurement_create(fluid, &profile, &measurement, &test_error));

    /* A layer's mean of a sine is its central value times sin(k/2) / (k/2). */
    const double k = 2 * CSRD_PI / LAYERS;
    const double balance =
        options.model.per_cell * push.amplitude[g->flow] / k * sin(k / 2) / (k / 2);
    csrd_estimate stress[3][3] = {0}, whole = {0};
    for (int block = 0; block < BLOCKS; block++) {
        const amplitudes found = measure_block(fluid, measurement);
        add_to_estimate(&whole, found.total[g->flow][g->gradient], balance);
        for (int a = 0; a < 3; a++)
            for (int b = 0; b < 3; b++) {
                const double *rate = found.rate;
                const double sheared =
                    eta[a][0] * rate[0] + eta[a][1] * rate[1] + eta[a][2] * rate[2];
                add_to_estimate(&stress[a][b], found.collisional[a][b],
                                b == g->gradient ? sheared : 0);
            }
    }
    char setting[64], name[32];
    (void)snprintf(setting, sizeof setting, "%dD force along %c, wave along %c", g->dim,
                   'x' + g->flow, 'x' + g->gradient);
    /* A collision spreads momentum over a cell, whose variance of 1/12 smooths the wave. */
    const double smoothing = k * k / 12;
    bool agrees = report_agreement(setting, "stress against force", finished(whole), smoothing);
    for (int a = 0; a < g->dim; a++)
        for (int b = 0; b < g->dim; b++) {
            (void)snprintf(name, sizeof name, "collisional stress %c%c", 'x' + a, 'x' + b);
            agrees &= report_agreement(setting, name, finished(stress[a][b]), smoothing);
        }
    ck_assert(agrees);
    csrd_measurement_destroy(measurement);
    csrd_force_destroy(force);
    csrd_fluid_destroy(fluid);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("shear wave", &tests);
    tcase_add_loop_test(tests, the_papers_fluid_has_the_theorys_viscosity, 0, 3);
    tcase_add_loop_test(tests, a_wave_in_the_plane_has_each_part_of_the_theory, 2, 4);
    tcase_add_loop_test(tests, the_stress_tensor_has_the_theorys_form_and_balances_the_force, 0,
                        COUNT_OF(geometries));
    return suite;
}
