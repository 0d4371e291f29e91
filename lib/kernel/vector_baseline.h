/* The portable part of vector.h, which compilers turn into SSE2 or NEON. */
#include <math.h>

#if defined(__SSE2__)
#include <emmintrin.h>
#elif defined(__aarch64__)
#include <arm_neon.h>
#endif

#ifdef __clang__
#define SHUFFLE(a, b, ...) __builtin_shufflevector(a, b, __VA_ARGS__)
#else
#define SHUFFLE(a, b, ...) __builtin_shuffle(a, b, (vec_halves){__VA_ARGS__})
#endif

typedef vec_bits vec_mask; /* all ones or all zeros */

VEC_INLINE vec_mask vec_less(vec a, vec b)
{
    return (vec_mask)(a < b);
}

VEC_INLINE vec_mask vec_at_least(vec a, vec b)
{
    return (vec_mask)(a >= b);
}

VEC_INLINE vec_mask mask_or(vec_mask a, vec_mask b)
{
    return a | b;
}

VEC_INLINE vec_mask mask_and(vec_mask a, vec_mask b)
{
    return a & b;
}

VEC_INLINE unsigned mask_bits(vec_mask mask)
{
    return (unsigned)((mask[0] & 1) | (mask[1] & 2));
}

VEC_INLINE unsigned vec_second_bits(vec_bits bits)
{
    bits <<= 1;
    return (unsigned)(bits[0] >> 63 | bits[1] >> 63 << 1);
}

VEC_INLINE vec_mask mask_from_bits(uint64_t bits)
{
    return -(vec_mask){bits & 1, bits >> 1 & 1};
}

VEC_INLINE vec vec_select(vec_mask mask, vec yes, vec no)
{
    return (vec)((mask & (vec_bits)yes) | (~mask & (vec_bits)no));
}

VEC_INLINE vec vec_keep(vec_mask mask, vec value)
{
    return (vec)(mask & (vec_bits)value);
}

VEC_INLINE vec vec_pack(vec_mask mask, vec value)
{
    const vec_bits bits = (vec_bits)value;
    return (vec)(vec_bits){(bits[0] & mask[0]) | (bits[1] & ~mask[0]), bits[1]};
}

/* For a value that an int can hold. A zero may have either sign. */
VEC_INLINE vec vec_truncate(vec value)
{
    return __builtin_convertvector(__builtin_convertvector(value, vec_int), vec);
}

VEC_INLINE vec vec_sqrt(vec value)
{
    return (vec){sqrt(value[0]), sqrt(value[1])};
}

VEC_INLINE vec_floats vec_sqrt_floats(vec_floats values)
{
    return (vec_floats){__builtin_sqrtf(values[0]), __builtin_sqrtf(values[1]),
                        __builtin_sqrtf(values[2]), __builtin_sqrtf(values[3])};
}

VEC_INLINE vec vec_larger_size(vec a, vec b)
{
    a = (vec)((vec_bits)a & INT64_MAX);
    b = (vec)((vec_bits)b & INT64_MAX);
    return vec_select(vec_less(a, b), b, a);
}

VEC_INLINE vec vec_raise(vec size, vec value)
{
    return vec_larger_size(size, value);
}

VEC_INLINE vec_bits vec_multiply_halves(vec_bits a, vec_bits b)
{
    return (vec_bits){(a[0] & UINT32_MAX) * (b[0] & UINT32_MAX),
                      (a[1] & UINT32_MAX) * (b[1] & UINT32_MAX)};
}

VEC_INLINE void vec_load_slots(const double *const at[LANES], vec slot[4])
{
    UNROLLED
    for (int k = 0; k < 4; k += 2) {
        vec first = vec_load(at[0] + k), second = vec_load(at[1] + k);
        slot[k] = (vec){first[0], second[0]};
        slot[k + 1] = (vec){first[1], second[1]};
    }
}

VEC_INLINE void put_slots(double *const at[LANES], const vec slot[4], bool adds)
{
    UNROLLED
    for (int lane = 0; lane < LANES; lane++) {
        UNROLLED
        for (int k = 0; k < 4; k += 2) {
            vec pair = {slot[k][lane], slot[k + 1][lane]};
            vec_store(at[lane] + k,
                      adds ? (vec)((vec_bits)pair + (vec_bits)vec_load(at[lane] + k)) : pair);
        }
    }
}

VEC_INLINE vec vec_widen_floats(const float *from)
{
    return (vec){from[0], from[1]};
}

VEC_INLINE vec vec_widen_ints(const int32_t *from)
{
    return (vec){from[0], from[1]};
}

