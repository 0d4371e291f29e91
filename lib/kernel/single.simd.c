/* The loops over particles in single precision, whose positions are in ticks; see packing.h. */
#include "kernel/particles.h"

typedef csrd_single_chunk stored;
typedef csrd_single_collision collision;
typedef float real;
typedef vec_floats reals;
typedef uint32_t place; /* unsigned, because a long flight may overflow */
typedef vec_words places;

#define WIDTH FLOAT_LANES
#define PLACES 1
#define CELL_PARTS 1
#define IN_TICKS true
#define EXPORTED(name) CSRD_SIMD(csrd_single_##name)
#define raised floats_raise

VEC_INLINE reals kick_of(const double *half_kick, double per_speed)
{
    return floats_narrow(vec_load(half_kick) * per_speed, vec_load(half_kick + LANES) * per_speed);
}

VEC_INLINE places advanced(places x, reals travel)
{
    return x + floats_round(travel);
}

/* One that is further out than a period stays as it is. */
VEC_INLINE places wrapped(const csrd_flights *f, places x, int axis)
{
    const uint32_t period = f->period_ticks[axis];
    return words_if_below(words_least(x + period, x - period), (places){0} + period, x);
}

VEC_INLINE reals to_reals(places x)
{
    return to_floats((vec_halves)x);
}

VEC_INLINE unsigned beyond_bits(const reals x[3], const double low[3], const double high[3])
{
    vec_words signs = {0};
    UNROLLED
    for (int axis = 0; axis < 3; axis++)
        signs |= (vec_words)(x[axis] - (real)low[axis]) | (vec_words)((real)high[axis] - x[axis]);
    return words_sign_bits(signs);
}

VEC_INLINE unsigned outside_bits(const csrd_flights *f, const places x[3])
{
    vec_words signs = {0};
    UNROLLED
    for (int axis = 0; axis < 3; axis++)
        signs |= x[axis] | (f->last_tick[axis] - x[axis]);
    return words_sign_bits(signs);
}

VEC_INLINE vec_words cells_along(const csrd_binning *b, bool is_unit, const places x[1], int axis)
{
    (void)is_unit;
    return (x[0] + (uint32_t)(b->shift[axis] * CSRD_TICKS_A_CELL)) >> CSRD_TICK_BITS;
}

VEC_INLINE unsigned bits_from_cell(const csrd_binning *b, places x, int axis, double cell)
{
    return words_sign_bits(
        ~(cells_along(b, true, &x, axis) - (uint32_t)((int)cell - b->low[axis])));
}

VEC_INLINE void load_collisions(const collision *collisions, const uint16_t *cells, reals record[8])
{
    const float *at[WIDTH];
    UNROLLED
    for (size_t lane = 0; lane < WIDTH; lane++)
        at[lane] = item_of_cell(collisions, sizeof *collisions, cells[lane]);
    floats_load_octets(at, record);
}

/* It squares the very integers that are summed, so that a cell's thermal motion, which is a
 * difference, keeps its digits in a fast flow. */
VEC_INLINE void add_squares(const csrd_binning *b, const uint16_t *cells, const reals quanta[3])
{
    vec_bits squares[2] = {0}; /* of the even lanes, and of the odd */
    UNROLLED
    for (int axis = 0; axis < 3; axis++) {
        const vec_bits size = (vec_bits)floats_round((reals)((vec_words)quanta[axis] & INT32_MAX));
        squares[0] += vec_multiply_halves(size, size);
        squares[1] += vec_multiply_halves(size >> 32, size >> 32);
    }
    uint64_t terms[2][LANES];
    vec_store(terms[0], (vec)(squares[0] >> b->square_shift));
    vec_store(terms[1], (vec)(squares[1] >> b->square_shift));
    __asm__("" : "+m"(terms)); /* loading lanes is cheaper than extracting them */
    UNROLLED
    for (size_t lane = 0; lane < WIDTH; lane++)
        *(uint64_t *)item_of_cell(b->squares, sizeof *b->squares, cells[lane]) +=
            terms[lane % 2][lane / 2];
}

/* Each address is found as it is needed, since there are too few registers for all. */
VEC_INLINE void add_narrow_columns(const csrd_binning *b, const uint16_t *cells,
                                   const vec_floats columns[4])
{
    UNROLLED
    for (int lane = 0; lane < WIDTH; lane++)
        *(four_words *)item_of_cell(b->sums, sizeof(csrd_narrow_sums), cells[lane]) +=
            words_four((vec_words)columns[lane % 4], lane / 4);
}

VEC_INLINE void add_widened_columns(const csrd_binning *b, const uint16_t *cells,
                                    vec_floats columns[4])
{
    __asm__("" : "+m"(*(vec_floats(*)[4])columns)); /* loading parts beats extracting them */
    UNROLLED
    for (int lane = 0; lane < WIDTH; lane++)
        put_widened_slot(item_of_cell(b->sums, sizeof *b->sums, cells[lane]),
                         (const float *)&columns[lane % 4] + lane / 4 * 4, true);
}

VEC_INLINE void add_to_sums(const csrd_binning *b, bool is_narrow, bool with_squares,
                            const uint16_t *cells, const reals v[3])
{
    const real per_quantum = b->per_quantum;
    const reals quanta[3] = {v[0] * per_quantum, v[1] * per_quantum, v[2] * per_quantum};
    const vec_floats slot[4] = {
        (vec_floats)floats_round(quanta[0]), (vec_floats)floats_round(quanta[1]),
        (vec_floats)floats_round(quanta[2]), (vec_floats)((vec_words){0} + 1)};
    vec_floats columns[4];
    if (with_squares)
        add_squares(b, cells, quanta);
    transpose_fours(slot, columns);
    if (is_narrow)
        add_narrow_columns(b, cells, columns);
    else
        add_widened_columns(b, cells, columns);
}

/* As csrd_pack does. */
VEC_INLINE void pack_along(const csrd_packing *p, int axis, vec x, vec v, stored *chunk, int i)
{
    typedef float narrow __attribute__((vector_size(4 * LANES)));
    const vec_int ticks = vec_to_int((x - p->origin[axis]) * p->per_length[axis] - p->corner[axis]);
    const narrow velocity = __builtin_convertvector(v * p->per_speed, narrow);
    memcpy(&chunk->position.along[axis][i], &ticks, sizeof ticks);
    memcpy(&chunk->velocity.along[axis][i], &velocity, sizeof velocity);
}

#include "kernel/particle_loops.h"
