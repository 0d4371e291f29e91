/* Lower bounds on the distance to an obstacle, which spare most flights a search for an impact.
 * They come from the voxels alone, so they hold however rough the host's distances are. Taking
 * every axis as periodic can only lower them.
 */
#include "obstacle/voxels.h"

#include "fluid/tiles.h"

bool csrd_block_corners(const csrd_distance_grid *grid, const int64_t at[3], float corners[8])
{
    const int64_t *n = grid->voxels;
    int solid = 0;
#pragma GCC unroll 8
    for (int k = 0; k < 8; k++) {
        const int64_t x = k & 1 ? at[0] : (at[0] ? at[0] : n[0]) - 1;
        const int64_t y = k & 2 ? at[1] : (at[1] ? at[1] : n[1]) - 1;
        const int64_t z = k & 4 ? at[2] : (at[2] ? at[2] : n[2]) - 1;
        corners[k] = grid->values[x + n[0] * (y + n[1] * z)];
        solid += corners[k] < 0;
    }
    return solid % 8;
}

static void note_slopes(csrd_distance_grid *grid, const csrd_lattice *lattice, const int64_t at[3],
                        const float corners[8])
{
    bool is_near = false, has_fluid = false;
    for (int k = 0; k < 8; k++) {
        is_near |= corners[k] < 1;
        has_fluid |= corners[k] > 0;
    }
    if (!has_fluid)
        return;
    double slopes[3] = {0};
    int spanned = 0; /* the faces of the box that the block lies across */
    for (int axis = 0; axis < 3; axis++) {
        for (int k = 0; k < 8; k++) {
            const double rise = (double)corners[k] - corners[k ^ 1 << axis];
            slopes[axis] = rise > slopes[axis] ? rise : slopes[axis];
        }
        slopes[axis] = slopes[axis] * grid->per_length[axis] * lattice->cell;
        spanned |= (at[axis] == 0 && grid->voxels[axis] > 1) << axis;
    }
    const double slope = csrd_length(slopes) * (1 + 1e-9);
    for (int closed = 0; closed < 8; closed++) {
        const double own = closed & spanned ? 0 : slope;
        grid->steepest_anywhere[closed] = fmax(grid->steepest_anywhere[closed], own);
        grid->steepest[closed] = fmax(grid->steepest[closed], is_near ? own : 0);
    }
}

static float least_corner(const csrd_distance_grid *grid, const int64_t at[3])
{
    float corners[8], least = INFINITY;
    (void)csrd_block_corners(grid, at, corners);
    for (int k = 0; k < 8; k++)
        least = corners[k] < least ? corners[k] : least;
    return least;
}

static void clear_neighbours(const int64_t n[3], const int64_t at[3], float *gaps)
{
    for (int k = 0; k < 27; k++) {
        const int64_t x = (at[0] + n[0] + k % 3 - 1) % n[0],
                      y = (at[1] + n[1] + k / 3 % 3 - 1) % n[1];
        gaps[x + n[0] * (y + n[1] * ((at[2] + n[2] + k / 9 - 1) % n[2]))] = 0;
    }
}

/* Sets the clearance of a block that is a `gap` from those at the surface. Near them, the distance
 * must still have room to fall to 0. */
static void set_clearance(csrd_distance_grid *grid, const int64_t at[3], int64_t element,
                          double gap)
{
    const float least = least_corner(grid, at);
    const double room = gap < 1 ? fmax(gap, fminf(least, 1) / grid->steepest[0]) : gap;
    const int parts = (int)fmin(room * (CSRD_CLEARANCE_PARTS * (1 - 1e-5)), INT8_MAX);
    const int clearance = grid->values[element] > 0 ? parts : -parts;
    grid->clearance[element] = (int8_t)clearance;
    for (int k = clearance; k >= 0 && least < grid->least_value[k]; k--)
        grid->least_value[k] = least;
}

/* The gap between two blocks is the distance from the centre of one to the nearest of the other's
 * neighbours. */
static bool find_clearances(csrd_distance_grid *grid, const csrd_lattice *lattice, float *gaps)
{
    const int64_t count = csrd_grid_voxel_count(grid->voxels);
    for (int64_t i = 0; i < count; i++)
        gaps[i] = INFINITY;
    CSRD_EACH_VOXEL (element, at, grid->voxels) {
        float corners[8];
        if (csrd_block_corners(grid, at, corners))
            clear_neighbours(grid->voxels, at, gaps);
        note_slopes(grid, lattice, at, corners);
    }
    if (!csrd_distance_transform(grid, lattice, (const bool[3]){false}, gaps))
        return false;
    for (int k = 0; k <= INT8_MAX; k++)
        grid->least_value[k] = INFINITY;
    CSRD_EACH_VOXEL (element, at, grid->voxels)
        set_clearance(grid, at, element, gaps[element]);
    return true;
}

static int8_t least_in_tile(const csrd_distance_grid *grid, const csrd_lattice *lattice,
                            const csrd_tile *tile)
{
    const int64_t *n = grid->voxels;
    int64_t low[3], sides[3];
    for (int axis = 0; axis < 3; axis++) {
        low[axis] = (int64_t)csrd_block_coordinate(grid, lattice, axis, tile->floor[axis]);
        sides[axis] = (int64_t)csrd_block_coordinate(grid, lattice, axis, tile->ceiling[axis]) -
                      low[axis] + 1;
    }
    int8_t least = INT8_MAX;
    for (int64_t at[3] = {0}; at[2] < sides[2] && least > 0; csrd_next_voxel(sides, at)) {
        const int64_t x = (low[0] + at[0]) % n[0], y = (low[1] + at[1]) % n[1],
                      z = (low[2] + at[2]) % n[2];
        const int8_t own = grid->clearance[x + n[0] * (y + n[1] * z)];
        least = (int8_t)(own < least ? own : least);
    }
    return least;
}

bool csrd_grid_survey(csrd_distance_grid *grid, const csrd_fluid *fluid)
{
    const int64_t count = csrd_grid_voxel_count(grid->voxels);
    float *gaps = csrd_allocate(count, sizeof *gaps);
    grid->clearance = csrd_allocate_large(count, sizeof *grid->clearance);
    grid->tile_clearance = csrd_allocate(fluid->tiles->count, sizeof *grid->tile_clearance);
    const bool is_done = gaps && grid->clearance && grid->tile_clearance &&
                         find_clearances(grid, &fluid->lattice, gaps);
    free(gaps);
    for (int64_t index = 0; is_done && index < fluid->tiles->count; index++)
        grid->tile_clearance[index] =
            least_in_tile(grid, &fluid->lattice, &fluid->tiles->tile[index]);
    return is_done;
}
