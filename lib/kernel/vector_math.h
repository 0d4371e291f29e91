/* Random numbers and elementary functions on vectors. libm's would differ between paths. */
#ifndef CSRD_LIB_VECTOR_MATH_H
#define CSRD_LIB_VECTOR_MATH_H

#include "base/random.h"
#include "kernel/vector.h"

#include <math.h>

/* Adding this rounds a double below 2^51 to a whole number, held in the low bits. */
#define VEC_ROUNDER 0x1.8p52

#define VEC_PHILOX_WAYS 2

/* Philox4x32-10 on `count` vectors at once, with each 32-bit word in the low half of a lane. */
VEC_INLINE void philox(const csrd_random *random, const vec_bits *ids, int count,
                       vec_bits (*bits)[2])
{
    const vec_bits zero = {0};
    const uint64_t key = csrd_random_key(random);
    vec_bits word[VEC_PHILOX_WAYS][4];
    UNROLLED
    for (int k = 0; k < count; k++) {
        word[k][0] = ids[k] + random->item;
        word[k][1] = word[k][0] >> 32;
        word[k][2] = zero + random->step;
        word[k][3] = zero + (random->step >> 32);
    }
    UNROLLED
    for (uint64_t round = 0; round < 10; round++) {
        UNROLLED
        for (int k = 0; k < count; k++) {
            vec_bits first = vec_multiply_halves(word[k][0], zero + 0xD2511F53);
            vec_bits second = vec_multiply_halves(word[k][2], zero + 0xCD9E8D57);
            word[k][0] = second >> 32 ^ word[k][1] ^ (key + round * 0x9E3779B9);
            word[k][2] = first >> 32 ^ word[k][3] ^ ((key >> 32) + round * 0xBB67AE85);
            word[k][1] = second;
            word[k][3] = first;
        }
    }
    UNROLLED
    for (int k = 0; k < count; k++) {
        bits[k][0] = word[k][0] << 32 | (word[k][1] & UINT32_MAX);
        bits[k][1] = word[k][2] << 32 | (word[k][3] & UINT32_MAX);
    }
}

/* For each lane, the next two words of csrd_random_bits for the sequence whose id is that of
 * `random` plus the lane's. */
VEC_INLINE void vec_random_bits(const csrd_random *random, vec_bits ids, vec_bits bits[2])
{
    philox(random, &ids, 1, (vec_bits(*)[2])bits);
}

/* vec_random_bits for many vectors, which is faster: each round of Philox waits for the last, so
 * the rounds of several vectors are interleaved. */
VEC_INLINE void vec_random_run(const csrd_random *random, const uint64_t *ids, int vectors,
                               vec_bits (*bits)[2])
{
    int k = 0;
    for (; k + VEC_PHILOX_WAYS <= vectors; k += VEC_PHILOX_WAYS) {
        vec_bits several[VEC_PHILOX_WAYS];
        UNROLLED
        for (int way = 0; way < VEC_PHILOX_WAYS; way++)
            several[way] = (vec_bits)vec_load(&ids[(k + way) * LANES]);
        philox(random, several, VEC_PHILOX_WAYS, &bits[k]);
    }
    for (; k < vectors; k++)
        vec_random_bits(random, (vec_bits)vec_load(&ids[k * LANES]), bits[k]);
}

#define VEC_CELL_WAYS (LANES == 8 ? 8 : 4) /* as many as the registers hold */

VEC_INLINE void draw_for_cells(csrd_cell_random random, const uint64_t *ids, int count,
                               vec_bits (*words)[2])
{
    vec_bits word[VEC_CELL_WAYS][2];
    UNROLLED
    for (int k = 0; k < count; k++) {
        word[k][0] = (vec_bits)vec_load(&ids[k * LANES]) + random.offset;
        word[k][1] = word[k][0] >> 32;
    }
    UNROLLED
    for (uint64_t round = 0; round < 10; round++) {
        UNROLLED
        for (int k = 0; k < count; k++) {
            const vec_bits product = vec_multiply_halves(word[k][0], (vec_bits){0} + 0xD256D193);
            word[k][0] = product >> 32 ^ (word[k][1] ^ (random.key + round * 0x9E3779B9));
            word[k][1] = product;
        }
    }
    UNROLLED
    for (int k = 0; k < count; k++) {
        words[k][0] = word[k][0];
        words[k][1] = word[k][1];
    }
}

/* The two words of each cell of so many vectors. Each is the low half of a lane, and the high half
 * means nothing. */
