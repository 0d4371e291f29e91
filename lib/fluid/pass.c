#include "fluid/pass.h"

#include "base/parallel.h"
#include "fluid/arrive.h"
#include "fluid/colliding.h"
#include "fluid/flight.h"
#include "fluid/kicks.h"
#include "fluid/window.h"

#include <string.h>

/* One tile's part in a pass. */
typedef struct sweep {
    const csrd_pass *pass;
    const csrd_departure_loops *leaving;
    csrd_colliding coming, pending;
    csrd_departures departures;
    /* The first attachment at each of the points that come up for every chunk. */
    csrd_attachment *accelerator, *holder, *relabeller, *observer;
} sweep;

/* Fills `half_kick` and returns it, or returns NULL if there is no force. */
static const csrd_chunk_vectors *accelerate(const sweep *s, const csrd_chunk_visit *visit,
                                            csrd_chunk_vectors *half_kick)
{
    const csrd_fluid *fluid = s->pass->fluid;
    const csrd_chunk_vectors *filled = NULL;
    CSRD_EACH_ATTACHMENT_FROM (each, s->accelerator, accelerate) {
        each->kind->accelerate(each, visit, s->pass->duration, filled, half_kick);
        filled = half_kick;
    }
    if (filled && csrd_fluid_is_single(fluid))
        fluid->loops->round_kicks(&visit->tile->packing, visit->stored, visit->count, fluid->grain,
                                  (uint32_t)csrd_kick_salt(fluid), half_kick);
    return filled;
}

static void apply_collision(const sweep *s, const csrd_chunk_visit *visit, const void *next)
{
    csrd_chunk_vectors before;
    /* A size that is not constant keeps compilers from their own, slower, way to copy. */
    if (s->observer)
        memcpy(&before, &csrd_visit_chunk(visit, CSRD_VELOCITIES)->velocity,
               2 * sizeof before.along[0] +
                   (size_t)csrd_round_up_to_groups(visit->count) * sizeof(double));
    csrd_collide_chunk(&s->pending, visit, next);
    CSRD_EACH_ATTACHMENT_FROM (each, s->relabeller, relabel)
        each->kind->relabel(each, visit);
    CSRD_EACH_ATTACHMENT_FROM (each, s->observer, observe)
        each->kind->observe(each, visit, &before);
}

static void stream(sweep *s, const csrd_chunk_visit *visit, const void *next)
{
    const csrd_fluid *fluid = s->pass->fluid;
    csrd_chunk_vectors room;
    csrd_streamed streamed;
    streamed.visit = visit;
    streamed.half_kick = accelerate(s, visit, &room);
    streamed.held = (csrd_chunk_marks){0};
    if (s->holder && s->pass->duration > 0)
        s->holder->kind->hold(s->holder, visit, streamed.half_kick, &streamed.held);
    uint16_t unwanted[CSRD_CHUNK];
    const csrd_landing landing = {&s->coming.binning,
                                  s->pass->bins ? csrd_visit_cells(visit) : unwanted,
                                  (uint16_t)(csrd_spare_cell(fluid) * CSRD_CELL_STRIDE), next};
    fluid->particle_loops->stream(&s->departures.flights, streamed.half_kick, visit->stored,
                                  visit->count, &landing, &streamed.flown);
    csrd_visit_outdate(visit, streamed.half_kick ? CSRD_MOTIONS : CSRD_POSITIONS);
    if (s->pass->bins)
        csrd_sum_streamed(&s->coming, &streamed, next);
    s->leaving->depart(&s->departures, &streamed);
}

/* The loop that collides fetches the next chunk's velocities, and those that bin fetch the rest.
 * This stands in for whichever do not run. */
