/* The order of a step. */
#include "fluid/pass.h"

#include "base/invariant.h"
#include "fluid/images.h"
#include "fluid/scale.h"
#include "fluid/window.h"

#include <string.h>

/* What the threads of all ranks found in a pass. */
typedef struct findings {
    double fastest;
    int64_t fullest; /* of any one window */
    bool crowded;
} findings;

static csrd_status gather_findings(csrd_fluid *fluid, findings *found, csrd_error *error)
{
    enum {
        FASTEST,
        FULLEST,
        CROWDED,
        FAILED,
        WORDS
    };
    int64_t words[WORDS] = {0};
    bool out_of_memory = false;
    for (int thread = 0; thread < fluid->options.threads; thread++) {
        csrd_worker *worker = &fluid->workers[thread];
        int64_t fastest; /* speeds have the order of their bits */
        memcpy(&fastest, &worker->fastest, sizeof fastest);
        words[FASTEST] = fastest > words[FASTEST] ? fastest : words[FASTEST];
        words[FULLEST] = worker->fullest > words[FULLEST] ? worker->fullest : words[FULLEST];
        words[CROWDED] |= worker->crowded;
        out_of_memory |= worker->out_of_memory;
        worker->fastest = 0;
        worker->fullest = 0;
        worker->crowded = false;
    }
    words[FAILED] = out_of_memory || (fluid->comm && fluid->comm->failed);
    csrd_comm_reduce(fluid->comm, words, WORDS, CSRD_REDUCE_MAX);
    memcpy(&found->fastest, &words[FASTEST], sizeof found->fastest);
    found->fullest = words[FULLEST];
    found->crowded = words[CROWDED];
    if (!words[FAILED])
        return CSRD_OK;
    return csrd_comm_agree(fluid->comm,
                           out_of_memory ? CSRD_FAIL_MEMORY(error, "particles in flight") : CSRD_OK,
                           error);
}

static int64_t fullest_cell(const csrd_fluid *fluid)
{
    int64_t fullest = 0;
    for (int64_t i = 0; i < fluid->cells.count; i++)
        if ((int64_t)csrd_cells_at(&fluid->cells, i)->sums.count > fullest)
            fullest = (int64_t)csrd_cells_at(&fluid->cells, i)->sums.count;
    csrd_comm_reduce(fluid->comm, &fullest, 1, CSRD_REDUCE_MAX);
    return fullest;
}

static void migrate(const csrd_pass *pass)
{
    csrd_fluid *fluid = pass->fluid;
    bool sent = csrd_tiles_forward(&fluid->tiles, &fluid->lattice, fluid->comm);
    sent &= csrd_images_forward(fluid);
    csrd_images_settle(fluid, sent);
    fluid->workers[0].out_of_memory |= !sent;
    csrd_pass_deliver(pass);
}

/* Free flight is reversible, to rounding, and that is the same rounding in any tiles. */
static void rewind_flight(csrd_fluid *fluid, double duration)
{
    const csrd_pass back = {.fluid = fluid, .duration = -duration};
    migrate(&back);
    csrd_pass_sweep(&back);
    CSRD_EACH_ATTACHMENT (each, fluid, put_back)
        each->kind->put_back(each);
    migrate(&back);
    for (int thread = 0; thread < fluid->options.threads; thread++)
        fluid->workers[thread].fastest = 0;
}

static csrd_status attempt_flight(const csrd_pass *pass, int attempt, bool *must_rewind,
                                  csrd_error *error)
{
    csrd_fluid *fluid = pass->fluid;
    CSRD_EACH_ATTACHMENT (each, fluid, before_flights)
        CSRD_TRY_ON_ALL(fluid->comm,
                        each->kind->before_flights(each, pass->duration, attempt, error), error);
    csrd_pass_sweep(pass);
    CSRD_EACH_ATTACHMENT (each, fluid, after_flights)
        CSRD_TRY_ON_ALL(fluid->comm, each->kind->after_flights(each, must_rewind, error), error);
    return CSRD_OK;
}

static csrd_status move_particles(const csrd_pass *pass, csrd_error *error)
{
    csrd_fluid *fluid = pass->fluid;
    if (pass->duration == 0) {
        csrd_pass_sweep(pass);
        return CSRD_OK;
    }
    for (int attempt = 0;; attempt++) {
        bool must_rewind = false;
        CSRD_TRY(attempt_flight(pass, attempt, &must_rewind, error));
        if (!must_rewind)
            break;
        rewind_flight(fluid, pass->duration);
    }
    migrate(pass);
    fluid->flights++;
    fluid->streamed += pass->duration;
    return CSRD_OK;
}

static bool sums_overflowed(const csrd_pass *pass, const findings *found)
{
    return csrd_sums_are_narrow(pass->fluid, pass->with_squares) &&
           !csrd_narrow_sums_hold(pass->fluid, (double)found->fullest, found->fastest);
}

