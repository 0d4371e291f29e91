#include "experiment/trial.h"

#include "fluid/tiles.h"

csrd_status csrd_check_conducts(const csrd_model *model, csrd_experiment experiment,
                                csrd_error *error)
{
    if (experiment == CSRD_EXPERIMENT_HEAT && csrd_is_andersen(model->collision))
        return CSRD_FAIL(error, CSRD_ERROR_ARGUMENT,
                         "collision is %s, which holds every cell at kT, so its fluid conducts no "
                         "heat; use one of the srd rules",
                         csrd_collision_name(model->collision));
    return CSRD_OK;
}

/* Turns the progress of one run of steps into that of the whole trial. */
typedef struct progress_span {
    const csrd_progress *whole;
    double first, steps, total;
} progress_span;

static int report_span(void *user, double fraction)
{
    const progress_span *s = user;
    return s->whole->report(s->whole->user, (s->first + fraction * s->steps) / s->total);
}

csrd_status csrd_trial_read_bins(csrd_trial *trial, csrd_error *error)
{
    CSRD_TRY(
        csrd_measurement_read(trial->measurement, 0, trial->measurement->bins, trial->bins, error));
    return csrd_measurement_reset(trial->measurement, error);
}

/* Runs up to step number `end`, and adds the samples on the way to `sum`. */
static csrd_status run_block(csrd_trial *trial, const csrd_protocol *protocol, int64_t end,
                             const csrd_progress *progress, csrd_sample *sum, csrd_error *error)
{
    const double total = (double)(trial->options.warm_up + trial->options.steps);
    for (int64_t now = trial->fluid->step; now < end; now = trial->fluid->step) {
        const int64_t to_interval = trial->interval - now % trial->interval;
        const int64_t steps = to_interval < end - now ? to_interval : end - now;
        progress_span s = {progress, (double)now, (double)steps, total};
        const csrd_progress part = {report_span, &s};
        CSRD_TRY(csrd_fluid_run(trial->fluid, steps, progress && progress->report ? &part : NULL,
                                error));
        CSRD_TRY((protocol->read ? protocol->read : csrd_trial_read_bins)(trial, error));
        const csrd_sample sample = protocol->sample(trial);
        sum->drive += (double)steps * sample.drive;
        for (int k = 0; k < CSRD_MOST_RESPONSES; k++)
            sum->response[k] += (double)steps * sample.response[k];
        if (protocol->tend && steps == to_interval)
            CSRD_TRY(protocol->tend(trial, error));
    }
    return CSRD_OK;
}

csrd_status csrd_trial_run(csrd_trial *trial, const csrd_protocol *protocol,
                           const csrd_progress *progress, csrd_error *error)
{
    const int64_t warm_up = trial->options.warm_up, steps = trial->options.steps;
    csrd_sample discarded = {0};
    CSRD_TRY(run_block(trial, protocol, warm_up, progress, &discarded, error));
    trial->blocks = steps < CSRD_MOST_BLOCKS ? (int)steps : CSRD_MOST_BLOCKS;
    for (int b = 0; b < trial->blocks; b++)
        CSRD_TRY(run_block(trial, protocol, warm_up + steps * (b + 1) / trial->blocks, progress,
                           &trial->block[b], error));
    return CSRD_OK;
}

void csrd_trial_estimate(const csrd_trial *trial, int response, csrd_transport *transport,
                         csrd_estimate *even, csrd_estimate *odd)
{
    double complex drive = 0, total = 0;
    for (int b = 0; b < trial->blocks; b++) {
        drive += trial->block[b].drive;
        total += trial->block[b].response[response];
    }
    const double complex ratio = total / drive;

    /* To first order, the ratio's error is that of the mean of these residuals. They are relative
     * to its size, so that their squares stay in range in any units. */
    const double size = cabs(ratio);
    double misfits[2][CSRD_MOST_BLOCKS];
    for (int b = 0; b < trial->blocks; b++) {
        const csrd_sample *block = &trial->block[b];
        const double complex misfit =
            (block->response[response] - ratio * block->drive) / drive * (trial->blocks / size);
        misfits[0][b] = creal(misfit);
        misfits[1][b] = cimag(misfit);
    }
    const csrd_mean real = csrd_mean_of(trial->blocks, misfits[0]);
    even->value = creal(ratio);
    even->error = size * real.error;
    transport->too_short |=
        real.independent < CSRD_LEAST_INDEPENDENT || !(even->error <= 0.1 * fabs(even->value));
    if (!odd)
        return;
    const csrd_mean imaginary = csrd_mean_of(trial->blocks, misfits[1]);
    odd->value = -cimag(ratio);
    odd->error = size * imaginary.error;
    transport->too_short |= imaginary.independent < CSRD_LEAST_INDEPENDENT;
}

