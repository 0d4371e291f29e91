/* Clearing the solvent out of solids that the host has added or moved. */
#ifndef CSRD_LIB_CLEAR_H
#define CSRD_LIB_CLEAR_H

#include "fluid/thin.h"
#include "surface/scene/resettle.h"
#include "surface/surfaces.h"

typedef struct csrd_clearing {
    bool stays_nearby;              /* or else it is spread over the whole box */
    csrd_id_block *moved_ids;       /* gets those that are moved, or is NULL */
    const csrd_particle *newcomers; /* which join the fluid as well */
    int64_t newcomer_count;
    /* Among layers, unless it stays nearby. Those whose ids are noted need not fill the deficit. */
    const csrd_resettling *resettling;
} csrd_clearing;

/* Collective. Moves all solvent out of the solids as they stand, or fails and changes nothing. */
csrd_status csrd_surfaces_clear(csrd_surfaces *surfaces, const csrd_clearing *wishes,
                                csrd_error *error);

#endif
