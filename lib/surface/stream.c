/* The surfaces' part in a flight, from holding particles back to letting them go. */
#include "surface/surfaces.h"

#include "base/parallel.h"

#include "fluid/images.h"

#include <string.h>

/* What is left, after each flight, of a body's record of straying. */
#define FORGETTING 0.9

static bool hold_solutes(csrd_surfaces *surfaces)
{
    const csrd_held *solutes = surfaces->solutes->items;
    const int64_t count = surfaces->solutes->count;
    for (int thread = 0; thread < surfaces->threads; thread++) {
        const int64_t first = count * thread / surfaces->threads;
        const int64_t share = count * (thread + 1) / surfaces->threads - first;
        csrd_held *held = csrd_list_extend(&surfaces->workers[thread].held, share, sizeof *held);
        if (!held)
            return false;
        memcpy(held, solutes + first, (size_t)share * sizeof *held);
    }
    return true;
}

csrd_status csrd_surfaces_before_flights(csrd_surfaces *surfaces, double duration, int attempt,
                                         csrd_error *error)
{
    const csrd_scene *scene = &surfaces->scene;
    CSRD_TRY(csrd_scene_set(&surfaces->scene, duration, attempt, error));
    if (scene->bodies > 0)
        CSRD_TRY(csrd_list_neighbours(surfaces, error));
    for (int thread = 0; thread < surfaces->threads; thread++) {
        csrd_surface_worker *worker = &surfaces->workers[thread];
        worker->pilot.neighbours = surfaces->neighbours.items;
        worker->pilot.logs_walls = scene->any_recoils;
        worker->pilot.logs_bodies = true;
        worker->pilot.log.count = worker->held.count = 0;
    }
    if (surfaces->solutes && !hold_solutes(surfaces))
        return CSRD_FAIL_MEMORY(error, "the solutes");
    return CSRD_OK;
}

/* During the sweep ----------------------------------------------------------------------------- */

