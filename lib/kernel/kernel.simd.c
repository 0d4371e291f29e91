#include "kernel/kernel.h"

#include "kernel/vector_math.h"

/* Rotations ------------------------------------------------------------------------------------ */

/* A direction uniform on the sphere, or ±z in 2D. */
VEC_INLINE void draw_axis(int dim, const vec_bits bits[2], vec axis[3])
{
    vec height = 2 * vec_uniform(bits[0]) - 1;
    if (dim == 2) {
        axis[0] = axis[1] = vec_all(0);
        axis[2] = vec_select(vec_less(height, vec_all(0)), vec_all(-1), vec_all(1));
        return;
    }
    vec radius = vec_sqrt(1 - height * height), cosine, sine;
    vec_circle(vec_uniform(bits[1]), &cosine, &sine);
    axis[0] = radius * cosine;
    axis[1] = radius * sine;
    axis[2] = height;
}

static void draw_rotations(const csrd_rotation_rule *shared, const uint64_t *ids, int count,
                           csrd_turn *turns)
{
    const csrd_rotation_rule rule = *shared;
    const csrd_random random = csrd_random_open(rule.seed, CSRD_RANDOM_ROTATION, rule.step, 0);
    for (int i = 0; i < count; i += LANES) {
        vec_bits bits[2];
        vec n[3];
        vec_random_bits(&random, (vec_bits)vec_load(&ids[i]), bits);
        draw_axis(rule.dim, bits, n);
        /* The product of the quaternions (z, theta) and (n, omega). */
        double cs = rule.cos_theta * rule.sin_omega, ss = rule.sin_theta * rule.sin_omega;
        const vec quaternion[4] = {cs * n[0] - ss * n[1], cs * n[1] + ss * n[0],
                                   cs * n[2] + rule.sin_theta * rule.cos_omega,
                                   rule.cos_theta * rule.cos_omega - ss * n[2]};
        vec_store_quads_spaced(turns[i].quaternion, sizeof *turns / sizeof(double), quaternion);
    }
}

/* Particles ------------------------------------------------------------------------------------ */

/* Asks for the part of the next chunk that matches particle `i` of this one. Spreading the requests
 * through the loops lets memory work while the core computes. */
VEC_INLINE void fetch_ahead(const csrd_chunk_vectors *next, int i)
{
    if (i % CSRD_MOST_LANES == 0) {
        UNROLLED
        for (int line = 0; line < 3; line++)
            __builtin_prefetch((const char *)next + 3 * i * (int)sizeof(double) + 64 * line, 0, 2);
    }
}

VEC_INLINE void load_vectors(const csrd_chunk_vectors *from, int i, vec to[3])
{
    UNROLLED
    for (int axis = 0; axis < 3; axis++)
        to[axis] = vec_load(&from->along[axis][i]);
}

static void collide(csrd_chunk *chunk, int count, const csrd_turn *turns, bool stretches,
                    const csrd_chunk *next)
{
    for (size_t line = 0; line < sizeof next->cell; line += 64)
        __builtin_prefetch((const char *)next->cell + line, 0, 2);
    for (int i = 0; i < count; i += LANES) {
        fetch_ahead(&next->velocity, i);
        const double *centres[LANES], *quaternions[LANES];
        UNROLLED
        for (int lane = 0; lane < LANES; lane++) {
            const csrd_turn *turn = &turns[chunk->cell[i + lane]];
            centres[lane] = (const double *)&turn->centre;
            quaternions[lane] = turn->quaternion;
        }
        vec centre[4], q[4], v[3], once[3], twice[3];
        vec_load_quads(centres, centre);
        vec_load_quads(quaternions, q);
        load_vectors(&chunk->velocity, i, v);
        const vec relative[3] = {v[0] - centre[0], v[1] - centre[1], v[2] - centre[2]};
        vec_cross(q, relative, once);
        vec_cross(q, once, twice);
        UNROLLED
        for (int axis = 0; axis < 3; axis++) {
            v[axis] += q[3] * once[axis] + twice[axis];
            if (stretches)
                v[axis] += centre[3] * (v[axis] - centre[axis]);
            vec_store(&chunk->velocity.along[axis][i], v[axis]);
        }
    }
}

