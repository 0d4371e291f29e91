#include "surface/surfaces.h"

#include "base/invariant.h"
#include "surface/density.h"

bool csrd_surfaces_are_warm(const csrd_surfaces *surfaces)
{
    const csrd_scene *scene = &surfaces->scene;
    bool any = false;
    for (int face = 0; face < CSRD_FIRST_BODY; face++)
        any |= scene->faces[face] && scene->faces[face]->options.kT > 0;
    for (int64_t i = 0; scene->solids && i < scene->solids->count; i++)
        any |= ((const csrd_solid *)scene->solids->items)[i].body.kT > 0;
    return any;
}

csrd_status csrd_surfaces_prepare(csrd_surfaces *surfaces, csrd_plan *plan, csrd_error *error)
{
    (void)error;
    csrd_scene *scene = &surfaces->scene;
    scene->plan = plan;
    for (int axis = 0; axis < 3; axis++)
        scene->pressure_drop[axis] = 0;
    plan->collision.rescales |= csrd_surfaces_are_warm(surfaces);
    if (plan->collision.exists)
        csrd_surfaces_find_excluded(surfaces, plan->collision.excluded);
    return CSRD_OK;
}

/* It goes by the bodies as the host sees them, and not by the scene. */
static void verify_outside(const csrd_fluid *fluid, const csrd_body *body, double skin)
{
    for (const csrd_tile *tile = fluid->tiles->tile;
         tile < fluid->tiles->tile + fluid->tiles->count; tile++)
        for (int64_t i = 0; i < tile->count; i++) {
            const csrd_particle particle = csrd_tile_get(tile, i);
            double offset[3] = {0};
            for (int axis = 0; axis < 3; axis++)
                if (csrd_body_is_round(body, fluid->lattice.dim, axis))
                    offset[axis] = csrd_lattice_nearest(
                        &fluid->lattice, axis, particle.position[axis] - body->position[axis]);
            CSRD_INVARIANT((body->hollow ? -1 : 1) * (csrd_length(offset) - body->radius) > -skin);
        }
}

static void verify_clear_of_obstacles(const csrd_scene *scene)
{
    const csrd_tiles *tiles = scene->fluid->tiles;
    const double skin = csrd_scene_surface(scene, CSRD_FIRST_OBSTACLE)->skin;
    for (const csrd_tile *tile = tiles->tile; tile < tiles->tile + tiles->count; tile++)
        for (int64_t i = 0; i < tile->count; i++) {
            const csrd_particle particle = csrd_tile_get(tile, i);
            CSRD_INVARIANT(csrd_scene_obstacle_depth(scene, particle.position, &(int32_t){0}) <
                           skin + 1e-9 * scene->fluid->lattice.cell);
        }
}

void csrd_surfaces_verify(const csrd_surfaces *surfaces)
{
    const csrd_scene *scene = &surfaces->scene;
    if (scene->obstacles > 0 && scene->surfaces.items)
        verify_clear_of_obstacles(scene);
    for (int32_t number = CSRD_FIRST_BODY; number < CSRD_FIRST_BODY + scene->bodies; number++)
        verify_outside(scene->fluid, &csrd_scene_solid(scene, number)->body,
                       csrd_scene_surface(scene, number)->skin);
}

static csrd_status find_free_cells(csrd_attachment *self, double *cells, csrd_error *error)
{
    csrd_surfaces *surfaces = (csrd_surfaces *)self;
    return csrd_find_free_cells(surfaces, csrd_all_solids(surfaces), 1, cells, error);
}

static void free_worker(csrd_surface_worker *worker)
{
    csrd_list *const lists[] = {&worker->pilot.log,   &worker->pilot.images, &worker->pilot.met,
                                &worker->map.images,  &worker->map.balls,    &worker->map.is_near,
                                &worker->map.entries, &worker->held,         &worker->homes,
                                &worker->neighbours,  &worker->cuts,         &worker->cut_of_cell,
                                &worker->pins,        &worker->shares};
    for (size_t k = 0; k < sizeof lists / sizeof(csrd_list *); k++)
        csrd_list_free(lists[k]);
    csrd_event_memory_free(&worker->events);
}

static void release(csrd_attachment *self)
{
    csrd_surfaces *surfaces = (csrd_surfaces *)self;
    for (int thread = 0; surfaces->workers && thread < surfaces->threads; thread++)
        free_worker(&surfaces->workers[thread]);
    free(surfaces->workers);
    csrd_scene_free(&surfaces->scene);
    csrd_list_free(&surfaces->neighbours);
    csrd_list_free(&surfaces->groups);
    csrd_list_free(&surfaces->points);
    csrd_list_free(&surfaces->outcomes);
    csrd_list_free(&surfaces->trades);
}

static const csrd_attachment_kind surfaces_kind = {
    .name = "list of surfaces", .find_free_cells = find_free_cells, .release = release};

csrd_surfaces *csrd_surfaces_find(const csrd_fluid *fluid)
{
    return (csrd_surfaces *)csrd_attachment_find(fluid->attachments, &surfaces_kind);
}

csrd_status csrd_surfaces_of(csrd_fluid *fluid, csrd_surfaces **surfaces, csrd_error *error)
{
    *surfaces = csrd_surfaces_find(fluid);
    if (*surfaces)
        return CSRD_OK;
    csrd_surface_worker *workers = csrd_allocate_zeroed(fluid->options.threads, sizeof *workers);
    csrd_status status = workers ? CSRD_OK : CSRD_FAIL_MEMORY(error, "the surfaces");
    csrd_surfaces *made =
        csrd_attachment_create(fluid, &surfaces_kind, sizeof *made, &status, error);
    if (!made || !workers) {
        free(workers);
        return status != CSRD_OK ? status : CSRD_ERROR_MEMORY;
    }
    made->attachment.unclaimed = true;
    made->scene.fluid = fluid;
    made->threads = fluid->options.threads;
    made->workers = workers;
    for (int thread = 0; thread < made->threads; thread++)
        workers[thread].pilot = (csrd_pilot){.scene = &made->scene, .thread = thread};
    *surfaces = made;
    return CSRD_OK;
}

csrd_status csrd_surfaces_gather_failures(csrd_surfaces *surfaces, csrd_error *error)
{
    bool failed = false;
    for (int thread = 0; thread < surfaces->threads; thread++) {
        failed |= surfaces->workers[thread].pilot.out_of_memory;
        surfaces->workers[thread].pilot.out_of_memory = false;
    }
    return failed ? CSRD_FAIL_MEMORY(error, "the particles near surfaces") : CSRD_OK;
}
