/* Picking the few particles whose flights may meet an obstacle, or the edge of a fixed layer. */
#include "surface/flight/flights.h"

#include "kernel/particles.h"
#include "surface/shape/distance.h"

typedef struct flights {
    const csrd_distance_grid *grid;
    const csrd_lattice *lattice;
    const csrd_chunk *chunk;
    const csrd_chunk_vectors *half_kick;
    double duration;
    double edge;    /* the height of its layer's, or 0 */
    int edge_parts; /* the clearance beyond which a flight must come before it can meet that */
    int axes[3], axis_count; /* those that the shape varies along, from the last */
} flights;

/* The squares of speeds that the flights never exceed, along those axes. */
VEC_INLINE vec top_speeds_squared(const flights *f, int axis_count, int i)
{
    vec sum = vec_all(0);
    UNROLLED
    for (int k = 0; k < axis_count; k++) {
        vec v = vec_load(&f->chunk->velocity.along[f->axes[k]][i]);
        if (f->half_kick)
            v = vec_larger_size(v, v + 2 * vec_load(&f->half_kick->along[f->axes[k]][i]));
        sum += v * v;
    }
    return sum;
}

/* The block on the box's high face is that on its low face. */
VEC_INLINE vec_int blocks_of(const flights *f, int axis_count, int i)
{
    vec_int place = {0};
    UNROLLED
    for (int k = 0; k < axis_count; k++) {
        const int axis = f->axes[k], count = (int)f->grid->voxels[axis];
        const vec_int index =
            vec_to_int((vec_load(&f->chunk->position.along[axis][i]) - f->lattice->origin[axis]) *
                           f->grid->per_length[axis] +
                       0.5);
        place = place * count + (index & (index < count));
    }
    return place;
}

/* The flights that the clearances leave in doubt, side by side. */
typedef struct suspects {
    int count, number[CSRD_CHUNK];
    double half_way[CSRD_CHUNK];      /* the furthest that each goes in half of the time */
    double middle[3][CSRD_CHUNK];     /* where it then is; and later, where that is in its block */
    int32_t voxels[3][2][CSRD_CHUNK]; /* the terms of the indices of that block's corners */
    float corners[8][CSRD_CHUNK];
} suspects;

VEC_INLINE void list_suspects(const flights *f, csrd_chunk_marks near, const double *squares,
                              double time, suspects *s)
{
    int count = 0;
    while (csrd_chunk_has_marks(&near))
        s->number[count++] = csrd_chunk_take_lowest_mark(&near);
    s->count = count;
    for (int k = count; k % LANES != 0; k++)
        s->number[k] = s->number[0];
    for (int k = 0; k < count; k += LANES) {
        const uint32_t *at = (const uint32_t *)&s->number[k];
        vec_store(&s->half_way[k], vec_sqrt(vec_gather(squares, at)) * (time / 2));
        UNROLLED
        for (int axis = 0; axis < 3; axis++) {
            vec v = vec_gather(f->chunk->velocity.along[axis], at);
            if (f->half_kick)
                v += 0.5 * vec_gather(f->half_kick->along[axis], at);
            vec_store(&s->middle[axis][k],
                      vec_gather(f->chunk->position.along[axis], at) + v * (f->duration / 2));
        }
    }
}

/* As csrd_distance_at does, for points within a cell of the box. Others get some block. */
VEC_INLINE void find_blocks(const flights *f, int axis, int stride, suspects *s)
{
    const int count = (int)f->grid->voxels[axis], period = f->lattice->closed[axis] ? 0 : count;
    const vec end = vec_all(3.0 * count + 1); /* they count from a box below, so none is negative */
    for (int k = 0; k < s->count; k += LANES) {
        vec x =
            (vec_load(&s->middle[axis][k]) - f->lattice->origin[axis]) * f->grid->per_length[axis] +
            (count + 0.5);
        x = vec_keep(mask_and_between(mask_from_bits(UINT64_MAX), x, vec_all(0), end), x);
        const vec_int block = vec_to_int(x);
        vec_store(&s->middle[axis][k], x - __builtin_convertvector(block, vec));
        UNROLLED
        for (int side = 0; side < 2; side++) {
            vec_int voxel = block - (count + 1 - side);
            voxel += (period & (voxel < 0)) - (period & (voxel >= count));
            voxel &= voxel >= 0;
            voxel += (count - 1 - voxel) & (voxel >= count);
            voxel *= stride;
            memcpy(&s->voxels[axis][side][k], &voxel, sizeof voxel);
        }
    }
}

