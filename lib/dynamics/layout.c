#include "dynamics/layout.h"

#include "dynamics/halo.h"
#include "dynamics/topology.h"

#include <string.h>

/* These two change only the speed. */
#define SKIN 0.5 /* cells */
#define SKIN_WITHOUT_PAIRS 2.0

void csrd_each_run(const csrd_dynamics *dynamics, csrd_task *task, void *context)
{
    csrd_parallel_for(dynamics->attachment.fluid->team, dynamics->busy_runs, task, context);
}

csrd_status csrd_check_runs(csrd_dynamics *dynamics, csrd_error *error)
{
    bool failed = false;
    for (int thread = 0; thread < dynamics->threads; thread++) {
        failed |= dynamics->runs[thread].out_of_memory;
        dynamics->runs[thread].out_of_memory = false;
    }
    return csrd_comm_agree(dynamics->attachment.fluid->comm,
                           failed ? CSRD_FAIL_MEMORY(error, "the beads") : CSRD_OK, error);
}

/* Who is here ---------------------------------------------------------------------------------- */

/* Lists beads that this rank answers for, and brings them and their partners up to date. */
static bool take_stock(csrd_dynamics *dynamics)
{
    const csrd_comm *comm = dynamics->attachment.fluid->comm;
    const csrd_bead_arrays *arrays = &dynamics->arrays;
    const int64_t rank = csrd_comm_rank(comm), ranks = csrd_comm_size(comm);
    const int64_t first = dynamics->beads.count * rank / ranks;
    const int64_t count =
        dynamics->is_whole ? dynamics->beads.count * (rank + 1) / ranks - first : arrays->own;
    dynamics->present.count = 0;
    int32_t *ids = CSRD_EXTEND(&dynamics->present, count);
    for (int64_t i = 0; ids && i < count; i++)
        ids[i] = dynamics->is_whole ? (int32_t)(first + i) : arrays->ids[i];
    if (dynamics->is_whole)
        return ids;
    csrd_dynamics_put_back(dynamics, arrays);
    for (int32_t i = arrays->first_copy; i < arrays->count; i++)
        memcpy(dynamics->beads.items[arrays->ids[i]].position, arrays->places[i],
               sizeof(double[3]));
    return ids;
}

static bool fill_grid(csrd_dynamics *dynamics, double range)
{
    const csrd_lattice *lattice = &dynamics->lattice;
    csrd_point_grid_start(&dynamics->grid, lattice, lattice->low, lattice->high, range);
    return csrd_point_grid_fill(
        &dynamics->grid,
        csrd_bead_points(dynamics, dynamics->present.items, dynamics->present.count),
        dynamics->attachment.fluid->team);
}

/* The labels of the own beads are those from 0 up to their number. */
static bool is_own(const csrd_dynamics *dynamics, double label)
{
    return label >= 0 && label < dynamics->arrays.own;
}

static void count_own(void *context, int64_t run, int64_t *count)
{
    const csrd_dynamics *dynamics = context;
    const double *labels = csrd_point_grid_labels(&dynamics->grid);
    const csrd_stretch points =
        csrd_run_among(dynamics->grid.entries.count, run, dynamics->numbering.runs);
    for (int64_t at = points.first; at < points.end; at++)
        *count += is_own(dynamics, labels[at]);
}

static void number_own(void *context, int64_t run, int64_t *next)
{
    const csrd_dynamics *dynamics = context;
    const double *labels = csrd_point_grid_labels(&dynamics->grid);
    const csrd_stretch points =
        csrd_run_among(dynamics->grid.entries.count, run, dynamics->numbering.runs);
    for (int64_t at = points.first; at < points.end; at++)
        if (is_own(dynamics, labels[at])) {
            const int32_t id = dynamics->present.items[(int32_t)labels[at]];
            dynamics->arrays.ids[dynamics->index_of.items[id] = (int32_t)(*next)++] = id;
        }
}

static void relabel(void *context, csrd_stretch points)
{
    const csrd_dynamics *dynamics = context;
    double *labels = csrd_point_grid_labels(&dynamics->grid);
    for (int64_t at = points.first; at < points.end; at++) {
        const int32_t label = (int32_t)labels[at];
        labels[at] = dynamics->index_of.items[dynamics->present.items[label < 0 ? ~label : label]];
    }
}

