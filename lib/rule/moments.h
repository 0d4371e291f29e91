/* Vector code for the rules that sum moments. Each passes its own constants and inline functions,
 * so that the compiler makes one tight loop for it. */
#ifndef CSRD_LIB_RULE_MOMENTS_H
#define CSRD_LIB_RULE_MOMENTS_H

#include "kernel/particles.h"
#include "rule/noise.h"
#include "rule/rule.h"

typedef struct moment_layout {
    int moments, lengths;
    void (*find)(const vec r[3], const vec v[3], const vec noise[3], vec *moments);
    bool has_noise;
} moment_layout;

#define SLOTS_FOR(moments) (1 + ((moments) + 3) / 4)

/* With the arithmetic that finds the cells, so that the two agree. */
VEC_INLINE void load_offsets(const csrd_binning *b, const csrd_chunk *chunk, size_t i, vec r[3])
{
    UNROLLED
    for (int axis = 0; axis < 3; axis++) {
        const vec place =
            (vec_load(&chunk->position.along[axis][i]) - b->origin[axis]) * b->per_length[axis] +
            b->shift[axis];
        r[axis] = place - vec_truncate(place) - (axis < 2 || b->dim == 3 ? 0.5 : 0);
    }
}

/* Where the records or sums of a vector of particles are, if each has `slots`. */
VEC_INLINE void find_records(const void *records, int slots, const uint16_t *cells,
                             double *at[LANES])
{
    UNROLLED
    for (size_t lane = 0; lane < LANES; lane++)
        at[lane] = item_of_cell(records, (size_t)slots * sizeof(csrd_cell), cells[lane]);
}

VEC_INLINE void load_slot(double *const at[LANES], int number, vec slot[4])
{
    const double *from[LANES];
    UNROLLED
    for (int lane = 0; lane < LANES; lane++)
        from[lane] = at[lane] + 4 * number;
    vec_load_slots(from, slot);
}

/* Stores slot `number` of the vector of cells from `i` on, which are `width` slots apart. */
VEC_INLINE void store_slot(csrd_cell *cells, int width, int i, int number, const vec three[3],
                           vec fourth)
{
    const vec slot[4] = {three[0], three[1], three[2], fourth};
    vec_store_slots_spaced(&cells[i * width + number], 4 * width, slot);
}

/* Wide cells do not fit the first-level cache, so a loop fetches those of later particles. */
VEC_INLINE void fetch_records(const void *records, int slots, const uint16_t *cells, size_t i,
                              size_t count)
{
    const size_t size = (size_t)slots * sizeof(csrd_cell), later = i + 8;
    if (slots < 3 || later >= count)
        return;
    UNROLLED
    for (size_t lane = 0; lane < LANES; lane++) {
        UNROLLED
        for (size_t at = 0; at < size; at += CSRD_CACHE_LINE)
            __builtin_prefetch((char *)item_of_cell(records, size, cells[later + lane]) + at);
    }
}

/* Deciding is all arithmetic, so it fetches the sums that come next. */
VEC_INLINE void fetch_next_batch(const csrd_cell *cells, int width, int i)
{
    const size_t size = (size_t)width * sizeof *cells;
    const uintptr_t first = (uintptr_t)cells + (size_t)(CSRD_BATCH + i) * size;
    UNROLLED
    for (size_t at = 0; at < LANES * size; at += CSRD_CACHE_LINE)
        /* NOLINTNEXTLINE(performance-no-int-to-ptr): it may be past the end of the array */
        __builtin_prefetch((const void *)(first + at), 0, 2);
}

/* Summing -------------------------------------------------------------------------------------- */

VEC_INLINE void find_moments(moment_layout layout, const csrd_binning *b, const csrd_chunk *chunk,
                             const csrd_chunk_vectors *noise, size_t i,
                             vec moments[CSRD_MOST_MOMENTS])
{
    vec r[3] = {0}, v[3], drawn[3] = {0};
    load_vectors(&chunk->velocity, i, v);
    if (layout.lengths > 0)
        load_offsets(b, chunk, i, r);
    if (layout.has_noise)
        load_vectors(noise, i, drawn);
    layout.find(r, v, drawn, moments);
}

/* `terms` comes with those of the first slot. */
VEC_INLINE void add_moments(moment_layout layout, const csrd_binning *b, const csrd_chunk *chunk,
                            const csrd_chunk_vectors *noise, size_t i, const uint16_t *cells,
                            vec terms[4 * CSRD_MOST_SLOTS])
{
    const int width = SLOTS_FOR(layout.moments);
    const vec for_lengths = vec_all(csrd_moment_rounder(b->scale, true));
    const vec for_others = vec_all(csrd_moment_rounder(b->scale, false));
    vec moments[CSRD_MOST_MOMENTS];
    double *sums[LANES];
    find_moments(layout, b, chunk, noise, i, moments);
    find_records(b->sums, width, cells, sums);
#pragma GCC unroll 32
    for (int k = 0; k < 4 * (width - 1); k++)
        terms[4 + k] = k >= layout.moments
                           ? vec_all(0)
                           : moments[k] + (k < layout.lengths ? for_lengths : for_others);
    const int at_once = width % 2 ? 1 : 2; /* or else pairs of slots would straddle cache lines */
    UNROLLED
    for (int slot = 0; slot < width; slot += at_once) {
        double *to[LANES];
        UNROLLED
        for (int lane = 0; lane < LANES; lane++)
            to[lane] = sums[lane] + 4 * slot;
        if (at_once == 2)
            vec_add_two_slots(to, &terms[4 * slot]);
        else
            vec_add_slots(to, &terms[4 * slot]);
    }
}

