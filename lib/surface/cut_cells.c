/* Which cut cells surfaces take. It goes by positions alone, so it cannot disturb equilibrium.
 *
 * A surface wants a cell if the height of its centre is below a limit. No-slip comes before slip,
 * then the nearer surface, and then the lower number. */
#include "surface/cut_cells.h"

#include <string.h>

/* Below this height of its centre, in cells, all of a cell is inside a body. */
#define LOWEST_CUT (-0.87)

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

typedef struct survey {
    csrd_surface_worker *worker;
    const csrd_scene *scene;
    const csrd_fluid *fluid;
    const csrd_tile *tile;
    int last[3]; /* the top of the window, less the layers that other tiles collide */
    double highest;
} survey;

static bool takes_cells(const survey *s, const csrd_surface *surface)
{
    return !surface->slip || (surface->kT > 0 && !s->fluid->rule->redraws);
}

static bool outranks(const csrd_scene *scene, const csrd_cut *a, const csrd_cut *b)
{
    const bool slips = csrd_scene_surface(scene, a->surface)->slip;
    if (slips != csrd_scene_surface(scene, b->surface)->slip)
        return !slips;
    return a->height != b->height ? a->height < b->height : a->surface < b->surface;
}

static inline void claim(const survey *s, const int at[3], int32_t surface, double height,
                         const double offset[3])
{
    const csrd_tile *tile = s->tile;
    csrd_list *cuts = &s->worker->cuts;
    const csrd_cut cut = {{tile->low[0] + at[0], tile->low[1] + at[1], tile->low[2] + at[2]},
                          surface,
                          at[0] + tile->window[0] * (at[1] + tile->window[1] * at[2]),
                          height,
                          {offset[0], offset[1], offset[2]}};
    int32_t *holder = (int32_t *)s->worker->cut_of_cell.items + cut.place; /* its index, plus 1 */
    if (*holder) {
        csrd_cut *rival = (csrd_cut *)cuts->items + *holder - 1;
        if (!outranks(s->scene, &cut, rival))
            return;
        rival->surface = CSRD_NO_SURFACE;
    }
    csrd_cut *added = csrd_list_extend(cuts, 1, sizeof cut);
    s->worker->pilot.out_of_memory |= !added;
    if (!added)
        return;
    *added = cut;
    *holder = (int32_t)cuts->count;
    const csrd_cells *cells = s->fluid->cells;
    __builtin_prefetch(&cells->cells[csrd_cells_index(cells, &s->fluid->lattice, cut.cell)]);
}

static void survey_wall(const survey *s, int32_t number)
{
    const csrd_surface *wall = csrd_scene_surface(s->scene, number);
    const int axis = wall->axis;
    const double height = wall->facing * (0.5 - s->scene->plan->collision.shift[axis]);
    const int64_t layer =
        (wall->facing > 0 ? 0 : s->fluid->lattice.cells[axis]) - s->tile->low[axis];
    if (!takes_cells(s, wall) || height >= s->highest || layer < 0 || layer > s->last[axis])
        return;
    int low[3] = {0}, high[3] = {s->last[0], s->last[1], s->last[2]}, at[3];
    low[axis] = high[axis] = (int)layer;
    for (at[2] = low[2]; at[2] <= high[2]; at[2]++)
        for (at[1] = low[1]; at[1] <= high[1]; at[1]++)
            for (at[0] = low[0]; at[0] <= high[0]; at[0]++)
                claim(s, at, number, height, (const double[3]){0});
}

static inline double centre_of(const survey *s, int axis, int place)
{
    const csrd_lattice *lattice = &s->fluid->lattice;
    const double middle =
        (double)(s->tile->low[axis] + place) + 0.5 - s->scene->plan->collision.shift[axis];
    return lattice->origin[axis] + middle * lattice->cell;
}

static inline double offset_of(const survey *s, const csrd_envelope *image, int axis, int place)
{
    const csrd_lattice *lattice = &s->fluid->lattice;
    const double apart = centre_of(s, axis, place) - image->centre[axis];
    return image->round[axis] *
           (image->is_cavity ? csrd_lattice_nearest(lattice, axis, apart) : apart);
}

