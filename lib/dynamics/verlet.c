#include "dynamics/verlet.h"

#include "dynamics/among_solids.h"
#include "dynamics/fault.h"
#include "dynamics/forces.h"
#include "dynamics/halo.h"
#include "dynamics/layout.h"
#include "dynamics/terms.h"
#include "dynamics/topology.h"
#include "dynamics/vicinity.h"

/* By default a flight that is not sound is repeated with twice the sub-steps, up to this often. */
#define MOST_REFINEMENTS 8

#define REHEARSED_SUBSTEPS 24 /* in a period */

/* One attempt at a flight. */
typedef struct flight {
    csrd_dynamics *dynamics;
    double duration;
    bool with_bodies; /* they take the sub-steps too */
    int64_t substeps;
    csrd_image before;     /* the sliding image at its start */
    const csrd_plan *plan; /* or NULL in a rehearsal */

    csrd_kick_and_drift move; /* of the present pass */
    bool has_forces;
    bool has_strayed, is_unsound, outran;
} flight;

csrd_status csrd_dynamics_open(csrd_dynamics *dynamics, csrd_error *error)
{
    csrd_comm *comm = dynamics->attachment.fluid->comm;
    CSRD_TRY_ON_ALL(comm, csrd_topology_update(dynamics, error), error);
    if (dynamics->is_laid_out)
        return CSRD_OK;
    csrd_dynamics_gather(dynamics);
    return csrd_lay_out(dynamics, error);
}

/* Takes the scene as it is set, and refuses beads that are inside its solids. */
static csrd_status enter_scene(csrd_dynamics *dynamics, csrd_error *error)
{
    const bool kept = csrd_vicinity_keep_scene(dynamics) && csrd_solids_begin_substeps(dynamics);
    dynamics->runs->out_of_memory |= !kept;
    CSRD_TRY(csrd_check_runs(dynamics, error));
    csrd_vicinity_survey(dynamics);
    return csrd_vicinity_check(dynamics, error);
}

static csrd_status set_scene(csrd_dynamics *dynamics, double duration, csrd_error *error)
{
    if (!dynamics->surfaces)
        return CSRD_OK;
    CSRD_TRY_ON_ALL(dynamics->attachment.fluid->comm,
                    csrd_scene_set(&dynamics->surfaces->scene, duration, 0, error), error);
    return enter_scene(dynamics, error);
}

static csrd_status look(csrd_dynamics *dynamics, csrd_error *error)
{
    CSRD_TRY(csrd_dynamics_open(dynamics, error));
    csrd_set_sound_ranges(dynamics, 0);
    return set_scene(dynamics, 0, error);
}

csrd_status csrd_dynamics_look(csrd_dynamics *dynamics, csrd_error *error)
{
    csrd_dynamics_take_moment(dynamics);
    return look(dynamics, error);
}

/* One pass: the forces at the end of a sub-step, its second half kick, and the first half kick and
 * the drift of the next -------------------------------------------------------------------------
 */

static void set_time(const flight *f, int64_t substep)
{
    csrd_dynamics *dynamics = f->dynamics;
    const csrd_slide slide = dynamics->lattice.slide;
    const bool is_end = substep == f->substeps;
    dynamics->elapsed = is_end ? f->duration : f->duration / (double)f->substeps * (double)substep;
    if (slide.exists)
        dynamics->lattice.above[slide.gradient].offset[slide.flow] =
            is_end
                ? dynamics->attachment.fluid->lattice.above[slide.gradient].offset[slide.flow]
                : f->before.offset[slide.flow] + f->before.velocity[slide.flow] * dynamics->elapsed;
}

static void move_run(void *context, int64_t number, int thread)
{
    (void)thread;
    const flight *f = context;
    csrd_bead_run *run = &f->dynamics->runs[number];
    if (!f->has_forces)
        csrd_find_forces(f->dynamics, run);
    if (!run->is_unsound)
        csrd_bead_loops_of(f->dynamics)->move(f->dynamics, run, &f->move);
    if (!run->is_unsound && f->dynamics->surfaces && f->move.drift > 0)
        csrd_bounce_run(f->dynamics, run, f->with_bodies);
}

static csrd_status gather_findings(flight *f, csrd_error *error)
{
    int64_t found[3] = {0};
    for (int thread = 0; thread < f->dynamics->threads; thread++) {
        csrd_bead_run *run = &f->dynamics->runs[thread];
        if (!(run->has_strayed || run->is_unsound || run->out_of_memory))
            continue; /* and leave its cache line to its thread */
        found[0] |= run->has_strayed;
        found[1] |= run->is_unsound;
        found[2] |= run->out_of_memory;
        run->has_strayed = run->is_unsound = false;
    }
    csrd_comm_reduce(f->dynamics->attachment.fluid->comm, found, 3, CSRD_REDUCE_MAX);
    f->has_strayed |= found[0];
    f->is_unsound |= found[1];
    return found[2] ? csrd_check_runs(f->dynamics, error) : CSRD_OK;
}

