/* A vector of doubles for *.simd.c files, as wide as the path being built.
 *
 * Arithmetic is the compiler's, with the usual operators. Each lane does the same IEEE operations
 * at every width, and nothing is fused, so all paths give the same bits. What operators cannot say
 * comes from one small header for each path, which defines:
 *
 *   vec_mask                    one truth value a lane
 *   vec_less, vec_at_least      comparisons; false for NaN
 *   mask_or, mask_and
 *   mask_and_between(mask, value, low, high)   mask, and low <= value < high
 *   mask_bits, mask_from_bits   lane i is bit i; higher bits are ignored
 *   vec_second_bits             the same for each lane's highest bit but one
 *   vec_select(mask, yes, no)
 *   vec_keep(mask, value)       zero in the other lanes
 *   vec_store_where(mask, to, value)   `to` is aligned
 *   vec_pack(mask, value)       moves those lanes to the front, and leaves the rest undefined
 *   vec_sqrt, vec_sqrt_floats
 *   vec_larger_size(a, b)       the greater of |a| and |b|
 *   vec_raise(size, value)      the same, if the first is not negative
 *   vec_multiply_halves         the 64-bit products of the lanes' low 32 bits
 *   vec_load_slots(at, slot)    slot[k] gets the k-th of the four doubles at each lane's address
 *   vec_store_slots(at, slot)   the reverse
 *   vec_add_slots(at, slot)     the same, but adds as integers; aligned addresses may repeat
 *   vec_add_two_slots(at, slots)   the same for eight doubles
 *   vec_widen_floats(from), vec_widen_ints(from)   load and convert
 *
 * A vector of 32-bit numbers has FLOAT_LANES, twice as many. For those it defines:
 *
 *   floats_round                to the nearest integer, with ties to even
 *   floats_narrow(low, high)    converts two vectors of doubles
 *   words_from_low_halves(low, high)   the same for the low halves of lanes
 *   floats_raise(size, value)
 *   floats_load_octets(at, octet)   as vec_load_slots does, for eight floats
 *   words_least(a, b)           unsigned, as is the next
 *   words_if_below(value, limit, otherwise)
 *   words_sign_bits             lane i is bit i
 *   transpose_fours, words_four(words, k)   within each 128 bits, and the k-th of those
 *   put_widened_slot(at, from, adds)   stores four signed words as a slot, or adds them
 *
 * A group_shorts is 16 numbers of 16 bits. For those it defines:
 *
 *   shorts_from_words           from as many lanes; any from 2^16 on are garbled
 *   shorts_replace(shorts, bits, value)   in the lanes whose bits are set
 */
#ifndef CSRD_LIB_VECTOR_H
#define CSRD_LIB_VECTOR_H

#include "kernel/isa.h"

#include <string.h>

#if defined(CSRD_SIMD_AVX512)
#define LANES 8
#elif defined(CSRD_SIMD_AVX2)
#define LANES 4
#else
#define LANES 2
#endif

typedef double vec __attribute__((vector_size(8 * LANES)));
typedef uint64_t vec_bits __attribute__((vector_size(8 * LANES))); /* a cast keeps the bits */
typedef int64_t vec_long __attribute__((vector_size(8 * LANES)));
typedef float vec_floats __attribute__((vector_size(8 * LANES))); /* two a lane */
typedef int32_t vec_halves __attribute__((vector_size(8 * LANES)));
typedef uint32_t vec_words __attribute__((vector_size(8 * LANES)));
typedef int32_t vec_int __attribute__((vector_size(4 * LANES)));

typedef uint32_t four_words __attribute__((vector_size(16), may_alias));

#define FLOAT_LANES (2 * LANES)

#define VEC_INLINE static inline __attribute__((always_inline))

/* Goes before a short loop over vectors, to keep them in registers. */
#define UNROLLED _Pragma("GCC unroll 16")

VEC_INLINE vec vec_all(double value)
{
    return value - (vec){0}; /* subtracting keeps -0 */
}

