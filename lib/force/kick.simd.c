#include "force/loops.h"

#include "kernel/vector_math.h"

/* Where the particles will be half way through their flights, in fractions of the box. Taking the
 * force there makes the step symplectic. */
VEC_INLINE void find_midpoints(const csrd_lattice *lattice, const csrd_chunk *chunk, int i,
                               double duration, vec fraction[3])
{
    UNROLLED
    for (int axis = 0; axis < 3; axis++) {
        vec middle = vec_load(&chunk->position.along[axis][i]) +
                     vec_load(&chunk->velocity.along[axis][i]) * (duration / 2);
        fraction[axis] = (middle - lattice->origin[axis]) * (1 / lattice->length[axis]);
    }
}

VEC_INLINE void add_wave(const csrd_force_options *force, const vec fraction[3], vec sum[3])
{
    vec turns = vec_all(force->phase / (2 * CSRD_PI)), cosine, sine;
    UNROLLED
    for (int axis = 0; axis < 3; axis++)
        turns += (double)force->waves[axis] * fraction[axis];
    vec_circle(turns, &cosine, &sine);
    UNROLLED
    for (int axis = 0; axis < 3; axis++)
        sum[axis] += force->amplitude[axis] * sine;
}

VEC_INLINE void add_field(const csrd_force_options *force, const csrd_lattice *lattice,
                          const vec fraction[3], vec sum[3])
{
    for (int lane = 0; lane < LANES; lane++) {
        double field[3] = {0};
        csrd_force_interpolate(force, lattice,
                               (double[3]){fraction[0][lane], fraction[1][lane], fraction[2][lane]},
                               field);
        for (int axis = 0; axis < 3; axis++)
            sum[axis][lane] += field[axis];
    }
}

VEC_INLINE void store_kicks(const csrd_chunk_vectors *so_far, const vec kick[3], int i,
                            csrd_chunk_vectors *half_kick)
{
    UNROLLED
    for (int axis = 0; axis < 3; axis++)
        vec_store(&half_kick->along[axis][i],
                  (so_far ? vec_load(&so_far->along[axis][i]) : vec_all(0)) + kick[axis]);
}

static void kick_unevenly(const csrd_fluid *fluid, const csrd_force_options *shared,
                          const csrd_chunk_visit *visit, double duration,
                          const csrd_chunk_vectors *so_far, csrd_chunk_vectors *half_kick)
{
    /* Copies, which the stores below cannot alias, so their quotients leave the loop. */
    const csrd_force_options force = *shared;
    const csrd_lattice lattice = fluid->lattice;
    const double factor = csrd_half_kick_per_force(fluid, duration);
    const csrd_chunk *chunk = csrd_visit_chunk(visit, CSRD_MOTIONS);
    for (int i = 0; i < csrd_round_up_to_groups(visit->count); i += LANES) {
        vec sum[3] = {vec_all(force.uniform[0]), vec_all(force.uniform[1]),
                      vec_all(force.uniform[2])},
            fraction[3];
        find_midpoints(&lattice, chunk, i, duration, fraction);
        if (csrd_force_has_wave(&force))
            add_wave(&force, fraction, sum);
        if (force.field)
            add_field(shared, &fluid->lattice, fraction, sum);
        store_kicks(so_far, (vec[3]){factor * sum[0], factor * sum[1], factor * sum[2]}, i,
                    half_kick);
    }
}

static void kick_all(const csrd_fluid *fluid, const csrd_force_options *force,
                     const csrd_chunk_visit *visit, double duration,
                     const csrd_chunk_vectors *so_far, csrd_chunk_vectors *half_kick)
{
    if (csrd_force_has_wave(force) || force->field) {
        kick_unevenly(fluid, force, visit, duration, so_far, half_kick);
        return;
    }
    const double factor = csrd_half_kick_per_force(fluid, duration), *uniform = force->uniform;
    const vec kick[3] = {vec_all(factor * uniform[0]), vec_all(factor * uniform[1]),
                         vec_all(factor * uniform[2])};
    for (int i = 0, padded = csrd_round_up_to_groups(visit->count); i < padded; i += LANES)
        store_kicks(so_far, kick, i, half_kick);
}

void CSRD_SIMD(csrd_force_kick)(const csrd_fluid *fluid, const csrd_force_options *force,
                                const csrd_chunk_visit *visit, double duration,
                                const csrd_chunk_vectors *so_far, csrd_chunk_vectors *half_kick)
{
    if (force->felt_by != CSRD_FELT_BY_SPECIES) {
        kick_all(fluid, force, visit, duration, so_far, half_kick);
        return;
    }
    csrd_chunk_vectors own;
    kick_all(fluid, force, visit, duration, NULL, &own);
    const uint64_t *tags = csrd_visit_chunk(visit, CSRD_TAGS)->tag;
    const int padded = csrd_round_up_to_groups(visit->count);
    double feels[CSRD_CHUNK];
    for (int i = 0; i < padded; i++)
        feels[i] = csrd_tag_species(tags[i]) == force->species;
    for (int i = 0; i < padded; i += LANES) {
        vec kick[3];
        UNROLLED
        for (int axis = 0; axis < 3; axis++)
            kick[axis] = vec_load(&own.along[axis][i]) * vec_load(&feels[i]);
        store_kicks(so_far, kick, i, half_kick);
    }
}
