/* The pipe's public call: its checks, and the comparison with the continuum. */
#include "experiment/pipe_protocol.h"

#include <csrd/continuum.h>

#include <inttypes.h>

#define LEAST_SIDE 4 /* so that each row and column has two cells that touch no wall */

csrd_pipe_options csrd_pipe_defaults(csrd_experiment experiment)
{
    return (csrd_pipe_options){.experiment = experiment,
                               .along = CSRD_Z,
                               .drive = 0.2,
                               .steps = 20000,
                               .warm_up = CSRD_AUTOMATIC_WARM_UP};
}

static csrd_axis up_axis(const csrd_pipe_options *options)
{
    return options->along == CSRD_Z ? CSRD_Y : CSRD_Z;
}

static csrd_status check_options(const csrd_fluid *fluid, const csrd_pipe_options *options,
                                 csrd_error *error)
{
    CSRD_CHECK_RESERVED(options, error);
    CSRD_TRY(csrd_check_integer("experiment", (int)options->experiment, CSRD_EXPERIMENT_HEAT,
                                CSRD_EXPERIMENT_DIFFUSION, error));
    CSRD_TRY(csrd_check_conducts(&fluid->options.model, options->experiment, error));
    CSRD_TRY(csrd_check_integer("along", (int)options->along, CSRD_Y, CSRD_Z, error));
    if (options->along == CSRD_Y && fluid->lattice.dim == 2)
        return CSRD_FAIL(error, CSRD_ERROR_ARGUMENT, "along is y, but must be z in 2D");
    CSRD_TRY(csrd_check_real("drive", options->drive, 1e-3, 0.5, error));
    CSRD_TRY(csrd_check_integer("steps", options->steps, 16, CSRD_MOST_STEPS, error));
    return csrd_check_integer("warm_up", options->warm_up, CSRD_AUTOMATIC_WARM_UP, CSRD_MOST_STEPS,
                              error);
}

static csrd_status check_arguments(csrd_trial *trial, const csrd_pipe_options *options,
                                   int64_t capacity, const csrd_pipe_result *result,
                                   csrd_error *error)
{
    const csrd_fluid *fluid = trial->fluid;
    CSRD_TRY(check_options(fluid, options, error));
    CSRD_REQUIRE(result, error);
    const int64_t columns = fluid->lattice.cells[CSRD_X],
                  rows = fluid->lattice.cells[up_axis(options)];
    if (columns < LEAST_SIDE || rows < LEAST_SIDE)
        return CSRD_FAIL(error, CSRD_ERROR_ARGUMENT,
                         "box has %" PRId64 " cells across and %" PRId64
                         " up, but a pipe needs at least %d of each",
                         columns, rows, LEAST_SIDE);
    if (capacity < columns * rows)
        return CSRD_FAIL(error, CSRD_ERROR_ARGUMENT,
                         "capacity is %" PRId64 ", but the cross-section has %" PRId64 " cells",
                         capacity, columns * rows);
    if (!fluid->options.grid_shift)
        return CSRD_FAIL(error, CSRD_ERROR_ARGUMENT,
                         "grid_shift is false, but the pipe's no-slip walls need it");
    if (fluid->particles == 0)
        return CSRD_FAIL(error, CSRD_ERROR_ARGUMENT,
                         "the fluid would have no particles, but a pipe needs some");
    const csrd_theory_options chaos = {.correlations = false};
    CSRD_TRY(csrd_theory_predict(&trial->model, &chaos, &trial->theory, error));
    return csrd_fluid_get_theory(trial->fluid, &trial->predicted, error);
}

/* In cells, and in units of φ's mean, so that any host's units stay in the solver's range. */
static csrd_status solve_continuum(const csrd_trial *trial, csrd_error *error)
{
    csrd_pipe *pipe = trial->state;
    const csrd_pipe_medium medium = csrd_pipe_medium_of(trial, &trial->predicted);
    csrd_continuum_options options = csrd_continuum_defaults();
    options.width = (double)pipe->columns;
    options.height = (double)pipe->rows;
    options.even_up = medium.up / medium.across;
    options.odd = medium.odd / medium.across;
    options.bottom = 1 - trial->options.drive;
    options.top = 1 + trial->options.drive;
    csrd_continuum *continuum = NULL;
    csrd_status status = csrd_continuum_create(&options, &continuum, error);
    for (int64_t row = 0; row < pipe->rows; row++)
        for (int64_t column = 0; status == CSRD_OK && column < pipe->columns; column++)
            status =
                csrd_continuum_sample(continuum, (double)column + 0.5, (double)row + 0.5,
                                      &pipe->points[row * pipe->columns + column].continuum, error);
    csrd_continuum_destroy(continuum);
    return status;
}

