/* The mean effect of a collision, over a fixed quasi-random sample of cells. */
#ifndef CSRD_LIB_THEORY_SAMPLE_H
#define CSRD_LIB_THEORY_SAMPLE_H

#include "theory/strata.h"

/* Serves every rule. */
void csrd_sample_effect(const csrd_sampling *sampling, csrd_effect *effect);

#endif
