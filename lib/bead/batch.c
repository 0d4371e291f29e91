#include "bead/batch.h"

#include "dynamics/topology.h"

#include <string.h>

/* In kT: the energies at which a core, and any other pair, count as a contact. */
#define CORE_CONTACT 4.0
#define SOFT_CONTACT 30.0
#define STRETCHED 400.0 /* and at which a bond has no weight left */

#define LEAST_HEIGHT 0.02 /* cells over a solid */
#define GRID_MARGIN 1.5   /* the earlier beads' grid reaches so many times as far as their pairs */

static csrd_pair_search pairs_with(const csrd_bead_batch *batch, csrd_things things, int64_t label)
{
    return (csrd_pair_search){{CSRD_THINGS_BEADS, things},
                              {batch->options->type, label},
                              .next = batch->dynamics->interactions.count};
}

/* Between two new beads. */
static double pair_energy(const csrd_bead_batch *batch, double distance)
{
    csrd_pair_search search = pairs_with(batch, CSRD_THINGS_BEADS, batch->options->type);
    double energy = 0;
    for (int64_t k; (k = csrd_next_pair(batch->dynamics, &search)) >= 0;)
        energy += csrd_curve_energy(&batch->dynamics->interactions.items[k]->law.curve, distance);
    return energy;
}

static double contact_with(const csrd_bead_batch *batch, csrd_things things, int64_t label)
{
    csrd_pair_search search = pairs_with(batch, things, label);
    double contact = 0;
    for (int64_t k; (k = csrd_next_pair(batch->dynamics, &search)) >= 0;)
        contact = fmax(contact, batch->reaches[k]);
    return contact;
}

static void find_contacts(csrd_bead_batch *batch)
{
    const csrd_dynamics *dynamics = batch->dynamics;
    const double kT = dynamics->attachment.fluid->options.model.kT;
    for (int64_t k = 0; k < dynamics->interactions.count; k++) {
        const csrd_force_law *law = &dynamics->interactions.items[k]->law;
        if (law->options.kind != CSRD_INTERACTION_PAIR)
            continue;
        const bool is_core = law->curve.potential.form <= CSRD_POTENTIAL_LENNARD_JONES;
        const double depth = -csrd_curve_at(&law->curve, law->curve.bottom).energy;
        const double low = csrd_curve_within_energy(
                               &law->curve, depth + kT * (is_core ? CORE_CONTACT : SOFT_CONTACT))
                               .low;
        batch->reaches[k] = low > 1e-3 * dynamics->lattice.cell ? low : 0;
    }
    for (int type = 0; type < CSRD_BEAD_TYPES; type++)
        batch->contacts[type] = contact_with(batch, CSRD_THINGS_BEADS, type);
}

/* By Boltzmann's law, with the pair that acts between the two as well. */
static csrd_status weigh_bonds(csrd_bead_batch *batch, csrd_error *error)
{
    const csrd_model *model = &batch->dynamics->attachment.fluid->options.model;
    const double stretched = csrd_curve_within_energy(&batch->bond, STRETCHED * model->kT).high;
    batch->longest_bond = fmin(batch->bond.most, stretched + batch->dynamics->pair_reach);
    const double step = batch->longest_bond / CSRD_BOND_LENGTHS;
    double *weights = batch->chance_below, lowest = INFINITY, total = 0;
    for (int k = 0; k < CSRD_BOND_LENGTHS; k++) {
        const double length = (k + 0.5) * step;
        weights[k] = csrd_curve_energy(&batch->bond, length) + pair_energy(batch, length);
        lowest = fmin(lowest, weights[k]);
    }
    if (!isfinite(lowest))
        return CSRD_FAIL(error, CSRD_ERROR_ARGUMENT, "the bond ends before the beads' pair begins");
    for (int k = 0; k < CSRD_BOND_LENGTHS; k++) {
        const double length = (k + 0.5) * step;
        const double weight = pow(length, model->dim - 1) * exp((lowest - weights[k]) / model->kT);
        batch->mean_bond += weight * length;
        weights[k] = total += weight;
    }
    batch->mean_bond /= total;
    for (int k = 0; k < CSRD_BOND_LENGTHS; k++)
        weights[k] /= total;
    return CSRD_OK;
}

static bool fill_earlier(csrd_bead_batch *batch)
{
    const csrd_dynamics *dynamics = batch->dynamics;
    const csrd_lattice *lattice = &dynamics->lattice;
    csrd_point_grid_start(&batch->earlier, lattice, (const int64_t[3]){0}, lattice->cells,
                          fmin(GRID_MARGIN * dynamics->pair_reach, csrd_half_period(lattice)));
    return csrd_point_grid_fill(
        &batch->earlier,
        csrd_bead_points(dynamics, NULL, dynamics->pair_reach > 0 ? dynamics->beads.count : 0),
        NULL);
}