VEC_INLINE void vec_cell_random_run(csrd_cell_random random, const uint64_t *ids, int vectors,
                                    vec_bits (*words)[2])
{
    int k = 0;
    for (; k + VEC_CELL_WAYS <= vectors; k += VEC_CELL_WAYS)
        draw_for_cells(random, &ids[k * LANES], VEC_CELL_WAYS, &words[k]);
    for (; k < vectors; k++)
        draw_for_cells(random, &ids[k * LANES], 1, &words[k]);
}

/* (word | 1)/2^31 − 1, which is even about zero. */
VEC_INLINE vec vec_signed_uniform(vec_bits words)
{
    return (vec)((words & UINT32_MAX) | ((vec_bits)vec_all(0x1p21) | 1)) - (0x1p21 + 1);
}

/* The same as csrd_uniform_from_bits. */
VEC_INLINE vec vec_uniform(vec_bits bits)
{
    return (vec)(bits >> 12 | (vec_bits)vec_all(1)) - (1 - 0x1p-53);
}

VEC_INLINE vec vec_polynomial(vec x, const double *coefficients, int count)
{
    vec value = vec_all(coefficients[count - 1]);
    UNROLLED
    for (int k = count - 2; k >= 0; k--)
        value = value * x + coefficients[k];
    return value;
}

/* The cosine and sine of 2π·turns, to 2e-16, by Taylor series within an eighth of a turn. */
VEC_INLINE void vec_circle(vec turns, vec *cosine, vec *sine)
{
    static const double even[] = {1,
                                  -1.0 / 2,
                                  1.0 / 24,
                                  -1.0 / 720,
                                  1.0 / 40320,
                                  -1.0 / 3628800,
                                  1.0 / 479001600,
                                  -1.0 / 87178291200,
                                  1.0 / 20922789888000};
    static const double odd[] = {1,
                                 -1.0 / 6,
                                 1.0 / 120,
                                 -1.0 / 5040,
                                 1.0 / 362880,
                                 -1.0 / 39916800,
                                 1.0 / 6227020800,
                                 -1.0 / 1307674368000};
    vec rounded = 4 * turns + VEC_ROUNDER;
    vec angle = (4 * turns - (rounded - VEC_ROUNDER)) * (CSRD_PI / 2);
    vec_bits c = (vec_bits)vec_polynomial(angle * angle, even, 9);
    vec_bits s = (vec_bits)(angle * vec_polynomial(angle * angle, odd, 8));

    vec_bits quarter = (vec_bits)rounded, swap = -(quarter & 1) & (c ^ s);
    *cosine = (vec)(c ^ swap ^ ((quarter + 1) >> 1 << 63));
    *sine = (vec)(s ^ swap ^ (quarter >> 1 << 63));
}

/* Box and Muller's method in single precision ------------------------------------------------- */

/* −2 log u for u = (n + ½)/2^31, where n is a word's upper 31 bits. It is the exponent, and the
 * series of atanh for a mantissa between √½ and √2. */
VEC_INLINE vec_floats floats_squared_radii(vec_words words)
{
    const int32_t root_half = 0x3F3504F3;
    const vec_halves bits = (vec_halves)(to_floats((vec_halves)(words >> 1)) + 0.5F);
    const vec_halves exponent = (bits - root_half) >> 23;
    const vec_floats mantissa = (vec_floats)(((bits - root_half) & 0x7FFFFF) + root_half);
    const vec_floats x = (1 - mantissa) / (1 + mantissa), y = x * x;
    return to_floats(31 - exponent) * (float)(2 * M_LN2) +
           x * (4 + y * (4.0F / 3) + y * y * (4.0F / 5 + y * (4.0F / 7)));
}

/* A word's upper 30 bits are an angle within an eighth of a turn. The last but one exchanges the
 * axes, and the last reverses both. */
VEC_INLINE void floats_circle(vec_words words, vec_floats *cosines, vec_floats *sines)
{
    const vec_floats x = to_floats((vec_halves)((words & ~3U) | 2)) *
                         (float)(CSRD_PI / 4 * 0x1p-31),
                     y = x * x;
    const vec_floats z = y * y;
    const vec_words c =
        (vec_words)(1 - y * 0.5F + z * (1.0F / 24 - y * (1.0F / 720) + z * (1.0F / 40320)));
    const vec_words s = (vec_words)(x + x * y *
                                            (y * (1.0F / 120) - 1.0F / 6 +
                                             z * (y * (1.0F / 362880) - 1.0F / 5040)));
    const vec_words exchange = (vec_words)((vec_halves)(words << 30) >> 31) & (c ^ s),
                    sign = words << 31;
    *cosines = (vec_floats)(c ^ exchange ^ sign);
    *sines = (vec_floats)(s ^ exchange ^ sign);
}

#endif
