/* All that a cell holds when its collision is decided: the solvent's sums, and any solutes. */
#ifndef CSRD_LIB_FLUID_CELL_TOTALS_H
#define CSRD_LIB_FLUID_CELL_TOTALS_H

#include "base/runs.h"
#include "fluid/inside.h"

typedef struct csrd_solute_copy {
    double velocity[3], mass;
    double place[3]; /* within its cell, from 0 to 1 */
    double frame;    /* what crossing sliding faces has taken from its velocity along the flow */
    uint64_t cell_id;
    int64_t number_in_cell;
    int64_t index;        /* in the host's arrays */
    int lender, collider; /* ranks */
} csrd_solute_copy;

/* A solute and its cell. Sorting these is cheaper than sorting the solutes. */
typedef struct csrd_solute_entry {
    uint64_t cell; /* index in this rank's array */
    csrd_solute_copy *copy;
} csrd_solute_entry;

/* The solutes in this rank's cells, in the order of those. */
typedef struct csrd_solute_cells {
    CSRD_LIST(csrd_solute_entry) entries;
    csrd_buckets batches;      /* where each batch's entries start */
    CSRD_LIST(double) moments; /* the rule's, for each entry */
} csrd_solute_cells;

/* A run of the array in csrd_cells: batch number b starts at cell b × CSRD_BATCH. Cells of a shared
 * top layer are among them, but are empty: leave them so. */
typedef struct csrd_batch {
    csrd_cell_totals totals;
    csrd_cell_centres centres;
    uint64_t id[CSRD_BATCH_ROOM]; /* for random numbers */
    /* The shifted cell, which spans the coordinates from place - shift to place - shift + 1. */
    double place[3][CSRD_BATCH_ROOM];
    bool has_ids, has_places;
    const csrd_plan *plan;
    int64_t number;
    int count;
} csrd_batch;

/* Sets a batch's totals from the complete sums. */
void csrd_batch_total(csrd_batch *batch);

/* Makes sure of a batch's ids, and perhaps of its places. */
void csrd_batch_name(csrd_batch *batch, bool with_places);

void csrd_add_solutes_to_cell(const csrd_plan *plan, int64_t cell, csrd_cell_total *total);

/* The totals of a cell of this rank's array, with the rule's `moments` unless that is NULL. */
static inline void csrd_total_cell(const csrd_plan *plan, int64_t cell, bool with_squares,
                                   double *moments, csrd_cell_total *total)
{
    const csrd_cells *cells = plan->fluid->cells;
    const csrd_cell *own = csrd_cells_at(cells, cell);
    total->mass = total->particles = (double)(int64_t)own->sums.count;
    total->moments = moments;
    for (int k = 0; moments && k < plan->fluid->rule->moments; k++)
        moments[k] = csrd_moment_value(plan->fluid->rule, own, cells->scale, k);
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++)
        total->momentum[axis] = (double)(int64_t)own->sums.velocity[axis] * cells->scale.quantum;
    total->squares = with_squares
                         ? (double)(int64_t)cells->squares[cell] * csrd_square_quantum(cells->scale)
                         : 0;
    if (plan->solutes)
        csrd_add_solutes_to_cell(plan, cell, total);
}

#endif
