/* The sweep over a tile's chunks, which applies the pending collision on its way. */
#include "fluid/colliding.h"
#include "fluid/window.h"

#include <string.h>

static void apply(const csrd_colliding *pending, const csrd_chunk_visit *visit, bool rescales)
{
    const csrd_collision_plan *plan = pending->fluid->pending;
    csrd_chunk_vectors before;
    /* A size that is not constant keeps compilers from their own, slower, way to copy. */
    if (plan->has_observers)
        memcpy(&before, &csrd_visit_chunk(visit, CSRD_VELOCITIES)->velocity,
               2 * sizeof before.along[0] +
                   (size_t)csrd_round_up_to_groups(visit->count) * sizeof(double));
    csrd_collide_chunk(pending, visit, rescales);
    if (!plan->relabels && !plan->has_observers)
        return;
    CSRD_EACH_ATTACHMENT (each, pending->fluid, relabel)
        each->kind->relabel(each, visit);
    CSRD_EACH_ATTACHMENT (each, pending->fluid, observe)
        each->kind->observe(each, visit, &before);
}

/* The list of chunks is as likely as they are to have left the cache, so this fetches that too. */
static const void *chunk_to_fetch(const csrd_tile *tile, int64_t index, int64_t lead)
{
    const int64_t list_lead = 16;
    __builtin_prefetch(&tile->chunks.items[index > list_lead ? index - list_lead : 0]);
    return csrd_tile_chunk(tile, index > lead ? index - lead : 0);
}

void csrd_sweep_tile(const csrd_fluid *fluid, const csrd_tile *tile, int thread,
                     const csrd_visitor *visitor, size_t bytes)
{
    const csrd_collision_plan *pending = fluid->pending;
    const csrd_colliding colliding = csrd_colliding_in(fluid, pending, tile, thread);
    const bool rescales = pending->exists && tile->count > 0 &&
                          csrd_window_open(fluid, tile, &fluid->workers[thread]);
    const size_t fetched = pending->exists ? fluid->format->collided_bytes : 0;
    csrd_view view;
    view.loops = fluid->loops;
    if (visitor->enter)
        visitor->enter(visitor->context, tile, thread);
    /* Backward, so that the holes that a visitor leaves are filled with particles that are done. */
    for (int64_t index = csrd_tile_chunk_count(tile) - 1; index >= 0; index--) {
        csrd_chunk_visit visit = csrd_visit_start(tile, index, &view, thread);
        visit.next = chunk_to_fetch(tile, index, fluid->format->fetch_lead);
        csrd_visit_pad(&visit);
        if (pending->exists)
            apply(&colliding, &visit, rescales);
        csrd_fetch_bytes(visit.next, fetched, bytes);
        if (visitor->visit)
            visitor->visit(visitor->context, &visit);
    }
    CSRD_EACH_ATTACHMENT (each, fluid, observed_tile)
        if (pending->exists)
            each->kind->observed_tile(each, tile, thread);
}

typedef struct visiting {
    const csrd_fluid *fluid;
    const csrd_visitor *visitor;
} visiting;

static void visit_tile(void *context, int64_t index, int thread)
{
    const visiting *v = context;
    const csrd_number_format *format = v->fluid->format;
    csrd_sweep_tile(v->fluid, &v->fluid->tiles->tile[index], thread, v->visitor,
                    v->visitor->visit ? format->motion_bytes : format->velocity_bytes);
}

void csrd_fluid_visit(csrd_fluid *fluid, const csrd_visitor *visitor)
{
    csrd_parallel_for(fluid->team, fluid->tiles->count, visit_tile, &(visiting){fluid, visitor});
    fluid->pending->exists = false;
}

void csrd_fluid_settle(csrd_fluid *fluid)
{
    if (fluid->pending->exists && !fluid->lost)
        csrd_fluid_visit(fluid, &(csrd_visitor){0});
}
