/* The vector loops of a sub-step, each for one run of beads. */
#ifndef CSRD_LIB_DYNAMICS_LOOPS_H
#define CSRD_LIB_DYNAMICS_LOOPS_H

#include "dynamics/dynamics.h"

/* A kick by the run's forces for one time, and then a straight drift for another. */
typedef struct csrd_kick_and_drift {
    double kick, drift;
    double leeway; /* from where a bead was listed, at the end */
} csrd_kick_and_drift;

typedef struct csrd_bead_loops {
    /* Adds the forces of a pair or a bond between beads. False if a term is not sound. */
    bool (*add_central)(const csrd_dynamics *dynamics, const csrd_interaction *interaction,
                        const csrd_indices *terms, uint64_t (*forces)[4]);
    /* Writes `next_places`. It notes in the run if a bead has strayed, or is too fast. */
    void (*move)(const csrd_dynamics *dynamics, csrd_bead_run *run, const csrd_kick_and_drift *by);
} csrd_bead_loops;

CSRD_SIMD_DECLARE(const csrd_bead_loops, csrd_bead_loops);

#endif
