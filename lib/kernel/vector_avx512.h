/* The AVX-512 part of vector.h. */
#define WIDE(name) _mm512_##name
#include "kernel/vector_x86.h"

typedef __mmask8 vec_mask;

VEC_INLINE vec_mask vec_less(vec a, vec b)
{
    return _mm512_cmp_pd_mask(a, b, _CMP_LT_OQ);
}

VEC_INLINE vec_mask vec_at_least(vec a, vec b)
{
    return _mm512_cmp_pd_mask(a, b, _CMP_GE_OQ);
}

VEC_INLINE vec_mask mask_or(vec_mask a, vec_mask b)
{
    return _kor_mask8(a, b);
}

VEC_INLINE vec_mask mask_and(vec_mask a, vec_mask b)
{
    return _kand_mask8(a, b);
}

VEC_INLINE vec_mask mask_and_between(vec_mask mask, vec value, vec low, vec high)
{
    mask = _mm512_mask_cmp_pd_mask(mask, value, low, _CMP_GE_OQ);
    return _mm512_mask_cmp_pd_mask(mask, value, high, _CMP_LT_OQ);
}

VEC_INLINE unsigned mask_bits(vec_mask mask)
{
    return mask;
}

VEC_INLINE unsigned vec_second_bits(vec_bits bits)
{
    return _mm512_test_epi64_mask((__m512i)bits, _mm512_set1_epi64(INT64_C(1) << 62));
}

VEC_INLINE vec_mask mask_from_bits(uint64_t bits)
{
    return (vec_mask)bits;
}

VEC_INLINE vec vec_select(vec_mask mask, vec yes, vec no)
{
    return _mm512_mask_blend_pd(mask, no, yes);
}

VEC_INLINE vec vec_keep(vec_mask mask, vec value)
{
    return (vec)_mm512_maskz_mov_epi64(mask, (__m512i)value);
}

VEC_INLINE void vec_store_where(vec_mask mask, double *to, vec value)
{
    _mm512_mask_store_pd(to, mask, value);
}

VEC_INLINE vec vec_pack(vec_mask mask, vec value)
{
    return _mm512_maskz_compress_pd(mask, value);
}

VEC_INLINE vec vec_truncate(vec value)
{
    return _mm512_maskz_roundscale_pd(0xFF, value, _MM_FROUND_TO_ZERO | _MM_FROUND_NO_EXC);
}

VEC_INLINE vec vec_larger_size(vec a, vec b)
{
    return _mm512_maskz_range_pd(0xFF, a, b, 0xB); /* the unmasked macro warns under gcc -O0 */
}

VEC_INLINE vec vec_raise(vec size, vec value)
{
    return vec_larger_size(size, value);
}

VEC_INLINE vec load_two_slots(const double *low, const double *high)
{
    return _mm512_insertf64x4(_mm512_castpd256_pd512(_mm256_loadu_pd(low)), _mm256_loadu_pd(high),
                              1);
}

VEC_INLINE void vec_load_slots(const double *const at[LANES], vec slot[4])
{
    vec r02 = load_two_slots(at[0], at[2]), r13 = load_two_slots(at[1], at[3]);
    vec r46 = load_two_slots(at[4], at[6]), r57 = load_two_slots(at[5], at[7]);
    vec even_low = _mm512_unpacklo_pd(r02, r13), odd_low = _mm512_unpackhi_pd(r02, r13);
    vec even_high = _mm512_unpacklo_pd(r46, r57), odd_high = _mm512_unpackhi_pd(r46, r57);
    slot[0] = _mm512_shuffle_f64x2(even_low, even_high, 0x88);
    slot[1] = _mm512_shuffle_f64x2(odd_low, odd_high, 0x88);
    slot[2] = _mm512_shuffle_f64x2(even_low, even_high, 0xDD);
    slot[3] = _mm512_shuffle_f64x2(odd_low, odd_high, 0xDD);
}

VEC_INLINE void put_slot(double *at, __m256d slot, bool adds)
{
    if (adds)
        *(__m256i *)at = _mm256_add_epi64((__m256i)slot, *(__m256i *)at);
    else
        _mm256_storeu_pd(at, slot);
}

VEC_INLINE void put_four_slots(double *const at[4], const vec slot[4], __m512i lanes, bool adds)
{
    vec even = _mm512_permutex2var_pd(slot[0], lanes, slot[2]);
    vec odd = _mm512_permutex2var_pd(slot[1], lanes, slot[3]);
    vec r02 = _mm512_unpacklo_pd(even, odd), r13 = _mm512_unpackhi_pd(even, odd);
    put_slot(at[0], _mm512_castpd512_pd256(r02), adds);
    put_slot(at[1], _mm512_castpd512_pd256(r13), adds);
    put_slot(at[2], _mm512_extractf64x4_pd(r02, 1), adds);
    put_slot(at[3], _mm512_extractf64x4_pd(r13, 1), adds);
}

