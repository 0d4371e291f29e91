/* The vector test that picks the few particles whose flights need the exact one. */
#include "body/bodies.h"

#include "kernel/vector_math.h"

/* Along a flight the squared distance is at least x² + 2·min(0, x·w). */
VEC_INLINE vec_mask may_enter(const vec offset[3], const vec travel[3], vec reach_squared)
{
    const vec spare = vec_dot(offset, offset) - reach_squared;
    return mask_or(vec_less(spare, vec_all(0)), vec_less(spare, -2 * vec_dot(offset, travel)));
}

/* A cavity is convex, so the flight's ends decide. Each particle is in its own image of it. */
VEC_INLINE vec_mask may_leave(const csrd_lattice *lattice, vec offset[3], const vec travel[3],
                              vec reach_squared)
{
    vec end[3];
    UNROLLED
    for (int axis = 0; axis < 3; axis++) {
        const double period = lattice->closed[axis] ? 0 : lattice->length[axis];
        const vec laps = offset[axis] * (1 / lattice->length[axis]) + VEC_ROUNDER - VEC_ROUNDER;
        offset[axis] -= laps * period;
        end[axis] = offset[axis] + travel[axis];
    }
    return mask_or(vec_less(reach_squared, vec_dot(offset, offset)),
                   vec_less(reach_squared, vec_dot(end, end)));
}

void CSRD_SIMD(csrd_mark_near_bodies)(const csrd_list *nearby, const csrd_lattice *lattice,
                                      const csrd_chunk *chunk, int count, double duration,
                                      const csrd_chunk_vectors *half_kick, csrd_chunk_marks *marks)
{
    const csrd_nearby *first = nearby->items, *end = first + nearby->count;
    for (int i = 0; i < count; i += LANES) {
        vec position[3], velocity[3];
        UNROLLED
        for (int axis = 0; axis < 3; axis++) {
            position[axis] = vec_load(&chunk->position.along[axis][i]);
            velocity[axis] = vec_load(&chunk->velocity.along[axis][i]);
            if (half_kick)
                velocity[axis] += vec_load(&half_kick->along[axis][i]);
        }
        vec_mask marked = mask_from_bits(0);
        for (const csrd_nearby *near = first; near < end; near++) {
            const vec reach_squared = vec_all(near->reach * near->reach);
            vec offset[3], travel[3];
            UNROLLED
            for (int axis = 0; axis < 3; axis++) {
                offset[axis] = (position[axis] - near->centre[axis]) * near->round[axis];
                travel[axis] =
                    (velocity[axis] - near->drift[axis]) * (near->round[axis] * duration);
            }
            marked =
                mask_or(marked, near->hollow ? may_leave(lattice, offset, travel, reach_squared)
                                             : may_enter(offset, travel, reach_squared));
        }
        csrd_chunk_mark(marks, i, mask_bits(marked));
    }
}
