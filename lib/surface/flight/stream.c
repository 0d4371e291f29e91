#include "surface/flight/stream.h"

#include "base/invariant.h"
#include "base/parallel.h"
#include "fluid/images.h"
#include "surface/flight/hit.h"
#include "surface/flight/one_wall.h"
#include "surface/scene/expel.h"
#include "surface/solid/limits.h"

#include <string.h>

/* What is left, after each flight, of a body's record of straying. */
#define FORGETTING 0.9

bool csrd_flights_init(csrd_solid_flights *flights, csrd_scene *scene)
{
    const int threads = scene->fluid->options.threads;
    csrd_flight_worker *workers = csrd_allocate_zeroed(threads, sizeof *workers);
    *flights = (csrd_solid_flights){scene, workers ? threads : 0, .workers = workers};
    for (int thread = 0; workers && thread < threads; thread++)
        workers[thread].work = (csrd_workspace){.scene = scene, .thread = thread};
    return workers;
}

void csrd_flights_free(csrd_solid_flights *flights)
{
    for (int thread = 0; thread < flights->threads; thread++) {
        csrd_flight_worker *w = &flights->workers[thread];
        CSRD_FREE_LISTS(&w->work.log.any, &w->work.images.any, &w->work.met.any, &w->map.images.any,
                        &w->map.balls.any, &w->map.is_near.any, &w->map.entries.any, &w->held.any,
                        &w->homes.any, &w->neighbours.any, &w->partners.any);
        csrd_event_memory_free(&w->events);
    }
    free(flights->workers);
    csrd_buckets_free(&flights->by_home);
    CSRD_FREE_LISTS(&flights->neighbours.any, &flights->outcomes.any, &flights->groups.any,
                    &flights->points.any);
}

bool csrd_flights_share_out(csrd_solid_flights *flights, const csrd_held_list *points)
{
    const int64_t count = points->count;
    for (int thread = 0; count > 0 && thread < flights->threads; thread++) {
        const int64_t first = count * thread / flights->threads;
        const int64_t share = count * (thread + 1) / flights->threads - first;
        csrd_held *held = CSRD_EXTEND(&flights->workers[thread].held, share);
        if (!held)
            return false;
        memcpy(held, points->items + first, (size_t)share * sizeof *held);
    }
    return true;
}

static csrd_status set_scene(csrd_solid_flights *flights, double duration, int attempt,
                             csrd_error *error)
{
    const csrd_scene *scene = flights->scene;
    CSRD_TRY(csrd_scene_set(flights->scene, duration, attempt, error));
    if (csrd_scene_has_bodies(scene) || scene->any_recoils)
        CSRD_TRY(csrd_list_neighbours(flights, error));
    for (int thread = 0; thread < flights->threads; thread++) {
        csrd_flight_worker *worker = &flights->workers[thread];
        worker->work.neighbours = flights->neighbours.items;
        worker->work.logs_fixed = false; /* in the sweep, whose flights stand */
        worker->work.logs_bodies = true;
        worker->work.island = CSRD_NO_SURFACE;
        worker->work.log.count = 0;
    }
    return CSRD_OK;
}

csrd_status csrd_flights_begin(csrd_solid_flights *flights, double duration, int attempt,
                               csrd_error *error)
{
    flights->scene->part = 0;
    CSRD_TRY(set_scene(flights, duration, attempt, error));
    for (int thread = 0; thread < flights->threads; thread++)
        flights->workers[thread].held.count = 0;
    if (flights->solutes && !csrd_flights_share_out(flights, flights->solutes))
        return CSRD_FAIL_MEMORY(error, "the solutes");
    return CSRD_OK;
}

/* During the sweep ----------------------------------------------------------------------------- */

void csrd_flights_enter_tile(csrd_solid_flights *flights, const csrd_tile *tile, int thread)
{
    csrd_flight_worker *worker = &flights->workers[thread];
    if (csrd_scene_has_bodies(flights->scene))
        worker->work.out_of_memory |= !csrd_map_tile(&worker->map, flights->scene, tile);
}

static inline void describe(csrd_held *held, const csrd_particle *start, int32_t home,
                            const double half_kick[3], double duration)
{
    held->start = *start;
    for (int axis = 0; axis < 3; axis++)
        held->acceleration[axis] = half_kick ? csrd_acceleration_of(half_kick[axis], duration) : 0;
    held->mass = 1;
    held->home = home;
    held->kind = CSRD_POINT_SOLVENT;
    held->progress = CSRD_NOT_FLOWN;
}

