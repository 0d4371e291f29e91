/* A fluid between two walls, normal to z or in 2D to y. */
#ifndef TESTS_SUPPORT_CHANNEL_H
#define TESTS_SUPPORT_CHANNEL_H

#include "support/fluid.h"

enum {
    CHANNEL_GAP = 10,   /* cells */
    CHANNEL_LENGTH = 64 /* in 2D */
};

typedef struct channel {
    csrd_model model;
    int normal;
    csrd_fluid *fluid;
    csrd_wall *walls[2];
    csrd_measurement *profile; /* a bin for each layer */
} channel;

/* The paper's fluid but for these. Angles are in degrees. */
csrd_model channel_model(int dim, double omega, double theta);

/* A layer has 64 cells. Both walls have the `slip` and `kT` given. */
channel open_channel(csrd_model model, bool slip, double kT);
void close_channel(channel *c);

/* Gives the averages over the next `steps` steps. The walls' uptake covers the same steps. */
void run_channel(channel *c, int64_t steps, csrd_bin layers[CHANNEL_GAP]);

#endif
