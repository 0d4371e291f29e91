/* The AVX2 part of vector.h. */
#define WIDE(name) _mm256_##name
#include "kernel/vector_x86.h"

typedef vec vec_mask; /* all ones or all zeros */

VEC_INLINE vec_mask vec_less(vec a, vec b)
{
    return _mm256_cmp_pd(a, b, _CMP_LT_OQ);
}

VEC_INLINE vec_mask vec_at_least(vec a, vec b)
{
    return _mm256_cmp_pd(a, b, _CMP_GE_OQ);
}

VEC_INLINE vec_mask mask_or(vec_mask a, vec_mask b)
{
    return _mm256_or_pd(a, b);
}

VEC_INLINE vec_mask mask_and(vec_mask a, vec_mask b)
{
    return _mm256_and_pd(a, b);
}

VEC_INLINE unsigned mask_bits(vec_mask mask)
{
    return (unsigned)_mm256_movemask_pd(mask);
}

VEC_INLINE unsigned vec_second_bits(vec_bits bits)
{
    bits <<= 1;
    return (unsigned)_mm256_movemask_pd((vec)bits);
}

VEC_INLINE vec_mask mask_from_bits(uint64_t bits)
{
    const vec_bits lanes = {1, 2, 4, 8};
    return (vec)((bits & lanes) == lanes);
}

VEC_INLINE vec vec_select(vec_mask mask, vec yes, vec no)
{
    return _mm256_blendv_pd(no, yes, mask);
}

VEC_INLINE vec vec_keep(vec_mask mask, vec value)
{
    return _mm256_and_pd(mask, value);
}

VEC_INLINE vec vec_pack(vec_mask mask, vec value)
{
/* The numbers of a lane's two halves. */
#define LANE(k) (UINT64_C(0x200000002) * (k) + UINT64_C(0x100000000))
    static const vec_bits orders[16] = {
        {LANE(3), LANE(3), LANE(3), LANE(3)}, {LANE(0), LANE(3), LANE(3), LANE(3)},
        {LANE(1), LANE(3), LANE(3), LANE(3)}, {LANE(0), LANE(1), LANE(3), LANE(3)},
        {LANE(2), LANE(3), LANE(3), LANE(3)}, {LANE(0), LANE(2), LANE(3), LANE(3)},
        {LANE(1), LANE(2), LANE(3), LANE(3)}, {LANE(0), LANE(1), LANE(2), LANE(3)},
        {LANE(3), LANE(3), LANE(3), LANE(3)}, {LANE(0), LANE(3), LANE(3), LANE(3)},
        {LANE(1), LANE(3), LANE(3), LANE(3)}, {LANE(0), LANE(1), LANE(3), LANE(3)},
        {LANE(2), LANE(3), LANE(3), LANE(3)}, {LANE(0), LANE(2), LANE(3), LANE(3)},
        {LANE(1), LANE(2), LANE(3), LANE(3)}, {LANE(0), LANE(1), LANE(2), LANE(3)}};
#undef LANE
    return (vec)_mm256_permutevar8x32_ps((__m256)value, (__m256i)orders[mask_bits(mask)]);
}

VEC_INLINE vec vec_truncate(vec value)
{
    return _mm256_round_pd(value, _MM_FROUND_TO_ZERO | _MM_FROUND_NO_EXC);
}

VEC_INLINE vec vec_larger_size(vec a, vec b)
{
    return _mm256_max_pd((vec)((vec_bits)a & INT64_MAX), (vec)((vec_bits)b & INT64_MAX));
}

VEC_INLINE vec vec_raise(vec size, vec value)
{
    return _mm256_max_pd(size, (vec)((vec_bits)value & INT64_MAX));
}

/* gcc has _mm256_loadu2_m128d only since version 10. */
VEC_INLINE vec load_two_pairs(const double *low, const double *high)
{
    return _mm256_insertf128_pd(_mm256_castpd128_pd256(_mm_loadu_pd(low)), _mm_loadu_pd(high), 1);
}

