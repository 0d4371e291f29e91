/* A moving trap drags a colloid along x. In an odd solvent the colloid also feels a force along y,
 * which changes sign with theta. */
#include <csrd/csrd.h>

#include <stdio.h>
#include <stdlib.h>

enum {
    WARM_UP = 300,
    STEPS = 1200
};

static const double radius = 3, trap_speed = 0.15, trap_stiffness = 300;

static void check(csrd_status status, const csrd_error *error)
{
    if (status != CSRD_OK) {
        (void)fprintf(stderr, "%s\n", error->message);
        exit(EXIT_FAILURE);
    }
}

static csrd_interaction *trap_colloid(csrd_fluid *fluid)
{
    const int64_t colloid = 0;
    csrd_interaction_options options = csrd_interaction_defaults(CSRD_INTERACTION_TRAP);
    options.first.things = CSRD_THINGS_BODIES;
    options.count = 1;
    options.members = &colloid;
    options.potential.form = CSRD_POTENTIAL_HARMONIC;
    options.potential.strength = trap_stiffness;
    options.velocity[CSRD_X] = trap_speed;
    csrd_interaction *trap;
    csrd_error error;
    check(csrd_interaction_create(fluid, &options, &trap, &error), &error);
    return trap;
}

/* The box has no walls to hold the solvent back, so that takes the opposite of the trap's pull. */
static void hold_back(csrd_force *counter, csrd_bodies *bodies, double particles, double trap)
{
    csrd_body colloid;
    csrd_force_options on_solvent = csrd_force_defaults();
    csrd_error error;
    check(csrd_bodies_get(bodies, 0, 1, &colloid, &error), &error);
    for (int axis = 0; axis < 3; axis++)
        on_solvent.uniform[axis] =
            trap_stiffness * (colloid.position[axis] - (axis == CSRD_X ? trap : 0)) / particles;
    check(csrd_force_set_options(counter, &on_solvent, &error), &error);
}

/* Prints the solvent's mean force on the colloid, and returns its sideways part. */
static double drag(double theta)
{
    csrd_fluid_options options = csrd_fluid_defaults();
    options.model.theta = theta;
    options.box[0] = options.box[1] = options.box[2] = 14;

    csrd_body colloid = csrd_body_defaults();
    colloid.radius = radius;
    colloid.motion = CSRD_MOTION_FREE;
    colloid.mass = options.model.per_cell * 4 / 3 * CSRD_PI * radius * radius * radius;
    colloid.kT = options.model.kT; /* its surface takes away the heat of the dragging */

    const csrd_force_options none = csrd_force_defaults();
    csrd_fluid *fluid;
    csrd_bodies *bodies;
    csrd_force *counter;
    csrd_error error;
    check(csrd_fluid_create(&options, &fluid, &error), &error);
    check(csrd_bodies_create(fluid, 1, &colloid, &bodies, &error), &error);
    check(csrd_force_create(fluid, &none, &counter, &error), &error);
    csrd_interaction *trap = trap_colloid(fluid);

    const double dt = options.model.dt, particles = (double)csrd_fluid_particle_count(fluid);
    for (int step = 0; step < WARM_UP + STEPS; step++) {
        if (step == WARM_UP)
            check(csrd_bodies_reset_impulses(bodies, 0, 1, &error), &error);
        hold_back(counter, bodies, particles, trap_speed * dt * step);
        check(csrd_fluid_step(fluid, &error), &error);
    }

    csrd_body_impulse impulse;
    check(csrd_bodies_get_impulses(bodies, 0, 1, &impulse, &error), &error);
    const double time = STEPS * dt;
    printf("theta = %5.2f  force along x %7.1f  along y %7.1f\n", theta,
           impulse.momentum[CSRD_X] / time, impulse.momentum[CSRD_Y] / time);

    csrd_interaction_destroy(trap);
    csrd_force_destroy(counter);
    csrd_bodies_destroy(bodies);
    csrd_fluid_destroy(fluid);
    return impulse.momentum[CSRD_Y] / time;
}

int main(void)
{
    const double with = drag(CSRD_PI / 6), against = drag(-CSRD_PI / 6);
    return with * against < 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
