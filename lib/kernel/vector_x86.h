/* What the AVX2 and AVX-512 parts of vector.h share. Each defines WIDE to name its intrinsics. */
#include <immintrin.h>

typedef long long wide_bits __attribute__((vector_size(8 * LANES)));
typedef long long half_bits __attribute__((vector_size(4 * LANES), aligned(4), may_alias));
typedef float half_floats __attribute__((vector_size(4 * LANES), aligned(4), may_alias));

VEC_INLINE vec vec_sqrt(vec value)
{
    return WIDE(sqrt_pd)(value);
}

VEC_INLINE vec_floats vec_sqrt_floats(vec_floats values)
{
    return WIDE(sqrt_ps)(values);
}

VEC_INLINE vec_bits vec_multiply_halves(vec_bits a, vec_bits b)
{
    return (vec_bits)WIDE(mul_epu32)((wide_bits)a, (wide_bits)b);
}

VEC_INLINE vec vec_widen_floats(const float *from)
{
    return WIDE(cvtps_pd)(*(const half_floats *)from);
}

VEC_INLINE vec vec_widen_ints(const int32_t *from)
{
    return WIDE(cvtepi32_pd)(*(const half_bits *)from);
}

VEC_INLINE vec_words floats_round(vec_floats values)
{
    return (vec_words)WIDE(cvtps_epi32)(values);
}

VEC_INLINE vec_words words_least(vec_words a, vec_words b)
{
    return (vec_words)WIDE(min_epu32)((wide_bits)a, (wide_bits)b);
}

/* Within each 128 bits. */
VEC_INLINE void transpose_fours(const vec_floats rows[4], vec_floats columns[4])
{
    const vec_floats low01 = WIDE(unpacklo_ps)(rows[0], rows[1]);
    const vec_floats low23 = WIDE(unpacklo_ps)(rows[2], rows[3]);
    const vec_floats high01 = WIDE(unpackhi_ps)(rows[0], rows[1]);
    const vec_floats high23 = WIDE(unpackhi_ps)(rows[2], rows[3]);
    columns[0] = WIDE(shuffle_ps)(low01, low23, 0x44);
    columns[1] = WIDE(shuffle_ps)(low01, low23, 0xEE);
    columns[2] = WIDE(shuffle_ps)(high01, high23, 0x44);
    columns[3] = WIDE(shuffle_ps)(high01, high23, 0xEE);
}
