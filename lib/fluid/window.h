/* A tile's window, between the rank's cells and the thread that works on the tile.
 *
 * A thread has one window of records and one of sums, which stay in its cache. A tile owns the
 * cells of its window but for the top layers, which are its neighbours'. It reads their records
 * from the rank's cells, and writes their sums back in the same place. For the top layers it has a
 * *rim* of its own, so no two threads meet. Piece p of a window is in the top layer along the axes
 * whose bits p has, so piece 0 is the tile's own, and the others make up the rim. */
#ifndef CSRD_LIB_WINDOW_H
#define CSRD_LIB_WINDOW_H

#include "fluid/inside.h"

/* Cuts the windows into pieces. False if memory ran out. */
bool csrd_windows_init(csrd_fluid *fluid);

/* Copies the pending collision's records from the rank's cells into the rims. */
void csrd_windows_hand_out(const csrd_fluid *fluid);

/* Gives a worker the records of a tile's window, as the pending collision needs them. Returns
 * whether they must be applied with scale factors. */
bool csrd_window_open(const csrd_fluid *fluid, const csrd_tile *tile, csrd_worker *worker);

/* Replaces the tile's records by the worker's sums, and leaves those empty. */
void csrd_window_close(const csrd_plan *plan, const csrd_tile *tile, csrd_worker *worker);

/* Adds the rims' sums to the rank's cells. */
void csrd_windows_collect(const csrd_plan *plan);

/* Notes a bound on the counts of some cells. Folding may add up eight such parts of one cell. */
static inline void csrd_note_count(csrd_worker *worker, uint64_t count)
{
    worker->crowded |= count > CSRD_FIXED_POINT_CROWD / 8;
}

/* The cell for particles that take no part: its record is zeros, and its sums are never read. */
static inline int csrd_spare_cell(const csrd_fluid *fluid)
{
    return fluid->tiles->largest_window;
}

#endif
