#include "surface/flight/parts.h"

#include "base/parallel.h"
#include "surface/flight/stream.h"

#include <string.h>

static bool append(csrd_list *list, const void *items, int64_t count, size_t size)
{
    void *added = csrd_list_extend(list, count, size);
    if (added && count > 0)
        memcpy(added, items, (size_t)count * size);
    return added;
}

bool csrd_flights_keep_start(const csrd_solid_flights *flights, csrd_flight_start *start)
{
    const csrd_scene *scene = flights->scene;
    const csrd_solids *solids = scene->solids;
    start->duration = scene->duration;
    start->chemical_work = scene->fluid->workers->chemical_work;
    start->solids.count = start->pages.count = start->envelopes.count = start->held.count = 0;
    bool ok =
        append(&start->solids.any, solids->list.items, solids->list.count, sizeof(csrd_solid)) &&
        append(&start->envelopes.any, csrd_scene_envelope(scene, scene->bodies.first),
               csrd_span_size(scene->bodies), sizeof(csrd_envelope));
    for (int32_t number = 0; number < solids->obstacles.end; number++)
        ok &= append(&start->pages.any, solids->list.items[number].ledger.pages, flights->threads,
                     sizeof(csrd_page));
    for (int thread = 0; thread < flights->threads; thread++) {
        const csrd_held_list *held = &flights->workers[thread].held;
        ok &= append(&start->held.any, held->items, held->count, sizeof(csrd_held));
    }
    return ok;
}

csrd_status csrd_flights_go_back(csrd_solid_flights *flights, const csrd_flight_start *start,
                                 csrd_error *error)
{
    csrd_scene *scene = flights->scene;
    csrd_solids *solids = scene->solids;
    memcpy(solids->list.items, start->solids.items,
           (size_t)solids->list.count * sizeof(csrd_solid));
    for (int32_t number = 0; number < solids->obstacles.end; number++)
        memcpy(solids->list.items[number].ledger.pages,
               &start->pages.items[number * flights->threads],
               (size_t)flights->threads * sizeof(csrd_page));
    for (int thread = 0; thread < flights->threads; thread++)
        flights->workers[thread].held.count = 0;
    if (!csrd_flights_share_out(flights, &start->held))
        return CSRD_FAIL_MEMORY(error, "the particles near surfaces");
    scene->fluid->workers->chemical_work = start->chemical_work;
    scene->part = 0;
    scene->lag = start->duration;
    CSRD_TRY(csrd_scene_set(scene, start->duration, 0, error));
    memcpy(&scene->envelopes.items[scene->bodies.first], start->envelopes.items,
           (size_t)start->envelopes.count * sizeof(csrd_envelope));
    return CSRD_OK;
}

void csrd_flight_start_free(csrd_flight_start *start)
{
    CSRD_FREE_LISTS(&start->solids.any, &start->pages.any, &start->envelopes.any, &start->held.any);
}

/* Whether a body has stayed, in this part, within the envelope that it had in the sweep. */
static bool stayed_within(const csrd_solid_flights *flights, const csrd_flight_start *start,
                          int32_t number)
{
    const csrd_scene *scene = flights->scene;
    const csrd_envelope *swept = &start->envelopes.items[number - scene->bodies.first];
    const csrd_surface *body = csrd_scene_surface(scene, number);
    const csrd_matrix before = csrd_rotation_matrix(start->solids.items[number].state.orientation);
    double centre[3], sliding[3] = {0}, apart[3];
    memcpy(centre, csrd_scene_envelope(scene, number)->centre, sizeof centre);
    csrd_lattice_bring_near(&scene->lattice, swept->centre, centre, sliding);
    for (int axis = 0; axis < 3; axis++)
        apart[axis] = swept->round[axis] * (centre[axis] - swept->centre[axis]);
    const double swing =
        swept->compound ? csrd_swing_between(&body->shape, &before, &body->turning.start.rotation)
                        : 0;
    return csrd_length(apart) + swing + csrd_length(sliding) * scene->duration +
               flights->outcomes.items[number].strayed <=
           swept->margin - 2 * body->skin;
}

/* Makes each end the next start, and moves the beads to the end of the list. */
static void go_on(void *context, int64_t index, int thread)
{
    (void)thread;
    csrd_flight_worker *worker = &((csrd_solid_flights *)context)->workers[index];
    csrd_held *all = worker->held.items;
    worker->beads = 0;
    worker->has_stranded = false;
    for (int64_t i = worker->held.count - 1; i >= 0; i--) {
        all[i].start = all[i].end;
        worker->has_stranded |= all[i].is_stranded;
        if (all[i].kind != CSRD_POINT_BEAD)
            continue;
        const csrd_held bead = all[i];
        all[i] = all[worker->held.count - ++worker->beads];
        all[worker->held.count - worker->beads] = bead;
    }
}

static csrd_status rescue_stranded(csrd_solid_flights *flights, csrd_error *error)
{
    for (int thread = 0; thread < flights->threads; thread++) {
        csrd_flight_worker *worker = &flights->workers[thread];
        for (int64_t i = 0; worker->has_stranded && i < worker->held.count; i++) {
            csrd_held *held = &worker->held.items[i];
            if (held->is_stranded)
                CSRD_TRY(csrd_flights_rescue(flights, held, false, error));
            held->start = held->end;
            held->is_stranded = false;
        }
    }
    return CSRD_OK;
}

static csrd_status take_beads(csrd_solid_flights *flights, csrd_held_list *beads, csrd_error *error)
{
    csrd_parallel_for(flights->scene->fluid->team, flights->threads, go_on, flights);
    CSRD_TRY(rescue_stranded(flights, error));
    beads->count = 0;
    for (int thread = 0; thread < flights->threads; thread++) {
        csrd_flight_worker *worker = &flights->workers[thread];
        worker->held.count -= worker->beads;
        if (worker->beads > 0 && !append(&beads->any, &worker->held.items[worker->held.count],
                                         worker->beads, sizeof(csrd_held)))
            return CSRD_FAIL_MEMORY(error, "the beads");
    }
    return CSRD_OK;
}

csrd_status csrd_flights_fly_part(csrd_solid_flights *flights, double duration,
                                  csrd_held_list *beads, const csrd_flight_start *start,
                                  bool *outran, csrd_error *error)
{
    csrd_fluid *fluid = flights->scene->fluid;
    flights->workers->work.out_of_memory |= !csrd_flights_share_out(flights, beads);
    CSRD_TRY(csrd_flights_fly_until_it_stands(flights, duration, 0, error));
    flights->scene->part++;
    *outran = false;
    CSRD_EACH (number, flights->scene->bodies)
        *outran |= csrd_scene_surface(flights->scene, number)->recoils &&
                   !stayed_within(flights, start, number);
    csrd_flights_move_bodies(flights);
    return csrd_comm_agree(fluid->comm, take_beads(flights, beads, error), error);
}
