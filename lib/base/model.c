#include <csrd/model.h>

#include "base/error.h"

/* Wide enough for SI and CGS, narrow enough that products of several stay finite. */
#define SMALLEST_UNIT 1e-40
#define LARGEST_UNIT 1e40

csrd_model csrd_model_defaults(void)
{
    return (csrd_model){.dim = 3,
                        .omega = CSRD_PI / 3,
                        .theta = CSRD_PI / 6,
                        .per_cell = 10,
                        .dt = 0.1,
                        .kT = 1,
                        .mass = 1,
                        .cell = 1};
}

csrd_status csrd_model_check(const csrd_model *model, csrd_error *error)
{
    CSRD_CHECK_RESERVED(model, error);
    CSRD_TRY(csrd_check_integer("dim", model->dim, 2, 3, error));
    CSRD_TRY(csrd_check_real("omega (radians)", model->omega, -2 * CSRD_PI, 2 * CSRD_PI, error));
    CSRD_TRY(csrd_check_real("theta (radians)", model->theta, -2 * CSRD_PI, 2 * CSRD_PI, error));
    CSRD_TRY(csrd_check_real("per_cell", model->per_cell, 1e-6, 1e9, error));
    CSRD_TRY(csrd_check_real("dt", model->dt, SMALLEST_UNIT, LARGEST_UNIT, error));
    CSRD_TRY(csrd_check_real("kT", model->kT, SMALLEST_UNIT, LARGEST_UNIT, error));
    CSRD_TRY(csrd_check_real("mass", model->mass, SMALLEST_UNIT, LARGEST_UNIT, error));
    return csrd_check_real("cell", model->cell, SMALLEST_UNIT, LARGEST_UNIT, error);
}