csrd_status csrd_batch_start(csrd_bead_batch *batch, csrd_error *error)
{
    const csrd_fluid *fluid = batch->dynamics->attachment.fluid;
    const csrd_polymer_options *options = batch->options;
    batch->size = csrd_molecule_size(options);
    batch->count = batch->size * options->count;
    batch->random = csrd_random_open(fluid->options.seed, CSRD_RANDOM_POLYMER, fluid->step,
                                     (uint64_t)batch->dynamics->beads.count);
    batch->reaches = csrd_allocate(batch->dynamics->interactions.count, sizeof *batch->reaches);
    batch->places = csrd_allocate_zeroed(batch->count, sizeof *batch->places);
    batch->listed_at = csrd_allocate(batch->count, sizeof *batch->listed_at);
    batch->lengths = csrd_allocate_zeroed(batch->count, sizeof *batch->lengths);
    batch->scales = csrd_allocate(batch->count, sizeof *batch->scales);
    batch->is_stuck = csrd_allocate(options->count, sizeof *batch->is_stuck);
    if (!batch->scales || !batch->is_stuck || !batch->reaches || !batch->places ||
        !batch->listed_at || !batch->lengths || !fill_earlier(batch))
        return CSRD_FAIL_MEMORY(error, "the molecules");
    find_contacts(batch);
    if (batch->size == 1)
        return CSRD_OK;
    CSRD_TRY(
        csrd_curve_make(&options->bond, false, &fluid->options.model, "bond", &batch->bond, error));
    return weigh_bonds(batch, error);
}

void csrd_batch_free(csrd_bead_batch *batch)
{
    free(batch->reaches);
    free(batch->places);
    free(batch->listed_at);
    free(batch->lengths);
    free(batch->scales);
    free(batch->is_stuck);
    csrd_point_grid_free(&batch->earlier);
    csrd_point_grid_free(&batch->own);
    CSRD_FREE_LIST(&batch->pairs);
}

/* What is near --------------------------------------------------------------------------------- */

void csrd_batch_each_solid(csrd_bead_batch *batch, const double place[3], double margin,
                           csrd_sighting_taker *take, void *context)
{
    const csrd_dynamics *dynamics = batch->dynamics;
    const double reach = dynamics->solid_reach + LEAST_HEIGHT * dynamics->lattice.cell + margin;
    if (dynamics->surfaces)
        csrd_each_solid_near(dynamics, dynamics->runs, place, NULL, reach, take, context);
}

double csrd_batch_shortfall(const csrd_bead_batch *batch, const csrd_sighting *seen, double scale)
{
    const double contact =
        contact_with(batch, seen->things, seen->label) - (seen->distance - seen->height);
    return scale * fmax(contact, LEAST_HEIGHT * batch->dynamics->lattice.cell) - seen->height;
}

typedef struct worst_solid {
    const csrd_bead_batch *batch;
    double shortfall;
} worst_solid;

static void keep_worst(void *context, const csrd_sighting *seen)
{
    worst_solid *worst = context;
    worst->shortfall = fmax(worst->shortfall, csrd_batch_shortfall(worst->batch, seen, 1));
}

double csrd_batch_worst_shortfall(csrd_bead_batch *batch, const double place[3], double margin)
{
    worst_solid worst = {batch, -INFINITY};
    csrd_batch_each_solid(batch, place, margin, keep_worst, &worst);
    return worst.shortfall;
}

void csrd_batch_fill_grid(csrd_bead_batch *batch, double range)
{
    const csrd_lattice *lattice = &batch->dynamics->lattice;
    csrd_point_grid_start(&batch->own, lattice, (const int64_t[3]){0}, lattice->cells,
                          fmin(range, csrd_half_period(lattice)));
    const csrd_points beads = {*batch->places, sizeof *batch->places, .count = batch->count};
    batch->out_of_memory |= !csrd_point_grid_fill(&batch->own, beads, NULL);
}

int32_t csrd_batch_search(csrd_bead_batch *batch, const csrd_point_grid *grid,
                          const double place[3])
{
    csrd_bead_run *run = batch->dynamics->runs;
    batch->out_of_memory |= !CSRD_RESERVE(&run->found, grid->most_found) ||
                            !CSRD_RESERVE(&run->squares, grid->most_found);
    if (batch->out_of_memory || grid->entries.count == 0)
        return 0;
    double centre[3];
    memcpy(centre, place, sizeof centre);
    csrd_lattice_bring_in(grid->lattice, centre, (double[3]){0});
    csrd_grid_search *search =
        CSRD_SIMD_PICK(batch->dynamics->attachment.fluid->options.kernel, csrd_point_grid_search);
    const int32_t count =
        search(grid, centre, (const int32_t[]){1, 0}, run->found.items, run->squares.items);
    for (int32_t *label = run->found.items; label < run->found.items + count; label++)
        *label = *label < 0 ? ~*label : *label;
    return count;
}
