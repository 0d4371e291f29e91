#include "fluid/cell_totals.h"

static inline void add_to_total(const csrd_solute_copy *each, double *particles, double *mass,
                                double *momentum, int stride, double *squares)
{
    ++*particles;
    *mass += each->mass;
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++) {
        const double term = each->mass * each->velocity[axis];
        momentum[axis * stride] += term;
        *squares += term * each->velocity[axis];
    }
}

static inline void add_moments(const csrd_plan *plan, int64_t entry, double *moments, int stride)
{
    const int count = plan->fluid->rule->moments;
    for (int k = 0; k < count; k++)
        moments[k * stride] += plan->solutes->moments.items[entry * count + k];
}

static void add_solutes_to_batch(csrd_batch *batch)
{
    const int64_t *start = &batch->plan->solutes->batches.starts.items[batch->number];
    const csrd_solute_entry *entries = batch->plan->solutes->entries.items;
    for (int64_t k = start[0]; k < start[1]; k++)
        __builtin_prefetch(entries[k].copy); /* the sweep has pushed them out of the cache */
    csrd_cell_totals *totals = &batch->totals;
    for (int64_t k = start[0]; k < start[1]; k++) {
        const uint64_t i = entries[k].cell % CSRD_BATCH;
        add_to_total(entries[k].copy, &totals->particles[i], &totals->mass[i],
                     (double *)totals->momentum + i, CSRD_BATCH, &totals->squares[i]);
        add_moments(batch->plan, k, (double *)totals->moments + i, CSRD_BATCH);
    }
}

void csrd_batch_total(csrd_batch *batch)
{
    const csrd_fluid *fluid = batch->plan->fluid;
    const csrd_cells *cells = fluid->cells;
    const int64_t first = batch->number * CSRD_BATCH;
    const uint64_t *squares = batch->plan->collision.with_squares ? &cells->squares[first] : NULL;
    fluid->loops->total(csrd_cells_at(cells, first), cells->width, squares, batch->count,
                        cells->scale, &batch->totals);
    if (fluid->rule->moments > 0)
        fluid->rule->total(csrd_cells_at(cells, first), batch->count, cells->scale, &batch->totals);
    if (batch->plan->solutes)
        add_solutes_to_batch(batch);
}

void csrd_batch_name(csrd_batch *batch, bool with_places)
{
    const csrd_fluid *fluid = batch->plan->fluid;
    if (with_places ? batch->has_places : batch->has_ids)
        return;
    fluid->loops->name_cells(&fluid->lattice, fluid->cells, batch->number * CSRD_BATCH,
                             batch->count, batch->id, with_places ? batch->place : NULL);
    batch->has_ids = true;
    batch->has_places = with_places;
}

void csrd_add_solutes_to_cell(const csrd_plan *plan, int64_t cell, csrd_cell_total *total)
{
    const int64_t *start = &plan->solutes->batches.starts.items[cell / CSRD_BATCH];
    const csrd_solute_entry *entries = plan->solutes->entries.items;
    int64_t first = start[0];
    for (int64_t end = start[1]; first < end;) {
        const int64_t middle = (first + end) / 2;
        if (entries[middle].cell < (uint64_t)cell)
            first = middle + 1;
        else
            end = middle;
    }
    for (int64_t k = first; k < start[1] && entries[k].cell == (uint64_t)cell; k++) {
        add_to_total(entries[k].copy, &total->particles, &total->mass, total->momentum, 1,
                     &total->squares);
        if (total->moments)
            add_moments(plan, k, total->moments, 1);
    }
}
