#include "support/fluid.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_sort.h>

static csrd_thermostat *new_slab_thermostat(csrd_fluid *fluid, double kT, double low_x,
                                            double high_x)
{
    csrd_thermostat *thermostat;
    csrd_thermostat_options options = csrd_thermostat_defaults();
    options.kT = kT;
    options.region.low[CSRD_X] = low_x;
    options.region.high[CSRD_X] = high_x;
    assert_ok(csrd_thermostat_create(fluid, &options, &thermostat, &test_error));
    return thermostat;
}

/* Cells with a known count, after one collision, against the gamma distribution of their energy. */
START_TEST(cell_energies_are_canonical)
{
    enum {
        CELLS = 20000
    };
    const int counts[] = {2, 2, 3, 10}, each = counts[_i], dim = _i ? 3 : 2;
    csrd_fluid_options options = box_options(CELLS, 1, dim - 2);
    options.model.per_cell = each;
    options.model.mass = 3;
    options.grid_shift = false;
    csrd_fluid *fluid = new_fluid(options);
    snapshot particles = take_snapshot(fluid);
    for (int64_t i = 0; i < particles.count; i++)
        particles.position[i][0] = (double)(i % CELLS) + 0.5;
    write_snapshot(fluid, &particles);
    free_snapshot(&particles);

    csrd_thermostat *thermostat = new_slab_thermostat(fluid, 2.5, -INFINITY, INFINITY);
    assert_ok(csrd_fluid_collide(fluid, &test_error));
    csrd_grid *grid;
    static double temperature[CELLS];
    assert_ok(csrd_grid_create(fluid, &grid, &test_error));
    assert_ok(csrd_grid_read(grid, CELLS, NULL, NULL, temperature, &test_error));
    gsl_sort(temperature, 1, CELLS);
    const double shape = dim * (each - 1) / 2.0;
    for (int c = 0; c < CELLS; c++) /* Kolmogorov's test, at the level of four standard errors */
        assert_near(gsl_cdf_gamma_P(temperature[c], shape, 2.5 / shape), (c + 0.5) / CELLS,
                    2.28 / sqrt(CELLS));
    csrd_grid_destroy(grid);
    csrd_thermostat_destroy(thermostat);
    csrd_fluid_destroy(fluid);
}
END_TEST

static void drift(csrd_fluid *fluid, double thermal_factor, double speed)
{
    snapshot particles = take_snapshot(fluid);
    for (int64_t i = 0; i < particles.count; i++)
        for (int a = 0; a < 3; a++)
            particles.velocity[i][a] = thermal_factor * particles.velocity[i][a] + speed;
    write_snapshot(fluid, &particles);
    free_snapshot(&particles);
}

START_TEST(a_drifting_fluid_keeps_its_momentum)
{
    csrd_fluid_options options = box_options(8, 8, 8);
    options.model.per_cell = _i ? 10 : 0.7; /* the sparse one has many cells of none or one */
    csrd_fluid *fluid = new_fluid(options);
    drift(fluid, 1, 30);
    const csrd_totals before = fluid_totals(fluid);
    csrd_thermostat *thermostat = new_slab_thermostat(fluid, 2, -INFINITY, INFINITY);
    run_steps(fluid, 300);
    const csrd_totals after = fluid_totals(fluid);
    for (int a = 0; a < 3; a++)
        assert_near(after.momentum[a] / before.momentum[a], 1, 1e-13);
    assert_near(after.temperature, 2, 4 * 2 * sqrt(2 / (3.0 * (double)after.particles)));
    csrd_fluid_destroy(fluid);
    csrd_thermostat_destroy(thermostat);
}
END_TEST

START_TEST(a_fluid_at_zero_temperature_is_left_alone)
{
    csrd_fluid *fluid = new_fluid(box_options(5, 5, 5));
    const double speed = _i * 0.123;
    drift(fluid, 0, speed);
    csrd_thermostat *thermostat = new_slab_thermostat(fluid, 0, -INFINITY, INFINITY);
    run_steps(fluid, 20);
    snapshot particles = take_snapshot(fluid);
    for (int64_t i = 0; i < particles.count; i++)
        assert_near(particles.velocity[i][2], speed, 1e-13);
    free_snapshot(&particles);
    csrd_thermostat_destroy(thermostat);
    csrd_fluid_destroy(fluid);
}
END_TEST

/* The first region reaches across a face. A cell's particles lie within half a cell of its centre.
 */
