/* Migrants joining their tile. */
#ifndef CSRD_LIB_ARRIVE_H
#define CSRD_LIB_ARRIVE_H

#include "fluid/inside.h"

/* Where the cells of a window's rows are kept: two for each row, the second for its top cell. */
typedef struct csrd_row_home {
    csrd_cell *cells;
    uint64_t *squares;
} csrd_row_home;

typedef struct csrd_arrival_loops {
    /* Appends particles to a tile that has room for them. */
    void (*append)(csrd_tile *tile, const csrd_particle *particles, int64_t count);

    /* Fills worker->homes for a tile. */
    void (*find_homes)(const csrd_tile *tile, csrd_worker *worker);

    /* Moves the listed cells of the worker's sums into those that the tile has written. */
    void (*add_cells)(const csrd_tile *tile, const uint16_t *cells, int count, bool with_squares,
                      csrd_worker *worker);
} csrd_arrival_loops;

CSRD_SIMD_DECLARE(const csrd_arrival_loops, csrd_arrival_loops);

#endif