static inline __attribute__((always_inline)) void fetch_the_rest(const csrd_pass *pass,
                                                                 const char *next)
{
    const bool is_single = csrd_fluid_is_single(pass->fluid);
    const size_t cells =
        is_single ? offsetof(csrd_single_chunk, velocity) : offsetof(csrd_chunk, cell);
    const size_t tags = is_single ? offsetof(csrd_single_chunk, tag) : offsetof(csrd_chunk, tag);
    const bool reads_positions = is_single || pass->duration != 0 || pass->visitor;
    const size_t end = pass->bins ? cells : reads_positions ? tags : offsetof(csrd_chunk, position);
    for (size_t at = pass->fluid->pending.exists ? cells : 0; at < end; at += CSRD_CACHE_LINE)
        __builtin_prefetch(next + at, 0, 2);
}

static void sweep_chunk(sweep *s, const csrd_chunk_visit *visit, const void *next)
{
    const csrd_pass *pass = s->pass;
    csrd_visit_pad(visit);
    if (pass->fluid->pending.exists)
        apply_collision(s, visit, next);
    fetch_the_rest(pass, next);
    if (pass->visitor)
        pass->visitor->visit(pass->visitor->context, visit);
    if (pass->duration != 0)
        stream(s, visit, next);
    else if (pass->bins)
        csrd_sum_chunk(&s->coming, visit, 0, (csrd_chunk_marks){0}, next);
}

static void enter_tile(sweep *s, const csrd_tile *tile, int thread)
{
    const csrd_pass *pass = s->pass;
    const csrd_fluid *fluid = pass->fluid;
    if (fluid->pending.exists && tile->count > 0)
        s->pending.rescales = csrd_window_open(fluid, tile, &fluid->workers[thread]);
    CSRD_EACH_ATTACHMENT (each, fluid, enter_tile)
        if (pass->duration > 0 && tile->count > 0)
            each->kind->enter_tile(each, tile, thread);
    if (pass->visitor && pass->visitor->enter)
        pass->visitor->enter(pass->visitor->context, tile, thread);
}

/* Sums the particles of a chunk from number `first` of the tile on. */
static csrd_chunk_visit sum_arrivals(csrd_colliding *coming, const csrd_tile *tile, int64_t first,
                                     csrd_view *view, int thread)
{
    const csrd_chunk_visit visit = csrd_visit_start(tile, first / CSRD_CHUNK, view, thread);
    const int done = csrd_place_in_chunk(first);
    csrd_visit_pad(&visit);
    csrd_sum_chunk(coming, &visit, done - done % CSRD_GROUP, csrd_chunk_marks_below(done),
                   visit.stored);
    return visit;
}

/* Those that this thread has sent so far cost far less now, while the window is open. */
static void take_early_arrivals(sweep *s, int64_t index, csrd_view *view, int thread)
{
    csrd_fluid *fluid = s->pass->fluid;
    const csrd_tile *tile = &fluid->tiles.tile[index];
    int64_t first = tile->count;
    if (!csrd_tiles_deliver_from(&fluid->tiles, thread, index, fluid->options.kernel))
        fluid->workers[thread].out_of_memory = true;
    for (; first < tile->count; first += CSRD_CHUNK - first % CSRD_CHUNK)
        (void)sum_arrivals(&s->coming, tile, first, view, thread);
}

static void start_sweep(sweep *s, const csrd_pass *pass, csrd_tile *tile, int thread)
{
    csrd_fluid *fluid = pass->fluid;
    s->pass = pass;
    s->leaving = CSRD_SIMD_PICK(fluid->options.kernel, csrd_departure_loops);
    s->coming = csrd_coming_collision(fluid, tile, thread, pass->with_squares);
    s->pending = csrd_pending_collision(fluid, tile, thread);
    csrd_departures_init(&s->departures, fluid, tile, pass->duration, thread);
    CSRD_FIND_ATTACHMENT(s->accelerator, fluid, accelerate);
    CSRD_FIND_ATTACHMENT(s->holder, fluid, hold);
    CSRD_FIND_ATTACHMENT(s->relabeller, fluid, relabel);
    CSRD_FIND_ATTACHMENT(s->observer, fluid, observe);
}

