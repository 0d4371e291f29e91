/* Averages over one collision, from which every coefficient is built. docs/theory.md has the
 * formulas. Whatever can come close to ±1 is kept as its distance from there, so nothing cancels.
 */
#ifndef CSRD_LIB_THEORY_COLLISION_H
#define CSRD_LIB_THEORY_COLLISION_H

#include <csrd/theory.h>

#include "base/model.h"

#include <complex.h>
#include <math.h>

/* A few roundings of 2π: an angle this close to a multiple of π was meant to be one. */
#define CSRD_ANGLE_TOLERANCE 1e-14

/* The mean factor f by which the random rotation multiplies a spherical harmonic of the velocity.
 * `loss` is 1 - f, and `rest` is 1 + f. */
typedef struct csrd_damping {
    double loss, rest;
} csrd_damping;

csrd_damping csrd_damping_of(const csrd_model *model, int degree);

typedef struct csrd_collision_means {
    /* Over the number N of particles in a particle's cell: the means of 1/N², (N-1)/N²,
     * (N-1)(N-2)/N² and (N-1)/N. */
    double e0, e1, e2, exchange;
    csrd_damping c, q, g; /* of the harmonics of degree 1, 2 and 3 */
} csrd_collision_means;

csrd_collision_means csrd_collision_average(const csrd_model *model, bool large_lambda);

/* The steps over which a particle's velocity, or its part of the stress, decays by e. */
double csrd_collision_memory(const csrd_model *model);

/* 1 - cos(angle). */
double csrd_versine(double angle);

/* 1 - f e^(i angle): the loss of a harmonic that is also rotated about z. */
double complex csrd_turned_loss(csrd_damping damping, double angle);

static inline bool csrd_is_multiple(double angle, double period, double tolerance)
{
    return fabs(remainder(angle, period)) < tolerance;
}

/* The mean free path in cells. */
static inline double csrd_path_in_cells(const csrd_model *model)
{
    return model->dt * sqrt(model->kT / model->mass) / model->cell;
}

/* Takes even - i odd apart. Subtracting from zero avoids a negative zero. */
static inline void csrd_split(double complex value, double *even, double *odd)
{
    *even = creal(value);
    *odd = 0 - cimag(value);
}

#endif
