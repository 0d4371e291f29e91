/* Adding and taking out solvent, so that its density stays as solids and layers come. */
#ifndef CSRD_LIB_REFILL_H
#define CSRD_LIB_REFILL_H

#include "surface/clear.h"

/* Collective. Changes the `counts` of the distinct species so that in the room `after` they have
 * these `densities`, in particles to a cell, outside layers. Without layers all count as plain. The
 * mean velocity and the temperature stay. `salt` tells calls apart. */
csrd_status csrd_surfaces_refill(csrd_surfaces *surfaces,
                                 const int64_t counts[CSRD_DISTINCT_SPECIES],
                                 const double densities[CSRD_DISTINCT_SPECIES],
                                 const csrd_room *after, uint64_t salt, csrd_error *error);

#endif