/* Gives the `own` beads their indices in the order of the grid, and labels its points by index. */
static bool number_beads(csrd_dynamics *dynamics, int32_t own)
{
    csrd_team *team = dynamics->attachment.fluid->team;
    csrd_bead_arrays *arrays = &dynamics->arrays;
    const int32_t *present = dynamics->present.items;
    arrays->own = own;
    if (!csrd_buckets_count(&dynamics->numbering, team, dynamics->grid.rows.runs, 1, count_own,
                            dynamics))
        return false;
    csrd_buckets_place(&dynamics->numbering, team, number_own, dynamics);
    arrays->own = (int32_t)csrd_buckets_total(&dynamics->numbering);
    arrays->count = arrays->first_copy = csrd_round_up_to_lanes(own);
    for (int64_t k = own; k < dynamics->present.count; k++)
        arrays->ids[dynamics->index_of.items[present[k]] = arrays->count++] = present[k];
    csrd_for_runs(team, dynamics->grid.entries.count, relabel, dynamics);
    return true;
}

static void place_bead(const csrd_dynamics *dynamics, int32_t index, bool is_idle)
{
    static const csrd_bead_state idle = {.mass = INFINITY};
    const csrd_bead_arrays *arrays = &dynamics->arrays;
    const csrd_bead_state *bead = is_idle ? &idle : &dynamics->beads.items[arrays->ids[index]];
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++) {
        arrays->listed_at[axis][index] = arrays->places[index][axis] = bead->position[axis];
        arrays->velocity[axis][index] = bead->velocity[axis];
    }
    arrays->places[index][3] = 0;
    arrays->mass[index] = bead->mass;
    arrays->per_mass[index] = 1 / bead->mass;
}

static void divide_into_runs(csrd_dynamics *dynamics)
{
    const csrd_bead_arrays *arrays = &dynamics->arrays;
    const int64_t vectors = arrays->first_copy / CSRD_MOST_LANES;
    dynamics->busy_runs = csrd_count_runs(dynamics->attachment.fluid->team, arrays->own);
    for (int k = 0; k < dynamics->busy_runs; k++) {
        csrd_bead_run *run = &dynamics->runs[k];
        const int32_t end = (int32_t)(vectors * (k + 1) / dynamics->busy_runs) * CSRD_MOST_LANES;
        run->first = (int32_t)(vectors * k / dynamics->busy_runs) * CSRD_MOST_LANES;
        run->end = end < arrays->own ? end : arrays->own;
    }
    for (int32_t index = arrays->own; index < arrays->count; index++)
        place_bead(dynamics, index, index < arrays->first_copy);
}

/* A run's terms -------------------------------------------------------------------------------- */

static inline void add_term(csrd_bead_run *run, int64_t interaction, const int32_t *indices,
                            int count)
{
    int32_t *added = CSRD_EXTEND(&run->terms.items[interaction], count);
    run->out_of_memory |= !added;
    for (int k = 0; added && k < count; k++)
        added[k] = indices[k];
}

/* A term is listed for the first of its members that is the run's. */
static void list_memberships(const csrd_dynamics *dynamics, csrd_bead_run *run, int32_t index)
{
    const int64_t *first = &dynamics->first_membership.items[dynamics->arrays.ids[index]];
    for (int64_t k = first[0]; k < first[1]; k++) {
        const csrd_membership in = dynamics->memberships.items[k];
        const csrd_force_law *law = &dynamics->interactions.items[in.interaction]->law;
        const int arity = csrd_arity(law->options.kind);
        int32_t indices[3] = {index, in.term}, lister = index;
        if (arity > 1 && csrd_is_among_beads(&law->options))
            for (int place = arity - 1; place >= 0; place--) {
                indices[place] =
                    dynamics->index_of.items[law->members[(int64_t)in.term * arity + place]];
                lister = csrd_run_owns(run, indices[place]) ? indices[place] : lister;
            }
        if (lister == index)
            add_term(run, in.interaction, indices, arity > 2 ? 3 : 2);
    }
}

/* The number of the only pair between beads, if it is for all types; or else −1. */
static int64_t find_sole_pair(const csrd_dynamics *dynamics)
{
    int64_t sole = -1, pairs = 0;
    for (int64_t k = 0; k < dynamics->interactions.count; k++) {
        const csrd_interaction_options *each = &dynamics->interactions.items[k]->law.options;
        if (each->kind != CSRD_INTERACTION_PAIR || !csrd_is_among_beads(each))
            continue;
        pairs++;
        if (each->first.label == 0 && each->first.count == CSRD_ALL_LABELS &&
            each->second.label == 0 && each->second.count == CSRD_ALL_LABELS)
            sole = k;
    }
    return pairs == 1 ? sole : -1;
}

static void add_typed_pair(const csrd_dynamics *dynamics, csrd_bead_run *run,
                           const int32_t indices[2], double square)
{
    csrd_pair_search search = {.next = dynamics->interactions.count};
    for (int end = 0; end < 2; end++)
        search.labels[end] = dynamics->beads.items[dynamics->arrays.ids[indices[end]]].type;
    for (int64_t k; (k = csrd_next_pair(dynamics, &search)) >= 0;) {
        const double range =
            csrd_curve_reach(&dynamics->interactions.items[k]->law.curve) + dynamics->skin;
        if (square < range * range)
            add_term(run, k, indices, 2);
    }
}