static void empty_tile(csrd_tile *tile, const void *context)
{
    (void)context;
    tile->count = 0;
}

csrd_status csrd_trial_edit(csrd_trial *trial,
                            void (*edit)(const csrd_trial *trial, csrd_particle *particle),
                            csrd_error *error)
{
    csrd_fluid *fluid = trial->fluid;
    csrd_fluid_settle(fluid);
    bool queued = true;
    for (int64_t index = 0; index < fluid->tiles->count; index++)
        for (int64_t i = 0; queued && i < fluid->tiles->tile[index].count; i++) {
            csrd_particle particle = csrd_tile_get(&fluid->tiles->tile[index], i);
            edit(trial, &particle);
            for (int axis = 0; axis < 3; axis++)
                particle.position[axis] =
                    csrd_lattice_confine(&fluid->lattice, axis, particle.position[axis]);
            queued = csrd_tiles_add_migrant(fluid->tiles, &fluid->lattice, 0, &particle);
        }
    return csrd_fluid_take_migrants(
        fluid, queued ? CSRD_OK : CSRD_FAIL_MEMORY(error, "an experiment's particles"), empty_tile,
        NULL, error);
}

csrd_status csrd_trial_measure(csrd_trial *trial, bool profile, bool fluxes, int species,
                               csrd_error *error)
{
    csrd_measurement_options options = csrd_measurement_defaults();
    if (profile)
        options.resolve[trial->options.axis] = true;
    options.heat_flux = fluxes;
    options.stress = fluxes && trial->options.experiment != CSRD_EXPERIMENT_HEAT;
    options.species = species;
    CSRD_TRY(csrd_measurement_create(trial->fluid, &options, &trial->measurement, error));
    trial->bins = csrd_allocate(trial->measurement->bins, sizeof *trial->bins);
    return csrd_comm_agree(trial->fluid->comm,
                           trial->bins ? CSRD_OK : CSRD_FAIL_MEMORY(error, "a profile"), error);
}

void csrd_trial_label(const csrd_trial *trial, csrd_particle *particle, double chance)
{
    const int64_t id = csrd_tag_id(particle->tag);
    csrd_random random =
        csrd_random_open(trial->fluid->options.seed, CSRD_RANDOM_LABEL, 0, (uint64_t)id);
    particle->tag = csrd_tag(id, csrd_random_uniform(&random) < chance ? CSRD_LABELLED : 0);
}

/* The lifetime 1 / (1 - |r|), in steps, of a flux that each step multiplies by r. Its transport
 * coefficient is unit · (1 / (1 - r) - 1/2), which gives r. */
static double memory(double even, double odd, double unit)
{
    if (even == 0) /* there is no such flux in 2D, or no heat */
        return 0;
    const double factor = cabs(1 - 1 / ((even - I * odd) / unit + 0.5));
    return 1 / fmax(1 - factor, 1e-12);
}

csrd_memories csrd_trial_memories(const csrd_trial *trial)
{
    const csrd_model *model = &trial->model;
    const csrd_theory *t = &trial->theory;
    const double diffusion = model->kT * model->dt / model->mass;
    const double heat = csrd_trial_density(trial) * (1 + model->dim / 2.0) * diffusion;
    const double stress = csrd_trial_density(trial) * model->kT * model->dt;
    return (csrd_memories){
        .heat = fmax(memory(t->kappa_kinetic_even, t->kappa_kinetic_odd, heat),
                     memory(t->kappa_kinetic_parallel, 0, heat)),
        .diffusion = memory(t->diffusion_even, t->diffusion_odd, diffusion),
        .diffusion_parallel = memory(t->diffusion_parallel, 0, diffusion),
        .stress = fmax(memory(t->eta2_even, t->eta2_odd, stress), memory(t->eta0, 0, stress))};
}

double csrd_trial_wave_steps(const csrd_trial *trial, double diffusivity)
{
    const double *length = trial->fluid->lattice.length;
    const double longest = fmax(fmax(length[0], length[1]), trial->model.dim == 3 ? length[2] : 0);
    const double viscosity = fmin(trial->theory.viscosity_even, trial->theory.viscosity_plane_even);
    const double spreading =
        diffusivity + viscosity / (trial->model.mass * csrd_trial_density(trial));
    return pow(longest / (2 * CSRD_PI), 2) / (spreading * trial->model.dt);
}

void csrd_trial_free(csrd_trial *trial)
{
    for (csrd_attachment *each = trial->fluid->attachments; each; each = each->next)
        each->unclaimed = true; /* so it goes with the fluid */
    csrd_fluid_destroy(trial->fluid);
    free(trial->bins);
    free(trial->state);
    free(trial->tracers);
}
