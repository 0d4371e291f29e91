/* The bodies near each tile. The few flights that go farther use the bins. */
#include "body/bodies.h"

#include "base/parallel.h"

typedef struct listing {
    csrd_bodies *bodies;
    double distance;

    csrd_bounds tile;
    csrd_list *list;
    csrd_body_worker *worker;
} listing;

/* Whether the tile has a point within `reach` of the flight of a body's centre, or beyond it if the
 * body is hollow. The answer errs toward yes. */
static bool reaches_tile(const listing *l, const csrd_nearby *near)
{
    const csrd_lattice *lattice = &l->bodies->attachment.fluid->lattice;
    double squared = 0;
    for (int axis = 0; axis < 3; axis++) {
        double travel = near->drift[axis] * l->bodies->duration / 2;
        double half = (l->tile.high[axis] - l->tile.low[axis]) / 2;
        double apart = l->tile.low[axis] + half - (near->centre[axis] + travel);
        double gap = near->hollow ? fabs(csrd_lattice_nearest(lattice, axis, apart)) + half
                                  : fmax(0, fabs(apart) - half - fabs(travel));
        squared += near->round[axis] * gap * gap;
    }
    return near->hollow ? squared >= near->reach * near->reach
                        : squared <= near->reach * near->reach;
}

static void list_image(void *context, int64_t body, const double shift[3])
{
    const listing *l = context;
    const csrd_solid *solid = csrd_bodies_solid(l->bodies, body);
    const double margin =
        csrd_solid_margin(solid, &l->bodies->attachment.fluid->lattice, l->bodies->duration);
    csrd_nearby near = {.reach = solid->body.radius + (solid->body.hollow ? -margin : margin),
                        .body = body,
                        .hollow = solid->body.hollow};
    for (int axis = 0; axis < 3; axis++) {
        near.centre[axis] = solid->centre[axis] + shift[axis];
        near.drift[axis] = solid->drift[axis];
        near.round[axis] = solid->round[axis];
    }
    if (!reaches_tile(l, &near))
        return;
    csrd_nearby *slot = csrd_list_extend(l->list, 1, sizeof *slot);
    if (slot)
        *slot = near;
    else
        l->worker->out_of_memory = true;
}

static void list_tile(void *context, int64_t index, int thread)
{
    listing l = *(listing *)context;
    const csrd_fluid *fluid = l.bodies->attachment.fluid;
    const csrd_lattice *lattice = &fluid->lattice;
    const csrd_tile *tile = &fluid->tiles.tile[index];
    for (int axis = 0; axis < lattice->dim; axis++) {
        const double origin = lattice->origin[axis];
        l.tile.low[axis] = origin + (double)tile->low[axis] * lattice->cell - l.distance;
        l.tile.high[axis] = origin + (double)tile->high[axis] * lattice->cell + l.distance;
    }
    l.bodies->around[index].bounds = l.tile;
    l.list = &l.bodies->around[index].nearby;
    l.list->count = 0;
    l.worker = &l.bodies->workers[thread];
    csrd_bins_visit(&l.bodies->bins, &l.tile, list_image, &l);
    if (l.bodies->container >= 0)
        list_image(&l, l.bodies->container, (const double[3]){0});
}

csrd_status csrd_bodies_list_nearby(csrd_bodies *bodies, double distance, csrd_error *error)
{
    listing shared = {.bodies = bodies, .distance = distance};
    csrd_parallel_for(bodies->threads, bodies->tile_count, list_tile, &shared);
    return csrd_bodies_gather_failures(bodies, error);
}

csrd_status csrd_bodies_gather_failures(csrd_bodies *bodies, csrd_error *error)
{
    csrd_status status = CSRD_OK;
    for (int thread = 0; thread < bodies->threads; thread++) {
        csrd_body_worker *worker = &bodies->workers[thread];
        if (worker->out_of_room)
            status = CSRD_FAIL(error, CSRD_ERROR_RANGE, "the bodies leave no room for the solvent");
        if (worker->out_of_memory)
            status = CSRD_FAIL_MEMORY(error, "the bodies' surfaces");
        worker->out_of_memory = worker->out_of_room = false;
    }
    return status;
}
