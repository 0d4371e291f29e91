#include "support/sheared.h"

#include "base/model.h"

csrd_shear_options shear_across(int pair, double rate)
{
    static const int axes[][2] = {{0, 1}, {1, 0}, {0, 2}, {2, 0}, {1, 2}, {2, 1}};
    return (csrd_shear_options){.flow = axes[pair][0], .gradient = axes[pair][1], .rate = rate};
}

csrd_shear *new_shear(csrd_fluid *fluid, csrd_shear_options options)
{
    csrd_shear *shear;
    assert_ok(csrd_shear_create(fluid, &options, &shear, &test_error));
    return shear;
}

csrd_measurement *new_stress_measurement(csrd_fluid *fluid, bool by_layers)
{
    csrd_measurement_options options = csrd_measurement_defaults();
    options.stress = options.errors = true;
    options.resolve[CSRD_Y] = by_layers;
    csrd_measurement *measurement;
    assert_ok(csrd_measurement_create(fluid, &options, &measurement, &test_error));
    return measurement;
}

sheared sheared_in(csrd_fluid_options options, int pair)
{
    sheared all = {.fluid = new_fluid(options)};
    const double odd = !csrd_is_andersen(options.model.collision),
                 table[] = {odd, -odd, 0, 2 * odd};
    csrd_thermostat_options warm = csrd_thermostat_defaults();
    warm.kT = 1.3;
    warm.region.high[CSRD_X] = 3;
    csrd_chirality_options maps[2] = {csrd_chirality_defaults(), csrd_chirality_defaults()};
    maps[0].table = table;
    maps[0].table_size[CSRD_X] = maps[0].table_size[CSRD_Y] = 2;
    maps[0].region.low[CSRD_X] = maps[1].region.high[CSRD_Y] = 1.5;
    maps[1].theta = -0.4 * odd;
    const csrd_measurement_options field = {
        {true, true, true}, true, true, CSRD_NO_SPECIES, .every = 1};
    all.shear = new_shear(all.fluid, shear_across(pair, 0.9));
    assert_ok(csrd_thermostat_create(all.fluid, &warm, &all.thermostat, &test_error));
    for (int k = 0; k < 2; k++)
        assert_ok(csrd_chirality_create(all.fluid, &maps[k], &all.chiralities[k], &test_error));
    assert_ok(csrd_measurement_create(all.fluid, &field, &all.measurement, &test_error));
    return all;
}

sheared sheared_of(csrd_fluid *fluid)
{
    sheared all = {.fluid = fluid};
    assert_ok(csrd_shear_claim(fluid, &all.shear, &test_error));
    assert_ok(csrd_thermostat_claim(fluid, &all.thermostat, &test_error));
    for (int k = 0; k < 2; k++)
        assert_ok(csrd_chirality_claim(fluid, &all.chiralities[k], &test_error));
    assert_ok(csrd_measurement_claim(fluid, &all.measurement, &test_error));
    return all;
}

void sheared_run(sheared *all, int steps)
{
    enum {
        SOLUTES = 30
    };
    csrd_fluid_options options;
    assert_ok(csrd_fluid_get_options(all->fluid, &options, &test_error));
    for (int done = 0; done < steps; done++) {
        const int64_t step = csrd_fluid_step_number(all->fluid);
        double position[SOLUTES][3], velocity[SOLUTES][3];
        for (int k = 0; k < 3 * SOLUTES; k++) {
            position[k / 3][k % 3] = 20 * sin(k + 0.1 * step);
            velocity[k / 3][k % 3] = cos(3 * k);
        }
        const csrd_solutes solutes = csrd_solutes_describe(
            csrd_fluid_rank(all->fluid) ? 0 : SOLUTES, position[0], velocity[0], 3);
        if (step % 3 == 2)
            assert_ok(csrd_shear_set_rate(all->shear, 2 * cos(step), &test_error));
        assert_ok(
            csrd_fluid_set_angles(all->fluid, 1 + 0.1 * step, options.model.theta, &test_error));
        assert_ok(csrd_fluid_step_with(all->fluid, &solutes, &test_error));
    }
}

void sheared_destroy(sheared *all)
{
    csrd_shear_destroy(all->shear);
    csrd_fluid_destroy(all->fluid);
    csrd_thermostat_destroy(all->thermostat);
    for (int k = 0; k < 2; k++)
        csrd_chirality_destroy(all->chiralities[k]);
    csrd_measurement_destroy(all->measurement);
}
