/* The portable part of vector.h, which compilers turn into SSE2 or NEON. */
#include <math.h>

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

VEC_INLINE vec_mask mask_from_bits(uint64_t bits)
{
    return -(vec_mask){bits & 1, bits >> 1 & 1};
}

VEC_INLINE vec vec_select(vec_mask mask, vec yes, vec no)
{
    return (vec)((mask & (vec_bits)yes) | (~mask & (vec_bits)no));
}

VEC_INLINE vec vec_sqrt(vec value)
{
    return (vec){sqrt(value[0]), sqrt(value[1])};
}

VEC_INLINE vec vec_larger_size(vec a, vec b)
{
    vec size = (vec)((vec_bits)b & INT64_MAX);
    return vec_select(vec_less(a, size), size, a);
}

VEC_INLINE vec_bits vec_multiply_halves(vec_bits a, vec_bits b)
{
    return (vec_bits){(a[0] & UINT32_MAX) * (b[0] & UINT32_MAX),
                      (a[1] & UINT32_MAX) * (b[1] & UINT32_MAX)};
}

/* These copy bytes, because a quad may hold integers. */
VEC_INLINE void vec_load_quads(const double *const at[LANES], vec quad[4])
{
    UNROLLED
    for (int k = 0; k < 4; k += 2) {
        vec first, second;
        memcpy(&first, at[0] + k, sizeof first);
        memcpy(&second, at[1] + k, sizeof second);
        quad[k] = (vec){first[0], second[0]};
        quad[k + 1] = (vec){first[1], second[1]};
    }
}

VEC_INLINE void vec_store_quads(double *const at[LANES], const vec quad[4])
{
    UNROLLED
    for (int k = 0; k < 4; k += 2) {
        vec first = {quad[k][0], quad[k + 1][0]}, second = {quad[k][1], quad[k + 1][1]};
        memcpy(at[0] + k, &first, sizeof first);
        memcpy(at[1] + k, &second, sizeof second);
    }
}
