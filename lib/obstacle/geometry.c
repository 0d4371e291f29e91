/* From the host's function, table or mask to a grid of distances. */
#include "obstacle/voxels.h"

#include <inttypes.h>

#define USUAL_VOXELS 4 /* to a cell */
#define MOST_VOXELS 64

/* In cells. A distance of 0 would leave the surface without a side, so it counts as just solid. */
#define LEAST_DISTANCE 1e-6
#define GREATEST_DISTANCE 1e7

csrd_geometry csrd_geometry_defaults(void)
{
    return (csrd_geometry){0};
}

csrd_status csrd_grid_start(csrd_distance_grid *grid, const csrd_lattice *lattice,
                            const int64_t voxels[3], csrd_error *error)
{
    double count = 1;
    for (int axis = 0; axis < 3; axis++) {
        const int64_t cells = lattice->cells[axis], along = axis < lattice->dim ? voxels[axis] : 1;
        if (along != 1 && (along < cells || along > MOST_VOXELS * cells))
            return CSRD_FAIL(error, CSRD_ERROR_ARGUMENT,
                             "voxels[%d] is %" PRId64 ", but must be 1, or from %" PRId64
                             " to %" PRId64,
                             axis, along, cells, MOST_VOXELS * cells);
        grid->voxels[axis] = along;
        grid->per_length[axis] = along > 1 ? (double)along / lattice->length[axis] : 0;
        count *= (double)along;
    }
    if (count > INT32_MAX)
        return CSRD_FAIL(error, CSRD_ERROR_ARGUMENT,
                         "voxels come to %.3g, but must be fewer than 2^31; set fewer to a cell",
                         count);
    return CSRD_OK;
}

float csrd_stored_distance(double cells)
{
    const double size = fmin(fmax(fabs(cells), LEAST_DISTANCE), GREATEST_DISTANCE);
    return (float)(cells > 0 ? size : -size);
}

static csrd_status take_distances(csrd_distance_grid *grid, const csrd_lattice *lattice,
                                  const csrd_geometry *geometry, csrd_error *error)
{
    CSRD_EACH_VOXEL (element, at, grid->voxels) {
        double point[3];
        csrd_voxel_point(grid, lattice, at, 0.5, point);
        const double distance =
            geometry->table ? geometry->table[element] : geometry->distance(geometry->user, point);
        if (isnan(distance))
            return CSRD_FAIL(error, CSRD_ERROR_ARGUMENT,
                             "the distance at (%g, %g, %g) is not a number", point[0], point[1],
                             point[2]);
        grid->values[element] = csrd_stored_distance(distance / lattice->cell);
    }
    return csrd_grid_mend_seams(grid, lattice) ? CSRD_OK
                                               : CSRD_FAIL_MEMORY(error, "an obstacle's voxels");
}

/* The surface lies half a voxel before the nearest centre of the other kind. */
static csrd_status take_mask(csrd_distance_grid *grid, const csrd_lattice *lattice,
                             const uint8_t *mask, csrd_error *error)
{
    const int64_t count = csrd_grid_voxel_count(grid->voxels);
    const double half = csrd_narrowest_voxel(grid, lattice) / 2;
    float *depths = csrd_allocate(count, sizeof *depths);
    for (int64_t i = 0; depths && i < count; i++) {
        grid->values[i] = mask[i] ? 0 : INFINITY;
        depths[i] = mask[i] ? INFINITY : 0;
    }
    const bool is_done = depths &&
                         csrd_distance_transform(grid, lattice, lattice->closed, grid->values) &&
                         csrd_distance_transform(grid, lattice, lattice->closed, depths);
    for (int64_t i = 0; is_done && i < count; i++)
        grid->values[i] = csrd_stored_distance(mask[i] ? half - depths[i] : grid->values[i] - half);
    free(depths);
    return is_done ? CSRD_OK : CSRD_FAIL_MEMORY(error, "a mask's distances");
}

csrd_status csrd_grid_sample(csrd_distance_grid *grid, const csrd_lattice *lattice,
                             const csrd_geometry *geometry, csrd_error *error)
{
    CSRD_CHECK_RESERVED(geometry, error);
    const int given = !!geometry->distance + !!geometry->table + !!geometry->mask;
    if (given != 1)
        return CSRD_FAIL(error, CSRD_ERROR_ARGUMENT,
                         "geometry has %d of distance, table and mask, but needs exactly one",
                         given);
    int64_t voxels[3];
    for (int axis = 0; axis < 3; axis++)
        voxels[axis] = geometry->voxels[axis] == 0 && geometry->distance
                           ? USUAL_VOXELS * lattice->cells[axis]
                           : geometry->voxels[axis];
    CSRD_TRY(csrd_grid_start(grid, lattice, voxels, error));
    grid->values = csrd_allocate_large(csrd_grid_voxel_count(grid->voxels), sizeof *grid->values);
    if (!grid->values)
        return CSRD_FAIL_MEMORY(error, "an obstacle's voxels");
    return geometry->mask ? take_mask(grid, lattice, geometry->mask, error)
                          : take_distances(grid, lattice, geometry, error);
}

void csrd_distance_grid_free(csrd_distance_grid *grid)
{
    free(grid->values);
    free(grid->clearance);
    free(grid->tile_clearance);
}
