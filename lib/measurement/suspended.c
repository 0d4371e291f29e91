#include "measurement/suspended.h"

#include <string.h>

enum {
    SUMS = sizeof(csrd_suspended_sums) / sizeof(csrd_sum)
};

csrd_status csrd_suspended_open(csrd_measurement *m, csrd_error *error)
{
    if (m->of_suspended)
        return CSRD_OK;
    m->of_suspended = csrd_allocate_untouched(m->bins, sizeof *m->of_suspended);
    if (m->history)
        m->suspended_history =
            csrd_allocate_untouched(CSRD_HISTORY_BLOCKS * m->bins, sizeof *m->of_suspended);
    const bool has_room = m->of_suspended && (m->suspended_history || !m->history);
    return csrd_comm_agree(
        m->attachment.fluid->comm,
        has_room ? CSRD_OK : CSRD_FAIL_MEMORY(error, "the stress of beads and bodies"), error);
}

void csrd_forget_suspended_sums(csrd_measurement *m)
{
    free(m->of_suspended);
    free(m->suspended_history);
    m->of_suspended = m->suspended_history = NULL;
}

csrd_suspended_sums *csrd_suspended_sums_at(const csrd_measurement *m, const double position[3])
{
    const csrd_lattice *lattice = &m->attachment.fluid->lattice;
    double inside[3] = {position[0], position[1], position[2]};
    int64_t cell[3], bin = 0;
    csrd_lattice_bring_in(lattice, inside, (double[3]){0});
    csrd_lattice_locate(lattice, inside, (const double[3]){0}, cell);
    for (int axis = 2; axis >= 0; axis--)
        bin = bin * m->shape[axis] + (m->options.resolve[axis] ? cell[axis] : 0);
    return &m->of_suspended[bin];
}

/* As the solvent's tallies do, so that a shear's flow does not count as thermal motion. */
static void take_off_flow(const csrd_measurement *m, csrd_particle *thing)
{
    const csrd_linear_flow *shear = &m->attachment.fluid->shear;
    const csrd_lattice *lattice = &m->attachment.fluid->lattice;
    const bool is_resolved = m->options.resolve[shear->axis];
    const double height =
        csrd_lattice_coordinate(lattice, shear->axis, thing->position[shear->axis]);
    const double middle =
        is_resolved ? floor(height) + 0.5 : (double)lattice->cells[shear->axis] / 2;
    for (int axis = 0; axis < 3 && (shear->is_uniform || !is_resolved); axis++)
        thing->velocity[axis] -= shear->slope[axis] * (height - middle);
}

csrd_suspended_sums *csrd_add_motion(const csrd_measurement *m, double mass, csrd_particle *thing)
{
    const csrd_fluid *fluid = m->attachment.fluid;
    const int dim = fluid->lattice.dim == 2 ? 2 : 3;
    csrd_lattice_bring_in(&fluid->lattice, thing->position, thing->velocity);
    csrd_suspended_sums *sums = csrd_suspended_sums_at(m, thing->position);
    take_off_flow(m, thing);
    double *velocity = thing->velocity;
    for (int axis = 0; axis < 3; axis++)
        velocity[axis] /= fluid->thermal_speed;
    sums->mass += csrd_sum_term(mass);
    for (int a = 0; a < dim; a++) {
        sums->momentum[a] += csrd_sum_term(mass * velocity[a]);
        for (int b = 0; b < dim; b++)
            sums->product[a][b] += csrd_sum_term(mass * velocity[a] * velocity[b]);
    }
    return sums;
}

/* Reading -------------------------------------------------------------------------------------- */

void csrd_add_suspended_stress(const csrd_measurement *m, csrd_suspended_sums sums, int64_t steps,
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
            bin->stress_suspended[a][b] = kinetic + collisional;
        }
}

/* Collective. */
static void gather(const csrd_measurement *m, int64_t first, int64_t count,
                   csrd_suspended_sums *sums)
{
    memcpy(sums, &m->of_suspended[first], (size_t)count * sizeof *sums);
    csrd_comm_add_sums(m->attachment.fluid->comm, (csrd_sum *)sums, count * SUMS);
}

void csrd_read_suspended_stress(const csrd_measurement *m, int64_t first, int count, csrd_bin *bins)
{
    csrd_suspended_sums sums[CSRD_GATHERED_BINS];
    if (!m->of_suspended)
        return;
    gather(m, first, count, sums);
    for (int i = 0; i < count; i++)
        csrd_add_suspended_stress(m, sums[i], m->steps, &bins[i]);
}

void csrd_record_suspended_sums(csrd_measurement *m, int64_t entries, bool thins)
{
    if (!m->suspended_history)
        return;
    for (int64_t k = 0; thins && k + 1 < entries; k++)
        memcpy(&m->suspended_history[k * m->bins], &m->suspended_history[(2 * k + 1) * m->bins],
               (size_t)m->bins * sizeof *m->suspended_history);
    gather(m, 0, m->bins, &m->suspended_history[(entries - 1) * m->bins]);
}

csrd_suspended_sums csrd_suspended_sums_without(const csrd_measurement *m, int64_t bin,
                                                int64_t entries, int64_t block)
{
    const csrd_suspended_sums *history = &m->suspended_history[bin];
    csrd_suspended_sums sums = history[(entries - 1) * m->bins];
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
        csrd_archive_sums(archive, (csrd_sum *)&m->suspended_history[k], SUMS);
        csrd_archive_flush(archive);
    }
}

bool csrd_save_suspended_sums(csrd_attachment *self, csrd_archive *archive)
{
    csrd_measurement *m = (csrd_measurement *)self;
    csrd_suspended_sums sums[CSRD_GATHERED_BINS];
    if (!m->of_suspended)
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

csrd_status csrd_load_suspended_sums(csrd_attachment *self, csrd_archive *archive,
                                     csrd_error *error)
{
    csrd_measurement *m = (csrd_measurement *)self;
    CSRD_TRY(csrd_suspended_open(m, error));
    for (int64_t bin = 0; bin < m->bins; bin++) {
        csrd_suspended_sums sums = {0};
        csrd_archive_sums(archive, (csrd_sum *)&sums, SUMS);
        if (csrd_comm_rank(self->fluid->comm) == 0)
            m->of_suspended[bin] = sums;
    }
    archive_history(m, archive);
    return csrd_archive_status(archive, error);
}
