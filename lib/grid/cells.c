#include "grid/cells.h"

#include <string.h>

bool csrd_cells_init(csrd_cells *cells, const csrd_lattice *lattice, int width)
{
    const size_t size = (size_t)width * sizeof(csrd_cell);
    *cells = (csrd_cells){.count = 1, .width = width};
    int64_t thinnest = INT64_MAX;
    for (int axis = 0; axis < 3; axis++) {
        cells->span[axis] = lattice->high[axis] - lattice->low[axis] + (axis < lattice->dim);
        cells->count *= cells->span[axis];
        if (axis < lattice->dim && cells->span[axis] < thinnest)
            thinnest = cells->span[axis];
    }
    cells->cells = csrd_allocate_large(cells->count + CSRD_CELLS_PADDING, size);
    cells->squares = csrd_allocate(cells->count + CSRD_CELLS_PADDING, sizeof *cells->squares);
    for (int i = 0; i < 2; i++)
        cells->layers[i] = csrd_allocate(cells->count / thinnest, size + sizeof(uint64_t));
    if (!cells->cells || !cells->squares || !cells->layers[0] || !cells->layers[1])
        return false;
    memset(csrd_cells_at(cells, cells->count), 0, CSRD_CELLS_PADDING * size);
    memset(cells->squares + cells->count, 0, CSRD_CELLS_PADDING * sizeof *cells->squares);
    return true;
}

void csrd_cells_free(csrd_cells *cells)
{
    free(cells->cells);
    free(cells->squares);
    free(cells->layers[0]);
    free(cells->layers[1]);
}
