/* Clearing the solvent out of solids that the host has added or moved. */
#include "surface/surfaces.h"

#include "fluid/images.h"

typedef struct clearing {
    csrd_surfaces *surfaces;
    csrd_clearing wishes;
    csrd_list *intruders; /* for each tile, their numbers in it from the last down */
    csrd_error *failures; /* one for each thread */
} clearing;

/* A failure is noted in the thread's error. */
static csrd_status move_intruder(const clearing *c, const csrd_chunk_visit *visit, int i)
{
    csrd_fluid *fluid = c->surfaces->scene.fluid;
    csrd_error *error = &c->failures[visit->thread];
    csrd_list *images = &c->surfaces->workers[visit->thread].pilot.images;
    const csrd_particle before = csrd_visit_get(visit, i);
    csrd_particle particle = before;
    bool moved;
    CSRD_TRY(csrd_scene_expel(&c->surfaces->scene, c->wishes.stays_nearby, images, &particle,
                              &moved, error));
    if (!moved)
        return CSRD_OK;
    int64_t *noted =
        csrd_list_extend(&c->intruders[visit->tile - fluid->tiles->tile], 1, sizeof *noted);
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
    csrd_surfaces_enter_tile(((const clearing *)context)->surfaces, tile, thread);
}

static void search_chunk(void *context, const csrd_chunk_visit *visit)
{
    const clearing *c = context;
    const csrd_scene *scene = &c->surfaces->scene;
    csrd_surface_worker *worker = &c->surfaces->workers[visit->thread];
    if (scene->obstacles == 0 && (scene->bodies == 0 || worker->map.images.count == 0))
        return;
    csrd_chunk_marks marks = {0};
    int32_t homes[CSRD_CHUNK];
    csrd_mark_near_solids(worker, visit, NULL, &marks, homes);
    while (csrd_chunk_has_marks(&marks) && c->failures[visit->thread].status == CSRD_OK)
        (void)move_intruder(c, visit, csrd_chunk_take_highest_mark(&marks));
}

static csrd_status queue_newcomers(csrd_fluid *fluid, const csrd_list *newcomers, csrd_error *error)
{
    for (int64_t i = 0; newcomers && i < newcomers->count; i++)
        if (!csrd_tiles_add_migrant(fluid->tiles, &fluid->lattice, 0,
                                    (const csrd_particle *)newcomers->items + i))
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
    CSRD_TRY(csrd_surfaces_gather_failures(surfaces, error));
    for (const csrd_error *each = c->failures; each < c->failures + surfaces->threads; each++)
        if (each->status != CSRD_OK)
            return CSRD_FAIL(error, each->status, "%s", each->message);
    return queue_newcomers(surfaces->scene.fluid, c->wishes.newcomers, error);
}

static void remove_intruders(csrd_tile *tile, const void *context)
{
    const clearing *c = context;
    const csrd_list *list = &c->intruders[tile - c->surfaces->scene.fluid->tiles->tile];
    const int64_t *all = list->items;
    for (int64_t k = 0; k < list->count; k++)
        csrd_tile_remove(tile, all[k]);
}

csrd_status csrd_surfaces_clear(csrd_surfaces *surfaces, const csrd_clearing *wishes,
                                csrd_error *error)
{
    csrd_fluid *fluid = surfaces->scene.fluid;
    clearing c = {surfaces, *wishes, csrd_allocate_zeroed(fluid->tiles->count, sizeof(csrd_list)),
                  csrd_allocate_zeroed(surfaces->threads, sizeof(csrd_error))};
    const csrd_status queued = queue_intruders(&c, error);
    const csrd_status status = csrd_fluid_take_migrants(fluid, queued, remove_intruders, &c, error);
    for (int64_t index = 0; c.intruders && index < fluid->tiles->count; index++)
        csrd_list_free(&c.intruders[index]);
    free(c.intruders);
    free(c.failures);
    return status;
}
