/* Layers for tests. Each function fails the test if the library refuses. */
#ifndef TESTS_SUPPORT_LAYERS_H
#define TESTS_SUPPORT_LAYERS_H

#include "support/bodies.h"

csrd_layer_totals layer_totals(csrd_fluid *fluid);

/* Makes the given `share` of the particles species 1, and the rest species 0. */
void mix_species(csrd_fluid *fluid, double share);

csrd_force *push_species(csrd_fluid *fluid, int species, const double force[3]);

#endif
