/* Adding the tiles' windows into the rank's cells. Each tile writes the cells that it owns, from
 * its own window and from the top layers of the windows below it, so no two threads meet. */
#include "fluid/pass.h"

#include "base/parallel.h"

/* Folding adds at most eight parts of a cell. */
#define CROWDED_PART (CSRD_FIXED_POINT_CROWD / 8)

typedef struct cell_range {
    int64_t low[3], high[3];
} cell_range;

/* Adds `length` cells of a window to the rank's, and returns an upper bound on their counts. */
static uint64_t add_row(csrd_cell *cells, const csrd_cell_sums *sums, int64_t length, bool is_first)
{
    uint64_t counts = 0;
    for (int64_t x = 0; x < length; x++) {
        csrd_cell_sums total = sums[x];
        if (!is_first) {
            for (int axis = 0; axis < 3; axis++)
                total.velocity[axis] += cells[x].sums.velocity[axis];
            total.count += cells[x].sums.count;
        }
        cells[x].sums = total;
        counts |= total.count;
    }
    return counts;
}

static uint64_t add_window(const csrd_pass *pass, const csrd_tile *from, const cell_range *range,
                           bool is_first)
{
    const csrd_cells *cells = &pass->fluid->cells;
    const int64_t length = range->high[0] - range->low[0];
    uint64_t counts = 0;
    for (int64_t z = range->low[2]; z < range->high[2]; z++)
        for (int64_t y = range->low[1]; y < range->high[1]; y++) {
            int64_t to =
                csrd_cells_index(cells, &pass->fluid->lattice, (int64_t[3]){range->low[0], y, z});
            int64_t at =
                range->low[0] - from->low[0] +
                from->window[0] * (y - from->low[1] + from->window[1] * (z - from->low[2]));
            counts |= add_row(&cells->cells[to], &from->sums[at], length, is_first);
            for (int64_t x = 0; pass->with_squares && x < length; x++)
                cells->squares[to + x] =
                    from->squares[at + x] + (is_first ? 0 : cells->squares[to + x]);
        }
    return counts;
}

static void collect_tile(void *context, int64_t index, int thread)
{
    const csrd_pass *pass = context;
    const csrd_lattice *lattice = &pass->fluid->lattice;
    const csrd_tiles *tiles = &pass->fluid->tiles;
    const csrd_tile *tile = &tiles->tile[index];
    const int64_t stride[3] = {1, tiles->across[0], tiles->across[0] * tiles->across[1]};
    uint64_t counts = 0;
    for (int below = 0; below < 8; below++) { /* a bit for each axis */
        cell_range range;
        int64_t from = index;
        bool exists = true;
        for (int axis = 0; axis < 3; axis++) {
            bool is_top = tile->high[axis] == lattice->high[axis];
            range.low[axis] = tile->low[axis];
            range.high[axis] = is_top ? tile->low[axis] + tile->window[axis] : tile->high[axis];
            if (below >> axis & 1) {
                exists &= tile->low[axis] > lattice->low[axis];
                range.high[axis] = range.low[axis] + 1;
                from -= stride[axis];
            }
        }
        if (exists)
            counts |= add_window(pass, &tiles->tile[from], &range, below == 0);
    }
    if (counts > CROWDED_PART)
        pass->fluid->workers[thread].crowded = true;
}

void csrd_pass_collect(const csrd_pass *pass)
{
    csrd_pass shared = *pass;
    csrd_parallel_for(pass->fluid->options.threads, pass->fluid->tiles.count, collect_tile,
                      &shared);
}
