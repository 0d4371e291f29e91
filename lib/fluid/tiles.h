/* This rank's particles, kept by the tile that they are in.
 *
 * A tile is a block of fixed cells small enough that their data stays in cache while its particles
 * stream past. Every particle is always in its own tile, so there is nothing to sort, and threads
 * never share a tile. One that leaves is a migrant: it waits in an outbox, and joins its new tile
 * after the sweep. No result depends on the tiles' shape or on the order within them. */
#ifndef CSRD_LIB_TILES_H
#define CSRD_LIB_TILES_H

#include "kernel/precision.h"

/* A block of a tile's window, and where its cells are kept between sweeps; see window.h. */
typedef struct csrd_piece {
    int first[3], sides[3];
    struct csrd_block_place home;
} csrd_piece;

#define CSRD_PIECES 8

typedef struct csrd_tile {
    _Alignas(CSRD_CACHE_LINE) int64_t count; /* particles */
    CSRD_LIST(void *) chunks;                /* the last few may be spare */
    /* Its share of the tiles' pool. Its first `pooled_count` chunks come from here; any more are
     * allocated one by one, and freed when it shrinks. */
    char *pooled;
    int64_t pooled_count;
    _Alignas(CSRD_CACHE_LINE) int64_t low[3], high[3]; /* fixed cells */
    double floor[3], ceiling[3]; /* the same as positions; the ceiling is outside */
    int window[3], window_size;  /* the shifted cells that it overlaps */
    csrd_packing packing;
    csrd_piece pieces[CSRD_PIECES];
} csrd_tile;

/* What the shape and storage of tiles depend on. */
typedef struct csrd_tiling {
    int threads;
    int width;     /* slots a cell */
    double flight; /* a typical one, in cells */
    double thermal_speed;
    const csrd_number_format *format;
    const csrd_particle_loops *loops;
} csrd_tiling;

typedef CSRD_LIST(csrd_particle) csrd_outbox;

typedef struct csrd_tiles {
    csrd_tile *tile;
    int64_t count, across[3];
    void *pool; /* one allocation for the particles expected, so it can have huge pages */
    int largest_window;
    csrd_cell *rims; /* see window.h */
    uint64_t *rim_squares;
    /* A tile's index is the sum over the axes of step_to[axis][cell − lattice.low[axis]]. */
    int64_t *step_to[3];
    const csrd_particle_loops *loops;
    int threads;
    csrd_outbox **outboxes; /* [thread][tile]; tile `count` is for other ranks */
} csrd_tiles;

/* On failure, still call csrd_tiles_free. */
bool csrd_tiles_init(csrd_tiles *tiles, const csrd_lattice *lattice, const csrd_tiling *tiling);

/* The numbers of tiles along the axes that csrd_tiles_init would choose, and their product. */
int64_t csrd_tiles_plan(const csrd_lattice *lattice, const csrd_tiling *tiling, int64_t across[3]);

/* Before any particle is added: sets aside one block for as many as the tiles should expect. */
bool csrd_tiles_expect(csrd_tiles *tiles, double per_cell);

/* Drops all migrants, and frees the outboxes, which a bulk write leaves large. */
void csrd_tiles_drop_migrants(csrd_tiles *tiles);

void csrd_tiles_free(csrd_tiles *tiles);

static inline int64_t csrd_tile_chunk_count(const csrd_tile *tile)
{
    return (tile->count + CSRD_CHUNK - 1) / CSRD_CHUNK;
}

/* It is in the form of the tile's packing. */
static inline void *csrd_tile_chunk(const csrd_tile *tile, int64_t index)
{
    return tile->chunks.items[index];
}

/* The number of particles in chunk `index`. */
static inline int csrd_tile_chunk_size(const csrd_tile *tile, int64_t index)
{
    int64_t left = tile->count - index * CSRD_CHUNK;
    return left < CSRD_CHUNK ? (int)left : CSRD_CHUNK;
}

static inline void *csrd_tile_chunk_of(const csrd_tile *tile, int64_t i)
{
    return csrd_tile_chunk(tile, (int64_t)((uint64_t)i / CSRD_CHUNK));
}

