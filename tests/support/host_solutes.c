#include "support/host_solutes.h"

#include "base/random.h"
#include "support/fluid.h"

#include <stdlib.h>

host_solutes host_solutes_in(const csrd_fluid *fluid, int64_t count)
{
    csrd_fluid_options options;
    assert_ok(csrd_fluid_get_options(fluid, &options, &test_error));
    const csrd_model *model = &options.model;
    host_solutes made = {count, calloc(count, sizeof *made.position),
                         calloc(count, sizeof *made.velocity), calloc(count, sizeof *made.mass)};
    ck_assert(made.position && made.velocity && made.mass);
    csrd_random random = csrd_random_open(options.seed, CSRD_RANDOM_SOLUTE, 0, 0);
    for (int64_t i = 0; i < count; i++) {
        made.mass[i] = model->mass * pow(10, (double)(i % 3 - 1));
        for (int axis = 0; axis < model->dim; axis++) {
            const double side = model->cell * (double)options.box[axis];
            made.position[i][axis] = options.origin[axis] + side * csrd_random_uniform(&random);
            made.velocity[i][axis] = sqrt(model->kT / made.mass[i]) * csrd_random_normal(&random);
        }
    }
    return made;
}

void host_solutes_free(host_solutes *solutes)
{
    free(solutes->position);
    free(solutes->velocity);
    free(solutes->mass);
}

csrd_solutes host_solutes_lend(const host_solutes *solutes, int64_t first, int64_t count)
{
    csrd_solutes lent = csrd_solutes_describe(count, (double *)(solutes->position + first),
                                              (double *)(solutes->velocity + first), 0);
    lent.masses = solutes->mass + first;
    lent.hit_bodies = false;
    return lent;
}

void host_solutes_drift(host_solutes *solutes, double time)
{
    for (int64_t i = 0; i < solutes->count; i++)
        for (int axis = 0; axis < 3; axis++)
            solutes->position[i][axis] += solutes->velocity[i][axis] * time;
}

csrd_totals host_solutes_totals(const host_solutes *solutes, csrd_fluid *fluid)
{
    csrd_totals totals = fluid_totals(fluid);
    for (int64_t i = 0; i < solutes->count; i++)
        for (int axis = 0; axis < 3; axis++) {
            const double momentum = solutes->mass[i] * solutes->velocity[i][axis];
            totals.momentum[axis] += momentum;
            totals.energy += momentum * solutes->velocity[i][axis] / 2;
        }
    return totals;
}

uint64_t host_solutes_hash(const host_solutes *solutes, csrd_fluid *fluid)
{
    uint64_t hash =
        csrd_hash_reals(fluid_hash(fluid), (double *)solutes->position, 3 * solutes->count);
    return csrd_hash_reals(hash, (double *)solutes->velocity, 3 * solutes->count);
}
