/* A thermostat gives its temperature to everything, under every rule. */
#include "support/blocks.h"
#include "support/fluid.h"
#include "support/host_solutes.h"

enum {
    SOLUTES = 240,
    BLOCK_STEPS = 40,
    KINDS = 4
};

/* Adds twice the kinetic energy of a degree of freedom: of each mass of solute, and then solvent.
 */
static void add_temperatures(csrd_fluid *fluid, const host_solutes *solutes, int dim,
                             double sums[KINDS])
{
    const csrd_totals totals = fluid_totals(fluid);
    sums[KINDS - 1] += 2 * totals.energy / (dim * totals.particles);
    for (int i = 0; i < SOLUTES; i++)
        for (int axis = 0; axis < dim; axis++)
            sums[i % 3] +=
                solutes->mass[i] * pow(solutes->velocity[i][axis], 2) / (dim * SOLUTES / 3.0);
}

/* The slit is narrow, so that many cells are pinned, and takes up any momentum. */
START_TEST(solvent_and_solutes_in_a_slit_take_the_thermostats_temperature)
{
    const int dim = 2 + _i / RULES;
    csrd_fluid_options options =
        with_rule(box_options(dim == 3 ? 7 : 49, 2, dim == 3 ? 7 : 0), _i % RULES);
    options.model.per_cell = 4;
    options.model.omega = 2;
    options.model.dt = 0.4;
    csrd_fluid *fluid = new_fluid(options);
    csrd_wall *walls[] = {new_wall(fluid, face_options(CSRD_Y, CSRD_LOW)),
                          new_wall(fluid, face_options(CSRD_Y, CSRD_HIGH))};
    csrd_thermostat_options hot = csrd_thermostat_defaults();
    hot.kT = 2.5;
    csrd_thermostat *thermostat;
    assert_ok(csrd_thermostat_create(fluid, &hot, &thermostat, &test_error));
    host_solutes solutes = host_solutes_in(fluid, SOLUTES);
    const csrd_solutes lent = host_solutes_lend(&solutes, 0, SOLUTES);
    double blocks[KINDS][BLOCKS];
    for (int block = -3; block < BLOCKS; block++) {
        double sums[KINDS] = {0};
        for (int step = 0; step < BLOCK_STEPS; step++) {
            assert_ok(csrd_fluid_stream_with(fluid, &lent, options.model.dt, &test_error));
            assert_ok(csrd_fluid_collide_with(fluid, &lent, &test_error));
            add_temperatures(fluid, &solutes, dim, sums);
        }
        for (int kind = 0; block >= 0 && kind < KINDS; kind++)
            blocks[kind][block] = sums[kind];
    }
    for (int kind = 0; kind < KINDS; kind++) {
        const block_mean temperature = mean_of_blocks(blocks[kind], BLOCK_STEPS * hot.kT);
        assert_agrees(temperature, 1, 0);
        ck_assert_double_lt(temperature.error, 0.015);
    }
    host_solutes_free(&solutes);
    csrd_thermostat_destroy(thermostat);
    csrd_wall_destroy(walls[0]);
    csrd_wall_destroy(walls[1]);
    csrd_fluid_destroy(fluid);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("temperature under the rules", &tests);
    tcase_add_loop_test(tests, solvent_and_solutes_in_a_slit_take_the_thermostats_temperature, 0,
                        2 * RULES);
    return suite;
}
