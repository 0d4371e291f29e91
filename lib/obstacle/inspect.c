/* What may be wrong with a shape. */
#include "obstacle/voxels.h"

#include <gsl/gsl_sort_float.h>

/* The share of a sliding velocity that may cross the surface, for the voxels' roughness. */
#define MOST_CROSSING 0.02

/* Whether the surface passes through a block that does not span a wall. If so, gives its
 * centre and the gradient there. */
static bool find_slope(const csrd_distance_grid *grid, const csrd_lattice *lattice,
                       const int64_t at[3], double centre[3], double gradient[3])
{
    float corners[8];
    for (int axis = 0; axis < 3; axis++)
        if (at[axis] == 0 && lattice->closed[axis] && grid->voxels[axis] > 1)
            return false;
    if (!csrd_block_corners(grid, at, corners))
        return false;
    csrd_voxel_point(grid, lattice, at, 0, centre);
    (void)csrd_distance_at(grid, lattice, centre, gradient);
    return true;
}

/* A mean would be led astray by the ridges in thin features, and by jumps. */
static csrd_status check_slope(const csrd_distance_grid *grid, const csrd_lattice *lattice,
                               double *median, csrd_error *error)
{
    CSRD_LIST(float) slopes = {0};
    CSRD_EACH_VOXEL (element, at, grid->voxels) {
        double centre[3], gradient[3];
        if (!find_slope(grid, lattice, at, centre, gradient))
            continue;
        float *slope = CSRD_EXTEND(&slopes, 1);
        if (!slope) {
            CSRD_FREE_LIST(&slopes);
            return CSRD_FAIL_MEMORY(error, "an obstacle's voxels");
        }
        *slope = (float)csrd_length(gradient);
    }
    gsl_sort_float(slopes.items, 1, (size_t)slopes.count);
    *median = slopes.count > 0 ? slopes.items[slopes.count / 2] : 1;
    CSRD_FREE_LIST(&slopes);
    if (*median * CSRD_SLOPE_RANGE < 1 || *median > CSRD_SLOPE_RANGE)
        return CSRD_FAIL(error, CSRD_ERROR_ARGUMENT,
                         "the distance has a median slope of %.3g at the surface, but must be a "
                         "length, with a slope near 1",
                         *median);
    return CSRD_OK;
}

static csrd_status check_has_both(const csrd_distance_grid *grid, csrd_error *error)
{
    const int64_t count = csrd_grid_voxel_count(grid->voxels);
    for (int64_t i = 1; i < count; i++)
        if ((grid->values[i] > 0) != (grid->values[0] > 0))
            return CSRD_OK;
    return CSRD_FAIL(error, CSRD_ERROR_ARGUMENT, "the geometry has no %s in any voxel of the box",
                     grid->values[0] > 0 ? "solid" : "fluid");
}

csrd_status csrd_grid_inspect(const csrd_distance_grid *grid, const csrd_lattice *lattice,
                              const csrd_geometry *geometry, csrd_error *error)
{
    double slope = 1;
    if (!geometry->mask)
        CSRD_TRY(check_slope(grid, lattice, &slope, error));
    if (!geometry->allow_thin)
        CSRD_TRY(csrd_grid_check_thin(grid, lattice, geometry->mask, slope, error));
    return check_has_both(grid, error);
}

csrd_status csrd_grid_check_sliding(const csrd_distance_grid *grid, const csrd_lattice *lattice,
                                    const double velocity[3], csrd_error *error)
{
    if (csrd_is_zero(velocity))
        return CSRD_OK;
    CSRD_EACH_VOXEL (element, at, grid->voxels) {
        double centre[3], gradient[3];
        if (find_slope(grid, lattice, at, centre, gradient) &&
            fabs(csrd_dot(gradient, velocity)) >
                MOST_CROSSING * csrd_length(gradient) * csrd_length(velocity))
            return CSRD_FAIL(
                error, CSRD_ERROR_ARGUMENT,
                "velocity crosses the surface at (%g, %g, %g), but an obstacle slides only "
                "along itself",
                centre[0], centre[1], centre[2]);
    }
    return CSRD_OK;
}
