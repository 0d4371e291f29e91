#include "solute/ball.h"

#include "kernel/vector.h"

csrd_chunk_marks CSRD_SIMD(csrd_ball_mark)(const csrd_ball *ball, const csrd_chunk *chunk,
                                           int count, const csrd_chunk *next)
{
    const csrd_ball b = *ball;
    csrd_chunk_marks marks = {0};
    uint64_t word = 0; /* stored whole, or reading it at once would stall */
    for (int i = 0; i < count; i += LANES) {
        vec distance[3];
        UNROLLED
        for (int axis = 0; axis < 3; axis++) {
            __builtin_prefetch(&next->position.along[axis][i]);
            vec direct = vec_load(&chunk->position.along[axis][i]) - b.centre[axis];
            direct = vec_larger_size(vec_all(0), direct);
            vec around = b.period[axis] - direct;
            distance[axis] = vec_select(vec_less(around, direct), around, direct);
        }
        vec_mask inside = vec_less(vec_dot(distance, distance), vec_all(b.radius * b.radius));
        word = (i % 64 ? word : 0) | (uint64_t)mask_bits(inside) << (unsigned)i % 64;
        marks.words[(unsigned)i / 64] = word;
    }
    return marks;
}
