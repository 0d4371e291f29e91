/* Cutting a rank's part of the box into tiles, and their storage. */
#include "fluid/tiles.h"

#include "base/cache.h"

#define LEAST_VOLUME 64.0
#define LARGEST_VOLUME 8400.0
#define LONG_FLIGHT 0.3
#define WIDE_CELL_BYTES 124

/* While a tile is worked on, its cells share the cache with its particles, and take about half.
 * Larger tiles lose fewer particles a step, so long flights call for them. The cells of an angular
 * rule take twice the room, and plain ones in single precision half. */
static double best_volume(const csrd_tiling *tiling)
{
    const double bytes = tiling->width == 1 ? tiling->format->plain_cell_bytes : WIDE_CELL_BYTES;
    const double volume = tiling->flight > LONG_FLIGHT
                              ? LARGEST_VOLUME
                              : fmin(LARGEST_VOLUME, csrd_cache_size() / 2 / bytes);
    return tiling->width > 2 ? volume / 2 : volume;
}

/* Cuts the part into tiles of at most about `volume` cells, as near to cubes as the part allows.
 * Of equal sides it cuts y first, so that fewer tiles slide under the usual shear, and x last,
 * along which cells are consecutive. */
static int64_t cut(const csrd_lattice *lattice, double volume, double longest, int64_t across[3])
{
    static const int order[3] = {1, 2, 0};
    bool done[3] = {false, false, false};
    for (int left = 3; left > 0; left--) {
        int shortest = 0;
        int64_t side = INT64_MAX;
        for (const int *axis = order; axis < order + 3; axis++)
            if (!done[*axis] && lattice->high[*axis] - lattice->low[*axis] < side) {
                shortest = *axis;
                side = lattice->high[*axis] - lattice->low[*axis];
            }
        across[shortest] =
            (int64_t)ceil((double)side / fmax(1, fmin(longest, pow(volume, 1.0 / left))));
        volume /= (double)side / (double)across[shortest];
        done[shortest] = true;
    }
    return across[0] * across[1] * across[2];
}

static int64_t largest_window(const csrd_lattice *lattice, const int64_t across[3])
{
    int64_t cells = 1;
    for (int axis = 0; axis < lattice->dim; axis++)
        cells *= (lattice->high[axis] - lattice->low[axis] + across[axis] - 1) / across[axis] + 1;
    return cells;
}

/* Shrinks the tiles until no thread has a tenth more than its share. */
int64_t csrd_tiles_plan(const csrd_lattice *lattice, const csrd_tiling *tiling, int64_t across[3])
{

    double volume = best_volume(tiling);
    for (;;) {
        const int64_t count = cut(lattice, volume, tiling->format->longest_tile, across);
        const int64_t most_each = (count + tiling->threads - 1) / tiling->threads;
        volume *= 0.9;
        if (largest_window(lattice, across) <= CSRD_LARGEST_WINDOW &&
            (10 * most_each * tiling->threads <= 11 * count || volume < LEAST_VOLUME))
            return count;
    }
}

static void init_tile(csrd_tiles *tiles, const csrd_lattice *lattice, const csrd_tiling *tiling,
                      int64_t index)
{
    csrd_tile *tile = &tiles->tile[index];
    tile->window_size = 1;
    int64_t stride = 1;
    for (int axis = 0; axis < 3; stride *= tiles->across[axis++]) {
        int64_t place = index / stride % tiles->across[axis];
        int64_t side = lattice->high[axis] - lattice->low[axis];
        tile->low[axis] = lattice->low[axis] + side * place / tiles->across[axis];
        tile->high[axis] = lattice->low[axis] + side * (place + 1) / tiles->across[axis];
        tile->floor[axis] = csrd_lattice_face(lattice, axis, tile->low[axis]);
        tile->ceiling[axis] = csrd_lattice_face(lattice, axis, tile->high[axis]);
        tile->window[axis] = (int)(tile->high[axis] - tile->low[axis]) + (axis < lattice->dim);
        tile->window_size *= tile->window[axis];
        for (int64_t cell = tile->low[axis]; cell < tile->high[axis]; cell++)
            tiles->step_to[axis][cell - lattice->low[axis]] = place * stride;
    }
    if (tile->window_size > tiles->largest_window)
        tiles->largest_window = tile->window_size;
    tile->packing = csrd_packing_for(tiling->format, lattice, tiling->thermal_speed, tile->low);
}