/* Of the next chunk, for each group of this one. Only noise needs the last, which has tags. */
enum {
    LINES_IN_COLLIDE = 6,
    LINES_IN_SUMMING = sizeof(csrd_chunk) / CSRD_CACHE_LINE / GROUPS - LINES_IN_COLLIDE
};

VEC_INLINE bool bin_moments(moment_layout layout, const csrd_binning *binning,
                            const csrd_chunk *chunk, csrd_binned binned)
{
    csrd_chunk_vectors noise;
    if (layout.has_noise)
        CSRD_SIMD(csrd_draw_noise)(binning, chunk, binned.first, binned.count, &noise);
    const csrd_binning b = *binning;
    const size_t count = (size_t)binned.count;
    vec fastest = vec_all(b.fastest);
    for (size_t i = (size_t)binned.first; i < count; i += LANES) {
        vec v[3], terms[4 * CSRD_MOST_SLOTS];
        if (i % CSRD_GROUP == 0)
            fetch_ahead(binned.next, GROUPS * LINES_IN_COLLIDE,
                        layout.has_noise ? LINES_IN_SUMMING : LINES_IN_SUMMING - 1, i / CSRD_GROUP);
        fetch_records(b.sums, SLOTS_FOR(layout.moments), binned.cells, i, count);
        load_vectors(&chunk->velocity, i, v);
        fastest = vec_raise(vec_raise(vec_raise(fastest, v[0]), v[1]), v[2]);
        find_first_slot(&b, b.squares != NULL, &binned.cells[i], v, terms);
        add_moments(layout, &b, chunk, &noise, i, &binned.cells[i], terms);
    }
    return mask_bits(vec_less(vec_all(b.fastest), fastest));
}

VEC_INLINE void list_moments_of(moment_layout layout, const csrd_binning *binning,
                                const csrd_chunk *chunk, int count,
                                double list[CSRD_MOST_MOMENTS][CSRD_CHUNK])
{
    csrd_chunk_vectors noise;
    if (layout.has_noise)
        CSRD_SIMD(csrd_draw_noise)(binning, chunk, 0, count, &noise);
    for (int i = 0; i < count; i += LANES) {
        vec moments[CSRD_MOST_MOMENTS];
        find_moments(layout, binning, chunk, &noise, (size_t)i, moments);
        for (int k = 0; k < layout.moments; k++)
            vec_store(&list[k][i], moments[k]);
    }
}

/* What csrd_moment_value gives. */
VEC_INLINE void total_moments(moment_layout layout, const csrd_cell *cells, int count,
                              csrd_fixed_point scale, csrd_cell_totals *totals)
{
    const int width = SLOTS_FOR(layout.moments);
    const double rounders[2] = {csrd_moment_rounder(scale, false),
                                csrd_moment_rounder(scale, true)};
    const double quanta[2] = {rounders[0] / 3 * 0x1p-51, rounders[1] / 3 * 0x1p-51};
    for (int i = 0; i < count; i += LANES) {
        double *at[LANES];
        vec sums[4];
        UNROLLED
        for (int lane = 0; lane < LANES; lane++)
            at[lane] = (double *)&cells[(i + lane) * width];
        load_slot(at, 0, sums);
        const vec_bits excess[2] = {(vec_bits)sums[3] * (vec_bits)vec_all(rounders[0]),
                                    (vec_bits)sums[3] * (vec_bits)vec_all(rounders[1])};
#pragma GCC unroll 32
        for (int k = 0; k < layout.moments; k++) {
            const bool is_length = k < layout.lengths;
            if (k % 4 == 0)
                load_slot(at, 1 + k / 4, sums);
            vec_store(&totals->moments[k][i],
                      vec_from_integers((vec_bits)sums[k % 4] - excess[is_length]) *
                          quanta[is_length]);
        }
    }
}

/* Defines a rule's `bin`, `list_moments` and `total`. */
#define DEFINE_MOMENT_LOOPS(name, layout)                                                          \
    static bool name##_bin(const csrd_binning *binning, const void *chunk,                         \
                           const csrd_binned *binned)                                              \
    {                                                                                              \
        return bin_moments(layout, binning, chunk, *binned);                                       \
    }                                                                                              \
    static void name##_list(const csrd_binning *binning, const csrd_chunk *chunk, int count,       \
                            double moments[CSRD_MOST_MOMENTS][CSRD_CHUNK])                         \
    {                                                                                              \
        list_moments_of(layout, binning, chunk, count, moments);                                   \
    }                                                                                              \
    static void name##_total(const csrd_cell *cells, int count, csrd_fixed_point scale,            \
                             csrd_cell_totals *totals)                                             \
    {                                                                                              \
        total_moments(layout, cells, count, scale, totals);                                        \
    }

#endif
