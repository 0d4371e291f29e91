/* The vector loops of a step. They know chunks and cells, and nothing of the fluid.
 *
 * Arrays of particles or cells are padded with valid entries to a multiple of CSRD_MOST_LANES. */
#ifndef CSRD_LIB_KERNEL_H
#define CSRD_LIB_KERNEL_H

#include "grid/cells.h"
#include "kernel/chunk.h"
#include "kernel/isa.h"

/* All that a collision does to the particles of one cell, in one cache line. */
typedef struct csrd_turn {
    _Alignas(64) csrd_cell_centre centre;
    double quaternion[4]; /* x, y, z, w, times √2, which saves the doubling in every rotation */
} csrd_turn;

/* What decides the rotations of one collision. */
typedef struct csrd_rotation_rule {
    int dim;
    double cos_omega, sin_omega; /* of half the angle, times √2 */
    double cos_theta, sin_theta; /* of half the angle */
    uint64_t seed;
    int64_t step;
} csrd_rotation_rule;

/* Velocities are summed as integers, so that the order does not matter. A component below `limit`,
 * a power of two, counts in units of limit·2^-51, and a squared speed in units of limit²·2^-50.
 * A cell's sums then have room for 2048 particles at the limit. */
typedef struct csrd_fixed_point {
    double limit;
} csrd_fixed_point;

#define CSRD_FIXED_POINT_CROWD 2048

static inline double csrd_velocity_quantum(csrd_fixed_point scale)
{
    return scale.limit * 0x1p-51;
}

static inline double csrd_square_quantum(csrd_fixed_point scale)
{
    return scale.limit * scale.limit * 0x1p-50;
}

/* One tile's part in a pass over the particles. Its window is the shifted cells that it overlaps.
 */
typedef struct csrd_sweep {
    const csrd_lattice *lattice;
    double low[3], high[3]; /* the tile's coordinates */

    bool streams;
    double duration;
    const csrd_chunk_vectors *half_kick; /* added before and after the flight; may be NULL */

    csrd_cell_sums *sums; /* the window; NULL to leave the particles unbinned */
    uint64_t *squares;    /* may be NULL */
    int window[3];
    double shift[3];
    csrd_fixed_point scale;

    const csrd_chunk *next; /* to fetch from memory meanwhile; never NULL */
    double fastest;         /* the largest velocity component so far */
} csrd_sweep;

#define CSRD_BATCH 128

/* The totals of a run of cells, with masses in units of the solvent's. */
typedef struct csrd_cell_totals {
    _Alignas(64) double particles[CSRD_BATCH];
    double mass[CSRD_BATCH];
    double momentum[3][CSRD_BATCH];
    double squares[CSRD_BATCH]; /* of mass × speed², in steps that need it */
} csrd_cell_totals;

/* csrd_cell_centre for a run of cells. */
typedef struct csrd_cell_centres {
    _Alignas(64) double velocity[3][CSRD_BATCH];
    double stretch[CSRD_BATCH];
} csrd_cell_centres;

typedef struct csrd_loops {
    /* Sets the quaternion of each turn, from its cell's id. */
    void (*draw_rotations)(const csrd_rotation_rule *rule, const uint64_t *ids, int count,
                           csrd_turn *turns);

    /* Applies to each particle the turn of its cell, with the stretch if `stretches`. */
    void (*collide)(csrd_chunk *chunk, int count, const csrd_turn *turns, bool stretches,
                    const csrd_chunk *next);

    /* Streams and bins the particles from `first` up to `count`, as `sweep` asks. It skips those
     * that are marked, and marks and skips those that would leave the tile. To stream, `first` is
     * 0. */
    void (*advance)(csrd_sweep *sweep, csrd_chunk *chunk, int first, int count,
                    csrd_chunk_marks *marks);

    /* Turns the sums of `count` cells into totals. `squares` may be NULL. */
    void (*total)(const csrd_cell *cells, const uint64_t *squares, int count,
                  csrd_fixed_point scale, csrd_cell_totals *totals);

    /* Sets each centre to its cell's mean velocity, with no stretch. */
    void (*average)(const csrd_cell_totals *totals, int count, csrd_cell_centres *centres);

    void (*store_centres)(const csrd_cell_centres *centres, int count, csrd_cell *cells);
} csrd_loops;

CSRD_SIMD_DECLARE(const csrd_loops, csrd_loops);

static inline void csrd_cross(const double a[3], const double b[3], double product[3])
{
    product[0] = a[1] * b[2] - a[2] * b[1];
    product[1] = a[2] * b[0] - a[0] * b[2];
    product[2] = a[0] * b[1] - a[1] * b[0];
}

/* What `collide` does to one velocity, for particles outside the chunks. */
void csrd_turn_apply(const csrd_turn *turn, double velocity[3]);

#endif
