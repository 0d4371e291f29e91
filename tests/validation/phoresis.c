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
    LENGTH = 16, /* of the box round the body, along the gradient */
    WIDTH = 14,
    SLAB = 2,
    CLEAR = 1 /* bins at each end of an axis, which no cell of the layer reaches */
};

/* The disc is in a very odd fluid, and is cheap enough to resolve the heat that it carries. */
static const struct colloid {
    int dim;
    double omega, theta, radius;
    csrd_layer layer;
    double gradient;
    int steps_a_block;
} disc = {2, 0.5, 0.5, 3, {1.5, {-1}}, 0.02, 2500},
  sphere = {3, 60 * DEGREE, 30 * DEGREE, 4, {1, {-1}}, 0.025, 500};

static double section_of(const struct colloid *c)
{
    return pow(WIDTH, c->dim - 1);
}

static csrd_fluid *new_fluid_round(const struct colloid *c, int length, double hand, uint64_t seed)
{
    csrd_fluid_options options = box_options(length, WIDTH, c->dim == 3 ? WIDTH : 0);
    options.model.omega = c->omega;
    options.model.theta = hand * c->theta;
    options.seed += seed;
    csrd_fluid *fluid = new_fluid(options);
    csrd_body body = sphere_at(LENGTH / 2.0, WIDTH / 2.0, (c->dim - 2) * WIDTH / 2.0, c->radius);
    body.layer = c->layer;
    new_bodies(fluid, 1, &body);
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

/* Across the middle of the half that has no body, where it falls as it rises in the other. */
static double gradient_in(const csrd_bin *bins)
{
    double slope = 0;
    for (int k = 0; k < 8; k++)
        slope -= (k - 3.5) * bins[LENGTH + SLAB + LENGTH / 2 - 4 + k].temperature / 42;
    return slope;
}

/* The sum of the velocities between the slabs, over minus the gradient of ln kT. */
static void measure_flow_by_heat(const struct colloid *c, double hand, csrd_mean response[2])
{
    double samples[2][BLOCKS] = {{0}}, gradient = 0;
    csrd_bin bins[2 * (LENGTH + SLAB)];
    csrd_fluid *fluid = new_fluid_round(c, COUNT_OF(bins), hand, hand > 0);
    add_slab(fluid, LENGTH, 1 + c->gradient * LENGTH / 2);
    add_slab(fluid, COUNT_OF(bins) - SLAB, 1 - c->gradient * LENGTH / 2);
    run_steps(fluid, 8000);
    csrd_measurement *profile = new_profile(fluid, CSRD_X, false, 10);
    for (int block = 0; block < BLOCKS; block++) {
        run_steps(fluid, c->steps_a_block);
        take_bins(profile, 0, COUNT_OF(bins), bins);
        gradient += gradient_in(bins) / BLOCKS;
        for (int k = 0; k < 2 * LENGTH; k++)
            samples[k % 2][block] +=
                section_of(c) * bins[k / 2].density * bins[k / 2].velocity[k % 2];
    }
    for (int axis = 0; axis < 2; axis++) {
        response[axis] = mean_of(BLOCKS, samples[axis]);
        response[axis].value /= -gradient;
        response[axis].error /= gradient;
    }
    printf("%dD, θ = %+.2f: flow by heat (%.0f ± %.0f, %.0f ± %.0f)\n", c->dim, hand * c->theta,
           response[0].value, response[0].error, response[1].value, response[1].error);
    destroy_with_attachments(fluid);
}

/* Gives the mean of the runs at θ and at −θ, the second in a mirror. */
static void assert_drifts_sideways(const struct colloid *c, csrd_mean both[2])
{
    csrd_mean flow[2][2];
    for (int k = 0; k < 2; k++)
        measure_flow_by_heat(c, k ? -1 : 1, flow[k]);
    for (int axis = 0; axis < 2; axis++) {
        const double mirrored = (axis == CSRD_Y ? -1 : 1) * flow[1][axis].value;
        const double error = hypot(flow[0][axis].error, flow[1][axis].error);
        assert_near(flow[0][axis].value, mirrored, 3.5 * error);
        both[axis] = (csrd_mean){(flow[0][axis].value + mirrored) / 2, error / 2};
    }
    ck_assert_double_gt(fabs(both[CSRD_Y].value), 5 * both[CSRD_Y].error);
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
    return flux * LENGTH * WIDTH;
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
static void measure_heat_by_flow(csrd_mean response[2])
{
    double samples[2][BLOCKS] = {{0}};
    csrd_fluid *fluid = new_fluid_round(&disc, LENGTH, 1, 2);
    csrd_force_options push = csrd_force_defaults();
    push.uniform[CSRD_X] = 1.5e-3;
    csrd_force *force;
    assert_ok(csrd_force_create(fluid, &push, &force, &test_error));
    run_steps(fluid, 5000);
    csrd_measurement *profiles[2] = {new_profile(fluid, CSRD_X, true, 1),
                                     new_profile(fluid, CSRD_Y, true, 1)};
    for (int block = 0; block < BLOCKS; block++) {
        for (int part = 0; part < 20; part++) {
            cool_to_one(fluid);
            run_steps(fluid, 400);
        }
        for (int axis = 0; axis < 2; axis++)
            samples[axis][block] = heat_current(profiles[axis], axis) / push.uniform[CSRD_X];
    }
    for (int axis = 0; axis < 2; axis++)
        response[axis] = mean_of(BLOCKS, samples[axis]);
    printf("heat by flow (%.0f ± %.0f, %.0f ± %.0f)\n", response[0].value, response[0].error,
           response[1].value, response[1].error);
    destroy_with_attachments(fluid);
}

/* The one tensor is the other's transpose at −θ, and for a disc that is the same tensor. */
START_TEST(thermophoresis_is_the_heat_that_a_flow_carries)
{
    csrd_mean flow[2], heat[2];
    measure_heat_by_flow(heat);
    assert_drifts_sideways(&disc, flow);
    for (int axis = 0; axis < 2; axis++) {
        ck_assert_double_lt(heat[axis].error, 0.1 * fabs(flow[CSRD_X].value));
        assert_near(flow[axis].value, heat[axis].value,
                    3.5 * hypot(flow[axis].error, heat[axis].error));
    }
}
END_TEST

START_TEST(a_spheres_sideways_drift_turns_with_theta)
{
    csrd_mean flow[2];
    assert_drifts_sideways(&sphere, flow);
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
    tcase_add_test(heat, thermophoresis_is_the_heat_that_a_flow_carries);
    tcase_add_test(heat, a_spheres_sideways_drift_turns_with_theta);
    return suite;
}
