/* A chunk as a sweep goes over it.
 *
 * Only the hottest loops know of single precision. All else sees a chunk of doubles, which is then
 * a copy, and gets only the parts that are asked for. */
#ifndef CSRD_LIB_VISIT_H
#define CSRD_LIB_VISIT_H

#include "fluid/tiles.h"

/* Room for such a copy. */
typedef struct csrd_view {
    csrd_chunk chunk;
    unsigned parts; /* those that are up to date */
    const csrd_loops *loops;
} csrd_view;

/* The chunk's arrays are valid up to `count` rounded up to whole groups. */
typedef struct csrd_chunk_visit {
    const csrd_tile *tile;
    void *stored;
    csrd_view *view;
    int64_t first; /* its first particle's number in the tile */
    int count, thread;
    const void *next; /* a chunk for its loops to fetch from memory meanwhile */
} csrd_chunk_visit;

static inline csrd_chunk_visit csrd_visit_start(const csrd_tile *tile, int64_t index,
                                                csrd_view *view, int thread)
{
    view->parts = 0;
    void *stored = csrd_tile_chunk(tile, index);
    return (csrd_chunk_visit){
        tile, stored, view, index * CSRD_CHUNK, csrd_tile_chunk_size(tile, index), thread, stored};
}

/* The chunk in doubles, of which `parts` and the cells may be read. */
static inline csrd_chunk *csrd_visit_chunk(const csrd_chunk_visit *visit, unsigned parts)
{
    csrd_view *view = visit->view;
    if (!visit->tile->packing.is_single)
        return visit->stored;
    if (parts & ~view->parts)
        view->loops->widen(&visit->tile->packing, visit->stored, visit->count, parts & ~view->parts,
                           &view->chunk);
    view->parts |= parts;
    return &view->chunk;
}

static inline uint16_t *csrd_visit_cells(const csrd_chunk_visit *visit)
{
    return csrd_visit_chunk(visit, 0)->cell;
}

/* Call it after changing the stored chunk. */
static inline void csrd_visit_outdate(const csrd_chunk_visit *visit, unsigned parts)
{
    visit->view->parts &= ~parts;
}

/* Call it after changing the velocities in doubles. */
static inline void csrd_visit_store_velocities(const csrd_chunk_visit *visit)
{
    if (visit->tile->packing.is_single)
        visit->view->loops->narrow_velocities(&visit->tile->packing, &visit->view->chunk,
                                              visit->count, visit->stored);
    csrd_visit_outdate(visit, CSRD_VELOCITIES);
}

static inline csrd_particle csrd_visit_get(const csrd_chunk_visit *visit, int i)
{
    return csrd_unpack(&visit->tile->packing, visit->stored, i);
}

static inline uint64_t csrd_visit_tag(const csrd_chunk_visit *visit, int i)
{
    return csrd_packed_tag(&visit->tile->packing, visit->stored, i);
}

static inline void csrd_visit_set_tag(const csrd_chunk_visit *visit, int i, uint64_t tag)
{
    csrd_pack_tag(&visit->tile->packing, visit->stored, i, tag);
    csrd_visit_outdate(visit, CSRD_TAGS);
}

/* Starts to bring part of a stored chunk into the second-level cache. */
static inline void csrd_fetch_bytes(const void *chunk, size_t from, size_t to)
{
    for (size_t at = from; at < to; at += CSRD_CACHE_LINE)
        __builtin_prefetch((const char *)chunk + at, 0, 2);
}

/* Makes the rest of the last group valid. */
static inline void csrd_visit_pad(const csrd_chunk_visit *visit)
{
    const int last = visit->count - 1;
    for (int i = visit->count; i % CSRD_GROUP != 0; i++) {
        csrd_packed_copy(&visit->tile->packing, visit->stored, i, visit->stored, last);
        if (!visit->tile->packing.is_single)
            csrd_visit_cells(visit)[i] = csrd_visit_cells(visit)[last];
    }
}

#endif
