/* The collision of one cell, as a linear map: v_i -> the sum of O_ij v_j. */
#ifndef CSRD_LIB_THEORY_CELL_H
#define CSRD_LIB_THEORY_CELL_H

#include "theory/cell_map.h"

#include <csrd/model.h>

/* A thermostat scales the motion that a collision does not conserve, which is Q = 1 - `conserved`.
 * In the mean a term of degree 1 in that motion is multiplied by `kept`. One of degree 2 is by its
 * square times 1 + `excess`, and gains `trace` times the product of two traces over Q. */
typedef struct csrd_rescaling {
    csrd_cell_map conserved;
    double kept, excess, trace;
} csrd_rescaling;

/* The fewest particles that a collision changes. */
int csrd_least_colliding(const csrd_model *model, bool thermostat);

/* The mean over any noise, for the cell's first `count` particles. `rescaling` is NULL without a
 * thermostat; its `kept` is 1 if that leaves the cell alone. */
void csrd_map_cell(const csrd_model *model, const csrd_drawn_cell *cell, int count,
                   csrd_cell_map *map, csrd_rescaling *rescaling);

/* What the velocity of particle j does to the cell's gradient along each axis. */
typedef struct csrd_influence {
    const csrd_cell_map *map;
    int giver;
    csrd_square along[3];
} csrd_influence;

csrd_influence csrd_influence_of(const csrd_cell_map *map, int j);

/* The block O_ij: what particle i gets of the giver's velocity. */
csrd_square csrd_block_of(const csrd_influence *influence, int i);

/* The sums over i of (O_ij - δ_ij) s_ib, for each axis b: the momentum that j's velocity carries.
 */
void csrd_find_carried(const csrd_cell_map *map, int j, csrd_square carried[3]);

#endif
