#include "dynamics/dynamics.h"

#include "kernel/isa.h"

#include <string.h>

static void free_run(csrd_bead_run *run)
{
    for (int64_t k = 0; k < run->terms.count; k++)
        CSRD_FREE_LIST(&run->terms.items[k]);
    CSRD_FREE_LISTS(&run->terms.any, &run->near_solids.any, &run->bouncing.any, &run->found.any,
                    &run->squares.any, &run->images.any);
    free(run->forces);
}

static void release(csrd_attachment *attachment)
{
    csrd_dynamics *self = (csrd_dynamics *)attachment;
    for (int thread = 0; thread < self->threads; thread++)
        free_run(&self->runs[thread]);
    free(self->runs);
    free(self->arrays.memory);
    free(self->start.memory);
    csrd_buckets_free(&self->numbering);
    csrd_point_grid_free(&self->grid);
    csrd_bins_free(&self->bins);
    csrd_flight_start_free(&self->flight_start);
    CSRD_FREE_LISTS(&self->interactions.any, &self->beads.any, &self->first_membership.any,
                    &self->memberships.any, &self->present.any, &self->index_of.any,
                    &self->exports.any, &self->parcels, &self->envelopes.any, &self->loads.any,
                    &self->gains.any, &self->scratch.any);
}

static void save(csrd_attachment *self, csrd_archive *archive)
{
    csrd_archive_integers(archive, &((csrd_dynamics *)self)->substeps, 1);
}

static csrd_status load(csrd_fluid *fluid, csrd_archive *archive, csrd_error *error)
{
    int64_t substeps = 0;
    csrd_archive_integers(archive, &substeps, 1);
    CSRD_TRY(csrd_archive_status(archive, error));
    csrd_dynamics *dynamics;
    CSRD_TRY(csrd_dynamics_of(fluid, &dynamics, error));
    return csrd_fluid_set_substeps(fluid, substeps, error);
}

const csrd_attachment_kind csrd_dynamics_kind = {
    .name = "dynamics", .save = save, .load = load, .release = release};

csrd_dynamics *csrd_dynamics_find(const csrd_fluid *fluid)
{
    return (csrd_dynamics *)csrd_attachment_find(fluid->attachments, &csrd_dynamics_kind);
}

csrd_status csrd_dynamics_of(csrd_fluid *fluid, csrd_dynamics **dynamics, csrd_error *error)
{
    *dynamics = csrd_dynamics_find(fluid);
    if (*dynamics)
        return CSRD_OK;
    const csrd_model *model = &fluid->options.model;
    csrd_bead_run *runs = csrd_allocate_zeroed(fluid->options.threads, sizeof *runs);
    csrd_status status = runs ? CSRD_OK : CSRD_FAIL_MEMORY(error, "the beads' threads");
    csrd_dynamics *made =
        csrd_attachment_create(fluid, &csrd_dynamics_kind, sizeof *made, &status, error);
    if (!made) {
        free(runs);
        return status != CSRD_OK ? status : CSRD_ERROR_MEMORY;
    }
    made->attachment.unclaimed = made->is_whole = true;
    made->force_quantum = CSRD_FORCE_QUANTUM * model->kT / model->cell;
    made->runs = runs;
    made->threads = fluid->options.threads;
    *dynamics = made;
    return CSRD_OK;
}

csrd_status csrd_fluid_set_substeps(csrd_fluid *fluid, int64_t substeps, csrd_error *error)
{
    CSRD_TRY(csrd_fluid_check(fluid, error));
    CSRD_TRY_ON_ALL(fluid->comm,
                    csrd_check_integer("substeps", substeps, 0, CSRD_MOST_SUBSTEPS, error), error);
    CSRD_TRY(csrd_comm_check_same(fluid->comm, (uint64_t)substeps, "substeps", error));
    csrd_dynamics *dynamics;
    CSRD_TRY(csrd_dynamics_of(fluid, &dynamics, error));
    dynamics->substeps = substeps;
    dynamics->forces_are_for = 0;
    return CSRD_OK;
}

void csrd_dynamics_take_moment(csrd_dynamics *dynamics)
{
    const csrd_fluid *fluid = dynamics->attachment.fluid;
    if (memcmp(dynamics->lattice.closed, fluid->lattice.closed, sizeof fluid->lattice.closed) != 0)
        csrd_dynamics_reopen(dynamics);
    dynamics->lattice = fluid->lattice;
    dynamics->elapsed = 0;
    dynamics->surfaces = csrd_solids_of(fluid)->bodies.end > 0 ? csrd_surfaces_find(fluid) : NULL;
}

