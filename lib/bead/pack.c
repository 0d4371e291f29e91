/* Each overlap and each bond is put right in turn, over and over, as in a Gauss–Seidel iteration.
 */
#include "bead/batch.h"

#include <string.h>

#define PATIENCE 160      /* sweeps in which the faults do not fall by a twentieth */
#define SWEEPS_A_SHAKE 16 /* beads that are caught in a symmetric jam need a push aside */

/* In the size of a bead. */
#define SKIN 0.5
#define OVERSHOOT 0.02
#define SHAKE 0.1

typedef struct packing {
    csrd_bead_batch *batch;
    double tolerance, size; /* the second is that of a whole bead */
    bool shakes;
    int64_t faults;
} packing;

/* Here and below, `other` is a new bead or the complement of an earlier one. */
static double mean_scale(const csrd_bead_batch *batch, int64_t bead, int64_t other)
{
    return (batch->scales[bead] + (other < 0 ? 1 : batch->scales[other])) / 2;
}

static double contact_between(const csrd_bead_batch *batch, int64_t bead, int64_t other)
{
    const int64_t type =
        other < 0 ? batch->dynamics->beads.items[~other].type : batch->options->type;
    return batch->contacts[type] * mean_scale(batch, bead, other);
}

/* A bond's length already allows for the pair between its beads. */
static void add_pairs(const packing *p, int32_t bead, const csrd_point_grid *grid)
{
    csrd_bead_batch *batch = p->batch;
    const csrd_bead_run *run = batch->dynamics->runs;
    for (int32_t k = csrd_batch_search(batch, grid, batch->places[bead]); k-- > 0;) {
        const int32_t other = grid == &batch->own ? run->found.items[k] : ~run->found.items[k];
        const double range =
            contact_between(batch, bead, other) + SKIN * p->size * mean_scale(batch, bead, other);
        if (run->squares.items[k] > range * range ||
            (other >= 0 && (other <= bead || csrd_batch_parent(batch, other) == bead ||
                            csrd_batch_parent(batch, bead) == other)))
            continue;
        int32_t *added = CSRD_EXTEND(&batch->pairs, 2);
        batch->out_of_memory |= !added;
        if (added)
            memcpy(added, (int32_t[]){bead, other}, 2 * sizeof *added);
    }
}

static void list_pairs(const packing *p)
{
    csrd_bead_batch *batch = p->batch;
    const bool have_contacts = batch->contacts[batch->options->type] > 0;
    double largest = 0;
    for (int64_t bead = 0; bead < batch->count; bead += batch->size)
        largest = fmax(largest, batch->scales[bead]);
    batch->pairs.count = 0;
    memcpy(batch->listed_at, batch->places, (size_t)batch->count * sizeof *batch->places);
    if (have_contacts)
        csrd_batch_fill_grid(batch, (1 + SKIN) * largest * p->size);
    for (int32_t bead = 0; bead < batch->count; bead++) {
        if (have_contacts)
            add_pairs(p, bead, &batch->own);
        add_pairs(p, bead, &batch->earlier);
    }
}

static bool has_strayed(const packing *p)
{
    for (int64_t bead = 0; bead < p->batch->count; bead++) {
        const double leeway = SKIN / 2 * p->size * p->batch->scales[bead];
        double way[3];
        for (int axis = 0; axis < 3; axis++)
            way[axis] = p->batch->places[bead][axis] - p->batch->listed_at[bead][axis];
        if (csrd_dot(way, way) > leeway * leeway)
            return true;
    }
    return false;
}

static void note_fault(packing *p, int64_t bead)
{
    p->faults++;
    p->batch->is_stuck[bead / p->batch->size] = true;
}

/* Moves a bead, and any `other` new one, so that the `way` to it from there grows by `more`. The
 * smaller of the two moves less, or a speck would be torn apart. */
