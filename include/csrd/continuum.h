/* The steady temperature or density φ across a pipe of odd fluid, by the continuum equations.
 *
 * In a rectangle with coordinates (across, up), the flux is
 *
 *     J = -[ even_across    odd   ] ∇φ
 *          [    -odd      even_up ]
 *
 * and has no divergence. φ is held at the bottom and the top, and no flux crosses the two sides. */
#ifndef CSRD_CONTINUUM_H
#define CSRD_CONTINUUM_H

#include <csrd/base.h>

CSRD_BEGIN_DECLARATIONS

typedef struct csrd_continuum csrd_continuum;

/* For a pipe along z, with x across and y up, both even coefficients are the theory's `even` and
 * odd is its `odd`. For a pipe along y, with z up, even_up is `parallel` and odd is 0. */
typedef struct csrd_continuum_options {
    double width, height;        /* each from 1e-60 to 1e60 */
    double even_across, even_up; /* each from 1e-100 to 1e100 */
    double odd;                  /* within ±1000 sqrt(even_across · even_up) */
    double bottom, top;          /* φ at up = 0 and at up = height, within ±1e300 */
    int refinement; /* 1 to 3, times the usual elements on a side; time goes as its fourth power */
    uint64_t reserved[16];
} csrd_continuum_options;

/* The unit square, with even coefficients of 1 and no odd one, φ from 0 to 1, and refinement 1. */
CSRD_API csrd_continuum_options csrd_continuum_defaults(void);

/* Solves the problem by quadratic finite elements, which shrink toward the walls. The error is
 * under 1e-3 of top - bottom, except within 1% of the shorter side from a corner, where the true
 * gradient can be infinite. (With unequal even coefficients, divide each length by the square root
 * of its own coefficient first.) */
CSRD_API csrd_status csrd_continuum_create(const csrd_continuum_options *options,
                                           csrd_continuum **continuum, csrd_error *error);

CSRD_API void csrd_continuum_destroy(csrd_continuum *continuum);

/* φ at a point of the rectangle, whose lower left corner is (0, 0). */
CSRD_API csrd_status csrd_continuum_sample(const csrd_continuum *continuum, double across,
                                           double up, double *value, csrd_error *error);

/* φ at the centres of `columns` by `rows` equal cells, each count from 1 to 2^20, as
 * values[row · columns + column]. Row 0 is at the bottom. */
CSRD_API csrd_status csrd_continuum_sample_cells(const csrd_continuum *continuum, int64_t columns,
                                                 int64_t rows, double *values, csrd_error *error);

CSRD_END_DECLARATIONS

#endif
