/* The flights of a tile's particles, and what becomes of those that leave it. */
#ifndef CSRD_LIB_STEP_DEPARTURE_H
#define CSRD_LIB_STEP_DEPARTURE_H

#include "fluid/inside.h"

/* In single precision, a flight of this many ticks along an axis may overflow a position. */
#define CSRD_OVERLONG_FLIGHT (3 << 29)

/* A place that a particle has left, and the number among the leavers that its tag is to go to. If
 * the particle went another way, the next leaver has the same number, and overwrites the tag. */
typedef struct csrd_hole {
    void *chunk;
    int i, leaver;
} csrd_hole;

typedef struct csrd_departures {
    /* Particles that have left without meeting a wall, and are not wrapped yet. */
    csrd_any_chunk left;
    int leavers;

    /* Those whose tags have not been moved yet, in the order that they were filled. Tags are not
     * fetched with their chunk, so this gives them time to come. */
    int hole_count;
    csrd_hole holes[CSRD_CHUNK];

    int thread;
    csrd_fluid *fluid;
    csrd_tile *tile;
    double duration;
    csrd_flights flights;
    struct csrd_surfaces *surfaces; /* or NULL */

    /* Flights that may meet a wall, in a queue for each axis: a run of like flights goes faster. */
    int wall_counts[3];
    csrd_wall_flight wall_flights[3][CSRD_WALL_FLIGHTS];
} csrd_departures;

/* The part of a csrd_flights that all tiles share. */
csrd_flights csrd_shared_flights(const csrd_fluid *fluid);

void csrd_departures_init(csrd_departures *departures, const csrd_plan *plan, csrd_tile *tile,
                          int thread);

/* A chunk that has been streamed. */
typedef struct csrd_streamed {
    const csrd_chunk_visit *visit;
    const csrd_chunk_vectors *half_kick; /* or NULL */
    csrd_chunk_marks held;
    csrd_flown flown;
} csrd_streamed;

/* The particles that leave the chunk even if they end in its tile. */
static inline csrd_chunk_marks csrd_unusual(const csrd_streamed *streamed)
{
    return csrd_chunk_marks_in_either(streamed->held, streamed->flown.bent);
}

static inline csrd_chunk_marks csrd_leaving(const csrd_streamed *streamed)
{
    return csrd_chunk_marks_in_either(csrd_unusual(streamed), streamed->flown.outside);
}

/* The slow way out, which serves any particle: puts it in an outbox, or queues it for the walls. */
void csrd_depart_with_care(csrd_departures *departures, const csrd_streamed *streamed, int i);

/* Hands the walls those that are still waiting for them. */
void csrd_departures_meet_walls(csrd_departures *departures);

typedef struct csrd_departure_loops {
    /* Takes the leaving particles out of their tile, and sends on those that are not held. */
    void (*depart)(csrd_departures *departures, const csrd_streamed *streamed);

    /* Sends on the leavers that have been waiting for a full chunk. */
    void (*flush)(csrd_departures *departures);
} csrd_departure_loops;

CSRD_SIMD_DECLARE(const csrd_departure_loops, csrd_departure_loops);

#endif
