/* Light bodies among fast solutes. They outrun their envelopes, so that flights are taken back, and
 * particles link their islands. */
#ifndef TESTS_SUPPORT_LIGHT_BODIES_H
#define TESTS_SUPPORT_LIGHT_BODIES_H

#include "support/mechanics.h"

/* Counts what the steps of a fluid did, so that a test can show that it reached those cases. */
typedef struct flight_watch flight_watch;

flight_watch *watch_flights(csrd_fluid *fluid);
int rewinds_seen(const flight_watch *watch);
int links_seen(const flight_watch *watch); /* how often joined islands were flown again */
void end_watch(flight_watch *watch);

typedef struct light_bodies {
    csrd_fluid *fluid;
    csrd_wall *wall; /* on the low face of y */
    csrd_force *force;
    csrd_bodies *bodies;
    csrd_measurement *measurement;
    host_solutes solutes;
} light_bodies;

csrd_fluid_options light_bodies_box(int dim);
light_bodies light_bodies_in(csrd_fluid_options options);

/* Takes steps with `count` of the solutes, from `first` on. */
void light_bodies_run(light_bodies *scene, int64_t first, int64_t count, int steps);

/* Compares the bits of all but the solutes. */
void assert_same_light_bodies(light_bodies *a, light_bodies *b);

void light_bodies_destroy(light_bodies *scene);

#endif
