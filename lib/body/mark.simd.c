/* The vector test that picks the few particles whose flights need the exact one. */
#include "body/bodies.h"

#include "kernel/vector_math.h"

typedef enum form {
    BALL,
    ROD,
    CAVITY
} form;

/* A flight from x by w comes no nearer than the lesser of x² and x·(x + 2w). The second is enough:
 * if the first is less, the particle is on its way out. */
VEC_INLINE vec_mask may_enter(const csrd_nearby *near, form kind, double duration,
                              const vec start[3], const vec beyond[3])
{
    vec from[3], to[3];
    UNROLLED
    for (int axis = 0; axis < 3; axis++) {
        from[axis] = start[axis] - near->centre[axis];
        if (kind == ROD)
            from[axis] *= near->round[axis];
        to[axis] = beyond[axis] - (near->centre[axis] + 2 * duration * near->drift[axis]);
    }
    return vec_less(vec_dot(from, to), vec_all(near->reach * near->reach));
}

/* A cavity is convex, so the flight's ends decide. Each particle is in its own image of it. */
VEC_INLINE vec_mask may_leave(const csrd_nearby *near, const csrd_lattice *lattice,
                              const vec start[3], const vec beyond[3])
{
    const vec reach_squared = vec_all(near->reach * near->reach);
    vec from[3], to[3];
    UNROLLED
    for (int axis = 0; axis < 3; axis++) {
        const double period = lattice->closed[axis] ? 0 : lattice->length[axis];
        const vec offset = start[axis] - near->centre[axis];
        const vec laps = offset * (1 / lattice->length[axis]) + VEC_ROUNDER - VEC_ROUNDER;
        from[axis] = (offset - laps * period) * near->round[axis];
        to[axis] = from[axis] + (beyond[axis] - start[axis]) * (near->round[axis] / 2);
    }
    return mask_or(vec_less(reach_squared, vec_dot(from, from)),
                   vec_less(reach_squared, vec_dot(to, to)));
}

typedef struct flights {
    csrd_chunk_vectors beyond; /* where twice the flight would end */
    const csrd_chunk_vectors *start;
    const csrd_lattice *lattice;
    double duration;
    int count;
} flights;

/* `kind` is a constant, so that each gets a tight loop of its own. */
VEC_INLINE void mark_for(const flights *f, const csrd_nearby near, form kind,
                         csrd_chunk_marks *marks)
{
    const double duration = f->duration;
    const csrd_chunk_vectors *starts = f->start;
    for (int i = 0, count = f->count; i < count; i += LANES) {
        vec start[3], beyond[3];
        UNROLLED
        for (int axis = 0; axis < 3; axis++) {
            start[axis] = vec_load(&starts->along[axis][i]);
            beyond[axis] = vec_load(&f->beyond.along[axis][i]);
        }
        unsigned bits = mask_bits(kind == CAVITY ? may_leave(&near, f->lattice, start, beyond)
                                                 : may_enter(&near, kind, duration, start, beyond));
        if (bits)
            csrd_chunk_mark(marks, i, bits);
    }
}

/* Fills `beyond`, and marks the flights that end out of bounds, where other bodies may be. */
VEC_INLINE void extend_flights(flights *f, const csrd_bounds bounds, const csrd_chunk *chunk,
                               const csrd_chunk_vectors *half_kick, csrd_chunk_marks *marks)
{
    const double duration = f->duration;
    for (int i = 0, count = f->count; i < count; i += LANES) {
        vec_mask strays = mask_from_bits(0);
        UNROLLED
        for (int axis = 0; axis < 3; axis++) {
            vec velocity = vec_load(&chunk->velocity.along[axis][i]);
            if (half_kick)
                velocity += vec_load(&half_kick->along[axis][i]);
            const vec travel = velocity * duration,
                      end = vec_load(&chunk->position.along[axis][i]) + travel;
            strays = mask_or(strays, mask_or(vec_less(end, vec_all(bounds.low[axis])),
                                             vec_less(vec_all(bounds.high[axis]), end)));
            vec_store(&f->beyond.along[axis][i], end + travel);
        }
        if (mask_bits(strays))
            csrd_chunk_mark(marks, i, mask_bits(strays));
    }
}

void CSRD_SIMD(csrd_mark_near_bodies)(const csrd_surroundings *around, const csrd_lattice *lattice,
                                      const csrd_chunk *chunk, int count, double duration,
                                      const csrd_chunk_vectors *half_kick, csrd_chunk_marks *marks)
{
    flights f;
    f.start = &chunk->position;
    f.lattice = lattice;
    f.duration = duration;
    f.count = count;
    extend_flights(&f, around->bounds, chunk, half_kick, marks);
    for (int64_t k = 0; k < around->nearby.count; k++) {
        const csrd_nearby near = ((const csrd_nearby *)around->nearby.items)[k];
        if (near.hollow)
            mark_for(&f, near, CAVITY, marks);
        else if (near.round[0] + near.round[1] + near.round[2] < lattice->dim)
            mark_for(&f, near, ROD, marks);
        else
            mark_for(&f, near, BALL, marks);
    }
}
