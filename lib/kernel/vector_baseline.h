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

VEC_INLINE unsigned vec_sign_bits(vec_bits bits)
{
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

VEC_INLINE void vec_load_quads(const double *const at[LANES], vec quad[4])
{
    UNROLLED
    for (int k = 0; k < 4; k += 2) {
        vec first = vec_load(at[0] + k), second = vec_load(at[1] + k);
        quad[k] = (vec){first[0], second[0]};
        quad[k + 1] = (vec){first[1], second[1]};
    }
}

VEC_INLINE void put_quads(double *const at[LANES], const vec quad[4], bool adds)
{
    UNROLLED
    for (int lane = 0; lane < LANES; lane++) {
        UNROLLED
        for (int k = 0; k < 4; k += 2) {
            vec pair = {quad[k][lane], quad[k + 1][lane]};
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

/* Floats from 2^23 on are whole already. Those that no integer holds give INT32_MIN, as on x86. */
VEC_INLINE vec_words floats_round(vec_floats values)
{
    const vec_words signs = (vec_words)values & 0x80000000;
    const vec_floats sizes = (vec_floats)((vec_words)values ^ signs);
    const vec_words fits = (vec_words)(sizes < 0x1p31F);
    const vec_floats rounder = (vec_floats)(((vec_words)(sizes < 0x1p23F) & 0x4B000000) | signs);
    const vec_floats whole = (vec_floats)((vec_words)(values + rounder - rounder) & fits);
    return (vec_words) __builtin_convertvector(whole, vec_halves) | (~fits & 0x80000000);
}

VEC_INLINE vec_floats floats_narrow(vec low, vec high)
{
    return (vec_floats){(float)low[0], (float)low[1], (float)high[0], (float)high[1]};
}

VEC_INLINE vec_words words_from_low_halves(vec_bits low, vec_bits high)
{
    const vec_words a = (vec_words)low, b = (vec_words)high;
    return (vec_words){a[0], a[2], b[0], b[2]};
}

VEC_INLINE vec_floats floats_raise(vec_floats size, vec_floats value)
{
    const vec_halves first = (vec_halves)size, second = (vec_halves)value & INT32_MAX;
    const vec_halves is_less = first < second; /* sizes have the order of their bits */
    return (vec_floats)((is_less & second) | (~is_less & first));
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
    const vec_floats *r = rows;
    const vec low01 = (vec)(vec_floats){r[0][0], r[1][0], r[0][1], r[1][1]};
    const vec low23 = (vec)(vec_floats){r[2][0], r[3][0], r[2][1], r[3][1]};
    const vec high01 = (vec)(vec_floats){r[0][2], r[1][2], r[0][3], r[1][3]};
    const vec high23 = (vec)(vec_floats){r[2][2], r[3][2], r[2][3], r[3][3]};
    columns[0] = (vec_floats)(vec){low01[0], low23[0]};
    columns[1] = (vec_floats)(vec){low01[1], low23[1]};
    columns[2] = (vec_floats)(vec){high01[0], high23[0]};
    columns[3] = (vec_floats)(vec){high01[1], high23[1]};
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

VEC_INLINE void put_widened_quad(double *at, const void *words, bool adds)
{
    int32_t quad[4];
    memcpy(quad, words, sizeof quad);
    UNROLLED
    for (int k = 0; k < 4; k += 2)
        vec_store(at + k, (vec)((vec_bits)(adds ? vec_load(at + k) : vec_all(0)) +
                                (vec_bits)(vec_long){quad[k], quad[k + 1]}));
}

VEC_INLINE four_words words_four(vec_words words, int k)
{
    (void)k;
    return words;
}

VEC_INLINE void words_store_shorts(uint16_t *to, const vec_words *words)
{
    typedef uint16_t four_shorts __attribute__((vector_size(8)));
    UNROLLED
    for (int k = 0; k < 4; k++) {
        const four_shorts shorts = __builtin_convertvector(words[k], four_shorts);
        memcpy(to + 4 * k, &shorts, sizeof shorts);
    }
}

VEC_INLINE void bits_store_shorts(uint16_t *to, const vec_bits *bits)
{
    UNROLLED
    for (int k = 0; k < 2; k++) {
        const vec_bits b[4] = {bits[4 * k] & UINT16_MAX, bits[4 * k + 1] & UINT16_MAX,
                               bits[4 * k + 2] & UINT16_MAX, bits[4 * k + 3] & UINT16_MAX};
        const vec_bits first = (vec_bits){b[0][0], b[2][0]} | (vec_bits){b[0][1], b[2][1]} << 16;
        const vec_bits last = (vec_bits){b[1][0], b[3][0]} | (vec_bits){b[1][1], b[3][1]} << 16;
        vec_store(to + 8 * k, (vec)(first | last << 32));
    }
}
