/* Changes to all the particles at once. */
#include "fluid/inside.h"

typedef struct adjustment {
    csrd_fluid *fluid;
    double from[3], factor, to[3];
} adjustment;

static void adjust_tile(void *context, int64_t index, int thread)
{
    (void)thread;
    const adjustment *a = context;
    csrd_tile *tile = &a->fluid->tiles->tile[index];
    for (int64_t i = 0; i < tile->count; i++) {
        csrd_particle particle = csrd_tile_get(tile, i);
        for (int axis = 0; axis < 3; axis++)
            particle.velocity[axis] =
                (particle.velocity[axis] - a->from[axis]) * a->factor + a->to[axis];
        csrd_tile_put(tile, i, &particle);
    }
}

void csrd_fluid_mean_velocity(const csrd_fluid *fluid, const csrd_totals *totals, double mean[3])
{
    for (int axis = 0; axis < 3; axis++)
        mean[axis] =
            totals->momentum[axis] / (fluid->options.model.mass * (double)totals->particles);
}

csrd_status csrd_fluid_adjust(csrd_fluid *fluid, const double velocity[3], double kT,
                              csrd_error *error)
{
    csrd_totals totals;
    CSRD_TRY(csrd_fluid_get_totals(fluid, &totals, error));
    adjustment a = {.fluid = fluid,
                    .factor = totals.temperature > 0 ? sqrt(kT / totals.temperature) : 0,
                    .to = {velocity[0], velocity[1], velocity[2]}};
    csrd_fluid_mean_velocity(fluid, &totals, a.from);
    csrd_parallel_for(fluid->team, fluid->tiles->count, adjust_tile, &a);
    return CSRD_OK;
}