/* Runs the pass, and leaves the complete sums in fluid->cells if it bins. */
static csrd_status run_pass(const csrd_pass *pass, findings *found, csrd_error *error)
{
    csrd_fluid *fluid = pass->fluid;
    CSRD_TRY(move_particles(pass, error));
    if (pass->bins) {
        csrd_windows_collect(fluid, pass->with_squares);
        fluid->workers[0].out_of_memory |=
            !csrd_cells_fold(&fluid->cells, &fluid->lattice, fluid->comm, &fluid->sliding,
                             pass->with_squares, fluid->team);
    }
    CSRD_TRY(gather_findings(fluid, found, error));
    if (pass->bins)
        fluid->fastest = found->fastest;
    if (CSRD_IS_CHECKING)
        csrd_pass_verify(pass, pass->bins && !sums_overflowed(pass, found));
    return CSRD_OK;
}

static csrd_status spread(csrd_fluid *fluid, csrd_error *error)
{
    const bool sent =
        csrd_cells_spread(&fluid->cells, &fluid->lattice, fluid->comm, &fluid->sliding,
                          fluid->rule->record_slots[csrd_fluid_rescales(fluid)], fluid->team);
    if (!fluid->sliding.exists)
        return CSRD_OK; /* it cannot have failed, so spare the ranks a reduction */
    return csrd_comm_agree(fluid->comm,
                           sent ? CSRD_OK : CSRD_FAIL_MEMORY(error, "the sliding cells"), error);
}

static csrd_status decide_collision(csrd_fluid *fluid, csrd_error *error)
{
    CSRD_EACH_ATTACHMENT (each, fluid, before_cells)
        CSRD_TRY_ON_ALL(fluid->comm, each->kind->before_cells(each, error), error);
    csrd_fluid_decide_cells(fluid);
    CSRD_TRY(spread(fluid, error));
    CSRD_EACH_ATTACHMENT (each, fluid, after_cells)
        CSRD_TRY_ON_ALL(fluid->comm, each->kind->after_cells(each, error), error);

    fluid->pending = (csrd_pending){.exists = true,
                                    .rescales = csrd_fluid_rescales(fluid),
                                    .step = fluid->step,
                                    .rotations = csrd_fluid_coming_rotations(fluid),
                                    .sliding = fluid->sliding,
                                    .shear = fluid->shear,
                                    .elapsed = fluid->streamed};
    memcpy(fluid->pending.shift, fluid->shift, sizeof fluid->shift);
    memcpy(fluid->pending.excluded, fluid->excluded, sizeof fluid->excluded);
    csrd_windows_hand_out(fluid);
    fluid->step++;
    fluid->flights = 0;
    fluid->streamed = 0;
    return CSRD_OK;
}

/* Sums again if the pass that has run guessed wrong. */
static csrd_status correct_sums(csrd_pass pass, findings found, csrd_error *error)
{
    csrd_fluid *fluid = pass.fluid;
    const csrd_fixed_point guess = fluid->scale;
    const bool overflowed = sums_overflowed(&pass, &found);
    fluid->scale = csrd_scale_for(fluid, found.fastest, found.crowded ? fullest_cell(fluid) : 0);
    if (overflowed || fluid->scale.limit != guess.limit ||
        fluid->scale.crowding != guess.crowding) {
        fluid->narrow_sums_held = false;
        pass.duration = 0;
        CSRD_TRY(run_pass(&pass, &found, error));
    }
    const double margin = 1.2; /* so that it does not change back and forth */
    fluid->narrow_sums_held |=
        csrd_narrow_sums_hold(fluid, margin * (double)found.fullest, found.fastest);
    return CSRD_OK;
}

static csrd_status advance(csrd_fluid *fluid, double duration, bool collides, csrd_error *error)
{
    const bool with_squares = collides && csrd_fluid_rescales(fluid) && !fluid->rule->redraws;
    const csrd_pass pass = {fluid, duration, collides, with_squares, NULL};
    findings found;
    CSRD_TRY(run_pass(&pass, &found, error));
    if (!collides)
        return CSRD_OK;
    CSRD_TRY(correct_sums(pass, found, error));
    return decide_collision(fluid, error);
}

/* In single precision it is whole ticks, so that no particle is on a face. */
static void draw_shift(csrd_fluid *fluid)
{
    csrd_lattice_draw_shift(&fluid->lattice, fluid->options.seed, fluid->step, fluid->shift);
    for (int axis = 0; csrd_fluid_is_single(fluid) && axis < 3; axis++)
        fluid->shift[axis] = floor(fluid->shift[axis] * CSRD_TICKS_A_CELL) / CSRD_TICKS_A_CELL;
}

