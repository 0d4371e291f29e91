/* Drawing the cells' rotations. */
#include "kernel/kernel.h"

#include "kernel/vector_math.h"

/* A direction uniform on the sphere, or ±z in 2D. */
VEC_INLINE void draw_axis(int dim, const vec_bits bits[2], vec axis[3])
{
    vec height = vec_signed_uniform(bits[0]);
    if (dim == 2) {
        axis[0] = axis[1] = vec_all(0);
        axis[2] = vec_select(vec_less(height, vec_all(0)), vec_all(-1), vec_all(1));
        return;
    }
    vec radius = vec_sqrt(1 - height * height), cosine, sine;
    vec_circle(0.5 * vec_signed_uniform(bits[1]), &cosine, &sine);
    axis[0] = radius * cosine;
    axis[1] = radius * sine;
    axis[2] = height;
}

/* Each cell's rotation, by omega about its axis and then by theta about z, is the product of those
 * two quaternions. */
VEC_INLINE void find_quaternions(const csrd_rotation_rule *rule, const vec axis[3], int i,
                                 csrd_rotations *rotations)
{
    double cs = rule->cos_theta * rule->sin_omega, ss = rule->sin_theta * rule->sin_omega;
    vec_store(&rotations->quaternion[0][i], cs * axis[0] - ss * axis[1]);
    vec_store(&rotations->quaternion[1][i], cs * axis[1] + ss * axis[0]);
    vec_store(&rotations->quaternion[2][i], cs * axis[2] + rule->sin_theta * rule->cos_omega);
    vec_store(&rotations->quaternion[3][i], rule->cos_theta * rule->cos_omega - ss * axis[2]);
}

static void draw_rotations(const csrd_rotation_rule *shared, const uint64_t *ids, int count,
                           csrd_rotations *rotations)
{
    const csrd_rotation_rule rule = *shared;
    const int vectors = (count + LANES - 1) / LANES;
    vec_bits bits[CSRD_BATCH / LANES][2];
    vec_cell_random_run(rule.random, ids, vectors, bits);
    for (int k = 0; k < vectors; k++) {
        vec axis[3];
        draw_axis(rule.dim, bits[k], axis);
        find_quaternions(&rule, axis, k * LANES, rotations);
    }
}

static void store_rotations(const csrd_rotations *rotations, int count,
                            csrd_cell_collision *collisions)
{
    for (int i = 0; i < count; i += LANES) {
        vec quaternion[4];
        UNROLLED
        for (int k = 0; k < 4; k++)
            quaternion[k] = vec_load(&rotations->quaternion[k][i]);
        vec_store_quads_spaced(collisions[i].quaternion, sizeof *collisions / sizeof(double),
                               quaternion);
    }
}

/* Single precision ----------------------------------------------------------------------------- */

/* The last component of a quaternion whose others are these, if its squared length is to be 2. */
VEC_INLINE vec_floats lacking_size(const vec_floats others[3])
{
    vec left[2] = {vec_all(2), vec_all(2)};
    UNROLLED
    for (int k = 0; k < 3; k++) {
        float each[FLOAT_LANES];
        vec_store(each, (vec)others[k]);
        const vec low = vec_widen_floats(each), high = vec_widen_floats(each + LANES);
        left[0] -= low * low;
        left[1] -= high * high;
    }
    const vec_floats square = floats_narrow(left[0], left[1]);
    return vec_sqrt_floats((vec_floats)((vec_halves)square & (square > 0)));
}

VEC_INLINE void exchange_where(vec_halves mask, vec_floats *a, vec_floats *b)
{
    const vec_halves difference = mask & ((vec_halves)*a ^ (vec_halves)*b);
    *a = (vec_floats)((vec_halves)*a ^ difference);
    *b = (vec_floats)((vec_halves)*b ^ difference);
}

/* A small component would have to change too much, and one above 1 has coarser digits. */
VEC_INLINE vec_halves gives_way(vec_floats component, vec_floats next)
{
    return (component * component < 0.25F) & (component * component < next * next);
}