/* While chunk `index` is swept. A single one takes too little time for memory to answer, so it
 * looks two ahead. The list of chunks is as likely as they are to have left the cache. */
static const void *chunk_to_fetch(const csrd_tile *tile, int64_t index)
{
    const int64_t lead = tile->packing.is_single ? 2 : 1, list_lead = 16;
    __builtin_prefetch((void **)tile->chunks.items + (index > list_lead ? index - list_lead : 0));
    return csrd_tile_chunk(tile, index > lead ? index - lead : 0);
}

static void sweep_tile(void *context, int64_t index, int thread)
{
    const csrd_pass *pass = context;
    csrd_fluid *fluid = pass->fluid;
    csrd_tile *tile = &fluid->tiles.tile[index];
    sweep s;
    start_sweep(&s, pass, tile, thread);
    csrd_view view;
    view.loops = fluid->loops;
    enter_tile(&s, tile, thread);
    /* Backward, so that holes are filled with particles that are already done. */
    for (int64_t c = csrd_tile_chunk_count(tile) - 1; c >= 0; c--) {
        const csrd_chunk_visit visit = csrd_visit_start(tile, c, &view, thread);
        sweep_chunk(&s, &visit, chunk_to_fetch(tile, c));
    }
    s.leaving->flush(&s.departures);
    csrd_departures_meet_walls(&s.departures);
    if (pass->bins && pass->duration > 0)
        take_early_arrivals(&s, index, &view, thread);
    if (pass->bins)
        csrd_window_close(fluid, tile, pass->with_squares, &fluid->workers[thread]);
    fluid->workers[thread].fastest = s.coming.binning.fastest;
    CSRD_EACH_ATTACHMENT (each, fluid, observed_tile)
        if (fluid->pending.exists)
            each->kind->observed_tile(each, tile, thread);
}

void csrd_pass_sweep(const csrd_pass *pass)
{
    csrd_fluid *fluid = pass->fluid;
    csrd_pass shared = *pass;
    csrd_parallel_for(fluid->team, fluid->tiles.count, sweep_tile, &shared);
    fluid->pending.exists = false;
}

void csrd_fluid_settle(csrd_fluid *fluid)
{
    if (fluid->pending.exists && !fluid->lost)
        csrd_pass_sweep(&(csrd_pass){.fluid = fluid});
}

static void deliver_to_tile(void *context, int64_t index, int thread)
{
    const csrd_pass *pass = context;
    csrd_fluid *fluid = pass->fluid;
    csrd_tile *tile = &fluid->tiles.tile[index];
    csrd_worker *worker = &fluid->workers[thread];
    int64_t first = tile->count;
    if (!csrd_tiles_deliver(&fluid->tiles, index, fluid->options.kernel))
        worker->out_of_memory = true;
    if (!pass->bins || first == tile->count)
        return;

    const csrd_arrival_loops *loops = CSRD_SIMD_PICK(fluid->options.kernel, csrd_arrival_loops);
    csrd_colliding coming = csrd_coming_collision(fluid, tile, thread, pass->with_squares);
    coming.binning.is_narrow = false;
    loops->find_homes(tile, worker);
    csrd_view view;
    view.loops = fluid->loops;
    for (; first < tile->count; first += CSRD_CHUNK - first % CSRD_CHUNK) {
        const csrd_chunk_visit visit = sum_arrivals(&coming, tile, first, &view, thread);
        const int done = csrd_place_in_chunk(first);
        loops->add_cells(tile, csrd_visit_cells(&visit) + done, visit.count - done,
                         pass->with_squares, worker);
    }
    worker->fastest = coming.binning.fastest;
}

void csrd_pass_deliver(const csrd_pass *pass)
{
    csrd_pass shared = *pass;
    csrd_parallel_for(pass->fluid->team, pass->fluid->tiles.count, deliver_to_tile, &shared);
}
