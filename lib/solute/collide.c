#include "solute/collide.h"

#include "solute/arrays.h"
#include "solute/copies.h"
#include "solute/outside.h"
#include "solute/sort.h"

_Static_assert((CSRD_BATCH & (CSRD_BATCH - 1)) == 0,
               "a place in a batch is the low bits of a cell");

/* Memory that is kept from step to step. It stays attached, and belongs to the fluid. */
typedef struct solute_buffers {
    csrd_attachment attachment;
    CSRD_LIST(csrd_solute_copy) copies;
    CSRD_LIST(csrd_solute_entry) spare;
    csrd_solute_cells cells;
    int64_t lent; /* by this rank's host; the beads' indices come after theirs */
} solute_buffers;

static void release(csrd_attachment *attachment)
{
    solute_buffers *self = (solute_buffers *)attachment;
    CSRD_FREE_LISTS(&self->copies.any, &self->spare.any, &self->cells.entries.any,
                    &self->cells.moments.any);
    csrd_buckets_free(&self->cells.batches);
}

static const csrd_attachment_kind buffers_kind = {.name = "list of solutes", .release = release};

static solute_buffers *buffers_of(const csrd_fluid *fluid)
{
    return (solute_buffers *)csrd_attachment_find(fluid->attachments, &buffers_kind);
}

/* Arriving ------------------------------------------------------------------------------------- */

typedef struct admission {
    const csrd_plan *plan;
    const csrd_solutes *solutes;
    solute_buffers *buffers;
    csrd_outside_check outside;
    bool are_beads;      /* which their flight has checked */
    int64_t first_index; /* of the first of them */
    csrd_solute_copy *copies;
    bool any_is_left_out; /* threads may set it at once */
} admission;

/* In place of a copy's index. */
enum {
    SITS_OUT = -1,
    REFUSED = -2
};

static csrd_status admit(const admission *self, int64_t index, int thread, csrd_error *error)
{
    csrd_solute_copy *copy = &self->copies[index];
    copy->index = REFUSED;
    const csrd_fluid *fluid = self->plan->fluid;
    const double *shift = self->plan->collision.shift;
    const csrd_lattice *lattice = &fluid->lattice;
    csrd_particle particle = csrd_solutes_get(self->solutes, lattice->dim, index);
    const double given = particle.velocity[fluid->lattice.slide.flow];
    if (self->are_beads) {
        csrd_lattice_bring_in(lattice, particle.position, particle.velocity);
        copy->mass = self->solutes->masses[index] / fluid->options.model.mass;
    } else {
        CSRD_TRY(csrd_fluid_admit(fluid, &particle, fluid->speed_limit, "solute", index, error));
        CSRD_TRY(csrd_solutes_weigh(fluid, self->solutes, index, &copy->mass, error));
        CSRD_TRY(csrd_check_outside(&self->outside, index, particle.position, thread, error));
    }
    csrd_slide_to_cell(lattice, shift, particle.position, particle.velocity);
    copy->frame = given - particle.velocity[fluid->lattice.slide.flow];
    for (int axis = 0; axis < 3; axis++) {
        const double place =
            csrd_lattice_coordinate(lattice, axis, particle.position[axis]) + shift[axis];
        copy->place[axis] = place - (double)(int64_t)place;
        copy->velocity[axis] = particle.velocity[axis];
    }
    copy->index =
        csrd_plan_excludes(self->plan, particle.position) ? SITS_OUT : self->first_index + index;
    copy->lender = csrd_comm_rank(fluid->comm);

    int64_t cell[3];
    csrd_lattice_locate(lattice, particle.position, shift, cell);
    copy->collider = fluid->comm ? csrd_lattice_rank_of(lattice, cell) : 0;
    copy->cell_id = csrd_lattice_cell_id(lattice, cell);
    return CSRD_OK;
}

static void admit_batch(void *context, int64_t number, int thread)
{
    admission *self = context;
    for (int64_t index = number * CSRD_BATCH;
         index < (number + 1) * CSRD_BATCH && index < self->solutes->count; index++) {
        (void)admit(self, index, thread, NULL);
        if (self->copies[index].index < 0)
            __atomic_store_n(&self->any_is_left_out, true, __ATOMIC_RELAXED);
    }
}

