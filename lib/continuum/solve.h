/* The problem in its plainest form: ∇²ψ = 0 in a rectangle about the origin, with ψ = ∓1/2 at the
 * bottom and top, and ∂ψ/∂x + ratio ∂ψ/∂y = 0 on the sides. */
#ifndef CSRD_LIB_CONTINUUM_SOLVE_H
#define CSRD_LIB_CONTINUUM_SOLVE_H

#include "continuum/mesh.h"

#include <csrd/base.h>

typedef struct csrd_plain_field {
    csrd_mesh x, y;
    double ratio;
    /* ψ changes sign under a half turn, so only the nodes before the centre are kept, row by row.
     */
    double *values;
} csrd_plain_field;

/* Fills in `values`, which the caller frees. */
csrd_status csrd_plain_field_solve(csrd_plain_field *field, csrd_error *error);

double csrd_plain_field_at(const csrd_plain_field *field, double x, double y);

#endif
