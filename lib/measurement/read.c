/* From a bin's sums to its averages. */
#include "measurement/state.h"

#include "measurement/suspended.h"

#include <string.h>

/* `mean` holds each term's mean over the particles. Kinetic terms count both ends of a collision,
 * hence their halves. */
static void find_stress(const csrd_model *model, const double *mean, csrd_bin *bin)
{
    const double *p = &mean[CSRD_TERM_PRODUCT], *flow = bin->velocity;
    const double zz = mean[CSRD_TERM_SQUARE] - p[0] - p[1];
    const double products[3][3] = {{p[0], p[2], p[3]}, {p[2], p[1], p[4]}, {p[3], p[4], zz}};
    const double mass_density = model->mass * bin->density;
    for (int a = 0; a < model->dim; a++)
        for (int b = 0; b < model->dim; b++) {
            const double gain = mean[CSRD_TERM_MOMENTUM_GAIN + 3 * a + b];
            bin->stress_kinetic[a][b] = -mass_density * (products[a][b] / 2 - flow[a] * flow[b]);
            bin->stress_collisional[a][b] = -mass_density * model->cell / model->dt * gain;
        }
}

/* The energy flux, less the energy that the flow carries and the work of the stress. */
static void find_heat_flux(const csrd_model *model, const double *mean, csrd_bin *bin)
{
    const double *flow = bin->velocity, mass_density = model->mass * bin->density;
    const double square = mean[CSRD_TERM_SQUARE] / 2;
    for (int b = 0; b < model->dim; b++) {
        double *kinetic = &bin->heat_flux_kinetic[b], *collisional = &bin->heat_flux_collisional[b];
        *kinetic = mass_density * (mean[CSRD_TERM_CUBE + b] / 2 - square * flow[b]) / 2;
        *collisional = mass_density * model->cell / model->dt * mean[CSRD_TERM_ENERGY_GAIN + b] / 2;
        for (int a = 0; a < model->dim; a++) {
            *kinetic += flow[a] * bin->stress_kinetic[a][b];
            *collisional += flow[a] * bin->stress_collisional[a][b];
        }
    }
}

static void find_fluxes(const csrd_measurement_options *options, const csrd_model *model,
                        const double *mean, csrd_bin *bin)
{
    find_stress(model, mean, bin);
    if (options->heat_flux)
        find_heat_flux(model, mean, bin);
    if (!options->stress) {
        memset(bin->stress_kinetic, 0, sizeof bin->stress_kinetic);
        memset(bin->stress_collisional, 0, sizeof bin->stress_collisional);
    }
}

static void find_species(const double *mean, csrd_bin *bin)
{
    const double fraction = mean[3];
    bin->species_density = bin->density * fraction;
    for (int axis = 0; axis < 3; axis++)
        bin->species_flux[axis] = bin->density * (mean[axis] / 2 - fraction * bin->velocity[axis]);
}

csrd_bin csrd_measurement_average(const csrd_measurement *m, int64_t number,
                                  const csrd_bin_sums sums, int64_t steps)
{
    const csrd_lattice *lattice = &m->attachment.fluid->lattice;
    const csrd_model as_run = csrd_model_as_run(m), *model = &as_run;
    csrd_bin bin = {0};
    int64_t cell[3];
    csrd_measurement_place(m, number, cell);
    double volume = 1;
    for (int axis = 0; axis < (model->dim == 2 ? 2 : 3); axis++) {
        const double side = m->options.resolve[axis] ? lattice->cell : lattice->length[axis];
        bin.centre[axis] = lattice->origin[axis] + ((double)cell[axis] + 0.5) * side;
        volume *= side;
    }
    const double samples = (double)sums[m->rule.terms];
    if (samples == 0)
        return bin;

    double mean[CSRD_MOST_TERMS] = {0};
    for (int term = 0; term < m->rule.terms; term++)
        mean[term] = (double)(csrd_signed_sum)sums[term] * m->rule.quantum[term] / samples;
    bin.density = samples / (double)steps / volume;
    for (int axis = 0; axis < 3; axis++)
        bin.velocity[axis] = mean[CSRD_TERM_VELOCITY + axis] / 2;
    const double variance =
        fmax(0, mean[CSRD_TERM_SQUARE] / 2 - csrd_dot(bin.velocity, bin.velocity));
    if (samples > 1)
        bin.temperature = model->mass * variance / model->dim * samples / (samples - 1);
    if (m->options.stress || m->options.heat_flux)
        find_fluxes(&m->options, model, mean, &bin);
    if (m->options.species != CSRD_NO_SPECIES)
        find_species(&mean[m->rule.terms - CSRD_SPECIES_TERMS], &bin);
    return bin;
}

static csrd_status check_run(const csrd_measurement *m, int64_t first, int64_t count,
                             const csrd_bin *bins, csrd_error *error)
{
    CSRD_REQUIRE(bins, error);
    CSRD_TRY(csrd_check_integer("first", first, 0, m->bins, error));
    return csrd_check_integer("count", count, 0, m->bins - first, error);
}

csrd_status csrd_measurement_begin_reading(csrd_measurement *measurement, int64_t first,
                                           int64_t count, const csrd_bin *bins, csrd_error *error)
{
    CSRD_TRY(csrd_attachment_check(measurement, "measurement", error));
    csrd_fluid *fluid = measurement->attachment.fluid;
    CSRD_TRY_ON_ALL(fluid->comm, check_run(measurement, first, count, bins, error), error);
    CSRD_TRY(csrd_comm_check_same(fluid->comm, csrd_mix((uint64_t)first) + (uint64_t)count,
                                  "first and count", error));
    csrd_fluid_settle(fluid);
    if (measurement->steps == 0)
        return CSRD_FAIL(error, CSRD_ERROR_STATE,
                         "the measurement has sampled no collision since it was made or reset");
    if (csrd_measurement_is_too_fast(measurement))
        return CSRD_FAIL(
            error, CSRD_ERROR_RANGE,
            "the measurement met a particle faster than its limit of %g thermal speeds",
            CSRD_TALLY_FASTEST);
    return CSRD_OK;
}

csrd_status csrd_measurement_read(csrd_measurement *measurement, int64_t first, int64_t count,
                                  csrd_bin *bins, csrd_error *error)
{
    CSRD_TRY(csrd_measurement_begin_reading(measurement, first, count, bins, error));
    csrd_bin_sums sums[CSRD_GATHERED_BINS];
    for (int64_t done = 0; done < count; done += CSRD_GATHERED_BINS) {
        const int now = (int)fmin((double)(count - done), CSRD_GATHERED_BINS);
        csrd_measurement_gather(measurement, first + done, now, sums);
        for (int i = 0; i < now; i++)
            bins[done + i] = csrd_measurement_average(measurement, first + done + i, sums[i],
                                                      measurement->steps);
        csrd_read_suspended_stress(measurement, first + done, now, &bins[done]);
    }
    return csrd_comm_agree(measurement->attachment.fluid->comm, CSRD_OK, error);
}
