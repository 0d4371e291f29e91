/* A fluid with obstacles, bodies of sites, reactions, layers and catalytic surfaces, among walls, a
 * sphere and a force on one species. Any fault fails the test. */
#ifndef TESTS_SUPPORT_REACTIVE_SOLIDS_H
#define TESTS_SUPPORT_REACTIVE_SOLIDS_H

#include "support/bodies.h"

typedef struct reactive_solids {
    csrd_fluid *fluid;
    csrd_wall *wall;
    csrd_obstacle *obstacles[2];
    csrd_bodies *bodies;
    csrd_site_bodies *rods, *spheroids;
    csrd_reactions *reactions;
    csrd_force *force;
} reactive_solids;

/* The box needs at least 9 by 6 cells of the default size. */
reactive_solids reactive_solids_in(csrd_fluid_options options);

/* Takes them all from such a fluid after it has been loaded. */
reactive_solids reactive_solids_of(csrd_fluid *fluid);

/* Steps, with a solute from rank 0 that flies at an obstacle. */
void reactive_solids_run(reactive_solids *all, int steps);

/* Compares the bits of all that the host can read, and that there is something in each. */
void assert_same_reactive_solids(reactive_solids *first, reactive_solids *second);

void reactive_solids_destroy(reactive_solids *all);

#endif
