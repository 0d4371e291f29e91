#include "dynamics/among_solids.h"

#include "dynamics/forces.h"
#include "dynamics/layout.h"
#include "surface/flight/hit.h"

#include <string.h>

bool csrd_bodies_take_substeps(const csrd_dynamics *dynamics)
{
    if (!dynamics->surfaces || (dynamics->beads.count == 0 && !dynamics->loads_solids))
        return false;
    bool has_anchors = false;
    for (int64_t k = 0; k < dynamics->interactions.count; k++)
        has_anchors |= dynamics->interactions.items[k]->law.anchors != NULL;
    const csrd_solids *solids = &dynamics->surfaces->solids;
    CSRD_EACH (number, solids->bodies) {
        const csrd_solid *body = &solids->list.items[number];
        if (!csrd_solid_stays(body) || dynamics->lattice.slide.exists ||
            (has_anchors && !csrd_is_zero(body->state.spin)))
            return true;
    }
    return false;
}

bool csrd_solids_begin_substeps(csrd_dynamics *dynamics)
{
    const int64_t count = csrd_loaded_solids(dynamics);
    dynamics->loads.count = dynamics->gains.count = 0;
    if (!CSRD_EXTEND(&dynamics->loads, CSRD_SOURCES * count) ||
        !CSRD_EXTEND(&dynamics->gains, count))
        return false;
    memset(dynamics->loads.items, 0, (size_t)dynamics->loads.count * sizeof(csrd_solid_load));
    memset(dynamics->gains.items, 0, (size_t)count * sizeof(csrd_solid_gain));
    for (int thread = 0; thread < dynamics->threads; thread++) {
        csrd_workspace *work = &dynamics->surfaces->flights.workers[thread].work;
        work->neighbours = NULL;
        work->logs_fixed = work->logs_bodies = true;
        work->log.count = dynamics->runs[thread].bouncing.count = 0;
    }
    return true;
}

/* Kicks ---------------------------------------------------------------------------------------- */

static void recoil(const csrd_scene *scene, int32_t number, const csrd_impulse *impulse)
{
    csrd_state *state = &csrd_scene_solid(scene, number)->state;
    csrd_surface body;
    csrd_scene_describe(scene, number, &body);
    memcpy(body.centre.path.velocity, state->velocity, sizeof state->velocity);
    csrd_surface_recoil(&body, impulse);
    memcpy(state->velocity, body.centre.path.velocity, sizeof state->velocity);
    memcpy(state->spin, body.spin, sizeof state->spin);
    csrd_scene_pass_on(scene, number, impulse->momentum);
}

static void kick(csrd_dynamics *dynamics, int32_t number, double per_quantum)
{
    const csrd_scene *scene = &dynamics->surfaces->scene;
    const csrd_solid *solid = csrd_scene_solid(scene, number);
    csrd_solid_gain *gain = &dynamics->gains.items[number];
    csrd_impulse each[CSRD_SOURCES] = {0}, all = {0};
    for (int source = 0; source < CSRD_SOURCES; source++) {
        csrd_solid_load *load = csrd_load_on(dynamics, source, number);
        for (int axis = 0; axis < 3; axis++) {
            all.momentum[axis] += each[source].momentum[axis] =
                (double)load->force[axis] * per_quantum;
            all.angular_momentum[axis] += each[source].angular_momentum[axis] =
                (double)load->torque[axis] * per_quantum * solid->shape.radius;
        }
        *load = (csrd_solid_load){0};
    }
    csrd_add_impulse(&gain->from_beads, &each[CSRD_FROM_BEADS]);
    csrd_add_impulse(&gain->from_solids, &each[CSRD_FROM_SOLIDS]);
    if (csrd_solid_recoils(solid))
        recoil(scene, number, &all);
}

void csrd_kick_solids(csrd_dynamics *dynamics, double time)
{
    const csrd_fluid *fluid = dynamics->attachment.fluid;
    const int64_t count = csrd_loaded_solids(dynamics);
    csrd_comm_reduce(fluid->comm, csrd_load_on(dynamics, CSRD_FROM_BEADS, 0),
                     count * (int64_t)(sizeof(csrd_solid_load) / sizeof(int64_t)), CSRD_REDUCE_SUM);
    for (int32_t number = 0; number < count; number++)
        kick(dynamics, number, dynamics->force_quantum * time / fluid->options.model.mass);
}

void csrd_book_substeps(csrd_dynamics *dynamics, bool take_substeps)
{
    const csrd_scene *scene = &dynamics->surfaces->scene;
    for (int32_t number = 0; number < dynamics->gains.count; number++) {
        const csrd_solid_gain *gain = &dynamics->gains.items[number];
        csrd_ledger_credit(&csrd_scene_solid(scene, number)->ledger, scene->fluid,
                           &gain->from_beads, &gain->from_solids);
    }
    for (int thread = 0; thread < dynamics->threads && !take_substeps; thread++) {
        const csrd_workspace *work = &dynamics->surfaces->flights.workers[thread].work;
        for (const csrd_impact *impact = work->log.items;
             impact && impact < work->log.items + work->log.count; impact++)
            csrd_scene_book(scene, impact);
    }
}