static void survey_body(const survey *s, const csrd_envelope *image)
{
    const csrd_surface *body = csrd_scene_surface(s->scene, image->surface);
    const double cell = s->fluid->lattice.cell, radius = body->centre.radius;
    const double outward = image->is_cavity ? -cell : cell;
    const double a = fmax(0, radius + s->highest * outward),
                 b = fmax(0, radius + LOWEST_CUT * outward);
    const double inner = fmin(a * a, b * b), outer = fmax(a * a, b * b);
    int low[3], high[3], at[3];
    if (!takes_cells(s, body) ||
        !csrd_window_near(&s->fluid->lattice, s->tile, s->scene->plan->collision.shift, image, 0,
                          low, high))
        return;
    double offset[3];
    for (at[2] = low[2]; at[2] <= high[2] && at[2] <= s->last[2]; at[2]++)
        for (at[1] = low[1]; at[1] <= high[1] && at[1] <= s->last[1]; at[1]++) {
            offset[2] = offset_of(s, image, 2, at[2]);
            offset[1] = offset_of(s, image, 1, at[1]);
            const double row = offset[2] * offset[2] + offset[1] * offset[1];
            for (at[0] = low[0]; row < outer && at[0] <= high[0] && at[0] <= s->last[0]; at[0]++) {
                offset[0] = offset_of(s, image, 0, at[0]);
                const double squared = row + offset[0] * offset[0];
                if (squared >= inner && squared < outer)
                    claim(s, at, image->surface, (sqrt(squared) - radius) / outward, offset);
            }
        }
}

/* The height of a cell's centre, or infinity if it is far from the surface on either side. */
static double height_over(const survey *s, const csrd_distance_grid *grid, const int at[3])
{
    const csrd_lattice *lattice = &s->fluid->lattice;
    const double centre[3] = {centre_of(s, 0, at[0]), centre_of(s, 1, at[1]),
                              centre_of(s, 2, at[2])};
    const double clearance =
        (double)csrd_clearance_at(grid, lattice, centre) / CSRD_CLEARANCE_PARTS;
    if (clearance < LOWEST_CUT || (clearance > 0 && clearance > s->highest))
        return INFINITY;
    double normal[3];
    return csrd_height_at(grid, lattice, centre, normal) / lattice->cell;
}

static void survey_obstacle(const survey *s, int32_t number)
{
    const csrd_surface *obstacle = csrd_scene_surface(s->scene, number);
    const csrd_distance_grid *grid = obstacle->grid;
    /* A cell's centre is within a cell of its tile, and the cut ones within half as much of the
     * surface. */
    if (!takes_cells(s, obstacle) ||
        grid->tile_clearance[s->tile - s->fluid->tiles->tile] > 1.5 * CSRD_CLEARANCE_PARTS)
        return;
    /* One height serves a whole row along any axis that the shape does not vary along. */
    const int row = grid->voxels[0] == 1 ? 0 : grid->voxels[1] == 1 ? 1 : 2;
    const int next = (row + 1) % 3, last = (row + 2) % 3;
    int at[3];
    for (at[last] = 0; at[last] <= s->last[last]; at[last]++)
        for (at[next] = 0; at[next] <= s->last[next]; at[next]++) {
            double height = 0;
            for (at[row] = 0; at[row] <= s->last[row]; at[row]++) {
                if (at[row] == 0 || grid->voxels[row] > 1)
                    height = height_over(s, grid, at);
                if (height < s->highest)
                    claim(s, at, number, height, (const double[3]){0});
            }
        }
}

static bool may_reach_tile(const survey *s, const csrd_sited *sited)
{
    const csrd_lattice *lattice = &s->fluid->lattice;
    for (int axis = 0; axis < lattice->dim; axis++) {
        const double half = (s->tile->ceiling[axis] - s->tile->floor[axis]) / 2;
        const double apart = sited->body.position[axis] - (s->tile->floor[axis] + half);
        if (fabs(csrd_lattice_nearest(lattice, axis, apart)) >
            sited->reach + half + 2 * lattice->cell)
            return false;
    }
    return true;
}

/* A site's height is its distance from the centre of its cell, so a solid that is there comes
 * first. */
static void survey_site(const survey *s, int32_t number, const double centre[3], double offset[3])
{
    const csrd_lattice *lattice = &s->fluid->lattice;
    double aside[3] = {0};
    int at[3] = {0};
    for (int axis = 0; axis < 3 && axis < lattice->dim; axis++) {
        const double position = centre[axis] + offset[axis];
        const double confined = csrd_lattice_confine(lattice, axis, position);
        const double place = csrd_lattice_coordinate(lattice, axis, confined) +
                             s->scene->plan->collision.shift[axis];
        const int64_t cell = csrd_lattice_wrap(lattice, axis, (int64_t)place) - s->tile->low[axis];
        if (cell < 0 || cell > s->last[axis] || (lattice->closed[axis] && confined != position))
            return;
        at[axis] = (int)cell;
        aside[axis] = (double)(int64_t)place + 0.5 - place;
        offset[axis] += aside[axis] * lattice->cell;
    }
    claim(s, at, number, csrd_length(aside), offset);
}