static csrd_status admit_all(admission *self, csrd_error *error)
{
    const int64_t count = self->solutes->count;
    int64_t kept = 0;
    csrd_solute_copy *all = self->copies = CSRD_EXTEND(&self->buffers->copies, count);
    if (!all)
        return CSRD_FAIL_MEMORY(error, "the solutes");
    csrd_parallel_for(self->plan->fluid->team, (count + CSRD_BATCH - 1) / CSRD_BATCH, admit_batch,
                      self);
    if (!self->any_is_left_out)
        return CSRD_OK;
    for (int64_t index = 0; index < count; index++) {
        if (all[index].index ==
            REFUSED) /* again, for the message; a lack of memory may have passed */
            CSRD_TRY(admit(self, index, 0, error));
        if (all[index].index != SITS_OUT && kept++ < index)
            all[kept - 1] = all[index];
    }
    self->buffers->copies.count -= count - kept;
    return CSRD_OK;
}

static int collider_of(const void *context, const void *item)
{
    (void)context;
    return ((const csrd_solute_copy *)item)->collider;
}

static uint64_t cell_of(const csrd_fluid *fluid, const csrd_solute_copy *arrived)
{
    if (!fluid->comm)
        return arrived->cell_id; /* one process holds every cell, in the order of their ids */
    const int64_t row = fluid->lattice.cells[0] + 1, rows = fluid->lattice.cells[1] + 1;
    const int64_t id = (int64_t)arrived->cell_id;
    const int64_t cell[3] = {id % row, id / row % rows, id / row / rows};
    return (uint64_t)csrd_cells_index(fluid->cells, &fluid->lattice, cell);
}

/* Solutes that tie add the same terms, so their order does not matter. */
static int compare_values(const void *first, const void *second)
{
    const csrd_solute_copy *a = ((const csrd_solute_entry *)first)->copy,
                           *b = ((const csrd_solute_entry *)second)->copy;
    for (int axis = 0; axis < 3; axis++)
        if (a->velocity[axis] != b->velocity[axis])
            return a->velocity[axis] < b->velocity[axis] ? -1 : 1;
    if (a->mass != b->mass)
        return a->mass < b->mass ? -1 : 1;
    for (int axis = 0; axis < 3; axis++)
        if (a->place[axis] != b->place[axis])
            return a->place[axis] < b->place[axis] ? -1 : 1;
    return 0;
}

/* So that the rounding of a cell's totals, and any noise, do not depend on the host's order. */
static void order_within_cells(csrd_solute_entry *first, const csrd_solute_entry *last_end)
{
    for (csrd_solute_entry *end = first; first < last_end; first = end) {
        while (end < last_end && end->cell == first->cell)
            end++;
        if (end - first > 1)
            qsort(first, (size_t)(end - first), sizeof *first, compare_values);
        for (csrd_solute_entry *each = first; each < end; each++)
            each->copy->number_in_cell = each - first;
    }
}

/* The copies go into their batches, in `spare`, and from there into their cells. */
static void count_by_batch(void *context, int64_t run, int64_t *counts)
{
    const solute_buffers *all = context;
    const csrd_stretch own = csrd_run_among(all->copies.count, run, all->cells.batches.runs);
    for (int64_t i = own.first; i < own.end; i++) {
        csrd_solute_copy *copy = &all->copies.items[i];
        all->cells.entries.items[i] =
            (csrd_solute_entry){cell_of(all->attachment.fluid, copy), copy};
        counts[all->cells.entries.items[i].cell / CSRD_BATCH]++;
    }
}

static void place_by_batch(void *context, int64_t run, int64_t *places)
{
    const solute_buffers *all = context;
    const csrd_stretch own = csrd_run_among(all->copies.count, run, all->cells.batches.runs);
    const csrd_solute_entry *entries = all->cells.entries.items;
    for (int64_t i = own.first; i < own.end; i++)
        all->spare.items[places[entries[i].cell / CSRD_BATCH]++] = entries[i];
}

static void sort_batch(void *context, int64_t batch, int thread)
{
    (void)thread;
    const solute_buffers *all = context;
    const int64_t *start = &all->cells.batches.starts.items[batch], count = start[1] - start[0];
    csrd_solute_entry *sorted = all->cells.entries.items + *start;
    int64_t starts[CSRD_BATCH + 2];
    if (count == 0)
        return;
    csrd_sort_by_digit(&(csrd_list){all->spare.items + *start, count, count},
                       &(csrd_list){sorted, 0, count}, sizeof *sorted,
                       (csrd_digit){0, CSRD_BATCH - 1, CSRD_BATCH}, starts);
    order_within_cells(sorted, sorted + count);
}