VEC_INLINE void vec_load_slots(const double *const at[LANES], vec slot[4])
{
    UNROLLED
    for (int k = 0; k < 4; k += 2) {
        vec r02 = load_two_pairs(at[0] + k, at[2] + k);
        vec r13 = load_two_pairs(at[1] + k, at[3] + k);
        slot[k] = _mm256_unpacklo_pd(r02, r13);
        slot[k + 1] = _mm256_unpackhi_pd(r02, r13);
    }
}

VEC_INLINE void put_slot(double *at, vec slot, bool adds)
{
    vec_store(at, adds ? (vec)((vec_bits)slot + (vec_bits)vec_load(at)) : slot);
}

VEC_INLINE void put_slots(double *const at[LANES], const vec slot[4], bool adds)
{
    vec low02 = _mm256_unpacklo_pd(slot[0], slot[1]), low13 = _mm256_unpackhi_pd(slot[0], slot[1]);
    vec high02 = _mm256_unpacklo_pd(slot[2], slot[3]);
    vec high13 = _mm256_unpackhi_pd(slot[2], slot[3]);
    put_slot(at[0], _mm256_permute2f128_pd(low02, high02, 0x20), adds);
    put_slot(at[1], _mm256_permute2f128_pd(low13, high13, 0x20), adds);
    put_slot(at[2], _mm256_permute2f128_pd(low02, high02, 0x31), adds);
    put_slot(at[3], _mm256_permute2f128_pd(low13, high13, 0x31), adds);
}

VEC_INLINE vec_floats floats_narrow(vec low, vec high)
{
    return _mm256_insertf128_ps(_mm256_castps128_ps256(_mm256_cvtpd_ps(low)), _mm256_cvtpd_ps(high),
                                1);
}

VEC_INLINE vec_words words_from_low_halves(vec_bits low, vec_bits high)
{
    const vec mixed = (vec)_mm256_shuffle_ps((vec_floats)low, (vec_floats)high, 0x88);
    return (vec_words)_mm256_permute4x64_pd(mixed, 0xD8);
}

VEC_INLINE vec_floats floats_raise(vec_floats size, vec_floats value)
{
    return _mm256_max_ps(size, (vec_floats)((vec_words)value & INT32_MAX));
}

VEC_INLINE vec_words words_if_below(vec_words value, vec_words limit, vec_words otherwise)
{
    return (vec_words)_mm256_blendv_epi8((__m256i)value, (__m256i)otherwise,
                                         (__m256i)(words_least(value, limit) == limit));
}

VEC_INLINE unsigned words_sign_bits(vec_words words)
{
    return (unsigned)_mm256_movemask_ps((vec_floats)words);
}

VEC_INLINE void floats_load_octets(const float *const at[FLOAT_LANES], vec_floats octet[8])
{
    UNROLLED
    for (int first = 0; first < 8; first += 4) {
        vec_floats rows[4];
        UNROLLED
        for (int k = 0; k < 4; k++)
            rows[k] = (vec_floats)load_two_pairs((const double *)(at[k] + first),
                                                 (const double *)(at[k + 4] + first));
        transpose_fours(rows, &octet[first]);
    }
}

VEC_INLINE void put_widened_slot(double *at, const void *words, bool adds)
{
    put_slot(at, (vec)_mm256_cvtepi32_epi64(_mm_loadu_si128((const __m128i *)words)), adds);
}

VEC_INLINE four_words words_four(vec_words words, int k)
{
    return (four_words)(k ? _mm256_extracti128_si256((__m256i)words, 1)
                          : _mm256_castsi256_si128((__m256i)words));
}

typedef __m256i group_shorts;

VEC_INLINE group_shorts shorts_from_words(const vec_words *words)
{
    const __m256i packed = _mm256_packus_epi32((__m256i)words[0], (__m256i)words[1]);
    return _mm256_permute4x64_epi64(packed, 0xD8);
}

VEC_INLINE group_shorts shorts_replace(group_shorts shorts, unsigned bits, uint16_t value)
{
    const __m256i own = _mm256_setr_epi16(1, 2, 4, 8, 16, 32, 64, 128, 256, 512, 1024, 2048, 4096,
                                          8192, 16384, INT16_MIN);
    const __m256i is_set = _mm256_cmpeq_epi16(_mm256_set1_epi16((short)bits) & own, own);
    return _mm256_blendv_epi8(shorts, _mm256_set1_epi16((short)value), is_set);
}