static inline int csrd_place_in_chunk(int64_t i)
{
    return (int)((uint64_t)i % CSRD_CHUNK);
}

static inline csrd_particle csrd_tile_get(const csrd_tile *tile, int64_t i)
{
    return csrd_unpack(&tile->packing, csrd_tile_chunk_of(tile, i), csrd_place_in_chunk(i));
}

static inline void csrd_tile_put(csrd_tile *tile, int64_t i, const csrd_particle *particle)
{
    csrd_pack(&tile->packing, csrd_tile_chunk_of(tile, i), csrd_place_in_chunk(i), particle);
}

static inline uint64_t csrd_tile_tag(const csrd_tile *tile, int64_t i)
{
    return csrd_packed_tag(&tile->packing, csrd_tile_chunk_of(tile, i), csrd_place_in_chunk(i));
}

static inline void csrd_tile_set_tag(const csrd_tile *tile, int64_t i, uint64_t tag)
{
    csrd_pack_tag(&tile->packing, csrd_tile_chunk_of(tile, i), csrd_place_in_chunk(i), tag);
}

/* Removes a particle by putting the tile's last in its place. */
static inline void csrd_tile_remove(csrd_tile *tile, int64_t i)
{
    const int64_t last = --tile->count;
    csrd_packed_copy(&tile->packing, csrd_tile_chunk_of(tile, i), csrd_place_in_chunk(i),
                     csrd_tile_chunk_of(tile, last), csrd_place_in_chunk(last));
}

/* Whether its window has part of the sliding layer. */
static inline bool csrd_tile_slides(const csrd_tile *tile, const csrd_lattice *lattice,
                                    const csrd_sliding_layer *sliding)
{
    return sliding->exists && tile->high[sliding->gradient] == lattice->cells[sliding->gradient];
}

/* Makes room for `count` particles in all. */
bool csrd_tile_reserve(csrd_tile *tile, int64_t count);

/* Gives back the chunks that the tile is unlikely to need again. */
void csrd_tile_trim(csrd_tile *tile);

/* The tile of a position inside the box, or tiles->count if it is on another rank. */
static inline int64_t csrd_tiles_find(const csrd_tiles *tiles, const csrd_lattice *lattice,
                                      const double position[3])
{
    int64_t index = 0;
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++) {
        int64_t cell = (int64_t)csrd_lattice_coordinate(lattice, axis, position[axis]);
        if (cell < lattice->low[axis] || cell >= lattice->high[axis])
            return tiles->count;
        index += tiles->step_to[axis][cell - lattice->low[axis]];
    }
    return index;
}

/* Puts a particle that is inside the box into the outbox for its tile. False if memory ran out. */
static inline bool csrd_tiles_add_migrant(csrd_tiles *tiles, const csrd_lattice *lattice,
                                          int thread, const csrd_particle *particle)
{
    csrd_outbox *outbox =
        &tiles->outboxes[thread][csrd_tiles_find(tiles, lattice, particle->position)];
    csrd_particle *slot = CSRD_EXTEND(outbox, 1);
    if (!slot)
        return false;
    *slot = *particle;
    __builtin_prefetch((char *)(slot + 1) + sizeof *slot, 1);
    return true;
}

/* The rest is in migration.c. Collective: moves the migrants bound for other ranks into those
 * ranks' outboxes. False if memory ran out here. */
bool csrd_tiles_forward(csrd_tiles *tiles, const csrd_lattice *lattice, csrd_comm *comm);

/* The number of migrants bound for a tile. */
int64_t csrd_tiles_waiting(const csrd_tiles *tiles, int64_t index);

/* Appends a tile's migrants to its particles. False if memory ran out, and then some stay in the
 * outboxes. */
bool csrd_tiles_deliver(csrd_tiles *tiles, int64_t index);

/* The same for those in one thread's outbox. */
bool csrd_tiles_deliver_from(csrd_tiles *tiles, int thread, int64_t index);

#endif
