/* The theory over a range of one parameter. */
#ifndef CSRD_SRC_THEORY_SWEEP_H
#define CSRD_SRC_THEORY_SWEEP_H

#include "theory/common.h"

#define SWEEP_PARAMETERS "omega|theta|per-cell|dt|kT|mass|cell"
#define SWEEP_SCALES "linear|log"

/* As typed: what was left out is NULL or -1. */
typedef struct sweep_options {
    int parameter, scale; /* places in the lists above */
    const char *from, *to, *folder;
    int64_t points;
} sweep_options;

/* Returns an exit code. */
int run_sweep(const command_context *context, const shared_options *shared,
              const csrd_theory_options *variant, const sweep_options *options);

#endif
