/* Solutes in a collision. Copies of them go to the ranks that collide their cells, join the cells'
 * totals, collide, and return to the ranks that lent them. The host's arrays change only once the
 * step has succeeded. */
#include "base/parallel.h"
#include "solute/arrays.h"
#include "solute/copies.h"
#include "solute/outside.h"
#include "solute/sort.h"

enum {
    BATCH_BITS = __builtin_ctz(CSRD_BATCH)
};
_Static_assert(CSRD_BATCH == 1 << BATCH_BITS, "a cell's batch is the high bits of its index");

/* Memory that is kept from step to step. It stays attached, and belongs to the fluid. */
typedef struct solute_buffers {
    csrd_attachment attachment;
    csrd_list copies, entries, spare;
    csrd_list starts;  /* of each batch's entries */
    csrd_list moments; /* the rule's, for each entry */
} solute_buffers;

/* Attached for one call, after everything else. So the order of the terms in a cell's totals does
 * not depend on when the host first brought solutes, which a checkpoint would not know. */
typedef struct solute_loan {
    csrd_attachment attachment;
    const csrd_solutes *solutes;
    solute_buffers *buffers;
    csrd_outside_check outside;
} solute_loan;

/* Arriving ------------------------------------------------------------------------------------- */

/* In place of a copy's index. */
enum {
    SITS_OUT = -1,
    REFUSED = -2
};

static csrd_status admit(const solute_loan *self, int64_t index, int thread, csrd_error *error)
{
    csrd_solute_copy *copy = (csrd_solute_copy *)self->buffers->copies.items + index;
    copy->index = REFUSED;
    const csrd_fluid *fluid = self->attachment.fluid;
    const csrd_lattice *lattice = &fluid->lattice;
    csrd_particle particle = csrd_solutes_get(self->solutes, lattice->dim, index);
    const double given = particle.velocity[fluid->slide.flow];
    CSRD_TRY(csrd_fluid_admit(fluid, &particle, fluid->speed_limit, "solute", index, error));
    CSRD_TRY(csrd_solutes_weigh(fluid, self->solutes, index, &copy->mass, error));
    CSRD_TRY(csrd_check_outside(&self->outside, index, particle.position, thread, error));
    if (fluid->slide.exists)
        csrd_slide_to_cell(&fluid->slide, lattice, fluid->shift, particle.position,
                           particle.velocity);
    copy->frame = given - particle.velocity[fluid->slide.flow];
    for (int axis = 0; axis < 3; axis++) {
        const double place =
            csrd_lattice_coordinate(lattice, axis, particle.position[axis]) + fluid->shift[axis];
        copy->place[axis] = place - (double)(int64_t)place;
        copy->velocity[axis] = particle.velocity[axis];
    }
    copy->index = csrd_fluid_is_excluded(fluid, particle.position) ? SITS_OUT : index;
    copy->lender = csrd_comm_rank(fluid->comm);

    int64_t cell[3];
    csrd_lattice_locate(lattice, particle.position, fluid->shift, cell);
    copy->collider = fluid->comm ? csrd_lattice_rank_of(lattice, cell) : 0;
    copy->cell_id = csrd_lattice_cell_id(lattice, cell);
    return CSRD_OK;
}

static void admit_batch(void *context, int64_t number, int thread)
{
    const solute_loan *self = context;
    for (int64_t index = number * CSRD_BATCH;
         index < (number + 1) * CSRD_BATCH && index < self->solutes->count; index++)
        (void)admit(self, index, thread, NULL);
}

