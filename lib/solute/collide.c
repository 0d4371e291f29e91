/* Solutes in a collision. Copies of them go to the ranks that collide their cells, join the cells'
 * totals, are turned, and go home. The host's arrays change only once the step has succeeded. */
#include "solute/arrays.h"
#include "solute/sort.h"

enum {
    BATCH_BITS = __builtin_ctz(CSRD_BATCH)
};
_Static_assert(CSRD_BATCH == 1 << BATCH_BITS, "a cell's batch is the high bits of its index");

typedef struct guest {
    uint64_t cell; /* its id on the way to the colliding rank, and there its index */
    double velocity[3], mass;
    int64_t index; /* in the host's arrays */
    int home, collider;
} guest;

/* Memory that is kept from step to step. It stays attached, and belongs to the fluid. */
typedef struct lodging {
    csrd_attachment attachment;
    csrd_list guests, spare;
    csrd_list starts; /* of each batch's guests */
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
    copy->cell = fluid->comm ? csrd_lattice_cell_id(lattice, cell)
                             : (uint64_t)csrd_cells_index(&fluid->cells, lattice, cell);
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

static bool travel_to_cells(const csrd_fluid *fluid, csrd_list *guests)
{
    if (!csrd_comm_route(fluid->comm, guests, sizeof(guest), collider_of, NULL))
        return false;
    const int64_t row = fluid->lattice.cells[0] + 1, rows = fluid->lattice.cells[1] + 1;
    for (int64_t i = 0; i < guests->count; i++) {
        guest *arrived = (guest *)guests->items + i;
        const int64_t id = (int64_t)arrived->cell;
        const int64_t cell[3] = {id % row, id / row % rows, id / row / rows};
        arrived->cell = (uint64_t)csrd_cells_index(&fluid->cells, &fluid->lattice, cell);
    }
    return true;
}

static bool sort_by_cell(const csrd_fluid *fluid, lodging *all)
{
    const int64_t batches = (fluid->cells.count + CSRD_BATCH - 1) / CSRD_BATCH;
    if (!csrd_list_reserve(&all->guests, all->guests.count, sizeof(guest)) ||
        !csrd_list_reserve(&all->spare, all->guests.count, sizeof(guest)) ||
        !csrd_list_reserve(&all->starts, batches + 2, sizeof(int64_t)))
        return false;
    int64_t starts_in_batch[CSRD_BATCH + 2];
    csrd_sort_by_digit(&all->guests, &all->spare, sizeof(guest),
                       (csrd_digit){0, CSRD_BATCH - 1, CSRD_BATCH}, starts_in_batch);
    csrd_sort_by_digit(&all->guests, &all->spare, sizeof(guest),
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
    if ((fluid->comm && !travel_to_cells(fluid, &self->lodging->guests)) ||
        !sort_by_cell(fluid, self->lodging))
        return CSRD_FAIL_MEMORY(error, "the solutes");
    return CSRD_OK;
}

/* Colliding ------------------------------------------------------------------------------------ */

typedef struct party {
    guest *first, *end;
} party;

static party party_in(const csrd_attachment *attachment, const csrd_batch *batch)
{
    const lodging *all = ((const visit *)attachment)->lodging;
    const int64_t *start = (const int64_t *)all->starts.items + batch->number;
    return (party){(guest *)all->guests.items + start[0], (guest *)all->guests.items + start[1]};
}

/* Guests that tie add the same terms, so their order does not matter. */
static int compare_values(const void *first, const void *second)
{
    const guest *a = first, *b = second;
    for (int axis = 0; axis < 3; axis++)
        if (a->velocity[axis] != b->velocity[axis])
            return a->velocity[axis] < b->velocity[axis] ? -1 : 1;
    return (a->mass > b->mass) - (a->mass < b->mass);
}

/* Makes the rounding of a cell's totals independent of the host's order and ranks. */
static void order_within_cells(party present)
{
    for (guest *first = present.first, *end = first; first < present.end; first = end) {
        while (end < present.end && end->cell == first->cell)
            end++;
        if (end - first > 1)
            qsort(first, (size_t)(end - first), sizeof *first, compare_values);
    }
}

static void join(csrd_attachment *attachment, csrd_batch *batch)
{
    const party present = party_in(attachment, batch);
    order_within_cells(present);
    csrd_cell_totals *totals = &batch->totals;
    for (const guest *each = present.first; each < present.end; each++) {
        const uint64_t i = each->cell % CSRD_BATCH;
        totals->particles[i]++;
        totals->mass[i] += each->mass;
        for (int axis = 0; axis < 3; axis++) {
            const double momentum = each->mass * each->velocity[axis];
            totals->momentum[axis][i] += momentum;
            totals->squares[i] += momentum * each->velocity[axis];
        }
    }
}

static void decided(csrd_attachment *attachment, const csrd_batch *batch)
{
    const party present = party_in(attachment, batch);
    int cells[CSRD_BATCH], count = 0;
    uint8_t turn_of[CSRD_BATCH];
    for (const guest *each = present.first; each < present.end; each++)
        if (each == present.first || each->cell != each[-1].cell) {
            turn_of[each->cell % CSRD_BATCH] = (uint8_t)count;
            cells[count++] = (int)(each->cell % CSRD_BATCH);
        }
    if (count == 0)
        return;
    csrd_turn turns[CSRD_BATCH];
    csrd_batch_turns(attachment->fluid, batch, cells, count, turns);
    for (guest *each = present.first; each < present.end; each++)
        csrd_turn_apply(&turns[turn_of[each->cell % CSRD_BATCH]], each->velocity);
}

/* Leaving -------------------------------------------------------------------------------------- */

static int home_of(const void *context, const void *item)
{
    (void)context;
    return ((const guest *)item)->home;
}

static csrd_status travel_home(csrd_attachment *attachment, csrd_error *error)
{
    csrd_list *guests = &((visit *)attachment)->lodging->guests;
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
    csrd_list_free(&self->spare);
    csrd_list_free(&self->starts);
}

static const csrd_attachment_kind lodging_kind = {.name = "list of solutes", .release = release};

static const csrd_attachment_kind visit_kind = {.name = "solutes",
                                                .prepare = prepare,
                                                .join = join,
                                                .decided = decided,
                                                .after_cells = travel_home};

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
