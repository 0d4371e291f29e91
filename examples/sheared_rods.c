/* Rods under shear thicken an odd fluid, and line up with its flow. */
#include <csrd/csrd.h>

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    SIDE = 18,
    RODS = 12,
    WARM_UP = 1500,
    SAMPLES = 40,
    STEPS_A_SAMPLE = 100
};

static void check(csrd_status status, const csrd_error *error)
{
    if (status != CSRD_OK) {
        (void)fprintf(stderr, "%s\n", error->message);
        exit(EXIT_FAILURE);
    }
}

static csrd_bodies *add_rods(csrd_fluid *fluid, const csrd_model *model)
{
    csrd_body rods[RODS], rod = csrd_body_defaults();
    rod.shape = CSRD_SHAPE_CAPSULE;
    rod.radius = 1.5;
    rod.axial = 4;
    rod.motion = CSRD_MOTION_FREE;
    double volume;
    csrd_error error;
    check(csrd_body_get_volume(fluid, &rod, &volume, &error), &error);
    rod.mass = model->per_cell * volume;
    for (int k = 0; k < RODS; k++)
        rods[k] = rod;
    csrd_bodies *bodies;
    check(csrd_bodies_create(fluid, 0, NULL, &bodies, &error), &error);
    check(csrd_bodies_scatter(bodies, 1, RODS, rods, &error), &error);
    check(csrd_bodies_carve(bodies, RODS, rods, &error), &error);
    return bodies;
}

/* The mean square of the headings along the flow, which is 1/3 if they are random. */
static double run_and_find_alignment(csrd_fluid *fluid, const csrd_bodies *bodies)
{
    csrd_body rods[RODS];
    csrd_error error;
    double sum = 0;
    for (int sample = 0; sample < SAMPLES; sample++) {
        check(csrd_fluid_run(fluid, STEPS_A_SAMPLE, NULL, &error), &error);
        check(csrd_bodies_get(bodies, 0, RODS, rods, &error), &error);
        for (int k = 0; k < RODS; k++)
            sum += pow(rods[k].heading[CSRD_X], 2);
    }
    return sum / (SAMPLES * RODS);
}

int main(void)
{
    csrd_fluid_options options = csrd_fluid_defaults();
    options.model.omega = 130 * CSRD_PI / 180;
    options.model.theta = 0.3;
    options.model.dt = 0.025;
    options.box[0] = options.box[1] = options.box[2] = SIDE;
    csrd_fluid *fluid;
    csrd_thermostat *thermostat;
    csrd_theory solvent;
    csrd_error error;
    check(csrd_fluid_create(&options, &fluid, &error), &error);
    check(csrd_thermostat_create(fluid, NULL, &thermostat, &error), &error);
    check(csrd_fluid_get_theory(fluid, &solvent, &error), &error);
    csrd_bodies *bodies = add_rods(fluid, &options.model);
    csrd_shear *shear;
    check(csrd_shear_create(fluid,
                            &(csrd_shear_options){.flow = CSRD_X, .gradient = CSRD_Z, .rate = 0.05},
                            &shear, &error),
          &error);
    check(csrd_fluid_run(fluid, WARM_UP, NULL, &error), &error);

    csrd_measurement_options whole_box = csrd_measurement_defaults();
    whole_box.stress = whole_box.errors = true;
    csrd_measurement *stress;
    csrd_rheology found;
    check(csrd_measurement_create(fluid, &whole_box, &stress, &error), &error);
    const double alignment = run_and_find_alignment(fluid, bodies);
    check(csrd_measurement_get_rheology(stress, &found, &error), &error);
    printf("even viscosity %5.1f ± %.1f (solvent: %.1f)\n", found.viscosity_even.value,
           found.viscosity_even.error, solvent.viscosity_even);
    printf("odd viscosity  %5.1f ± %.1f (solvent: %.1f)\n", found.viscosity_odd.value,
           found.viscosity_odd.error, solvent.viscosity_odd);
    printf("mean square of the headings along the flow %.2f\n", alignment);

    csrd_measurement_destroy(stress);
    csrd_shear_destroy(shear);
    csrd_bodies_destroy(bodies);
    csrd_thermostat_destroy(thermostat);
    csrd_fluid_destroy(fluid);
    const bool thickens = found.viscosity_even.value > 1.2 * solvent.viscosity_even;
    return thickens && alignment > 1.0 / 3 ? EXIT_SUCCESS : EXIT_FAILURE;
}
