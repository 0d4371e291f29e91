/* The order of a step, and the host's calls that take one. */
#include "step/phases.h"

#include "dynamics/verlet.h"
#include "fluid/images.h"
#include "fluid/window.h"
#include "measurement/suspended.h"
#include "reaction/state.h"
#include "solute/arrays.h"
#include "solute/collide.h"
#include "solute/flight.h"
#include "solute/neglect.h"
#include "surface/density.h"
#include "surface/surfaces.h"

/* Puts a shear's image above where it was before, or will be after, a flight that took so many
 * `sides` off its offset. Returns where it was until now. */
static csrd_image slide_to(csrd_fluid *fluid, csrd_image image, double sides)
{
    csrd_image *sliding = &fluid->lattice.above[fluid->lattice.slide.gradient], before = *sliding;
    *sliding = image;
    csrd_images_follow_offset(fluid, sides);
    return before;
}

/* Free flight is reversible, to rounding, and that is the same rounding in any tiles. The
 * velocities stay as the map at its start has left them. */
static csrd_plan rewind_flight(const csrd_plan *plan)
{
    csrd_fluid *fluid = plan->fluid;
    csrd_plan back = *plan;
    back.duration = -plan->duration;
    for (int axis = 0; axis < 3; axis++)
        back.even_kick[axis] = -plan->even_kick[axis];
    back.collision.exists = back.maps[1].exists = false;
    back.maps[0] = csrd_inverse_map(&plan->maps[1]);
    csrd_step_migrate(&back);
    back.sliding_before = slide_to(fluid, plan->sliding_before, -plan->sides_slid);
    csrd_step_sweep(&back);
    csrd_flights_put_back(&plan->surfaces->flights);
    csrd_step_migrate(&back);
    for (int thread = 0; thread < fluid->options.threads; thread++)
        fluid->workers[thread].fastest = 0;
    fluid->rewinds++;
    return back;
}

static void unmap_chunk(void *context, const csrd_chunk_visit *visit)
{
    const csrd_plan *plan = context;
    const csrd_velocity_map inverse = csrd_inverse_map(&plan->maps[0]);
    csrd_map_loop *map = CSRD_SIMD_PICK(plan->fluid->options.kernel, csrd_map_velocities);
    map(plan->fluid, &inverse, visit);
}

/* Ends a flight that the dynamics have refused after its sweep. False if the fluid is lost, as
 * it is if memory ran out: the sweep may then have dropped particles. */
static bool take_back(const csrd_plan *plan, csrd_status refusal)
{
    if (plan->fluid->lost || refusal == CSRD_ERROR_MEMORY)
        return false;
    const csrd_plan back = rewind_flight(plan);
    if (plan->maps[0].exists)
        csrd_fluid_visit(plan->fluid, &(csrd_visitor){NULL, unmap_chunk, (void *)plan});
    return csrd_step_sum(&back, NULL) == CSRD_OK;
}

/* The surfaces fly the particles that they hold back from the sweep. If they should have held more,
 * all goes back to its start, and the flight is attempted again. */
static csrd_status sweep_and_fly(const csrd_plan *plan, bool *is_refused, csrd_error *error)
{
    csrd_comm *comm = plan->fluid->comm;
    if (!plan->surfaces || plan->duration == 0) {
        csrd_step_sweep(plan);
        return CSRD_OK;
    }
    csrd_plan again = *plan;
    again.maps[0].exists = false;
    plan->surfaces->flights.landing = plan->maps[1];
    for (int attempt = 0;; attempt++) {
        bool must_rewind = false;
        CSRD_TRY_ON_ALL(
            comm, csrd_flights_begin(&plan->surfaces->flights, plan->duration, attempt, error),
            error);
        csrd_step_sweep(attempt == 0 ? plan : &again);
        const csrd_status status =
            plan->bodies_take_substeps
                ? csrd_dynamics_end_flight(plan, &must_rewind, error)
                : csrd_comm_agree(
                      comm, csrd_flights_end(&plan->surfaces->flights, &must_rewind, error), error);
        *is_refused = status != CSRD_OK && plan->bodies_take_substeps && take_back(plan, status);
        if (status != CSRD_OK || !must_rewind)
            return status;
        (void)slide_to(plan->fluid, rewind_flight(plan).sliding_before, plan->sides_slid);
    }
}

