/* Gamma variates for a batch of cells, as drawn for their thermal energies. */
#ifndef CSRD_LIB_KERNEL_GAMMA_H
#define CSRD_LIB_KERNEL_GAMMA_H

#include "kernel/kernel.h"

/* The arrays are valid up to `count` rounded up to CSRD_MOST_LANES. */
typedef struct csrd_gamma_batch {
    uint64_t seed;
    csrd_purpose purpose;
    int64_t step;
    int count; /* at most CSRD_BATCH */
    const uint64_t *ids;
    const double *shapes; /* each above 1/3 */
} csrd_gamma_batch;

/* Each variate depends on nothing else in the batch. It has the precision of a float. */
typedef void csrd_gamma_drawer(const csrd_gamma_batch *batch, double variates[CSRD_BATCH]);
CSRD_SIMD_DECLARE(csrd_gamma_drawer, csrd_draw_gammas);

#endif
