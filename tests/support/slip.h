/* Where a flow finds a no-slip surface: Couette flow at any slant, and seepage through pores. */
#ifndef TESTS_SUPPORT_SLIP_H
#define TESTS_SUPPORT_SLIP_H

#include "support/blocks.h"
#include "support/fluid.h"

/* In cells. A flat surface is meant to slip by no more, so other tests allow for its
 * effect. */
#define MOST_SLIP 0.015

/* And that the viscosity is within this share of the theory's with correlations; see its error map.
 */
#define MOST_VISCOSITY_MISS 0.014

/* Pinning treats a surface as flat, and within a cell it leaves its tangent plane by up to this. */
static inline double sagitta(double radius)
{
    return 1 / (4 * radius);
}

typedef struct slip_length {
    block_mean along, sideways; /* in cells */
} slip_length;

/* The normal is along `indices`, which are 0 or 1. The flow is normal to z if it `is_level`, and
 * else normal to that one. `kT` is the surfaces', and a thermostat holds the fluid. Each block has
 * about so many particle-steps. */
slip_length measure_slip(csrd_model model, const int indices[3], bool is_level, double kT,
                         double block_size);

/* Drives a fluid of this `porosity` along x, under a thermostat, so that it would have a mean
 * `speed` at that `permeability`. Gives the mean velocity over that one, along it and across it,
 * and frees the fluid. */
void measure_seepage(csrd_fluid *fluid, double permeability, double porosity, double speed,
                     double particle_steps, block_mean flow[2]);

#endif
