/* Noticing that a run is not what its averages take it for: slow, and at one temperature.
 *
 * A csrd_measurement with `errors` keeps a watch of its own. For an average that you take yourself,
 * such as the drag on a body, keep one beside it. */
#ifndef CSRD_WATCH_H
#define CSRD_WATCH_H

#include <csrd/fluid.h>

CSRD_BEGIN_DECLARATIONS

#define CSRD_MOST_LOOKS 32

/* In thermal speeds, sqrt(kT/mass). In a faster flow the solvent is no longer incompressible. */
#define CSRD_FASTEST_FLOW 0.2

/* A share of the temperature. */
#define CSRD_MOST_WARMING 0.02

/* Start it as all zeros, and leave its fields alone. It holds no pointer, so it can be stored. */
typedef struct csrd_watch {
    int64_t looks, steps_apart;
    int64_t step[CSRD_MOST_LOOKS];
    double temperature[CSRD_MOST_LOOKS], speed_squared[CSRD_MOST_LOOKS];
    uint64_t reserved[8];
} csrd_watch;

/* All zeros until the watch has covered some 250 steps. */
typedef struct csrd_doubts {
    /* In thermal speeds: the greatest between the solvent's mean flow and the surface of a wall, an
     * obstacle or a body, thermal motion aside. */
    double speed;
    double warming; /* the temperature's rise from the first look to the last, as a share of it */
    /* Whether each is past its limit above, beyond its noise. */
    bool too_fast, temperature_drifted;
    uint64_t reserved[4];
} csrd_doubts;

/* Call it between steps, as often as you like. It takes a pass over the solvent every 32 steps at
 * first, and then ever more seldom. */
CSRD_API csrd_status csrd_watch_look(csrd_watch *watch, csrd_fluid *fluid, csrd_error *error);

/* It involves no other rank. */
CSRD_API csrd_status csrd_watch_get_doubts(const csrd_watch *watch, csrd_doubts *doubts,
                                           csrd_error *error);

CSRD_END_DECLARATIONS

#endif