/* What each particle adds to its cell. */
typedef struct shares {
    _Alignas(64) csrd_cell_sums sums[CSRD_CHUNK];
    uint64_t squares[CSRD_CHUNK];
} shares;

/* The sweep's constants, where the compiler can see that no store changes them. */
typedef struct frame {
    vec origin[3], per_length[3], low[3], high[3], shift[3];
} frame;

VEC_INLINE frame frame_of(const csrd_sweep *sweep)
{
    frame f;
    UNROLLED
    for (int axis = 0; axis < 3; axis++) {
        f.origin[axis] = vec_all(sweep->lattice->origin[axis]);
        f.per_length[axis] = vec_all(sweep->lattice->per_length[axis]);
        f.low[axis] = vec_all(sweep->low[axis]);
        f.high[axis] = vec_all(sweep->high[axis]);
        f.shift[axis] = vec_all(sweep->shift[axis]);
    }
    return f;
}

/* Moves the particles that stay in the tile, and adds the others to `skipped`. Gives the new
 * velocities and coordinates. */
VEC_INLINE vec_mask stream(const frame *f, double duration, const csrd_chunk_vectors *half_kick,
                           csrd_chunk *chunk, int i, vec_mask skipped, vec v[3], vec coordinate[3])
{
    vec start[3], end[3], kick[3];
    load_vectors(&chunk->position, i, start);
    if (half_kick)
        load_vectors(half_kick, i, kick);
    UNROLLED
    for (int axis = 0; axis < 3; axis++) {
        end[axis] = start[axis] + (half_kick ? v[axis] + kick[axis] : v[axis]) * duration;
        coordinate[axis] = (end[axis] - f->origin[axis]) * f->per_length[axis];
        skipped = mask_or(skipped, mask_or(vec_less(coordinate[axis], f->low[axis]),
                                           vec_at_least(coordinate[axis], f->high[axis])));
    }
    UNROLLED
    for (int axis = 0; axis < 3; axis++) {
        vec_store(&chunk->position.along[axis][i], vec_select(skipped, start[axis], end[axis]));
        coordinate[axis] = vec_select(skipped, f->low[axis], coordinate[axis]);
        if (half_kick) {
            v[axis] = vec_select(skipped, v[axis], v[axis] + kick[axis] + kick[axis]);
            vec_store(&chunk->velocity.along[axis][i], v[axis]);
        }
    }
    return skipped;
}

VEC_INLINE void locate(const frame *f, const csrd_chunk *chunk, int i, vec coordinate[3])
{
    load_vectors(&chunk->position, i, coordinate);
    UNROLLED
    for (int axis = 0; axis < 3; axis++)
        coordinate[axis] = (coordinate[axis] - f->origin[axis]) * f->per_length[axis];
}

/* Rounds to fixed point by adding a number whose last bit is the quantum. */
VEC_INLINE vec to_fixed_point(vec value, double rounder)
{
    return (vec)((vec_bits)(value + rounder) - (vec_bits)vec_all(rounder));
}

static void add_shares(const csrd_sweep *sweep, const csrd_chunk *chunk, int first, int count,
                       const shares *added)
{
    typedef uint64_t quad __attribute__((vector_size(sizeof(csrd_cell_sums)), may_alias));
    quad *sums = (quad *)sweep->sums;
    uint64_t *squares = sweep->squares;
#pragma GCC unroll 4
    for (int i = first; i < count; i++)
        sums[chunk->cell[i]] += ((const quad *)added->sums)[i];
    for (int i = first; squares && i < count; i++)
        squares[chunk->cell[i]] += added->squares[i];
}

