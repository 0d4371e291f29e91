/* Heat conduction and diffusion between two slabs: the first layer of cells, and the middle one. */
#include "experiment/trial.h"

#include <csrd/thermostat.h>

enum response {
    TOTAL,
    KINETIC,
    COLLISIONAL
};

/* A slab's own layer and the next on each side are never bulk fluid. */
#define FIRST_BULK_LAYER 2

/* Nor is the Knudsen layer, which is about this many times as deep as a particle flies straight. */
#define KNUDSEN_DEPTH 3

static csrd_region slab_region(const csrd_trial *trial, csrd_region whole_box, int slab)
{
    const csrd_axis axis = trial->options.axis;
    const int64_t layer = slab * csrd_trial_layers(trial) / 2;
    const double origin = trial->fluid->lattice.origin[axis];
    whole_box.low[axis] = origin + (double)layer * trial->model.cell;
    whole_box.high[axis] = origin + (double)(layer + 1) * trial->model.cell;
    return whole_box;
}

/* Runs from 0 at the first slab's centre to ±1 at the second's; its sign tells the halves apart. */
static double way_across(const csrd_trial *trial, const csrd_particle *particle)
{
    const csrd_lattice *lattice = &trial->fluid->lattice;
    const int axis = (int)trial->options.axis;
    const double from_slab = particle->position[axis] - lattice->origin[axis] - lattice->cell / 2;
    return 2 * csrd_lattice_nearest(lattice, axis, from_slab) / lattice->length[axis];
}

/* The start is near the steady state, and what is left of the slowest mode changes no ratio of flux
 * to gradient. So the warm-up need last only two lifetimes of the next mode. */
static void set_times(csrd_trial *trial, double diffusivity, double memory)
{
    const double length = trial->fluid->lattice.length[trial->options.axis];
    const double wave_number = 4 * CSRD_PI / length;
    trial->settling = 2 / (diffusivity * trial->model.dt * wave_number * wave_number) + 10 * memory;
    trial->correlated = memory;
    /* Heat is carried by the fastest particles, which fly furthest. */
    const double flights = trial->options.experiment == CSRD_EXPERIMENT_HEAT ? 40 : 30;
    trial->box_too_small = flights * memory * trial->theory.mean_free_path > length;
}

/* It leaves at least three layers, if there are as many. */
static int64_t first_bulk_layer(const csrd_trial *trial)
{
    const double straight = trial->correlated * trial->theory.mean_free_path / trial->model.cell;
    const int64_t deepest = csrd_trial_layers(trial) / 4 - 1;
    return (int64_t)fmax(FIRST_BULK_LAYER,
                         fmin(1 + rint(KNUDSEN_DEPTH * straight), (double)deepest));
}

/* The least-squares slope of a field in each half's bulk, and the mean of each response there. The
 * halves have opposite gradients, so one is subtracted from the other. `read_layer` gives the field
 * as its drive. */
static csrd_sample sample_bulk(const csrd_trial *trial,
                               csrd_sample (*read_layer)(csrd_axis axis, const csrd_bin *bin))
{
    const int64_t half = csrd_trial_layers(trial) / 2, first = first_bulk_layer(trial);
    const double count = (double)(half - 2 * first + 1);
    const double spread = count * (count * count - 1) / 12 * trial->model.cell;
    csrd_sample sample = {0};
    for (int side = 0; side < 2; side++)
        for (int64_t layer = first; layer <= half - first; layer++) {
            const csrd_sample own =
                read_layer(trial->options.axis, &trial->bins[side * half + layer]);
            const double weight = side == 0 ? 0.5 : -0.5;
            sample.drive += weight * ((double)layer - (double)half / 2) * creal(own.drive) / spread;
            for (int k = TOTAL; k <= COLLISIONAL; k++)
                sample.response[k] += weight * own.response[k] / count;
        }
    return sample;
}

/* Minus a flux as a complex number, in which it is (even - i·odd) times the gradient: the real part
 * lies along the gradient, and the imaginary part across it. */
static double complex against(csrd_axis axis, const double flux[3])
{
    return -flux[axis] + I * (axis == CSRD_Z ? 0 : csrd_handedness(axis) * flux[csrd_across(axis)]);
}

/* Heat ----------------------------------------------------------------------------------------- */

/* Gives a linear temperature at a uniform pressure, which launches no sound. A density that goes as
 * 1 / T puts equal numbers of particles in equal ranges of log T. */
static void start_heat(const csrd_trial *trial, csrd_particle *particle)
{
    const csrd_axis axis = trial->options.axis;
    const double cold = 1 - trial->options.drive, hot = 1 + trial->options.drive;
    const double way = way_across(trial, particle);
    const double temperature = cold * pow(hot / cold, fabs(way));
    const double new_way = copysign((temperature - cold) / (hot - cold), way);
    particle->position[axis] += (new_way - way) * trial->fluid->lattice.length[axis] / 2;
    for (int a = 0; a < 3; a++)
        particle->velocity[a] *= sqrt(temperature);
}