static void survey_sites(const survey *s, int32_t number)
{
    const csrd_sited *sited = csrd_scene_sited(s->scene, number);
    if (!may_reach_tile(s, sited))
        return;
    const csrd_turn turn = csrd_turn_of(sited->body.orientation);
    for (int64_t site = 0; site < sited->site_count; site++) {
        double offset[3];
        csrd_apply(turn.row, sited->sites[site], offset);
        survey_site(s, number, sited->body.position, offset);
    }
}

static bool make_room(csrd_list *cut_of_cell, int64_t cells)
{
    if (cut_of_cell->items)
        return true;
    if (!csrd_list_reserve(cut_of_cell, cells, sizeof(int32_t)))
        return false;
    memset(cut_of_cell->items, 0, (size_t)cells * sizeof(int32_t));
    return true;
}

void csrd_find_cuts(csrd_surface_worker *worker, const csrd_tile *tile)
{
    const csrd_scene *scene = worker->pilot.scene;
    const csrd_fluid *fluid = scene->fluid;
    const csrd_lattice *lattice = &fluid->lattice;
    survey s = {worker, scene, fluid, tile, .highest = highest_cut(&fluid->options.model)};
    csrd_bounds bounds;
    for (int axis = 0; axis < 3; axis++) {
        const bool at_wall = lattice->closed[axis] && tile->high[axis] == lattice->cells[axis];
        s.last[axis] = (int)(tile->high[axis] - tile->low[axis]) - !at_wall;
        bounds.low[axis] = tile->floor[axis] - lattice->cell;
        bounds.high[axis] = tile->ceiling[axis] + lattice->cell;
    }
    csrd_list *images = &worker->pilot.images;
    worker->cuts.count = images->count = 0;
    if (!make_room(&worker->cut_of_cell, fluid->tiles->largest_window) ||
        (scene->bodies > 0 && !csrd_bins_collect(&scene->bins, &bounds, images))) {
        worker->pilot.out_of_memory = true;
        return;
    }
    for (int k = 0; k < scene->wall_count; k++)
        survey_wall(&s, scene->walls[k]);
    CSRD_EACH_OBSTACLE (number, scene)
        survey_obstacle(&s, number);
    for (int64_t k = 0; k < images->count; k++)
        survey_body(&s, (const csrd_envelope *)images->items + k);
    for (int32_t k = 0; k < scene->sited.count; k++)
        survey_sites(&s, csrd_scene_first_sited(scene) + k);
    for (int64_t k = 0; k < worker->cuts.count; k++)
        ((int32_t *)worker->cut_of_cell.items)[((const csrd_cut *)worker->cuts.items)[k].place] = 0;
}

/* A cavity that nearly fills a periodic box comes within a cell of its own image. A cell across the
 * plane between them would mix the fluid of opposite sides, so its thinner part sits out. */
void csrd_surfaces_find_excluded(const csrd_surfaces *surfaces, csrd_slab excluded[3])
{
    const csrd_fluid *fluid = surfaces->scene.fluid;
    const csrd_lattice *lattice = &fluid->lattice;
    const csrd_list *solids = surfaces->scene.solids;
    for (int64_t i = 0; solids && i < solids->count; i++) {
        const csrd_body *body = &((const csrd_solid *)solids->items)[i].body;
        for (int axis = 0; body->hollow && axis < 3; axis++) {
            if (!csrd_body_is_round(body, lattice->dim, axis) || lattice->closed[axis] ||
                lattice->length[axis] - 2 * body->radius >= lattice->cell)
                continue;
            const double plane = csrd_lattice_confine(
                lattice, axis, body->position[axis] + lattice->length[axis] / 2);
            const double place = csrd_lattice_coordinate(lattice, axis, plane) +
                                 surfaces->scene.plan->collision.shift[axis];
            const double half = (round(place) - place) * lattice->cell / 2;
            excluded[axis] = (csrd_slab){plane + half, fabs(half)};
        }
    }
}
