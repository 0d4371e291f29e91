/* The kinetic conductivity, from the third moments of velocity. */
#ifndef CSRD_LIB_THEORY_HEAT_H
#define CSRD_LIB_THEORY_HEAT_H

#include "theory/collision.h"

/* In units of n kT dt / mass. */
typedef struct csrd_kinetic_heat {
    double complex plane; /* even - i odd */
    double parallel;
    csrd_appendix appendix;
} csrd_kinetic_heat;

csrd_kinetic_heat csrd_kinetic_heat_solve(const csrd_model *model,
                                          const csrd_collision_means *means, bool printed_appendix);

#endif
