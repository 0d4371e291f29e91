/* Pushes the fluid along x between two plates normal to z. Odd viscosity turns the flow away from
 * the force, toward y. */
#include <csrd/csrd.h>

#include <complex.h>
#include <stdio.h>
#include <stdlib.h>

#define GAP 10
#define FORCE 0.005 /* on each particle */

static void check(csrd_status status, const csrd_error *error)
{
    if (status != CSRD_OK) {
        (void)fprintf(stderr, "%s\n", error->message);
        exit(EXIT_FAILURE);
    }
}

/* Writing the flow as u_x + i u_y makes it the usual parabola, with a complex viscosity. */
static void print_profile(csrd_fluid *fluid, double density, const csrd_bin layers[GAP])
{
    csrd_theory theory;
    csrd_error error;
    check(csrd_fluid_get_theory(fluid, &theory, &error), &error);
    const double complex viscosity = theory.viscosity_even - I * theory.viscosity_odd;
    printf("    z      u_x   theory      u_y   theory\n");
    for (int i = 0; i < GAP; i++) {
        const double z = layers[i].centre[CSRD_Z], *flow = layers[i].velocity;
        const double complex expected = density * FORCE * z * (GAP - z) / (2 * viscosity);
        printf("%5.1f %8.3f %8.3f %8.3f %8.3f\n", z, flow[CSRD_X], creal(expected), flow[CSRD_Y],
               cimag(expected));
    }
}

int main(void)
{
    csrd_fluid_options options = csrd_fluid_defaults();
    options.box[CSRD_X] = options.box[CSRD_Y] = 10;
    options.box[CSRD_Z] = GAP;
    csrd_fluid *fluid;
    csrd_error error;
    check(csrd_fluid_create(&options, &fluid, &error), &error);

    csrd_wall_options plate = csrd_wall_defaults();
    plate.kT = options.model.kT; /* so that the plates carry off the force's work */
    csrd_wall *below, *above;
    check(csrd_wall_create(fluid, &plate, &below, &error), &error);
    plate.side = CSRD_HIGH;
    check(csrd_wall_create(fluid, &plate, &above, &error), &error);

    csrd_force_options push = csrd_force_defaults();
    push.uniform[CSRD_X] = FORCE;
    csrd_force *force;
    check(csrd_force_create(fluid, &push, &force, &error), &error);
    check(csrd_fluid_run(fluid, 1500, NULL, &error), &error);

    csrd_measurement_options by_layer = csrd_measurement_defaults();
    by_layer.resolve[CSRD_Z] = by_layer.errors = true;
    csrd_measurement *profile;
    csrd_bin layers[GAP];
    check(csrd_measurement_create(fluid, &by_layer, &profile, &error), &error);
    check(csrd_fluid_run(fluid, 10000, NULL, &error), &error);
    check(csrd_measurement_read(profile, 0, GAP, layers, &error), &error);
    print_profile(fluid, options.model.per_cell, layers);

    csrd_doubts doubts;
    check(csrd_measurement_get_doubts(profile, &doubts, &error), &error);
    printf("The mean flow has %.2f of the thermal speed, which is %s.\n", doubts.speed,
           doubts.too_fast ? "too fast" : "slow enough");

    csrd_measurement_destroy(profile);
    csrd_force_destroy(force);
    csrd_wall_destroy(above);
    csrd_wall_destroy(below);
    csrd_fluid_destroy(fluid);
    return 0;
}
