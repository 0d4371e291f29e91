/* Where a periodic face cuts a solid off, the face is a surface that the host's distance knows
 * nothing of. Left as a jump, it would lie up to half a voxel out of place, and neither pin its
 * cells nor stop a sphere in time. */
#include "obstacle/voxels.h"

static bool is_on_seam(const csrd_distance_grid *grid, const csrd_lattice *lattice,
                       const int64_t at[3], int64_t element)
{
    for (int axis = 0; axis < 3; axis++) {
        const int64_t last = grid->voxels[axis] - 1, stride = csrd_grid_stride(grid, axis);
        if (lattice->closed[axis] || (at[axis] > 0 && at[axis] < last))
            continue;
        const double own = grid->values[element];
        const double across = grid->values[element + (at[axis] ? -last : last) * stride];
        if (own * across < 0 &&
            fabs(own - across) > CSRD_SLOPE_RANGE * csrd_voxel_side(grid, lattice, axis))
            return true;
    }
    return false;
}

static bool has_seam(const csrd_distance_grid *grid, const csrd_lattice *lattice)
{
    CSRD_EACH_VOXEL (element, at, grid->voxels)
        if (is_on_seam(grid, lattice, at, element))
            return true;
    return false;
}

/* The distances to the nearest voxel on a seam that is solid, or else that is fluid. */
static float *distances_to_seam(const csrd_distance_grid *grid, const csrd_lattice *lattice,
                                bool is_solid)
{
    float *field = csrd_allocate(csrd_grid_voxel_count(grid->voxels), sizeof *field);
    if (!field)
        return NULL;
    CSRD_EACH_VOXEL (element, at, grid->voxels)
        field[element] =
            (grid->values[element] < 0) == is_solid && is_on_seam(grid, lattice, at, element)
                ? 0
                : INFINITY;
    if (csrd_distance_transform(grid, lattice, lattice->closed, field))
        return field;
    free(field);
    return NULL;
}

bool csrd_grid_mend_seams(csrd_distance_grid *grid, const csrd_lattice *lattice)
{
    if (!has_seam(grid, lattice))
        return true;
    float *to_solid = distances_to_seam(grid, lattice, true);
    float *to_fluid = distances_to_seam(grid, lattice, false);
    const bool is_done = to_solid && to_fluid;
    const float half = (float)csrd_narrowest_voxel(grid, lattice) / 2;
    for (int64_t i = 0; is_done && i < csrd_grid_voxel_count(grid->voxels); i++) {
        const float own = grid->values[i];
        grid->values[i] = own > 0 ? fminf(own, to_solid[i] - half) : fmaxf(own, half - to_fluid[i]);
    }
    free(to_solid);
    free(to_fluid);
    return is_done;
}
