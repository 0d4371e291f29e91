/* What the vector loops over particles share. */
#ifndef CSRD_LIB_KERNEL_PARTICLES_H
#define CSRD_LIB_KERNEL_PARTICLES_H

#include "kernel/kernel.h"
#include "kernel/vector.h"

#define GROUPS ((size_t)CSRD_CHUNK / CSRD_GROUP)

/* Prefetches `count` cache lines of the next chunk for group number `group` of this one, from line
 * `first` on. A core can wait for only a few lines at once, so each loop fetches a share in
 * proportion to the time that it takes. */
VEC_INLINE void fetch_ahead(const void *next, size_t first, size_t count, size_t group)
{
    const char *lines = (const char *)next + CSRD_CACHE_LINE * (first + count * group);
    UNROLLED
    for (size_t line = 0; line < count; line++)
        __builtin_prefetch(lines + CSRD_CACHE_LINE * line, 0, 2);
}

VEC_INLINE void load_vectors(const csrd_chunk_vectors *from, size_t i, vec to[3])
{
    UNROLLED
    for (int axis = 0; axis < 3; axis++)
        to[axis] = vec_load(&from->along[axis][i]);
}

/* A particle's cell in an array of items of `size` bytes. */
VEC_INLINE void *item_of_cell(const void *items, size_t size, uint16_t cell)
{
    return (char *)items + (size_t)cell * (size / CSRD_CELL_STRIDE);
}

/* Converts to a whole number of quanta, the unit of the integer sums. `rounder` is a number whose
 * last bit is worth one quantum. Adding it rounds the value to whole quanta, and the difference of
 * the two bit patterns is their number. */
VEC_INLINE vec to_fixed_point(vec value, double rounder)
{
    return (vec)((vec_bits)(value + rounder) - (vec_bits)vec_all(rounder));
}

/* Finds what a vector of particles add to their cells' first slots, and adds their squares. */
VEC_INLINE void find_first_slot(const csrd_binning *b, bool with_squares, const uint16_t *cells,
                                const vec v[3], vec slot[4])
{
    const double limit = b->scale.limit;
    if (with_squares) {
        uint64_t squares[LANES];
        vec_store(squares, to_fixed_point(vec_dot(v, v), csrd_square_rounder(b->scale)));
        __asm__("" : "+m"(squares)); /* loading lanes is cheaper than extracting them */
        UNROLLED
        for (size_t lane = 0; lane < LANES; lane++)
            *(uint64_t *)item_of_cell(b->squares, sizeof *b->squares, cells[lane]) += squares[lane];
    }
    UNROLLED
    for (int axis = 0; axis < 3; axis++)
        slot[axis] = to_fixed_point(v[axis], 3 * limit);
    slot[3] = (vec)((vec_bits){0} + 1);
}

#endif