VEC_INLINE void look_up_corners(const flights *f, suspects *s)
{
    const int64_t *voxels = f->grid->voxels;
    const float *values = f->grid->values;
    find_blocks(f, 0, 1, s);
    find_blocks(f, 1, (int)voxels[0], s);
    find_blocks(f, 2, (int)(voxels[0] * voxels[1]), s);
    for (int k = 0, padded = (s->count + LANES - 1) / LANES * LANES; k < padded; k++) {
        UNROLLED
        for (int corner = 0; corner < 8; corner++)
            s->corners[corner][k] =
                values[s->voxels[0][corner & 1][k] + s->voxels[1][corner >> 1 & 1][k] +
                       s->voxels[2][corner >> 2][k]];
    }
}

VEC_INLINE vec interpolate(const suspects *s, int k)
{
    vec values[8];
    UNROLLED
    for (int corner = 0; corner < 8; corner++)
        values[corner] = vec_widen_floats(&s->corners[corner][k]);
    UNROLLED
    for (int axis = 2; axis >= 0; axis--)
        UNROLLED
    for (int corner = 0; corner < 1 << axis; corner++)
        values[corner] +=
            vec_load(&s->middle[axis][k]) * (values[corner + (1 << axis)] - values[corner]);
    return values[0];
}

/* A marked flight is about to need the blocks at its two ends. */
static void fetch_ends(const flights *f, int i)
{
    double start[3], end[3];
    for (int axis = 0; axis < 3; axis++) {
        start[axis] = f->chunk->position.along[axis][i];
        end[axis] = start[axis] + f->chunk->velocity.along[axis][i] * f->duration;
    }
    csrd_fetch_block(f->grid, f->lattice, start);
    csrd_fetch_block(f->grid, f->lattice, end);
}

/* A flight that touches the solid cannot be high above it at half time. The like holds for an edge.
 */
VEC_INLINE void mark_touching(const flights *f, const suspects *s, double skin,
                              csrd_chunk_marks *marks)
{
    const int closed = csrd_closed_bits(f->lattice->closed);
    const vec cell = vec_all(f->lattice->cell);
    for (int k = 0; k < s->count; k += LANES) {
        const vec half_way = vec_load(&s->half_way[k]), distance = interpolate(s, k) * cell;
        const vec most_change = skin + f->grid->steepest[closed] * half_way;
        vec_mask may_touch = mask_or(vec_at_least(vec_larger_size(most_change, half_way), cell),
                                     vec_at_least(most_change, distance));
        if (f->edge > 0)
            may_touch = mask_or(
                may_touch, vec_at_least(skin + f->grid->steepest_anywhere[closed] * half_way,
                                        vec_larger_size(distance - f->edge, distance - f->edge)));
        for (unsigned bits = mask_bits(may_touch); bits != 0; bits &= bits - 1) {
            csrd_chunk_mark(marks, s->number[k + __builtin_ctz(bits)], 1);
            fetch_ends(f, s->number[k + __builtin_ctz(bits)]);
        }
    }
}

/* Each loop does one thing for the whole chunk, so that the look-ups overlap. */
VEC_INLINE void mark(const flights *f, int axis_count, int count, int least_in_tile, double skin,
                     csrd_chunk_marks *marks)
{
    const double time = f->duration * (1 + 1e-9);
    const double parts = time * CSRD_CLEARANCE_PARTS / f->lattice->cell;
    double squares[CSRD_CHUNK];
    vec fastest = vec_all(0);
    for (int i = 0; i < count; i += LANES) {
        const vec square = top_speeds_squared(f, axis_count, i);
        vec_store(&squares[i], square);
        fastest = vec_larger_size(fastest, square);
    }
    if (least_in_tile > 0 &&
        !mask_bits(vec_at_least(fastest * (parts * parts), vec_all(least_in_tile * least_in_tile))))
        return;
    vec_int looked_up[CSRD_CHUNK / LANES];
    int32_t *each = (int32_t *)looked_up;
    for (int i = 0; i < count; i += LANES)
        looked_up[i / LANES] = blocks_of(f, axis_count, i);
    const int8_t *clearances = f->grid->clearance;
#pragma GCC unroll 4
    for (int i = 0; i < count; i++)
        each[i] = (int32_t)clearances[each[i]] - f->edge_parts;
    csrd_chunk_marks near = {0};
    for (int i = 0; i < count; i += LANES) {
        const vec clearance = __builtin_convertvector(looked_up[i / LANES], vec);
        csrd_chunk_mark(&near, i,
                        mask_bits(vec_at_least(vec_load(&squares[i]) * (parts * parts),
                                               clearance * vec_larger_size(clearance, clearance))));
    }
    suspects s;
    list_suspects(f, csrd_chunk_marks_among(near, count), squares, time, &s);
    look_up_corners(f, &s);
    mark_touching(f, &s, skin, marks);
}