static void let_go(const csrd_flight_worker *worker, const csrd_particle *flown)
{
    csrd_send_on(worker->work.scene->fluid, worker->work.thread, flown);
}

static void land(const csrd_solid_flights *flights, const csrd_flight_worker *worker,
                 csrd_particle *end)
{
    if (flights->landing.exists)
        csrd_map_velocity(flights->scene->fluid, &flights->landing, (uint64_t)csrd_tag_id(end->tag),
                          end->position, end->velocity);
    let_go(worker, end);
}

/* If nothing can make a flight void, it need not wait. Its obstacle's voxels are still in cache. */
static bool flights_stand(const csrd_scene *scene)
{
    return !csrd_scene_has_bodies(scene) && !(scene->any_recoils && csrd_scene_holds_back(scene));
}

static inline void hold(csrd_solid_flights *flights, csrd_flight_worker *worker,
                        const csrd_particle *start, int32_t home, const double half_kick[3])
{
    csrd_held *held = CSRD_EXTEND(&worker->held, 1);
    worker->work.out_of_memory |= !held;
    if (!held)
        return;
    describe(held, start, home, half_kick, flights->scene->duration);
    if (!flights_stand(flights->scene))
        return;
    csrd_fly_alone(&worker->work, held);
    if (held->is_stranded)
        return;
    land(flights, worker, &held->end);
    worker->held.count--;
}

void csrd_mark_near_solids(csrd_flight_worker *worker, const csrd_chunk_visit *visit,
                           const csrd_chunk_vectors *half_kick, csrd_chunk_marks *marks,
                           int32_t homes[CSRD_CHUNK])
{
    const csrd_scene *scene = worker->work.scene;
    const csrd_kernel kernel = scene->fluid->options.kernel;
    if (csrd_scene_has_obstacles(scene) || scene->has_fixed_layers) {
        csrd_fixed_marker *mark = CSRD_SIMD_PICK(kernel, csrd_mark_fixed);
        mark(scene, visit, half_kick, marks);
        for (csrd_chunk_marks left = *marks; csrd_chunk_has_marks(&left);)
            homes[csrd_chunk_take_highest_mark(&left)] = CSRD_NO_SURFACE;
    }
    if (!csrd_scene_has_bodies(scene))
        return;
    if (worker->map.images.count > 0)
        csrd_fluid_recall_cells(scene->fluid, visit);
    csrd_envelope_marker *mark = CSRD_SIMD_PICK(kernel, csrd_mark_envelopes);
    mark(worker, csrd_visit_chunk(visit, CSRD_MOTIONS), visit->count, half_kick, marks, homes);
}

void csrd_flights_hold(csrd_solid_flights *flights, const csrd_chunk_visit *visit,
                       const csrd_chunk_vectors *half_kick, csrd_chunk_marks *held)
{
    csrd_flight_worker *worker = &flights->workers[visit->thread];
    if (!csrd_scene_holds_back(flights->scene))
        return;
    int32_t homes[CSRD_CHUNK];
    csrd_mark_near_solids(worker, visit, half_kick, held, homes);
    for (csrd_chunk_marks left = *held; csrd_chunk_has_marks(&left);) {
        const int i = csrd_chunk_take_highest_mark(&left);
        const csrd_particle start = csrd_visit_get(visit, i);
        double kick[3];
        for (int axis = 0; half_kick && axis < 3; axis++)
            kick[axis] = half_kick->along[axis][i];
        hold(flights, worker, &start, homes[i], half_kick ? kick : NULL);
    }
}

void csrd_flights_meet_walls(csrd_solid_flights *flights, const csrd_wall_flight *starts, int count,
                             int thread)
{
    csrd_flight_worker *worker = &flights->workers[thread];
    const bool has_only_walls = !csrd_scene_holds_back(flights->scene);
    csrd_particle ends[CSRD_WALL_FLIGHTS];
    int flown = 0;
    for (int k = 0; k < count; k++)
        if (has_only_walls && csrd_bounce_once(&worker->work, &starts[k], &ends[flown]))
            flown++;
        else
            hold(flights, worker, &starts[k].start, CSRD_NO_SURFACE, starts[k].half_kick);
    for (int k = 0; k < flown; k++)
        land(flights, worker, &ends[k]);
}

