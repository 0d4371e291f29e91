/* The fluxes as polynomials of velocity, and their sums over time under molecular chaos. Every
 * polynomial is on the operator's normalised Hermite polynomials. */
#ifndef CSRD_LIB_RESPONSE_H
#define CSRD_LIB_RESPONSE_H

#include "kinetic/operator.h"

#include <gsl/gsl_matrix.h>

/* The conserved quantity that a flux carries. The momentum along axis a is CSRD_QUANTITY_MOMENTUM +
 * a. */
enum {
    CSRD_QUANTITY_LABEL,
    CSRD_QUANTITY_HEAT,
    CSRD_QUANTITY_MOMENTUM,
    CSRD_QUANTITIES = CSRD_QUANTITY_MOMENTUM + 3
};

/* Transport coefficients, in the units of the cell, the mass and kT. [a][b][c][d] gives the flux of
 * quantity a along axis b, from a gradient of quantity c along axis d. */
typedef double csrd_coefficients[CSRD_QUANTITIES][3][CSRD_QUANTITIES][3];

/* The coefficients of the kinetic fluxes, and of the collisional ones. */
typedef struct csrd_transport_parts {
    csrd_coefficients kinetic, collisional;
} csrd_transport_parts;

/* One particle's amount of a quantity. */
void csrd_quantity_polynomial(const csrd_operator *collision, int quantity, double *polynomial);

/* Its flux along an axis, less whatever of that is conserved. */
void csrd_flux_polynomial(const csrd_operator *collision, int quantity, int axis,
                          double *polynomial);

/* The equations for a sum over all collisions, factorised. A label stays with its particle, and
 * other quantities are shared with the rest of the cell. */
typedef struct csrd_relaxation {
    gsl_matrix_view factors;
    gsl_vector_view reflections;
    double room[];
} csrd_relaxation;

/* Returns NULL if memory runs out. Release it with free(). */
csrd_relaxation *csrd_relaxation_create(const csrd_operator *collision, bool is_label);

/* Replaces a flux J by the sum over n ≥ 0 of Kⁿ J, where K is the mean collision. */
void csrd_relaxation_sum(const csrd_relaxation *relaxation, double *flux);

#endif
