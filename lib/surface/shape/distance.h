/* A fixed shape, as its signed distance at the centres of a grid of voxels.
 *
 * A *block* is the cuboid between eight neighbouring centres, in which the distance is trilinear.
 * Along an axis, block b lies between voxels b − 1 and b. Beyond the box the voxels repeat if the
 * axis is periodic, and else the last one goes on. */
#ifndef CSRD_LIB_DISTANCE_H
#define CSRD_LIB_DISTANCE_H

#include "surface/solid/path.h"

/* A clearance counts in these parts of a cell. */
#define CSRD_CLEARANCE_PARTS 16

/* By how much the interpolated distance may fall short of a clearance, in cells. */
#define CSRD_INTERPOLATION 0.5

typedef struct csrd_distance_grid {
    int64_t voxels[3];
    double per_length[3]; /* voxels in a unit of length; 0 along an axis that has only one */
    float *values;        /* in cells, and never 0 */

    /* For each block, at least how far all of it is from the surface; negative in the solid. */
    int8_t *clearance;
    int8_t *tile_clearance; /* the least in each of the fluid's tiles */
    double steepest[8];     /* for each set of closed axes, as bits */

    /* For the edge of a layer: the same at any distance, and for each clearance the least value in
     * any block that has that or more. */
    double steepest_anywhere[8];
    float least_value[INT8_MAX + 1];
} csrd_distance_grid;

static inline int csrd_closed_bits(const bool closed[3])
{
    return closed[0] + 2 * closed[1] + 4 * closed[2];
}

/* Where the distance is from 0 to a cell, it changes no faster than this. */
static inline double csrd_grid_steepest(const csrd_distance_grid *grid, const bool closed[3])
{
    return grid->steepest[csrd_closed_bits(closed)];
}

static inline int64_t csrd_grid_voxel_count(const int64_t voxels[3])
{
    return voxels[0] * voxels[1] * voxels[2];
}

/* A position in blocks. Its floor is its block. */
static inline double csrd_block_coordinate(const csrd_distance_grid *grid,
                                           const csrd_lattice *lattice, int axis, double position)
{
    return (position - lattice->origin[axis]) * grid->per_length[axis] + 0.5;
}

/* The signed distance at a point, as a length. `gradient` may be NULL. */
double csrd_distance_at(const csrd_distance_grid *grid, const csrd_lattice *lattice,
                        const double point[3], double gradient[3]);

/* The same over its gradient's size, which is the true distance to first order. Sets the unit
 * `normal`. */
double csrd_height_at(const csrd_distance_grid *grid, const csrd_lattice *lattice,
                      const double point[3], double normal[3]);

/* The clearance of a point's block. */
int csrd_clearance_at(const csrd_distance_grid *grid, const csrd_lattice *lattice,
                      const double point[3]);

/* The index of that clearance is the sum of these over the point's three coordinates. */
int64_t csrd_clearance_term(const csrd_distance_grid *grid, const csrd_lattice *lattice, int axis,
                            double position);

/* Starts to bring the corners of a point's block into the cache, where a large grid seldom is. */
void csrd_fetch_block(const csrd_distance_grid *grid, const csrd_lattice *lattice,
                      const double point[3]);

/* When a path next falls to the distance `level`, from the time `from` on, and the unit `normal`
 * that faces it there. What is below that level can only rise. If it `rises`, up and down change
 * places. Any time past `limit` comes back infinite. */
double csrd_time_to_level(const csrd_distance_grid *grid, const csrd_lattice *lattice,
                          const csrd_path *path, double level, bool rises, double from,
                          double limit, double normal[3]);

#endif
