#include "surface/pin/cuts.h"

#include "surface/scene/window.h"

#include <string.h>

static void survey_surface(const csrd_scene *scene, const csrd_conditions *conditions,
                           csrd_survey *s, int32_t number, const double centre[3])
{
    const csrd_surface *surface = csrd_scene_surface(scene, number);
    s->choice = conditions->of_surface.items[number].choice;
    if (!s->choice)
        return;
    s->number = number;
    memcpy(s->centre, centre ? centre : surface->centre.path.position, sizeof s->centre);
    surface->shape.kind->find_cuts(surface, s);
}

static void survey_image(const csrd_scene *scene, const csrd_conditions *conditions, csrd_survey s,
                         const csrd_envelope *image)
{
    int high[3];
    if (!csrd_window_near(&scene->fluid->lattice, s.tile, s.shift, image, 0, s.low, high))
        return;
    for (int axis = 0; axis < 3; axis++)
        s.high[axis] = high[axis] < s.high[axis] ? high[axis] : s.high[axis];
    survey_surface(scene, conditions, &s, image->surface, image->centre);
}

static bool make_room(csrd_cuts *cuts, int64_t cells)
{
    if (cuts->of_cell.items)
        return true;
    if (!CSRD_RESERVE(&cuts->of_cell, cells))
        return false;
    memset(cuts->of_cell.items, 0, (size_t)cells * sizeof *cuts->of_cell.items);
    return true;
}

void csrd_find_cuts(const csrd_scene *scene, const csrd_conditions *conditions,
                    const double shift[3], const csrd_tile *tile, csrd_envelopes *images,
                    csrd_cuts *cuts)
{
    const csrd_fluid *fluid = scene->fluid;
    const csrd_lattice *lattice = &fluid->lattice;
    csrd_survey s = {fluid, tile, shift, .cuts = cuts};
    csrd_bounds bounds;
    for (int axis = 0; axis < 3; axis++) {
        const bool at_wall = lattice->closed[axis] && tile->high[axis] == lattice->cells[axis];
        s.high[axis] = (int)(tile->high[axis] - tile->low[axis]) - !at_wall;
        bounds.low[axis] = tile->floor[axis] - lattice->cell;
        bounds.high[axis] = tile->ceiling[axis] + lattice->cell;
    }
    cuts->list.count = images->count = 0;
    if (!make_room(cuts, fluid->tiles->largest_window) ||
        (csrd_scene_has_bodies(scene) && !csrd_bins_collect(&scene->bins, &bounds, images))) {
        cuts->out_of_memory = true;
        return;
    }
    for (int32_t number = 0; number < scene->obstacles.end; number++)
        survey_surface(scene, conditions, &s, number, NULL);
    for (int64_t k = 0; k < images->count; k++)
        survey_image(scene, conditions, s, &images->items[k]);
    CSRD_EACH (number, scene->solids->of_sites)
        survey_surface(scene, conditions, &s, number, NULL);
    for (int64_t k = 0; k < cuts->list.count; k++)
        cuts->of_cell.items[cuts->list.items[k].place] = 0;
}

/* A cavity that nearly fills a periodic box comes within a cell of its own image. A cell across the
 * plane between them would mix the fluid of opposite sides, so its thinner part sits out. */
void csrd_find_excluded(const csrd_scene *scene, csrd_collision_plan *collision)
{
    const csrd_fluid *fluid = scene->fluid;
    const csrd_lattice *lattice = &fluid->lattice;
    CSRD_EACH (number, scene->solids->bodies) {
        const csrd_solid *body = csrd_scene_solid(scene, number);
        for (int axis = 0; body->shape.hollow && axis < 3; axis++) {
            if (body->shape.varies[axis] == 0 || lattice->closed[axis] ||
                lattice->length[axis] - 2 * body->shape.radius >= lattice->cell)
                continue;
            const double plane = csrd_lattice_confine(
                lattice, axis, body->state.position[axis] + lattice->length[axis] / 2);
            const double place =
                csrd_lattice_coordinate(lattice, axis, plane) + collision->shift[axis];
            const double half = (round(place) - place) * lattice->cell / 2;
            collision->excluded[axis] = (csrd_slab){plane + half, fabs(half)};
        }
    }
}
