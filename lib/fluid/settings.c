/* Reading a fluid's settings and counters, and changing those that may change. */
#include "fluid/fluid.h"

#include <csrd/particles.h>

csrd_status csrd_fluid_get_options(const csrd_fluid *fluid, csrd_fluid_options *options,
                                   csrd_error *error)
{
    CSRD_TRY(csrd_fluid_check(fluid, error));
    CSRD_REQUIRE(options, error);
    *options = fluid->options;
    options->threads = csrd_team_size(fluid->team);
    return CSRD_OK;
}

int64_t csrd_fluid_particle_count(const csrd_fluid *fluid)
{
    return fluid ? fluid->particles : 0;
}

int64_t csrd_fluid_renumberings(const csrd_fluid *fluid)
{
    return fluid ? fluid->renumberings : 0;
}

bool csrd_fluid_edge_slides(const csrd_fluid *fluid, csrd_axis edge, csrd_axis along)
{
    return fluid && fluid->lattice.slide.exists && fluid->lattice.slide.gradient == (int)edge &&
           fluid->lattice.slide.flow == (int)along;
}

csrd_status csrd_fluid_check_unsheared(const csrd_fluid *fluid, const char *what, csrd_error *error)
{
    if (fluid->lattice.slide.exists)
        return CSRD_FAIL(error, CSRD_ERROR_STATE,
                         "the fluid has Lees-Edwards shear, so it cannot have %s", what);
    return CSRD_OK;
}

bool csrd_fluid_is_periodic(const csrd_fluid *fluid, csrd_axis axis)
{
    return fluid && (unsigned)axis < (unsigned)fluid->lattice.dim && !fluid->lattice.closed[axis];
}

int csrd_fluid_rank(const csrd_fluid *fluid)
{
    return fluid ? csrd_comm_rank(fluid->comm) : 0;
}

csrd_status csrd_fluid_agree(const csrd_fluid *fluid, csrd_status status, csrd_error *error)
{
    CSRD_REQUIRE(fluid, error);
    return csrd_comm_agree(fluid->comm, status, error);
}

int64_t csrd_fluid_step_number(const csrd_fluid *fluid)
{
    return fluid ? fluid->step : 0;
}

csrd_status csrd_fluid_set_step_number(csrd_fluid *fluid, int64_t step, csrd_error *error)
{
    CSRD_TRY(csrd_fluid_check(fluid, error));
    CSRD_TRY_ON_ALL(fluid->comm, csrd_check_integer("step", step, 0, CSRD_LAST_STEP, error), error);
    CSRD_TRY(csrd_comm_check_same(fluid->comm, (uint64_t)step, "step", error));
    fluid->step = step;
    return CSRD_OK;
}

csrd_status csrd_fluid_set_seed(csrd_fluid *fluid, uint64_t seed, csrd_error *error)
{
    CSRD_TRY(csrd_fluid_check(fluid, error));
    CSRD_TRY(csrd_comm_check_same(fluid->comm, seed, "seed", error));
    csrd_fluid_settle(fluid); /* the pending collision draws with the old one */
    fluid->options.seed = seed;
    return CSRD_OK;
}
