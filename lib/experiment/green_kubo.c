/* Kinetic coefficients from the correlations of the whole box's fluxes in equilibrium.
 *
 * With fluxes J scaled as below, even - i·odd is the sum over lags n of <J(n) J*(0)>, in which lag
 * 0 counts half. A gradient acts through the collisional flux too, so the earlier J includes that.
 * Summing the earlier fluxes first makes it one product a step. */
#include "experiment/tracers.h"

enum flux {
    HEAT = CSRD_TRACED_RESPONSES,
    STRESS_2,
    HEAT_Z,
    STRESS_1,
    STRESS_0,
    FLUXES,
    STRETCH = FLUXES /* a response without a flux of its own */
};
_Static_assert(STRETCH < CSRD_MOST_RESPONSES, "each flux has a response");

/* The lags span this many lifetimes of the slowest flux, which leaves out under 0.25% of it. */
#define LIFETIMES 6

/* The lags also span this many lifetimes of the longest pair of hydrodynamic modes, whose long-time
 * tail is about a tenth of a coefficient. */
#define WAVE_LIFETIMES 3

/* Tracers are read at every step, and this many give D far more precisely than the other
 * coefficients. */
#define TRACERS 256

/* The sums of the latest `lags` fluxes. */
typedef struct window {
    int64_t lags;
    double complex sum[FLUXES], (*past)[FLUXES];
} window;

/* The collisional flux is noisy and drives no long wave, so its window is the shorter. */
typedef struct history {
    window kinetic, collisional;
    csrd_measurement *flights; /* of the velocities after each collision */
    csrd_bin flight;
    double complex rings[][FLUXES];
} history;

static csrd_status set_up(csrd_trial *trial, csrd_error *error)
{
    CSRD_TRY(csrd_tracers_start(trial, TRACERS, error));
    const csrd_memories memories = csrd_trial_memories(trial);
    const double own = ceil(LIFETIMES * fmax(memories.heat, memories.stress));
    const double waves =
        ceil(WAVE_LIFETIMES * csrd_trial_wave_steps(trial, trial->theory.diffusion_even));
    const double all = fmax(own, waves), steps = (double)trial->options.steps;
    trial->interval = 1;
    trial->settling = fmax(trial->settling, all);
    trial->correlated = fmax(trial->correlated, all);
    const int64_t lags = (int64_t)fmin(all, steps), few = (int64_t)fmin(own, steps);
    history *h = trial->state =
        csrd_allocate_zeroed(1, sizeof *h + (size_t)(lags + few) * sizeof *h->rings);
    CSRD_TRY_ON_ALL(trial->fluid->comm, h ? CSRD_OK : CSRD_FAIL_MEMORY(error, "past fluxes"),
                    error);
    h->kinetic = (window){lags, .past = h->rings};
    h->collisional = (window){few, .past = h->rings + lags};
    CSRD_TRY(csrd_trial_measure(trial, false, true, CSRD_NO_SPECIES, error));
    CSRD_TRY(
        csrd_measurement_create(trial->fluid, &trial->measurement->options, &h->flights, error));
    h->flights->after_only = true; /* averaging across a collision blurs odd parts */
    return CSRD_OK;
}

static csrd_status read_fluxes(csrd_trial *trial, csrd_error *error)
{
    history *h = trial->state;
    CSRD_TRY(csrd_tracers_read(trial, error));
    CSRD_TRY(csrd_measurement_read(h->flights, 0, 1, &h->flight, error));
    CSRD_TRY(csrd_measurement_reset(h->flights, error));
    return csrd_trial_read_bins(trial, error);
}

/* A pair of components, as a complex number, has twice the variance of either. */
static void scale_fluxes(const csrd_trial *trial, const double q[3], const double s[3][3],
                         double complex flux[FLUXES])
{
    const double volume = (double)trial->fluid->particles / trial->bins->density;
    const double extent = sqrt(volume) * sqrt(trial->model.dt), pair = sqrt(0.5);
    const double heat = extent / trial->model.kT, stress = extent / sqrt(trial->model.kT);
    flux[HEAT] = heat * pair * (q[0] + I * q[1]);
    flux[HEAT_Z] = heat * q[2];
    flux[STRESS_2] = stress * pair * (s[0][0] - s[1][1] + I * (s[0][1] + s[1][0])) / 2;
    flux[STRESS_1] = stress * pair * (s[0][2] + I * s[1][2]);
    flux[STRESS_0] = stress * (2 * s[2][2] - s[0][0] - s[1][1]) / sqrt(12);
}

static void slide(window *w, int64_t step, const double complex flux[FLUXES])
{
    double complex *oldest = w->past[step % w->lags];
    for (int k = HEAT; k < FLUXES; k++) {
        w->sum[k] += flux[k] - oldest[k];
        oldest[k] = flux[k];
    }
}

/* An angular rule feels the cell's square shape, so the two components of STRESS_2 have even parts
 * of their own. Each has half of the pair's variance. */
static void part_stretch_from_shear(double complex now, double complex earlier, csrd_sample *sample)
{
    sample->response[STRETCH] = 2 * creal(now) * creal(earlier);
    sample->response[STRESS_2] = 2 * cimag(now) * cimag(earlier) + I * cimag(now * conj(earlier));
}

/* A collision comes before the flight that is read with it. */
static csrd_sample correlate(csrd_trial *trial)
{
    history *h = trial->state;
    const csrd_bin *bin = trial->bins, *flight = &h->flight;
    double complex flux[FLUXES], collided[FLUXES];
    scale_fluxes(trial, flight->heat_flux_kinetic, flight->stress_kinetic, flux);
    scale_fluxes(trial, bin->heat_flux_collisional, bin->stress_collisional, collided);
    slide(&h->collisional, trial->fluid->step, collided);
    csrd_sample sample = csrd_tracers_sample(trial);
    for (int k = HEAT; k < FLUXES; k++) {
        const double complex earlier = h->kinetic.sum[k] + h->collisional.sum[k] + flux[k] / 2;
        sample.response[k] = flux[k] * conj(earlier);
        if (k == STRESS_2 && csrd_is_angular(trial->model.collision))
            part_stretch_from_shear(flux[k], earlier, &sample);
    }
    slide(&h->kinetic, trial->fluid->step, flux);
    return sample;
}

static void report(const csrd_trial *trial, csrd_transport *t)
{
    const bool conducts = !csrd_trial_is_isothermal(trial);
    csrd_tracers_report(trial, t);
    if (conducts)
        csrd_trial_estimate(trial, HEAT, t, &t->kappa_kinetic_even, &t->kappa_kinetic_odd);
    csrd_trial_estimate(trial, STRESS_2, t, &t->eta2_even, &t->eta2_odd);
    if (csrd_is_angular(trial->model.collision))
        csrd_trial_estimate(trial, STRETCH, t, &t->eta2_stretch, NULL);
    if (trial->model.dim == 2)
        return;
    if (conducts)
        csrd_trial_estimate(trial, HEAT_Z, t, &t->kappa_kinetic_parallel, NULL);
    csrd_trial_estimate(trial, STRESS_1, t, &t->eta1_even, &t->eta1_odd);
    csrd_trial_estimate(trial, STRESS_0, t, &t->eta0, NULL);
}

const csrd_protocol csrd_green_kubo_protocol = {
    .steps = 100000, .set_up = set_up, .read = read_fluxes, .sample = correlate, .report = report};
