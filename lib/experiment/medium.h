/* A fluid among fixed solids, as a porous medium. */
#ifndef CSRD_LIB_MEDIUM_H
#define CSRD_LIB_MEDIUM_H

#include "fluid/fluid.h"

#include <csrd/theory.h>

typedef struct csrd_medium {
    csrd_fluid *fluid;
    csrd_theory theory;
    double porosity;
    double sealed;    /* the share of the solvent's volume that is cut off from the flow */
    double throat[3]; /* a length, or 0 along an axis that has no passage */
} csrd_medium;

/* Refuses a fluid that has no permeability, and else gives the temperature to hold it at. Neither
 * call communicates. */
csrd_status csrd_medium_check(const csrd_fluid *fluid, double *kT, csrd_error *error);

/* For a fluid that has passed, once its thermostat is in place. */
csrd_status csrd_medium_describe(csrd_fluid *fluid, csrd_medium *medium, csrd_error *error);

#endif
