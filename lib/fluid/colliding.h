/* The two things that a collision does with a tile's particles: summing, and later colliding. */
#ifndef CSRD_LIB_FLUID_COLLIDING_H
#define CSRD_LIB_FLUID_COLLIDING_H

#include "fluid/inside.h"

/* One tile's part in one collision. */
typedef struct csrd_colliding {
    const csrd_fluid *fluid;
    csrd_binning binning;
    const csrd_sliding_layer *sliding; /* NULL if the tile has none of it */
    const csrd_slab *excluded;         /* NULL if no particle can sit it out */
    bool has_plain_cells;              /* it has neither, so streaming can find the cells */
} csrd_colliding;

csrd_colliding csrd_colliding_in(const csrd_fluid *fluid, const csrd_collision_plan *collision,
                                 const csrd_tile *tile, int thread);

/* Finds the cells of a chunk's particles from `first` on, and adds those that are not `skipped` to
 * the worker's sums. */
void csrd_sum_chunk(csrd_colliding *coming, const csrd_chunk_visit *visit, int first,
                    csrd_chunk_marks skipped);

/* Sums a whole chunk whose cells streaming has found. */
void csrd_sum_located(csrd_colliding *coming, const csrd_chunk_visit *visit,
                      csrd_chunk_marks skipped);

/* Applies the worker's records. */
void csrd_collide_chunk(const csrd_colliding *pending, const csrd_chunk_visit *visit,
                        bool rescales);

#endif