bool csrd_tiles_init(csrd_tiles *tiles, const csrd_lattice *lattice, const csrd_tiling *tiling)
{
    const int threads = tiling->threads;
    *tiles = (csrd_tiles){.loops = tiling->loops, .threads = threads};
    tiles->count = csrd_tiles_plan(lattice, tiling, tiles->across);
    tiles->tile = csrd_allocate_zeroed(tiles->count, sizeof *tiles->tile);
    tiles->outboxes = csrd_allocate_zeroed(threads, sizeof(csrd_outbox *));
    bool ok = tiles->tile && tiles->outboxes;
    for (int thread = 0; ok && thread < threads; thread++) {
        tiles->outboxes[thread] = csrd_allocate_zeroed(tiles->count + 1, sizeof(csrd_outbox));
        ok = tiles->outboxes[thread];
    }
    for (int axis = 0; ok && axis < 3; axis++) {
        tiles->step_to[axis] =
            csrd_allocate(lattice->high[axis] - lattice->low[axis], sizeof(int64_t));
        ok = tiles->step_to[axis];
    }
    for (int64_t index = 0; ok && index < tiles->count; index++)
        init_tile(tiles, lattice, tiling, index);
    return ok;
}

static int64_t expected_chunks(const csrd_tile *tile, double per_cell)
{
    double particles = per_cell;
    for (int axis = 0; axis < 3; axis++)
        particles *= (double)(tile->high[axis] - tile->low[axis]);
    return (int64_t)(particles / CSRD_CHUNK);
}

bool csrd_tiles_expect(csrd_tiles *tiles, double per_cell)
{
    int64_t total = 0;
    for (int64_t index = 0; index < tiles->count; index++)
        total += expected_chunks(&tiles->tile[index], per_cell);
    const size_t size = tiles->tile->packing.chunk_size;
    char *next = tiles->pool = csrd_allocate_large(total, size);
    for (csrd_tile *tile = tiles->tile; next && tile < tiles->tile + tiles->count; tile++) {
        tile->pooled = next;
        tile->pooled_count = expected_chunks(tile, per_cell);
        next += (size_t)tile->pooled_count * size;
    }
    return tiles->pool;
}

static void keep_chunks(csrd_tile *tile, int64_t most)
{
    while (tile->chunks.count > most && tile->chunks.count > tile->pooled_count)
        free(csrd_tile_chunk(tile, --tile->chunks.count));
}

void csrd_tiles_drop_migrants(csrd_tiles *tiles)
{
    for (int thread = 0; tiles->outboxes && thread < tiles->threads; thread++)
        for (int64_t index = 0; tiles->outboxes[thread] && index <= tiles->count; index++)
            CSRD_FREE_LIST(&tiles->outboxes[thread][index]);
}

void csrd_tiles_free(csrd_tiles *tiles)
{
    for (int64_t index = 0; tiles->tile && index < tiles->count; index++) {
        keep_chunks(&tiles->tile[index], 0);
        CSRD_FREE_LIST(&tiles->tile[index].chunks);
    }
    csrd_tiles_drop_migrants(tiles);
    for (int thread = 0; tiles->outboxes && thread < tiles->threads; thread++)
        free(tiles->outboxes[thread]);
    for (int axis = 0; axis < 3; axis++)
        free(tiles->step_to[axis]);
    free(tiles->pool);
    free(tiles->rims);
    free(tiles->rim_squares);
    free(tiles->outboxes);
    free(tiles->tile);
}

bool csrd_tile_reserve(csrd_tile *tile, int64_t count)
{
    while (tile->chunks.count * CSRD_CHUNK < count) {
        const int64_t index = tile->chunks.count;
        if (!CSRD_RESERVE(&tile->chunks, index + 1))
            return false;
        const size_t size = tile->packing.chunk_size;
        void *chunk = index < tile->pooled_count
                          ? tile->pooled + (size_t)(tile->pooled_count - 1 - index) * size
                          : csrd_allocate(1, size);
        if (!chunk)
            return false;
        tile->chunks.items[tile->chunks.count++] = chunk;
    }
    return true;
}

void csrd_tile_trim(csrd_tile *tile)
{
    int64_t used = csrd_tile_chunk_count(tile);
    keep_chunks(tile, used + used / 256);
}