static csrd_status admit_all(solute_loan *self, double duration, csrd_error *error)
{
    CSRD_TRY(csrd_prepare_outside_check(self->attachment.fluid, self->solutes, duration,
                                        &self->outside, error));
    csrd_list *copies = &self->buffers->copies;
    copies->count = 0;
    if (!csrd_list_reserve(copies, self->solutes->count, sizeof(csrd_solute_copy)))
        return CSRD_FAIL_MEMORY(error, "the solutes");
    const int64_t count = self->solutes->count;
    csrd_parallel_for(self->attachment.fluid->team, (count + CSRD_BATCH - 1) / CSRD_BATCH,
                      admit_batch, self);
    csrd_solute_copy *all = copies->items;
    for (int64_t index = 0; index < count; index++) {
        if (all[index].index == REFUSED) /* for its message, unless memory has since been found */
            CSRD_TRY(admit(self, index, 0, error));
        if (all[index].index != SITS_OUT && copies->count++ < index)
            all[copies->count - 1] = all[index];
    }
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
    return (uint64_t)csrd_cells_index(&fluid->cells, &fluid->lattice, cell);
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

/* Makes the rounding of a cell's totals, and any noise, independent of the host's order and ranks.
 */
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

static bool sort_by_cell(const csrd_fluid *fluid, solute_buffers *all)
{
    const int64_t batches = (fluid->cells.count + CSRD_BATCH - 1) / CSRD_BATCH;
    csrd_solute_copy *copies = all->copies.items;
    all->entries.count = 0;
    csrd_solute_entry *entries =
        csrd_list_extend(&all->entries, all->copies.count, sizeof(csrd_solute_entry));
    if (!entries || !csrd_list_reserve(&all->spare, all->copies.count, sizeof(csrd_solute_entry)) ||
        !csrd_list_reserve(&all->starts, batches + 2, sizeof(int64_t)))
        return false;
    for (int64_t i = 0; i < all->copies.count; i++)
        entries[i] = (csrd_solute_entry){cell_of(fluid, &copies[i]), &copies[i]};
    int64_t starts_in_batch[CSRD_BATCH + 2];
    csrd_sort_by_digit(&all->entries, &all->spare, sizeof(csrd_solute_entry),
                       (csrd_digit){0, CSRD_BATCH - 1, CSRD_BATCH}, starts_in_batch);
    csrd_sort_by_digit(&all->entries, &all->spare, sizeof(csrd_solute_entry),
                       (csrd_digit){BATCH_BITS, UINT64_MAX, batches}, all->starts.items);
    order_within_cells(all->entries.items,
                       (csrd_solute_entry *)all->entries.items + all->entries.count);
    return true;
}

static bool find_moments(const csrd_fluid *fluid, solute_buffers *all)
{
    const int each = fluid->rule->moments;
    if (each == 0)
        return true;
    if (!csrd_list_reserve(&all->moments, all->entries.count * each, sizeof(double)))
        return false;
    csrd_copies_find_moments(fluid, all->entries.items, all->entries.count, all->moments.items);
    return true;
}

static csrd_status prepare(csrd_attachment *attachment, double duration, bool collides,
                           csrd_error *error)
{
    (void)collides;
    solute_loan *self = (solute_loan *)attachment;
    const csrd_fluid *fluid = attachment->fluid;
    CSRD_TRY_ON_ALL(fluid->comm, admit_all(self, duration, error), error);
    if (!csrd_comm_route(fluid->comm, &self->buffers->copies, sizeof(csrd_solute_copy), collider_of,
                         NULL) ||
        !sort_by_cell(fluid, self->buffers) || !find_moments(fluid, self->buffers))
        return CSRD_FAIL_MEMORY(error, "the solutes");
    return CSRD_OK;
}

/* Colliding ------------------------------------------------------------------------------------ */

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

static inline void add_moments(const solute_buffers *all, int64_t entry, double *moments,
                               int stride)
{
    const int count = all->attachment.fluid->rule->moments;
    for (int k = 0; k < count; k++)
        moments[k * stride] += ((const double *)all->moments.items)[entry * count + k];
}

static void join(csrd_attachment *attachment, csrd_batch *batch)
{
    const solute_buffers *all = ((const solute_loan *)attachment)->buffers;
    const int64_t *start = (const int64_t *)all->starts.items + batch->number;
    const csrd_solute_entry *entries = all->entries.items;
    for (int64_t k = start[0]; k < start[1]; k++)
        __builtin_prefetch(entries[k].copy); /* the pass has pushed them out of the cache */
    csrd_cell_totals *totals = &batch->totals;
    for (int64_t k = start[0]; k < start[1]; k++) {
        const uint64_t i = entries[k].cell % CSRD_BATCH;
        add_to_total(entries[k].copy, &totals->particles[i], &totals->mass[i],
                     (double *)totals->momentum + i, CSRD_BATCH, &totals->squares[i]);
        add_moments(all, k, (double *)totals->moments + i, CSRD_BATCH);
    }
}

static void join_cell(const csrd_attachment *attachment, int64_t cell, csrd_cell_total *total)
{
    const solute_buffers *all = ((const solute_loan *)attachment)->buffers;
    const int64_t *start = (const int64_t *)all->starts.items + cell / CSRD_BATCH;
    const csrd_solute_entry *entries = all->entries.items;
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
            add_moments(all, k, total->moments, 1);
    }
}

