/* The collision of one cell, as a linear map: v_i -> v_i - G (v_i - u - Ω × s_i). */
#ifndef CSRD_LIB_THEORY_CELL_H
#define CSRD_LIB_THEORY_CELL_H

#include "theory/effect.h"

#include <stdbool.h>

#define CSRD_FULLEST_CELL 64

typedef struct csrd_cell {
    int dim, count;                      /* at least 2 particles */
    bool is_angular;                     /* otherwise Ω = 0 */
    csrd_matrix g;                       /* 1 - R, or 1 for an Andersen rule */
    double offset[CSRD_FULLEST_CELL][3]; /* s_i, from the centre of mass */
} csrd_cell;

/* Takes the centre of mass off the offsets. */
void csrd_cell_centre_offsets(csrd_cell *cell);

/* A⁻¹, which turns the cell's loss of angular momentum at Ω = 0 into the Ω that restores it. */
csrd_matrix csrd_cell_compliance(const csrd_cell *cell);

/* The Ω that a unit velocity along each axis brings about, for a particle at the offset `s`. */
csrd_matrix csrd_velocity_to_spin(const csrd_matrix *compliance, const csrd_matrix *g,
                                  const double s[3]);

/* What a unit Ω about each axis gives a particle there. */
csrd_matrix csrd_spin_to_change(const csrd_matrix *g, const double s[3]);

/* The block O_ij: what particle i gets of j's velocity. */
csrd_matrix csrd_cell_block(const csrd_cell *cell, const csrd_matrix *compliance, int i, int j);

/* Adds the sums over the cell's particles, with `weight` on the loss and the conductivity. For
 * those it follows only a few of the particles, so they must come in no special order. */
void csrd_cell_add(const csrd_cell *cell, double weight, double viscosity_weight,
                   csrd_effect *effect);

/* Adds `weight` times the loss of one particle in an endlessly full cell: v -> v - G v. */
void csrd_cell_add_full(const csrd_matrix *g, double weight, csrd_effect *effect);

#endif
