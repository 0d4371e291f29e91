/* All of a fluid's solids, in one list that is the same on every rank.
 *
 * A solid's number is its place in the list, and breaks ties. The order must not depend on when the
 * host made what, so the list is sorted by how a flight finds a solid: walls by their faces,
 * obstacles by their clearances, bodies by their envelopes, and bodies of sites by their patches.
 */
#ifndef CSRD_LIB_SOLIDS_H
#define CSRD_LIB_SOLIDS_H

#include <csrd/wall.h>

#include "surface/solid/solid.h"

enum {
    CSRD_NO_SURFACE = -1,
    CSRD_FACES = 6 /* face `side` of `axis` is 2·axis + side */
};

typedef struct csrd_span {
    int32_t first, end;
} csrd_span;

/* NOLINTBEGIN(bugprone-macro-parentheses): `number` is a name that it declares */
#define CSRD_EACH(number, span) for (int32_t number = (span).first; number < (span).end; number++)
/* NOLINTEND(bugprone-macro-parentheses) */

static inline int32_t csrd_span_size(csrd_span span)
{
    return span.end - span.first;
}

/* A wall's is its face. */
typedef enum csrd_order {
    CSRD_ORDER_OBSTACLES = CSRD_FACES,
    CSRD_ORDER_BODIES,
    CSRD_ORDER_SITES
} csrd_order;

/* The run of the list that one handle owns. Among groups of one order the older comes first. */
typedef struct csrd_group {
    csrd_span span;
    csrd_order order;
    struct csrd_group *next;
} csrd_group;

typedef struct csrd_solids {
    CSRD_LIST(csrd_solid) list;
    csrd_group *groups;
    csrd_span walls, obstacles, bodies, of_sites;
    /* A closed axis has a plane on both faces. One that has no wall of the host's is a mirror. */
    csrd_group faces[CSRD_FACES];
    bool has_wall[CSRD_FACES];
    uint64_t changes; /* grows whenever a wall or an obstacle comes or goes */
} csrd_solids;

/* Enters a group that has no solids yet. */
void csrd_solids_join(csrd_solids *solids, csrd_group *group, csrd_order order);

/* Appends zeroed solids to a group and returns the first, or NULL if memory ran out. Walls and
 * obstacles get a page for each of so many `threads`. Any pointer into the list is void afterwards.
 */
csrd_solid *csrd_solids_grow(csrd_solids *solids, csrd_group *group, int64_t count, int threads);

/* Removes `count` of a group's solids, from its own number `first` on. */
void csrd_solids_remove(csrd_solids *solids, csrd_group *group, int64_t first, int64_t count);

/* Removes all of them, and the group. */
void csrd_solids_leave(csrd_solids *solids, csrd_group *group);

/* The bodies and the bodies of sites. */
static inline csrd_span csrd_all_bodies(const csrd_solids *solids)
{
    return (csrd_span){solids->bodies.first, solids->of_sites.end};
}

/* The host's wall on a face, or NULL. */
static inline const csrd_solid *csrd_wall_on(const csrd_solids *solids, int face)
{
    return solids->has_wall[face] ? &solids->list.items[solids->faces[face].span.first] : NULL;
}

/* The temperature of those that have one, if they agree; and otherwise 0. */
static inline double csrd_common_warmth(const csrd_solids *solids)
{
    double least = INFINITY, most = 0;
    for (int64_t number = 0; number < solids->list.count; number++)
        for (int32_t part = 0; part < csrd_count_parts(&solids->list.items[number]); part++) {
            const double kT = csrd_boundary_of(&solids->list.items[number], part)->kT;
            least = kT > 0 ? fmin(least, kT) : least;
            most = fmax(most, kT);
        }
    return least == most ? most : 0;
}

/* Whether any has a temperature. */
static inline bool csrd_any_is_warm(const csrd_solids *solids)
{
    for (int64_t number = 0; number < solids->list.count; number++)
        for (int32_t part = 0; part < csrd_count_parts(&solids->list.items[number]); part++)
            if (csrd_boundary_of(&solids->list.items[number], part)->kT > 0)
                return true;
    return false;
}

static inline bool csrd_any_has_layer(const csrd_solids *solids)
{
    for (int64_t number = 0; number < solids->list.count; number++)
        if (solids->list.items[number].boundary.layer.width > 0)
            return true;
    return false;
}

/* Whether, if there are bodies of sites, any of them may bounce off another body. */
bool csrd_any_may_meet_sites(const csrd_solids *solids);

#define CSRD_LEDGERS_AT_ONCE 128

/* Collective. Adds up over the ranks the unsettled sums of the first CSRD_LEDGERS_AT_ONCE of
 * `count` bodies, or of all if they are fewer. */
void csrd_total_unsettled(const csrd_solid *bodies, int64_t count, csrd_comm *comm,
                          csrd_takings totals[CSRD_LEDGERS_AT_ONCE]);

/* Collective. Settles the ledgers of all bodies. */
void csrd_solids_settle(csrd_solids *solids, const csrd_fluid *fluid, struct csrd_team *team);

void csrd_solids_free(csrd_solids *solids);

#endif
