/* One pass over the particles: it applies the pending collision, streams, and sums by cell. */
#ifndef CSRD_LIB_PASS_H
#define CSRD_LIB_PASS_H

#include "fluid/fluid.h"

/* Looks at each tile, and then at its chunks from the last down, once they have had their
 * collision.
 */
typedef struct csrd_visitor {
    void (*enter)(void *context, const csrd_tile *tile, int thread); /* or NULL */
    void (*visit)(void *context, const csrd_chunk_visit *visit);
    void *context;
} csrd_visitor;

typedef struct csrd_pass {
    csrd_fluid *fluid;
    double duration; /* 0 to leave the particles where they are; less to take a flight back */
    bool bins;       /* sum them by cell, with fluid->shift and fluid->scale */
    bool with_squares;
    const csrd_visitor *visitor; /* or NULL */
} csrd_pass;

/* Goes over every tile. Particles that leave theirs are left in the outboxes. */
void csrd_pass_sweep(const csrd_pass *pass);

/* Makes a chunk's cells those of the last collision's window, once that has been applied. */
void csrd_fluid_recall_cells(const csrd_fluid *fluid, const csrd_chunk_visit *visit);

/* Delivers the migrants, and bins them like the rest. */
void csrd_pass_deliver(const csrd_pass *pass);

/* Collective. Asserts that every particle is in its tile and outside solids, and that the tiles
 * hold each once. So must the cells if it `has_sums`, as it has not when narrow ones overflowed. */
void csrd_pass_verify(const csrd_pass *pass, bool has_sums);

/* Converts the complete sums in fluid->cells into records. */
void csrd_fluid_decide_cells(csrd_fluid *fluid);

#endif
