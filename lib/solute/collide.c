/* Solutes in a collision. Copies of them go to the ranks that collide their cells, join the cells'
 * totals, are turned, and go home. The host's arrays change only once the step has succeeded. */
#include "base/parallel.h"
#include "solute/arrays.h"
#include "solute/sort.h"

enum {
    BATCH_BITS = __builtin_ctz(CSRD_BATCH)
};
_Static_assert(CSRD_BATCH == 1 << BATCH_BITS, "a cell's batch is the high bits of its index");

typedef struct guest {
    double velocity[3], mass;
    uint64_t cell_id;
    int64_t index; /* in the host's arrays */
    int home, collider;
} guest;

/* Sorting these is cheaper than sorting the guests. */
typedef struct seat {
    uint64_t cell; /* index in this rank's array */
    const guest *guest;
} seat;

/* Memory that is kept from step to step. It stays attached, and belongs to the fluid. */
typedef struct lodging {
    csrd_attachment attachment;
    csrd_list guests, seats, spare;
    csrd_list starts; /* of each batch's seats */
} lodging;

/* Attached for one call, after everything else. So the order of the terms in a cell's totals does
 * not depend on when the host first brought solutes, which a checkpoint would not know. */
typedef struct visit {
    csrd_attachment attachment;
    const csrd_solutes *solutes;
    lodging *lodging;
} visit;

/* Arriving ------------------------------------------------------------------------------------- */

static csrd_status admit(const visit *self, int64_t index, guest *copy, csrd_error *error)
{
    const csrd_fluid *fluid = self->attachment.fluid;
    const csrd_lattice *lattice = &fluid->lattice;
    csrd_particle particle = csrd_solutes_get(self->solutes, lattice->dim, index);
    CSRD_TRY(csrd_fluid_admit(fluid, &particle, fluid->speed_limit, "solute", index, error));
    CSRD_TRY(csrd_solutes_weigh(fluid, self->solutes, index, &copy->mass, error));
    memcpy(copy->velocity, particle.velocity, sizeof copy->velocity);
    copy->index = index;
    copy->home = csrd_comm_rank(fluid->comm);

    int64_t cell[3];
    csrd_lattice_locate(lattice, particle.position, fluid->shift, cell);
    copy->collider = fluid->comm ? csrd_lattice_rank_of(lattice, cell) : 0;
    copy->cell_id = csrd_lattice_cell_id(lattice, cell);
    return CSRD_OK;
}

static csrd_status admit_all(const visit *self, csrd_error *error)
{
    csrd_list *guests = &self->lodging->guests;
    guests->count = 0;
    guest *copies = csrd_list_extend(guests, self->solutes->count, sizeof(guest));
    if (!copies)
        return CSRD_FAIL_MEMORY(error, "the solutes");
    for (int64_t index = 0; index < guests->count; index++)
        CSRD_TRY(admit(self, index, &copies[index], error));
    return CSRD_OK;
}

static int collider_of(const void *context, const void *item)
{
    (void)context;
    return ((const guest *)item)->collider;
}

static uint64_t cell_of(const csrd_fluid *fluid, const guest *arrived)
{
    if (!fluid->comm)
        return arrived->cell_id; /* one process holds every cell, in the order of their ids */
    const int64_t row = fluid->lattice.cells[0] + 1, rows = fluid->lattice.cells[1] + 1;
    const int64_t id = (int64_t)arrived->cell_id;
    const int64_t cell[3] = {id % row, id / row % rows, id / row / rows};
    return (uint64_t)csrd_cells_index(&fluid->cells, &fluid->lattice, cell);
}

static bool seat_by_cell(const csrd_fluid *fluid, lodging *all)
{
    const int64_t batches = (fluid->cells.count + CSRD_BATCH - 1) / CSRD_BATCH;
    const guest *guests = all->guests.items;
    all->seats.count = 0;
    seat *seats = csrd_list_extend(&all->seats, all->guests.count, sizeof(seat));
    if (!seats || !csrd_list_reserve(&all->spare, all->guests.count, sizeof(seat)) ||
        !csrd_list_reserve(&all->starts, batches + 2, sizeof(int64_t)))
        return false;
    for (int64_t i = 0; i < all->guests.count; i++)
        seats[i] = (seat){cell_of(fluid, &guests[i]), &guests[i]};
    int64_t starts_in_batch[CSRD_BATCH + 2];
    csrd_sort_by_digit(&all->seats, &all->spare, sizeof(seat),
                       (csrd_digit){0, CSRD_BATCH - 1, CSRD_BATCH}, starts_in_batch);
    csrd_sort_by_digit(&all->seats, &all->spare, sizeof(seat),
                       (csrd_digit){BATCH_BITS, UINT64_MAX, batches}, all->starts.items);
    return true;
}

static csrd_status prepare(csrd_attachment *attachment, double duration, bool collides,
                           csrd_error *error)
{
    (void)duration;
    (void)collides;
    const visit *self = (visit *)attachment;
    const csrd_fluid *fluid = attachment->fluid;
    CSRD_TRY_ON_ALL(fluid->comm, admit_all(self, error), error);
    if (!csrd_comm_route(fluid->comm, &self->lodging->guests, sizeof(guest), collider_of, NULL) ||
        !seat_by_cell(fluid, self->lodging))
        return CSRD_FAIL_MEMORY(error, "the solutes");
    return CSRD_OK;
}

/* Colliding ------------------------------------------------------------------------------------ */

/* Guests that tie add the same terms, so their order does not matter. */
static int compare_values(const void *first, const void *second)
{
    const guest *a = ((const seat *)first)->guest, *b = ((const seat *)second)->guest;
    for (int axis = 0; axis < 3; axis++)
        if (a->velocity[axis] != b->velocity[axis])
            return a->velocity[axis] < b->velocity[axis] ? -1 : 1;
    return (a->mass > b->mass) - (a->mass < b->mass);
}

