#include "measurement/beads.h"

#include "dynamics/terms.h"

#include <string.h>

enum {
    SUMS = sizeof(csrd_bead_sums) / sizeof(csrd_sum)
};

/* Collective. */
static csrd_status make_room(csrd_measurement *m, csrd_error *error)
{
    if (m->of_beads)
        return CSRD_OK;
    m->of_beads = csrd_allocate_untouched(m->bins, sizeof *m->of_beads);
    if (m->history)
        m->bead_history =
            csrd_allocate_untouched(CSRD_HISTORY_BLOCKS * m->bins, sizeof *m->of_beads);
    const bool has_room = m->of_beads && (m->bead_history || !m->history);
    return csrd_comm_agree(m->attachment.fluid->comm,
                           has_room ? CSRD_OK : CSRD_FAIL_MEMORY(error, "the beads' stress"),
                           error);
}

void csrd_forget_bead_sums(csrd_measurement *m)
{
    free(m->of_beads);
    free(m->bead_history);
    m->of_beads = m->bead_history = NULL;
}

/* Sampling ------------------------------------------------------------------------------------- */

typedef struct sampling {
    csrd_term_walk walk;
    const csrd_plan *plan;
    const csrd_measurement *measurement;
} sampling;

/* A bead, brought into the box. */
static csrd_particle bead_in_box(const csrd_dynamics *dynamics, int32_t index)
{
    csrd_particle bead = {0};
    for (int axis = 0; axis < 3; axis++) {
        bead.position[axis] = dynamics->arrays.places[index][axis];
        bead.velocity[axis] = dynamics->arrays.velocity[axis][index];
    }
    csrd_lattice_bring_in(&dynamics->lattice, bead.position, bead.velocity);
    return bead;
}

static csrd_bead_sums *sums_at(const csrd_measurement *m, const double position[3])
{
    int64_t cell[3], bin = 0;
    csrd_lattice_locate(&m->attachment.fluid->lattice, position, (const double[3]){0}, cell);
    for (int axis = 2; axis >= 0; axis--)
        bin = bin * m->shape[axis] + (m->options.resolve[axis] ? cell[axis] : 0);
    return &m->of_beads[bin];
}

/* As the solvent's tallies do, so that a shear's flow does not count as thermal motion. */
static void take_off_flow(const sampling *s, csrd_particle *bead)
{
    const csrd_linear_flow *shear = &s->plan->collision.shear;
    const csrd_lattice *lattice = &s->plan->fluid->lattice;
    const bool is_resolved = s->measurement->options.resolve[shear->axis];
    const double height =
        csrd_lattice_coordinate(lattice, shear->axis, bead->position[shear->axis]);
    const double middle =
        is_resolved ? floor(height) + 0.5 : (double)lattice->cells[shear->axis] / 2;
    for (int axis = 0; axis < 3 && (shear->is_uniform || !is_resolved); axis++)
        bead->velocity[axis] -= shear->slope[axis] * (height - middle);
}

static void add_motion(const sampling *s, int32_t index, bool has_collided)
{
    const csrd_fluid *fluid = s->plan->fluid;
    const double *shift = s->plan->collision.shift;
    const double mass = s->walk.dynamics->arrays.mass[index] / fluid->options.model.mass;
    csrd_particle bead = bead_in_box(s->walk.dynamics, index);
    csrd_bead_sums *sums = sums_at(s->measurement, bead.position);
    take_off_flow(s, &bead);
    csrd_slide_to_cell(&fluid->lattice, shift, bead.position, (double[3]){0});
    double velocity[3], offset[3];
    for (int axis = 0; axis < 3; axis++) {
        const double place =
            csrd_lattice_coordinate(&fluid->lattice, axis, bead.position[axis]) + shift[axis];
        offset[axis] = (has_collided ? 1 : -1) * (place - floor(place) - 0.5);
        velocity[axis] = bead.velocity[axis] / fluid->thermal_speed;
    }
    const int dim = fluid->lattice.dim == 2 ? 2 : 3;
    sums->mass += csrd_sum_term(mass);
    for (int a = 0; a < dim; a++) {
        sums->momentum[a] += csrd_sum_term(mass * velocity[a]);
        for (int b = 0; b < dim; b++) {
            sums->product[a][b] += csrd_sum_term(mass * velocity[a] * velocity[b]);
            sums->gain[a][b] += csrd_sum_term(mass * velocity[a] * offset[b]);
        }
    }
}

