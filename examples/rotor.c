/* A rotor on an axle, driven by a torque in a dish of odd fluid. The whole torque reaches the dish,
 * and the even viscosity alone sets the spin. */
#include <csrd/csrd.h>

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    SIDE = 26,
    WARM_UP = 1000,
    STEPS = 8000
};

static const double rotor_radius = 5, dish_radius = 12, torque = 120;

static void check(csrd_status status, const csrd_error *error)
{
    if (status != CSRD_OK) {
        (void)fprintf(stderr, "%s\n", error->message);
        exit(EXIT_FAILURE);
    }
}

static csrd_bodies *add_rotor_and_dish(csrd_fluid *fluid)
{
    csrd_body list[2] = {csrd_body_defaults(), csrd_body_defaults()};
    list[0].radius = rotor_radius;
    list[0].motion = CSRD_MOTION_FREE;
    list[0].mass = 800;
    list[0].lock_velocity[CSRD_X] = list[0].lock_velocity[CSRD_Y] = true;
    list[0].torque[CSRD_Z] = torque;
    list[1].radius = dish_radius;
    list[1].hollow = true;
    csrd_bodies *bodies;
    csrd_error error;
    check(csrd_bodies_create(fluid, 2, list, &bodies, &error), &error);
    return bodies;
}

/* Returns the rotor's mean spin, and sets the mean torque on the dish. */
static double run(csrd_fluid *fluid, csrd_bodies *bodies, double dt, double *on_dish)
{
    csrd_error error;
    check(csrd_fluid_run(fluid, WARM_UP, NULL, &error), &error);
    check(csrd_bodies_reset_impulses(bodies, 0, 2, &error), &error);
    double spin = 0;
    for (int step = 0; step < STEPS; step++) {
        csrd_body rotor;
        check(csrd_fluid_step(fluid, &error), &error);
        check(csrd_bodies_get(bodies, 0, 1, &rotor, &error), &error);
        spin += rotor.spin[CSRD_Z] / STEPS;
    }
    csrd_body_impulse impulse;
    check(csrd_bodies_get_impulses(bodies, 1, 1, &impulse, &error), &error);
    *on_dish = impulse.angular_momentum[CSRD_Z] / (STEPS * dt);
    return spin;
}

int main(void)
{
    csrd_fluid_options options = csrd_fluid_defaults();
    options.model.dim = 2;
    options.model.omega = CSRD_PI / 2;
    options.box[0] = options.box[1] = SIDE;
    options.origin[0] = options.origin[1] = -SIDE / 2.0;
    csrd_fluid *fluid;
    csrd_thermostat *thermostat;
    csrd_theory theory;
    csrd_error error;
    check(csrd_fluid_create(&options, &fluid, &error), &error);
    check(csrd_thermostat_create(fluid, NULL, &thermostat, &error), &error);
    check(csrd_fluid_get_theory(fluid, &theory, &error), &error);
    csrd_bodies *bodies = add_rotor_and_dish(fluid);

    double on_dish;
    const double spin = run(fluid, bodies, options.model.dt, &on_dish);
    const double stokes = torque / (4 * CSRD_PI * theory.viscosity_even) *
                          (pow(rotor_radius, -2) - pow(dish_radius, -2));
    printf("viscosity           %.2f even, %.2f odd\n", theory.viscosity_even,
           theory.viscosity_odd);
    printf("spin of the rotor   %.4f (Stokes' law with the even viscosity: %.4f)\n", spin, stokes);
    printf("torque on the dish  %.1f (on the rotor: %.1f)\n", on_dish, torque);

    csrd_bodies_destroy(bodies);
    csrd_thermostat_destroy(thermostat);
    csrd_fluid_destroy(fluid);
    return fabs(spin / stokes - 1) < 0.2 ? EXIT_SUCCESS : EXIT_FAILURE;
}
