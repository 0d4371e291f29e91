/* The number of particles in a cell, and what a collision does to their thermal energy. */
#ifndef CSRD_LIB_OCCUPANCY_H
#define CSRD_LIB_OCCUPANCY_H

#include "kinetic/monomials.h"

#include <csrd/model.h>

#define CSRD_MOST_OCCUPANCIES 96

/* Points and weights for a mean over a Poisson number of other particles. */
typedef struct csrd_occupancies {
    int count;
    double others[CSRD_MOST_OCCUPANCIES], chance[CSRD_MOST_OCCUPANCIES];
} csrd_occupancies;

csrd_occupancies csrd_occupancies_of(double per_cell);

/* What a collision does to the velocities relative to a cell's mean, besides rotating them. */
typedef enum csrd_fate {
    CSRD_FATE_KEPT,
    CSRD_FATE_RESCALED, /* by a thermostat */
    CSRD_FATE_REDRAWN   /* by an Andersen rule */
} csrd_fate;

#define CSRD_MOST_SQUARES (CSRD_MOST_DEGREE / 2 + 1)

/* With s the relative velocities before, and t those after, the collision's kernel is the sum of
 *
 *     weight[q][i][j] · (t·Rs)^q / q! · (s²/2)^i / i! · (t²/2)^j / j! */
typedef struct csrd_retention {
    double weight[CSRD_MOST_DEGREE + 1][CSRD_MOST_SQUARES][CSRD_MOST_SQUARES];
} csrd_retention;

/* The mean factor on velocities whose length a thermostat redraws, if they have this much
 * `freedom`.
 */
double csrd_mean_retention(double freedom);

/* For a cell of this many `particles`. Only terms up to `degree` in both s and t are set. */
csrd_retention csrd_retention_of(csrd_fate fate, int dim, double particles, int degree);

#endif
