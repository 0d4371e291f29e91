#include "support/shear_flow.h"

#include "support/sheared.h"

#define COOLING_STEPS 20

static void cool(csrd_fluid *fluid, const csrd_model *model, double rate)
{
    snapshot all = take_snapshot(fluid);
    double squares = 0;
    for (int64_t i = 0; i < all.count; i++) {
        all.velocity[i][CSRD_X] -= rate * (all.position[i][model->dim - 1] - SHEAR_LAYERS / 2.0);
        for (int axis = 0; axis < 3; axis++)
            squares += all.velocity[i][axis] * all.velocity[i][axis];
    }
    for (int64_t i = 0; i < all.count; i++) {
        for (int axis = 0; axis < 3; axis++)
            all.velocity[i][axis] *= sqrt(model->dim * all.count / squares);
        all.velocity[i][CSRD_X] += rate * (all.position[i][model->dim - 1] - SHEAR_LAYERS / 2.0);
    }
    write_snapshot(fluid, &all);
    free_snapshot(&all);
}

typedef struct samples {
    double even[BLOCKS], odd[BLOCKS];
    double velocity[SHEAR_LAYERS][BLOCKS], density[SHEAR_LAYERS][BLOCKS],
        temperature[SHEAR_LAYERS][BLOCKS];
} samples;

static double stress_of(const csrd_bin *bin, int a, int b)
{
    return bin->stress_kinetic[a][b] + bin->stress_collisional[a][b];
}

static void add_block(const csrd_bin layers[SHEAR_LAYERS], int gradient, double rate, int block,
                      samples *s)
{
    double drift = 0, density = 0, temperature = 0;
    for (const csrd_bin *bin = layers; bin < layers + SHEAR_LAYERS; bin++) {
        drift += bin->velocity[CSRD_X] / SHEAR_LAYERS;
        density += bin->density / SHEAR_LAYERS;
        temperature += bin->temperature / SHEAR_LAYERS;
        s->even[block] += stress_of(bin, CSRD_X, gradient) / (rate * SHEAR_LAYERS);
        const double odd =
            gradient == CSRD_Z
                ? -stress_of(bin, CSRD_Y, CSRD_Z)
                : (stress_of(bin, CSRD_X, CSRD_X) - stress_of(bin, CSRD_Y, CSRD_Y)) / 2;
        s->odd[block] += odd / (rate * SHEAR_LAYERS);
    }
    for (int k = 0; k < SHEAR_LAYERS; k++) {
        s->velocity[k][block] =
            layers[k].velocity[CSRD_X] - drift - rate * (k + 0.5 - SHEAR_LAYERS / 2.0);
        s->density[k][block] = layers[k].density / density;
        s->temperature[k][block] = layers[k].temperature / temperature;
    }
}

static shear_flow summarise(const samples *s)
{
    shear_flow flow = {.even = mean_of_blocks(s->even, 1), .odd = mean_of_blocks(s->odd, 1)};
    for (int k = 0; k < SHEAR_LAYERS; k++) {
        flow.velocity[k] = mean_of_blocks(s->velocity[k], 1);
        flow.density[k] = mean_of_blocks(s->density[k], 1);
        flow.temperature[k] = mean_of_blocks(s->temperature[k], 1);
    }
    return flow;
}

shear_flow measure_shear_flow(csrd_model model, double rate, bool has_thermostat, int block_steps)
{
    const int gradient = model.dim - 1;
    csrd_fluid_options options =
        model.dim == 3 ? box_options(8, 8, SHEAR_LAYERS) : box_options(64, SHEAR_LAYERS, 0);
    options.model = model;
    csrd_fluid *fluid = new_fluid(options);
    csrd_shear *shear = new_shear(fluid, (csrd_shear_options){CSRD_X, gradient, .rate = rate});
    csrd_measurement_options profile = {.stress = true, .species = CSRD_NO_SPECIES, .every = 1};
    profile.resolve[gradient] = true;
    csrd_measurement *measurement;
    csrd_thermostat *thermostat = NULL;
    assert_ok(csrd_measurement_create(fluid, &profile, &measurement, &test_error));
    if (has_thermostat)
        thermostat = new_thermostat(fluid);
    samples s = {0};
    for (int block = -1; block < BLOCKS; block++) {
        csrd_bin layers[SHEAR_LAYERS];
        assert_ok(csrd_measurement_reset(measurement, &test_error));
        for (int done = 0; done < block_steps; done += COOLING_STEPS) {
            run_steps(fluid, COOLING_STEPS);
            if (!has_thermostat)
                cool(fluid, &model, rate);
        }
        assert_ok(csrd_measurement_read(measurement, 0, SHEAR_LAYERS, layers, &test_error));
        if (block >= 0)
            add_block(layers, gradient, rate, block, &s);
    }
    csrd_thermostat_destroy(thermostat);
    csrd_measurement_destroy(measurement);
    csrd_shear_destroy(shear);
    csrd_fluid_destroy(fluid);
    return summarise(&s);
}
