#include "surface/clear.h"

#include "fluid/images.h"
#include "surface/scene/expel.h"

/* The numbers in a tile of the particles that must leave it, from the last down. */
typedef CSRD_LIST(int64_t) intruders;

typedef struct clearing {
    csrd_surfaces *surfaces;
    csrd_clearing wishes;
    intruders *intruders; /* for each tile */
    csrd_error *failures; /* one for each thread */
} clearing;

static csrd_status move_if_in_the_way(const clearing *c, csrd_envelopes *images,
                                      csrd_particle *particle, bool *moved, csrd_error *error)
{
    const csrd_scene *scene = &c->surfaces->scene;
    const csrd_resettling *plan = c->wishes.resettling;
    if (!plan)
        return csrd_scene_expel(scene, c->wishes.stays_nearby, images, particle, moved, error);
    csrd_layer_search search = {scene, .images = images};
    *moved = csrd_is_surplus(&search, plan, particle) || search.out_of_memory;
    return *moved ? csrd_resettle(&search, c->wishes.moved_ids ? NULL : plan, particle, error)
                  : CSRD_OK;
}

/* A failure is noted in the thread's error. */
static csrd_status move_intruder(const clearing *c, const csrd_chunk_visit *visit, int i)
{
    csrd_fluid *fluid = c->surfaces->scene.fluid;
    csrd_error *error = &c->failures[visit->thread];
    csrd_envelopes *images = &c->surfaces->flights.workers[visit->thread].work.images;
    const csrd_particle before = csrd_visit_get(visit, i);
    csrd_particle particle = before;
    bool moved;
    CSRD_TRY(move_if_in_the_way(c, images, &particle, &moved, error));
    if (!moved)
        return CSRD_OK;
    int64_t *noted = CSRD_EXTEND(&c->intruders[visit->tile - fluid->tiles->tile], 1);
    if (!noted || !csrd_tiles_add_migrant(fluid->tiles, &fluid->lattice, visit->thread, &particle))
        return CSRD_FAIL_MEMORY(error, "the solvent in the bodies' way");
    csrd_images_note(fluid, visit->thread, before.position, &particle);
    if (c->wishes.moved_ids)
        csrd_id_set_add(c->wishes.moved_ids, csrd_tag_id(particle.tag));
    *noted = visit->first + i;
    return CSRD_OK;
}

static void enter_tile(void *context, const csrd_tile *tile, int thread)
{
    csrd_flights_enter_tile(&((const clearing *)context)->surfaces->flights, tile, thread);
}

static void search_chunk(void *context, const csrd_chunk_visit *visit)
{
    const clearing *c = context;
    const csrd_scene *scene = &c->surfaces->scene;
    csrd_flight_worker *worker = &c->surfaces->flights.workers[visit->thread];
    csrd_chunk_marks marks = {0};
    int32_t homes[CSRD_CHUNK];
    if (c->wishes.resettling && c->wishes.resettling->room->has_new_layers)
        marks = csrd_chunk_marks_below(visit->count);
    else if (csrd_scene_has_obstacles(scene) ||
             (csrd_scene_has_bodies(scene) && worker->map.images.count > 0))
        csrd_mark_near_solids(worker, visit, NULL, &marks, homes);
    while (csrd_chunk_has_marks(&marks) && c->failures[visit->thread].status == CSRD_OK)
        (void)move_intruder(c, visit, csrd_chunk_take_highest_mark(&marks));
}

static csrd_status queue_newcomers(csrd_fluid *fluid, const csrd_clearing *wishes,
                                   csrd_error *error)
{
    for (int64_t i = 0; i < wishes->newcomer_count; i++)
        if (!csrd_tiles_add_migrant(fluid->tiles, &fluid->lattice, 0, &wishes->newcomers[i]))
            return CSRD_FAIL_MEMORY(error, "the new solvent");
    return CSRD_OK;
}

static csrd_status queue_intruders(clearing *c, csrd_error *error)
{
    csrd_surfaces *surfaces = c->surfaces;
    if (!c->intruders || !c->failures)
        return CSRD_FAIL_MEMORY(error, "the solvent in the bodies' way");
    CSRD_TRY(csrd_scene_set(&surfaces->scene, 0, 0, error));
    const csrd_visitor search = {enter_tile, search_chunk, c};
    csrd_fluid_visit(surfaces->scene.fluid, &search);
    CSRD_TRY(csrd_flights_gather_failures(&surfaces->flights, error));
    for (const csrd_error *each = c->failures; each < c->failures + surfaces->flights.threads;
         each++)
        if (each->status != CSRD_OK)
            return CSRD_FAIL(error, each->status, "%s", each->message);
    return queue_newcomers(surfaces->scene.fluid, &c->wishes, error);
}

static void remove_intruders(csrd_tile *tile, const void *context)
{
    const clearing *c = context;
    const intruders *list = &c->intruders[tile - c->surfaces->scene.fluid->tiles->tile];
    for (int64_t k = 0; k < list->count; k++)
        csrd_tile_remove(tile, list->items[k]);
}

csrd_status csrd_surfaces_clear(csrd_surfaces *surfaces, const csrd_clearing *wishes,
                                csrd_error *error)
{
    csrd_fluid *fluid = surfaces->scene.fluid;
    clearing c = {surfaces, *wishes, csrd_allocate_zeroed(fluid->tiles->count, sizeof(intruders)),
                  csrd_allocate_zeroed(surfaces->flights.threads, sizeof(csrd_error))};
    const csrd_status queued = queue_intruders(&c, error);
    const csrd_status status = csrd_fluid_take_migrants(fluid, queued, remove_intruders, &c, error);
    for (int64_t index = 0; c.intruders && index < fluid->tiles->count; index++)
        CSRD_FREE_LIST(&c.intruders[index]);
    free(c.intruders);
    free(c.failures);
    return status;
}
