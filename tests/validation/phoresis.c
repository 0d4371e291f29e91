/* Osmotic flow along a wall, and thermophoresis against the heat that a flow makes a layer carry.
 */
#include "fluid/fluid.h"
#include "support/csv.h"
#include "support/layers.h"

#include <stdio.h>

#define DEGREE (CSRD_PI / 180)

static csrd_mean mean_of(int count, const double *samples)
{
    csrd_mean mean;
    assert_ok(csrd_statistics_mean(count, samples, &mean, &test_error));
    return mean;
}

static csrd_measurement *new_profile(csrd_fluid *fluid, int axis, bool heat_flux, int every)
{
    csrd_measurement_options options = csrd_measurement_defaults();
    options.resolve[axis] = true;
    options.heat_flux = heat_flux;
    options.every = every;
    csrd_measurement *profile;
    assert_ok(csrd_measurement_create(fluid, &options, &profile, &test_error));
    return profile;
}

static void take_bins(csrd_measurement *profile, int first, int count, csrd_bin *bins)
{
    assert_ok(csrd_measurement_read(profile, first, count, bins, &test_error));
    assert_ok(csrd_measurement_reset(profile, &test_error));
}

/* Along a wall --------------------------------------------------------------------------------- */

enum {
    BLOCKS = 400
};

static void measure_middle_flow(csrd_fluid *fluid, int steps_a_block, csrd_mean flow[2])
{
    double samples[2][BLOCKS] = {{0}};
    run_steps(fluid, 1500);
    csrd_measurement *profile = new_profile(fluid, CSRD_Z, false, 4);
    for (int block = 0; block < BLOCKS; block++) {
        csrd_bin middle[4];
        run_steps(fluid, steps_a_block);
        take_bins(profile, 3, 4, middle);
        for (int k = 0; k < 8; k++)
            samples[k / 4][block] += middle[k % 4].velocity[k / 4] / 4;
    }
    for (int axis = 0; axis < 2; axis++)
        flow[axis] = mean_of(BLOCKS, samples[axis]);
}

START_TEST(osmotic_flow_is_the_references_and_derjaguins)
{
    test_csv table = csv_read(TEST_DATA "/osmosis.csv");
    csrd_fluid_options options = box_options(16, 16, 10);
    options.model.omega = csv_number(&table, _i, "omega") * DEGREE;
    options.model.theta = csv_number(&table, _i, "theta") * DEGREE;
    options.seed += _i;
    const double force = csv_number(&table, _i, "force");
    const csrd_layer layer = {csv_number(&table, _i, "width"),
                              {0, csv_number(&table, _i, "energy")}};
    csrd_fluid *fluid = new_fluid(options);
    mix_species(fluid, 0.5);
    for (int k = 0; k < 2; k++) {
        csrd_wall_options wall = face_options(CSRD_Z, k);
        wall.layer = layer;
        new_wall(fluid, wall);
        push_species(fluid, k, (const double[3]){k ? force : -force});
    }
    new_thermostat(fluid);
    csrd_mean flow[2];
    measure_middle_flow(fluid, layer.width < 1 ? 400 : 120, flow);

    const csrd_theory_options variant = {
        .box = {16, 16, 10}, .correlations = true, .thermostat = true};
    csrd_phoresis slip;
    assert_ok(csrd_theory_slip(&options.model, &variant, &layer, 0.5, (const double[]){0, 0, 1},
                               &slip, &test_error));
    const double gradient = -force / 2;
    const double size = fabs(gradient) * hypot(slip.by_fraction[0][0], slip.by_fraction[1][0]);
    for (int axis = 0; axis < 2; axis++)
        printf("row %d, along %c: %.4f ± %.4f, and Derjaguin's is %.4f\n", _i, "xy"[axis],
               flow[axis].value, flow[axis].error, gradient * slip.by_fraction[axis][0]);
    for (int axis = 0; axis < 2; axis++) {
        const double derjaguin = gradient * slip.by_fraction[axis][0];
        assert_near(flow[axis].value, csv_number(&table, _i, axis ? "flow_y" : "flow_x"),
                    3 * hypot(flow[axis].error, csv_number(&table, _i, "error")));
        if (layer.width >= 1) /* a continuum cannot resolve less than a cell */
            assert_near(flow[axis].value, derjaguin,
                        0.1 * (derjaguin != 0 ? fabs(derjaguin) : size));
    }
    csv_free(&table);
    destroy_with_attachments(fluid);
}
END_TEST

/* Onsager and Casimir -------------------------------------------------------------------------- */

enum {
    LENGTH = 16, /* of the box round the sphere, along the gradient */
    WIDTH = 14,
    SLAB = 2,
    CLEAR = 2 /* bins at each end of an axis, which no cell of the layer reaches */
};

static csrd_fluid *new_fluid_round_sphere(int length, double theta, uint64_t seed)
{
    csrd_fluid_options options = box_options(length, WIDTH, WIDTH);
    options.model.theta = theta;
    options.seed += seed;
    csrd_fluid *fluid = new_fluid(options);
    csrd_body sphere = sphere_at(LENGTH / 2.0, WIDTH / 2.0, WIDTH / 2.0, 3);
    sphere.layer = (csrd_layer){1.2, {1.2}};
    new_bodies(fluid, 1, &sphere);
    return fluid;
}

static void add_slab(csrd_fluid *fluid, double start, double kT)
{
    csrd_thermostat_options options = csrd_thermostat_defaults();
    options.kT = kT;
    options.region.low[CSRD_X] = start;
    options.region.high[CSRD_X] = start + SLAB;
    csrd_thermostat *slab;
    assert_ok(csrd_thermostat_create(fluid, &options, &slab, &test_error));
}

