#include "surface/pin/cuts.h"

#include "surface/scene/window.h"

#include <string.h>

/* To first order, the slip length is the depth of bulk fluid whose dissipation the cut cells lack,
 * on a linear profile that vanishes at the surface. A depth s dissipates s³/3 if pinned, G·s³/12 if
 * not, and G·s/12 in the bulk, where G is the mean of (N - 1)/N. Over all shifts these balance if
 * the cells up to s⁴ = G/(4 - G) are pinned. Of all the choices that balance, taking the shallowest
 * cells comes closest to the bulk's stress, and so bends the profile least. */
static double pinned_depth(double per_cell)
{
    const double G = 1 + expm1(-per_cell) / per_cell;
    return sqrt(sqrt(G / (4 - G)));
}

/* The bulk dissipation of an angular rule, over that of a rotation about the true flow: the limit
 * for many particles, times the mean of (N − 7/5)/N that the Andersen rule has. */
static double angular_dissipation(const csrd_model *model)
{
    const double lambda = model->per_cell;
    const double few = 1 + 1.4 * expm1(-lambda) / lambda + 0.4 * exp(-lambda);
    if (model->dim == 2 || csrd_is_andersen(model->collision))
        return few / 2;
    const double versine = (3 - (1 + 2 * cos(model->omega)) * (1 + 2 * cos(model->theta)) / 3) / 2;
    return few * (0.3 + 0.1 / fmax(versine, 1e-9));
}

/* The same balance for an angular rule. The bulk dissipates H·s/12, and a cell that is not pinned
 * H·s³/(6 + 6s²), since a thin cell's rigid rotation is nearly a shear. */
static double angular_pinned_depth(const csrd_model *model)
{
    const double H = fmin(fmax(angular_dissipation(model), 0), 2);
    double squared = 0;
    for (int refinement = 0; refinement < 8; refinement++)
        squared = sqrt(H * (squared - 0.5 + log(2 / (1 + squared))));
    return sqrt(squared);
}

static double highest_cut(const csrd_model *model)
{
    return (csrd_is_angular(model->collision) ? angular_pinned_depth(model)
                                              : pinned_depth(model->per_cell)) -
           0.5;
}

static void survey_surface(const csrd_scene *scene, csrd_survey *s, int32_t number,
                           const double centre[3])
{
    const csrd_surface *surface = csrd_scene_surface(scene, number);
    if (surface->slip && (surface->kT == 0 || scene->fluid->rule->redraws))
        return;
    s->number = number;
    memcpy(s->centre, centre ? centre : surface->centre.path.position, sizeof s->centre);
    surface->shape.kind->find_cuts(surface, s);
}

static void survey_image(const csrd_scene *scene, csrd_survey s, const csrd_envelope *image)
{
    int high[3];
    if (!csrd_window_near(&scene->fluid->lattice, s.tile, s.shift, image, 0, s.low, high))
        return;
    for (int axis = 0; axis < 3; axis++)
        s.high[axis] = high[axis] < s.high[axis] ? high[axis] : s.high[axis];
    survey_surface(scene, &s, image->surface, image->centre);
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

void csrd_find_cuts(const csrd_scene *scene, const double shift[3], const csrd_tile *tile,
                    csrd_envelopes *images, csrd_cuts *cuts)
{
    const csrd_fluid *fluid = scene->fluid;
    const csrd_lattice *lattice = &fluid->lattice;
    csrd_survey s = {fluid, tile, shift, highest_cut(&fluid->options.model), .cuts = cuts};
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
        survey_surface(scene, &s, number, NULL);
    for (int64_t k = 0; k < images->count; k++)
        survey_image(scene, s, &images->items[k]);
    CSRD_EACH (number, scene->solids->of_sites)
        survey_surface(scene, &s, number, NULL);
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
