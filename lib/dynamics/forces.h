/* Adding up the forces at one moment. */
#ifndef CSRD_LIB_FORCES_H
#define CSRD_LIB_FORCES_H

#include "dynamics/loops.h"

static inline const csrd_bead_loops *csrd_bead_loops_of(const csrd_dynamics *dynamics)
{
    return CSRD_SIMD_PICK(dynamics->attachment.fluid->options.kernel, csrd_bead_loops);
}

/* The solids that may have a load: all but the bodies of sites. */
static inline int64_t csrd_loaded_solids(const csrd_dynamics *dynamics)
{
    return dynamics->loads_solids && dynamics->surfaces ? dynamics->surfaces->solids.bodies.end : 0;
}

static inline csrd_solid_load *csrd_load_on(const csrd_dynamics *dynamics, int source,
                                            int64_t solid)
{
    return &dynamics->loads.items[source * csrd_loaded_solids(dynamics) + solid];
}

/* Sets the forces on a run's beads, and adds theirs to the loads. It notes in the run if a term is
 * not sound. */
void csrd_find_forces(const csrd_dynamics *dynamics, csrd_bead_run *run);

/* Adds the terms that have no bead to the loads, likewise. */
void csrd_add_body_forces(csrd_dynamics *dynamics);

#endif
