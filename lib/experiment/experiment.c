/* The public call: its checks, and a trial from start to end. */
#include "experiment/estimates.h"
#include "experiment/trial.h"

#include <csrd/thermostat.h>

#include <inttypes.h>

#define LEAST_STEPS 16
#define LEAST_DRIVE 1e-3

/* A run is too short unless it lasts this many correlation times. */
#define ENOUGH_SAMPLES 100

static const csrd_protocol *const protocols[] = {
    [CSRD_EXPERIMENT_HEAT] = &csrd_heat_protocol,
    [CSRD_EXPERIMENT_DIFFUSION] = &csrd_diffusion_protocol,
    [CSRD_EXPERIMENT_VISCOSITY] = &csrd_shear_protocol,
    [CSRD_EXPERIMENT_GREEN_KUBO] = &csrd_green_kubo_protocol,
    [CSRD_EXPERIMENT_DISPLACEMENT] = &csrd_displacement_protocol};

static csrd_status check_experiment(csrd_experiment experiment, csrd_error *error)
{
    return csrd_check_integer("experiment", (int)experiment, CSRD_EXPERIMENT_HEAT,
                              CSRD_EXPERIMENT_DISPLACEMENT, error);
}

csrd_experiment_options csrd_experiment_defaults(csrd_experiment experiment)
{
    csrd_experiment_options options = {.experiment = experiment, .warm_up = CSRD_AUTOMATIC_WARM_UP};
    if (check_experiment(experiment, NULL) == CSRD_OK) {
        options.axis = protocols[experiment]->axis;
        options.drive = protocols[experiment]->drive;
        options.steps = protocols[experiment]->steps;
    }
    return options;
}

static csrd_status check_gradient(const csrd_fluid_options *fluid,
                                  const csrd_experiment_options *options, csrd_error *error)
{
    const csrd_protocol *protocol = protocols[options->experiment];
    if (protocol->least_layers == 0)
        return CSRD_OK;
    CSRD_TRY(csrd_check_axis(options->axis, fluid->model.dim, error));
    const int64_t layers = fluid->box[options->axis];
    if (layers < protocol->least_layers || (protocol->needs_even_layers && layers % 2))
        return CSRD_FAIL(error, CSRD_ERROR_ARGUMENT,
                         "box has %" PRId64 " cells along %c, but this experiment needs %sat least "
                         "%" PRId64,
                         layers, "xyz"[options->axis],
                         protocol -> needs_even_layers ? "an even number, and " : "",
                         protocol->least_layers);
    return csrd_check_real("drive", options->drive, LEAST_DRIVE, protocol->most_drive, error);
}

static csrd_status check_arguments(const csrd_fluid_options *fluid,
                                   const csrd_experiment_options *options,
                                   const csrd_transport *transport, csrd_theory *theory,
                                   csrd_error *error)
{
    CSRD_CHECK_RESERVED(options, error);
    CSRD_REQUIRE(transport, error);
    CSRD_TRY(csrd_fluid_check_options(fluid, error));
    CSRD_TRY(check_experiment(options->experiment, error));
    CSRD_TRY(csrd_check_conducts(&fluid->model, options->experiment, error));
    if (options->thermostat && options->experiment == CSRD_EXPERIMENT_HEAT)
        return CSRD_FAIL(error, CSRD_ERROR_ARGUMENT,
                         "thermostat is set, which holds every cell at kT, so the fluid conducts "
                         "no heat");
    CSRD_TRY(check_gradient(fluid, options, error));
    CSRD_TRY(csrd_check_integer("steps", options->steps, LEAST_STEPS, CSRD_MOST_STEPS, error));
    CSRD_TRY(csrd_check_integer("warm_up", options->warm_up, CSRD_AUTOMATIC_WARM_UP,
                                CSRD_MOST_STEPS, error));
    double particles = fluid->empty ? 0 : fluid->model.per_cell;
    for (int axis = 0; axis < fluid->model.dim; axis++)
        particles *= (double)fluid->box[axis];
    if (particles < CSRD_LEAST_PARTICLES)
        return CSRD_FAIL(error, CSRD_ERROR_ARGUMENT,
                         "the fluid would have %g particles, but an experiment needs at least %d",
                         particles, CSRD_LEAST_PARTICLES);
    const csrd_theory_options variant = {.thermostat = options->thermostat};
    return csrd_theory_predict(&fluid->model, &variant, theory, error);
}

