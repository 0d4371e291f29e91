/* This rank's collision cells, on the shifted grid. Each holds the sums over its particles before a
 * collision is decided, and afterwards its centre: the velocity about which they rotate.
 *
 * The array has one layer more along each axis than the rank has fixed (unshifted) cells. That top
 * layer is the next rank's first, or this rank's own across a periodic face, unless it lies at a
 * wall. Folding moves its sums to their owner, so each cell collides in one place; spreading brings
 * the result back. */
#ifndef CSRD_LIB_CELLS_H
#define CSRD_LIB_CELLS_H

#include "base/error.h"
#include "base/parallel.h"
#include "grid/slide.h"

/* Velocities in fixed point. Unsigned, because a sum may wrap before its range has been checked. */
typedef struct csrd_cell_sums {
    uint64_t velocity[3], count;
} csrd_cell_sums;

/* A collision rotates velocities about `velocity`, and then multiplies their differences from it by
 * a scale factor. That is stored less one, so that zeros mean a plain rotation. */
typedef struct csrd_cell_centre {
    double velocity[3], scale_less_one;
} csrd_cell_centre;

typedef union csrd_cell {
    csrd_cell_sums sums;
    csrd_cell_centre centre;
} csrd_cell;

static inline void csrd_cell_add(csrd_cell *sum, const csrd_cell *term)
{
    const csrd_cell_sums a = sum->sums, b = term->sums;
    sum->sums = (csrd_cell_sums){{a.velocity[0] + b.velocity[0], a.velocity[1] + b.velocity[1],
                                  a.velocity[2] + b.velocity[2]},
                                 a.count + b.count};
}

/* Those four words are the first *slot* of a cell. A collision rule may give it more. */
#define CSRD_MOST_SLOTS 6
#define CSRD_MOST_MOMENTS (4 * (CSRD_MOST_SLOTS - 1))

/* Empty cells after the last, for vector loops to run into. */
#define CSRD_CELLS_PADDING 8

/* Velocities are summed as integers, so that the order does not matter. A component below `limit`,
 * a power of two, counts in units of `quantum`, and a squared speed in units of limit²·2^-50.
 * A cell's sums then have room for 2048 particles at the limit. Offsets within a cell, and their
 * products, count in units of crowding·2^-51 cells. */
typedef struct csrd_fixed_point {
    double limit;
    double quantum;  /* limit·2^-51, or coarser if it is summed from floats */
    double crowding; /* a power of two: what fuller cells have multiplied the limit by */
} csrd_fixed_point;

typedef struct csrd_cells {
    int64_t span[3], count;
    int width;              /* slots a cell */
    csrd_fixed_point scale; /* of the sums, and the guess for the next */
    csrd_cell *cells;
    uint64_t *squares;   /* sums of squared speeds, in steps that need them */
    uint64_t *layers[2]; /* a face on its way out and in */
} csrd_cells;

bool csrd_cells_init(csrd_cells *cells, const csrd_lattice *lattice, int width);
void csrd_cells_free(csrd_cells *cells);

/* Folding adds the sums of the shared layers to their owners', and leaves those layers empty.
 * Spreading copies records the other way. Either moves the first `slots` of each cell. */
typedef struct csrd_cell_move {
    bool folds, with_squares;
    int slots;
} csrd_cell_move;

/* fold.c. Collective. It can fail only with sliding faces, if memory runs out. */
csrd_status csrd_cells_exchange(csrd_cells *cells, const csrd_lattice *lattice, csrd_comm *comm,
                                const csrd_sliding_layer *sliding, csrd_cell_move what,
                                csrd_team *team, csrd_error *error);

/* sliding_cells.c. Its part across any sliding faces. */
csrd_status csrd_cells_slide(csrd_cells *cells, const csrd_lattice *lattice, csrd_comm *comm,
                             const csrd_sliding_layer *sliding, csrd_cell_move what,
                             csrd_error *error);

static inline csrd_cell *csrd_cells_at(const csrd_cells *cells, int64_t index)
{
    return &cells->cells[index * cells->width];
}

/* Where a shifted cell of this rank is in the array. */
static inline int64_t csrd_cells_index(const csrd_cells *cells, const csrd_lattice *lattice,
                                       const int64_t cell[3])
{
    return cell[0] - lattice->low[0] +
           cells->span[0] *
               (cell[1] - lattice->low[1] + cells->span[1] * (cell[2] - lattice->low[2]));
}

#endif
