/* Box and Muller's method in single precision, which makes it three times as fast. Each 64-bit lane
 * holds both pairs of one particle. The variance is right to 1e-7, and the tails end at 6.7
 * deviations. */
#include "rule/noise.h"

#include "kernel/vector_math.h"

/* Exactly, by moving the fields of each lane's upper float. Zero comes out as 2^-127. */
VEC_INLINE vec from_upper_floats(vec_bits floats)
{
    const uint64_t sign = UINT64_C(1) << 63, fields = UINT64_C(0x7FFFFFFF) << 32;
    return (vec)((((floats & fields) >> 3) + ((uint64_t)(1023 - 127) << 52)) | (floats & sign));
}

void CSRD_SIMD(csrd_draw_noise)(const csrd_binning *binning, const csrd_chunk *chunk, int first,
                                int count, csrd_chunk_vectors *noise)
{
    const int vectors = (csrd_round_up_to_lanes(count) - first) / LANES;
    const double speed = binning->thermal_speed, along_z = binning->dim == 3 ? speed : 0;
    uint64_t ids[CSRD_CHUNK];
    vec_bits bits[CSRD_CHUNK / LANES][2];
    vec_floats radii[CSRD_CHUNK / LANES], cosines[CSRD_CHUNK / LANES], sines[CSRD_CHUNK / LANES];
    for (int k = 0; k < vectors; k++)
        vec_store(&ids[k * LANES], (vec)((vec_bits)vec_load(&chunk->tag[first + k * LANES]) >> 8));
    vec_random_run(&binning->noise, ids, vectors, bits);
    for (int k = 0; k < vectors; k++)
        radii[k] = floats_squared_radii((vec_words)bits[k][0]);
    for (int k = 0; k < vectors; k++) {
        radii[k] = vec_sqrt_floats(radii[k]);
        floats_circle((vec_words)bits[k][1], &cosines[k], &sines[k]);
    }
    for (int k = 0, i = first; k < vectors; k++, i += LANES) {
        const vec_bits x_and_z = (vec_bits)(radii[k] * cosines[k]);
        vec_store(&noise->along[0][i], speed * from_upper_floats(x_and_z));
        vec_store(&noise->along[1][i], speed * from_upper_floats((vec_bits)(radii[k] * sines[k])));
        vec_store(&noise->along[2][i], along_z * from_upper_floats(x_and_z << 32) + 0);
    }
    for (int axis = 0; binning->noise_factors && axis < 3; axis++)
        for (int i = first; i < count; i++)
            noise->along[axis][i] *= binning->noise_factors[i];
}
