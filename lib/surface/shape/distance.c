#include "surface/shape/distance.h"

/* In blocks: a hit is found to the first, and a path that is not falling takes strides of at least
 * the second. In such a stride it can dip only by about the first. */
#define TOLERANCE 1e-12
#define LEAST_STRIDE 1e-6

/* Of the time limit. Crossing into a block takes at least this, so that rounding cannot hand a
 * grazing path to and fro. */
#define TICK 1e-14

/* The distance in a block, in cells: the sum of term[k] times the coordinates whose bits are in k.
 */
typedef struct block {
    double term[8], least;
} block;

CSRD_INLINE int64_t floor_of(double value)
{
    const int64_t whole = (int64_t)value;
    return whole - (value < (double)whole);
}

CSRD_INLINE int64_t wrap(int64_t index, int64_t count)
{
    if ((uint64_t)index < (uint64_t)count)
        return index;
    index %= count;
    return index < 0 ? index + count : index;
}

CSRD_INLINE int64_t voxel_along(const csrd_distance_grid *grid, const csrd_lattice *lattice,
                                int axis, int64_t index)
{
    const int64_t count = grid->voxels[axis];
    if (lattice->closed[axis] || count == 1)
        return index < 0 ? 0 : index < count ? index : count - 1;
    return wrap(index, count);
}

/* The terms of the indices of a block's corners, along each axis. */
CSRD_INLINE void find_corners(const csrd_distance_grid *grid, const csrd_lattice *lattice,
                              const int64_t index[3], int64_t at[3][2])
{
    const int64_t stride[3] = {1, grid->voxels[0], grid->voxels[0] * grid->voxels[1]};
#pragma GCC unroll 6
    for (int k = 0; k < 6; k++)
        at[k / 2][k % 2] =
            stride[k / 2] * voxel_along(grid, lattice, k / 2, index[k / 2] - 1 + k % 2);
}

CSRD_INLINE block block_at(const csrd_distance_grid *grid, const csrd_lattice *lattice,
                           const int64_t index[3], float sign)
{
    int64_t at[3][2];
    find_corners(grid, lattice, index, at);
    block b = {.least = INFINITY};
#pragma GCC unroll 8
    for (int k = 0; k < 8; k++) {
        b.term[k] = sign * grid->values[at[0][k & 1] + at[1][k >> 1 & 1] + at[2][k >> 2]];
        b.least = b.term[k] < b.least ? b.term[k] : b.least;
    }
#pragma GCC unroll 24
    for (int k = 0; k < 24; k++)
        if (k % 8 >> k / 8 & 1)
            b.term[k % 8] -= b.term[k % 8 ^ 1 << k / 8];
    return b;
}

/* At the coordinates `f` within the block. `slope` is by those coordinates. */
CSRD_INLINE double evaluate(const block *b, const double f[3], double slope[3])
{
    const double *c = b->term;
    const double plain = c[0] + c[4] * f[2], x = c[1] + c[5] * f[2];
    const double y = c[2] + c[6] * f[2], xy = c[3] + c[7] * f[2];
    slope[0] = x + xy * f[1];
    slope[1] = y + xy * f[0];
    slope[2] = c[4] + c[6] * f[1] + (c[5] + c[7] * f[1]) * f[0];
    return plain + y * f[1] + slope[0] * f[0];
}

CSRD_INLINE void locate(const csrd_distance_grid *grid, const csrd_lattice *lattice,
                        const double point[3], int64_t index[3], double f[3])
{
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++) {
        const double coordinate = csrd_block_coordinate(grid, lattice, axis, point[axis]);
        index[axis] = floor_of(coordinate);
        f[axis] = coordinate - (double)index[axis];
    }
}

double csrd_distance_at(const csrd_distance_grid *grid, const csrd_lattice *lattice,
                        const double point[3], double gradient[3])
{
    int64_t index[3];
    double f[3], slope[3];
    locate(grid, lattice, point, index, f);
    const block b = block_at(grid, lattice, index, 1);
    const double value = evaluate(&b, f, slope);
    for (int axis = 0; gradient && axis < 3; axis++)
        gradient[axis] = slope[axis] * grid->per_length[axis] * lattice->cell;
    return value * lattice->cell;
}

