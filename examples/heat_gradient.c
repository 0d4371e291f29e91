/* Holds two slabs at different temperatures, and prints the profile between them. In an odd fluid,
 * heat flows sideways as well as down the gradient. */
#include <csrd/csrd.h>

#include <stdio.h>
#include <stdlib.h>

#define LAYERS 20

static void check(csrd_status status, const csrd_error *error)
{
    if (status != CSRD_OK) {
        (void)fprintf(stderr, "%s\n", error->message);
        exit(EXIT_FAILURE);
    }
}

static csrd_thermostat *hold_slab(csrd_fluid *fluid, double y, double kT)
{
    csrd_thermostat_options options = csrd_thermostat_defaults();
    options.kT = kT;
    options.region.low[CSRD_Y] = y;
    options.region.high[CSRD_Y] = y + 1;
    csrd_thermostat *thermostat;
    csrd_error error;
    check(csrd_thermostat_create(fluid, &options, &thermostat, &error), &error);
    return thermostat;
}

int main(void)
{
    csrd_fluid_options options = csrd_fluid_defaults();
    options.box[CSRD_X] = options.box[CSRD_Z] = 10;
    options.box[CSRD_Y] = LAYERS;
    csrd_fluid *fluid;
    csrd_error error;
    check(csrd_fluid_create(&options, &fluid, &error), &error);
    csrd_thermostat *cold = hold_slab(fluid, 0, 0.7), *hot = hold_slab(fluid, LAYERS / 2.0, 1.3);
    check(csrd_fluid_run(fluid, 1500, NULL, &error), &error);

    csrd_measurement_options profile = csrd_measurement_defaults();
    profile.resolve[CSRD_Y] = true;
    profile.heat_flux = true;
    csrd_measurement *measurement;
    csrd_bin bins[LAYERS];
    check(csrd_measurement_create(fluid, &profile, &measurement, &error), &error);
    check(csrd_fluid_run(fluid, 2500, NULL, &error), &error);
    check(csrd_measurement_read(measurement, 0, LAYERS, bins, &error), &error);

    printf("    y  temperature  density  heat flux: x        y\n");
    for (const csrd_bin *bin = bins; bin < bins + LAYERS; bin++)
        printf("%5.1f %12.3f %8.2f %13.3f %8.3f\n", bin->centre[CSRD_Y], bin->temperature,
               bin->density, bin->heat_flux_kinetic[CSRD_X] + bin->heat_flux_collisional[CSRD_X],
               bin->heat_flux_kinetic[CSRD_Y] + bin->heat_flux_collisional[CSRD_Y]);

    csrd_measurement_destroy(measurement);
    csrd_thermostat_destroy(hot);
    csrd_thermostat_destroy(cold);
    csrd_fluid_destroy(fluid);
    return 0;
}
