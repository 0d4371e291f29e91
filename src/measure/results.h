/* Printing what csrd measure has found. */
#ifndef CSRD_SRC_MEASURE_RESULTS_H
#define CSRD_SRC_MEASURE_RESULTS_H

#include "cli/options.h"

#include <csrd/experiment.h>

typedef struct results {
    shared_options shared;
    csrd_experiment subject; /* what was asked for: heat, diffusion or viscosity */
    csrd_experiment_options options;
    csrd_transport transport;
} results;

void results_print_json(const results *found);
void results_print_table(const results *found);
void results_warn(const command_context *context, const results *found);

#endif