START_TEST(regions_take_their_own_temperatures)
{
    csrd_fluid_options options = box_options(16, 10, 10);
    options.origin[CSRD_X] = 100;
    options.model.dt = 1e-9;
    csrd_fluid *fluid = new_fluid(options);
    csrd_thermostat *hot = new_slab_thermostat(fluid, 3, 114, 118),
                    *cold = new_slab_thermostat(fluid, 0.5, 106, 110);
    run_steps(fluid, 100);
    snapshot particles = take_snapshot(fluid);
    double squares[16] = {0}, counts[16] = {0};
    for (int64_t i = 0; i < particles.count; i++) {
        int layer = (int)particles.position[i][0] - 100;
        squares[layer] += pow(particles.velocity[i][1], 2);
        counts[layer]++;
    }
    const double expected[16] = {[15] = 3, [0] = 3, [7] = 0.5, [8] = 0.5};
    for (int layer = 0; layer < 16; layer++)
        if (expected[layer] > 0)
            assert_near(squares[layer] / counts[layer] / expected[layer], 1,
                        4 * sqrt(2 / counts[layer]));
    free_snapshot(&particles);
    csrd_thermostat_destroy(hot);
    csrd_thermostat_destroy(cold);
    csrd_fluid_destroy(fluid);
}
END_TEST

START_TEST(a_reservoir_relabels_its_region_alone)
{
    csrd_fluid *fluid = new_fluid(box_options(12, 12, 12)),
               *plain = new_fluid(box_options(12, 12, 12));
    csrd_reservoir *reservoir;
    csrd_reservoir_options options = csrd_reservoir_defaults();
    options.fractions[3] = 0.3;
    options.fractions[255] = 0.7;
    options.region.low[CSRD_Y] = -2;
    options.region.high[CSRD_Y] = 1.25;
    options.region.high[CSRD_Z] = 9;
    assert_ok(csrd_reservoir_create(fluid, &options, &reservoir, &test_error));
    run_steps(fluid, 1);
    run_steps(plain, 1);
    csrd_reservoir_destroy(reservoir); /* its last relabelling must still happen */

    snapshot particles = take_snapshot(fluid);
    double inside = 0, threes = 0;
    for (int64_t i = 0; i < particles.count; i++) {
        const double *x = particles.position[i];
        bool is_inside = (x[1] < 1.25 || x[1] >= 10) && x[2] < 9;
        assert_near(particles.species[i] == 3 || particles.species[i] == 255, is_inside, 0);
        inside += is_inside;
        threes += particles.species[i] == 3;
    }
    assert_near(threes / inside, 0.3, 4 * sqrt(0.21 / inside));
    ck_assert(fluid_totals(fluid).energy == fluid_totals(plain).energy);
    free_snapshot(&particles);
    csrd_fluid_destroy(fluid);
    csrd_fluid_destroy(plain);
}
END_TEST

START_TEST(bad_options_are_refused_by_name)
{
    const csrd_status bad = CSRD_ERROR_ARGUMENT;
    csrd_fluid *fluid = new_fluid(box_options(2, 2, 2));
    csrd_thermostat *thermostat = new_slab_thermostat(fluid, 0, 0, 1), *other;
    csrd_thermostat_options options = csrd_thermostat_defaults();
    const double nonsense[] = {NAN, INFINITY, -1, 1e9};
    for (int k = 0; k < COUNT_OF(nonsense); k++) {
        options.kT = nonsense[k];
        assert_fails(csrd_thermostat_create(fluid, &options, &other, &test_error), bad, "kT is");
        assert_fails(csrd_thermostat_set_options(thermostat, &options, &test_error), bad, "kT is");
    }
    assert_ok(csrd_thermostat_get_options(thermostat, &options, &test_error));
    ck_assert(options.kT == 1 && !other);
    options.region.low[2] = 10;
    assert_fails(csrd_thermostat_create(fluid, &options, &other, &test_error), bad,
                 "overlap the box");
    options.region.high[2] = 11;
    assert_fails(csrd_thermostat_create(fluid, &options, &other, &test_error), bad,
                 "overlap the box");
    options.region.low[2] = NAN;
    assert_fails(csrd_thermostat_create(fluid, &options, &other, &test_error), bad,
                 "region.low[2]");
    assert_fails(csrd_thermostat_set_options(thermostat, NULL, &test_error), bad,
                 "options is NULL");
    assert_fails(csrd_thermostat_claim(fluid, &other, &test_error), CSRD_ERROR_STATE,
                 "no restored");

    csrd_reservoir *reservoir;
    csrd_reservoir_options mixture = csrd_reservoir_defaults();
    assert_fails(csrd_reservoir_create(fluid, &mixture, &reservoir, &test_error), bad,
                 "add up to 0");
    mixture.fractions[9] = -0.5;
    assert_fails(csrd_reservoir_create(fluid, &mixture, &reservoir, &test_error), bad,
                 "fractions[9]");
    csrd_thermostat_destroy(thermostat);
    csrd_fluid_destroy(fluid);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("thermostat", &tests);
    tcase_add_loop_test(tests, cell_energies_are_canonical, 0, 4);
    tcase_add_loop_test(tests, a_drifting_fluid_keeps_its_momentum, 0, 2);
    tcase_add_loop_test(tests, a_fluid_at_zero_temperature_is_left_alone, 0, 2);
    tcase_add_test(tests, regions_take_their_own_temperatures);
    tcase_add_test(tests, a_reservoir_relabels_its_region_alone);
    tcase_add_test(tests, bad_options_are_refused_by_name);
    return suite;
}
