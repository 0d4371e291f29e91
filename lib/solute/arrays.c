#include "solute/arrays.h"

#include <inttypes.h>

#define MOST_SOLUTES (INT64_C(1) << 40)
#define LONGEST_STRIDE ((size_t)1 << 20)
#define GREATEST_MASS_RATIO 1e6

csrd_solutes csrd_solutes_describe(int64_t count, double *position, double *velocity, double mass)
{
    csrd_solutes solutes = {.count = count,
                            .mass = mass,
                            .position_stride = 3 * sizeof(double),
                            .velocity_stride = 3 * sizeof(double),
                            .mass_stride = sizeof(double)};
    for (int axis = 0; count > 0 && axis < 3; axis++) {
        solutes.position[axis] = position ? position + axis : NULL;
        solutes.velocity[axis] = velocity ? velocity + axis : NULL;
    }
    return solutes;
}

static csrd_status check_stride(const char *name, size_t stride, csrd_error *error)
{
    if (stride >= sizeof(double) && stride <= LONGEST_STRIDE)
        return CSRD_OK;
    return CSRD_FAIL(error, CSRD_ERROR_ARGUMENT,
                     "solutes.%s_stride is %zu, but must be from %zu to %zu bytes", name, stride,
                     sizeof(double), LONGEST_STRIDE);
}

static csrd_status check_vectors(const char *name, double *const first[3], size_t stride, int dim,
                                 csrd_error *error)
{
    for (int axis = 0; axis < dim; axis++)
        if (!first[axis])
            return CSRD_FAIL(error, CSRD_ERROR_ARGUMENT, "solutes.%s[%d] is NULL", name, axis);
    return check_stride(name, stride, error);
}

csrd_status csrd_solutes_check(const csrd_fluid *fluid, const csrd_solutes *solutes,
                               csrd_error *error)
{
    CSRD_REQUIRE(solutes, error);
    CSRD_TRY(csrd_check_integer("solutes.count", solutes->count, 0, MOST_SOLUTES, error));
    if (solutes->count == 0)
        return CSRD_OK;
    CSRD_CHECK_RESERVED(solutes, error);
    const int dim = fluid->lattice.dim;
    CSRD_TRY(check_vectors("position", solutes->position, solutes->position_stride, dim, error));
    CSRD_TRY(check_vectors("velocity", solutes->velocity, solutes->velocity_stride, dim, error));
    return solutes->masses ? check_stride("mass", solutes->mass_stride, error) : CSRD_OK;
}

csrd_status csrd_solutes_weigh(const csrd_fluid *fluid, const csrd_solutes *solutes, int64_t index,
                               double *mass, csrd_error *error)
{
    const double unit = fluid->options.model.mass;
    const double least = unit * (1 / GREATEST_MASS_RATIO), most = unit * GREATEST_MASS_RATIO;
    const double given = solutes->masses
                             ? csrd_strided_get(solutes->masses, solutes->mass_stride, index)
                             : solutes->mass;
    if (!(given >= least && given <= most))
        return CSRD_FAIL(error, CSRD_ERROR_ARGUMENT,
                         "solute %" PRId64 " has the mass %g, but it must be from %g to %g", index,
                         given, least, most);
    *mass = given / unit;
    return CSRD_OK;
}
