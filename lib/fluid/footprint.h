/* The memory that a fluid takes once it runs. The estimates err on the low side. */
#ifndef CSRD_LIB_FOOTPRINT_H
#define CSRD_LIB_FOOTPRINT_H

#include "base/memory_check.h"

#include <csrd/fluid.h>

/* The memory that the caller will need besides: for each cell of a rank, and on every rank. */
typedef struct csrd_extra_bytes {
    csrd_bytes a_cell, a_rank;
} csrd_extra_bytes;

/* This rank's, for a fluid whose settings and lattice are made, but nothing else yet. */
csrd_bytes csrd_fluid_footprint(const csrd_fluid *fluid, double particles);

/* Collective, for such a fluid. Fails if it would not fit with `particles` in the whole box. */
csrd_status csrd_fluid_check_footprint(const csrd_fluid *fluid, double particles,
                                       csrd_extra_bytes extra, csrd_error *error);

/* The same for a fluid that exists, but has not stepped. `particles` counts those that it has. */
csrd_status csrd_fluid_check_growth(const csrd_fluid *fluid, double particles,
                                    csrd_extra_bytes extra, csrd_error *error);

/* create.c. Collective. The same for the fluid that `options` would make. */
csrd_status csrd_fluid_foresee(const csrd_fluid_options *options, csrd_extra_bytes extra,
                               csrd_error *error);

#endif
