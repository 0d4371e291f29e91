/* Whether the fluid around an obstacle runs on through the periodic box. A flood fill notes in
 * which image of the box it first reaches each voxel. Meeting a voxel again in another image closes
 * a path that winds round. */
#include "force/pressure.h"

typedef struct visit {
    bool is_reached;
    uint8_t image[3];
} visit;

typedef struct flood {
    const csrd_distance_grid *grid;
    visit *visits;
    int32_t *queue;
    int64_t queued;
    bool *has_passage;
} flood;

static void reach(flood *f, int64_t voxel, visit way)
{
    if (f->grid->values[voxel] < 0)
        return;
    if (!f->visits[voxel].is_reached) {
        f->visits[voxel] = way;
        f->queue[f->queued++] = (int32_t)voxel;
    }
    for (int axis = 0; axis < 3; axis++)
        f->has_passage[axis] |= f->visits[voxel].image[axis] != way.image[axis];
}

static void reach_neighbours(flood *f, int64_t voxel)
{
    int64_t stride = 1;
    for (int axis = 0; axis < 3; stride *= f->grid->voxels[axis++]) {
        const int64_t count = f->grid->voxels[axis], place = voxel / stride % count;
        for (int step = -1; step <= 1; step += 2) {
            const int laps = place + step < 0 ? -1 : place + step == count;
            visit way = f->visits[voxel];
            way.image[axis] = (uint8_t)(way.image[axis] + laps);
            reach(f, voxel + (step - laps * count) * stride, way);
        }
    }
}

bool csrd_find_passages(const csrd_distance_grid *grid, bool has_passage[3])
{
    const int64_t count = csrd_grid_voxel_count(grid->voxels);
    flood f = {grid, csrd_allocate_zeroed(count, sizeof(visit)),
               csrd_allocate(count, sizeof(int32_t)), 0, has_passage};
    const bool has_memory = f.visits && f.queue;
    for (int64_t seed = 0, next = 0; has_memory && seed < count; seed++) {
        if (!f.visits[seed].is_reached)
            reach(&f, seed, (visit){.is_reached = true});
        while (next < f.queued)
            reach_neighbours(&f, f.queue[next++]);
    }
    free(f.visits);
    free(f.queue);
    return has_memory;
}
