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

/* A flight that touches the solid cannot be high above it at half time, when it has gone at most
 * `half_way`. The like holds for an edge. */
VEC_INLINE bool may_touch(const flights *f, int i, double half_way, double skin)
{
    const int closed = csrd_closed_bits(f->lattice->closed);
    const double most_change = skin + f->grid->steepest[closed] * half_way;
    double middle[3];
    for (int axis = 0; axis < 3; axis++) {
        const double kick = f->half_kick ? f->half_kick->along[axis][i] : 0;
        middle[axis] = f->chunk->position.along[axis][i] +
                       (f->chunk->velocity.along[axis][i] + kick / 2) * (f->duration / 2);
    }
    if (most_change >= f->lattice->cell)
        return true;
    const double distance = csrd_distance_at(f->grid, f->lattice, middle, NULL);
    return distance <= most_change ||
           (f->edge > 0 &&
            fabs(distance - f->edge) <= skin + f->grid->steepest_anywhere[closed] * half_way);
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
    while (csrd_chunk_has_marks(&near)) {
        const int i = csrd_chunk_take_highest_mark(&near);
        csrd_chunk_mark(marks, i, i < count && may_touch(f, i, sqrt(squares[i]) * time / 2, skin));
    }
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
    const csrd_chunk_marks real = csrd_chunk_marks_below(count);
    for (int word = 0; word < 2; word++)
        marks->words[word] |= near.words[word] & real.words[word];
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