static void leave_pending(const csrd_plan *plan)
{
    csrd_fluid *fluid = plan->fluid;
    *fluid->pending = plan->collision;
    csrd_windows_hand_out(fluid);
    fluid->step++;
    fluid->flights = 0;
    fluid->streamed = 0;
    fluid->owes_solutes_a_collision = false;
}

static csrd_status measure_beads(const csrd_plan *plan, bool have_collided, csrd_error *error)
{
    CSRD_EACH_OF_KIND (each, plan->fluid->attachments, &csrd_measurement_kind)
        CSRD_TRY(csrd_measure_beads(each, plan, have_collided, error));
    return CSRD_OK;
}

/* A measurement takes half of its sample before the beads have their new velocities. */
static csrd_status finish_beads(const csrd_plan *plan, csrd_error *error)
{
    CSRD_TRY(measure_beads(plan, false, error));
    if (plan->has_beads)
        csrd_solutes_hand_back_beads(plan->fluid, csrd_dynamics_lend(plan->dynamics));
    return measure_beads(plan, true, error);
}

/* Where bodies take sub-steps, those map them. */
static csrd_status fly(const csrd_plan *plan, bool *is_refused, csrd_error *error)
{
    const bool maps_bodies = plan->map_bodies && !plan->bodies_take_substeps;
    if (maps_bodies) {
        CSRD_TRY_ON_ALL(plan->fluid->comm, csrd_scene_set(&plan->surfaces->scene, 0, 0, error),
                        error);
        plan->map_bodies(plan, 0);
    }
    CSRD_TRY(sweep_and_fly(plan, is_refused, error));
    if (maps_bodies)
        plan->map_bodies(plan, 1);
    if (plan->surfaces)
        plan->surfaces->scene.lag = 0;
    return CSRD_OK;
}

static bool measures_bodies(const csrd_plan *plan)
{
    return plan->surfaces && plan->surfaces->scene.takes_moments;
}

static csrd_status pin_cut_cells(const csrd_plan *plan, csrd_error *error)
{
    if (measures_bodies(plan))
        csrd_measure_body_motion(plan);
    CSRD_TRY_ON_ALL(plan->fluid->comm, csrd_pins_trade(&plan->surfaces->pins, plan, error), error);
    if (measures_bodies(plan))
        csrd_measure_body_motion(plan);
    return CSRD_OK;
}

static void finish_bodies(const csrd_plan *plan)
{
    if (measures_bodies(plan) && plan->collision.exists)
        csrd_pins_book_moments(&plan->surfaces->pins);
    if (measures_bodies(plan))
        csrd_measure_body_impulses(plan);
}

/* Reservoirs cannot wait, as their chemical work goes by where the layers are now. */
static csrd_status book_relabellings(const csrd_plan *plan, csrd_error *error)
{
    if (plan->collision.relabels)
        csrd_fluid_settle(plan->fluid);
    return csrd_comm_agree(plan->fluid->comm,
                           csrd_flights_gather_failures(&plan->surfaces->flights, error), error);
}

static csrd_status run_phases(const csrd_plan *plan, bool *is_refused, csrd_error *error)
{
    csrd_comm *comm = plan->fluid->comm;
    CSRD_TRY(fly(plan, is_refused, error));
    csrd_step_migrate(plan);
    plan->fluid->flights += plan->duration > 0;
    plan->fluid->streamed += plan->duration;
    CSRD_TRY(csrd_step_sum(plan, error));
    if (!plan->collision.exists) {
        finish_bodies(plan);
        return CSRD_OK;
    }
    if (plan->has_beads)
        CSRD_TRY(csrd_solutes_add_beads(plan, csrd_dynamics_lend(plan->dynamics), error));
    if (plan->surfaces)
        CSRD_TRY(pin_cut_cells(plan, error));
    CSRD_TRY(csrd_step_decide(plan, error));
    finish_bodies(plan);
    if (plan->solutes)
        CSRD_TRY_ON_ALL(comm, csrd_solutes_collide(plan, error), error);
    if (plan->dynamics)
        CSRD_TRY(finish_beads(plan, error));
    if (plan->reactions)
        CSRD_TRY_ON_ALL(comm, csrd_reactions_run(plan, error), error);
    leave_pending(plan);
    return plan->collision.book_relabelling ? book_relabellings(plan, error) : CSRD_OK;
}