/* Bounces -------------------------------------------------------------------------------------- */

static double strayed_squared(const csrd_bead_arrays *arrays, int32_t index, const double place[3])
{
    double way[3];
    for (int axis = 0; axis < 3; axis++)
        way[axis] = place[axis] - arrays->listed_at[axis][index];
    return csrd_dot(way, way);
}

/* A ball is convex, so a drift with both ends in a clear one meets nothing. */
static bool may_meet_solid(const csrd_bead_arrays *arrays, int32_t index)
{
    const double clearance = arrays->clearance[index], limit = 0.99 * clearance * fabs(clearance);
    return strayed_squared(arrays, index, arrays->places[index]) >= limit ||
           strayed_squared(arrays, index, arrays->next_places[index]) >= limit;
}

/* Returns whether it has strayed. */
static bool land(const csrd_dynamics *dynamics, const csrd_held *flown)
{
    const csrd_bead_arrays *arrays = &dynamics->arrays;
    const csrd_lattice *lattice = &dynamics->lattice;
    const int32_t index = (int32_t)flown->end.tag;
    for (int axis = 0; axis < 3; axis++) {
        const double end = flown->end.position[axis];
        arrays->next_places[index][axis] =
            lattice->closed[axis] ? csrd_lattice_confine(lattice, axis, end) : end;
        arrays->velocity[axis][index] = flown->end.velocity[axis];
    }
    const double leeway = csrd_leeway(dynamics);
    return strayed_squared(arrays, index, arrays->next_places[index]) > leeway * leeway;
}

static csrd_held held_bead(const csrd_dynamics *dynamics, int32_t index)
{
    const csrd_bead_arrays *arrays = &dynamics->arrays;
    const csrd_fluid *fluid = dynamics->attachment.fluid;
    csrd_held held = {.start.tag = (uint64_t)index,
                      .mass = arrays->mass[index] / fluid->options.model.mass,
                      .home = CSRD_NO_SURFACE,
                      .lender = csrd_comm_rank(fluid->comm),
                      .kind = CSRD_POINT_BEAD};
    for (int axis = 0; axis < 3; axis++) {
        held.start.position[axis] = arrays->places[index][axis];
        held.start.velocity[axis] = arrays->velocity[axis][index];
    }
    return held;
}

void csrd_bounce_run(const csrd_dynamics *dynamics, csrd_bead_run *run, bool take_substeps)
{
    csrd_workspace *work = &dynamics->surfaces->flights.workers[run - dynamics->runs].work;
    const bool any_may = run->has_strayed; /* or else only those that were listed */
    for (int64_t k = 0; k < (any_may ? run->end - run->first : run->near_solids.count); k++) {
        const int32_t index = any_may ? run->first + (int32_t)k : run->near_solids.items[k];
        if (!may_meet_solid(&dynamics->arrays, index))
            continue;
        csrd_held held = held_bead(dynamics, index);
        if (take_substeps) {
            csrd_held *listed = CSRD_EXTEND(&run->bouncing, 1);
            run->out_of_memory |= !listed;
            *(listed ? listed : &held) = held;
        } else {
            csrd_fly_alone(work, &held);
            run->has_strayed |= land(dynamics, &held);
        }
    }
    run->out_of_memory |= work->out_of_memory;
    work->out_of_memory = false;
}

static int lender_of(const void *context, const void *item)
{
    (void)context;
    return ((const csrd_held *)item)->lender;
}

csrd_status csrd_fly_with_bodies(csrd_dynamics *dynamics, double duration, bool *outran,
                                 csrd_error *error)
{
    csrd_bead_run *first = dynamics->runs;
    for (int k = 1; k < dynamics->busy_runs; k++)
        first->out_of_memory |= !CSRD_MOVE_ITEMS(&first->bouncing, &dynamics->runs[k].bouncing);
    CSRD_TRY(csrd_flights_fly_part(&dynamics->surfaces->flights, duration, &first->bouncing,
                                   &dynamics->flight_start, outran, error));
    first->out_of_memory |= !csrd_comm_route(dynamics->attachment.fluid->comm, &first->bouncing.any,
                                             sizeof(csrd_held), lender_of, NULL);
    for (int64_t k = 0; k < first->bouncing.count; k++)
        first->has_strayed |= land(dynamics, &first->bouncing.items[k]);
    first->bouncing.count = 0;
    return CSRD_OK;
}
