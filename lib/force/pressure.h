/* A uniform force as a drop in pressure, which moving bodies feel by their volume. */
#ifndef CSRD_LIB_PRESSURE_H
#define CSRD_LIB_PRESSURE_H

#include <csrd/force.h>

#include "surface/surfaces.h"

/* Adds a force's part to fluid->pressure_drop. It fails if that is too strong for some body. */
csrd_status csrd_add_pressure_drop(csrd_fluid *fluid, const csrd_force_options *force,
                                   csrd_error *error);

/* passage.c. Sets `has_passage` along each axis that has one, as if all were periodic. False if
 * memory ran out. */
bool csrd_find_passages(const csrd_distance_grid *grid, bool has_passage[3]);

#endif
