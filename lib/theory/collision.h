/* Averages over one collision, from which every coefficient is built. docs/theory.md has the
 * formulas. Whatever can come close to 1 is kept as its distance from 1, so nothing cancels. */
#ifndef CSRD_LIB_THEORY_COLLISION_H
#define CSRD_LIB_THEORY_COLLISION_H

#include <csrd/theory.h>

#include <complex.h>

typedef struct csrd_collision_means {
    /* Over the number N of particles in a particle's cell: the means of 1/N², (N-1)/N²,
     * (N-1)(N-2)/N² and (N-1)/N. */
    double e0, e1, e2, exchange;
    /* The share of a harmonic of degree 1, 2 or 3 that the random rotation removes: 1 - c, 1 - q
     * and 1 - g. */
    double c_loss, q_loss, g_loss;
} csrd_collision_means;

csrd_collision_means csrd_collision_average(const csrd_model *model, bool large_lambda);

/* 1 - cos(angle). */
double csrd_versine(double angle);

/* 1 - (1 - loss) e^(i angle): the loss of a harmonic that is also turned about z. */
double complex csrd_turned_loss(double loss, double angle);

#endif
