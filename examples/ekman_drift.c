/* A force pushes a film over a substrate that rotates. The Coriolis force turns the drift aside. */
#include <csrd/csrd.h>

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    WARM_UP = 300,
    STEPS = 2000
};

static const double push = 0.05, drag = 0.3, rotation = 0.2;

static void check(csrd_status status, const csrd_error *error)
{
    if (status != CSRD_OK) {
        (void)fprintf(stderr, "%s\n", error->message);
        exit(EXIT_FAILURE);
    }
}

int main(void)
{
    csrd_fluid_options options = csrd_fluid_defaults();
    options.model.dim = 2;
    options.box[0] = options.box[1] = 32;
    csrd_force_options forces = csrd_force_defaults();
    forces.uniform[CSRD_X] = push;
    forces.rotation[CSRD_Z] = rotation;
    forces.drag = drag; /* its noise is also the thermostat */
    csrd_fluid *fluid;
    csrd_force *force;
    csrd_measurement *mean;
    csrd_bin found;
    csrd_error error;
    check(csrd_fluid_create(&options, &fluid, &error), &error);
    check(csrd_force_create(fluid, &forces, &force, &error), &error);
    check(csrd_fluid_run(fluid, WARM_UP, NULL, &error), &error);
    check(csrd_measurement_create(fluid, NULL, &mean, &error), &error);
    check(csrd_fluid_run(fluid, STEPS, NULL, &error), &error);
    check(csrd_measurement_read(mean, 0, 1, &found, &error), &error);

    const double scale = push / (drag * drag + 4 * rotation * rotation);
    const double along = scale * drag, across = -scale * 2 * rotation;
    printf("drift along  %7.4f (exactly %7.4f)\n", found.velocity[CSRD_X], along);
    printf("drift across %7.4f (exactly %7.4f)\n", found.velocity[CSRD_Y], across);

    csrd_measurement_destroy(mean);
    csrd_force_destroy(force);
    csrd_fluid_destroy(fluid);
    const double miss = hypot(found.velocity[CSRD_X] - along, found.velocity[CSRD_Y] - across);
    return miss < 0.05 * hypot(along, across) ? EXIT_SUCCESS : EXIT_FAILURE;
}
