/* Reactions between the solvent's species. They change labels, and nothing else: no particle is
 * made or lost, and no heat is given off. Walls, obstacles and bodies take a csrd_conversion. In a
 * csrd_layer a change of species does chemical work. */
#ifndef CSRD_REACTION_H
#define CSRD_REACTION_H

#include <csrd/particles.h>

CSRD_BEGIN_DECLARATIONS

#define CSRD_MOST_REACTIONS 64

/* A catalytic surface. The rate of such conversions over an area, in a fluid with the number
 * density n of `reactant` next to it, is chance · n · sqrt(kT / (2π mass)). */
typedef struct csrd_conversion {
    double chance; /* that a particle of `reactant` leaves a bounce as `product`; 0 for none */
    uint8_t reactant, product;
} csrd_conversion;

/* A → B, or A + B → C + D if the second species are set. In a unit of volume and of time there are
 * rate · n_A of the first kind, and rate · n_A · n_B of the second, where n is a number density. So
 * A + A → C + D lowers n_A at 2 · rate · n_A².
 *
 * rate · dt, or for the second kind rate · dt / cell^dim, may be from 0 to 100. */
typedef struct csrd_reaction {
    int reactants[2], products[2];
    double rate;
    uint64_t reserved[8];
} csrd_reaction;

/* A fluid's reactions in the bulk. At each collision they run together, for the time streamed since
 * the last, among the particles of each unshifted cell, in the volume that solids leave free there.
 * That is done by Gillespie's method, so it is exact for a well-mixed cell at any rate. Pairs
 * follow the rate equations only while the fluid mixes faster than they react; see
 * docs/reactions.md. Reservoirs act afterwards. */
typedef struct csrd_reactions csrd_reactions;

/* 0 → 1 at a rate of 0. The second species are CSRD_NO_SPECIES. */
CSRD_API csrd_reaction csrd_reaction_defaults(void);

/* Attaches the `count` reactions of `list`, from 1 to CSRD_MOST_REACTIONS. It fails with
 * CSRD_ERROR_STATE if the fluid already has its reactions. */
CSRD_API csrd_status csrd_reactions_create(csrd_fluid *fluid, int64_t count,
                                           const csrd_reaction *list, csrd_reactions **reactions,
                                           csrd_error *error);

/* The number of reactions, or 0 for NULL. */
CSRD_API int64_t csrd_reactions_count(const csrd_reactions *reactions);

/* Copy out, or overwrite, `count` reactions from number `first` on. */
CSRD_API csrd_status csrd_reactions_get(const csrd_reactions *reactions, int64_t first,
                                        int64_t count, csrd_reaction *list, csrd_error *error);
CSRD_API csrd_status csrd_reactions_set(csrd_reactions *reactions, int64_t first, int64_t count,
                                        const csrd_reaction *list, csrd_error *error);

/* How often each of those has happened since it was made, in the whole box. */
CSRD_API csrd_status csrd_reactions_get_events(const csrd_reactions *reactions, int64_t first,
                                               int64_t count, int64_t *events, csrd_error *error);

/* Gives the reactions of a fluid that was restored from a checkpoint. */
CSRD_API csrd_status csrd_reactions_claim(csrd_fluid *fluid, csrd_reactions **reactions,
                                          csrd_error *error);

CSRD_API void csrd_reactions_destroy(csrd_reactions *reactions);

CSRD_END_DECLARATIONS

#endif
