/* The correlations that one collision leaves between two particles of a cell. */
#ifndef CSRD_LIB_PAIRS_H
#define CSRD_LIB_PAIRS_H

#include "kinetic/response.h"

/* Each particle of a pair has polynomials up to this degree, of which there are this many in 3D. */
#define CSRD_PAIR_DEGREE 3
#define CSRD_PAIR_SIZE 20

/* A function of two velocities, on the normalised Hermite polynomials of each.
 *
 * A polynomial of degree m is taken times i^m for the first particle, and (-i)^m for the second.
 * That makes a flight with the wave vectors k and -k real, and each function here either real or
 * imaginary. It is symmetric for momentum, and antisymmetric for heat. */
typedef struct csrd_pair {
    double at[CSRD_PAIR_SIZE][CSRD_PAIR_SIZE];
} csrd_pair;

/* The pair correlations that each flux holds. With Ŵ(k) the transform of the chance of sharing a
 * cell, those of a quantity along axis a are Ŵ · kinetic[a] + (∂Ŵ/∂k_a) · collisional. */
typedef struct csrd_sources {
    csrd_pair kinetic[CSRD_QUANTITIES][3], collisional[CSRD_QUANTITIES];
} csrd_sources;

/* `collision` must be of CSRD_PAIR_DEGREE, and `path` is Δt. Returns false if memory runs out. */
bool csrd_sources_find(const csrd_operator *collision, double path, csrd_sources *sources);

#endif
