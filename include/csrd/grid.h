/* The lattice of cells, and what is in each cell now. For averages in time, see measurement.h. */
#ifndef CSRD_GRID_H
#define CSRD_GRID_H

#include <csrd/fluid.h>

CSRD_BEGIN_DECLARATIONS

/* A view of a fluid's cells. It adds nothing to the cost of a step, and is not kept in checkpoints.
 * Its cells are fixed in the box: cell (x, y, z) is number x + box[0]·(y + box[1]·z). */
typedef struct csrd_grid csrd_grid;

CSRD_API csrd_status csrd_grid_create(csrd_fluid *fluid, csrd_grid **grid, csrd_error *error);

/* The number of cells, or 0 for NULL or once the fluid is gone. */
CSRD_API int64_t csrd_grid_cell_count(const csrd_grid *grid);

/* The number of the cell that holds a position, with the wrapping and limits of csrd_fluid_write.
 * A face belongs to the cell above it; unless the cell size is a power of two, only to rounding. */
CSRD_API csrd_status csrd_grid_locate(const csrd_grid *grid, const double position[3],
                                      int64_t *cell, csrd_error *error);

/* How far the last collision's cells lay below the fixed ones along each axis: from 0 up to one
 * cell, in the host's lengths. */
CSRD_API csrd_status csrd_grid_get_shift(const csrd_grid *grid, double shift[3], csrd_error *error);

/* Fills each array that is not NULL, for every cell: the number of particles per volume, their mean
 * velocity (three doubles), and their temperature about it. An empty cell has no velocity, and one
 * with under two particles no temperature: these read 0. Under MPI every rank gets the whole box.
 *
 * The arrays have room for `capacity` cells: at least csrd_grid_cell_count. */
CSRD_API csrd_status csrd_grid_read(csrd_grid *grid, int64_t capacity, double *density,
                                    double *velocity, double *temperature, csrd_error *error);

CSRD_API void csrd_grid_destroy(csrd_grid *grid);

CSRD_END_DECLARATIONS

#endif
