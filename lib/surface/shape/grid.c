/* An obstacle: the zero surface of a grid of distances. Its position is the zero vector. */
#include "surface/shape/distance.h"
#include "surface/shape/shapes.h"
#include "surface/shape/survey.h"

static double height(const csrd_solid_shape *shape, const csrd_lattice *lattice,
                     const double offset[3], double normal[3])
{
    return csrd_height_at(shape->grid, lattice, offset, normal);
}

static double time_of_impact(const csrd_surface *obstacle, const csrd_lattice *lattice,
                             const csrd_projectile *projectile, double from, double limit,
                             csrd_approach *approach)
{
    return csrd_time_to_level(obstacle->shape.grid, lattice, &projectile->path, projectile->radius,
                              false, from, limit, approach->normal);
}

/* The height of a cell's centre, or infinity if it is too high to be claimed or deep inside. */
static double height_of_cell(const csrd_distance_grid *grid, const csrd_survey *s, const int at[3])
{
    const csrd_lattice *lattice = &s->fluid->lattice;
    const double centre[3] = {csrd_survey_centre(s, 0, at[0]), csrd_survey_centre(s, 1, at[1]),
                              csrd_survey_centre(s, 2, at[2])};
    const double clearance =
        (double)csrd_clearance_at(grid, lattice, centre) / CSRD_CLEARANCE_PARTS;
    if (clearance < CSRD_LOWEST_CUT ||
        (clearance > 0 && clearance > s->conditions->choice->highest))
        return INFINITY;
    double normal[3];
    const double found = csrd_height_at(grid, lattice, centre, normal) / lattice->cell;
    return csrd_is_low(s->conditions->choice, found, normal) ? found : INFINITY;
}

static void find_cuts(const csrd_surface *obstacle, const csrd_survey *s)
{
    const csrd_distance_grid *grid = obstacle->shape.grid;
    /* A cell's centre is within a cell of its tile, and the cut ones within half as much of the
     * surface. */
    if (grid->tile_clearance[s->tile - s->fluid->tiles->tile] > 1.5 * CSRD_CLEARANCE_PARTS)
        return;
    /* One height serves a whole row along any axis that the shape does not vary along. */
    const int row = grid->voxels[0] == 1 ? 0 : grid->voxels[1] == 1 ? 1 : 2;
    const int next = (row + 1) % 3, last = (row + 2) % 3;
    int at[3];
    for (at[last] = 0; at[last] <= s->high[last]; at[last]++)
        for (at[next] = 0; at[next] <= s->high[next]; at[next]++) {
            double centre = 0;
            for (at[row] = 0; at[row] <= s->high[row]; at[row]++) {
                if (at[row] == 0 || grid->voxels[row] > 1)
                    centre = height_of_cell(grid, s, at);
                if (centre < INFINITY)
                    csrd_survey_claim(s, s->conditions, at, centre, (const double[3]){0});
            }
        }
}

const csrd_shape_kind csrd_grid_shape = {.is_fixed = true,
                                         .has_creases = true,
                                         .height = height,
                                         .time_of_impact = time_of_impact,
                                         .find_cuts = find_cuts};
