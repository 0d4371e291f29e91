/* The cells of a tile's window that an envelope comes near. */
#ifndef CSRD_LIB_SCENE_WINDOW_H
#define CSRD_LIB_SCENE_WINDOW_H

#include "fluid/tiles.h"
#include "surface/scene/bins.h"

/* The window's cells along an axis that come within `reach` of a position; none if low > high. */
static inline void csrd_cells_within(const csrd_lattice *lattice, const csrd_tile *tile,
                                     const double shift[3], int axis, double position, double reach,
                                     int *low, int *high)
{
    const double middle =
        csrd_lattice_coordinate(lattice, axis, position) + shift[axis] - (double)tile->low[axis];
    const double side = tile->window[axis], half = reach * lattice->per_length[axis];
    const double from = middle - half > 0 ? middle - half : 0,
                 to = middle + half > -1 ? middle + half : -1;
    *low = (int)(from < side ? from : side);
    *high = (int)(to + 1 < side ? to + 1 : side) - 1;
}

/* Those that may come within `distance` of an image, with this shift. False if there are none. */
static inline bool csrd_window_near(const csrd_lattice *lattice, const csrd_tile *tile,
                                    const double shift[3], const csrd_envelope *image,
                                    double distance, int low[3], int high[3])
{
    for (int axis = 0; axis < 3; axis++) {
        low[axis] = 0;
        high[axis] = tile->window[axis] - 1;
        if (!image->is_hollow && image->round[axis] > 0)
            csrd_cells_within(lattice, tile, shift, axis, image->centre[axis],
                              image->reach + distance, &low[axis], &high[axis]);
    }
    return low[0] <= high[0] && low[1] <= high[1] && low[2] <= high[2];
}

#endif
