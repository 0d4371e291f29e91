/* What the parts of a flight among solids share. They come in this order:
 *
 *   neighbours.c  lists what is near each body
 *   mark.simd.c   holds back the particles whose paths meet an envelope, while the sweep goes on
 *   near.simd.c   and those that may meet an obstacle, or the edge of a fixed layer
 *   islands.c    flies them: alone (point.c), or with the bodies that recoil (events.c)
 *   stream.c      lets the flight stand, or has it taken back if a body left its envelope
 *   parts.c       repeats the last two, if forces kick the bodies on the way
 *
 * Nothing here outlasts a flight, except as memory to use again. */
#ifndef CSRD_LIB_FLIGHTS_H
#define CSRD_LIB_FLIGHTS_H

#include "base/runs.h"
#include "fluid/velocity_map.h"
#include "surface/flight/events.h"
#include "surface/flight/map.h"

typedef struct csrd_flight_worker {
    _Alignas(CSRD_CACHE_LINE) csrd_workspace work;
    csrd_tile_map map;
    csrd_held_list held;
    CSRD_LIST(int32_t) homes;  /* that of each one that needs an island, or CSRD_NO_SURFACE */
    csrd_envelopes neighbours; /* this and the next are for the lists that this thread made */
    CSRD_LIST(csrd_partner) partners;
    csrd_event_memory events;
    int64_t beads; /* this and the next are what parts.c finds among the held */
    bool has_stranded;
} csrd_flight_worker;

typedef struct csrd_solid_flights {
    csrd_scene *scene;
    int threads;
    csrd_flight_worker *workers;

    /* Solutes that are to fly with the solvent, or NULL. When the flight stands, the list holds
     * those that ended on this rank. */
    csrd_held_list *solutes;
    csrd_velocity_map landing; /* for the solvent, at the end of its flight */

    CSRD_LIST(csrd_neighbours) neighbours; /* by number, as are the outcomes */
    CSRD_LIST(csrd_outcome) outcomes;
    csrd_buckets by_home; /* these three are the arrays of islands.c */
    CSRD_LIST(int32_t) groups;
    CSRD_LIST(csrd_held *) points;
    int64_t extra_rounds; /* how often islands were joined and flown again */
} csrd_solid_flights;

/* Fails, on this rank alone, if a thread has run out of memory; and forgets that. */
static inline csrd_status csrd_flights_gather_failures(csrd_solid_flights *flights,
                                                       csrd_error *error)
{
    bool failed = false;
    for (int thread = 0; thread < flights->threads; thread++) {
        failed |= flights->workers[thread].work.out_of_memory;
        flights->workers[thread].work.out_of_memory = false;
    }
    return failed ? CSRD_FAIL_MEMORY(error, "the particles near surfaces") : CSRD_OK;
}

csrd_status csrd_list_neighbours(csrd_solid_flights *flights, csrd_error *error);

/* Marks the particles whose flights meet an envelope, and those that go very far, and sets their
 * `homes`. The choice does not depend on the tile. The chunk's cells are valid. */
typedef void csrd_envelope_marker(csrd_flight_worker *worker, const csrd_chunk *chunk, int count,
                                  const csrd_chunk_vectors *half_kick, csrd_chunk_marks *marks,
                                  int32_t homes[CSRD_CHUNK]);
CSRD_SIMD_DECLARE(csrd_envelope_marker, csrd_mark_envelopes);

/* Marks the particles whose flights may meet an obstacle or the edge of a fixed layer, and those
 * that are inside an obstacle. */
typedef void csrd_fixed_marker(const csrd_scene *scene, const csrd_chunk_visit *visit,
                               const csrd_chunk_vectors *half_kick, csrd_chunk_marks *marks);
CSRD_SIMD_DECLARE(csrd_fixed_marker, csrd_mark_fixed);

/* Collective. Flies all that is held, and sets the outcomes. Unless a body `outran` its envelope,
 * it books the impacts. */
csrd_status csrd_fly_held(csrd_solid_flights *flights, bool *outran, csrd_error *error);

#endif
