/* A short cut for the commonest flight that meets a surface. It gives the very bits that
 * csrd_fly_alone would, in half the time. */
#ifndef CSRD_LIB_ONE_WALL_H
#define CSRD_LIB_ONE_WALL_H

#include "surface/flight/point.h"

/* Flies solvent that bounces just once off a no-slip wall, in a scene without solids,
 * and books that. For any other flight it returns false, and has changed nothing but `end`. */
bool csrd_bounce_once(const csrd_workspace *work, const csrd_wall_flight *flight,
                      csrd_particle *end);

#endif