/* The beads of a term share its virial equally. */
static void add_virial(void *context, const csrd_term *term)
{
    const sampling *s = context;
    const double weight = 1 / (term->ends * s->plan->fluid->options.model.kT);
    csrd_sum share[3][3];
    for (int k = 0; k < 9 && term->is_sound; k++) {
        double virial = 0;
        for (int end = 0; end < term->ends; end += 2) /* the second has no arm */
            virial += term->end[end].force[k / 3] * term->end[end].arm[k % 3];
        share[k / 3][k % 3] = csrd_sum_term(weight * virial);
    }
    for (int end = 0; end < term->ends && term->is_sound; end++) {
        if (!csrd_run_owns(s->walk.run, term->end[end].index))
            continue;
        csrd_bead_sums *sums =
            sums_at(s->measurement, bead_in_box(s->walk.dynamics, term->end[end].index).position);
        for (int k = 0; k < 9; k++)
            sums->virial[k / 3][k % 3] += share[k / 3][k % 3];
    }
}

static void sample(const csrd_plan *plan, const csrd_measurement *m, bool have_collided)
{
    const csrd_dynamics *dynamics = plan->dynamics;
    sampling s = {{dynamics, NULL, add_virial, &s, false}, plan, m};
    for (int32_t index = 0; index < dynamics->arrays.own; index++)
        add_motion(&s, index, have_collided);
    for (int64_t k = 0; have_collided && k < dynamics->interactions.count; k++) {
        const csrd_interaction_options *options = &dynamics->interactions.items[k]->law.options;
        if (options->kind > CSRD_INTERACTION_BENDING || !csrd_is_among_beads(options))
            continue;
        for (s.walk.run = dynamics->runs; s.walk.run < dynamics->runs + dynamics->busy_runs;
             s.walk.run++)
            csrd_walk_listed_terms(&s.walk, k);
    }
}

csrd_status csrd_measure_beads(csrd_attachment *self, const csrd_plan *plan, bool have_collided,
                               csrd_error *error)
{
    csrd_measurement *m = (csrd_measurement *)self;
    if (!m->options.stress || (plan->collision.step + 1) % m->options.every != 0)
        return CSRD_OK;
    CSRD_TRY(make_room(m, error));
    sample(plan, m, have_collided);
    return CSRD_OK;
}

/* Reading -------------------------------------------------------------------------------------- */

void csrd_add_bead_stress(const csrd_measurement *m, csrd_bead_sums sums, int64_t steps,
                          csrd_bin *bin)
{
    const csrd_fluid *fluid = m->attachment.fluid;
    const csrd_model model = csrd_model_as_run(m);
    const double volume =
        csrd_lattice_volume(&fluid->lattice) / (double)m->bins * pow(model.cell, model.dim);
    const double speed = fluid->thermal_speed, per_flight = model.cell / (speed * model.dt);
    for (int a = 0; a < model.dim; a++)
        for (int b = 0; b < model.dim; b++) {
            const double flow[2] = {bin->velocity[a] / speed, bin->velocity[b] / speed};
            const double carried = csrd_sum_value(sums.momentum[a]) * flow[1] +
                                   flow[0] * csrd_sum_value(sums.momentum[b]) -
                                   csrd_sum_value(sums.mass) * flow[0] * flow[1];
            const double unit = -model.kT / ((double)steps * volume);
            const double kinetic = unit * (csrd_sum_value(sums.product[a][b]) - carried) / 2;
            const double collisional = unit * (csrd_sum_value(sums.gain[a][b]) * per_flight +
                                               csrd_sum_value(sums.virial[a][b]));
            bin->stress_kinetic[a][b] += kinetic;
            bin->stress_collisional[a][b] += collisional;
            bin->stress_beads[a][b] = kinetic + collisional;
        }
}

