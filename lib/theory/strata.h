/* The occupancies N at which cells are sampled, and their weights in a mean over particles. Between
 * and beyond them, whatever has a limit in a full cell is taken as linear in 1/N. */
#ifndef CSRD_LIB_THEORY_STRATA_H
#define CSRD_LIB_THEORY_STRATA_H

#include "theory/cell.h"

#define CSRD_STRATA 11

typedef struct csrd_sampling {
    csrd_model model;
    bool thermostat, large_lambda;
    bool is_rough;    /* it has an eighth of the cells */
    uint64_t replica; /* each is an independent sample, so their scatter is its error */
} csrd_sampling;

typedef struct csrd_stratum {
    int count;
    double bounded;   /* the weight of a sum over a cell that has a limit as N grows */
    double extensive; /* that of one that grows as N */
} csrd_stratum;

typedef struct csrd_strata {
    csrd_stratum at[CSRD_STRATA];
    double beyond_two; /* the mean of (N - 2)/N where that is positive */
} csrd_strata;

/* Cells that the rule leaves alone get no weight. */
csrd_strata csrd_strata_of(const csrd_sampling *sampling);

/* It gets a cell, and its stratum with that cell's share of the weights. */
typedef void csrd_cell_visitor(void *context, csrd_drawn_cell *cell, csrd_stratum weights);

/* Draws about so many `cells`, which are shared among the strata by weight. */
void csrd_visit_sample(const csrd_sampling *sampling, const csrd_strata *strata, double cells,
                       csrd_cell_visitor *visit, void *context);

#endif
