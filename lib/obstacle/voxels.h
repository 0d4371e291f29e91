/* Making and checking an obstacle's grid of distances. What it does in a step is in surface/. */
#ifndef CSRD_LIB_OBSTACLE_VOXELS_H
#define CSRD_LIB_OBSTACLE_VOXELS_H

#include <csrd/obstacle.h>

#include "surface/shape/distance.h"

extern const csrd_attachment_kind csrd_obstacle_kind;

/* The factor by which the slope of a host's distance may be off. */
#define CSRD_SLOPE_RANGE 3.0

/* Loops over a grid in the order of its elements, with `at` as the three indices. */
/* NOLINTBEGIN(bugprone-macro-parentheses): they are names that it declares */
#define CSRD_EACH_VOXEL(element, at, voxels)                                                       \
    for (int64_t at[3] = {0}, element = 0; at[2] < (voxels)[2];                                    \
         element++, (void)element, csrd_next_voxel(voxels, at))
/* NOLINTEND(bugprone-macro-parentheses) */

static inline void csrd_next_voxel(const int64_t voxels[3], int64_t at[3])
{
    for (int axis = 0; ++at[axis] == voxels[axis] && axis < 2; axis++)
        at[axis] = 0;
}

/* The elements from a voxel to the next along an axis. */
static inline int64_t csrd_grid_stride(const csrd_distance_grid *grid, int axis)
{
    return (axis > 0 ? grid->voxels[0] : 1) * (axis > 1 ? grid->voxels[1] : 1);
}

/* The first element of a line along the axis that has this stride and length. */
static inline int64_t csrd_line_start(int64_t line, int64_t stride, int64_t length)
{
    return line % stride + line / stride * stride * length;
}

/* In cells; 0 along an axis that has only one. */
static inline double csrd_voxel_side(const csrd_distance_grid *grid, const csrd_lattice *lattice,
                                     int axis)
{
    return grid->voxels[axis] > 1 ? (double)lattice->cells[axis] / (double)grid->voxels[axis] : 0;
}

/* In cells. */
static inline double csrd_narrowest_voxel(const csrd_distance_grid *grid,
                                          const csrd_lattice *lattice)
{
    double narrowest = 1;
    for (int axis = 0; axis < 3; axis++)
        if (grid->voxels[axis] > 1)
            narrowest = fmin(narrowest, csrd_voxel_side(grid, lattice, axis));
    return narrowest;
}

/* The place that is `beyond` of a voxel past the low corner of the one `at`. */
static inline void csrd_voxel_point(const csrd_distance_grid *grid, const csrd_lattice *lattice,
                                    const int64_t at[3], double beyond, double point[3])
{
    for (int axis = 0; axis < 3; axis++)
        point[axis] = axis < lattice->dim
                          ? lattice->origin[axis] + lattice->length[axis] *
                                                        ((double)at[axis] + beyond) /
                                                        (double)grid->voxels[axis]
                          : 0;
}

/* geometry.c. Checks the counts of voxels, and sets them in an empty grid. */
csrd_status csrd_grid_start(csrd_distance_grid *grid, const csrd_lattice *lattice,
                            const int64_t voxels[3], csrd_error *error);

/* geometry.c. Fills an empty grid with the host's shape. On failure, still free it. */
csrd_status csrd_grid_sample(csrd_distance_grid *grid, const csrd_lattice *lattice,
                             const csrd_geometry *geometry, csrd_error *error);

/* geometry.c. A distance in cells as a grid holds it: never 0, nor huge. */
float csrd_stored_distance(double cells);

void csrd_distance_grid_free(csrd_distance_grid *grid);

/* seam.c. Makes the values count the surfaces that periodic faces cut. False if memory ran out. */
bool csrd_grid_mend_seams(csrd_distance_grid *grid, const csrd_lattice *lattice);

/* redistance.c. Makes the values the true distance from their zero surface. False if memory ran
 * out. */
bool csrd_grid_redistance(csrd_distance_grid *grid, const csrd_lattice *lattice);

/* clearance.c. Works out the rest of a grid from its values. False if memory ran out. */
bool csrd_grid_survey(csrd_distance_grid *grid, const csrd_fluid *fluid);

/* clearance.c. The values at the corners of a block, in the order of their bits, as if every axis
 * were periodic. Says whether the surface passes between them. */
bool csrd_block_corners(const csrd_distance_grid *grid, const int64_t at[3], float corners[8]);

/* transform.c. `field` is 0 at some voxels and infinite at the rest. Makes each the distance, in
 * cells, to the nearest that was 0. False if memory ran out. */
bool csrd_distance_transform(const csrd_distance_grid *grid, const csrd_lattice *lattice,
                             const bool closed[3], float *field);

/* transform.c. One pass of that, on squared distances. */
bool csrd_transform_squares(const csrd_distance_grid *grid, const csrd_lattice *lattice, int axis,
                            const bool closed[3], float *squares);

/* thin.c. Refuses a solid or a gap that is too thin. The values are `slope` times the distances. */
csrd_status csrd_grid_check_thin(const csrd_distance_grid *grid, const csrd_lattice *lattice,
                                 bool is_mask, double slope, csrd_error *error);

/* inspect.c. Refuses a grid that has no surface, a feature that is too thin, or distances in other
 * units. */
csrd_status csrd_grid_inspect(const csrd_distance_grid *grid, const csrd_lattice *lattice,
                              const csrd_geometry *geometry, csrd_error *error);

/* inspect.c. Refuses a velocity that crosses the surface anywhere. */
csrd_status csrd_grid_check_sliding(const csrd_distance_grid *grid, const csrd_lattice *lattice,
                                    const double velocity[3], csrd_error *error);

#endif
