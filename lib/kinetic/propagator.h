/* How a disturbance with one wave vector goes from step to step, in the real form of csrd_pair. */
#ifndef CSRD_LIB_PROPAGATOR_H
#define CSRD_LIB_PROPAGATOR_H

#include "kinetic/stack.h"

/* A flight: exp(i k·v Δt), where `phase` is k Δt. */
csrd_step_matrix csrd_flight_matrix(const csrd_monomials *basis, const double phase[3]);

/* A flight and a collision. `shared` is what other particles carry on, or NULL for a label. */
csrd_step_matrix csrd_step_matrix_of(const csrd_operator *collision, const csrd_pair *shared,
                                     const csrd_step_matrix *flight);

#endif
