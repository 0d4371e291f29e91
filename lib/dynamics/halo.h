/* Beads among ranks. Each belongs to the rank in whose part of the box it was when its neighbours
 * were listed, and the ranks whose beads feel it get copies. All of these are collective. */
#ifndef CSRD_LIB_HALO_H
#define CSRD_LIB_HALO_H

#include "dynamics/dynamics.h"

typedef struct csrd_export {
    int32_t index, rank;
} csrd_export;

/* These three are false if memory ran out on this rank. The first sends the beads that are
 * `present` to their ranks, with copies to those within `range`. It leaves `own` of this rank's
 * there, and then its copies. `beads` must be up to date for them and their partners. */
bool csrd_halo_migrate(csrd_dynamics *dynamics, double range, int32_t *own);

/* Lists which of the arrays' beads other ranks have copies of. It does not communicate. */
bool csrd_halo_list_exports(csrd_dynamics *dynamics, double range);

/* Moves the copies to where their beads are. */
bool csrd_halo_refresh(csrd_dynamics *dynamics);

#endif
