/* What the experiments share. A trial is one run of an experiment, and a protocol holds what
 * differs between experiments. Each measures responses to a drive, as complex numbers, and each of
 * its coefficients is a ratio: even - i·odd = response / drive. The measured steps are cut into
 * blocks, whose scatter gives the errors. */
#ifndef CSRD_LIB_TRIAL_H
#define CSRD_LIB_TRIAL_H

#include "base/model.h"
#include "measurement/state.h"
#include "statistics/mean.h"

#include <csrd/experiment.h>
#include <csrd/theory.h>

#include <complex.h>

#define CSRD_MOST_RESPONSES 8
#define CSRD_MOST_STEPS (INT64_C(1) << 40)
#define CSRD_LEAST_PARTICLES 100

/* Half of what a bare series needs: the theory also says how long a run must be, and a run has many
 * responses, any of which could seem slow by chance. */
#define CSRD_LEAST_INDEPENDENT (CSRD_ENOUGH_SAMPLES / 2.0)

typedef struct csrd_sample {
    double complex drive, response[CSRD_MOST_RESPONSES];
} csrd_sample;

/* One run of an experiment. */
typedef struct csrd_trial {
    csrd_experiment_options options;
    csrd_model model;
    csrd_theory theory;    /* under molecular chaos, which sets the times of the run */
    csrd_theory predicted; /* the best, to compare with */
    csrd_fluid *fluid;
    csrd_measurement *measurement;
    csrd_bin *bins; /* the measurement's latest, one for each layer */

    /* Set by the protocol's `set_up`. Times are in steps. */
    int64_t interval;  /* samples end at every multiple of it, as well as with each block */
    double settling;   /* the warm-up that it needs */
    double correlated; /* how long its responses stay correlated */
    bool box_too_small;
    void *state;                  /* the protocol's own, freed with the trial */
    struct csrd_tracers *tracers; /* likewise */

    int blocks;
    csrd_sample block[CSRD_MOST_BLOCKS]; /* sums over steps */
} csrd_trial;

typedef struct csrd_protocol {
    csrd_axis axis;
    double drive, most_drive;
    int64_t steps;
    int64_t least_layers; /* 0 if it has no axis */
    bool needs_even_layers;
    /* Collective. Prepares the particles, and attaches the measurement and whatever drives them. */
    csrd_status (*set_up)(csrd_trial *trial, csrd_error *error);
    /* Collective. Reads what `sample` needs. NULL reads the measurement into the bins. */
    csrd_status (*read)(csrd_trial *trial, csrd_error *error);
    csrd_sample (*sample)(csrd_trial *trial);
    /* Collective. Adjusts the fluid after each interval, as by cooling it. May be NULL. */
    csrd_status (*tend)(csrd_trial *trial, csrd_error *error);
    void (*report)(const csrd_trial *trial, csrd_transport *transport);
} csrd_protocol;

extern const csrd_protocol csrd_heat_protocol, csrd_diffusion_protocol, csrd_shear_protocol,
    csrd_green_kubo_protocol, csrd_displacement_protocol;

/* Refuses a heat experiment on a fluid that conducts none. */
csrd_status csrd_check_conducts(const csrd_model *model, csrd_experiment experiment,
                                csrd_error *error);

static inline bool csrd_trial_is_isothermal(const csrd_trial *trial)
{
    return trial->options.thermostat || csrd_is_andersen(trial->model.collision);
}

/* Collective. Warms up, and fills the blocks. */
csrd_status csrd_trial_run(csrd_trial *trial, const csrd_protocol *protocol,
                           const csrd_progress *progress, csrd_error *error);

/* Sets the values and errors of a response's coefficient, and notes in `transport` if they are
 * poor. `odd` may be NULL. */
void csrd_trial_estimate(const csrd_trial *trial, int response, csrd_transport *transport,
                         csrd_estimate *even, csrd_estimate *odd);

/* Destroys the fluid, with all that is attached to it, and frees the rest. */
void csrd_trial_free(csrd_trial *trial);

/* Collective. Passes every particle through `edit`, which may move it anywhere. */
csrd_status csrd_trial_edit(csrd_trial *trial,
                            void (*edit)(const csrd_trial *trial, csrd_particle *particle),
                            csrd_error *error);

/* Collective. Reads the measurement into the bins, and resets it. */
csrd_status csrd_trial_read_bins(csrd_trial *trial, csrd_error *error);

/* Collective. Attaches the measurement: a profile along the axis, or else one bin. */
csrd_status csrd_trial_measure(csrd_trial *trial, bool profile, bool fluxes, int species,
                               csrd_error *error);

#define CSRD_LABELLED 1

/* Gives a particle the species CSRD_LABELLED with this chance, and otherwise 0. */
void csrd_trial_label(const csrd_trial *trial, csrd_particle *particle, double chance);

/* The theory's correlation times of the kinetic fluxes, in steps. */
typedef struct csrd_memories {
    double heat, diffusion, diffusion_parallel, stress;
} csrd_memories;

csrd_memories csrd_trial_memories(const csrd_trial *trial);

/* The steps for which the box's longest shear wave and a wave of this diffusivity last together.
 * Such pairs carry the long tails of the kinetic fluxes. */
double csrd_trial_wave_steps(const csrd_trial *trial, double diffusivity);

static inline int64_t csrd_trial_layers(const csrd_trial *trial)
{
    return trial->fluid->lattice.cells[trial->options.axis];
}

static inline double csrd_trial_density(const csrd_trial *trial)
{
    return csrd_number_density(&trial->model);
}

/* For a gradient along x or y: the other of those axes, and the sign of odd parts along it. */
static inline int csrd_across(csrd_axis axis)
{
    return axis == CSRD_X ? CSRD_Y : CSRD_X;
}

static inline double csrd_handedness(csrd_axis axis)
{
    return axis == CSRD_X ? -1 : 1;
}

#endif
