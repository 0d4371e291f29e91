#include "base/model.h"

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

const char *csrd_collision_name(csrd_collision collision)
{
    static const char *const names[] = {"srd", "srd-angular", "andersen", "andersen-angular",
                                        "srd-strain"};
    return (size_t)collision < sizeof names / sizeof *names ? names[collision] : "unknown";
}

csrd_status csrd_check_theta(csrd_collision collision, const char *name, double theta,
                             csrd_error *error)
{
    CSRD_TRY(csrd_check_real(name, theta, -2 * CSRD_PI, 2 * CSRD_PI, error));
    if (csrd_is_andersen(collision) && theta != 0)
        return CSRD_FAIL(error, CSRD_ERROR_ARGUMENT,
                         "%s is %g, but must be 0: the %s collision keeps no memory of velocities, "
                         "so its fluid cannot be odd",
                         name, theta, csrd_collision_name(collision));
    return CSRD_OK;
}

csrd_status csrd_model_check(const csrd_model *model, csrd_error *error)
{
    CSRD_CHECK_RESERVED(model, error);
    CSRD_TRY(csrd_check_integer("dim", model->dim, 2, 3, error));
    CSRD_TRY(csrd_check_real("omega (radians)", model->omega, -2 * CSRD_PI, 2 * CSRD_PI, error));
    CSRD_TRY(csrd_check_integer("collision", (int)model->collision, CSRD_COLLISION_SRD,
                                CSRD_LAST_COLLISION, error));
    CSRD_TRY(csrd_check_theta(model->collision, "theta (radians)", model->theta, error));
    CSRD_TRY(csrd_check_real("per_cell", model->per_cell, CSRD_LEAST_PER_CELL, CSRD_MOST_PER_CELL,
                             error));
    CSRD_TRY(csrd_check_real("dt", model->dt, SMALLEST_UNIT, LARGEST_UNIT, error));
    CSRD_TRY(csrd_check_real("kT", model->kT, SMALLEST_UNIT, LARGEST_UNIT, error));
    CSRD_TRY(csrd_check_real("mass", model->mass, SMALLEST_UNIT, LARGEST_UNIT, error));
    return csrd_check_real("cell", model->cell, SMALLEST_UNIT, LARGEST_UNIT, error);
}
