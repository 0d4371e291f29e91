/* The loops over particles in double precision. */
#include "kernel/particles.h"

typedef csrd_chunk stored;
typedef csrd_cell_collision collision;
typedef double real;
typedef vec reals;
typedef double place;
typedef vec places;

#define WIDTH LANES
#define PLACES 2
#define CELL_PARTS 4
#define IN_TICKS false
#define EXPORTED(name) CSRD_SIMD(csrd_double_##name)
#define raised vec_raise

VEC_INLINE reals kick_of(const double *half_kick, double per_speed)
{
    (void)per_speed;
    return vec_load(half_kick);
}

VEC_INLINE places advanced(places x, reals travel)
{
    return x + travel;
}

/* As csrd_lattice_confine does, but one that a period does not bring inside stays as it is. */
VEC_INLINE places wrapped(const csrd_flights *f, places x, int axis)
{
    const vec period = vec_all(f->period[axis]);
    const vec low = vec_all(f->box_low[axis]), high = vec_all(f->box_high[axis]);
    const vec near = vec_select(vec_less(x, low), x + period, x - period);
    const vec_mask is_inside = mask_and_between(mask_from_bits(UINT64_MAX), near, low, high);
    return vec_select(mask_and(is_inside, mask_or(vec_less(x, low), vec_at_least(x, high))), near,
                      x);
}

VEC_INLINE reals to_reals(places x)
{
    return x;
}

VEC_INLINE unsigned beyond_bits(const reals x[3], const double low[3], const double high[3])
{
    vec_mask inside = mask_from_bits(UINT64_MAX);
    UNROLLED
    for (int axis = 0; axis < 3; axis++)
        inside = mask_and_between(inside, x[axis], vec_all(low[axis]), vec_all(high[axis]));
    return mask_bits(inside) ^ ((1U << WIDTH) - 1);
}

/* Only doubles from 2 on have the top bit of the exponent set. */
VEC_INLINE unsigned outside_bits(const csrd_flights *f, const places x[3])
{
    vec_bits any = {0};
    UNROLLED
    for (int axis = 0; axis < 3; axis++)
        any |= (vec_bits)((x[axis] - f->middle[axis]) * f->per_quarter[axis]);
    return vec_second_bits(any);
}

VEC_INLINE vec coordinate_of(const csrd_binning *b, bool is_unit, places x, int axis)
{
    return is_unit ? x : (x - b->origin[axis]) * b->per_length[axis];
}

/* Gives the floor of coordinate + shift, times 4, faster than a conversion does. Adding 1.5·2^50
 * rounds to quarters, with ties to even, which after taking off an eighth is rounding down. */
VEC_INLINE vec_words cells_along(const csrd_binning *b, bool is_unit, const places x[2], int axis)
{
    vec_bits quarters[2];
    UNROLLED
    for (int k = 0; k < 2; k++)
        quarters[k] =
            (vec_bits)(coordinate_of(b, is_unit, x[k], axis) + (b->shift[axis] - 0.125) + 0x1.8p50);
    return words_from_low_halves(quarters[0], quarters[1]) & ~3U;
}

VEC_INLINE unsigned bits_from_cell(const csrd_binning *b, places x, int axis, double cell)
{
    return mask_bits(
        vec_at_least(coordinate_of(b, false, x, axis) + b->shift[axis], vec_all(cell)));
}

VEC_INLINE void load_collisions(const collision *collisions, const uint16_t *cells, reals record[8])
{
    const double *centres[WIDTH], *quaternions[WIDTH];
    UNROLLED
    for (size_t lane = 0; lane < WIDTH; lane++) {
        const collision *own = item_of_cell(collisions, sizeof *collisions, cells[lane]);
        centres[lane] = (const double *)&own->centre;
        quaternions[lane] = own->quaternion;
    }
    vec_load_slots(centres, &record[0]);
    vec_load_slots(quaternions, &record[4]);
}

VEC_INLINE void add_to_sums(const csrd_binning *b, bool is_narrow, bool with_squares,
                            const uint16_t *cells, const reals v[3])
{
    vec slot[4];
    double *sums[WIDTH];
    find_first_slot(b, with_squares && !is_narrow, cells, v, slot);
    if (is_narrow) {
        const double rounder = csrd_square_rounder(b->scale);
        slot[3] = (vec)(((vec_bits)(vec_dot(v, v) + rounder) << CSRD_NARROW_COUNT_BITS) -
                        (((vec_bits)vec_all(rounder) << CSRD_NARROW_COUNT_BITS) - 1));
    }
    UNROLLED
    for (size_t lane = 0; lane < WIDTH; lane++)
        sums[lane] = item_of_cell(b->sums, sizeof *b->sums, cells[lane]);
    vec_add_slots(sums, slot);
}

VEC_INLINE void pack_along(const csrd_packing *p, int axis, vec x, vec v, stored *chunk, int i)
{
    (void)p;
    vec_store(&chunk->position.along[axis][i], x);
    vec_store(&chunk->velocity.along[axis][i], v);
}

#include "kernel/particle_loops.h"
