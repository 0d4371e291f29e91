#include "solute/arrays.h"

#include <inttypes.h>

#define GREATEST_MASS_RATIO 1e6

csrd_solutes csrd_solutes_describe(int64_t count, double *position, double *velocity, double mass)
{
    csrd_solutes solutes = {.count = count,
                            .mass = mass,
                            .position_stride = 3 * sizeof(double),
                            .velocity_stride = 3 * sizeof(double),
                            .mass_stride = sizeof(double),
                            .hit_bodies = true};
    for (int axis = 0; count > 0 && axis < 3; axis++) {
        solutes.position[axis] = position ? position + axis : NULL;
        solutes.velocity[axis] = velocity ? velocity + axis : NULL;
    }
    return solutes;
}

csrd_status csrd_check_solute_mass(const csrd_fluid *fluid, double mass, const char *noun,
                                   int64_t number, csrd_error *error)
{
    const double unit = fluid->options.model.mass;
    const double least = unit * (1 / GREATEST_MASS_RATIO), most = unit * GREATEST_MASS_RATIO;
    if (!(mass >= least && mass <= most))
        return CSRD_FAIL(error, CSRD_ERROR_ARGUMENT,
                         "%s %" PRId64 " has the mass %g, but it must be from %g to %g", noun,
                         number, mass, least, most);
    return CSRD_OK;
}

csrd_status csrd_solutes_weigh(const csrd_fluid *fluid, const csrd_solutes *solutes, int64_t index,
                               double *mass, csrd_error *error)
{
    const double given = solutes->masses
                             ? csrd_strided_get(solutes->masses, solutes->mass_stride, index)
                             : solutes->mass;
    *mass = given / fluid->options.model.mass;
    return csrd_check_solute_mass(fluid, given, "solute", index, error);
}
