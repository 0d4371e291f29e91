/* Self-diffusion from the displacements of the particles, in equilibrium. */
#include "experiment/tracers.h"

/* More would cost memory on every rank, and the errors fall with the steps as well. */
#define MOST_TRACERS (1 << 17)

/* In thermal speeds: a component exceeds it once in 4e11 draws. */
#define FASTEST 7

/* The first step after reading the tracers is known from their velocities. In the rest, no particle
 * may get halfway across the box. */
static double steps_between_readings(const csrd_trial *trial)
{
    const double *length = trial->fluid->lattice.length;
    const double shortest =
        fmin(fmin(length[0], length[1]), length[trial->model.dim == 3 ? CSRD_Z : CSRD_X]);
    return 1 + floor(shortest / 2 / (FASTEST * trial->theory.mean_free_path));
}

static csrd_status set_up(csrd_trial *trial, csrd_error *error)
{
    CSRD_TRY(csrd_tracers_start(trial, MOST_TRACERS, error));
    const double lag = fmin(trial->settling, (double)trial->options.steps);
    trial->interval = (int64_t)fmin(steps_between_readings(trial), ceil(lag / 8));
    return CSRD_OK;
}

const csrd_protocol csrd_displacement_protocol = {.steps = 50000,
                                                  .set_up = set_up,
                                                  .read = csrd_tracers_read,
                                                  .sample = csrd_tracers_sample,
                                                  .report = csrd_tracers_report};
