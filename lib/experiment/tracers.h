/* Particles that a trial follows, for the self-diffusivity. These are parts of a csrd_protocol. */
#ifndef CSRD_LIB_TRACERS_H
#define CSRD_LIB_TRACERS_H

#include "experiment/trial.h"

/* The responses that they take, which are the first. */
enum {
    CSRD_TRACED_PLANE,
    CSRD_TRACED_PARALLEL,
    CSRD_TRACED_RESPONSES
};

/* Collective. Sets the trial's `settling` and `correlated` too. */
csrd_status csrd_tracers_start(csrd_trial *trial, int64_t most, csrd_error *error);

csrd_status csrd_tracers_read(csrd_trial *trial, csrd_error *error);

/* Its drive is 1. */
csrd_sample csrd_tracers_sample(csrd_trial *trial);

void csrd_tracers_report(const csrd_trial *trial, csrd_transport *transport);

#endif
