/* When the theory with correlations or a thermostat should not be trusted. The bounds come from the
 * error map in docs/theory.md. */
#ifndef CSRD_LIB_THEORY_DOUBTS_H
#define CSRD_LIB_THEORY_DOUBTS_H

#include <csrd/theory.h>

/* Whether no even or parallel coefficient is negative. */
bool csrd_dissipates(const csrd_theory *theory);

/* `chaos` is the same prediction without correlations. */
bool csrd_has_few_particles(const csrd_model *model, const csrd_theory *chaos,
                            const csrd_theory *correlated);

bool csrd_has_long_lived_velocity(const csrd_model *model, const csrd_theory_options *options);

#endif
