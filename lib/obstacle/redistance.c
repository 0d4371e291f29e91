/* From whatever the host gave to the true distance from its zero surface, periodic images included.
 * A sphere bounces where the distance at its centre is its radius, so it needs no less.
 *
 * The surface crosses the edges between voxels at known points. The distance to the nearest of them
 * is an upper bound, and gives a lower one, as every point of the surface is near a crossing. If
 * the values are within those bounds they stay, as they are smoother. Otherwise each is divided by
 * its slope, and then held between the bounds. */
#include "obstacle/voxels.h"

#include <string.h>

/* A true distance may exceed the upper bound by this share of a voxel, since the voxels round a
 * crease. */
#define SLACK 0.35

typedef struct line {
    int64_t first, stride, length;
    double side;
    bool is_closed;
} line;

/* Walks a line in one direction, twice round if it is periodic, and lowers `squares` to the squared
 * distance from the last crossing passed. */
static void walk_line(const float *values, line along, int direction, float *squares)
{
    double behind = INFINITY, last = NAN;
    int64_t place = direction > 0 ? 0 : along.length - 1;
    for (int64_t k = 0; k < (along.is_closed ? 1 : 2) * along.length; k++) {
        const int64_t voxel = along.first + place * along.stride;
        const double value = values[voxel];
        behind = value * last < 0 ? along.side * value / (value - last) : behind + along.side;
        squares[voxel] = fminf(squares[voxel], (float)(behind * behind));
        last = value;
        place += direction;
        place = place < 0 ? along.length - 1 : place < along.length ? place : 0;
    }
}

/* The squared distance to the nearest crossing of an edge along `axis`. Those lie on the lines of
 * that axis, so the transform along the other two is exact. */
static bool square_distances_to_crossings(const csrd_distance_grid *grid,
                                          const csrd_lattice *lattice, int axis, float *squares)
{
    const int64_t count = csrd_grid_voxel_count(grid->voxels);
    line along = {0, csrd_grid_stride(grid, axis), grid->voxels[axis],
                  csrd_voxel_side(grid, lattice, axis), lattice->closed[axis]};
    for (int64_t i = 0; i < count; i++)
        squares[i] = INFINITY;
    for (int64_t number = 0; number < count / along.length; number++) {
        along.first = csrd_line_start(number, along.stride, along.length);
        walk_line(grid->values, along, 1, squares);
        walk_line(grid->values, along, -1, squares);
    }
    return csrd_transform_squares(grid, lattice, (axis + 1) % 3, lattice->closed, squares) &&
           csrd_transform_squares(grid, lattice, (axis + 2) % 3, lattice->closed, squares);
}

/* Forward and backward differences bracket the slope. Of the slopes that they allow it takes the
 * nearest to 1, so that a crease or a ridge does not count as a false slope. */
static double slope_at(const csrd_distance_grid *grid, const csrd_lattice *lattice,
                       const int64_t at[3], int64_t element)
{
    double least = 0, most = 0;
    for (int axis = 0; axis < 3; axis++) {
        const int64_t last = grid->voxels[axis] - 1, stride = csrd_grid_stride(grid, axis);
        if (last == 0)
            continue;
        const double own = grid->values[element], side = csrd_voxel_side(grid, lattice, axis);
        double up = grid->values[element + (at[axis] < last ? 1 : -last) * stride] - own;
        double down = own - grid->values[element - (at[axis] > 0 ? 1 : -last) * stride];
        if (lattice->closed[axis] && at[axis] == last)
            up = down;
        if (lattice->closed[axis] && at[axis] == 0)
            down = up;
        least += up * down > 0 ? fmin(up * up, down * down) / (side * side) : 0;
        most += fmax(up * up, down * down) / (side * side);
    }
    return least > 1 ? sqrt(least) : most < 1 && most > 0 ? sqrt(most) : 1;
}

/* In cells, squared. */
static double square_diagonal(const csrd_distance_grid *grid, const csrd_lattice *lattice)
{
    double square = 0;
    for (int axis = 0; axis < 3; axis++)
        square += pow(csrd_voxel_side(grid, lattice, axis), 2);
    return square;
}

/* In cells. */
static double distance_to_walls(const csrd_distance_grid *grid, const csrd_lattice *lattice,
                                const int64_t at[3])
{
    double least = INFINITY;
    for (int axis = 0; axis < 3; axis++)
        if (lattice->closed[axis] && grid->voxels[axis] > 1)
            least = fmin(least, (double)(2 * at[axis] < grid->voxels[axis]
                                             ? at[axis]
                                             : grid->voxels[axis] - 1 - at[axis]) *
                                    csrd_voxel_side(grid, lattice, axis));
    return least;
}

/* A value may be too low if it is the distance to a part of the surface behind a wall, or to an
 * edge that the voxels have rounded off. */
static bool is_true_already(const csrd_distance_grid *grid, const csrd_lattice *lattice,
                            const float *nearest)
{
    const double diagonal = sqrt(square_diagonal(grid, lattice));
    const double slack = SLACK * csrd_narrowest_voxel(grid, lattice);
    CSRD_EACH_VOXEL (element, at, grid->voxels) {
        const double size = fabsf(grid->values[element]), most = sqrtf(nearest[element]);
        if (size > most + slack ||
            (size < most - diagonal && size < distance_to_walls(grid, lattice, at)))
            return false;
    }
    return true;
}

/* `nearest` holds the squared distances to the crossings, and gets the new values. Next to the
 * surface the bounds are loose, and using them would move it. */
static void hold_between_bounds(const csrd_distance_grid *grid, const csrd_lattice *lattice,
                                float *nearest)
{
    const double diagonal = square_diagonal(grid, lattice);
    const double slack = SLACK * csrd_narrowest_voxel(grid, lattice);
    CSRD_EACH_VOXEL (element, at, grid->voxels) {
        const double value = grid->values[element], square = nearest[element];
        const double guess = fabs(value) / slope_at(grid, lattice, at, element);
        const double size = square <= diagonal
                                ? fmin(guess, sqrt(square) + slack)
                                : fmax(fmin(guess, sqrt(square)), sqrt(square - diagonal / 4));
        nearest[element] = csrd_stored_distance(copysign(size, value));
    }
}

bool csrd_grid_redistance(csrd_distance_grid *grid, const csrd_lattice *lattice)
{
    const int64_t count = csrd_grid_voxel_count(grid->voxels);
    float *nearest = csrd_allocate(count, sizeof *nearest);
    float *squares = csrd_allocate(count, sizeof *squares);
    bool is_done = nearest && squares;
    for (int64_t i = 0; is_done && i < count; i++)
        nearest[i] = INFINITY;
    for (int axis = 0; is_done && axis < 3; axis++) {
        if (grid->voxels[axis] == 1)
            continue;
        is_done = square_distances_to_crossings(grid, lattice, axis, squares);
        for (int64_t i = 0; i < count; i++)
            nearest[i] = fminf(nearest[i], squares[i]);
    }
    free(squares);
    if (is_done && !is_true_already(grid, lattice, nearest)) {
        hold_between_bounds(grid, lattice, nearest);
        memcpy(grid->values, nearest, (size_t)count * sizeof *nearest);
    }
    free(nearest);
    return is_done;
}
