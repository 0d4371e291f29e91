/* Reading and writing the arrays that the host lends. */
#ifndef CSRD_LIB_SOLUTE_ARRAYS_H
#define CSRD_LIB_SOLUTE_ARRAYS_H

#include "base/strided.h"
#include "fluid/fluid.h"

/* A message calls its owner `noun` `number`. */
csrd_status csrd_check_solute_mass(const csrd_fluid *fluid, double mass, const char *noun,
                                   int64_t number, csrd_error *error);

/* Checks a solute's mass, and gives it in units of the solvent's. */
csrd_status csrd_solutes_weigh(const csrd_fluid *fluid, const csrd_solutes *solutes, int64_t index,
                               double *mass, csrd_error *error);

/* Solute `index` as the host has it, unchecked. */
static inline csrd_particle csrd_solutes_get(const csrd_solutes *solutes, int dim, int64_t index)
{
    csrd_particle particle = {0};
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++)
        if (axis < dim) {
            particle.position[axis] =
                csrd_strided_get(solutes->position[axis], solutes->position_stride, index);
            particle.velocity[axis] =
                csrd_strided_get(solutes->velocity[axis], solutes->velocity_stride, index);
        }
    return particle;
}

#endif
