/* A tilted rod sinks under its weight. It slips more easily along its axis than across it, so it
 * also drifts sideways. */
#include <csrd/csrd.h>

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    SIDE = 20,
    WARM_UP = 300,
    STEPS = 6000
};

static const double length = 10, radius = 1, weight = 90, tilt = CSRD_PI / 4;

static void check(csrd_status status, const csrd_error *error)
{
    if (status != CSRD_OK) {
        (void)fprintf(stderr, "%s\n", error->message);
        exit(EXIT_FAILURE);
    }
}

static csrd_site_bodies *add_rod(csrd_fluid *fluid, const csrd_model *model)
{
    csrd_site_body rod = csrd_site_body_defaults();
    rod.mass = 100;
    rod.force[CSRD_Z] = -weight;
    rod.orientation[0] = cos(tilt / 2); /* about y, which dips the end that is towards +x */
    rod.orientation[2] = sin(tilt / 2);
    csrd_sites sites;
    csrd_site_bodies *rods;
    csrd_error error;
    check(csrd_sites_rod(model, length, radius, &sites, &error), &error);
    check(csrd_site_bodies_create(fluid, &sites, 1, &rod, &rods, &error), &error);
    csrd_sites_free(&sites);
    return rods;
}

/* Adds the travel that Stokes' equations give the rod as it now lies. The mobilities are Tirado and
 * García de la Torre's for a cylinder of its volume, less Hasimoto's term for the periodic box. */
static void add_expected(const csrd_site_body *rod, double viscosity, double time, double travel[3])
{
    const double l = length - 2 * radius / 3, p = l / (2 * radius), box = 2.837 / (6 * SIDE);
    const double along = (log(p) - 0.207 + 0.980 / p - 0.133 / (p * p)) / (2 * l) - box;
    const double across = (log(p) + 0.839 + 0.185 / p + 0.233 / (p * p)) / (4 * l) - box;
    const double *q = rod->orientation;
    const double axis[3] = {1 - 2 * (q[2] * q[2] + q[3] * q[3]), 2 * (q[1] * q[2] + q[0] * q[3]),
                            2 * (q[1] * q[3] - q[0] * q[2])};
    for (int k = 0; k < 3; k++)
        travel[k] -= weight * time / (CSRD_PI * viscosity) *
                     ((along - across) * axis[k] * axis[CSRD_Z] + across * (k == CSRD_Z));
}

int main(void)
{
    csrd_fluid_options options = csrd_fluid_defaults();
    options.model.omega = 130 * CSRD_PI / 180;
    options.model.theta = 0;
    options.model.per_cell = 5;
    options.model.dt = 0.05;
    options.box[0] = options.box[1] = options.box[2] = SIDE;
    csrd_fluid *fluid;
    csrd_thermostat *thermostat;
    csrd_force *support;
    csrd_theory theory;
    csrd_error error;
    check(csrd_fluid_create(&options, &fluid, &error), &error);
    check(csrd_thermostat_create(fluid, NULL, &thermostat, &error), &error);
    check(csrd_fluid_get_theory(fluid, &theory, &error), &error);
    csrd_force_options lift = csrd_force_defaults(); /* the box has no floor to bear the weight */
    lift.uniform[CSRD_Z] = weight / (double)csrd_fluid_particle_count(fluid);
    check(csrd_force_create(fluid, &lift, &support, &error), &error);
    csrd_site_bodies *rods = add_rod(fluid, &options.model);

    csrd_site_body start, rod;
    double expected[3] = {0};
    check(csrd_fluid_run(fluid, WARM_UP, NULL, &error), &error);
    check(csrd_site_bodies_get(rods, 0, 1, &start, &error), &error);
    for (int step = 0; step < STEPS; step++) {
        check(csrd_fluid_step(fluid, &error), &error);
        check(csrd_site_bodies_get(rods, 0, 1, &rod, &error), &error);
        add_expected(&rod, theory.viscosity_even, options.model.dt, expected);
    }
    const double fall = start.position[CSRD_Z] - rod.position[CSRD_Z];
    const double drift = rod.position[CSRD_X] - start.position[CSRD_X];
    const double noise = sqrt(2 * options.model.kT * fall / weight);
    printf("fall     %5.1f ± %.1f (Stokes flow: %.1f)\n", fall, noise, -expected[CSRD_Z]);
    printf("drift    %5.1f ± %.1f (Stokes flow: %.1f)\n", drift, noise, expected[CSRD_X]);

    csrd_site_bodies_destroy(rods);
    csrd_force_destroy(support);
    csrd_thermostat_destroy(thermostat);
    csrd_fluid_destroy(fluid);
    const bool agrees =
        fabs(fall / expected[CSRD_Z] + 1) < 0.15 && fabs(drift - expected[CSRD_X]) < 4 * noise;
    return agrees ? EXIT_SUCCESS : EXIT_FAILURE;
}
