/* The ways along which a uniform force can stand for a drop in pressure. */
#ifndef CSRD_LIB_PRESSURE_H
#define CSRD_LIB_PRESSURE_H

#include <csrd/force.h>

#include "surface/surfaces.h"

/* passage.c. Whether the solvent can flow round the box along an axis. */
csrd_status csrd_find_passage(csrd_surfaces *surfaces, int axis, bool *exists, csrd_error *error);

/* passage.c. Along each axis, the diameter of the largest ball that can go round, or 0. `sealed`
 * gets the share of the solvent's volume from which no way leads round. */
csrd_status csrd_find_throats(csrd_surfaces *surfaces, double throats[3], double *sealed,
                              csrd_error *error);

#endif