/* After it ------------------------------------------------------------------------------------- */

void csrd_flights_put_back(csrd_solid_flights *flights)
{
    for (int thread = 0; thread < flights->threads; thread++) {
        csrd_flight_worker *worker = &flights->workers[thread];
        const csrd_held *all = worker->held.items;
        for (int64_t i = 0; i < worker->held.count; i++)
            if (all[i].kind == CSRD_POINT_SOLVENT)
                let_go(worker, &all[i].start);
    }
}

static void move_driven(csrd_solid *solid, double duration)
{
    csrd_state *state = &solid->state;
    double rotation[3];
    for (int axis = 0; axis < 3; axis++) {
        state->position[axis] += solid->shape.varies[axis] * state->velocity[axis] * duration;
        rotation[axis] = state->spin[axis] * duration;
    }
    csrd_turn(state->orientation, rotation);
}

static void take_outcome(const csrd_scene *scene, int32_t number, const csrd_outcome *outcome)
{
    const csrd_fluid *fluid = scene->fluid;
    const csrd_surface *surface = csrd_scene_surface(scene, number);
    csrd_solid *solid = csrd_scene_solid(scene, number);
    csrd_state *state = &solid->state;
    CSRD_INVARIANT(!outcome->link && !outcome->outran);
    double push[3], received[3];
    csrd_find_push(&scene->push, solid, &fluid->lattice, push);
    for (int axis = 0; axis < 3; axis++) {
        const double frame = surface->frame_velocity[axis];
        state->position[axis] +=
            solid->shape.varies[axis] * (outcome->travel[axis] + frame * scene->duration);
        state->spin[axis] = outcome->spin[axis];
        if (surface->centre.yields[axis] > 0)
            state->velocity[axis] = outcome->velocity[axis] + frame;
        received[axis] =
            outcome->taken.momentum[axis] + outcome->contacts.momentum[axis] +
            (state->force[axis] + push[axis]) * scene->duration / fluid->options.model.mass;
    }
    memcpy(state->orientation, outcome->orientation, sizeof state->orientation);
    for (int k = 0; scene->takes_moments && k < 9; k++)
        solid->ledger.moment[k / 3][k % 3] += outcome->moment[k / 3][k % 3];
    csrd_ledger_credit(&solid->ledger, fluid, &outcome->taken, &outcome->contacts);
    csrd_scene_pass_on(scene, number, received);
    csrd_add_to_count(&solid->ledger.settled.crushed, outcome->crushed);
    csrd_add_to_count(&solid->ledger.settled.jammed, outcome->jammed);
    csrd_add_to_count(&solid->ledger.settled.converted, outcome->converted);
    solid->straying_speed =
        fmax(FORGETTING * solid->straying_speed,
             fmin(outcome->strayed / scene->duration, csrd_most_straying(fluid)));
}

static void move_body(void *context, int64_t index, int thread)
{
    (void)thread;
    const csrd_solid_flights *flights = context;
    const csrd_scene *scene = flights->scene;
    const int32_t number = scene->bodies.first + (int32_t)index;
    csrd_solid *body = csrd_scene_solid(scene, number);
    if (csrd_solid_recoils(body))
        take_outcome(scene, number, &flights->outcomes.items[number]);
    else
        move_driven(body, scene->duration);
}

void csrd_flights_move_bodies(const csrd_solid_flights *flights)
{
    csrd_scene *scene = flights->scene;
    const int64_t count = scene->solids->list.count - scene->bodies.first;
    csrd_parallel_for(csrd_team_for_ledgers(scene, count), count, move_body, (void *)flights);
    csrd_solids_settle(scene->solids, scene->fluid, csrd_team_for(scene, count));
    scene->lag -= scene->duration;
}

/* Lets a thread's solvent go, and keeps the stranded and the solutes. */
static void let_solvent_go(void *context, int64_t index, int thread)
{
    (void)thread;
    csrd_flight_worker *worker = &((csrd_solid_flights *)context)->workers[index];
    csrd_held *all = worker->held.items;
    int64_t kept = 0;
    for (int64_t i = 0; i < worker->held.count; i++) {
        CSRD_INVARIANT(all[i].progress != CSRD_NOT_FLOWN);
        if (all[i].kind == CSRD_POINT_SOLVENT && !all[i].is_stranded)
            land(context, worker, &all[i].end);
        else
            all[kept++] = all[i];
    }
    worker->held.count = kept;
}

