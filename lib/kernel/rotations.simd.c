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
VEC_INLINE void find_quaternions(const csrd_rotation_rule *rule, const vec axis[3],
                                 vec quaternion[4])
{
    double cs = rule->cos_theta * rule->sin_omega, ss = rule->sin_theta * rule->sin_omega;
    quaternion[0] = cs * axis[0] - ss * axis[1];
    quaternion[1] = cs * axis[1] + ss * axis[0];
    quaternion[2] = cs * axis[2] + rule->sin_theta * rule->cos_omega;
    quaternion[3] = rule->cos_theta * rule->cos_omega - ss * axis[2];
}

static void draw_rotations(const csrd_rotation_rule *shared, const uint64_t *ids, int count,
                           csrd_cell_collision *collisions)
{
    const csrd_rotation_rule rule = *shared;
    const int vectors = (count + LANES - 1) / LANES;
    vec_bits bits[CSRD_BATCH / LANES][2];
    vec quaternions[CSRD_BATCH / LANES][4];
    vec_cell_random_run(rule.random, ids, vectors, bits);
    for (int k = 0; k < vectors; k++) {
        vec axis[3];
        draw_axis(rule.dim, bits[k], axis);
        find_quaternions(&rule, axis, quaternions[k]);
    }
    for (int k = 0; k < vectors; k++)
        vec_store_slots_spaced(collisions[k * LANES].quaternion,
                               sizeof *collisions / sizeof(double), quaternions[k]);
}

static void toss(csrd_cell_random random, const uint64_t *ids, int count, double *coins)
{
    const int vectors = (count + LANES - 1) / LANES;
    vec_bits bits[CSRD_BATCH / LANES][2];
    vec_cell_random_run(random, ids, vectors, bits);
    for (int k = 0; k < vectors; k++)
        vec_store(&coins[k * LANES], vec_signed_uniform(bits[k][0]));
}

/* Single precision ----------------------------------------------------------------------------- */

/* The last component of a quaternion whose others are these, if its squared length is to be 2. It
 * adds `dither` before it rounds. */
VEC_INLINE vec_floats lacking_size(const vec_floats others[3], vec_floats dither)
{
    float parts[4][FLOAT_LANES];
    vec sizes[2];
    UNROLLED
    for (int k = 0; k < 4; k++)
        vec_store(parts[k], (vec)(k < 3 ? others[k] : dither));
    UNROLLED
    for (int half = 0; half < 2; half++) {
        vec left = vec_all(2);
        UNROLLED
        for (int k = 0; k < 3; k++) {
            const vec other = vec_widen_floats(&parts[k][half * LANES]);
            left -= other * other;
        }
        sizes[half] = vec_sqrt(vec_keep(vec_less(vec_all(0), left), left)) +
                      vec_widen_floats(&parts[3][half * LANES]);
    }
    return floats_narrow(sizes[0], sizes[1]);
}

VEC_INLINE void exchange_where(vec_halves mask, vec_floats *a, vec_floats *b)
{
    const vec_halves difference = mask & ((vec_halves)*a ^ (vec_halves)*b);
    *a = (vec_floats)((vec_halves)*a ^ difference);
    *b = (vec_floats)((vec_halves)*b ^ difference);
}

/* Whether restore_length had better change `next`: a small component would change too much. */
VEC_INLINE vec_halves gives_way(vec_floats component, vec_floats next)
{
    return (component * component < 0.25F) & (component * component < next * next);
}

/* A quaternion whose length errs heats or cools its cell, and the errors of constants and series
 * would add up over all cells. So one component is found again from the others: x, or if that gives
 * way y or z. The first two follow the azimuth, so they round without bias. But z can keep in step
 * with w, as at θ = π/2, so it rounds up or down by the `random` bits. */
VEC_INLINE void restore_length(vec_floats q[4], vec_halves random)
{
    const vec_halves takes_y = gives_way(q[0], q[1]);
    exchange_where(takes_y, &q[0], &q[1]);
    const vec_halves takes_z = gives_way(q[0], q[2]);
    exchange_where(takes_z, &q[0], &q[2]);
    const vec_floats binade = (vec_floats)((vec_halves)q[0] & 0x7F800000 & takes_z);
    const vec_floats dither = to_floats(random >> 8 | 1) * 0x1p-47F * binade;
    q[0] = (vec_floats)((vec_words)lacking_size(&q[1], dither) ^ ((vec_words)q[0] & 0x80000000));
    exchange_where(takes_z, &q[0], &q[2]);
    exchange_where(takes_y, &q[0], &q[1]);
}

/* Quaternions before restore_length. One loop that did both would be too long to overlap. */
typedef struct rough_rotations {
    vec_floats quaternion[4];
    vec_halves random;
} rough_rotations;

VEC_INLINE void store_singles(const vec_floats quaternion[4], csrd_single_collision *collisions)
{
    vec_floats columns[4];
    transpose_fours(quaternion, columns);
    UNROLLED
    for (int lane = 0; lane < FLOAT_LANES; lane++)
        memcpy(collisions[lane].quaternion, (float *)&columns[lane % 4] + lane / 4 * 4,
               sizeof collisions->quaternion);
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
                                  csrd_single_collision *collisions)
{
    const float cs = (float)(rule->cos_theta * rule->sin_omega),
                ss = (float)(rule->sin_theta * rule->sin_omega);
    const float sc = (float)(rule->sin_theta * rule->cos_omega),
                cc = (float)(rule->cos_theta * rule->cos_omega);
    const int vectors = (count + FLOAT_LANES - 1) / FLOAT_LANES;
    vec_bits bits[CSRD_BATCH / LANES][2];
    rough_rotations rough[CSRD_BATCH / FLOAT_LANES];
    vec_cell_random_run(rule->random, ids, 2 * vectors, bits);
    for (int k = 0; k < vectors; k++) {
        const vec_words first = words_from_low_halves(bits[2 * k][0], bits[2 * k + 1][0]);
        const vec_words second = words_from_low_halves(bits[2 * k][1], bits[2 * k + 1][1]);
        /* From the two poles, so that the radius keeps its digits near them. */
        const vec_floats above = to_floats((vec_halves)(first >> 1)) + 0.5F,
                         below = to_floats((vec_halves)(~first >> 1)) + 0.5F;
        const vec_floats height = (above - below) * 0x1p-31F;
        const vec_floats radius = vec_sqrt_floats(above * below) * 0x1p-30F;
        vec_floats cosine, sine;
        floats_azimuth(second, &cosine, &sine);
        rough[k] = (rough_rotations){{radius * (cs * cosine - ss * sine),
                                      radius * (cs * sine + ss * cosine), cs * height + sc,
                                      cc - ss * height},
                                     (vec_halves)((first ^ second) * 0x9E3779B9)};
    }
    for (int k = 0; k < vectors; k++)
        restore_length(rough[k].quaternion, rough[k].random);
    for (int k = 0; k < vectors; k++)
        store_singles(rough[k].quaternion, &collisions[k * FLOAT_LANES]);
}

const csrd_rotation_loops CSRD_SIMD(csrd_rotation_loops) = {draw_rotations, draw_single_rotations,
                                                            toss};
