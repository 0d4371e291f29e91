/* The mean effect of a collision on polynomials of one particle's velocity, under srd or andersen.
 * Units are those of the cell, the mass and kT.
 *
 * A particle leaves with c + R·u, where c is the mean velocity of its cell and u is its own about
 * that. So a polynomial p of the velocity after is p(c + R·u) of those before. */
#ifndef CSRD_LIB_OPERATOR_H
#define CSRD_LIB_OPERATOR_H

#include "kinetic/occupancy.h"

typedef struct csrd_operator {
    csrd_monomials basis;
    csrd_fate fate;
    csrd_occupancies occupancies;
    /* Square matrices, by rows. Column j is the image of polynomial j. */
    double *turned; /* the mean of substituting R·u, on monomials */
    /* On normalised Hermite polynomials: the part that depends on the particle's own velocity, and
     * that which depends on another's, times the number of others. */
    double *own, *shared;
    double room[];
} csrd_operator;

/* Returns NULL if memory runs out. Release it with free(). */
csrd_operator *csrd_operator_create(const csrd_model *model, bool thermostat, int degree);

/* The same with matrices of zeros, for a rule that has no closed form. */
csrd_operator *csrd_operator_allocate(const csrd_model *model, bool thermostat, int degree);

/* One term of the mean of p(c + R·u): weight · c^centre · u^relative, in monomials. It comes from
 * p with half of the Laplacian taken `traces` times, over traces!. */
typedef struct csrd_term {
    int centre, relative, traces;
    double weight;
} csrd_term;

typedef void csrd_term_visitor(void *context, csrd_term term);

/* `polynomial` is on normalised Hermite polynomials. */
void csrd_operator_expand(const csrd_operator *collision, const double *polynomial,
                          csrd_term_visitor *visit, void *context);

#endif