/* Those that no integer holds give INT32_MIN, as on x86. */
VEC_INLINE vec_words floats_round(vec_floats values)
{
#if defined(__SSE2__)
    return (vec_words)_mm_cvtps_epi32(values);
#elif defined(__aarch64__)
    return (vec_words)vcvtnq_s32_f32((float32x4_t)values) - (vec_words)(values >= 0x1p31F);
#else
    vec_words whole;
    for (int lane = 0; lane < 4; lane++)
        whole[lane] = fabsf(values[lane]) < 0x1p31F ? (uint32_t)lrintf(values[lane]) : 0x80000000;
    return whole;
#endif
}

VEC_INLINE vec_floats floats_narrow(vec low, vec high)
{
    return (vec_floats){(float)low[0], (float)low[1], (float)high[0], (float)high[1]};
}

VEC_INLINE vec_words words_from_low_halves(vec_bits low, vec_bits high)
{
    return SHUFFLE((vec_words)low, (vec_words)high, 0, 2, 4, 6);
}

VEC_INLINE vec_floats floats_raise(vec_floats size, vec_floats value)
{
    const vec_halves first = (vec_halves)size, second = (vec_halves)value & INT32_MAX;
    const vec_halves is_less = first < second; /* sizes have the order of their bits */
    return (vec_floats)((is_less & second) | (~is_less & first));
}

VEC_INLINE vec_words words_if_below(vec_words value, vec_words limit, vec_words otherwise)
{
    return otherwise ^ ((vec_words)(value < limit) & (value ^ otherwise));
}

VEC_INLINE vec_words words_least(vec_words a, vec_words b)
{
    return words_if_below(a, b, b);
}

VEC_INLINE unsigned words_sign_bits(vec_words words)
{
    const vec_bits bits =
        (vec_bits)((vec_words)((vec_halves)words >> 31) & (vec_words){1, 2, 4, 8});
    const uint64_t both = bits[0] | bits[1];
    return (unsigned)(both | both >> 32);
}

VEC_INLINE void transpose_fours(const vec_floats rows[4], vec_floats columns[4])
{
    const vec_floats low01 = SHUFFLE(rows[0], rows[1], 0, 4, 1, 5);
    const vec_floats low23 = SHUFFLE(rows[2], rows[3], 0, 4, 1, 5);
    const vec_floats high01 = SHUFFLE(rows[0], rows[1], 2, 6, 3, 7);
    const vec_floats high23 = SHUFFLE(rows[2], rows[3], 2, 6, 3, 7);
    columns[0] = SHUFFLE(low01, low23, 0, 1, 4, 5);
    columns[1] = SHUFFLE(low01, low23, 2, 3, 6, 7);
    columns[2] = SHUFFLE(high01, high23, 0, 1, 4, 5);
    columns[3] = SHUFFLE(high01, high23, 2, 3, 6, 7);
}

VEC_INLINE void floats_load_octets(const float *const at[FLOAT_LANES], vec_floats octet[8])
{
    UNROLLED
    for (int first = 0; first < 8; first += 4) {
        vec_floats rows[4];
        UNROLLED
        for (int k = 0; k < 4; k++)
            rows[k] = (vec_floats)vec_load(at[k] + first);
        transpose_fours(rows, &octet[first]);
    }
}

VEC_INLINE void put_widened_slot(double *at, const void *words, bool adds)
{
    int32_t slot[4];
    memcpy(slot, words, sizeof slot);
    UNROLLED
    for (int k = 0; k < 4; k += 2)
        vec_store(at + k, (vec)((vec_bits)(adds ? vec_load(at + k) : vec_all(0)) +
                                (vec_bits)(vec_long){slot[k], slot[k + 1]}));
}

VEC_INLINE four_words words_four(vec_words words, int k)
{
    (void)k;
    return words;
}

typedef uint16_t eight_shorts __attribute__((vector_size(16)));

typedef struct group_shorts {
    eight_shorts half[2];
} group_shorts;

VEC_INLINE group_shorts shorts_from_words(const vec_words *words)
{
    typedef uint16_t four_shorts __attribute__((vector_size(8)));
    group_shorts shorts;
    UNROLLED
    for (int k = 0; k < 2; k++)
        shorts.half[k] = (eight_shorts)(vec_bits){
            (uint64_t) __builtin_convertvector(words[2 * k], four_shorts),
            (uint64_t) __builtin_convertvector(words[2 * k + 1], four_shorts)};
    return shorts;
}

VEC_INLINE group_shorts shorts_replace(group_shorts shorts, unsigned bits, uint16_t value)
{
    const eight_shorts own = {1, 2, 4, 8, 16, 32, 64, 128};
    UNROLLED
    for (int k = 0; k < 2; k++) {
        const eight_shorts keeps = (eight_shorts)((own & (uint16_t)(bits >> 8 * k)) == 0);
        shorts.half[k] = (shorts.half[k] & keeps) | (value & ~keeps);
    }
    return shorts;
}
