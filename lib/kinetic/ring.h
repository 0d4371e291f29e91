/* The ring correction to molecular chaos: two particles that a collision has correlated go their
 * ways, pass that on to others, and meet again. docs/theory.md derives it. */
#ifndef CSRD_LIB_RING_H
#define CSRD_LIB_RING_H

#include "kinetic/sources.h"

/* A set of coefficients. */
enum {
    CSRD_RING_DIFFUSION = 1,
    CSRD_RING_HEAT = 2,
    CSRD_RING_STRESS = 4,
    CSRD_RING_ALL = 7
};

typedef struct csrd_ring_task {
    const csrd_sources *sources;
    double per_cell;
    int64_t box[3]; /* all 0 for unbounded space */
    double path;    /* the mean free path, in cells */
    double memory;  /* the steps that a particle takes to forget its velocity */
    int wanted;     /* the other coefficients come out as 0 */
} csrd_ring_task;

/* Returns false if memory runs out. */
bool csrd_ring_correct(const csrd_ring_task *task, csrd_transport_parts *correction);

#endif