static void advance(csrd_sweep *sweep, csrd_chunk *chunk, int first, int count,
                    csrd_chunk_marks *marks)
{
    typedef uint16_t vec_cell __attribute__((vector_size(2 * LANES)));
    const csrd_sweep s = *sweep;
    const frame f = frame_of(&s);
    const int row = s.window[0], plane = row * s.window[1];
    const vec_int corner = vec_to_int(f.low[0]) + row * vec_to_int(f.low[1]);
    const double rounder = 3 * s.scale.limit, square_rounder = 4 * s.scale.limit * s.scale.limit;
    const csrd_chunk_marks given = *marks;
    shares added;
    vec fastest = vec_all(s.fastest);
    for (int i = first / LANES * LANES; i < count; i += LANES) {
        fetch_ahead(&s.next->position, i);
        vec_mask skipped = mask_from_bits(given.words[(unsigned)i / 64] >> (unsigned)i % 64);
        vec v[4], coordinate[3];
        load_vectors(&chunk->velocity, i, v);
        if (s.streams)
            skipped = stream(&f, s.duration, s.half_kick, chunk, i, skipped, v, coordinate);
        else
            locate(&f, chunk, i, coordinate);
        csrd_chunk_mark(marks, i, mask_bits(skipped));
        UNROLLED
        for (int axis = 0; axis < 3; axis++) {
            v[axis] = vec_select(skipped, vec_all(0), v[axis]);
            fastest = vec_larger_size(fastest, v[axis]);
        }
        if (!s.sums)
            continue;
        vec_int cell = vec_to_int(coordinate[0] + f.shift[0]) - corner +
                       row * vec_to_int(coordinate[1] + f.shift[1]) +
                       plane * (vec_to_int(coordinate[2] + f.shift[2]) - vec_to_int(f.low[2]));
        vec_cell narrow = __builtin_convertvector(cell, vec_cell);
        memcpy(&chunk->cell[i], &narrow, sizeof narrow);
        if (s.squares)
            vec_store(&added.squares[i], to_fixed_point(vec_dot(v, v), square_rounder));
        UNROLLED
        for (int axis = 0; axis < 3; axis++)
            v[axis] = to_fixed_point(v[axis], rounder);
        v[3] = vec_select(skipped, vec_all(0), (vec)((vec_bits){0} + 1));
        vec_store_quads_spaced(&added.sums[i], 4, v);
    }
    for (int lane = 0; lane < LANES; lane++)
        sweep->fastest = fastest[lane] > sweep->fastest ? fastest[lane] : sweep->fastest;
    if (s.sums)
        add_shares(&s, chunk, first, count, &added);
}

/* Cells ---------------------------------------------------------------------------------------- */

VEC_INLINE vec from_fixed_point(vec bits, double quantum)
{
    return __builtin_convertvector((vec_long)bits, vec) * quantum;
}

static void total(const csrd_cell *cells, const uint64_t *squares, int count,
                  csrd_fixed_point scale, csrd_cell_totals *totals)
{
    for (int i = 0; i < count; i += LANES) {
        const double *at[LANES];
        UNROLLED
        for (int lane = 0; lane < LANES; lane++)
            at[lane] = (const double *)&cells[i + lane];
        vec sums[4];
        vec_load_quads(at, sums);
        UNROLLED
        for (int axis = 0; axis < 3; axis++)
            vec_store(&totals->momentum[axis][i],
                      from_fixed_point(sums[axis], csrd_velocity_quantum(scale)));
        vec particles = from_fixed_point(sums[3], 1);
        vec_store(&totals->particles[i], particles);
        vec_store(&totals->mass[i], particles);
        vec_store(&totals->squares[i],
                  squares ? from_fixed_point(vec_load(&squares[i]), csrd_square_quantum(scale))
                          : vec_all(0));
    }
}

static void average(const csrd_cell_totals *totals, int count, csrd_cell_centres *centres)
{
    for (int i = 0; i < count; i += LANES) {
        vec mass = vec_load(&totals->mass[i]);
        vec per_mass = 1 / vec_select(vec_less(vec_all(0), mass), mass, vec_all(1));
        UNROLLED
        for (int axis = 0; axis < 3; axis++)
            vec_store(&centres->velocity[axis][i], vec_load(&totals->momentum[axis][i]) * per_mass);
        vec_store(&centres->stretch[i], vec_all(0));
    }
}

static void store_centres(const csrd_cell_centres *centres, int count, csrd_cell *cells)
{
    for (int i = 0; i < count; i += LANES) {
        const vec centre[4] = {vec_load(&centres->velocity[0][i]),
                               vec_load(&centres->velocity[1][i]),
                               vec_load(&centres->velocity[2][i]), vec_load(&centres->stretch[i])};
        vec_store_quads_spaced(&cells[i], 4, centre);
    }
}

const csrd_loops CSRD_SIMD(csrd_loops) = {draw_rotations, collide, advance,
                                          total,          average, store_centres};
