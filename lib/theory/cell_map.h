/* A cell, and the form that its collision has under every rule. */
#ifndef CSRD_LIB_THEORY_CELL_MAP_H
#define CSRD_LIB_THEORY_CELL_MAP_H

#include "theory/effect.h"

#define CSRD_FULLEST_CELL 64

/* What decides a collision. */
typedef struct csrd_drawn_cell {
    int count;
    csrd_square g;                      /* 1 - R, or 1 for an Andersen rule */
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
    csrd_square spread; /* the sum of s ⊗ s */
    csrd_square g, response[3][3];
} csrd_cell_map;

/* The sum of `weights[d]` times the matrices. */
static inline csrd_square csrd_combine(const csrd_square matrices[3], const double weights[3])
{
    csrd_square sum;
    UNROLLED
    for (int k = 0; k < 9; k++)
        sum.at[k / 3][k % 3] = weights[0] * matrices[0].at[k / 3][k % 3] +
                               weights[1] * matrices[1].at[k / 3][k % 3] +
                               weights[2] * matrices[2].at[k / 3][k % 3];
    return sum;
}

static inline csrd_square csrd_matrix_product(const csrd_square *left, const csrd_square *right)
{
    csrd_square product;
    UNROLLED
    for (int k = 0; k < 9; k++)
        product.at[k / 3][k % 3] = left->at[k / 3][0] * right->at[0][k % 3] +
                                   left->at[k / 3][1] * right->at[1][k % 3] +
                                   left->at[k / 3][2] * right->at[2][k % 3];
    return product;
}

#endif
