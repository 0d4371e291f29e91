/* Two walls attract one of two species. A gradient of composition along them makes the solvent
 * slide, and in an odd fluid it slides askew. Forces on the species stand for that gradient. */
#include <csrd/csrd.h>

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    SIDE = 10,
    WARM_UP = 1500,
    STEPS = 6000
};

static const csrd_layer layer = {.width = 1, .energies = {0, -1}};
static const double share = 0.5, gradient = -0.1; /* of species 1, along x */

static csrd_error error;

static void check(csrd_status status)
{
    if (status != CSRD_OK) {
        (void)fprintf(stderr, "%s\n", error.message);
        exit(EXIT_FAILURE);
    }
}

/* This comes before the walls, so that their layers start with Boltzmann's densities. */
static void make_every_other_species_one(csrd_fluid *fluid)
{
    const int64_t count = csrd_fluid_particle_count(fluid);
    uint8_t *species = malloc((size_t)count);
    for (int64_t id = 0; species && id < count; id++)
        species[id] = (uint8_t)(id % 2);
    check(species ? csrd_fluid_write(fluid, count, NULL, NULL, NULL, species, &error)
                  : CSRD_ERROR_MEMORY);
    free(species);
}

static csrd_bin measure_middle(csrd_fluid *fluid)
{
    csrd_measurement_options options = csrd_measurement_defaults();
    options.resolve[CSRD_Z] = true;
    csrd_measurement *profile;
    csrd_bin middle;
    check(csrd_fluid_run(fluid, WARM_UP, NULL, &error));
    check(csrd_measurement_create(fluid, &options, &profile, &error));
    check(csrd_fluid_run(fluid, STEPS, NULL, &error));
    check(csrd_measurement_read(profile, SIDE / 2, 1, &middle, &error));
    csrd_measurement_destroy(profile);
    return middle;
}

int main(void)
{
    csrd_fluid_options options = csrd_fluid_defaults();
    options.box[0] = options.box[1] = options.box[2] = SIDE;
    csrd_fluid *fluid;
    csrd_thermostat *thermostat;
    csrd_wall *walls[2];
    csrd_force *forces[2];
    check(csrd_fluid_create(&options, &fluid, &error));
    check(csrd_thermostat_create(fluid, NULL, &thermostat, &error));
    make_every_other_species_one(fluid);
    for (int k = 0; k < 2; k++) {
        csrd_wall_options wall = csrd_wall_defaults();
        wall.axis = CSRD_Z;
        wall.side = k == 0 ? CSRD_LOW : CSRD_HIGH;
        wall.layer = layer;
        check(csrd_wall_create(fluid, &wall, &walls[k], &error));
        csrd_force_options force = csrd_force_defaults();
        force.felt_by = CSRD_FELT_BY_SPECIES;
        force.species = k;
        force.uniform[CSRD_X] = options.model.kT * gradient / (k == 1 ? -share : 1 - share);
        check(csrd_force_create(fluid, &force, &forces[k], &error));
    }
    const csrd_bin middle = measure_middle(fluid);

    csrd_theory_options variant = csrd_theory_defaults();
    variant.thermostat = true;
    csrd_phoresis slip;
    check(csrd_theory_slip(&options.model, &variant, &layer, share, (const double[]){0, 0, 1},
                           &slip, &error));
    const double x = slip.by_fraction[0][0] * gradient, y = slip.by_fraction[1][0] * gradient;
    printf("flow (%.3f, %.3f); by Derjaguin's formula (%.3f, %.3f)\n", middle.velocity[0],
           middle.velocity[1], x, y);

    for (int k = 0; k < 2; k++) {
        csrd_force_destroy(forces[k]);
        csrd_wall_destroy(walls[k]);
    }
    csrd_thermostat_destroy(thermostat);
    csrd_fluid_destroy(fluid);
    return hypot(middle.velocity[0] - x, middle.velocity[1] - y) < 0.25 * hypot(x, y)
               ? EXIT_SUCCESS
               : EXIT_FAILURE;
}
