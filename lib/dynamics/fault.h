/* Saying why the forces cannot be followed. */
#ifndef CSRD_LIB_FAULT_H
#define CSRD_LIB_FAULT_H

#include "dynamics/terms.h"

/* Collective, after a sub-step of this `length` that was not sound. It always fails. */
csrd_status csrd_explain_fault(csrd_dynamics *dynamics, double length, csrd_error *error);

/* Collective, after a look. Refuses a pair that gives two things far more energy than heat would.
 */
csrd_status csrd_check_overlaps(csrd_dynamics *dynamics, csrd_error *error);

/* Collective, after a look. Refuses a term of `interaction` that has no energy, and else adds them
 * up. */
csrd_status csrd_sum_energy(csrd_dynamics *dynamics, const csrd_interaction *interaction,
                            double *energy, csrd_error *error);

#endif
