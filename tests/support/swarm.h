/* A host's point solutes, with no forces between them. Any fault fails the test. */
#ifndef TESTS_SUPPORT_SWARM_H
#define TESTS_SUPPORT_SWARM_H

#include <csrd/solute.h>

typedef struct swarm {
    int64_t count;
    double (*position)[3], (*velocity)[3], *mass;
} swarm;

/* Spread over the fluid's box at its temperature. Solute i has 10^(i % 3 − 1) solvent masses. */
swarm swarm_in(const csrd_fluid *fluid, int64_t count);
void swarm_free(swarm *solutes);

/* Lends `count` of them, from `first` on. They pass through bodies. */
csrd_solutes swarm_lend(const swarm *solutes, int64_t first, int64_t count);

/* Moves them in straight lines, and never wraps them. */
void swarm_drift(swarm *solutes, double time);

/* The fluid's totals, with the solutes' momentum and energy added. */
csrd_totals swarm_totals(const swarm *solutes, csrd_fluid *fluid);

/* A hash of the fluid, and of the solutes in their order. */
uint64_t swarm_hash(const swarm *solutes, csrd_fluid *fluid);

#endif
