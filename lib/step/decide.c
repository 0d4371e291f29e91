/* Deciding what a collision does in each cell. */
#include "step/phases.h"

#include "surface/surfaces.h"
#include "thermostat/thermostat.h"

#include <string.h>

static int batch_size(const csrd_cells *cells, int64_t number)
{
    const int64_t left = cells->count - number * CSRD_BATCH;
    return left < CSRD_BATCH ? (int)left : CSRD_BATCH;
}

static void decide_batch(void *context, int64_t number, int thread)
{
    (void)thread;
    const csrd_plan *plan = context;
    const csrd_fluid *fluid = plan->fluid;
    const csrd_rule *rule = fluid->rule;
    csrd_cell_collision rotations[CSRD_BATCH];
    csrd_cell_phases phases;
    csrd_batch batch;
    batch.plan = plan;
    batch.number = number;
    batch.count = batch_size(fluid->cells, number);
    batch.has_ids = batch.has_places = false;
    csrd_batch_total(&batch);
    fluid->loops->average(&batch.totals, batch.count, &batch.centres);
    if (plan->collision.with_squares)
        rule->fit(&batch.totals, batch.count, fluid->lattice.dim, &batch.centres);
    csrd_thermostats_rescale(&batch);
    if (rule->rotation == CSRD_ROTATION_RECORDED) {
        csrd_batch_name(&batch, false);
        csrd_draw_rotations(fluid, &plan->collision, batch.id, batch.count, rotations);
    }
    if (rule->turns_strain)
        csrd_draw_phases(fluid, &plan->collision, batch.id, batch.count, &phases);
    const csrd_decision decision = {
        &batch.totals,      &batch.centres,          rotations, &phases, batch.count,
        fluid->lattice.dim, plan->collision.rescales};
    rule->decide(&decision, csrd_cells_at(fluid->cells, number * CSRD_BATCH));
}

static void decide_from_sums(void *context, int64_t number, int thread)
{
    (void)thread;
    const csrd_fluid *fluid = ((const csrd_plan *)context)->fluid;
    fluid->rule->decide_from_sums(csrd_cells_at(fluid->cells, number * CSRD_BATCH),
                                  batch_size(fluid->cells, number), fluid->cells->scale.quantum);
}

csrd_status csrd_step_decide(const csrd_plan *plan, csrd_error *error)
{
    const csrd_fluid *fluid = plan->fluid;
    const csrd_cells *cells = fluid->cells;
    const bool has_short_cut =
        fluid->rule->decide_from_sums && !plan->solutes && !plan->thermostats;
    csrd_parallel_for(fluid->team, (cells->count + CSRD_BATCH - 1) / CSRD_BATCH,
                      has_short_cut ? decide_from_sums : decide_batch, (void *)plan);
    /* Vectors run into the padding, which must stay empty. */
    memset(csrd_cells_at(cells, cells->count), 0,
           CSRD_CELLS_PADDING * (size_t)cells->width * sizeof(csrd_cell));
    if (plan->surfaces)
        csrd_pins_amend_cells(&plan->surfaces->pins);
    const csrd_cell_move spread = {.slots = fluid->rule->record_slots[plan->collision.rescales]};
    return csrd_cells_exchange(fluid->cells, &fluid->lattice, fluid->comm, &plan->collision.sliding,
                               spread, fluid->team, error);
}