VEC_INLINE vec vec_load(const void *from)
{
    vec value;
    memcpy(&value, from, sizeof value);
    return value;
}

VEC_INLINE void vec_store(void *to, vec value)
{
    memcpy(to, &value, sizeof value);
}

#if defined(CSRD_SIMD_AVX512)
#include "kernel/vector_avx512.h"
#elif defined(CSRD_SIMD_AVX2)
#include "kernel/vector_avx2.h"
#else
#include "kernel/vector_baseline.h"
#endif

#ifndef CSRD_SIMD_AVX512 /* which has instructions for these */
VEC_INLINE vec_mask mask_and_between(vec_mask mask, vec value, vec low, vec high)
{
    return mask_and(mask, mask_and(vec_at_least(value, low), vec_less(value, high)));
}

VEC_INLINE void vec_store_where(vec_mask mask, double *to, vec value)
{
    vec_store(to, vec_select(mask, value, vec_load(to)));
}
#endif

VEC_INLINE group_shorts shorts_load(const uint16_t *from)
{
    group_shorts shorts;
    memcpy(&shorts, from, sizeof shorts);
    return shorts;
}

VEC_INLINE void shorts_store(uint16_t *to, group_shorts shorts)
{
    memcpy(to, &shorts, sizeof shorts);
}

VEC_INLINE void vec_store_slots(double *const at[LANES], const vec slot[4])
{
    put_slots(at, slot, false);
}

VEC_INLINE void vec_add_slots(double *const at[LANES], const vec slot[4])
{
    put_slots(at, slot, true);
}

#ifndef CSRD_SIMD_AVX512
VEC_INLINE void vec_add_two_slots(double *const at[LANES], const vec slots[8])
{
    double *later[LANES];
    UNROLLED
    for (int lane = 0; lane < LANES; lane++)
        later[lane] = at[lane] + 4;
    vec_add_slots(at, slots);
    vec_add_slots(later, slots + 4);
}
#endif

VEC_INLINE vec vec_gather(const double *values, const uint32_t at[LANES])
{
#if LANES == 8
    return (vec){values[at[0]], values[at[1]], values[at[2]], values[at[3]],
                 values[at[4]], values[at[5]], values[at[6]], values[at[7]]};
#elif LANES == 4
    return (vec){values[at[0]], values[at[1]], values[at[2]], values[at[3]]};
#else
    return (vec){values[at[0]], values[at[1]]};
#endif
}

VEC_INLINE vec vec_dot(const vec a[3], const vec b[3])
{
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

VEC_INLINE void vec_cross(const vec a[3], const vec b[3], vec product[3])
{
    product[0] = a[1] * b[2] - a[2] * b[1];
    product[1] = a[2] * b[0] - a[0] * b[2];
    product[2] = a[0] * b[1] - a[1] * b[0];
}

/* Rounds toward zero. */
VEC_INLINE vec_int vec_to_int(vec value)
{
    return __builtin_convertvector(value, vec_int);
}

VEC_INLINE vec_floats to_floats(vec_halves halves)
{
    return __builtin_convertvector(halves, vec_floats);
}

/* The same as converting each integer, which only AVX-512 has an instruction for. */
VEC_INLINE vec vec_from_integers(vec_bits bits)
{
#ifdef CSRD_SIMD_AVX512
    return __builtin_convertvector((vec_long)bits, vec);
#else
    const vec high = (vec)((bits >> 32) ^ ((vec_bits)vec_all(0x1p84) | 0x80000000));
    const vec low = (vec)((bits & UINT32_MAX) | (vec_bits)vec_all(0x1p52));
    return high - (0x1p84 + 0x1p63 + 0x1p52) + low;
#endif
}

/* Stores each lane's slot `stride` doubles after the one before. */
VEC_INLINE void vec_store_slots_spaced(void *first, int stride, const vec slot[4])
{
    double *at[LANES];
    UNROLLED
    for (int lane = 0; lane < LANES; lane++)
        at[lane] = (double *)first + lane * stride;
    vec_store_slots(at, slot);
}

#endif
