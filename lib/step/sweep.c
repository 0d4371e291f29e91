/* The sweep that streams and sums, and the migration of the particles that it sends off. */
#include "step/phases.h"

#include "fluid/colliding.h"
#include "fluid/images.h"
#include "fluid/kicks.h"
#include "fluid/window.h"
#include "force/force.h"
#include "step/arrive.h"
#include "step/departure.h"
#include "surface/surfaces.h"

/* One tile's part in a sweep. */
typedef struct sweep {
    const csrd_plan *plan;
    const csrd_departure_loops *leaving;
    csrd_surfaces *holder; /* NULL unless the surfaces may hold particles back */
    csrd_colliding coming;
    csrd_departures departures;
    csrd_chunk_vectors half_kick;
} sweep;

static void spread_even_kick(sweep *s)
{
    for (int axis = 0; axis < 3; axis++)
        for (int i = 0; i < CSRD_CHUNK; i++)
            s->half_kick.along[axis][i] = s->plan->even_kick[axis];
}

static const csrd_chunk_vectors *accelerate(sweep *s, const csrd_chunk_visit *visit)
{
    const csrd_fluid *fluid = s->plan->fluid;
    if (!s->plan->kicks_evenly)
        csrd_forces_accelerate(s->plan, visit, &s->half_kick);
    if (fluid->grain > 0)
        fluid->loops->round_kicks(&visit->tile->packing, visit->stored, visit->count, fluid->grain,
                                  (uint32_t)csrd_kick_salt(fluid),
                                  s->plan->kicks_evenly ? s->plan->even_kick : NULL, &s->half_kick);
    return &s->half_kick;
}

static void map_velocities(const csrd_plan *plan, int end, const csrd_chunk_visit *visit)
{
    if (!plan->maps[end].exists)
        return;
    csrd_map_loop *map = CSRD_SIMD_PICK(plan->fluid->options.kernel, csrd_map_velocities);
    map(plan->fluid, &plan->maps[end], visit);
}

static void stream_chunk(void *context, const csrd_chunk_visit *visit)
{
    sweep *s = context;
    const csrd_plan *plan = s->plan;
    const bool locates = plan->collision.exists && s->coming.has_plain_cells;
    csrd_streamed streamed;
    map_velocities(plan, 0, visit);
    streamed.visit = visit;
    streamed.half_kick = plan->forces ? accelerate(s, visit) : NULL;
    streamed.held = (csrd_chunk_marks){0};
    if (s->holder)
        csrd_flights_hold(&s->holder->flights, visit, streamed.half_kick, &streamed.held);
    const csrd_landing landing = {&s->coming.binning, locates ? csrd_visit_cells(visit) : NULL,
                                  (uint16_t)(csrd_spare_cell(plan->fluid) * CSRD_CELL_STRIDE),
                                  visit->next};
    plan->fluid->tiles->loops->stream(&s->departures.flights, streamed.half_kick, visit->stored,
                                      visit->count, &landing, &streamed.flown);
    csrd_visit_outdate(visit, streamed.half_kick ? CSRD_MOTIONS : CSRD_POSITIONS);
    map_velocities(plan, 1, visit);
    if (locates)
        csrd_sum_located(&s->coming, visit, csrd_unusual(&streamed));
    else if (plan->collision.exists)
        csrd_sum_chunk(&s->coming, visit, 0, csrd_leaving(&streamed));
    s->leaving->depart(&s->departures, &streamed);
}

static void sum_chunk(void *context, const csrd_chunk_visit *visit)
{
    csrd_sum_chunk(&((sweep *)context)->coming, visit, 0, (csrd_chunk_marks){0});
}

/* Sums a tile's particles from number `first` on. Given `loops`, it moves their sums on to the
 * cells that the tile has written already. */
