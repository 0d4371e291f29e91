/* The collision of one cell, as a linear map: v_i -> the sum of O_ij v_j. */
#ifndef CSRD_LIB_THEORY_CELL_H
#define CSRD_LIB_THEORY_CELL_H

#include "theory/effect.h"

#include <csrd/model.h>

#define CSRD_FULLEST_CELL 64

/* What decides a collision. */
typedef struct csrd_drawn_cell {
    int count;
    csrd_matrix g;                      /* 1 - R, or 1 for an Andersen rule */
    double coin;                        /* uniform from -1 to 1, for srd-strain */
    double place[CSRD_FULLEST_CELL][3]; /* from the cell's centre */
} csrd_drawn_cell;

/* With s the offset from the centre of mass, every rule has
 *
 *     O_ij = δ_ij (1 - g) + g / N + the sum of s_ib s_jd response[b][d]. */
typedef struct csrd_cell_map {
    const csrd_drawn_cell *cell;
    int count; /* of its particles, from the first */
    double centre[3];
    csrd_matrix spread; /* the sum of s ⊗ s */
    csrd_matrix g, response[3][3];
} csrd_cell_map;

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
    csrd_matrix along[3];
} csrd_influence;

csrd_influence csrd_influence_of(const csrd_cell_map *map, int j);

/* The block O_ij: what particle i gets of the giver's velocity. */
csrd_matrix csrd_block_of(const csrd_influence *influence, int i);

/* The sums over i of (O_ij - δ_ij) s_ib, for each axis b: the momentum that j's velocity carries.
 */
void csrd_find_carried(const csrd_cell_map *map, int j, csrd_matrix carried[3]);

/* The sum of `weights[d]` times the matrices. */
static inline csrd_matrix csrd_combine(const csrd_matrix matrices[3], const double weights[3])
{
    csrd_matrix sum;
    UNROLLED
    for (int k = 0; k < 9; k++)
        sum.at[k / 3][k % 3] = weights[0] * matrices[0].at[k / 3][k % 3] +
                               weights[1] * matrices[1].at[k / 3][k % 3] +
                               weights[2] * matrices[2].at[k / 3][k % 3];
    return sum;
}

static inline csrd_matrix csrd_matrix_product(const csrd_matrix *left, const csrd_matrix *right)
{
    csrd_matrix product;
    UNROLLED
    for (int k = 0; k < 9; k++)
        product.at[k / 3][k % 3] = left->at[k / 3][0] * right->at[0][k % 3] +
                                   left->at[k / 3][1] * right->at[1][k % 3] +
                                   left->at[k / 3][2] * right->at[2][k % 3];
    return product;
}

/* strain_map.c. Sets the response under srd-strain, and says whether the cell collides. */
bool csrd_find_strain_response(const csrd_model *model, csrd_cell_map *map);

#endif
