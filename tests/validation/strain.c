/* The strain rule against an independent simulation, both angular SRD rules against their theory,
 * and the pressure that only a symmetric odd stress gives. */
#include "support/bodies.h"
#include "support/channel.h"
#include "support/csv.h"
#include "support/shear_flow.h"
#include "support/theory.h"
#include "support/transport.h"

#include <complex.h>
#include <stdio.h>

#define ROWS 6

static csrd_model strained(int dim, double omega, double theta, double per_cell, double dt)
{
    csrd_model model = channel_model(dim, omega, theta);
    model.collision = CSRD_COLLISION_SRD_STRAIN;
    model.per_cell = per_cell;
    model.dt = dt;
    return model;
}

static void print_model(const csrd_model *model)
{
    printf("%dD %s, omega %.0f, theta %.0f, %g a cell, dt %g: ", model->dim,
           csrd_collision_name(model->collision), model->omega * 180 / CSRD_PI,
           model->theta * 180 / CSRD_PI, model->per_cell, model->dt);
}

static csrd_transport displace(csrd_fluid_options fluid, bool thermostat)
{
    csrd_experiment_options options =
        experiment_options(CSRD_EXPERIMENT_DISPLACEMENT, CSRD_X, 30000, 0);
    options.thermostat = thermostat;
    return run_experiment(fluid, options);
}

static void assert_matches(csrd_estimate found, double expected, double error, double allowance)
{
    assert_near(found.value, expected,
                3 * hypot(found.error, error) + 0.02 * fabs(expected) + allowance);
}

/* How much D grows from a cube of 6 cells to one of 16. */
static double effect_of_box(csrd_model model)
{
    return predict_with(model, ring_in(16, 16, 16)).diffusion_even -
           predict_with(model, ring_in(6, 6, 6)).diffusion_even;
}

/* The table's D is rounded to 0.001, and its box is not known. */
START_TEST(it_matches_an_independent_simulation)
{
    test_csv table = csv_read(TEST_DATA "/strain.csv");
    csrd_fluid_options fluid = box_options(8, 8, 16);
    fluid.model = strained(3, csv_number(&table, _i, "omega"), csv_number(&table, _i, "theta"),
                           csv_number(&table, _i, "per_cell"), csv_number(&table, _i, "dt"));
    fluid.seed = 1 + _i;
    const csrd_transport wave =
        run_experiment(fluid, experiment_options(CSRD_EXPERIMENT_VISCOSITY, CSRD_Z, 20000, 0.3));
    const csrd_estimate diffusion = displace(fluid, false).diffusion_even;
    print_model(&fluid.model);
    printf("%.2f ± %.2f even, %.2f ± %.2f odd, D %.4f ± %.4f\n", wave.viscosity_even.value,
           wave.viscosity_even.error, wave.viscosity_odd.value, wave.viscosity_odd.error,
           diffusion.value, diffusion.error);
    (void)fflush(stdout);
    const double error = csv_number(&table, _i, "error");
    assert_matches(wave.viscosity_even, csv_number(&table, _i, "even"), error, 0);
    assert_matches(wave.viscosity_odd, csv_number(&table, _i, "odd"), error, 0);
    assert_matches(diffusion, csv_number(&table, _i, "diffusion"), 0.001 / sqrt(12),
                   effect_of_box(fluid.model));
    csv_free(&table);
}
END_TEST

static const struct {
    int dim, is_strain;
    double omega, theta, per_cell, dt;
} fluids[] = {
    {3, true, 130, 0, 10, 0.03},   {3, true, 130, 90, 10, 0.03},  {3, true, 130, 120, 10, 0.03},
    {3, true, 130, 150, 10, 0.03}, {3, true, 130, 120, 20, 0.03}, {3, true, 130, 120, 10, 0.1},
    {3, true, 60, 30, 10, 0.1},    {2, true, 90, 120, 10, 0.03},  {3, false, 60, 30, 10, 0.1},
    {3, false, 60, 90, 10, 0.03},  {3, false, 130, 0, 10, 0.03},  {3, false, 130, 60, 20, 0.1},
    {2, false, 60, 30, 10, 0.1}};

/* As a share of the size of even + i·odd. Its error is that of either part. */
static block_mean miss_of(block_mean even, block_mean odd, double complex predicted)
{
    const double complex measured = even.value + I * odd.value;
    return (block_mean){cabs(predicted / measured - 1),
                        fmax(even.error, odd.error) / cabs(measured)};
}

static shear_flow shear_at_kT(csrd_fluid_options options)
{
    csrd_fluid *fluid = new_fluid(options);
    const csrd_shear_options sliding = {CSRD_X, options.model.dim - 1, .rate = 0.2};
    csrd_measurement_options whole = csrd_measurement_defaults();
    whole.stress = whole.errors = true;
    csrd_shear *shear;
    csrd_measurement *measurement;
    csrd_rheology found;
    assert_ok(csrd_shear_create(fluid, &sliding, &shear, &test_error));
    (void)new_thermostat(fluid);
    run_steps(fluid, 500);
    assert_ok(csrd_measurement_create(fluid, &whole, &measurement, &test_error));
    run_steps(fluid, 40000);
    assert_ok(csrd_measurement_get_rheology(measurement, &found, &test_error));
    destroy_with_attachments(fluid);
    return (shear_flow){{found.viscosity_even.value, found.viscosity_even.error},
                        .odd = {found.viscosity_odd.value, found.viscosity_odd.error}};
}

