/* The theory with correlations or a thermostat, for tests. */
#ifndef TESTS_SUPPORT_THEORY_H
#define TESTS_SUPPORT_THEORY_H

#include "support/csv.h"
#include "support/test.h"

#include <csrd/theory.h>

/* The paper's closed forms. */
#define MOLECULAR_CHAOS ((csrd_theory_options){.correlations = false})

/* With correlations, in a box that is 0 for unbounded space. */
static inline csrd_theory_options ring_in(int64_t x, int64_t y, int64_t z)
{
    return (csrd_theory_options){.box = {x, y, z}, .correlations = true};
}

csrd_theory predict_with(csrd_model model, csrd_theory_options options);

/* The default model, with these. */
csrd_model model_of(int dim, double omega, double theta, double per_cell, double dt);

/* An even, odd or parallel part of D, kappa or a shear viscosity, by the name of its field.
 * kappa_collisional goes by kappa_collisional_even. */
double coefficient_named(const csrd_theory *theory, const char *name);

/* The even part of the same tensor, or a parallel part itself. */
double even_partner(const csrd_theory *theory, const char *name);

#endif
