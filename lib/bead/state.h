/* The host's handle on the beads. The dynamics hold them. */
#ifndef CSRD_LIB_BEAD_STATE_H
#define CSRD_LIB_BEAD_STATE_H

#include "dynamics/dynamics.h"

#define CSRD_MOST_BEADS (INT64_C(1) << 27)

/* The connected parts of the bonds' graph. Each has a run of `order`, in which every bead but the
 * first is bonded to an earlier one, its `parent`. */
typedef struct csrd_molecule_list {
    uint64_t revision; /* of the bonds */
    csrd_indices first, order;
    csrd_indices parent, molecule; /* by bead; a parent is a place in that run */
    CSRD_LIST(double) offsets;     /* scratch */
} csrd_molecule_list;

struct csrd_beads {
    csrd_attachment attachment;
    csrd_dynamics *dynamics;
    csrd_molecule_list molecules;
};

extern const csrd_attachment_kind csrd_beads_kind;

/* Collective. Checks the handle, makes the beads whole and brings the molecules up to date. */
csrd_status csrd_beads_open(csrd_beads *beads, csrd_error *error);

#endif