void csrd_surfaces_enter_tile(csrd_surfaces *surfaces, const csrd_tile *tile, int thread)
{
    if (surfaces->scene.bodies > 0)
        csrd_map_tile(&surfaces->workers[thread], tile);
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

static inline void hold(csrd_surface_worker *worker, const csrd_particle *start, int32_t home,
                        const double half_kick[3])
{
    csrd_held *held = csrd_list_extend(&worker->held, 1, sizeof *held);
    worker->pilot.out_of_memory |= !held;
    if (held)
        describe(held, start, home, half_kick, worker->pilot.scene->duration);
}

void csrd_mark_near_solids(csrd_surface_worker *worker, const csrd_chunk_visit *visit,
                           const csrd_chunk_vectors *half_kick, csrd_chunk_marks *marks,
                           int32_t homes[CSRD_CHUNK])
{
    const csrd_scene *scene = worker->pilot.scene;
    const csrd_kernel kernel = scene->fluid->options.kernel;
    if (scene->obstacles > 0) {
        csrd_obstacle_marker *mark = CSRD_SIMD_PICK(kernel, csrd_mark_obstacles);
        mark(scene, visit, half_kick, marks);
        for (csrd_chunk_marks left = *marks; csrd_chunk_has_marks(&left);)
            homes[csrd_chunk_take_highest_mark(&left)] = CSRD_NO_SURFACE;
    }
    if (scene->bodies == 0)
        return;
    if (worker->map.images.count > 0)
        csrd_fluid_recall_cells(scene->fluid, visit);
    csrd_envelope_marker *mark = CSRD_SIMD_PICK(kernel, csrd_mark_envelopes);
    mark(worker, csrd_visit_chunk(visit, CSRD_MOTIONS), visit->count, half_kick, marks, homes);
}

void csrd_surfaces_hold(csrd_surfaces *surfaces, const csrd_chunk_visit *visit,
                        const csrd_chunk_vectors *half_kick, csrd_chunk_marks *held)
{
    csrd_surface_worker *worker = &surfaces->workers[visit->thread];
    if (!csrd_scene_has_solids(&surfaces->scene))
        return;
    int32_t homes[CSRD_CHUNK];
    csrd_mark_near_solids(worker, visit, half_kick, held, homes);
    for (csrd_chunk_marks left = *held; csrd_chunk_has_marks(&left);) {
        const int i = csrd_chunk_take_highest_mark(&left);
        const csrd_particle start = csrd_visit_get(visit, i);
        double kick[3];
        for (int axis = 0; half_kick && axis < 3; axis++)
            kick[axis] = half_kick->along[axis][i];
        hold(worker, &start, homes[i], half_kick ? kick : NULL);
    }
}

static void let_go(const csrd_surface_worker *worker, const csrd_particle *flown)
{
    csrd_send_on(worker->pilot.scene->fluid, worker->pilot.thread, flown);
}

/* Among walls alone a flight always stands, so it need not wait. */
void csrd_surfaces_meet_walls(csrd_surfaces *surfaces, const csrd_wall_flight *flights, int count,
                              int thread)
{
    csrd_surface_worker *worker = &surfaces->workers[thread];
    if (csrd_scene_has_solids(&surfaces->scene)) {
        for (int k = 0; k < count; k++)
            hold(worker, &flights[k].start, CSRD_NO_SURFACE, flights[k].half_kick);
        return;
    }
    csrd_particle ends[CSRD_WALL_FLIGHTS];
    for (int k = 0; k < count; k++) {
        if (csrd_rebound_once(&worker->pilot, &flights[k], &ends[k]))
            continue;
        csrd_held held;
        describe(&held, &flights[k].start, CSRD_NO_SURFACE, flights[k].half_kick,
                 surfaces->scene.duration);
        csrd_fly_alone(&worker->pilot, &held);
        ends[k] = held.end;
    }
    for (int k = 0; k < count; k++)
        let_go(worker, &ends[k]);
}

/* After it ------------------------------------------------------------------------------------- */

void csrd_surfaces_put_back(csrd_surfaces *surfaces)
{
    for (int thread = 0; thread < surfaces->threads; thread++) {
        csrd_surface_worker *worker = &surfaces->workers[thread];
        const csrd_held *all = worker->held.items;
        for (int64_t i = 0; i < worker->held.count; i++)
            if (all[i].kind == CSRD_POINT_SOLVENT)
                let_go(worker, &all[i].start);
    }
}

static void move_driven(csrd_body *body, const csrd_surface *surface, double duration)
{
    double rotation[3];
    for (int axis = 0; axis < 3; axis++) {
        body->position[axis] += surface->round[axis] * body->velocity[axis] * duration;
        rotation[axis] = body->spin[axis] * duration;
    }
    csrd_rotate_heading(body->heading, rotation);
}

static void take_outcome(const csrd_scene *scene, int32_t number, const csrd_outcome *outcome)
{
    const csrd_surface *surface = csrd_scene_surface(scene, number);
    csrd_solid *solid = csrd_scene_solid(scene, number);
    csrd_body *body = &solid->body;
    double received[3];
    for (int axis = 0; axis < 3; axis++) {
        body->position[axis] += surface->round[axis] * outcome->travel[axis];
        body->spin[axis] = outcome->spin[axis];
        if (surface->centre.yields[axis] > 0)
            body->velocity[axis] = outcome->velocity[axis];
        received[axis] = outcome->taken.momentum[axis] + outcome->contacts[axis] +
                         csrd_body_force(body, scene->fluid, scene->pressure_drop, axis) *
                             scene->duration / scene->fluid->options.model.mass;
    }
    csrd_rotate_heading(body->heading, outcome->rotation);
    csrd_solid_credit(solid, scene->fluid, &outcome->taken, outcome->contacts);
    csrd_scene_pass_on(scene, number, received);
    csrd_add_to_count(&solid->impulse.crushed, outcome->crushed);
    csrd_add_to_count(&solid->impulse.jammed, outcome->jammed);
    csrd_add_to_count(&solid->impulse.converted, outcome->converted);
    solid->straying_speed =
        fmax(FORGETTING * solid->straying_speed,
             fmin(outcome->strayed / scene->duration, csrd_most_straying(scene->fluid)));
}

static void move_bodies(const csrd_surfaces *surfaces)
{
    const csrd_scene *scene = &surfaces->scene;
    for (int32_t n = CSRD_FIRST_BODY; n < CSRD_FIRST_BODY + scene->bodies; n++) {
        const csrd_surface *surface = csrd_scene_surface(scene, n);
        if (surface->recoils)
            take_outcome(scene, n, (const csrd_outcome *)surfaces->outcomes.items + n);
        else
            move_driven(&csrd_scene_solid(scene, n)->body, surface, scene->duration);
    }
    if (scene->solids)
        csrd_solids_settle(scene->solids->items, scene->bodies, scene->fluid);
}

/* Lets a thread's solvent go, and keeps the stranded and the solutes. */
static void let_solvent_go(void *context, int64_t index, int thread)
{
    (void)thread;
    csrd_surface_worker *worker = &((csrd_surfaces *)context)->workers[index];
    csrd_held *all = worker->held.items;
    int64_t kept = 0;
    for (int64_t i = 0; i < worker->held.count; i++)
        if (all[i].kind == CSRD_POINT_SOLVENT && !all[i].is_stranded)
            let_go(worker, &all[i].end);
        else
            all[kept++] = all[i];
    worker->held.count = kept;
}

/* It keeps a solute's position unwrapped. */
static csrd_status rescue(csrd_surfaces *surfaces, csrd_held *held, csrd_error *error)
{
    const csrd_lattice *lattice = &surfaces->scene.fluid->lattice;
    if (surfaces->scene.duration > 0)
        CSRD_TRY(csrd_scene_set(&surfaces->scene, 0, 0, error));
    csrd_particle particle = held->end;
    particle.tag = held->kind == CSRD_POINT_SOLVENT ? particle.tag : 0;
    bool moved;
    CSRD_TRY(csrd_scene_expel(&surfaces->scene, true, &surfaces->workers[0].pilot.images, &particle,
                              &moved, error));
    if (moved && held->kind == CSRD_POINT_SOLVENT)
        csrd_images_note(surfaces->scene.fluid, 0, held->end.position, &particle);
    for (int axis = 0; moved && axis < 3; axis++) {
        double *end = &held->end.position[axis];
        *end = held->kind == CSRD_POINT_SOLVENT
                   ? particle.position[axis]
                   : *end + csrd_lattice_nearest(lattice, axis, particle.position[axis] - *end);
    }
    return CSRD_OK;
}

static csrd_status let_the_rest_go(csrd_surfaces *surfaces, csrd_surface_worker *worker,
                                   csrd_error *error)
{
    for (int64_t i = 0; i < worker->held.count; i++) {
        csrd_held *held = (csrd_held *)worker->held.items + i;
        if (held->is_stranded)
            CSRD_TRY(rescue(surfaces, held, error));
        if (held->kind == CSRD_POINT_SOLVENT) {
            let_go(worker, &held->end);
        } else if (surfaces->solutes) {
            csrd_held *solute = csrd_list_extend(surfaces->solutes, 1, sizeof *solute);
            if (!solute)
                return CSRD_FAIL_MEMORY(error, "the solutes");
            *solute = *held;
        }
    }
    return CSRD_OK;
}

csrd_status csrd_surfaces_after_flights(csrd_surfaces *surfaces, bool *must_rewind,
                                        csrd_error *error)
{
    if (!csrd_scene_has_solids(&surfaces->scene) && !surfaces->solutes)
        return csrd_surfaces_gather_failures(surfaces, error);
    CSRD_TRY(csrd_fly_held(surfaces, must_rewind, error));
    if (*must_rewind)
        return CSRD_OK;
    move_bodies(surfaces);
    csrd_parallel_for(surfaces->attachment.fluid->team, surfaces->threads, let_solvent_go,
                      surfaces);
    if (surfaces->solutes)
        surfaces->solutes->count = 0;
    for (int thread = 0; thread < surfaces->threads; thread++)
        CSRD_TRY(let_the_rest_go(surfaces, &surfaces->workers[thread], error));
    return csrd_surfaces_gather_failures(surfaces, error);
}
