/* A sheared fluid with all that can go with that: a thermostat, two chiralities, a measurement and
 * solutes. Any fault fails the test. */
#ifndef TESTS_SUPPORT_SHEARED_H
#define TESTS_SUPPORT_SHEARED_H

#include "support/fluid.h"

/* Pair number 0 to 5 of different axes. The first two are in the plane. */
csrd_shear_options shear_across(int pair, double rate);
csrd_shear *new_shear(csrd_fluid *fluid, csrd_shear_options options);

/* With errors, in the whole box or in each layer along y. */
csrd_measurement *new_stress_measurement(csrd_fluid *fluid, bool by_layers);

typedef struct sheared {
    csrd_fluid *fluid;
    csrd_shear *shear;
    csrd_thermostat *thermostat;
    csrd_chirality *chiralities[2];
    csrd_measurement *measurement;
} sheared;

sheared sheared_in(csrd_fluid_options options, int pair);

/* Takes them all from such a fluid after it has been loaded. */
sheared sheared_of(csrd_fluid *fluid);

/* Steps with a rate and angles that vary, and with solutes from rank 0. */
void sheared_run(sheared *all, int steps);

void sheared_destroy(sheared *all);

#endif
