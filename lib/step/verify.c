/* What must hold after every sweep of a step. Only a checking build calls these. */
#include "step/phases.h"

#include "base/invariant.h"
#include "surface/surfaces.h"

static void verify_particle(const csrd_fluid *fluid, int64_t index, const csrd_particle *particle)
{
    const csrd_tile *tile = &fluid->tiles->tile[index];
    for (int axis = 0; axis < 3; axis++) {
        CSRD_INVARIANT(particle->position[axis] >= tile->floor[axis]);
        CSRD_INVARIANT(particle->position[axis] < tile->ceiling[axis]);
        CSRD_INVARIANT(isfinite(particle->velocity[axis]));
    }
    CSRD_INVARIANT(fluid->lattice.dim == 3 || particle->velocity[2] == 0);
    CSRD_INVARIANT(csrd_tiles_find(fluid->tiles, &fluid->lattice, particle->position) == index);
    CSRD_INVARIANT(csrd_tag_id(particle->tag) < fluid->particles);
}

void csrd_step_verify(const csrd_plan *plan, bool has_sums)
{
    const csrd_fluid *fluid = plan->fluid;
    enum {
        IN_TILES,
        IN_CELLS, /* or excluded */
        IDS,
        TOTALS
    };
    uint64_t totals[TOTALS] = {0};
    for (int64_t index = 0; index < fluid->tiles->count; index++) {
        const csrd_tile *tile = &fluid->tiles->tile[index];
        for (int64_t i = 0; i < tile->count; i++) {
            const csrd_particle particle = csrd_tile_get(tile, i);
            verify_particle(fluid, index, &particle);
            totals[IN_CELLS] += csrd_plan_excludes(plan, particle.position);
            totals[IDS] += (uint64_t)csrd_tag_id(particle.tag);
        }
        totals[IN_TILES] += (uint64_t)tile->count;
    }
    for (int64_t index = 0; index <= fluid->tiles->count; index++)
        CSRD_INVARIANT(csrd_tiles_waiting(fluid->tiles, index) == 0);
    for (int64_t i = 0; has_sums && i < fluid->cells->count; i++)
        totals[IN_CELLS] += csrd_cells_at(fluid->cells, i)->sums.count;
    csrd_comm_reduce(fluid->comm, totals, TOTALS, CSRD_REDUCE_SUM);

    const uint64_t count = (uint64_t)fluid->particles;
    CSRD_INVARIANT(totals[IN_TILES] == count);
    CSRD_INVARIANT(!has_sums || totals[IN_CELLS] == count);
    CSRD_INVARIANT(totals[IDS] == (uint64_t)((csrd_sum)count * (count - 1) / 2));
    if (plan->surfaces && plan->duration > 0)
        csrd_surfaces_verify(plan->surfaces);
}
