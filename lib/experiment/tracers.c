/* Self-diffusion in equilibrium.
 *
 * Once a particle has forgotten its velocity at an origin in time, its squared displacement from
 * there grows by 2D in unit time. That says nothing of the odd part, which is the mean of its
 * velocity across its displacement. */
#include "experiment/tracers.h"

#include <csrd/particles.h>

#include <string.h>

typedef struct tracer {
    double position[3], velocity[3];   /* when last seen */
    double since_old[3], since_new[3]; /* the displacements from two origins in time */
} tracer;

typedef struct csrd_tracers {
    int64_t count;
    int64_t lag;              /* the steps between origins, and so the old one's least age */
    int64_t seen, new_origin; /* step numbers */
    double (*position)[3], (*velocity)[3];
    tracer each[];
} tracers;

/* A particle remembers its own velocity, and then the flow that it set off. The longest wave of
 * that flow holds a few percent of D. In a viscous fluid the compression lasts longer still, and
 * holds more: it creeps back over a time ν / c². */
static double forgetting_steps(const csrd_trial *trial)
{
    const csrd_theory *t = &trial->theory;
    const double creep = t->kinematic_viscosity / (t->sound_speed_isothermal * t->mean_free_path);
    const csrd_memories own = csrd_trial_memories(trial);
    return 3 * csrd_trial_wave_steps(trial, t->diffusion_even) + 5 * creep +
           8 * fmax(own.diffusion, own.diffusion_parallel);
}

csrd_status csrd_tracers_read(csrd_trial *trial, csrd_error *error)
{
    tracers *t = trial->tracers;
    return csrd_fluid_read(trial->fluid, t->count, NULL, *t->position, *t->velocity, NULL, error);
}

static void remember(tracers *t, int64_t i)
{
    memcpy(t->each[i].position, t->position[i], sizeof t->each[i].position);
    memcpy(t->each[i].velocity, t->velocity[i], sizeof t->each[i].velocity);
}

csrd_status csrd_tracers_start(csrd_trial *trial, int64_t most, csrd_error *error)
{
    const int64_t particles = trial->fluid->particles;
    const int64_t count = particles < most ? particles : most;
    tracers *t = trial->tracers = csrd_allocate_zeroed(
        1, sizeof *t + (size_t)count * (sizeof(tracer) + 2 * sizeof *t->position));
    CSRD_TRY_ON_ALL(trial->fluid->comm, t ? CSRD_OK : CSRD_FAIL_MEMORY(error, "displacements"),
                    error);
    t->count = count;
    t->position = (double(*)[3])(t->each + count);
    t->velocity = t->position + count;

    trial->settling = ceil(forgetting_steps(trial));
    trial->correlated = trial->settling / 10;
    t->lag = (int64_t)fmin(trial->settling, (double)trial->options.steps);
    CSRD_TRY(csrd_tracers_read(trial, error));
    for (int64_t i = 0; i < count; i++)
        remember(t, i);
    return CSRD_OK;
}

/* Adds the flights since the last reading to a tracer's displacements, and their growth to
 * `growth`.
 */
static void follow(const csrd_trial *trial, tracer *one, const double position[3], double growth[3])
{
    for (int axis = 0; axis < trial->model.dim; axis++) {
        const double first = one->velocity[axis] * trial->model.dt;
        const double rest = position[axis] - one->position[axis] - first;
        const double length = trial->fluid->lattice.length[axis];
        const double flown = first + rest - length * rint(rest / length);
        growth[axis] += flown * (2 * one->since_old[axis] + flown);
        one->since_old[axis] += flown;
        one->since_new[axis] += flown;
    }
}

static void move_origins(tracers *t)
{
    t->new_origin = t->seen;
    for (tracer *one = t->each; one < t->each + t->count; one++) {
        memcpy(one->since_old, one->since_new, sizeof one->since_old);
        memset(one->since_new, 0, sizeof one->since_new);
    }
}

csrd_sample csrd_tracers_sample(csrd_trial *trial)
{
    tracers *t = trial->tracers;
    double growth[3] = {0}, across = 0;
    for (int64_t i = 0; i < t->count; i++) {
        tracer *one = &t->each[i];
        follow(trial, one, t->position[i], growth);
        remember(t, i);
        across += one->velocity[0] * one->since_old[1] - one->velocity[1] * one->since_old[0];
    }
    const double time = (double)(trial->fluid->step - t->seen) * trial->model.dt;
    t->seen = trial->fluid->step;
    if (t->seen - t->new_origin >= t->lag)
        move_origins(t);
    const double complex plane = (growth[0] + growth[1]) / (4 * time) - I * across / 2;
    return (csrd_sample){
        .drive = 1,
        .response = {[CSRD_TRACED_PLANE] = plane / (double)t->count,
                     [CSRD_TRACED_PARALLEL] = growth[2] / (2 * time * (double)t->count)}};
}

void csrd_tracers_report(const csrd_trial *trial, csrd_transport *transport)
{
    csrd_trial_estimate(trial, CSRD_TRACED_PLANE, transport, &transport->diffusion_even,
                        &transport->diffusion_odd);
    if (trial->model.dim == 3)
        csrd_trial_estimate(trial, CSRD_TRACED_PARALLEL, transport, &transport->diffusion_parallel,
                            NULL);
}