/* Returns its length. Where that is zero, any direction will do. */
static double normalise(double vector[3])
{
    const double length = csrd_length(vector);
    for (int axis = 0; axis < 3; axis++)
        vector[axis] = length > 0 ? vector[axis] / length : axis == 0;
    return length;
}

double csrd_height_at(const csrd_distance_grid *grid, const csrd_lattice *lattice,
                      const double point[3], double normal[3])
{
    /* On a ridge between two sides the gradient says nothing. */
    const double flattest = 0.25, distance = csrd_distance_at(grid, lattice, point, normal);
    return distance / fmax(normalise(normal), flattest);
}

/* Beyond a closed face the blocks are all like the one on it. */
CSRD_INLINE int64_t clearance_term(const csrd_distance_grid *grid, const csrd_lattice *lattice,
                                   int axis, int64_t index)
{
    const int64_t *n = grid->voxels, stride = axis == 0 ? 1 : axis == 1 ? n[0] : n[0] * n[1];
    const bool is_beyond = lattice->closed[axis] && (uint64_t)index >= (uint64_t)n[axis];
    return is_beyond ? 0 : stride * wrap(index, n[axis]);
}

CSRD_INLINE int clearance_of(const csrd_distance_grid *grid, const csrd_lattice *lattice,
                             const int64_t index[3])
{
    return grid->clearance[clearance_term(grid, lattice, 0, index[0]) +
                           clearance_term(grid, lattice, 1, index[1]) +
                           clearance_term(grid, lattice, 2, index[2])];
}

int64_t csrd_clearance_term(const csrd_distance_grid *grid, const csrd_lattice *lattice, int axis,
                            double position)
{
    return clearance_term(grid, lattice, axis,
                          floor_of(csrd_block_coordinate(grid, lattice, axis, position)));
}

int csrd_clearance_at(const csrd_distance_grid *grid, const csrd_lattice *lattice,
                      const double point[3])
{
    int64_t index[3];
    double f[3];
    locate(grid, lattice, point, index, f);
    return clearance_of(grid, lattice, index);
}

void csrd_fetch_block(const csrd_distance_grid *grid, const csrd_lattice *lattice,
                      const double point[3])
{
    int64_t index[3], at[3][2];
    double f[3];
    locate(grid, lattice, point, index, f);
    find_corners(grid, lattice, index, at);
#pragma GCC unroll 4
    for (int k = 0; k < 4; k++)
        __builtin_prefetch(&grid->values[at[0][1] + at[1][k & 1] + at[2][k >> 1]]);
}

/* Meeting the surface -------------------------------------------------------------------------- */

/* A path in the coordinates of one block, from its time there on. */
static csrd_path path_in_block(const csrd_distance_grid *grid, const csrd_lattice *lattice,
                               const csrd_path *path, double time, const int64_t index[3])
{
    csrd_path local = {.accelerates = path->accelerates};
    csrd_path_at(path, time, local.position, local.velocity);
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++) {
        local.position[axis] =
            csrd_block_coordinate(grid, lattice, axis, local.position[axis]) - (double)index[axis];
        local.velocity[axis] *= grid->per_length[axis];
        local.acceleration[axis] = path->acceleration[axis] * grid->per_length[axis];
    }
    return local;
}

/* How long it stays. `face` gets 2·axis, plus 1 if it leaves upward. */
static double time_in_block(const csrd_path *local, int *face)
{
    double soonest = INFINITY;
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++) {
        const double x = local->position[axis], v = local->velocity[axis],
                     a = local->acceleration[axis];
        int side = v > 0;
        double time;
        if (a == 0) { /* the heading is random, so this does not branch on it */
            const double height = (side - x) * (2 * side - 1);
            time = v == 0 ? INFINITY : (height > 0 ? height : 0) / fabs(v);
        } else {
            const double down = csrd_time_to_fall(x, v, a), up = csrd_time_to_fall(1 - x, -v, -a);
            side = up < down;
            time = side ? up : down;
        }
        *face += (time < soonest) * (2 * axis + side - *face);
        soonest = time < soonest ? time : soonest;
    }
    return soonest;
}