START_TEST(the_theory_is_within_a_few_percent)
{
    const int dim = fluids[_i].dim;
    csrd_fluid_options fluid = dim == 3 ? box_options(8, 8, 8) : box_options(20, 20, 0);
    fluid.model =
        strained(dim, fluids[_i].omega, fluids[_i].theta, fluids[_i].per_cell, fluids[_i].dt);
    fluid.model.collision = angular_srd(fluids[_i].is_strain);
    csrd_theory_options variant = ring_in(fluid.box[0], fluid.box[1], fluid.box[2]);
    variant.thermostat = true;
    const csrd_theory t = predict_with(fluid.model, variant);
    const shear_flow flow = shear_at_kT(fluid);
    const block_mean of_viscosity =
        miss_of(flow.even, flow.odd, t.viscosity_even + I * t.viscosity_odd);
    const csrd_transport moved = displace(fluid, true);
    const csrd_estimate even = moved.diffusion_even, odd = moved.diffusion_odd;
    const block_mean of_diffusion =
        miss_of((block_mean){even.value, even.error}, (block_mean){odd.value, odd.error},
                even.theory + I * odd.theory);
    print_model(&fluid.model);
    printf(
        "viscosity %.3f, %.3f against %.3f, %.3f: %.1f ± %.1f%%; D %.4f, %.4f: %.1f ± %.1f%%%s\n",
        flow.even.value, flow.odd.value, t.viscosity_even, t.viscosity_odd,
        100 * of_viscosity.value, 100 * of_viscosity.error, even.value, odd.value,
        100 * of_diffusion.value, 100 * of_diffusion.error, t.few_particles ? ", flagged" : "");
    (void)fflush(stdout);
    assert_agrees(of_viscosity, 0, 0.03);
    assert_agrees(of_diffusion, 0, 0.05);
}
END_TEST

/* The mean normal stress on a disc, from its part in the stress of the box. */
static void measure_normal_stress(csrd_fluid_options options, csrd_body disc, double share,
                                  double blocks[BLOCKS])
{
    csrd_fluid *fluid = new_fluid(options);
    (void)new_bodies(fluid, 1, &disc);
    csrd_measurement *measurement;
    csrd_measurement_options whole = csrd_measurement_defaults();
    whole.stress = true;
    (void)new_thermostat(fluid);
    assert_ok(csrd_measurement_create(fluid, &whole, &measurement, &test_error));
    run_steps(fluid, 5000);
    for (int block = 0; block < BLOCKS; block++) {
        csrd_bin bin;
        assert_ok(csrd_measurement_reset(measurement, &test_error));
        run_steps(fluid, 2000);
        assert_ok(csrd_measurement_read(measurement, 0, 1, &bin, &test_error));
        blocks[block] = (bin.stress_suspended[0][0] + bin.stress_suspended[1][1]) / 2 / share;
    }
    destroy_with_attachments(fluid);
}

/* Odd viscosity changes no flow in the plane, but presses on a disc by 2·odd·Ω (Avron, 1998). In a
 * periodic box the solvent's mean vorticity adds the share φ. What is even in Ω drops out of the
 * difference between the two senses. The viscosity is measured in uniform shear. */
START_TEST(a_spinning_disc_feels_the_odd_pressure)
{
    const double radius = 10, spin = 0.025, side = 40,
                 share = ball_volume(2, radius) / (side * side);
    csrd_fluid_options options = box_options((int64_t)side, (int64_t)side, 0);
    options.model = strongly_odd(2);
    options.model.theta *= _i ? -1 : 1;
    double stresses[2][BLOCKS];
    for (int sense = 0; sense < 2; sense++) {
        csrd_body disc = sphere_at(0, 0, 0, radius);
        disc.spin[CSRD_Z] = sense ? -spin : spin;
        options.seed++;
        measure_normal_stress(options, disc, share, stresses[sense]);
    }
    for (int block = 0; block < BLOCKS; block++)
        stresses[0][block] = (stresses[1][block] - stresses[0][block]) / 2;
    const block_mean odd = measure_shear_flow(options.model, 0.2, true, 3000).odd;
    block_mean pressure = mean_of_blocks(stresses[0], 2 * odd.value * spin / (1 - share));
    pressure.error = hypot(pressure.error, odd.error / odd.value);
    print_model(&options.model);
    printf("the odd pressure over Avron's is %.3f ± %.3f\n", pressure.value, pressure.error);
    assert_agrees(pressure, 1, 0.05);
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("the strain rule");
    tcase_add_loop_test(add_case(suite, "table"), it_matches_an_independent_simulation, 0, ROWS);
    tcase_add_loop_test(add_case(suite, "theory"), the_theory_is_within_a_few_percent, 0,
                        COUNT_OF(fluids));
    tcase_add_loop_test(add_case(suite, "pressure"), a_spinning_disc_feels_the_odd_pressure, 0, 2);
    return suite;
}
