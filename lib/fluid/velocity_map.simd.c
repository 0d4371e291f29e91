#include "fluid/velocity_map.h"

#include "fluid/visit.h"
#include "kernel/vector.h"
#include "rule/noise.h"

/* Adds `sign` times a shear's flow. */
static void add_flow(const csrd_lattice *lattice, double sign, int count, csrd_chunk *chunk)
{
    const int gradient = lattice->slide.gradient, flow = lattice->slide.flow;
    const double side = lattice->length[gradient], middle = lattice->origin[gradient] + side / 2;
    const double rate = sign * lattice->above[gradient].velocity[flow] / side;
    for (int i = 0; i < count; i += LANES)
        vec_store(&chunk->velocity.along[flow][i],
                  vec_load(&chunk->velocity.along[flow][i]) +
                      rate * (vec_load(&chunk->position.along[gradient][i]) - middle));
}

VEC_INLINE void apply(const csrd_velocity_map map, const csrd_chunk_vectors *variates, int count,
                      csrd_chunk_vectors *velocities)
{
    for (int i = 0; i < count; i += LANES) {
        vec v[3], noise[3];
        UNROLLED
        for (int axis = 0; axis < 3; axis++) {
            v[axis] = vec_load(&velocities->along[axis][i]);
            noise[axis] = variates ? vec_load(&variates->along[axis][i]) : vec_all(0);
            v[axis] = variates ? v[axis] + map.noise[0] * noise[axis] : v[axis];
        }
        UNROLLED
        for (int axis = 0; axis < 3; axis++) {
            const double *row = map.matrix[axis];
            const vec turned = row[0] * v[0] + row[1] * v[1] + row[2] * v[2];
            vec_store(&velocities->along[axis][i],
                      variates ? turned + map.noise[1] * noise[axis] : turned + 0);
        }
    }
}

void CSRD_SIMD(csrd_map_velocities)(const csrd_fluid *fluid, const csrd_velocity_map *map,
                                    const csrd_chunk_visit *visit)
{
    const bool is_noisy = map->noise[0] != 0 || map->noise[1] != 0,
               slides = fluid->lattice.slide.exists;
    const int count = csrd_round_up_to_groups(visit->count);
    csrd_chunk *chunk = csrd_visit_chunk(visit, (slides ? CSRD_MOTIONS : CSRD_VELOCITIES) |
                                                    (is_noisy ? CSRD_TAGS : 0U));
    if (slides)
        add_flow(&fluid->lattice, -1, count, chunk);
    if (is_noisy) {
        const csrd_binning binning = {
            .dim = fluid->lattice.dim,
            .noise = csrd_random_open(map->seed, CSRD_RANDOM_DRAG, fluid->step, 0),
            .thermal_speed = 1};
        csrd_chunk_vectors variates;
        CSRD_SIMD(csrd_draw_noise)(&binning, chunk, 0, count, &variates);
        apply(*map, &variates, count, &chunk->velocity);
    } else {
        apply(*map, NULL, count, &chunk->velocity);
    }
    if (slides)
        add_flow(&fluid->lattice, 1, count, chunk);
    csrd_visit_store_velocities(visit);
}
