/* The sources of the ring correction, for a rule that has no closed form. */
#ifndef CSRD_LIB_THEORY_SAMPLED_SOURCES_H
#define CSRD_LIB_THEORY_SAMPLED_SOURCES_H

#include "kinetic/sources.h"
#include "theory/strata.h"

/* As csrd_sources_find, for any rule. The `effect` is that of the same sampling. */
bool csrd_sources_sample(const csrd_sampling *sampling, const csrd_effect *effect, double path,
                         csrd_sources *sources);

#endif
