/* The box and its cells, and which part of them this rank holds.
 *
 * A position's "coordinate" counts cells from the origin, from 0 up to but not including
 * cells[axis]. Its floor is the fixed cell. A collision adds a shift in [0, 1) before taking the
 * floor, so shifted cells run from 0 to cells[axis] inclusive: on a periodic axis the last is the
 * first again, and on a closed axis both are cut by a wall. A 2D box is one cell thick, with z = 0
 * and no shift along z. */
#ifndef CSRD_LIB_LATTICE_H
#define CSRD_LIB_LATTICE_H

#include "base/comm.h"
#include "base/vector3.h"

#include <math.h>

/* In cells. Shifts are multiples of 2^-30 below 1, so for a coordinate up to this size, coordinate
 * + shift cannot round up into a cell two beyond its own. */
#define CSRD_LONGEST_SIDE (INT64_C(1) << 20)

/* Where a periodic image of the box is, and how it moves, as seen from the box itself. */
typedef struct csrd_image {
    double offset[3], velocity[3];
} csrd_image;

/* Lees–Edwards boundaries: the images along the gradient move along the flow. */
typedef struct csrd_slide {
    bool exists;
    int gradient, flow;
} csrd_slide;

typedef struct csrd_lattice {
    int dim;
    int64_t cells[3];
    double cell;
    double origin[3], length[3];
    double last[3];       /* the greatest position inside the box */
    double per_length[3]; /* cells in a unit of length */
    bool closed[3];       /* by walls; otherwise periodic */
    csrd_image above[3];  /* the next image along each axis; their offsets are the box's edges */
    csrd_slide slide;

    int ranks[3], place[3];  /* the grid of ranks, z fastest as in MPI, and this one's place */
    int64_t *splits[3];      /* ranks[axis] + 1 boundaries, in cells */
    int64_t low[3], high[3]; /* this rank holds the fixed cells from low up to high */
} csrd_lattice;

/* In cells. */
static inline double csrd_lattice_volume(const csrd_lattice *lattice)
{
    return (double)lattice->cells[0] * (double)lattice->cells[1] * (double)lattice->cells[2];
}

/* Whether crossing the faces of an axis only subtracts its length: they neither close nor slide. */
static inline bool csrd_lattice_is_plain(const csrd_lattice *lattice, int axis)
{
    return !lattice->closed[axis] && !(lattice->slide.exists && axis == lattice->slide.gradient);
}

/* The positions along a periodic axis that are within `half_width` of `middle`, which is less than
 * a cell from the box. */
typedef struct csrd_slab {
    double middle, half_width;
} csrd_slab;

/* The vector kernel does the same operations, and must get the same answer. */
static inline bool csrd_slab_holds(const csrd_slab *slab, double period, double position)
{
    const double direct = fabs(position - slab->middle);
    return direct < slab->half_width || fabs(period - direct) < slab->half_width;
}

/* Sets the geometry. The caller has checked the arguments. */
void csrd_lattice_init(csrd_lattice *lattice, int dim, const int64_t cells[3], double cell,
                       const double origin[3]);

/* Divides the box among the ranks. `wishes` may be NULL. Not collective. */
csrd_status csrd_lattice_split(csrd_lattice *lattice, const csrd_comm *comm,
                               const struct csrd_decomposition *wishes, csrd_error *error);

void csrd_lattice_free(csrd_lattice *lattice);

/* The least position whose coordinate is at least `face`, from 0 to cells[axis]. */
double csrd_lattice_face(const csrd_lattice *lattice, int axis, int64_t face);

/* The shift of the collision that ends step number `step`, in cells. */
void csrd_lattice_draw_shift(const csrd_lattice *lattice, uint64_t seed, int64_t step,
                             double shift[3]);

/* The rank that holds a fixed cell, or that collides a shifted one, which must be wrapped. */
int csrd_lattice_rank_of(const csrd_lattice *lattice, const int64_t cell[3]);

/* The next rank along an axis in `direction` (±1), or -1 beyond a wall or a sliding face. */
int csrd_lattice_neighbour(const csrd_lattice *lattice, int axis, int direction);

/* The vector loops repeat this subtraction and product. Keep them alike, or the two could put a
 * particle in different cells. */
static inline double csrd_lattice_coordinate(const csrd_lattice *lattice, int axis, double position)
{
    return (position - lattice->origin[axis]) * lattice->per_length[axis];
}

/* Brings a position into the box: by wrapping if the axis is periodic, and else by clamping. */
static inline double csrd_lattice_confine(const csrd_lattice *lattice, int axis, double position)
{
    const double origin = lattice->origin[axis], last = lattice->last[axis];
    const double period = lattice->closed[axis] ? 0 : lattice->length[axis];
    if (position >= origin && position <= last)
        return position;
    double near = position - period * ((position > last) - (position < origin));
    if (near >= origin && near <= last)
        return near;
    if (period > 0 && (position >= origin || near < origin))
        near = position - period * floor((position - origin) / period);
    return near > last ? last : near >= origin ? near : origin;
}

/* The shortest periodic image of a separation. */
static inline double csrd_lattice_nearest(const csrd_lattice *lattice, int axis, double separation)
{
    double length = lattice->length[axis];
    if (lattice->closed[axis] || 2 * fabs(separation) <= length)
        return separation;
    return separation - length * floor(separation / length + 0.5);
}

/* On a periodic axis the last shifted cell is the same as the first, so its index wraps to 0. */
static inline int64_t csrd_lattice_wrap(const csrd_lattice *lattice, int axis, int64_t cell)
{
    return cell == lattice->cells[axis] && !lattice->closed[axis] ? 0 : cell;
}

/* The cell of a position inside the box, wrapped. A shift of zeros gives the fixed cell. */
static inline void csrd_lattice_locate(const csrd_lattice *lattice, const double position[3],
                                       const double shift[3], int64_t cell[3])
{
    for (int axis = 0; axis < 3; axis++) {
        double coordinate = csrd_lattice_coordinate(lattice, axis, position[axis]);
        cell[axis] = csrd_lattice_wrap(lattice, axis, (int64_t)(coordinate + shift[axis]));
    }
}

/* The number of a wrapped cell on which its random numbers are keyed. */
static inline uint64_t csrd_lattice_cell_id(const csrd_lattice *lattice, const int64_t cell[3])
{
    return (uint64_t)(cell[0] +
                      (lattice->cells[0] + 1) * (cell[1] + (lattice->cells[1] + 1) * cell[2]));
}

/* The coordinates of the centre of the cell with this id. One that is outside the box is wrapped,
 * or else held just inside the wall. */
void csrd_lattice_cell_centre(const csrd_lattice *lattice, uint64_t id, const double shift[3],
                              double centre[3]);

#endif
