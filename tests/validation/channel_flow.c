/* Poiseuille and Couette flow between no-slip walls, against the exact profiles. */
#include "support/blocks.h"
#include "support/channel.h"
#include "support/theory.h"

#include <gsl/gsl_fit.h>

#include <complex.h>
#include <stdio.h>

enum {
    WARM_UP = 2000,
    BLOCK_STEPS = 600,
    INNER = CHANNEL_GAP - 2 /* layers that touch no wall */
};

#define SPEED 0.8 /* a cell still sees a small part of the thermal speed */
#define HALF_GAP (CHANNEL_GAP / 2.0)

/* The rule for pinning cancels the slip of the collisional stress on a linear profile. That leaves
 * two allowances, in cells. A parabola bends within a cell, whose variance is 1/12. */
#define CURVATURE_SLIP (1 / (12 * HALF_GAP))

/* And the kinetic share of the stress slips as a gas does, by about a mean free path. */
static double kinetic_slip(const csrd_model *model)
{
    csrd_theory t;
    assert_ok(csrd_theory_predict(model, &MOLECULAR_CHAOS, &t, &test_error));
    const double kinetic =
        hypot(t.viscosity_even - t.eta_col_even, t.viscosity_odd - t.eta_col_odd);
    return t.mean_free_path * kinetic / hypot(t.viscosity_even, t.viscosity_odd);
}

/* The share by which the paper's fluid departs from the theory with correlations; see shear_wave.c.
 */
#define CORRELATIONS 0.02

/* The two components along the walls, in each layer and block. In 2D the second is zero. */
typedef struct flow {
    double velocity[2][CHANNEL_GAP][BLOCKS];
} flow;

static void record_flow(channel *c, bool has_thermostat, flow *found)
{
    csrd_thermostat *thermostat = NULL;
    const csrd_thermostat_options everywhere = csrd_thermostat_defaults();
    if (has_thermostat)
        assert_ok(csrd_thermostat_create(c->fluid, &everywhere, &thermostat, &test_error));
    run_steps(c->fluid, WARM_UP);
    *found = (flow){0};
    for (int block = 0; block < BLOCKS; block++) {
        csrd_bin layers[CHANNEL_GAP];
        run_channel(c, BLOCK_STEPS, layers);
        for (int axis = 0; axis < c->normal; axis++)
            for (int layer = 0; layer < CHANNEL_GAP; layer++)
                found->velocity[axis][layer][block] = layers[layer].velocity[axis];
    }
    csrd_thermostat_destroy(thermostat);
}

/* The layers' means of the two exact profiles, which are 0 and ±1 at the walls. */
static double parabola(int layer)
{
    const double height = layer + 0.5 - HALF_GAP;
    return 1 - (height * height + 1.0 / 12) / (HALF_GAP * HALF_GAP);
}

static double ramp(int layer)
{
    return (layer + 0.5 - HALF_GAP) / HALF_GAP;
}

/* Fits offset + amplitude · parabola to the inner layers' velocity along x. */
static void fit_parabola(const flow *found, block_mean *offset, block_mean *amplitude)
{
    double shapes[INNER], offsets[BLOCKS], amplitudes[BLOCKS], unused[4];
    for (int i = 0; i < INNER; i++)
        shapes[i] = parabola(i + 1);
    for (int b = 0; b < BLOCKS; b++)
        gsl_fit_linear(shapes, 1, &found->velocity[0][1][b], BLOCKS, INNER, &offsets[b],
                       &amplitudes[b], &unused[0], &unused[1], &unused[2], &unused[3]);
    *offset = mean_of_blocks(offsets, 1);
    *amplitude = mean_of_blocks(amplitudes, 1);
}

/* The largest departure of one component, in any layer, from amplitude · shape. */
static block_mean worst_misfit(const flow *found, int axis, double (*shape)(int layer),
                               double amplitude)
{
    block_mean worst = {0};
    for (int layer = 0; layer < CHANNEL_GAP; layer++) {
        block_mean misfit = mean_of_blocks(found->velocity[axis][layer], 1);
        misfit.value = fabs(misfit.value - amplitude * shape(layer));
        if (misfit.value > worst.value)
            worst = misfit;
    }
    return worst;
}

/* Drives a flow along x, and returns the theory's u_x + i·u_y in the middle. */
static double complex record_poiseuille(channel *c, flow *found)
{
    csrd_theory theory;
    csrd_theory_options as_run =
        c->model.dim == 2 ? ring_in(CHANNEL_LENGTH, CHANNEL_GAP, 0) : ring_in(0, 0, 0);
    as_run.thermostat = true;
    assert_ok(csrd_theory_predict(&c->model, &as_run, &theory, &test_error));
    /* In 2D the odd stress is balanced by pressure. */
    const double complex viscosity =
        theory.viscosity_even - (c->model.dim == 3 ? I * theory.viscosity_odd : 0);
    csrd_force_options options = csrd_force_defaults();
    options.uniform[0] = 2 * SPEED * cabs(viscosity) / (c->model.per_cell * HALF_GAP * HALF_GAP);
    csrd_force *force;
    assert_ok(csrd_force_create(c->fluid, &options, &force, &test_error));
    record_flow(c, true, found);
    csrd_force_destroy(force);
    return SPEED * cabs(viscosity) / viscosity;
}

