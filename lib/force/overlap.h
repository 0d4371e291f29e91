/* A body's push goes by the solvent that it adds to the box. Where it or its layer overlaps another
 * layer or solid, that is not what it would add alone. */
#ifndef CSRD_LIB_FORCE_OVERLAP_H
#define CSRD_LIB_FORCE_OVERLAP_H

#include "surface/surfaces.h"

/* Adds the difference to each body's `overlap_push`. It sets the scene, and does not communicate.
 */
csrd_status csrd_find_overlap_pushes(csrd_surfaces *surfaces, csrd_error *error);

#endif
