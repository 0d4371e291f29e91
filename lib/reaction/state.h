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

/* A cell in which something is going to react. */
typedef struct csrd_reacting_cell {
    int place;          /* in the tile's window, which is larger than it needs */
    double confinement; /* the cell's volume over the fluid's in it */
    double left;        /* the share of the time, after the first reaction */
    csrd_random random;
    int64_t first; /* its first member's index plus 1 */
} csrd_reacting_cell;

/* One thread's counts and scratch. */
typedef struct csrd_reactor {
    _Alignas(CSRD_CACHE_LINE) uint64_t events[CSRD_MOST_REACTIONS];
    CSRD_LIST(uint16_t) places; /* of each particle's cell, times CSRD_CELL_STRIDE */
    CSRD_LIST(uint32_t) counts; /* for each cell, a row with the columns of a csrd_census */
    CSRD_LIST(csrd_reacting_cell) cells;
    CSRD_LIST(uint16_t) reacting; /* for each cell, its index among those plus 1, or 0 */
    CSRD_LIST(csrd_reactant) members;
    CSRD_LIST(uint64_t *) tags;
    csrd_envelopes images; /* of bodies near a cell */
    bool out_of_memory;
} csrd_reactor;

/* Each species that can react has a column of its own. All others share column 0. */
typedef struct csrd_census {
    int columns;
    uint16_t column[CSRD_SPECIES_LIMIT];
} csrd_census;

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

/* census.c. Sets the reactor's places and counts, and leaves it no reacting cells. Both return
 * false if memory runs out. */
bool csrd_take_census(const csrd_fluid *fluid, const csrd_census *census, const csrd_tile *tile,
                      int thread, csrd_reactor *reactor);

/* census.c. Lists the members of the reacting cells. */
bool csrd_list_reactants(const csrd_census *census, const csrd_tile *tile, csrd_reactor *reactor);

/* volume.c. A fixed cell's volume over that of the fluid in it, in a scene that is set for now. It
 * is right in the mean, and its relative variance is the solid's share over `points`. */
double csrd_sample_confinement(const csrd_scene *scene, const int64_t cell[3], int points,
                               csrd_random *random, csrd_reactor *reactor);

/* gillespie.c: the last phase of a step. */
csrd_status csrd_reactions_run(const csrd_plan *plan, csrd_error *error);

#endif
