/* Making a step's plan, and the checks that come before anything changes. */
#include "step/phases.h"

#include "chirality/chirality.h"
#include "dynamics/verlet.h"
#include "fluid/images.h"
#include "force/force.h"
#include "force/velocity.h"
#include "measurement/suspended.h"
#include "reaction/state.h"
#include "solute/collide.h"
#include "step/departure.h"
#include "surface/layer_books.h"
#include "thermostat/thermostat.h"

static csrd_status check_limits(const csrd_fluid *fluid, bool collides, csrd_error *error)
{
    CSRD_TRY(csrd_comm_check_running(fluid->comm, error));
    if (fluid->fastest > CSRD_SPEED_SLACK * fluid->speed_limit)
        return CSRD_FAIL(error, CSRD_ERROR_RANGE,
                         "a velocity has grown to %g, past the limit of %g: is a force or a "
                         "temperature too large?",
                         fluid->fastest, CSRD_SPEED_SLACK * fluid->speed_limit);
    if (collides && fluid->step == CSRD_LAST_STEP)
        return CSRD_FAIL(error, CSRD_ERROR_RANGE, "the step number has reached its limit, 2^62");
    return CSRD_OK;
}

/* The shift is whole ticks in single precision, so that no particle is on a face. */
static void draw_shift(const csrd_fluid *fluid, double shift[3])
{
    csrd_lattice_draw_shift(&fluid->lattice, fluid->options.seed, fluid->step, shift);
    for (int axis = 0; axis < 3; axis++)
        shift[axis] = floor(shift[axis] / fluid->format->shift_step) * fluid->format->shift_step;
}

static csrd_collision_plan plan_collision(const csrd_plan *plan)
{
    const csrd_fluid *fluid = plan->fluid;
    csrd_collision_plan made = {.exists = true,
                                .rescales = plan->thermostats != NULL,
                                .step = fluid->step,
                                .elapsed = fluid->streamed + plan->duration,
                                .rotations = *fluid->rotations,
                                .shear = fluid->shear};
    if (fluid->options.grid_shift)
        draw_shift(fluid, made.shift);
    made.sliding = csrd_sliding_layer_of(&fluid->lattice, made.shift);
    for (const csrd_attachment *each = fluid->attachments; each; each = each->next) {
        made.has_theta_map |= each->kind->set_theta != NULL;
        made.has_observers |= each->kind->observe != NULL;
        made.relabels |= each->kind->relabel != NULL;
    }
    if (plan->surfaces && csrd_any_has_layer(&plan->surfaces->solids))
        made.book_relabelling = csrd_book_relabelling;
    /* A map may give any angle. */
    const bool suits_floats = made.rotations.suits_floats && !made.has_theta_map;
    made.rule = suits_floats ? fluid->rule : csrd_rule_for_doubles(fluid->rule);
    return made;
}

static csrd_bulk bulk_of(const csrd_fluid *fluid)
{
    csrd_bulk bulk = {.model = fluid->options.model};
    bulk.thermostat = csrd_thermostat_holds_all(fluid, &bulk.model.kT);
    bulk.theta_varies = !csrd_theta_is_uniform(fluid, &bulk.model.theta);
    return bulk;
}

static csrd_dynamics *dynamics_at_work(const csrd_fluid *fluid)
{
    csrd_dynamics *dynamics = csrd_dynamics_find(fluid);
    return dynamics && dynamics->beads.count + dynamics->interactions.count > 0 ? dynamics : NULL;
}

static void plan_kicks(csrd_plan *plan)
{
    csrd_flights *flights = &plan->flights;
    plan->kicks_evenly = plan->forces && csrd_forces_kick_evenly(plan, plan->even_kick);
    for (int axis = 0; axis < 3; axis++) {
        flights->is_kicked[axis] =
            plan->kicks_evenly ? plan->even_kick[axis] != 0 : plan->forces != NULL;
        flights->bends_at_walls |= flights->is_kicked[axis] && plan->fluid->lattice.closed[axis];
    }
}

/* Each module checks its own part, and the surfaces, solutes and dynamics add theirs to the plan.
 */
static csrd_status prepare_modules(csrd_plan *plan, const csrd_solutes *solutes, csrd_error *error)
{
    csrd_fluid *fluid = plan->fluid;
    if (plan->surfaces)
        CSRD_TRY_ON_ALL(fluid->comm, csrd_surfaces_prepare(plan->surfaces, plan, error), error);
    if (plan->forces && plan->duration > 0)
        CSRD_TRY(csrd_forces_prepare(plan, error));
    if (plan->duration > 0 && csrd_any_depends_on_velocity(plan))
        CSRD_TRY(csrd_plan_velocity_forces(plan, error));
    CSRD_EACH_OF_KIND (each, fluid->attachments, &csrd_measurement_kind)
        CSRD_TRY_ON_ALL(fluid->comm, csrd_measurement_prepare(each, error), error);
    if (plan->surfaces)
        CSRD_TRY(csrd_prepare_to_measure_bodies(plan, error));
    if (solutes || (plan->has_beads && plan->collision.exists))
        CSRD_TRY(csrd_solutes_prepare(solutes, plan, error));
    return plan->dynamics ? csrd_dynamics_prepare(plan, error) : CSRD_OK;
}

csrd_status csrd_plan_step(csrd_fluid *fluid, double duration, bool collides,
                           const csrd_solutes *solutes, csrd_plan *plan, csrd_error *error)
{
    CSRD_TRY(check_limits(fluid, collides, error));
    csrd_attachment *all = fluid->attachments;
    *plan = (csrd_plan){.fluid = fluid,
                        .duration = duration,
                        .flights = csrd_shared_flights(fluid),
                        .bulk = bulk_of(fluid),
                        .forces = csrd_attachment_find(all, &csrd_force_kind),
                        .thermostats = csrd_attachment_find(all, &csrd_thermostat_kind),
                        .reactions = csrd_attachment_find(all, &csrd_reactions_kind),
                        .surfaces = csrd_surfaces_find(fluid),
                        .dynamics = dynamics_at_work(fluid)};
    plan->has_beads = plan->dynamics && plan->dynamics->beads.count > 0;
    plan_kicks(plan);
    csrd_image *image = &fluid->lattice.above[fluid->lattice.slide.gradient];
    plan->sliding_before = *image;
    plan->sides_slid = csrd_lattice_advance(&fluid->lattice, duration);
    if (collides)
        plan->collision = plan_collision(plan);
    const csrd_status status = prepare_modules(plan, solutes, error);
    plan->collision.with_squares = collides && plan->collision.rescales && !fluid->rule->redraws;
    if (status == CSRD_OK)
        csrd_images_follow_offset(fluid, plan->sides_slid);
    else
        *image = plan->sliding_before;
    return status;
}
