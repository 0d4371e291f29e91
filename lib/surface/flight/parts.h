/* A flight in parts, between which forces kick the bodies. The solvent is swept once, for the whole
 * of it, and only what that held back flies part by part. */
#ifndef CSRD_LIB_FLIGHT_PARTS_H
#define CSRD_LIB_FLIGHT_PARTS_H

#include "surface/flight/flights.h"

/* The solids and what is held, as they were after the sweep. All zeros is empty. */
typedef struct csrd_flight_start {
    double duration;
    csrd_sum chemical_work; /* the first thread's, which has all of a flight's */
    CSRD_LIST(csrd_solid) solids;
    CSRD_LIST(csrd_page) pages;
    csrd_envelopes envelopes;
    csrd_held_list held;
} csrd_flight_start;

/* False if memory ran out. */
bool csrd_flights_keep_start(const csrd_solid_flights *flights, csrd_flight_start *start);

/* Goes back to that, scene and all. */
csrd_status csrd_flights_go_back(csrd_solid_flights *flights, const csrd_flight_start *start,
                                 csrd_error *error);

void csrd_flight_start_free(csrd_flight_start *start);

/* Collective. Flies the bodies, all that is held and some `beads` for a `duration`. Afterwards
 * `beads` has those that ended on this rank. It sets `outran` if a body has left the envelope that
 * it had in the sweep, at the `start`. */
csrd_status csrd_flights_fly_part(csrd_solid_flights *flights, double duration,
                                  csrd_held_list *beads, const csrd_flight_start *start,
                                  bool *outran, csrd_error *error);

#endif
