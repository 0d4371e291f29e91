/* What a collision does to two particles of a cell, as a function of their velocities and places.
 *
 * Along each axis, a function of the two places is a sum of *shapes*: products of a Legendre
 * polynomial of each. Those are the ones of a plane wave between the two, so the Fourier transform
 * of a shape is a product of spherical Bessel functions. Under srd and andersen only the flat shape
 * and the difference occur. */
#ifndef CSRD_LIB_SOURCES_H
#define CSRD_LIB_SOURCES_H

#include "base/memory.h"
#include "kinetic/response.h"

/* Each particle of a pair has polynomials up to this degree, of which there are this many in 3D. */
#define CSRD_PAIR_DEGREE 3
#define CSRD_PAIR_SIZE 20

/* By the degrees of the two polynomials. */
enum {
    CSRD_SHAPE_00,
    CSRD_SHAPE_01,
    CSRD_SHAPE_11,
    CSRD_SHAPE_02,
    CSRD_SHAPE_12,
    CSRD_SHAPE_03,
    CSRD_SHAPES
};

extern const int csrd_shape_degrees[CSRD_SHAPES];

/* The mean of a function times each of these is its amount of that shape. The places are from the
 * cell's centre. */
void csrd_find_shapes(double first, double second, double shapes[CSRD_SHAPES]);

/* What a unit amount of each has of the wave number `k`, apart from a power of i. */
void csrd_transform_shapes(double k, double transforms[CSRD_SHAPES]);

/* A function of two velocities, on the normalised Hermite polynomials of each.
 *
 * In its *real form*, a polynomial of degree m is taken times i^m for the first particle, and
 * (-i)^m for the second. That makes a flight with the wave vectors k and -k real, and each
 * transform here either real or imaginary. It is symmetric for momentum, and antisymmetric for
 * heat. */
typedef struct csrd_pair {
    double at[CSRD_PAIR_SIZE][CSRD_PAIR_SIZE];
} csrd_pair;

#define CSRD_NO_AXIS 3

/* One term of the pair correlations that the flux of a `quantity` along an `axis` holds. Those of
 * an even degree in the places belong to its kinetic part, and the others to its collisional part.
 *
 * With CSRD_NO_AXIS it is a term of what a particle gets from the others in its cell instead: of
 * polynomial `second` after the collision, for polynomial `first` of theirs before. */
typedef struct csrd_source {
    int quantity, axis, shape[3];
    int first, second; /* normalised Hermite polynomials of the two velocities */
    double amount;
} csrd_source;

typedef struct csrd_sources {
    csrd_operator *collision;     /* of CSRD_PAIR_DEGREE */
    CSRD_LIST(csrd_source) terms; /* in the real form; like terms add up */
    bool out_of_memory;
} csrd_sources;

void csrd_sources_add(csrd_sources *sources, csrd_source term);

/* What each flux adds up to over time under molecular chaos. All zeros if there is no such flux. */
typedef struct csrd_responses {
    double of[CSRD_QUANTITIES][3][CSRD_PAIR_SIZE];
} csrd_responses;

/* Returns false if memory runs out. */
bool csrd_responses_find(const csrd_operator *collision, csrd_responses *responses);

void csrd_sources_free(csrd_sources *sources);

/* Whether the term is odd in the places. */
bool csrd_is_collisional(const csrd_source *term);

/* Whether a mirror normal to `axis` changes its sign. */
bool csrd_is_odd_along(const csrd_sources *sources, const csrd_source *term, int axis);

#endif
