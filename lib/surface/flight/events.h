/* One island's flight: bodies that recoil and the points that can reach them, as hard particles
 * whose collisions are taken in the order of time. */
#ifndef CSRD_LIB_EVENTS_H
#define CSRD_LIB_EVENTS_H

#include "surface/flight/dynamic.h"

/* What the islands of a flight share. All arrays are by surface number. */
typedef struct csrd_grouping {
    const int32_t *island; /* the lowest number in a body's island */
    const int32_t *next;   /* the next body of that island, or CSRD_NO_SURFACE */
    /* The points whose home is body n are points[first[n]] up to points[first[n + 1]]. */
    const int64_t *first;
    csrd_held *const *points;
    int32_t *slot; /* scratch */
    csrd_outcome *outcomes;
} csrd_grouping;

/* One thread's memory, kept from flight to flight. All zeros is empty. */
typedef struct csrd_event_memory {
    CSRD_LIST(csrd_dynamic) bodies;
    CSRD_LIST(csrd_island_point) points;
    csrd_queue queue;
} csrd_event_memory;

void csrd_event_memory_free(csrd_event_memory *memory);

/* Flies work->island, and sets the outcomes of its bodies and the ends of its points. The result
 * depends neither on the order of the points, nor on what else is in the island. */
void csrd_fly_island(csrd_workspace *work, csrd_event_memory *memory, const csrd_grouping *groups);

#endif
