/* Adding migrants to the sums of a tile whose window has been closed. */
#ifndef CSRD_LIB_ARRIVE_H
#define CSRD_LIB_ARRIVE_H

#include "fluid/inside.h"

typedef struct csrd_arrival_loops {

    /* Fills worker->homes for a tile. */
    void (*find_homes)(const csrd_tile *tile, csrd_worker *worker);

    /* Moves the listed cells of the worker's sums into those that the tile has written. */
    void (*add_cells)(const csrd_tile *tile, const uint16_t *cells, int count, bool with_squares,
                      csrd_worker *worker);
} csrd_arrival_loops;

CSRD_SIMD_DECLARE(const csrd_arrival_loops, csrd_arrival_loops);

#endif
