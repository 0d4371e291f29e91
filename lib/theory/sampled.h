/* The coefficients under molecular chaos, from the mean effect of a collision. */
#ifndef CSRD_LIB_THEORY_SAMPLED_H
#define CSRD_LIB_THEORY_SAMPLED_H

#include "theory/effect.h"

#include <csrd/theory.h>

/* Sets every coefficient and tensor of a theory that has nothing yet but `isothermal`, for a fluid
 * that relaxes. */
void csrd_theory_from_effect(const csrd_model *model, const csrd_effect *effect,
                             csrd_theory *theory);

/* As csrd_collision_memory. */
double csrd_effect_memory(const csrd_effect *effect, int dim);

#endif