static void sum_arrivals(csrd_colliding *coming, const csrd_tile *tile, int64_t first, int thread,
                         const csrd_arrival_loops *loops)
{
    csrd_view view;
    view.loops = coming->fluid->loops;
    for (; first < tile->count; first += CSRD_CHUNK - first % CSRD_CHUNK) {
        const csrd_chunk_visit visit = csrd_visit_start(tile, first / CSRD_CHUNK, &view, thread);
        const int done = csrd_place_in_chunk(first);
        csrd_visit_pad(&visit);
        csrd_sum_chunk(coming, &visit, done - done % CSRD_GROUP, csrd_chunk_marks_below(done));
        if (loops)
            loops->add_cells(tile, csrd_visit_cells(&visit) + done, visit.count - done,
                             coming->binning.squares != NULL, &coming->fluid->workers[thread]);
    }
}

/* The migrants that this thread has sent so far cost far less now, while the window is open. */
static void take_early_arrivals(sweep *s, int64_t index, int thread)
{
    csrd_fluid *fluid = s->plan->fluid;
    const csrd_tile *tile = &fluid->tiles->tile[index];
    const int64_t first = tile->count;
    if (!csrd_tiles_deliver_from(fluid->tiles, thread, index))
        fluid->workers[thread].out_of_memory = true;
    sum_arrivals(&s->coming, tile, first, thread, NULL);
}

static void sweep_tile(void *context, int64_t index, int thread)
{
    const csrd_plan *plan = context;
    csrd_fluid *fluid = plan->fluid;
    csrd_tile *tile = &fluid->tiles->tile[index];
    sweep s;
    s.plan = plan;
    s.leaving = CSRD_SIMD_PICK(fluid->options.kernel, csrd_departure_loops);
    s.holder = plan->duration > 0 && tile->count > 0 ? plan->surfaces : NULL;
    s.coming = csrd_colliding_in(fluid, &plan->collision, tile, thread);
    csrd_departures_init(&s.departures, plan, tile, thread);
    if (plan->kicks_evenly)
        spread_even_kick(&s);
    if (s.holder)
        csrd_flights_enter_tile(&s.holder->flights, tile, thread);

    /* The loops that find cells and sum fetch the rest of a chunk themselves. */
    const csrd_visitor visitor = {NULL, plan->duration != 0 ? stream_chunk : sum_chunk, &s};
    csrd_sweep_tile(fluid, tile, thread, &visitor,
                    plan->collision.exists ? fluid->format->collided_bytes
                                           : fluid->format->motion_bytes);
    s.leaving->flush(&s.departures);
    csrd_departures_meet_walls(&s.departures);
    if (!plan->collision.exists)
        return;
    if (plan->duration > 0)
        take_early_arrivals(&s, index, thread);
    csrd_window_close(plan, tile, &fluid->workers[thread]);
    fluid->workers[thread].fastest = s.coming.binning.fastest;
}

void csrd_step_sweep(const csrd_plan *plan)
{
    csrd_parallel_for(plan->fluid->team, plan->fluid->tiles->count, sweep_tile, (void *)plan);
    plan->fluid->pending->exists = false;
}

static void deliver_to_tile(void *context, int64_t index, int thread)
{
    const csrd_plan *plan = context;
    csrd_fluid *fluid = plan->fluid;
    const csrd_tile *tile = &fluid->tiles->tile[index];
    csrd_worker *worker = &fluid->workers[thread];
    const int64_t first = tile->count;
    if (!csrd_tiles_deliver(fluid->tiles, index))
        worker->out_of_memory = true;
    if (!plan->collision.exists || first == tile->count)
        return;

    const csrd_arrival_loops *loops = CSRD_SIMD_PICK(fluid->options.kernel, csrd_arrival_loops);
    csrd_colliding coming = csrd_colliding_in(fluid, &plan->collision, tile, thread);
    coming.binning.is_narrow = false;
    loops->find_homes(tile, worker);
    sum_arrivals(&coming, tile, first, thread, loops);
    worker->fastest = coming.binning.fastest;
}

void csrd_step_migrate(const csrd_plan *plan)
{
    csrd_fluid *fluid = plan->fluid;
    if (plan->duration == 0)
        return;
    bool sent = csrd_tiles_forward(fluid->tiles, &fluid->lattice, fluid->comm);
    sent &= csrd_images_forward(fluid);
    csrd_images_settle(fluid, sent);
    fluid->workers[0].out_of_memory |= !sent;
    csrd_parallel_for(fluid->team, fluid->tiles->count, deliver_to_tile, (void *)plan);
}