/* Collective. */
static void gather(const csrd_measurement *m, int64_t first, int64_t count, csrd_bead_sums *sums)
{
    memcpy(sums, &m->of_beads[first], (size_t)count * sizeof *sums);
    csrd_comm_add_sums(m->attachment.fluid->comm, (csrd_sum *)sums, count * SUMS);
}

void csrd_read_bead_stress(const csrd_measurement *m, int64_t first, int count, csrd_bin *bins)
{
    csrd_bead_sums sums[CSRD_GATHERED_BINS];
    if (!m->of_beads)
        return;
    gather(m, first, count, sums);
    for (int i = 0; i < count; i++)
        csrd_add_bead_stress(m, sums[i], m->steps, &bins[i]);
}

void csrd_record_bead_sums(csrd_measurement *m, int64_t entries, bool thins)
{
    if (!m->bead_history)
        return;
    for (int64_t k = 0; thins && k + 1 < entries; k++)
        memcpy(&m->bead_history[k * m->bins], &m->bead_history[(2 * k + 1) * m->bins],
               (size_t)m->bins * sizeof *m->bead_history);
    gather(m, 0, m->bins, &m->bead_history[(entries - 1) * m->bins]);
}

csrd_bead_sums csrd_bead_sums_without(const csrd_measurement *m, int64_t bin, int64_t entries,
                                      int64_t block)
{
    const csrd_bead_sums *history = &m->bead_history[bin];
    csrd_bead_sums sums = history[(entries - 1) * m->bins];
    for (int k = 0; k < SUMS; k++)
        ((csrd_sum *)&sums)[k] -=
            ((const csrd_sum *)&history[block * m->bins])[k] -
            (block > 0 ? ((const csrd_sum *)&history[(block - 1) * m->bins])[k] : 0);
    return sums;
}

/* In a checkpoint: each bin's sums, and then those of the history ------------------------------ */

static void archive_history(csrd_measurement *m, csrd_archive *archive)
{
    const int64_t entries = m->history ? csrd_history_entries(m->steps, &(int64_t){0}) : 0;
    for (int64_t k = 0; k < entries * m->bins; k++) {
        csrd_archive_sums(archive, (csrd_sum *)&m->bead_history[k], SUMS);
        csrd_archive_flush(archive);
    }
}

bool csrd_save_bead_sums(csrd_attachment *self, csrd_archive *archive)
{
    csrd_measurement *m = (csrd_measurement *)self;
    csrd_bead_sums sums[CSRD_GATHERED_BINS];
    if (!m->of_beads)
        return false;
    for (int64_t first = 0; first < m->bins; first += CSRD_GATHERED_BINS) {
        const int64_t count = (int64_t)fmin((double)(m->bins - first), CSRD_GATHERED_BINS);
        gather(m, first, count, sums);
        csrd_archive_sums(archive, (csrd_sum *)sums, count * SUMS);
        csrd_archive_flush(archive);
    }
    archive_history(m, archive);
    return true;
}

csrd_status csrd_load_bead_sums(csrd_attachment *self, csrd_archive *archive, csrd_error *error)
{
    csrd_measurement *m = (csrd_measurement *)self;
    CSRD_TRY(make_room(m, error));
    for (int64_t bin = 0; bin < m->bins; bin++) {
        csrd_bead_sums sums = {0};
        csrd_archive_sums(archive, (csrd_sum *)&sums, SUMS);
        if (csrd_comm_rank(self->fluid->comm) == 0)
            m->of_beads[bin] = sums;
    }
    archive_history(m, archive);
    return csrd_archive_status(archive, error);
}
