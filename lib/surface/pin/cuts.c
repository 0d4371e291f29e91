#include "surface/pin/cuts.h"

#include "surface/scene/window.h"

#include <string.h>

static void survey_surface(const csrd_scene *scene, const csrd_conditions *conditions,
                           csrd_survey *s, int32_t number)
{
    const csrd_surface *surface = csrd_scene_surface(scene, number);
    s->conditions = &conditions->of_parts.items[conditions->first.items[number]];
    s->number = number;
    if (s->conditions->choice || surface->solid->of_parts)
        surface->shape.kind->find_cuts(surface, s);
}

static void survey_image(const csrd_scene *scene, const csrd_conditions *conditions, csrd_survey s,
                         const csrd_envelope *image)
{
    const double *position = csrd_scene_surface(scene, image->surface)->centre.path.position;
    int high[3];
    if (!csrd_window_near(&scene->fluid->lattice, s.tile, s.shift, image, -image->layer, s.low,
                          high))
        return;
    for (int axis = 0; axis < 3; axis++) {
        s.high[axis] = high[axis] < s.high[axis] ? high[axis] : s.high[axis];
        s.centre[axis] = position[axis] + image->image.offset[axis];
    }
    s.sliding = image->image.velocity[scene->lattice.slide.flow];
    s.node = image->node;
    survey_surface(scene, conditions, &s, image->surface);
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
        (csrd_scene_has_bodies(scene) && !csrd_bins_collect(&scene->bins, &bounds, images)) ||
        (scene->patches.count > 0 && !csrd_bins_collect(&scene->patch_bins, &bounds, images))) {
        cuts->out_of_memory = true;
        return;
    }
    for (int32_t number = 0; number < scene->obstacles.end; number++)
        survey_surface(scene, conditions, &s, number);
    for (int64_t k = 0; k < images->count; k++)
        survey_image(scene, conditions, s, &images->items[k]);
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
