/* Setting up the pipe, and sampling its cross-section. φ is the temperature or the density of
 * labelled particles, in units of its mean. */
#include "experiment/pipe_protocol.h"

#include "experiment/pipe_walls.h"

#define SAMPLING_INTERVAL INT64_C(4)
#define LIFETIMES 5 /* of the slowest mode, in the warm-up: e^-5 is under 1% */

csrd_pipe_medium csrd_pipe_medium_of(const csrd_trial *trial, const csrd_theory *t)
{
    const bool is_heat = csrd_pipe_is_heat(trial);
    const double scale = is_heat ? t->thermal_diffusivity / t->kappa_even : 0;
    const double even = is_heat ? t->thermal_diffusivity : t->diffusion_even;
    if (trial->options.axis == CSRD_Z)
        return (csrd_pipe_medium){even, is_heat ? scale * t->kappa_parallel : t->diffusion_parallel,
                                  0};
    return (csrd_pipe_medium){even, even, is_heat ? scale * t->kappa_odd : t->diffusion_odd};
}

/* The decay rate, per step, of a mode with these numbers of half waves across and up. */
static double decay_rate(const csrd_trial *trial, int across, int up)
{
    const double *length = trial->fluid->lattice.length;
    const csrd_pipe_medium medium = csrd_pipe_medium_of(trial, &trial->theory);
    return trial->model.dt * (medium.across * pow(across * CSRD_PI / length[CSRD_X], 2) +
                              medium.up * pow(up * CSRD_PI / length[trial->options.axis], 2));
}

/* The start's departure from the steady state changes sign under a half turn about the pipe's axis.
 * The slowest modes that do so have half a wave across and half a wave up, or a whole wave up; the
 * odd coefficient dissipates nothing, and cannot slow the decay below theirs. */
static double settling_steps(const csrd_trial *trial)
{
    const csrd_memories memories = csrd_trial_memories(trial);
    return LIFETIMES * (1 / fmin(decay_rate(trial, 1, 1), decay_rate(trial, 0, 2)) +
                        (csrd_pipe_is_heat(trial) ? memories.heat : memories.diffusion));
}

/* φ rises linearly with height, whatever theta is. For heat, the particles move to where the
 * density goes as 1 / T, so that no sound is launched. */
static void start_level(const csrd_trial *trial, csrd_particle *particle)
{
    const csrd_lattice *lattice = &trial->fluid->lattice;
    const csrd_axis up = trial->options.axis;
    const double bottom = 1 - trial->options.drive, top = 1 + trial->options.drive;
    const double height = (particle->position[up] - lattice->origin[up]) / lattice->length[up];
    if (!csrd_pipe_is_heat(trial)) {
        csrd_trial_label(trial, particle, (bottom + (top - bottom) * height) / 2);
        return;
    }
    const double phi = bottom * pow(top / bottom, height);
    particle->position[up] =
        lattice->origin[up] + lattice->length[up] * (phi - bottom) / (top - bottom);
    for (int axis = 0; axis < 3; axis++)
        particle->velocity[axis] *= sqrt(phi);
}

static csrd_status build_walls(const csrd_trial *trial, csrd_error *error)
{
    const csrd_experiment_options *options = &trial->options;
    const csrd_pipe_walls walls =
        csrd_pipe_walls_for(options->experiment, options->axis, trial->model.kT, options->drive);
    for (int i = 0; i < CSRD_PIPE_FACES; i++) {
        csrd_wall *wall;
        CSRD_TRY(csrd_wall_create(trial->fluid, &walls.at[i], &wall, error));
    }
    return CSRD_OK;
}

/* A cell's φ takes several steps to change, so sampling every step would cost time and add little.
 * But every block of time, and the warm-up, must hold a sample. */
static int64_t sampling_interval(const csrd_experiment_options *options)
{
    const bool is_brief = options->steps < SAMPLING_INTERVAL * CSRD_MOST_BLOCKS ||
                          (options->warm_up > 0 && options->warm_up < SAMPLING_INTERVAL);
    return is_brief ? 1 : SAMPLING_INTERVAL;
}

static csrd_status measure_section(csrd_trial *trial, csrd_error *error)
{
    csrd_measurement_options options = csrd_measurement_defaults();
    options.resolve[CSRD_X] = options.resolve[trial->options.axis] = true;
    options.species = csrd_pipe_is_heat(trial) ? CSRD_NO_SPECIES : CSRD_LABELLED;
    options.every = sampling_interval(&trial->options);
    CSRD_TRY(csrd_measurement_create(trial->fluid, &options, &trial->measurement, error));

    const int64_t count = trial->measurement->bins;
    csrd_pipe *pipe = csrd_allocate_zeroed(1, sizeof *pipe + (size_t)count * sizeof *pipe->points);
    trial->state = pipe;
    trial->bins = csrd_allocate(count, sizeof *trial->bins);
    if (pipe) {
        pipe->columns = trial->fluid->lattice.cells[CSRD_X];
        pipe->rows = csrd_trial_layers(trial);
    }
    return csrd_comm_agree(
        trial->fluid->comm,
        pipe && trial->bins ? CSRD_OK : CSRD_FAIL_MEMORY(error, "the pipe's cross-section"), error);
}