static csrd_status take_step(csrd_fluid *fluid, double duration, bool collides,
                             const csrd_solutes *solutes, csrd_error *error)
{
    csrd_plan plan;
    if (collides && !solutes)
        CSRD_TRY(csrd_check_no_solutes_wait(fluid, error));
    csrd_status status = csrd_plan_step(fluid, duration, collides, solutes, &plan, error);
    bool is_refused = status != CSRD_OK;
    if (!is_refused) {
        fluid->revision++;
        status = run_phases(&plan, &is_refused, error);
    }
    csrd_surfaces_end_step(fluid);
    if (status == CSRD_OK && collides && fluid->mixture.exists)
        status = csrd_surfaces_follow_layers(plan.surfaces, error);
    fluid->lost = status != CSRD_OK && !is_refused;
    if (solutes && status == CSRD_OK)
        csrd_solutes_hand_back(fluid, solutes);
    return status;
}

/* The host's calls ----------------------------------------------------------------------------- */

csrd_status csrd_fluid_step(csrd_fluid *fluid, csrd_error *error)
{
    CSRD_TRY(csrd_fluid_check(fluid, error));
    return take_step(fluid, fluid->options.model.dt, true, NULL, error);
}

csrd_status csrd_fluid_collide(csrd_fluid *fluid, csrd_error *error)
{
    CSRD_TRY(csrd_fluid_check(fluid, error));
    return take_step(fluid, 0, true, NULL, error);
}

csrd_status csrd_fluid_stream(csrd_fluid *fluid, double duration, csrd_error *error)
{
    CSRD_TRY(csrd_fluid_check(fluid, error));
    csrd_status status = csrd_check_real("duration", duration, 0, fluid->options.model.dt, error);
    CSRD_TRY_ON_ALL(fluid->comm, status, error);
    CSRD_TRY(
        csrd_comm_check_same(fluid->comm, csrd_hash_reals(0, &duration, 1), "duration", error));
    return duration > 0 ? take_step(fluid, duration, false, NULL, error) : CSRD_OK;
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

static csrd_status check_with(const csrd_fluid *fluid, const csrd_solutes *solutes,
                              csrd_error *error)
{
    CSRD_TRY(csrd_fluid_check(fluid, error));
    return csrd_comm_agree(fluid->comm, csrd_solutes_check(fluid->lattice.dim, solutes, error),
                           error);
}

csrd_status csrd_fluid_step_with(csrd_fluid *fluid, const csrd_solutes *solutes, csrd_error *error)
{
    CSRD_TRY(check_with(fluid, solutes, error));
    CSRD_TRY(csrd_check_solutes_moved(fluid, solutes, error));
    CSRD_TRY(take_step(fluid, fluid->options.model.dt, true, solutes, error));
    csrd_note_solutes_handed_back(fluid, solutes);
    return CSRD_OK;
}

csrd_status csrd_fluid_collide_with(csrd_fluid *fluid, const csrd_solutes *solutes,
                                    csrd_error *error)
{
    CSRD_TRY(check_with(fluid, solutes, error));
    return take_step(fluid, 0, true, solutes, error);
}

csrd_status csrd_fluid_stream_with(csrd_fluid *fluid, const csrd_solutes *solutes, double duration,
                                   csrd_error *error)
{
    CSRD_TRY(csrd_fluid_check(fluid, error));
    csrd_held_list flying = {0};
    csrd_status status = csrd_solutes_join_flight(fluid, solutes, &flying, error);
    if (status == CSRD_OK)
        status = csrd_fluid_stream(fluid, duration, error);
    if (status == CSRD_OK && duration > 0)
        status = csrd_solutes_land(fluid, solutes, &flying, error);
    csrd_solutes_leave_flight(fluid, &flying);
    return status;
}