static void stretch(packing *p, int64_t bead, int64_t other, const double way[3], double more)
{
    csrd_bead_batch *batch = p->batch;
    const double moves[2] = {
        csrd_batch_is_pinned(batch, bead) ? 0 : batch->scales[bead],
        other < 0 || csrd_batch_is_pinned(batch, other) ? 0 : batch->scales[other]};
    const double size = p->size * batch->scales[bead], length = csrd_length(way);
    const bool is_fault = fabs(more) > (p->tolerance + OVERSHOOT) * size;
    if (is_fault)
        note_fault(p, bead);
    const int dim = batch->dynamics->lattice.dim == 2 ? 2 : 3;
    for (int axis = 0; axis < dim && moves[0] + moves[1] > 0; axis++) {
        const double aside =
            p->shakes && is_fault ? csrd_batch_uniform(batch, 2 * SHAKE * size) : 0;
        const double shift =
            ((length > 0 ? more / length * way[axis] : 0) + aside) / (moves[0] + moves[1]);
        batch->places[bead][axis] += moves[0] * shift;
        if (other >= 0)
            batch->places[other][axis] -= moves[1] * shift;
    }
}

static void part_pairs(packing *p)
{
    const csrd_bead_batch *batch = p->batch;
    for (int64_t k = 0; k < batch->pairs.count; k += 2) {
        const int32_t bead = batch->pairs.items[k], other = batch->pairs.items[k + 1];
        const double *there =
            other < 0 ? batch->dynamics->beads.items[~other].position : batch->places[other];
        const double contact = contact_between(batch, bead, other);
        double way[3];
        for (int axis = 0; axis < 3; axis++)
            way[axis] = batch->places[bead][axis] - there[axis];
        csrd_shorten(&batch->dynamics->lattice, way);
        if (csrd_dot(way, way) < contact * contact)
            stretch(p, bead, other, way,
                    contact + OVERSHOOT * p->size * batch->scales[bead] - csrd_length(way));
    }
}

static void mend_bonds(packing *p)
{
    const csrd_bead_batch *batch = p->batch;
    for (int64_t bead = 0; bead < batch->count; bead++) {
        const int64_t parent = csrd_batch_parent(batch, bead);
        double way[3];
        for (int axis = 0; parent >= 0 && axis < 3; axis++)
            way[axis] = batch->places[bead][axis] - batch->places[parent][axis];
        if (parent >= 0)
            stretch(p, bead, parent, way,
                    batch->scales[bead] * batch->lengths[bead] - csrd_length(way));
    }
}

typedef struct lifting {
    packing *packing;
    int64_t bead;
} lifting;

/* A bead that is in a solid is a fault however little, so the last sweep leaves none. */
static void lift_out(void *context, const csrd_sighting *seen)
{
    const lifting *own = context;
    packing *p = own->packing;
    const double scale = p->batch->scales[own->bead],
                 shortfall = csrd_batch_shortfall(p->batch, seen, scale);
    if (seen->height <= 0)
        note_fault(p, own->bead);
    if (shortfall > 0)
        stretch(p, own->bead, -1, seen->slope, shortfall + OVERSHOOT * p->size * scale);
}

static void sweep(packing *p)
{
    csrd_bead_batch *batch = p->batch;
    p->faults = 0;
    memset(batch->is_stuck, 0, (size_t)batch->options->count * sizeof *batch->is_stuck);
    part_pairs(p);
    mend_bonds(p);
    for (int64_t bead = 0; batch->dynamics->surfaces && bead < batch->count; bead++)
        if (!csrd_batch_is_pinned(batch, bead))
            csrd_batch_each_solid(batch, batch->places[bead], 0, lift_out, &(lifting){p, bead});
}

csrd_status csrd_batch_pack(csrd_bead_batch *batch, double tolerance, int64_t *stuck,
                            csrd_error *error)
{
    packing p = {batch, tolerance, csrd_batch_bead_size(batch), .faults = 1};
    double fewest = INFINITY;
    for (int64_t number = 1, last = PATIENCE; p.faults > 0 && number < last; number++) {
        if (number == 1 || has_strayed(&p))
            list_pairs(&p);
        if (batch->out_of_memory)
            return CSRD_FAIL_MEMORY(error, "the molecules");
        p.shakes = number % SWEEPS_A_SHAKE == 0;
        sweep(&p);
        if ((double)p.faults < 0.95 * fewest) {
            fewest = (double)p.faults;
            last = number + PATIENCE;
        }
        if (number % SWEEPS_A_SHAKE == 1)
            CSRD_TRY(csrd_progress_report(batch->progress, batch->done, error));
    }
    *stuck = 0;
    for (int64_t molecule = 0; molecule < batch->options->count; molecule++)
        *stuck += batch->is_stuck[molecule];
    return CSRD_OK;
}