VEC_INLINE void put_slots(double *const at[LANES], const vec slot[4], bool adds)
{
    put_four_slots(at, slot, _mm512_setr_epi64(0, 1, 8, 9, 2, 3, 10, 11), adds);
    put_four_slots(at + 4, slot, _mm512_setr_epi64(4, 5, 12, 13, 6, 7, 14, 15), adds);
}

/* Two slots are a whole vector here, which halves the loads and stores. */
VEC_INLINE void vec_add_two_slots(double *const at[LANES], const vec slots[8])
{
    const __m512i low = _mm512_setr_epi64(0, 1, 8, 9, 4, 5, 12, 13);
    const __m512i high = _mm512_setr_epi64(2, 3, 10, 11, 6, 7, 14, 15);
    vec halves[2][4]; /* [slot][k]: those of lanes k and k + 4 */
    UNROLLED
    for (int slot = 0; slot < 2; slot++) {
        const vec *q = &slots[4 * slot];
        const vec even01 = _mm512_unpacklo_pd(q[0], q[1]), odd01 = _mm512_unpackhi_pd(q[0], q[1]);
        const vec even23 = _mm512_unpacklo_pd(q[2], q[3]), odd23 = _mm512_unpackhi_pd(q[2], q[3]);
        halves[slot][0] = _mm512_permutex2var_pd(even01, low, even23);
        halves[slot][1] = _mm512_permutex2var_pd(odd01, low, odd23);
        halves[slot][2] = _mm512_permutex2var_pd(even01, high, even23);
        halves[slot][3] = _mm512_permutex2var_pd(odd01, high, odd23);
    }
    UNROLLED
    for (int lane = 0; lane < LANES; lane++) {
        const vec first = halves[0][lane % 4], second = halves[1][lane % 4];
        const vec both = lane < 4 ? _mm512_shuffle_f64x2(first, second, 0x44)
                                  : _mm512_shuffle_f64x2(first, second, 0xEE);
        vec_store(at[lane], (vec)((vec_bits)both + (vec_bits)vec_load(at[lane])));
    }
}

VEC_INLINE vec_floats floats_narrow(vec low, vec high)
{
    return _mm512_insertf32x8(_mm512_castps256_ps512(_mm512_cvtpd_ps(low)), _mm512_cvtpd_ps(high),
                              1);
}

VEC_INLINE vec_words words_from_low_halves(vec_bits low, vec_bits high)
{
    const __m512i evens =
        _mm512_setr_epi32(0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 30);
    return (vec_words)_mm512_permutex2var_epi32((__m512i)low, evens, (__m512i)high);
}

VEC_INLINE vec_floats floats_raise(vec_floats size, vec_floats value)
{
    return _mm512_maskz_range_ps(0xFFFF, size, value, 0xB);
}

VEC_INLINE vec_words words_if_below(vec_words value, vec_words limit, vec_words otherwise)
{
    return (vec_words)_mm512_mask_mov_epi32((__m512i)otherwise,
                                            _mm512_cmplt_epu32_mask((__m512i)value, (__m512i)limit),
                                            (__m512i)value);
}

VEC_INLINE unsigned words_sign_bits(vec_words words)
{
    return _mm512_movepi32_mask((__m512i)words);
}

VEC_INLINE vec_floats load_two_octets(const float *low, const float *high)
{
    return (vec_floats)load_two_slots((const double *)low, (const double *)high);
}

VEC_INLINE void floats_load_octets(const float *const at[FLOAT_LANES], vec_floats octet[8])
{
    vec_floats firsts[4], lasts[4];
    UNROLLED
    for (int k = 0; k < 4; k++) {
        const vec_floats low = load_two_octets(at[k], at[k + 4]);
        const vec_floats high = load_two_octets(at[k + 8], at[k + 12]);
        firsts[k] = _mm512_shuffle_f32x4(low, high, 0x88);
        lasts[k] = _mm512_shuffle_f32x4(low, high, 0xDD);
    }
    transpose_fours(firsts, &octet[0]);
    transpose_fours(lasts, &octet[4]);
}

VEC_INLINE void put_widened_slot(double *at, const void *words, bool adds)
{
    put_slot(at, (__m256d)_mm256_cvtepi32_epi64(_mm_loadu_si128((const __m128i *)words)), adds);
}

VEC_INLINE four_words words_four(vec_words words, int k)
{
    const __m512i all = (__m512i)words;
    return (four_words)(k == 0   ? _mm512_castsi512_si128(all)
                        : k == 1 ? _mm512_extracti32x4_epi32(all, 1)
                        : k == 2 ? _mm512_extracti32x4_epi32(all, 2)
                                 : _mm512_extracti32x4_epi32(all, 3));
}

typedef __m256i group_shorts;

VEC_INLINE group_shorts shorts_from_words(const vec_words *words)
{
    return _mm512_cvtepi32_epi16((__m512i)words[0]);
}

VEC_INLINE group_shorts shorts_replace(group_shorts shorts, unsigned bits, uint16_t value)
{
    return _mm256_mask_blend_epi16((__mmask16)bits, shorts, _mm256_set1_epi16((short)value));
}