/* A bound on the distance's second derivative along the path for the time `span`, and on its speed.
 */
static double sharpest_bend(const block *b, const csrd_path *local, double span, double *speed)
{
    double fastest[3], bend = 0;
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++)
        fastest[axis] = fabs(local->velocity[axis]) + fabs(local->acceleration[axis]) * span;
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++) {
        const int next = (axis + 1) % 3, last = (axis + 2) % 3, own = 1 << axis;
        const double *c = b->term, twist = fabs(c[7 - own]) + fabs(c[7]);
        const double slope =
            fabs(c[own]) + fabs(c[own | 1 << next]) + fabs(c[own | 1 << last]) + fabs(c[7]);
        bend += 2 * twist * fastest[next] * fastest[last] + slope * fabs(local->acceleration[axis]);
    }
    *speed = fastest[0] + fastest[1] + fastest[2];
    return bend;
}

/* Each stride goes to the root of a quadratic that is never above the height, so it cannot pass a
 * hit, and the strides converge on one as Newton's do. */
static double time_to_level_in_block(const block *b, const csrd_path *local, double level,
                                     double span, double slope[3])
{
    double speed;
    const double bend = sharpest_bend(b, local, span, &speed);
    for (double time = 0; time <= span && speed > 0;) {
        double f[3], velocity[3];
        csrd_path_at(local, time, f, velocity);
        const double height = evaluate(b, f, slope) - level, rate = csrd_dot(slope, velocity);
        const double stride = csrd_time_to_fall(height, rate, -bend);
        if (rate < 0 && stride * speed <= TOLERANCE)
            return time + stride;
        time += rate < 0 || stride * speed > LEAST_STRIDE ? stride : LEAST_STRIDE / speed;
    }
    return INFINITY;
}

/* The least time in which a path goes this far. */
static double time_to_go(const csrd_path *path, const double velocity[3], double distance)
{
    return csrd_time_to_fall(distance, -csrd_length(velocity),
                             path->accelerates ? -csrd_length(path->acceleration) : 0);
}

double csrd_time_to_level(const csrd_distance_grid *grid, const csrd_lattice *lattice,
                          const csrd_path *path, double level, bool rises, double from,
                          double limit, double normal[3])
{
    const double tick = TICK * limit, part = lattice->cell / CSRD_CLEARANCE_PARTS;
    int64_t index[3];
    bool is_located = false;
    level = rises ? -level : level;
    for (double time = from; time <= limit;) {
        double position[3], velocity[3], unused[3];
        csrd_path_at(path, time, position, velocity);
        if (!is_located)
            locate(grid, lattice, position, index, unused);
        const int clearance = level == 0 ? clearance_of(grid, lattice, index) : 0;
        is_located = clearance <= 0;
        if (clearance > 0) {
            time += fmax(time_to_go(path, velocity, clearance * part), tick);
            continue;
        }
        const csrd_path local = path_in_block(grid, lattice, path, time, index);
        const block b = block_at(grid, lattice, index, rises ? -1 : 1);
        int face = 0;
        const double stay = time_in_block(&local, &face), span = fmin(stay, limit - time);
        const double hit =
            b.least * lattice->cell > level
                ? INFINITY
                : time_to_level_in_block(&b, &local, level / lattice->cell, span, normal);
        if (hit <= span) {
            for (int axis = 0; axis < 3; axis++)
                normal[axis] *= grid->per_length[axis] * lattice->cell;
            (void)normalise(normal);
            return time + hit;
        }
        time += stay > tick ? stay : tick;
        index[face / 2] += face % 2 ? 1 : -1;
        if (limit == 0)
            break;
    }
    return INFINITY;
}
