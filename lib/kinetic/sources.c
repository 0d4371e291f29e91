#include "kinetic/sources.h"

#include <gsl/gsl_sf_bessel.h>
#include <gsl/gsl_sf_legendre.h>
#include <math.h>

const int csrd_shape_degrees[CSRD_SHAPES] = {0, 1, 2, 2, 3, 3};

/* exp(−ik·x) is the sum of (−i)^l (2l + 1) j_l(k/2) P_l(2x). An odd shape keeps one factor −i. */
void csrd_find_shapes(double first, double second, double shapes[CSRD_SHAPES])
{
    const double x = 2 * first, y = 2 * second;
    const double xx = gsl_sf_legendre_P2(x), yy = gsl_sf_legendre_P2(y);
    shapes[CSRD_SHAPE_00] = 1;
    shapes[CSRD_SHAPE_01] = 3 * (x - y);
    shapes[CSRD_SHAPE_11] = 9 * x * y;
    shapes[CSRD_SHAPE_02] = -5 * (xx + yy);
    shapes[CSRD_SHAPE_12] = 15 * (xx * y - x * yy);
    shapes[CSRD_SHAPE_03] = 7 * (gsl_sf_legendre_P3(y) - gsl_sf_legendre_P3(x));
}

void csrd_transform_shapes(double k, double transforms[CSRD_SHAPES])
{
    const double half = k / 2, flat = gsl_sf_bessel_j0(half);
    const double linear = gsl_sf_bessel_j1(half), quadratic = gsl_sf_bessel_j2(half);
    transforms[CSRD_SHAPE_00] = flat * flat;
    transforms[CSRD_SHAPE_01] = flat * linear;
    transforms[CSRD_SHAPE_11] = linear * linear;
    transforms[CSRD_SHAPE_02] = flat * quadratic;
    transforms[CSRD_SHAPE_12] = linear * quadratic;
    transforms[CSRD_SHAPE_03] = flat * copysign(1, k) * gsl_sf_bessel_jl(3, fabs(half));
}

static int count_odd_shapes(const csrd_source *term)
{
    int count = 0;
    for (int axis = 0; axis < 3; axis++)
        count += csrd_shape_degrees[term->shape[axis]] % 2;
    return count;
}

/* The real form multiplies a term by a power of i, and keeps whichever part is not zero. */
void csrd_sources_add(csrd_sources *sources, csrd_source term)
{
    if (term.amount == 0)
        return;
    const csrd_monomial *at = sources->collision->basis.at;
    const int power = at[term.second].degree - at[term.first].degree - count_odd_shapes(&term);
    term.amount *= (power + 4 * CSRD_PAIR_DEGREE) % 4 < 2 ? 1 : -1;
    csrd_source *added = CSRD_EXTEND(&sources->terms, 1);
    sources->out_of_memory |= !added;
    if (added)
        *added = term;
}

bool csrd_responses_find(const csrd_operator *collision, csrd_responses *responses)
{
    *responses = (csrd_responses){0};
    const int dim = collision->basis.dim;
    for (int quantity = 0; quantity < CSRD_QUANTITY_MOMENTUM + dim; quantity++) {
        if (quantity == CSRD_QUANTITY_HEAT && collision->fate != CSRD_FATE_KEPT)
            continue;
        csrd_relaxation *relaxation =
            csrd_relaxation_create(collision, quantity == CSRD_QUANTITY_LABEL);
        if (!relaxation)
            return false;
        for (int axis = 0; axis < dim; axis++) {
            csrd_flux_polynomial(collision, quantity, axis, responses->of[quantity][axis]);
            csrd_relaxation_sum(relaxation, responses->of[quantity][axis]);
        }
        free(relaxation);
    }
    return true;
}

void csrd_sources_free(csrd_sources *sources)
{
    free(sources->collision);
    CSRD_FREE_LIST(&sources->terms);
}

bool csrd_is_collisional(const csrd_source *term)
{
    return count_odd_shapes(term) % 2;
}

bool csrd_is_odd_along(const csrd_sources *sources, const csrd_source *term, int axis)
{
    const csrd_monomial *at = sources->collision->basis.at;
    return ((term->quantity == CSRD_QUANTITY_MOMENTUM + axis) + (term->axis == axis) +
            csrd_shape_degrees[term->shape[axis]] + at[term->first].power[axis] +
            at[term->second].power[axis]) %
           2;
}