static csrd_status set_up(csrd_trial *trial, csrd_error *error)
{
    trial->settling = settling_steps(trial);
    CSRD_TRY(build_walls(trial, error));
    CSRD_TRY(csrd_trial_edit(trial, start_level, error));
    return measure_section(trial, error);
}

double csrd_pipe_tilt(const csrd_trial *trial, size_t offset)
{
    const csrd_pipe *pipe = trial->state;
    double moment = 0, spread = 0;
    for (int64_t row = 1; row < pipe->rows - 1; row++)
        for (int64_t column = 1; column < pipe->columns - 1; column++) {
            const char *point = (const char *)&pipe->points[row * pipe->columns + column];
            const double across = ((double)column + 0.5) / (double)pipe->columns - 0.5;
            moment += across * (*(const double *)(point + offset) - 1);
            spread += across * across;
        }
    return moment / spread / (2 * trial->options.drive);
}

/* The variance that a mode with half a wave across gives the run's tilt. It has half a wave up too,
 * or else `is_upright`. One particle adds the variance `each` to φ. */
static double tilt_variance(const csrd_trial *trial, bool is_upright, double each, double rate)
{
    csrd_pipe *pipe = trial->state;
    for (int64_t row = 0; row < pipe->rows; row++)
        for (int64_t column = 0; column < pipe->columns; column++)
            pipe->points[row * pipe->columns + column].latest =
                1 + cos(CSRD_PI * ((double)column + 0.5) / (double)pipe->columns) *
                        (is_upright ? 1 : sin(CSRD_PI * ((double)row + 0.5) / (double)pipe->rows));
    const double tilt_of_mode = csrd_pipe_tilt(trial, offsetof(csrd_pipe_point, latest));
    const double mean_square = is_upright ? 0.5 : 0.25;
    const double lifetimes = (double)trial->options.steps * rate;
    const double averaging = 2 * (lifetimes + expm1(-lifetimes)) / (lifetimes * lifetimes);
    return tilt_of_mode * tilt_of_mode * each / mean_square / (double)trial->fluid->particles *
           averaging;
}

double csrd_pipe_least_tilt_error(const csrd_trial *trial)
{
    /* At constant pressure, temperature and density both have the variance 1/c_p. */
    const double thermal = 2.0 / (trial->model.dim + 2), drive = trial->options.drive;
    if (csrd_pipe_is_heat(trial))
        return sqrt(tilt_variance(trial, false, thermal, decay_rate(trial, 1, 1)));
    /* A label has the variance of a biased coin. Their density also follows the fluid's, whose heat
     * no wall takes. */
    const double of_labels =
        tilt_variance(trial, false, 1 - drive * drive, decay_rate(trial, 1, 1));
    const double cooling = trial->model.dt * trial->theory.thermal_diffusivity *
                           pow(CSRD_PI / trial->fluid->lattice.length[CSRD_X], 2);
    return sqrt(of_labels +
                (trial->theory.isothermal ? 0 : tilt_variance(trial, true, thermal, cooling)));
}

/* A bin's temperature leaves out its mean velocity. The fluid is at rest, so that is thermal motion
 * too, and is added back. */
static double temperature_at_rest(const csrd_model *model, const csrd_bin *bin, double samples)
{
    double square = 0;
    for (int axis = 0; axis < model->dim; axis++)
        square += bin->velocity[axis] * bin->velocity[axis];
    return bin->temperature * (1 - 1 / fmax(samples, 1)) + model->mass * square / model->dim;
}

static csrd_sample sample(csrd_trial *trial)
{
    csrd_pipe *pipe = trial->state;
    const int64_t count = pipe->columns * pipe->rows;
    const int64_t every = trial->measurement->options.every;
    const int64_t snapshots = trial->fluid->step / every - pipe->sampled / every;
    pipe->sampled = trial->fluid->step;
    if (pipe->sampled <= trial->options.warm_up)
        return (csrd_sample){0};

    const double density = csrd_trial_density(trial);
    const double usual_samples =
        (double)snapshots * (double)trial->fluid->particles / (double)count;
    for (int64_t i = 0; i < count; i++) {
        const csrd_bin *bin = &trial->bins[i];
        csrd_pipe_point *point = &pipe->points[i];
        double weight = (double)snapshots;
        if (csrd_pipe_is_heat(trial)) {
            weight = usual_samples * bin->density / density;
            point->latest = temperature_at_rest(&trial->model, bin, weight) / trial->model.kT;
        } else {
            point->latest = 2 * bin->species_density / density;
        }
        point->amount += weight * point->latest;
        point->weight += weight;
    }
    return (csrd_sample){.drive = 1,
                         .response = {csrd_pipe_tilt(trial, offsetof(csrd_pipe_point, latest))}};
}

const csrd_protocol csrd_pipe_protocol = {.set_up = set_up, .sample = sample};
