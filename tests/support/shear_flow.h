/* Steady uniform shear, as a viscometer. */
#ifndef TESTS_SUPPORT_SHEAR_FLOW_H
#define TESTS_SUPPORT_SHEAR_FLOW_H

#include "support/blocks.h"
#include "support/fluid.h"

enum {
    SHEAR_LAYERS = 8
};

/* The flow is along x, and varies along z, or in 2D along y. */
typedef struct shear_flow {
    block_mean even, odd; /* viscosities; in 2D the odd one needs a symmetric stress */
    /* In each layer: the velocity less the linear flow, and the others over their means. */
    block_mean velocity[SHEAR_LAYERS], density[SHEAR_LAYERS], temperature[SHEAR_LAYERS];
} shear_flow;

/* A thermostat changes the viscosity a little. Without one, the heat is taken out now and then by
 * scaling all the velocities about the flow. */
shear_flow measure_shear_flow(csrd_model model, double rate, bool has_thermostat, int block_steps);

#endif
