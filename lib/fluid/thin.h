/* Taking particles out of a fluid. */
#ifndef CSRD_LIB_THIN_H
#define CSRD_LIB_THIN_H

#include "fluid/fluid.h"

/* A set of 64 ids, and then the number of particles that stay before them. */
typedef struct csrd_id_block {
    uint64_t marks;
    int64_t kept_before;
} csrd_id_block;

/* An empty set for the ids of so many `particles`, or NULL if memory ran out. Free it. */
csrd_id_block *csrd_id_set_for(int64_t particles);

/* Any thread may call it. */
static inline void csrd_id_set_add(csrd_id_block *set, int64_t id)
{
    __atomic_fetch_or(&set[id / 64].marks, UINT64_C(1) << id % 64, __ATOMIC_RELAXED);
}

/* Collective. Keeps so many of each distinct species, numbered anew. Those in any rank's set go
 * first, and chance settles the difference. Without the `species` of each id, all count as plain.
 */
void csrd_fluid_thin(csrd_fluid *fluid, const int64_t counts[CSRD_DISTINCT_SPECIES],
                     const uint8_t *species, csrd_id_block *going);

#endif
