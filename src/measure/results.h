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
    csrd_transport chaos; /* the same beside the theory of molecular chaos, if that is another */
    const char *doubt;    /* about the theory, or NULL */
} results;

/* Fills in those two. */
void results_weigh_theory(results *found);

void results_print_json(const results *found);
void results_print_table(const results *found);
void results_warn(const command_context *context, const results *found);

#endif
