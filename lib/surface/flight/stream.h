/* The solids' part in a flight, from holding particles back to letting them go. */
#ifndef CSRD_LIB_STREAM_H
#define CSRD_LIB_STREAM_H

#include "surface/flight/flights.h"

/* False if memory ran out. Free them in either case. */
bool csrd_flights_init(csrd_solid_flights *flights, csrd_scene *scene);
void csrd_flights_free(csrd_solid_flights *flights);

/* Sets the scene. */
csrd_status csrd_flights_begin(csrd_solid_flights *flights, double duration, int attempt,
                               csrd_error *error);

/* These four run on many threads at once. `half_kick` is NULL if there is no force. */
void csrd_flights_enter_tile(csrd_solid_flights *flights, const csrd_tile *tile, int thread);

/* Marks the particles that may meet a body, an obstacle or an edge, in a tile that has been
 * entered. */
void csrd_mark_near_solids(csrd_flight_worker *worker, const csrd_chunk_visit *visit,
                           const csrd_chunk_vectors *half_kick, csrd_chunk_marks *marks,
                           int32_t homes[CSRD_CHUNK]);

/* Takes those, and marks them as `held`, for the sweep to drop from their tile. */
void csrd_flights_hold(csrd_solid_flights *flights, const csrd_chunk_visit *visit,
                       const csrd_chunk_vectors *half_kick, csrd_chunk_marks *held);

void csrd_flights_meet_walls(csrd_solid_flights *flights, const csrd_wall_flight *starts, int count,
                             int thread);

/* Collective. Flies what is held and the bodies, and puts the solvent in the outboxes. If it should
 * have held more particles it sets `must_rewind` instead, on every rank. */
csrd_status csrd_flights_end(csrd_solid_flights *flights, bool *must_rewind, csrd_error *error);

/* The steps of those two, for parts.c. The first is collective, and flies what is held with ever
 * wider envelopes, from those of `attempt` on. The second holds `points`, and is false if memory
 * ran out. The fourth moves a stranded one to a free place, which it either `wraps` into the box or
 * not. */
csrd_status csrd_flights_fly_until_it_stands(csrd_solid_flights *flights, double duration,
                                             int attempt, csrd_error *error);
bool csrd_flights_share_out(csrd_solid_flights *flights, const csrd_held_list *points);
void csrd_flights_move_bodies(const csrd_solid_flights *flights);
csrd_status csrd_flights_rescue(csrd_solid_flights *flights, csrd_held *held, bool wraps,
                                csrd_error *error);
csrd_status csrd_flights_let_go(csrd_solid_flights *flights, csrd_error *error);

/* For a flight that is rewound: puts the held solvent in the outboxes as it started. */
void csrd_flights_put_back(csrd_solid_flights *flights);

#endif