static csrd_status choose_warm_up(csrd_trial *trial, csrd_error *error)
{
    if (trial->options.warm_up != CSRD_AUTOMATIC_WARM_UP)
        return CSRD_OK;
    if (!(trial->settling <= (double)CSRD_MOST_STEPS))
        return CSRD_FAIL(error, CSRD_ERROR_RANGE,
                         "this pipe would take %g steps to become steady, but the limit is 2^40",
                         trial->settling);
    trial->options.warm_up = (int64_t)ceil(trial->settling);
    return CSRD_OK;
}

static csrd_status simulate(csrd_trial *trial, const csrd_pipe_options *options,
                            const csrd_progress *progress, csrd_error *error)
{
    csrd_comm *comm = trial->fluid->comm;
    const double numbers[] = {options->experiment, options->along, options->drive,
                              (double)options->steps, (double)options->warm_up};
    CSRD_TRY(csrd_comm_check_same(
        comm, csrd_hash_reals(0, numbers, sizeof numbers / sizeof *numbers), "options", error));
    trial->options = (csrd_experiment_options){.experiment = options->experiment,
                                               .axis = up_axis(options),
                                               .drive = options->drive,
                                               .steps = options->steps,
                                               .warm_up = options->warm_up};
    CSRD_TRY(csrd_pipe_protocol.set_up(trial, error));
    CSRD_TRY(choose_warm_up(trial, error));
    CSRD_TRY_ON_ALL(comm, solve_continuum(trial, error), error);
    CSRD_TRY(csrd_trial_run(trial, &csrd_pipe_protocol, progress, error));
    csrd_pipe *pipe = trial->state;
    for (int64_t i = 0; i < pipe->columns * pipe->rows; i++) {
        csrd_pipe_point *point = &pipe->points[i];
        point->simulated = point->weight > 0 ? point->amount / point->weight : NAN;
    }
    return CSRD_OK;
}

static double inner_difference(const csrd_pipe *pipe)
{
    double squares = 0;
    for (int64_t row = 1; row < pipe->rows - 1; row++)
        for (int64_t column = 1; column < pipe->columns - 1; column++) {
            const csrd_pipe_point *point = &pipe->points[row * pipe->columns + column];
            squares += pow(point->simulated - point->continuum, 2);
        }
    return sqrt(squares / (double)((pipe->rows - 2) * (pipe->columns - 2)));
}

static void report(const csrd_trial *trial, csrd_pipe_cell *cells, csrd_pipe_result *result)
{
    const csrd_pipe *pipe = trial->state;
    const double drive = trial->options.drive, side = trial->model.cell;
    const double mean = csrd_pipe_is_heat(trial) ? trial->model.kT : csrd_trial_density(trial) / 2;
    *result = (csrd_pipe_result){.columns = pipe->columns,
                                 .rows = pipe->rows,
                                 .bottom = mean * (1 - drive),
                                 .top = mean * (1 + drive),
                                 .difference = inner_difference(pipe) / (2 * drive),
                                 .warm_up = trial->options.warm_up,
                                 .not_steady = (double)trial->options.warm_up < trial->settling};
    csrd_transport unused = {0};
    csrd_trial_estimate(trial, 0, &unused, &result->tilt, NULL);
    result->tilt.error = fmax(result->tilt.error, csrd_pipe_least_tilt_error(trial));
    result->tilt.value = csrd_pipe_tilt(trial, offsetof(csrd_pipe_point, simulated));
    result->tilt.theory = csrd_pipe_tilt(trial, offsetof(csrd_pipe_point, continuum));

    for (int64_t row = 0, i = 0; cells && row < pipe->rows; row++)
        for (int64_t column = 0; column < pipe->columns; column++, i++)
            cells[i] = (csrd_pipe_cell){.across = side * ((double)column + 0.5),
                                        .up = side * ((double)row + 0.5),
                                        .simulated = mean * pipe->points[i].simulated,
                                        .continuum = mean * pipe->points[i].continuum};
}

csrd_status csrd_pipe_run(const csrd_fluid_options *fluid_options, const csrd_pipe_options *options,
                          const csrd_progress *progress, int64_t capacity, csrd_pipe_cell *cells,
                          csrd_pipe_result *result, csrd_error *error)
{
    CSRD_REQUIRE(fluid_options, error);
    csrd_trial trial = {.model = fluid_options->model, .interval = INT64_MAX};
    CSRD_TRY(csrd_fluid_create(fluid_options, &trial.fluid, error));
    csrd_status status = csrd_comm_agree(
        trial.fluid->comm,
        check_arguments(&trial, options, cells ? capacity : INT64_MAX, result, error), error);
    if (status == CSRD_OK)
        status = simulate(&trial, options, progress, error);
    if (status == CSRD_OK)
        report(&trial, cells, result);
    csrd_trial_free(&trial);
    return status;
}
