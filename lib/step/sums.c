/* Completing the cells' sums, and making them again if their scale was guessed wrong. */
#include "step/phases.h"

#include "base/invariant.h"
#include "fluid/scale.h"
#include "fluid/window.h"

#include <string.h>

/* What the threads of all ranks found in a sweep. */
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
    for (int64_t i = 0; i < fluid->cells->count; i++)
        if ((int64_t)csrd_cells_at(fluid->cells, i)->sums.count > fullest)
            fullest = (int64_t)csrd_cells_at(fluid->cells, i)->sums.count;
    csrd_comm_reduce(fluid->comm, &fullest, 1, CSRD_REDUCE_MAX);
    return fullest;
}

static bool narrow_sums_hold(const csrd_fluid *fluid, double count, double fastest)
{
    const csrd_narrow_form *narrow = &fluid->rule->narrow;
    return narrow->widen && narrow->holds(fluid->cells->scale, count, fastest);
}

static bool sums_overflowed(const csrd_plan *plan, const findings *found)
{
    return csrd_sums_are_narrow(plan->fluid, &plan->collision) &&
           !narrow_sums_hold(plan->fluid, (double)found->fullest, found->fastest);
}

static csrd_status collect(const csrd_plan *plan, findings *found, csrd_error *error)
{
    csrd_fluid *fluid = plan->fluid;
    const csrd_collision_plan *collision = &plan->collision;
    if (collision->exists) {
        csrd_windows_collect(plan);
        const csrd_cell_move fold = {true, collision->with_squares, fluid->cells->width};
        CSRD_TRY(csrd_cells_exchange(fluid->cells, &fluid->lattice, fluid->comm,
                                     &collision->sliding, fold, fluid->team, error));
    }
    CSRD_TRY(gather_findings(fluid, found, error));
    if (collision->exists)
        fluid->fastest = found->fastest;
    if (CSRD_IS_CHECKING)
        csrd_step_verify(plan, collision->exists && !sums_overflowed(plan, found));
    return CSRD_OK;
}

static csrd_status sum_again(csrd_plan plan, findings *found, csrd_error *error)
{
    plan.fluid->narrow_sums_held = false;
    plan.duration = 0;
    csrd_step_sweep(&plan);
    return collect(&plan, found, error);
}

csrd_status csrd_step_sum(const csrd_plan *plan, csrd_error *error)
{
    csrd_fluid *fluid = plan->fluid;
    findings found;
    CSRD_TRY(collect(plan, &found, error));
    if (!plan->collision.exists)
        return CSRD_OK;
    csrd_fixed_point *scale = &fluid->cells->scale;
    const csrd_fixed_point guess = *scale;
    const bool overflowed = sums_overflowed(plan, &found);
    *scale = csrd_scale_for(fluid, found.fastest, found.crowded ? fullest_cell(fluid) : 0);
    if (overflowed || scale->limit != guess.limit || scale->crowding != guess.crowding)
        CSRD_TRY(sum_again(*plan, &found, error));
    const double margin = 1.2; /* so that the form does not change back and forth */
    fluid->narrow_sums_held |=
        narrow_sums_hold(fluid, margin * (double)found.fullest, found.fastest);
    return CSRD_OK;
}