/* Across the middle of the half that has no sphere, where it falls as it rises in the other. */
static double measured_gradient(csrd_measurement *profile)
{
    csrd_bin bins[8];
    take_bins(profile, LENGTH + SLAB + LENGTH / 2 - 4, 8, bins);
    double slope = 0;
    for (int k = 0; k < 8; k++)
        slope -= (k - 3.5) * bins[k].temperature / 42;
    return slope;
}

/* The sum of the velocities in the sphere's part of the box, over minus the gradient of ln kT. */
static void measure_flow_by_heat(double theta, csrd_mean response[2])
{
    const int length = 2 * (LENGTH + SLAB);
    double samples[2][BLOCKS] = {{0}};
    csrd_fluid *fluid = new_fluid_round_sphere(length, theta, theta > 0);
    add_slab(fluid, LENGTH, 1.15);
    add_slab(fluid, length - SLAB, 0.85);
    run_steps(fluid, 12000);
    csrd_measurement *profile = new_profile(fluid, CSRD_X, false, 20);
    for (int k = 0; k < 5 * BLOCKS; k++) {
        run_steps(fluid, 100);
        const csrd_totals totals = fluid_totals(fluid);
        for (int axis = 0; axis < 2; axis++)
            samples[axis][k / 5] += totals.momentum[axis] * LENGTH / (5 * length);
    }
    const double gradient = measured_gradient(profile);
    for (int axis = 0; axis < 2; axis++) {
        response[axis] = mean_of(BLOCKS, samples[axis]);
        response[axis].value /= -gradient;
        response[axis].error /= gradient;
    }
    destroy_with_attachments(fluid);
}

static double heat_current(csrd_measurement *profile, int axis)
{
    const int count = axis == CSRD_X ? LENGTH : WIDTH;
    csrd_bin bins[LENGTH];
    take_bins(profile, 0, count, bins);
    double flux = 0;
    for (int k = -CLEAR; k < CLEAR; k++) {
        const csrd_bin *bin = &bins[(k + count) % count];
        flux += (bin->heat_flux_kinetic[axis] + bin->heat_flux_collisional[axis]) / (2 * CLEAR);
    }
    return flux * LENGTH * WIDTH * WIDTH;
}

static void cool_to_one(csrd_fluid *fluid)
{
    const csrd_totals totals = fluid_totals(fluid);
    double velocity[3];
    csrd_fluid_mean_velocity(fluid, &totals, velocity);
    assert_ok(csrd_fluid_adjust(fluid, velocity, 1, &test_error));
}

/* The heat current in the whole box, over the force on each particle. No thermostat may carry heat,
 * so the force's work is taken out by scaling all velocities now and then. */
static void measure_heat_by_flow(double theta, csrd_mean response[2])
{
    double samples[2][BLOCKS];
    csrd_fluid *fluid = new_fluid_round_sphere(LENGTH, theta, 2);
    csrd_force_options push = csrd_force_defaults();
    push.uniform[CSRD_X] = 5e-4;
    csrd_force *force;
    assert_ok(csrd_force_create(fluid, &push, &force, &test_error));
    run_steps(fluid, 5000);
    csrd_measurement *profiles[2] = {new_profile(fluid, CSRD_X, true, 1),
                                     new_profile(fluid, CSRD_Y, true, 1)};
    for (int block = 0; block < BLOCKS; block++) {
        cool_to_one(fluid);
        run_steps(fluid, 600);
        for (int axis = 0; axis < 2; axis++)
            samples[axis][block] = heat_current(profiles[axis], axis) / push.uniform[CSRD_X];
    }
    for (int axis = 0; axis < 2; axis++)
        response[axis] = mean_of(BLOCKS, samples[axis]);
    destroy_with_attachments(fluid);
}

/* The one tensor is the other's transpose at −θ, and for a sphere that is the same tensor. */
START_TEST(thermophoresis_is_the_heat_that_a_flow_carries_and_turns_with_theta)
{
    csrd_mean flow[2][2], heat[2];
    measure_heat_by_flow(30 * DEGREE, heat);
    printf("heat by flow: (%.0f ± %.0f, %.0f ± %.0f)\n", heat[0].value, heat[0].error,
           heat[1].value, heat[1].error);
    for (int k = 0; k < 2; k++) {
        measure_flow_by_heat((k ? -30 : 30) * DEGREE, flow[k]);
        printf("flow by heat at θ = %d°: (%.0f ± %.0f, %.0f ± %.0f)\n", k ? -30 : 30,
               flow[k][0].value, flow[k][0].error, flow[k][1].value, flow[k][1].error);
    }
    for (int axis = 0; axis < 2; axis++) {
        const double mirror = axis ? -1 : 1,
                     error = hypot(flow[0][axis].error, flow[1][axis].error);
        assert_near(flow[0][axis].value, mirror * flow[1][axis].value, 3.5 * error);
        assert_near((flow[0][axis].value + mirror * flow[1][axis].value) / 2, heat[axis].value,
                    3.5 * hypot(error / 2, heat[axis].error));
        ck_assert_double_gt(fabs(flow[axis][1].value), 5 * flow[axis][1].error);
    }
}
END_TEST

Suite *test_suite(void)
{
    TCase *walls, *heat = tcase_create("heat");
    Suite *suite = suite_with_case("phoresis", &walls);
    suite_add_tcase(suite, heat);
    tcase_set_timeout(walls, 300);
    tcase_set_timeout(heat, 1800);
    tcase_add_loop_test(walls, osmotic_flow_is_the_references_and_derjaguins, 0, 5);
    tcase_add_test(heat, thermophoresis_is_the_heat_that_a_flow_carries_and_turns_with_theta);
    return suite;
}
