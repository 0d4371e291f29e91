/* A fluid's reactions in the bulk. */
#ifndef CSRD_LIB_REACTION_STATE_H
#define CSRD_LIB_REACTION_STATE_H

#include <csrd/reaction.h>

#include "surface/scene/scene.h"

/* A particle that can react, in the list of its cell. */
typedef struct csrd_reactant {
    uint64_t tag;
    int64_t number; /* in the tile */
    int64_t next;   /* the next member's index plus 1, or 0 */
} csrd_reactant;

/* One thread's counts and scratch. */
typedef struct csrd_reactor {
    _Alignas(CSRD_CACHE_LINE) uint64_t events[CSRD_MOST_REACTIONS];
    CSRD_LIST(csrd_reactant) members;
    CSRD_LIST(int64_t) firsts; /* for each cell, its first member's index plus 1, or 0 */
    CSRD_LIST(uint64_t *) tags;
    csrd_envelopes images; /* of bodies near a cell */
    bool out_of_memory;
} csrd_reactor;

struct csrd_reactions {
    csrd_attachment attachment;
    int64_t count;
    csrd_reaction list[CSRD_MOST_REACTIONS];
    csrd_reactor *reactors;
    int threads;
};

extern const csrd_attachment_kind csrd_reactions_kind;

static inline bool csrd_reaction_is_pairwise(const csrd_reaction *reaction)
{
    return reaction->reactants[1] != CSRD_NO_SPECIES;
}

/* volume.c. A fixed cell's volume over that of the fluid in it, in a scene that is set for now. It
 * is right in the mean, and its relative variance is the solid's share over `points`. */
double csrd_sample_confinement(const csrd_scene *scene, const int64_t cell[3], int points,
                               csrd_random *random, csrd_reactor *reactor);

/* gillespie.c: the last phase of a step. */
csrd_status csrd_reactions_run(const csrd_plan *plan, csrd_error *error);

#endif
