/* A fixed quasi-random sequence of cells, each with a rotation and the places of its particles. */
#ifndef CSRD_LIB_THEORY_SEQUENCE_H
#define CSRD_LIB_THEORY_SEQUENCE_H

#include "theory/cell.h"

#include <csrd/model.h>

#define CSRD_COORDINATES (3 + 3 * CSRD_FULLEST_CELL) /* of the axis, the particles and the coin */

/* Richtmyer's sequence: each coordinate steps by the root of its own prime, modulo 1. */
typedef struct csrd_sequence {
    uint64_t step[CSRD_COORDINATES], point[CSRD_COORDINATES];
} csrd_sequence;

void csrd_sequence_start(csrd_sequence *s, uint64_t key);

/* G, for an axis at this height and azimuth. In 2D it is that of theta + omega alone. */
csrd_square csrd_loss_about(const csrd_model *model, double height, double azimuth);

/* Draws all of a cell but its `count`. */
void csrd_draw_cell(const csrd_model *model, csrd_sequence *s, csrd_drawn_cell *cell);

#endif