/* The fluid does not exist yet, so the ranks agree over a channel of their own. */
static csrd_status agree_on_arguments(const csrd_fluid_options *fluid,
                                      const csrd_experiment_options *options,
                                      const csrd_transport *transport, csrd_theory *theory,
                                      csrd_error *error)
{
    csrd_comm *comm = NULL;
    CSRD_TRY(csrd_comm_open(fluid->decomposition, &comm, error));
    csrd_status status =
        csrd_comm_agree(comm, check_arguments(fluid, options, transport, theory, error), error);
    if (status == CSRD_OK) {
        const double numbers[] = {options->experiment,      options->axis,
                                  options->drive,           (double)options->steps,
                                  (double)options->warm_up, options->thermostat};
        const uint64_t hash = csrd_hash_reals(0, numbers, sizeof numbers / sizeof *numbers);
        status = csrd_comm_check_same(comm, hash, "options", error);
    }
    if (comm)
        comm->close(comm);
    return status;
}

static bool drive_drifts(const csrd_trial *trial)
{
    const int64_t steps = trial->options.steps;
    double drives[CSRD_MOST_BLOCKS];
    for (int b = 0; b < trial->blocks; b++) {
        const int64_t length = steps * (b + 1) / trial->blocks - steps * b / trial->blocks;
        drives[b] = creal(trial->block[b].drive) / (double)length;
    }
    return csrd_drifts(trial->blocks, drives);
}

static csrd_status carry_out(csrd_trial *trial, const csrd_progress *progress,
                             csrd_transport *transport, csrd_error *error)
{
    csrd_experiment_options *options = &trial->options;
    const csrd_protocol *protocol = protocols[options->experiment];
    if (options->thermostat) {
        const csrd_thermostat_options everywhere = csrd_thermostat_defaults();
        csrd_thermostat *thermostat;
        CSRD_TRY(csrd_thermostat_create(trial->fluid, &everywhere, &thermostat, error));
    }
    CSRD_TRY_ON_ALL(trial->fluid->comm,
                    csrd_fluid_get_theory(trial->fluid, &trial->predicted, error), error);
    CSRD_TRY(protocol->set_up(trial, error));
    if (options->warm_up == CSRD_AUTOMATIC_WARM_UP)
        options->warm_up = (int64_t)fmin(ceil(trial->settling), (double)options->steps);
    CSRD_TRY(csrd_trial_run(trial, protocol, progress, error));

    *transport = csrd_transport_blank();
    csrd_transport_take_theory(transport, options, &trial->predicted);
    transport->warm_up = options->warm_up;
    transport->too_short = (double)options->steps < ENOUGH_SAMPLES * trial->correlated;
    transport->not_steady = (double)options->warm_up < trial->settling || drive_drifts(trial);
    transport->box_too_small = trial->box_too_small;
    protocol->report(trial, transport);
    return CSRD_OK;
}

csrd_status csrd_experiment_compare(const csrd_experiment_options *options,
                                    const csrd_theory *theory, csrd_transport *transport,
                                    csrd_error *error)
{
    CSRD_CHECK_RESERVED(options, error);
    CSRD_REQUIRE(theory, error);
    CSRD_REQUIRE(transport, error);
    CSRD_TRY(check_experiment(options->experiment, error));
    csrd_transport_take_theory(transport, options, theory);
    return CSRD_OK;
}

csrd_status csrd_experiment_run(const csrd_fluid_options *fluid_options,
                                const csrd_experiment_options *options,
                                const csrd_progress *progress, csrd_transport *transport,
                                csrd_error *error)
{
    CSRD_REQUIRE(fluid_options, error);
    csrd_trial trial = {.model = fluid_options->model, .interval = INT64_MAX};
    CSRD_TRY(agree_on_arguments(fluid_options, options, transport, &trial.theory, error));
    trial.options = *options;
    CSRD_TRY(csrd_fluid_create(fluid_options, &trial.fluid, error));
    const csrd_status status = carry_out(&trial, progress, transport, error);
    csrd_trial_free(&trial);
    return status;
}