/* A quaternion whose length errs heats or cools its cell, and the errors of constants and series
 * would add up over all cells. So one component is found again from the others: x, or if that gives
 * way y or z. These vary from cell to cell, so they round without bias. */
VEC_INLINE void restore_length(vec_floats q[4])
{
    const vec_halves takes_y = gives_way(q[0], q[1]);
    exchange_where(takes_y, &q[0], &q[1]);
    const vec_halves takes_z = gives_way(q[0], q[2]);
    exchange_where(takes_z, &q[0], &q[2]);
    q[0] = (vec_floats)((vec_words)lacking_size(&q[1]) | ((vec_words)q[0] & 0x80000000));
    exchange_where(takes_z, &q[0], &q[2]);
    exchange_where(takes_y, &q[0], &q[1]);
}

static void store_single_rotations(const csrd_single_rotations *rotations, int count,
                                   csrd_single_collision *collisions)
{
    for (int i = 0; i < count; i += FLOAT_LANES) {
        vec_floats quaternion[4], columns[4];
        UNROLLED
        for (int k = 0; k < 4; k++)
            quaternion[k] = (vec_floats)vec_load(&rotations->quaternion[k][i]);
        restore_length(quaternion);
        transpose_fours(quaternion, columns);
        UNROLLED
        for (int lane = 0; lane < FLOAT_LANES; lane++)
            memcpy(collisions[i + lane].quaternion, (float *)&columns[lane % 4] + lane / 4 * 4,
                   sizeof collisions->quaternion);
    }
}

/* As vec_circle does, for the angle that draw_axis takes from a word. */
VEC_INLINE void floats_azimuth(vec_words words, vec_floats *cosines, vec_floats *sines)
{
    const vec_words turns = words + 0xA0000000; /* half a turn back, and an eighth on */
    const vec_words in_quarter = (turns << 2 ^ 0x80000000) & ~3U;
    vec_floats c, s;
    floats_circle(in_quarter | (turns >> 30 & 1) << 1 | turns >> 31, &c, &s);
    *cosines = (vec_floats)((vec_words)c ^ (turns << 1 & 0x80000000));
    *sines = s;
}

/* The same rotations in 3D, to the rounding of floats. */
static void draw_single_rotations(const csrd_rotation_rule *rule, const uint64_t *ids, int count,
                                  csrd_single_rotations *rotations)
{
    const float cs = (float)(rule->cos_theta * rule->sin_omega),
                ss = (float)(rule->sin_theta * rule->sin_omega);
    const float sc = (float)(rule->sin_theta * rule->cos_omega),
                cc = (float)(rule->cos_theta * rule->cos_omega);
    const int vectors = (count + FLOAT_LANES - 1) / FLOAT_LANES;
    vec_bits bits[CSRD_BATCH / LANES][2];
    vec_cell_random_run(rule->random, ids, 2 * vectors, bits);
    for (int k = 0; k < vectors; k++) {
        const vec_words first = words_from_low_halves(bits[2 * k][0], bits[2 * k + 1][0]);
        /* From the two poles, so that the radius keeps its digits near them. */
        const vec_floats above = to_floats((vec_halves)(first >> 1)) + 0.5F,
                         below = to_floats((vec_halves)(~first >> 1)) + 0.5F;
        const vec_floats height = (above - below) * 0x1p-31F;
        const vec_floats radius = vec_sqrt_floats(above * below) * 0x1p-30F;
        vec_floats cosine, sine;
        floats_azimuth(words_from_low_halves(bits[2 * k][1], bits[2 * k + 1][1]), &cosine, &sine);
        const vec_floats q[4] = {radius * (cs * cosine - ss * sine),
                                 radius * (cs * sine + ss * cosine), cs * height + sc,
                                 cc - ss * height};
        UNROLLED
        for (int part = 0; part < 4; part++)
            vec_store(&rotations->quaternion[part][k * FLOAT_LANES], (vec)q[part]);
    }
}

const csrd_rotation_loops CSRD_SIMD(csrd_rotation_loops) = {
    draw_rotations, store_rotations, draw_single_rotations, store_single_rotations};
