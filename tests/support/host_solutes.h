/* A host's point solutes, with no forces between them. Any fault fails the test. */
#ifndef TESTS_SUPPORT_HOST_SOLUTES_H
#define TESTS_SUPPORT_HOST_SOLUTES_H

#include <csrd/solute.h>

typedef struct host_solutes {
    int64_t count;
    double (*position)[3], (*velocity)[3], *mass;
} host_solutes;

/* Spread over the fluid's box at its temperature. Solute i has 10^(i % 3 − 1) solvent masses. */
host_solutes host_solutes_in(const csrd_fluid *fluid, int64_t count);
void host_solutes_free(host_solutes *solutes);

/* Lends `count` of them, from `first` on. They pass through bodies. */
csrd_solutes host_solutes_lend(const host_solutes *solutes, int64_t first, int64_t count);

/* Moves them in straight lines, and never wraps them. */
void host_solutes_drift(host_solutes *solutes, double time);

/* The fluid's totals, with the solutes' momentum and energy added. */
csrd_totals host_solutes_totals(const host_solutes *solutes, csrd_fluid *fluid);

/* A hash of the fluid, and of the solutes in their order. */
uint64_t host_solutes_hash(const host_solutes *solutes, csrd_fluid *fluid);

#endif
