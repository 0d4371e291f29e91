/* Pushes a 2D fluid through a channel that narrows gently, and compares the flux with lubrication
 * theory, which treats each section as a slit. */
#include <csrd/csrd.h>

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#define LENGTH 64
#define FORCE 0.008 /* on each particle */

static void check(csrd_status status, const csrd_error *error)
{
    if (status != CSRD_OK) {
        (void)fprintf(stderr, "%s\n", error->message);
        exit(EXIT_FAILURE);
    }
}

/* A slit of width w resists a flux in proportion to 12·viscosity/w³, and the sections are in
 * series.
 */
static double predict_flux(csrd_fluid *fluid, double density, const csrd_channel *channel)
{
    csrd_theory theory;
    csrd_error error;
    check(csrd_fluid_get_theory(fluid, &theory, &error), &error);
    const double mean = (channel->width + channel->throat) / 2, swing = channel->width - mean;
    const double mean_inverse_cube =
        (mean * mean + swing * swing / 2) / pow(channel->width * channel->throat, 2.5);
    return density * density * FORCE / (12 * theory.viscosity_even * mean_inverse_cube);
}

int main(void)
{
    csrd_fluid_options options = csrd_fluid_defaults();
    options.model.dim = 2;
    options.model.omega = 2 * CSRD_PI / 3;
    options.model.theta = 0;
    options.box[CSRD_X] = LENGTH;
    options.box[CSRD_Y] = 16;
    csrd_fluid *fluid;
    csrd_error error;
    check(csrd_fluid_create(&options, &fluid, &error), &error);

    csrd_channel channel = csrd_channel_defaults(CSRD_CHANNEL_CONSTRICTION);
    channel.width = 14;
    channel.throat = 9;
    csrd_obstacle *walls;
    check(csrd_obstacle_create_channel(fluid, &channel, NULL, &walls, &error), &error);

    csrd_force_options push = csrd_force_defaults();
    push.uniform[CSRD_X] = FORCE;
    csrd_force *force;
    csrd_thermostat *thermostat;
    check(csrd_force_create(fluid, &push, &force, &error), &error);
    check(csrd_thermostat_create(fluid, NULL, &thermostat, &error), &error);
    check(csrd_fluid_run(fluid, 1000, NULL, &error), &error);

    const int steps = 15000;
    csrd_measurement *average;
    csrd_bin box;
    csrd_wall_uptake uptake;
    const csrd_measurement_options whole_box = csrd_measurement_defaults();
    check(csrd_measurement_create(fluid, &whole_box, &average, &error), &error);
    check(csrd_obstacle_reset(walls, &error), &error);
    check(csrd_fluid_run(fluid, steps, NULL, &error), &error);
    check(csrd_measurement_read(average, 0, 1, &box, &error), &error);
    check(csrd_obstacle_get_uptake(walls, &uptake, &error), &error);

    const double particles = (double)csrd_fluid_particle_count(fluid);
    printf("particles through a section in unit time: %.2f, and in theory %.2f\n",
           particles * box.velocity[CSRD_X] / LENGTH,
           predict_flux(fluid, options.model.per_cell, &channel));
    printf("drag on the walls: %.1f, and force on the fluid %.1f\n",
           uptake.momentum[CSRD_X] / (steps * options.model.dt), particles * FORCE);

    csrd_measurement_destroy(average);
    csrd_thermostat_destroy(thermostat);
    csrd_force_destroy(force);
    csrd_obstacle_destroy(walls);
    csrd_fluid_destroy(fluid);
    return 0;
}