static const struct {
    int dim;
    double omega, per_cell, wall_kT;
} plain_fluids[] = {{3, 45, 10, 0},  {3, 60, 10, 0}, {3, 90, 10, 0}, {3, 130, 10, 0},
                    {3, 180, 10, 0}, {3, 130, 3, 0}, {3, 60, 10, 1}, {2, 60, 10, 0},
                    {2, 130, 10, 0}, {2, 90, 10, 1}};

START_TEST(poiseuille_flow_does_not_slip)
{
    const double wall_kT = plain_fluids[_i].wall_kT;
    csrd_model model = channel_model(plain_fluids[_i].dim, plain_fluids[_i].omega, 0);
    model.per_cell = plain_fluids[_i].per_cell;
    channel c = open_channel(model, false, wall_kT);
    flow found;
    const double predicted = creal(record_poiseuille(&c, &found));
    block_mean at_wall, rise;
    fit_parabola(&found, &at_wall, &rise);
    const double slope = 2 * rise.value / HALF_GAP, slip = at_wall.value / slope;
    printf(
        "Poiseuille, %dD, omega %3g°, %2g per cell, %-10s walls: slip length %+.3f ± %.3f cells, "
        "viscosity / theory %.3f ± %.3f\n",
        c.model.dim, plain_fluids[_i].omega, model.per_cell, wall_kT ? "thermal" : "insulating",
        slip, at_wall.error / slope, predicted / rise.value, rise.error / rise.value);
    assert_near(slip, 0, 4 * at_wall.error / slope + kinetic_slip(&model) + CURVATURE_SLIP);
    close_channel(&c);
}
END_TEST

START_TEST(odd_poiseuille_flow_leaves_the_force)
{
    const double theta = _i == 0 ? 30 : -30;
    channel c = open_channel(channel_model(3, 60, theta), false, 0);
    flow found;
    const double complex peak = record_poiseuille(&c, &found);
    /* A slip length b adds 2b / HALF_GAP of the peak speed everywhere. */
    const double slipping = 2 * (kinetic_slip(&c.model) + CURVATURE_SLIP) / HALF_GAP;
    for (int axis = 0; axis < 2; axis++) {
        const double expected = axis == 0 ? creal(peak) : cimag(peak);
        const block_mean misfit = worst_misfit(&found, axis, parabola, expected);
        printf("odd Poiseuille, theta %+g°: u_%c peaks at %+.3f by theory, and is off by at most "
               "%.1f ± %.1f%% of the peak speed\n",
               theta, "xy"[axis], expected, 100 * misfit.value / SPEED, 100 * misfit.error / SPEED);
        assert_agrees(misfit, 0, (slipping + CORRELATIONS) * SPEED);
    }
    close_channel(&c);
}
END_TEST

static const struct {
    int dim;
    bool has_thermostat;
    double theta, wall_kT;
} sheared_fluids[] = {{3, true, 0, 0},   {3, true, 30, 0}, {3, false, 30, 0},
                      {3, false, 30, 1}, {2, true, 30, 0}, {2, false, 30, 0}};

START_TEST(couette_flow_is_linear)
{
    const double speed = SPEED / 2;
    channel c = open_channel(channel_model(sheared_fluids[_i].dim, 60, sheared_fluids[_i].theta),
                             false, sheared_fluids[_i].wall_kT);
    for (int side = 0; side < 2; side++) {
        csrd_wall_options options;
        assert_ok(csrd_wall_get_options(c.walls[side], &options, &test_error));
        options.velocity[0] = side == CSRD_LOW ? -speed : speed;
        assert_ok(csrd_wall_set_options(c.walls[side], &options, &test_error));
    }
    flow found;
    record_flow(&c, sheared_fluids[_i].has_thermostat, &found);
    const block_mean along = worst_misfit(&found, 0, ramp, speed),
                     sideways = worst_misfit(&found, 1, ramp, 0);
    const block_mean worst = along.value > sideways.value ? along : sideways;
    printf("Couette, %dD, theta %2g°, %-10s walls, thermostat %-3s: off the line by at most "
           "%.1f ± %.1f%% of the walls' relative speed\n",
           c.model.dim, sheared_fluids[_i].theta,
           sheared_fluids[_i].wall_kT ? "thermal" : "insulating",
           sheared_fluids[_i].has_thermostat ? "on" : "off", 100 * worst.value / SPEED,
           100 * worst.error / SPEED);
    const double slipping = speed * kinetic_slip(&c.model) / HALF_GAP;
    assert_agrees(along, 0, slipping);
    assert_agrees(sideways, 0, slipping);
    close_channel(&c);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("channel flow", &tests);
    tcase_add_loop_test(tests, poiseuille_flow_does_not_slip, 0, COUNT_OF(plain_fluids));
    tcase_add_loop_test(tests, odd_poiseuille_flow_leaves_the_force, 0, 2);
    tcase_add_loop_test(tests, couette_flow_is_linear, 0, COUNT_OF(sheared_fluids));
    return suite;
}