/* From one block to another, a clearance changes by at most the distance between their centres,
 * but under a cell it may be the greater. */
static int parts_beyond_edge(const csrd_distance_grid *grid, const csrd_lattice *lattice,
                             double edge)
{
    int parts = CSRD_CLEARANCE_PARTS;
    while (parts <= INT8_MAX && grid->least_value[parts] * lattice->cell <= edge)
        parts++;
    double square = 0;
    for (int axis = 0; axis < 3; axis++)
        square += grid->voxels[axis] > 1 ? pow(grid->per_length[axis] * lattice->cell, -2) : 0;
    return parts + 1 + (int)(sqrt(square) * CSRD_CLEARANCE_PARTS);
}

/* A parabola strays from the line between its ends by a quarter of its half kick's travel. */
static void mark_wall_edge(const csrd_surface *wall, const csrd_chunk *chunk, int count,
                           const csrd_chunk_vectors *half_kick, double duration,
                           csrd_chunk_marks *marks)
{
    const int axis = wall->shape.axis;
    const double edge = wall->centre.path.position[axis] + wall->shape.facing * wall->edge;
    csrd_chunk_marks near = {0};
    for (int i = 0; i < count; i += LANES) {
        const vec bend = half_kick ? vec_load(&half_kick->along[axis][i]) * duration : vec_all(0);
        const vec half = (vec_load(&chunk->velocity.along[axis][i]) * duration + bend) * 0.5;
        const vec middle = vec_load(&chunk->position.along[axis][i]) - edge + half;
        const vec reach = vec_larger_size(half, half) + vec_larger_size(bend, bend) * 0.25;
        csrd_chunk_mark(
            &near, i, mask_bits(vec_at_least(reach + wall->skin, vec_larger_size(middle, middle))));
    }
    *marks = csrd_chunk_marks_in_either(*marks, csrd_chunk_marks_among(near, count));
}

void CSRD_SIMD(csrd_mark_fixed)(const csrd_scene *scene, const csrd_chunk_visit *visit,
                                const csrd_chunk_vectors *half_kick, csrd_chunk_marks *marks)
{
    const csrd_fluid *fluid = scene->fluid;
    CSRD_EACH (number, scene->solids->walls)
        if (csrd_scene_surface(scene, number)->edge > 0)
            mark_wall_edge(csrd_scene_surface(scene, number), csrd_visit_chunk(visit, CSRD_MOTIONS),
                           visit->count, half_kick, scene->duration, marks);
    CSRD_EACH (number, scene->obstacles) {
        const csrd_surface *obstacle = csrd_scene_surface(scene, number);
        flights f = {obstacle->shape.grid,
                     &fluid->lattice,
                     csrd_visit_chunk(visit, CSRD_MOTIONS),
                     half_kick,
                     .duration = scene->duration,
                     .edge = obstacle->edge};
        f.edge_parts = f.edge > 0 ? parts_beyond_edge(f.grid, f.lattice, f.edge) : 0;
        for (int axis = 2; axis >= 0; axis--)
            if (f.grid->voxels[axis] > 1)
                f.axes[f.axis_count++] = axis;
        const int least =
            (int)f.grid->tile_clearance[visit->tile - fluid->tiles->tile] - f.edge_parts;
        if (f.axis_count == 3)
            mark(&f, 3, visit->count, least, obstacle->skin, marks);
        else if (f.axis_count == 2)
            mark(&f, 2, visit->count, least, obstacle->skin, marks);
        else
            mark(&f, f.axis_count, visit->count, least, obstacle->skin, marks);
    }
}
