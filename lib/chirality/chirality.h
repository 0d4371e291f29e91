#ifndef CSRD_LIB_CHIRALITY_H
#define CSRD_LIB_CHIRALITY_H

#include <csrd/chirality.h>

#include "fluid/fluid.h"

extern const csrd_attachment_kind csrd_chirality_kind;

/* Whether θ is the same everywhere. If a map makes it so, `theta` becomes that map's. */
bool csrd_theta_is_uniform(const csrd_fluid *fluid, double *theta);

#endif