/* Makes the rounding of a cell's totals independent of the host's order and ranks. */
static void order_within_cells(seat *first, const seat *last_end)
{
    for (seat *end = first; first < last_end; first = end) {
        while (end < last_end && end->cell == first->cell)
            end++;
        if (end - first > 1)
            qsort(first, (size_t)(end - first), sizeof *first, compare_values);
    }
}

static void join(csrd_attachment *attachment, csrd_batch *batch)
{
    const lodging *all = ((const visit *)attachment)->lodging;
    const int64_t *start = (const int64_t *)all->starts.items + batch->number;
    seat *seats = all->seats.items;
    for (int64_t k = start[0]; k < start[1]; k++)
        __builtin_prefetch(seats[k].guest); /* the pass has pushed them out of the cache */
    order_within_cells(seats + start[0], seats + start[1]);
    csrd_cell_totals *totals = &batch->totals;
    for (int64_t k = start[0]; k < start[1]; k++) {
        const guest *each = seats[k].guest;
        const uint64_t i = seats[k].cell % CSRD_BATCH;
        totals->particles[i]++;
        totals->mass[i] += each->mass;
#pragma GCC unroll 3
        for (int axis = 0; axis < 3; axis++) {
            const double momentum = each->mass * each->velocity[axis];
            totals->momentum[axis][i] += momentum;
            totals->squares[i] += momentum * each->velocity[axis];
        }
    }
}

/* Turns up to CSRD_BATCH guests, once the cells hold their centres. */
static void turn_guests(void *context, int64_t group, int thread)
{
    (void)thread;
    const visit *self = context;
    const csrd_fluid *fluid = self->attachment.fluid;
    guest *guests = (guest *)self->lodging->guests.items + group * CSRD_BATCH;
    const int64_t left = self->lodging->guests.count - group * CSRD_BATCH;
    const int count = left < CSRD_BATCH ? (int)left : CSRD_BATCH;
    uint64_t ids[CSRD_BATCH];
    csrd_turn turns[CSRD_BATCH];
    for (int k = 0; k < count; k++) {
        ids[k] = guests[k].cell_id;
        turns[k].centre = fluid->cells.cells[cell_of(fluid, &guests[k])].centre;
    }
    csrd_fluid_draw_rotations(fluid, fluid->step, ids, count, turns);
    for (int k = 0; k < count; k++)
        csrd_turn_apply(&turns[k], guests[k].velocity);
}

/* Leaving -------------------------------------------------------------------------------------- */

static int home_of(const void *context, const void *item)
{
    (void)context;
    return ((const guest *)item)->home;
}

static csrd_status turn_and_go_home(csrd_attachment *attachment, csrd_error *error)
{
    csrd_list *guests = &((visit *)attachment)->lodging->guests;
    csrd_parallel_for(attachment->fluid->options.threads,
                      (guests->count + CSRD_BATCH - 1) / CSRD_BATCH, turn_guests, attachment);
    if (!csrd_comm_route(attachment->fluid->comm, guests, sizeof(guest), home_of, NULL))
        return CSRD_FAIL_MEMORY(error, "the solutes");
    return CSRD_OK;
}

static void hand_back(const csrd_list *guests, const csrd_solutes *solutes, int dim)
{
    const guest *copies = guests->items;
    for (int64_t i = 0; i < guests->count; i++)
        csrd_strided_put(solutes->velocity, solutes->velocity_stride, dim, copies[i].index,
                         copies[i].velocity);
}

/* The calls ------------------------------------------------------------------------------------ */

static void release(csrd_attachment *attachment)
{
    lodging *self = (lodging *)attachment;
    csrd_list_free(&self->guests);
    csrd_list_free(&self->seats);
    csrd_list_free(&self->spare);
    csrd_list_free(&self->starts);
}

static const csrd_attachment_kind lodging_kind = {.name = "list of solutes", .release = release};

static const csrd_attachment_kind visit_kind = {.name = "solutes",
                                                .prepare = prepare,
                                                .join = join,
                                                .after_cells = turn_and_go_home,
                                                .needs_only_totals = true};

static lodging *lodging_of(csrd_fluid *fluid, csrd_status *status, csrd_error *error)
{
    for (csrd_attachment *each = fluid->attachments; each; each = each->next)
        if (each->kind == &lodging_kind)
            return (lodging *)each;
    lodging *made = csrd_attachment_create(fluid, &lodging_kind, sizeof *made, status, error);
    if (made)
        made->attachment.unclaimed = true;
    return made;
}

static csrd_status take_with(csrd_status (*take)(csrd_fluid *, csrd_error *), csrd_fluid *fluid,
                             const csrd_solutes *solutes, csrd_error *error)
{
    CSRD_TRY(csrd_fluid_check(fluid, error));
    CSRD_TRY_ON_ALL(fluid->comm, csrd_solutes_check(fluid, solutes, error), error);
    csrd_status status = CSRD_OK;
    visit self = {
        {.kind = &visit_kind, .fluid = fluid}, solutes, lodging_of(fluid, &status, error)};
    if (!self.lodging)
        return status;

    /* Attaching in the usual way would settle the fluid, which costs a pass over its particles. */
    csrd_attachment **end = &fluid->attachments;
    while (*end)
        end = &(*end)->next;
    *end = &self.attachment;
    status = take(fluid, error);
    *end = NULL;
    if (status == CSRD_OK)
        hand_back(&self.lodging->guests, solutes, fluid->lattice.dim);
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