static csrd_status list_anew(flight *f, csrd_error *error)
{
    f->has_strayed = false;
    CSRD_TRY(csrd_lay_out(f->dynamics, error));
    if (f->dynamics->surfaces)
        csrd_vicinity_survey(f->dynamics);
    return CSRD_OK;
}

static csrd_status finish_drift(flight *f, csrd_error *error)
{
    csrd_dynamics *dynamics = f->dynamics;
    if (f->with_bodies)
        CSRD_TRY(csrd_fly_with_bodies(dynamics, f->move.drift, &f->outran, error));
    double(*drifted)[4] = dynamics->arrays.next_places;
    dynamics->arrays.next_places = dynamics->arrays.places;
    dynamics->arrays.places = drifted;
    if (dynamics->attachment.fluid->comm)
        dynamics->runs->out_of_memory |= !csrd_halo_refresh(dynamics);
    return gather_findings(f, error);
}

static csrd_status take_pass(flight *f, int64_t substep, csrd_error *error)
{
    csrd_dynamics *dynamics = f->dynamics;
    const csrd_slide slide = dynamics->lattice.slide;
    const double length = f->duration / (double)f->substeps;
    const bool is_first = substep == 0, is_last = substep == f->substeps;
    set_time(f, substep);
    if (f->has_strayed)
        CSRD_TRY(list_anew(f, error));
    f->has_forces = is_first && dynamics->forces_are_for == length;
    CSRD_TRY(csrd_call_back(dynamics, error));
    if (slide.exists && !is_last)
        dynamics->strain +=
            f->before.velocity[slide.flow] / dynamics->lattice.length[slide.gradient] * length;
    f->move = (csrd_kick_and_drift){is_first || is_last ? length / 2 : length, is_last ? 0 : length,
                                    csrd_leeway(dynamics)};
    dynamics->is_whole = false;
    csrd_each_run(dynamics, move_run, f);
    if (csrd_loaded_solids(dynamics) > 0)
        csrd_add_body_forces(dynamics);
    CSRD_TRY(gather_findings(f, error));
    if (f->is_unsound)
        return CSRD_OK;
    if (csrd_loaded_solids(dynamics) > 0)
        csrd_kick_solids(dynamics, f->move.kick);
    return is_last ? CSRD_OK : finish_drift(f, error);
}

/* The whole flight ----------------------------------------------------------------------------- */

static void map_velocities(const flight *f, int end)
{
    if (f->plan && f->plan->map_beads)
        f->plan->map_beads(f->plan, end);
    if (f->plan && f->with_bodies && f->plan->map_bodies)
        f->plan->map_bodies(f->plan, end);
}

static csrd_status take_passes(flight *f, csrd_error *error)
{
    csrd_dynamics *dynamics = f->dynamics;
    const double length = f->duration / (double)f->substeps;
    f->has_strayed = f->is_unsound = false;
    csrd_set_sound_ranges(dynamics, length);
    CSRD_TRY(f->with_bodies ? enter_scene(dynamics, error) : set_scene(dynamics, length, error));
    map_velocities(f, 0);
    for (int64_t substep = 0; substep <= f->substeps && !f->is_unsound && !f->outran; substep++)
        CSRD_TRY(take_pass(f, substep, error));
    map_velocities(f, 1);
    /* The host may change solids and its callbacks unseen. */
    dynamics->forces_are_for = dynamics->loads_solids || dynamics->has_callbacks ? 0 : length;
    return CSRD_OK;
}

static csrd_status go_back(flight *f, csrd_error *error)
{
    csrd_dynamics *dynamics = f->dynamics;
    csrd_fluid *fluid = dynamics->attachment.fluid;
    csrd_dynamics_gather_from(dynamics, &dynamics->start);
    dynamics->is_laid_out = false;
    for (int thread = 0; thread < dynamics->threads; thread++)
        dynamics->runs[thread].has_strayed = dynamics->runs[thread].is_unsound = false;
    set_time(f, 0);
    if (!f->with_bodies)
        return CSRD_OK;
    const csrd_status status = csrd_comm_agree(
        fluid->comm,
        csrd_flights_go_back(&dynamics->surfaces->flights, &dynamics->flight_start, error), error);
    fluid->lost |= status != CSRD_OK;
    return status;
}

static void move_traps(csrd_dynamics *dynamics, double duration)
{
    for (int64_t k = 0; k < dynamics->interactions.count; k++) {
        const csrd_force_law *law = &dynamics->interactions.items[k]->law;
        if (law->options.kind != CSRD_INTERACTION_TRAP || csrd_is_zero(law->options.velocity))
            continue;
        for (int64_t term = 0; term < law->options.count; term++)
            for (int axis = 0; axis < 3; axis++)
                law->points[term][axis] += law->options.velocity[axis] * duration;
    }
    dynamics->elapsed = 0;
}

static csrd_status keep_start(const flight *f, csrd_error *error)
{
    csrd_dynamics *dynamics = f->dynamics;
    dynamics->runs->out_of_memory |=
        !csrd_dynamics_keep_start(dynamics) ||
        (f->with_bodies &&
         !csrd_flights_keep_start(&dynamics->surfaces->flights, &dynamics->flight_start));
    return csrd_check_runs(dynamics, error);
}