/* Leaving -------------------------------------------------------------------------------------- */

static int lender_of(const void *context, const void *item)
{
    (void)context;
    return ((const csrd_solute_copy *)item)->lender;
}

static csrd_status collide_and_return(csrd_attachment *attachment, csrd_error *error)
{
    solute_buffers *all = ((solute_loan *)attachment)->buffers;
    csrd_list *copies = &all->copies;
    csrd_copies_collide(attachment->fluid, all->entries.items, all->entries.count);
    if (!csrd_comm_route(attachment->fluid->comm, copies, sizeof(csrd_solute_copy), lender_of,
                         NULL))
        return CSRD_FAIL_MEMORY(error, "the solutes");
    return CSRD_OK;
}

static void hand_back(const csrd_list *copies, const csrd_solutes *solutes, int dim)
{
    const csrd_solute_copy *each = copies->items;
    for (int64_t i = 0; i < copies->count; i++)
        csrd_strided_put(solutes->velocity, solutes->velocity_stride, dim, each[i].index,
                         each[i].velocity);
}

/* The calls ------------------------------------------------------------------------------------ */

static void release(csrd_attachment *attachment)
{
    solute_buffers *self = (solute_buffers *)attachment;
    csrd_list_free(&self->copies);
    csrd_list_free(&self->entries);
    csrd_list_free(&self->spare);
    csrd_list_free(&self->starts);
    csrd_list_free(&self->moments);
}

static const csrd_attachment_kind buffers_kind = {.name = "list of solutes", .release = release};

static const csrd_attachment_kind loan_kind = {.name = "solutes",
                                               .prepare = prepare,
                                               .join = join,
                                               .after_cells = collide_and_return,
                                               .join_cell = join_cell};

static solute_buffers *buffers_of(csrd_fluid *fluid, csrd_status *status, csrd_error *error)
{
    for (csrd_attachment *each = fluid->attachments; each; each = each->next)
        if (each->kind == &buffers_kind)
            return (solute_buffers *)each;
    solute_buffers *made =
        csrd_attachment_create(fluid, &buffers_kind, sizeof *made, status, error);
    if (made)
        made->attachment.unclaimed = true;
    return made;
}

static csrd_status take_with(csrd_status (*take)(csrd_fluid *, csrd_error *), csrd_fluid *fluid,
                             const csrd_solutes *solutes, csrd_error *error)
{
    CSRD_TRY(csrd_fluid_check(fluid, error));
    CSRD_TRY_ON_ALL(fluid->comm, csrd_solutes_check(fluid->lattice.dim, solutes, error), error);
    csrd_status status = CSRD_OK;
    solute_loan self = {.attachment = {.kind = &loan_kind, .fluid = fluid},
                        .solutes = solutes,
                        .buffers = buffers_of(fluid, &status, error)};
    if (!self.buffers)
        return status;

    /* Attaching in the usual way would settle the fluid, which costs a pass over its particles. */
    csrd_attachment **end = &fluid->attachments;
    while (*end)
        end = &(*end)->next;
    *end = &self.attachment;
    status = take(fluid, error);
    *end = NULL;
    if (status == CSRD_OK)
        hand_back(&self.buffers->copies, solutes, fluid->lattice.dim);
    return status;
}

csrd_status csrd_fluid_step_with(csrd_fluid *fluid, const csrd_solutes *solutes, csrd_error *error)
{
    return take_with(csrd_fluid_step, fluid, solutes, error);
}

csrd_status csrd_fluid_collide_with(csrd_fluid *fluid, const csrd_solutes *solutes,
                                    csrd_error *error)
{
    return take_with(csrd_fluid_collide, fluid, solutes, error);
}