static bool sort_by_cell(const csrd_fluid *fluid, solute_buffers *all)
{
    const int64_t batches = (fluid->cells->count + CSRD_BATCH - 1) / CSRD_BATCH,
                  count = all->copies.count;
    const int runs = csrd_count_runs(fluid->team, count);
    csrd_solute_cells *cells = &all->cells;
    cells->entries.count = 0;
    if (!CSRD_EXTEND(&cells->entries, count) || !CSRD_RESERVE(&all->spare, count) ||
        !csrd_buckets_count(&cells->batches, fluid->team, runs, batches, count_by_batch, all))
        return false;
    csrd_buckets_place(&cells->batches, fluid->team, place_by_batch, all);
    csrd_parallel_for(fluid->team, batches, sort_batch, all);
    return true;
}

static csrd_status send_to_cells(const csrd_plan *plan, solute_buffers *all, csrd_error *error)
{
    const csrd_fluid *fluid = plan->fluid;
    const bool ok = csrd_comm_route(fluid->comm, &all->copies.any, sizeof(csrd_solute_copy),
                                    collider_of, NULL) &&
                    sort_by_cell(fluid, all) && csrd_copies_find_moments(plan, &all->cells);
    return csrd_comm_agree(fluid->comm, ok ? CSRD_OK : CSRD_FAIL_MEMORY(error, "the solutes"),
                           error);
}

static csrd_status admit_lent(const csrd_plan *plan, const csrd_solutes *solutes,
                              solute_buffers *all, csrd_error *error)
{
    admission lent = {.plan = plan, .solutes = solutes, .buffers = all};
    CSRD_TRY(
        csrd_prepare_outside_check(plan->fluid, solutes, plan->duration, &lent.outside, error));
    return admit_all(&lent, error);
}

csrd_status csrd_solutes_prepare(const csrd_solutes *solutes, csrd_plan *plan, csrd_error *error)
{
    csrd_fluid *fluid = plan->fluid;
    csrd_status status = CSRD_OK;
    solute_buffers *all = buffers_of(fluid);
    all = all ? all : csrd_attachment_create(fluid, &buffers_kind, sizeof *all, &status, error);
    if (!all)
        return status;
    all->attachment.unclaimed = true;
    all->copies.count = 0;
    all->lent = solutes ? solutes->count : 0;
    if (solutes)
        CSRD_TRY_ON_ALL(fluid->comm, admit_lent(plan, solutes, all, error), error);
    plan->solutes = &all->cells;
    return plan->has_beads ? CSRD_OK : send_to_cells(plan, all, error);
}

csrd_status csrd_solutes_add_beads(const csrd_plan *plan, csrd_solutes beads, csrd_error *error)
{
    solute_buffers *all = buffers_of(plan->fluid);
    admission owned = {plan, &beads, all, .are_beads = true, .first_index = all->lent};
    CSRD_TRY_ON_ALL(plan->fluid->comm, admit_all(&owned, error), error);
    return send_to_cells(plan, all, error);
}

/* Leaving -------------------------------------------------------------------------------------- */

static int lender_of(const void *context, const void *item)
{
    (void)context;
    return ((const csrd_solute_copy *)item)->lender;
}

csrd_status csrd_solutes_collide(const csrd_plan *plan, csrd_error *error)
{
    csrd_copies_collide(plan);
    csrd_list *copies = &buffers_of(plan->fluid)->copies.any;
    if (!csrd_comm_route(plan->fluid->comm, copies, sizeof(csrd_solute_copy), lender_of, NULL))
        return CSRD_FAIL_MEMORY(error, "the solutes");
    return CSRD_OK;
}

typedef struct handing {
    const csrd_fluid *fluid;
    const csrd_solute_copy *copies;
    const csrd_solutes *solutes;
    int64_t first; /* the index of the first of those */
} handing;

static void hand_back_run(void *context, csrd_stretch copies)
{
    const handing *h = context;
    for (int64_t i = copies.first; i < copies.end; i++) {
        const int64_t index = h->copies[i].index - h->first;
        if (index >= 0 && index < h->solutes->count)
            csrd_strided_put(h->solutes->velocity, h->solutes->velocity_stride,
                             h->fluid->lattice.dim, index, h->copies[i].velocity);
    }
}

static void hand_back(const csrd_fluid *fluid, const csrd_solutes *solutes, int64_t first)
{
    const solute_buffers *all = buffers_of(fluid);
    csrd_for_runs(fluid->team, all->copies.count, hand_back_run,
                  &(handing){fluid, all->copies.items, solutes, first});
}

void csrd_solutes_hand_back(const csrd_fluid *fluid, const csrd_solutes *solutes)
{
    hand_back(fluid, solutes, 0);
}

void csrd_solutes_hand_back_beads(const csrd_fluid *fluid, csrd_solutes beads)
{
    hand_back(fluid, &beads, buffers_of(fluid)->lent);
}
