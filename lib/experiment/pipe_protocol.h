/* The pipe as a trial, whose `options.axis` points up. φ is the field that the bottom and top walls
 * hold: the temperature, or the density of labelled particles. The tilt is φ's slope across the
 * pipe, times the width, as a share of top - bottom. */
#ifndef CSRD_LIB_EXPERIMENT_PIPE_PROTOCOL_H
#define CSRD_LIB_EXPERIMENT_PIPE_PROTOCOL_H

#include "experiment/trial.h"

#include <csrd/pipe.h>

typedef struct csrd_pipe_point {
    double amount, weight; /* sums over the measured steps, whose ratio is the simulated φ */
    double latest;         /* φ in the last block */
    double simulated, continuum;
} csrd_pipe_point;

/* The trial's `state`. φ is kept in units of its mean. */
typedef struct csrd_pipe {
    int64_t columns, rows;
    int64_t sampled; /* the step number at the end of the last block */
    csrd_pipe_point points[];
} csrd_pipe;

/* Its one response is the tilt. */
extern const csrd_protocol csrd_pipe_protocol;

/* The theory's coefficients, as diffusivities. */
typedef struct csrd_pipe_medium {
    double across, up, odd;
} csrd_pipe_medium;

csrd_pipe_medium csrd_pipe_medium_of(const csrd_trial *trial, const csrd_theory *t);

/* The tilt of the member of csrd_pipe_point at `offset`. */
double csrd_pipe_tilt(const csrd_trial *trial, size_t offset);

static inline bool csrd_pipe_is_heat(const csrd_trial *trial)
{
    return trial->options.experiment == CSRD_EXPERIMENT_HEAT;
}

/* A lower bound on the tilt's error: the noise that equilibrium fluctuations of the slowest tilted
 * mode leave in its mean. A run spans few of that mode's lifetimes, so the scatter between blocks
 * of time can come out well below this. It overwrites `latest`. */
double csrd_pipe_least_tilt_error(const csrd_trial *trial);

#endif