/* The beads ------------------------------------------------------------------------------------ */

typedef struct copying {
    csrd_dynamics *to;
    const csrd_bead_arrays *from;
} copying;

static void put_back_run(void *context, csrd_stretch own)
{
    const copying *c = context;
    for (int64_t i = own.first; i < own.end; i++) {
        csrd_bead_state *bead = &c->to->beads.items[c->from->ids[i]];
        for (int axis = 0; axis < 3; axis++) {
            bead->position[axis] = c->from->places[i][axis];
            bead->velocity[axis] = c->from->velocity[axis][i];
        }
    }
}

void csrd_dynamics_put_back(csrd_dynamics *dynamics, const csrd_bead_arrays *arrays)
{
    csrd_for_runs(dynamics->attachment.fluid->team, arrays->own, put_back_run,
                  &(copying){dynamics, arrays});
}

void csrd_dynamics_gather_from(csrd_dynamics *dynamics, const csrd_bead_arrays *arrays)
{
    csrd_comm *comm = dynamics->attachment.fluid->comm;
    csrd_bead_state *beads = dynamics->beads.items;
    for (int64_t id = 0; comm && id < dynamics->beads.count; id++)
        memset(&beads[id], 0, offsetof(csrd_bead_state, mass));
    csrd_dynamics_put_back(dynamics, arrays);
    csrd_comm_reduce(comm, beads, dynamics->beads.count * (int64_t)sizeof *beads, CSRD_REDUCE_OR);
    dynamics->is_whole = true;
}

void csrd_dynamics_gather(csrd_dynamics *dynamics)
{
    if (!dynamics->is_whole)
        csrd_dynamics_gather_from(dynamics, &dynamics->arrays);
}

bool csrd_bead_arrays_reserve(csrd_bead_arrays *arrays, int64_t count)
{
    enum {
        COLUMNS = 18, /* of doubles; the last is for the ids */
        STAGGER = 24  /* so that columns do not share the sets of a cache */
    };
    if (arrays->memory && count <= arrays->capacity)
        return true;
    const int32_t capacity = (int32_t)((count + count / 8) / 64 * 64 + 64 + STAGGER);
    double *next = csrd_allocate(capacity, COLUMNS * sizeof *next);
    if (!next)
        return false;
    free(arrays->memory);
    *arrays = (csrd_bead_arrays){.capacity = capacity,
                                 .memory = next,
                                 .places = (double(*)[4])next,
                                 .next_places = (double(*)[4])next + capacity};
    next += 8 * (int64_t)capacity;
    double **const columns[] = {&arrays->velocity[0],  &arrays->velocity[1],  &arrays->velocity[2],
                                &arrays->listed_at[0], &arrays->listed_at[1], &arrays->listed_at[2],
                                &arrays->mass,         &arrays->per_mass,     &arrays->clearance};
    for (size_t k = 0; k < sizeof columns / sizeof *columns; k++, next += capacity)
        *columns[k] = next;
    arrays->ids = (int32_t *)next;
    return true;
}

static void keep_run(void *context, csrd_stretch own)
{
    const csrd_dynamics *dynamics = context;
    const csrd_bead_arrays *now = &dynamics->arrays, *start = &dynamics->start;
    const int64_t i = own.first;
    const size_t count = (size_t)(own.end - i);
    memcpy(&start->places[i], &now->places[i], count * sizeof *now->places);
    memcpy(&start->ids[i], &now->ids[i], count * sizeof *now->ids);
    for (int axis = 0; axis < 3; axis++)
        memcpy(&start->velocity[axis][i], &now->velocity[axis][i], count * sizeof(double));
}

bool csrd_dynamics_keep_start(csrd_dynamics *dynamics)
{
    if (!csrd_bead_arrays_reserve(&dynamics->start, dynamics->arrays.own))
        return false;
    dynamics->start.own = dynamics->arrays.own;
    csrd_for_runs(dynamics->attachment.fluid->team, dynamics->arrays.own, keep_run, dynamics);
    return true;
}

csrd_solutes csrd_dynamics_lend(csrd_dynamics *dynamics)
{
    const csrd_bead_arrays *arrays = &dynamics->arrays;
    csrd_solutes lent = {.count = arrays->own,
                         .masses = arrays->mass,
                         .position_stride = sizeof *arrays->places,
                         .velocity_stride = sizeof(double),
                         .mass_stride = sizeof(double)};
    for (int axis = 0; axis < 3; axis++) {
        lent.position[axis] = &arrays->places[0][axis];
        lent.velocity[axis] = arrays->velocity[axis];
    }
    dynamics->is_whole = false;
    return lent;
}