static csrd_status set_up_heat(csrd_trial *trial, csrd_error *error)
{
    const csrd_theory *theory = &trial->theory;
    const double kappa =
        trial->options.axis == CSRD_Z ? theory->kappa_parallel : theory->kappa_even;
    set_times(trial, theory->thermal_diffusivity * kappa / theory->kappa_even,
              csrd_trial_memories(trial).heat);
    CSRD_TRY(csrd_trial_edit(trial, start_heat, error));
    for (int slab = 0; slab < 2; slab++) {
        csrd_thermostat_options options = csrd_thermostat_defaults();
        options.kT = trial->model.kT * (1 + (2 * slab - 1) * trial->options.drive);
        options.region = slab_region(trial, options.region, slab);
        csrd_thermostat *thermostat;
        CSRD_TRY(csrd_thermostat_create(trial->fluid, &options, &thermostat, error));
    }
    return csrd_trial_measure(trial, true, true, CSRD_NO_SPECIES, error);
}

static csrd_sample read_heat(csrd_axis axis, const csrd_bin *bin)
{
    const double complex kinetic = against(axis, bin->heat_flux_kinetic);
    const double complex collisional = against(axis, bin->heat_flux_collisional);
    return (csrd_sample){bin->temperature,
                         .response = {kinetic + collisional, kinetic, collisional}};
}

static csrd_sample sample_heat(csrd_trial *trial)
{
    return sample_bulk(trial, read_heat);
}

static void report_heat(const csrd_trial *trial, csrd_transport *t)
{
    if (trial->options.axis == CSRD_Z) {
        csrd_trial_estimate(trial, TOTAL, t, &t->kappa_parallel, NULL);
        csrd_trial_estimate(trial, KINETIC, t, &t->kappa_kinetic_parallel, NULL);
        csrd_trial_estimate(trial, COLLISIONAL, t, &t->kappa_collisional, NULL);
    } else {
        csrd_trial_estimate(trial, TOTAL, t, &t->kappa_even, &t->kappa_odd);
        csrd_trial_estimate(trial, KINETIC, t, &t->kappa_kinetic_even, &t->kappa_kinetic_odd);
        csrd_trial_estimate(trial, COLLISIONAL, t, &t->kappa_collisional,
                            &t->kappa_collisional_odd);
    }
}

const csrd_protocol csrd_heat_protocol = {.axis = CSRD_Y,
                                          .drive = 0.1,
                                          .most_drive = 0.5,
                                          .steps = 20000,
                                          .least_layers = 10,
                                          .needs_even_layers = true,
                                          .set_up = set_up_heat,
                                          .sample = sample_heat,
                                          .report = report_heat};

/* Diffusion ------------------------------------------------------------------------------------ */

static double labelled_share(const csrd_trial *trial, double way)
{
    return (1 + trial->options.drive * (1 - 2 * fabs(way))) / 2;
}

static void start_diffusion(const csrd_trial *trial, csrd_particle *particle)
{
    csrd_trial_label(trial, particle, labelled_share(trial, way_across(trial, particle)));
}

static csrd_status set_up_diffusion(csrd_trial *trial, csrd_error *error)
{
    const csrd_theory *theory = &trial->theory;
    const csrd_memories memories = csrd_trial_memories(trial);
    if (trial->options.axis == CSRD_Z)
        set_times(trial, theory->diffusion_parallel, memories.diffusion_parallel);
    else
        set_times(trial, theory->diffusion_even, memories.diffusion);
    CSRD_TRY(csrd_trial_edit(trial, start_diffusion, error));
    for (int slab = 0; slab < 2; slab++) {
        csrd_reservoir_options options = csrd_reservoir_defaults();
        options.fractions[CSRD_LABELLED] = labelled_share(trial, slab);
        options.fractions[0] = 1 - options.fractions[CSRD_LABELLED];
        options.region = slab_region(trial, options.region, slab);
        csrd_reservoir *reservoir;
        CSRD_TRY(csrd_reservoir_create(trial->fluid, &options, &reservoir, error));
    }
    return csrd_trial_measure(trial, true, false, CSRD_LABELLED, error);
}

/* The field is the share of particles that are labelled. Unlike their density, it does not swing
 * with sound waves. */
static csrd_sample read_labels(csrd_axis axis, const csrd_bin *bin)
{
    const double share = bin->density > 0 ? bin->species_density / bin->density : 0.5;
    return (csrd_sample){share, .response = {against(axis, bin->species_flux)}};
}

static csrd_sample sample_diffusion(csrd_trial *trial)
{
    csrd_sample sample = sample_bulk(trial, read_labels);
    sample.response[TOTAL] /= csrd_trial_density(trial);
    return sample;
}

static void report_diffusion(const csrd_trial *trial, csrd_transport *t)
{
    if (trial->options.axis == CSRD_Z)
        csrd_trial_estimate(trial, TOTAL, t, &t->diffusion_parallel, NULL);
    else
        csrd_trial_estimate(trial, TOTAL, t, &t->diffusion_even, &t->diffusion_odd);
}

const csrd_protocol csrd_diffusion_protocol = {.axis = CSRD_Y,
                                               .drive = 0.1,
                                               .most_drive = 1,
                                               .steps = 10000,
                                               .least_layers = 10,
                                               .needs_even_layers = true,
                                               .set_up = set_up_diffusion,
                                               .sample = sample_diffusion,
                                               .report = report_diffusion};