static csrd_status prepare(csrd_fluid *fluid, double duration, bool collides, csrd_error *error)
{
    CSRD_TRY(csrd_comm_check_running(fluid->comm, error));
    if (fluid->fastest > CSRD_SPEED_SLACK * fluid->speed_limit)
        return CSRD_FAIL(error, CSRD_ERROR_RANGE,
                         "a velocity has grown to %g, past the limit of %g: is a force or a "
                         "temperature too large?",
                         fluid->fastest, CSRD_SPEED_SLACK * fluid->speed_limit);
    if (collides && fluid->step == CSRD_LAST_STEP)
        return CSRD_FAIL(error, CSRD_ERROR_RANGE, "the step number has reached its limit, 2^62");
    if (collides && fluid->options.grid_shift)
        draw_shift(fluid);
    memset(fluid->excluded, 0, sizeof fluid->excluded);
    memset(fluid->pressure_drop, 0, sizeof fluid->pressure_drop);
    csrd_slide_advance(&fluid->slide, &fluid->lattice, duration);
    fluid->sliding = csrd_sliding_layer_of(&fluid->slide, &fluid->lattice, fluid->shift);
    CSRD_EACH_ATTACHMENT (each, fluid, prepare)
        CSRD_TRY_ON_ALL(fluid->comm, each->kind->prepare(each, duration, collides, error), error);
    return CSRD_OK;
}

static csrd_status take_step(csrd_fluid *fluid, double duration, bool collides, csrd_error *error)
{
    const csrd_slide slide = fluid->slide;
    csrd_status status = prepare(fluid, duration, collides, error);
    if (status != CSRD_OK) {
        fluid->slide = slide;
        return status;
    }
    if (slide.exists)
        csrd_images_follow_offset(
            fluid, round((slide.offset + slide.velocity * duration - fluid->slide.offset) /
                         fluid->lattice.length[slide.flow]));
    fluid->revision++;
    status = advance(fluid, duration, collides, error);
    fluid->lost = status != CSRD_OK;
    return status;
}

csrd_status csrd_fluid_step(csrd_fluid *fluid, csrd_error *error)
{
    CSRD_TRY(csrd_fluid_check(fluid, error));
    return take_step(fluid, fluid->options.model.dt, true, error);
}

csrd_status csrd_fluid_collide(csrd_fluid *fluid, csrd_error *error)
{
    CSRD_TRY(csrd_fluid_check(fluid, error));
    return take_step(fluid, 0, true, error);
}

csrd_status csrd_fluid_stream(csrd_fluid *fluid, double duration, csrd_error *error)
{
    CSRD_TRY(csrd_fluid_check(fluid, error));
    csrd_status status = csrd_check_real("duration", duration, 0, fluid->options.model.dt, error);
    CSRD_TRY_ON_ALL(fluid->comm, status, error);
    CSRD_TRY(
        csrd_comm_check_same(fluid->comm, csrd_hash_reals(0, &duration, 1), "duration", error));
    return duration > 0 ? take_step(fluid, duration, false, error) : CSRD_OK;
}

csrd_status csrd_fluid_run(csrd_fluid *fluid, int64_t steps, const csrd_progress *progress,
                           csrd_error *error)
{
    CSRD_TRY(csrd_fluid_check(fluid, error));
    csrd_status status = csrd_check_integer("steps", steps, 0, CSRD_LAST_STEP - fluid->step, error);
    CSRD_TRY_ON_ALL(fluid->comm, status, error);
    CSRD_TRY(csrd_comm_check_same(fluid->comm, (uint64_t)steps, "steps", error));
    int64_t is_watched = progress != NULL; /* one rank alone may show progress */
    csrd_comm_reduce(fluid->comm, &is_watched, 1, CSRD_REDUCE_MAX);
    for (int64_t done = 1; done <= steps; done++) {
        CSRD_TRY(csrd_fluid_step(fluid, error));
        if (!is_watched)
            continue;
        status = csrd_progress_report(progress, (double)done / (double)steps, error);
        CSRD_TRY_ON_ALL(fluid->comm, status, error);
    }
    return CSRD_OK;
}

int64_t csrd_fluid_step_number(const csrd_fluid *fluid)
{
    return fluid ? fluid->step : 0;
}

csrd_status csrd_fluid_set_step_number(csrd_fluid *fluid, int64_t step, csrd_error *error)
{
    CSRD_TRY(csrd_fluid_check(fluid, error));
    CSRD_TRY_ON_ALL(fluid->comm, csrd_check_integer("step", step, 0, CSRD_LAST_STEP, error), error);
    CSRD_TRY(csrd_comm_check_same(fluid->comm, (uint64_t)step, "step", error));
    fluid->step = step;
    return CSRD_OK;
}

csrd_status csrd_fluid_set_seed(csrd_fluid *fluid, uint64_t seed, csrd_error *error)
{
    CSRD_TRY(csrd_fluid_check(fluid, error));
    CSRD_TRY(csrd_comm_check_same(fluid->comm, seed, "seed", error));
    csrd_fluid_settle(fluid); /* the pending collision draws with the old one */
    fluid->options.seed = seed;
    return CSRD_OK;
}
