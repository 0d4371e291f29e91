/* Bead-spring polymers in uniform shear, which stretches them along the flow and tilts them. The
 * library owns the beads and moves them. */
#include <csrd/csrd.h>

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    CHAINS = 4,
    WARM_UP = 1000,
    SAMPLES = 40
};

static void check(csrd_status status, const csrd_error *error)
{
    if (status != CSRD_OK) {
        (void)fprintf(stderr, "%s\n", error->message);
        exit(EXIT_FAILURE);
    }
}

/* They are Kremer and Grest's. The pair comes first, so that they grow clear of each other. */
static csrd_beads *grow_chains(csrd_fluid *fluid, csrd_interaction **repulsion)
{
    csrd_interaction_options pair = csrd_interaction_defaults(CSRD_INTERACTION_PAIR);
    pair.potential = (csrd_potential){.form = CSRD_POTENTIAL_WCA, .strength = 1, .length = 1};
    csrd_polymer_options chains = csrd_polymer_defaults();
    chains.count = CHAINS;
    chains.length = 10;
    chains.bond = (csrd_potential){.form = CSRD_POTENTIAL_FENE, .strength = 30, .length = 1.5};
    csrd_beads *beads;
    csrd_error error;
    check(csrd_beads_create(fluid, 0, NULL, &beads, &error), &error);
    check(csrd_interaction_create(fluid, &pair, repulsion, &error), &error);
    check(csrd_beads_grow(beads, &chains, NULL, &error), &error);
    return beads;
}

int main(void)
{
    csrd_fluid_options options = csrd_fluid_defaults();
    options.box[0] = 14;
    options.box[1] = options.box[2] = 8;
    csrd_shear_options flow = csrd_shear_defaults(); /* along x, and varying along y */
    flow.rate = 0.1;
    csrd_fluid *fluid;
    csrd_shear *shear;
    csrd_thermostat *thermostat;
    csrd_interaction *repulsion;
    csrd_error error;
    check(csrd_fluid_create(&options, &fluid, &error), &error);
    check(csrd_shear_create(fluid, &flow, &shear, &error), &error);
    check(csrd_thermostat_create(fluid, NULL, &thermostat, &error), &error);
    csrd_beads *beads = grow_chains(fluid, &repulsion);
    check(csrd_fluid_run(fluid, WARM_UP, NULL, &error), &error);

    double xx = 0, xy = 0, yy = 0;
    for (int sample = 0; sample < SAMPLES; sample++) {
        csrd_molecule chains[CHAINS];
        check(csrd_fluid_run(fluid, 100, NULL, &error), &error);
        check(csrd_beads_get_molecules(beads, 0, CHAINS, chains, &error), &error);
        for (int k = 0; k < CHAINS; k++) {
            xx += chains[k].gyration[CSRD_X][CSRD_X] / (CHAINS * SAMPLES);
            xy += chains[k].gyration[CSRD_X][CSRD_Y] / (CHAINS * SAMPLES);
            yy += chains[k].gyration[CSRD_Y][CSRD_Y] / (CHAINS * SAMPLES);
        }
    }
    printf("radius of gyration  %.2f along the flow, %.2f along the gradient\n", sqrt(xx),
           sqrt(yy));
    printf("angle to the flow   %.0f degrees\n", atan2(2 * xy, xx - yy) * 90 / CSRD_PI);

    csrd_interaction_destroy(repulsion);
    csrd_beads_destroy(beads);
    csrd_thermostat_destroy(thermostat);
    csrd_shear_destroy(shear);
    csrd_fluid_destroy(fluid);
    return xx > yy && xy > 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