static csrd_status fly(flight *f, csrd_error *error)
{
    csrd_dynamics *dynamics = f->dynamics;
    CSRD_TRY(csrd_dynamics_open(dynamics, error));
    CSRD_TRY(keep_start(f, error));
    for (int refinements = 0;; refinements++, f->substeps *= 2) {
        csrd_status status = take_passes(f, error);
        if (status == CSRD_OK && !f->is_unsound && !f->outran)
            break;
        const bool gives_up = dynamics->substeps > 0 || refinements == MOST_REFINEMENTS ||
                              2 * f->substeps > CSRD_MOST_SUBSTEPS;
        if (status == CSRD_OK && f->is_unsound && gives_up)
            status = csrd_explain_fault(dynamics, f->duration / (double)f->substeps, error);
        CSRD_TRY(go_back(f, error));
        if (status != CSRD_OK || f->outran)
            return status;
        CSRD_TRY(csrd_dynamics_open(dynamics, error));
    }
    return CSRD_OK;
}

static csrd_status fly_in_earnest(flight *f, csrd_error *error)
{
    CSRD_TRY(fly(f, error));
    if (f->outran)
        return CSRD_OK;
    if (f->dynamics->surfaces)
        csrd_book_substeps(f->dynamics, f->with_bodies);
    move_traps(f->dynamics, f->duration);
    return CSRD_OK;
}

csrd_status csrd_dynamics_rehearse(csrd_dynamics *dynamics, int periods, double longest,
                                   csrd_error *error)
{
    csrd_dynamics_take_moment(dynamics);
    CSRD_TRY(csrd_dynamics_open(dynamics, error));
    if (dynamics->bead_frequency == 0)
        return CSRD_OK;
    const int64_t chosen = dynamics->substeps;
    flight f = {dynamics, periods * fmin(2 * CSRD_PI / dynamics->bead_frequency, longest),
                .substeps = periods * REHEARSED_SUBSTEPS};
    const csrd_slide slide = dynamics->lattice.slide;
    f.before.offset[slide.flow] = dynamics->lattice.above[slide.gradient].offset[slide.flow];
    dynamics->substeps = 0;
    dynamics->has_callbacks = false;
    const csrd_status status = fly(&f, error);
    dynamics->substeps = chosen;
    return status;
}

csrd_status csrd_dynamics_prepare(csrd_plan *plan, csrd_error *error)
{
    csrd_dynamics *dynamics = plan->dynamics;
    if (plan->duration == 0)
        return csrd_dynamics_look(dynamics, error);
    csrd_comm *comm = plan->fluid->comm;
    int64_t in_a_step = 0;
    csrd_dynamics_take_moment(dynamics);
    CSRD_TRY_ON_ALL(comm, csrd_topology_update(dynamics, error), error);
    CSRD_TRY_ON_ALL(comm, csrd_count_substeps(dynamics, &in_a_step, error), error);
    const double share = plan->duration / plan->fluid->options.model.dt;
    plan->substeps = (int64_t)fmax(1, ceil((double)in_a_step * share - 1e-9));
    plan->bodies_take_substeps = csrd_bodies_take_substeps(dynamics);
    flight f = {dynamics,    plan->duration, false, plan->substeps, .before = plan->sliding_before,
                .plan = plan};
    set_time(&f, 0);
    if (dynamics->may_overlap) {
        CSRD_TRY(look(dynamics, error));
        CSRD_TRY(csrd_check_overlaps(dynamics, error));
        dynamics->may_overlap = false;
    }
    return plan->bodies_take_substeps ? CSRD_OK : fly_in_earnest(&f, error);
}

csrd_status csrd_dynamics_end_flight(const csrd_plan *plan, bool *must_rewind, csrd_error *error)
{
    flight f = {
        plan->dynamics, plan->duration, true, plan->substeps, .before = plan->sliding_before,
        .plan = plan};
    CSRD_TRY(fly_in_earnest(&f, error));
    *must_rewind = f.outran;
    if (f.outran)
        return CSRD_OK;
    const csrd_status status = csrd_comm_agree(
        plan->fluid->comm, csrd_flights_let_go(&plan->surfaces->flights, error), error);
    plan->fluid->lost |= status != CSRD_OK;
    return status;
}

csrd_status csrd_fluid_get_substeps(csrd_fluid *fluid, int64_t *substeps, csrd_error *error)
{
    CSRD_TRY(csrd_fluid_check(fluid, error));
    CSRD_REQUIRE(substeps, error);
    csrd_dynamics *dynamics = csrd_dynamics_find(fluid);
    if (!dynamics) {
        *substeps = 1;
        return CSRD_OK;
    }
    csrd_dynamics_take_moment(dynamics);
    CSRD_TRY_ON_ALL(fluid->comm, csrd_topology_update(dynamics, error), error);
    return csrd_count_substeps(dynamics, substeps, error);
}
