/* What a collision does to two particles of a cell, over a fixed quasi-random sample of cells. */
#ifndef CSRD_LIB_THEORY_PAIR_SAMPLE_H
#define CSRD_LIB_THEORY_PAIR_SAMPLE_H

#include "kinetic/sources.h"
#include "theory/strata.h"

/* Three shapes have at most CSRD_PAIR_DEGREE together in this many ways. */
#define CSRD_PAIR_SHAPES 32

/* Monomials of both velocities, up to that degree together. */
#define CSRD_PAIR_MONOMIALS 84

/* The image of each monomial of one velocity is those of the pair that have its degree. These are
 * all of them end to end, in 3D. */
#define CSRD_IMAGE_TERMS (3 * 6 + 6 * 21 + 10 * 56)
#define CSRD_IMAGE_TERMS_TO_SQUARES (3 * 6 + 6 * 21)
#define CSRD_IMAGE_TERMS_TO_VELOCITIES (3 * 6)

/* Means over pairs of each shape times the change that the second particle makes, by being there,
 * in the images of monomials. With the two exchanged, each gives the other half of a sum over the
 * cell.
 */
typedef struct csrd_pair_sample {
    const csrd_monomials *basis;
    int shapes, shape[CSRD_PAIR_SHAPES][3];
    int factors[CSRD_PAIR_MONOMIALS][2]; /* of each pair monomial: the first's, and the second's */
    int first[CSRD_PAIR_DEGREE + 2];     /* pair monomial of each degree */
    int start[CSRD_PAIR_SIZE + 1];       /* of each monomial's image */
    struct csrd_shape_sums {
        /* In an even shape: for the first particle, and for half of the cell. */
        double own[CSRD_IMAGE_TERMS], half[CSRD_IMAGE_TERMS];
        /* In an odd one: for half of the cell, times each particle's place along each axis. */
        double carried[3][CSRD_IMAGE_TERMS_TO_SQUARES];
    } of[CSRD_PAIR_SHAPES];
} csrd_pair_sample;

static inline int csrd_degree_of_shapes(const int shape[3])
{
    return csrd_shape_degrees[shape[0]] + csrd_shape_degrees[shape[1]] +
           csrd_shape_degrees[shape[2]];
}

/* `sample` must be all zeros but for its basis. */
void csrd_sample_pairs(const csrd_sampling *sampling, csrd_pair_sample *sample);

#endif