csrd_status csrd_flights_rescue(csrd_solid_flights *flights, csrd_held *held, bool wraps,
                                csrd_error *error)
{
    if (flights->scene->duration > 0)
        CSRD_TRY(csrd_scene_set(flights->scene, 0, 0, error));
    csrd_particle particle = held->end;
    particle.tag = held->kind == CSRD_POINT_SOLVENT ? particle.tag : 0;
    bool moved;
    CSRD_TRY(csrd_scene_expel(flights->scene, true, &flights->workers[0].work.images, &particle,
                              &moved, error));
    if (moved && wraps)
        csrd_images_note(flights->scene->fluid, 0, held->end.position, &particle);
    if (moved && !wraps)
        csrd_lattice_bring_near(&flights->scene->lattice, held->end.position, particle.position,
                                particle.velocity);
    if (moved) {
        memcpy(held->end.position, particle.position, sizeof particle.position);
        memcpy(held->end.velocity, particle.velocity, sizeof particle.velocity);
    }
    return CSRD_OK;
}

static csrd_status let_the_rest_go(csrd_solid_flights *flights, csrd_flight_worker *worker,
                                   csrd_error *error)
{
    for (int64_t i = 0; i < worker->held.count; i++) {
        csrd_held *held = &worker->held.items[i];
        if (held->is_stranded)
            CSRD_TRY(csrd_flights_rescue(flights, held, held->kind == CSRD_POINT_SOLVENT, error));
        if (held->kind == CSRD_POINT_SOLVENT) {
            land(flights, worker, &held->end);
        } else if (flights->solutes) {
            csrd_held *solute = CSRD_EXTEND(flights->solutes, 1);
            if (!solute)
                return CSRD_FAIL_MEMORY(error, "the solutes");
            *solute = *held;
        }
    }
    return CSRD_OK;
}

csrd_status csrd_flights_let_go(csrd_solid_flights *flights, csrd_error *error)
{
    csrd_parallel_for(flights->scene->fluid->team, flights->threads, let_solvent_go, flights);
    if (flights->solutes)
        flights->solutes->count = 0;
    for (int thread = 0; thread < flights->threads; thread++)
        CSRD_TRY(let_the_rest_go(flights, &flights->workers[thread], error));
    return csrd_flights_gather_failures(flights, error);
}

static void ground(void *context, int64_t index, int thread)
{
    (void)thread;
    const csrd_held_list *held = &((csrd_solid_flights *)context)->workers[index].held;
    for (int64_t i = 0; i < held->count; i++)
        held->items[i].progress = CSRD_NOT_FLOWN;
}

csrd_status csrd_flights_fly_until_it_stands(csrd_solid_flights *flights, double duration,
                                             int attempt, csrd_error *error)
{
    const csrd_fluid *fluid = flights->scene->fluid;
    for (bool outran = true; outran; attempt++) {
        outran = false;
        CSRD_TRY_ON_ALL(fluid->comm, set_scene(flights, duration, attempt, error), error);
        csrd_parallel_for(fluid->team, flights->threads, ground, flights);
        CSRD_TRY(csrd_fly_held(flights, &outran, error));
    }
    return CSRD_OK;
}

/* Without solid bodies, what the sweep has held does not depend on any envelope. */
csrd_status csrd_flights_end(csrd_solid_flights *flights, bool *must_rewind, csrd_error *error)
{
    const csrd_scene *scene = flights->scene;
    const bool has_held = csrd_scene_holds_back(scene) || flights->solutes;
    if (has_held || scene->any_recoils)
        CSRD_TRY(csrd_fly_held(flights, must_rewind, error));
    if (*must_rewind && csrd_scene_has_bodies(scene))
        return CSRD_OK;
    if (*must_rewind)
        CSRD_TRY(csrd_flights_fly_until_it_stands(flights, scene->duration, 1, error));
    *must_rewind = false;
    csrd_flights_move_bodies(flights);
    return has_held ? csrd_flights_let_go(flights, error)
                    : csrd_flights_gather_failures(flights, error);
}