static void list_pairs(const csrd_dynamics *dynamics, csrd_bead_run *run)
{
    csrd_grid_search *search =
        CSRD_SIMD_PICK(dynamics->attachment.fluid->options.kernel, csrd_point_grid_search);
    const int64_t sole = find_sole_pair(dynamics);
    for (int32_t index = run->first; index < run->end; index++) {
        double centre[3];
        memcpy(centre, dynamics->arrays.places[index], sizeof centre);
        csrd_lattice_bring_in(&dynamics->lattice, centre, (double[3]){0});
        const int32_t found = search(&dynamics->grid, centre, (const int32_t[]){run->first, index},
                                     run->found.items, run->squares.items);
        int32_t *added = sole >= 0 ? CSRD_EXTEND(&run->terms.items[sole], 2 * found) : NULL;
        run->out_of_memory |= sole >= 0 && !added;
        for (int32_t k = 0; added && k < found; k++) {
            added[2 * k] = index;
            added[2 * k + 1] = run->found.items[k];
        }
        for (int32_t k = 0; sole < 0 && k < found; k++)
            add_typed_pair(dynamics, run, (const int32_t[]){index, run->found.items[k]},
                           run->squares.items[k]);
    }
}

static bool make_room_in_run(const csrd_dynamics *dynamics, csrd_bead_run *run)
{
    while (run->terms.count < dynamics->interactions.count) {
        csrd_indices *added = CSRD_EXTEND(&run->terms, 1);
        if (!added)
            return false;
        *added = (csrd_indices){0};
    }
    for (int64_t k = 0; k < run->terms.count; k++)
        run->terms.items[k].count = 0;
    if (run->force_capacity < dynamics->arrays.capacity) {
        free(run->forces);
        run->forces = csrd_allocate(dynamics->arrays.capacity, sizeof *run->forces);
        run->force_capacity = run->forces ? dynamics->arrays.capacity : 0;
    }
    return run->forces && CSRD_RESERVE(&run->found, dynamics->grid.most_found) &&
           CSRD_RESERVE(&run->squares, dynamics->grid.most_found);
}

static void fill_run(void *context, int64_t number, int thread)
{
    (void)thread;
    enum {
        PADDING = 3 * CSRD_MOST_LANES
    };
    const csrd_dynamics *dynamics = context;
    csrd_bead_run *run = &dynamics->runs[number];
    for (int32_t index = run->first; index < run->end; index++)
        place_bead(dynamics, index, false);
    if (!make_room_in_run(dynamics, run)) {
        run->out_of_memory = true;
        return;
    }
    for (int32_t index = run->first; index < run->end; index++)
        list_memberships(dynamics, run, index);
    if (dynamics->pair_reach > 0)
        list_pairs(dynamics, run);
    for (int64_t k = 0; k < dynamics->interactions.count; k++) {
        csrd_indices *terms = &run->terms.items[k];
        const int64_t count = terms->count;
        add_term(run, k, (const int32_t[PADDING]){0}, PADDING);
        terms->count = count;
    }
}

csrd_status csrd_lay_out(csrd_dynamics *dynamics, csrd_error *error)
{
    const csrd_comm *comm = dynamics->attachment.fluid->comm;
    const double cell = dynamics->lattice.cell, reach = dynamics->pair_reach;
    dynamics->skin = reach > 0 ? fmin(SKIN * cell, csrd_half_period(&dynamics->lattice) - reach)
                               : SKIN_WITHOUT_PAIRS * cell;
    dynamics->strain = dynamics->forces_are_for = 0;
    const double range = reach > 0 ? reach + dynamics->skin : 0;
    bool ok = take_stock(dynamics);
    int32_t own = (int32_t)dynamics->present.count;
    if (comm)
        ok &= csrd_halo_migrate(dynamics, range, &own);
    ok = ok && CSRD_RESERVE(&dynamics->index_of, dynamics->beads.count) &&
         fill_grid(dynamics, range) &&
         csrd_bead_arrays_reserve(&dynamics->arrays, dynamics->present.count + CSRD_MOST_LANES) &&
         number_beads(dynamics, own);
    if (ok) {
        divide_into_runs(dynamics);
        csrd_each_run(dynamics, fill_run, dynamics);
    }
    dynamics->runs->out_of_memory |= !ok || (comm && !csrd_halo_list_exports(dynamics, range));
    const csrd_status status = csrd_check_runs(dynamics, error);
    dynamics->is_laid_out = status == CSRD_OK;
    return status;
}
