/* The two things that a collision does with a tile's particles: summing, and later colliding. */
#ifndef CSRD_LIB_COLLIDING_H
#define CSRD_LIB_COLLIDING_H

#include "fluid/flight.h"

/* One tile's part in one collision. */
typedef struct csrd_colliding {
    const csrd_fluid *fluid;
    csrd_binning binning;
    const csrd_sliding_layer *sliding; /* NULL if the tile has none of it */
    bool rescales;
    const csrd_slab *excluded; /* NULL if no particle can sit it out */
} csrd_colliding;

csrd_colliding csrd_coming_collision(const csrd_fluid *fluid, const csrd_tile *tile, int thread,
                                     bool with_squares);
csrd_colliding csrd_pending_collision(const csrd_fluid *fluid, const csrd_tile *tile, int thread);

/* Finds the cells of a chunk's particles from `first` on, and adds those that are not `skipped` to
 * the worker's sums. `next` is a chunk to fetch meanwhile. */
void csrd_sum_chunk(csrd_colliding *coming, const csrd_chunk_visit *visit, int first,
                    csrd_chunk_marks skipped, const void *next);

/* The same for those that stay in the tile, whose cells streaming has found. */
void csrd_sum_streamed(csrd_colliding *coming, const csrd_streamed *streamed, const void *next);

/* Applies the worker's records. */
void csrd_collide_chunk(const csrd_colliding *pending, const csrd_chunk_visit *visit,
                        const void *next);

#endif
