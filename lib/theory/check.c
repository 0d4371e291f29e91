#include "theory/check.h"

#include "base/error.h"
#include "theory/collision.h"
#include "theory/strata.h"

#include <inttypes.h>

/* A sampled loss along z goes as omega², and below this it drowns in rounding. */
#define LEAST_SAMPLED_OMEGA 1e-4

/* Beyond these, the decay that the matrices hold drowns in rounding too. */
#define SHORTEST_PATH 1e-4
#define LONGEST_PATH 1e4

#define LONGEST_SIDE (INT64_C(1) << 30)

/* Its turn of the strain relaxes the fluid whatever R is, unless that turn is by nothing. */
static csrd_status check_strain_relaxes(const csrd_model *model, csrd_error *error)
{
    const bool is_flat = model->dim == 2;
    if (csrd_is_multiple(model->theta - CSRD_PI, 2 * CSRD_PI, LEAST_SAMPLED_OMEGA) &&
        csrd_is_multiple(model->omega - is_flat * CSRD_PI, 2 * CSRD_PI, LEAST_SAMPLED_OMEGA))
        return CSRD_FAIL(error, CSRD_ERROR_RANGE,
                         "omega is %.15g and theta is %.15g, so the fluid never relaxes and its "
                         "coefficients are infinite; where theta is within %g of pi, omega must be "
                         "further than that from %s",
                         model->omega, model->theta, LEAST_SAMPLED_OMEGA,
                         is_flat ? "pi" : "any multiple of 2 pi");
    return CSRD_OK;
}

static csrd_status check_relaxes(const csrd_model *model, csrd_error *error)
{
    if (csrd_is_andersen(model->collision))
        return CSRD_OK;
    if (model->collision == CSRD_COLLISION_SRD_STRAIN)
        return check_strain_relaxes(model, error);
    const bool is_angular = csrd_is_angular(model->collision);
    const double least = is_angular ? LEAST_SAMPLED_OMEGA : CSRD_ANGLE_TOLERANCE;
    if (model->dim == 3 && csrd_is_multiple(model->omega, 2 * CSRD_PI, least))
        return CSRD_FAIL(error, CSRD_ERROR_RANGE,
                         "omega is %.15g, so the fluid never relaxes along z and its coefficients "
                         "are infinite; omega must be at least %g from any multiple of 2 pi",
                         model->omega, least);
    /* A half turn about a rigid motion does relax the stress. */
    const double period = is_angular ? 2 * CSRD_PI : CSRD_PI;
    const double tolerance = is_angular ? CSRD_LEAST_ROTATION : CSRD_ANGLE_TOLERANCE;
    if (model->dim == 2 && csrd_is_multiple(model->theta + model->omega, period, tolerance) &&
        csrd_is_multiple(model->theta - model->omega, period, tolerance))
        return CSRD_FAIL(error, CSRD_ERROR_RANGE,
                         "omega is %.15g and theta is %.15g, so the 2D fluid never relaxes and its "
                         "viscosity is infinite; theta + omega and theta - omega must not both be "
                         "multiples of %s",
                         model->omega, model->theta, is_angular ? "2 pi" : "pi");
    return CSRD_OK;
}

static csrd_status check_variant(const csrd_model *model, const csrd_theory_options *options,
                                 csrd_error *error)
{
    if (options->printed_appendix && model->collision != CSRD_COLLISION_SRD)
        return CSRD_FAIL(error, CSRD_ERROR_ARGUMENT,
                         "collision is %s, but the printed appendix is for srd",
                         csrd_collision_name(model->collision));
    if (options->printed_appendix && model->dim != 3)
        return CSRD_FAIL(error, CSRD_ERROR_ARGUMENT,
                         "dim is %d, but the printed appendix is for 3 dimensions", model->dim);
    if (options->large_lambda && model->per_cell < csrd_least_colliding(model, false))
        return CSRD_FAIL(error, CSRD_ERROR_ARGUMENT,
                         "per_cell is %.15g, but the large-lambda approximation needs at least %d",
                         model->per_cell, csrd_least_colliding(model, false));
    return CSRD_OK;
}

csrd_status csrd_theory_check_box(int dim, const int64_t box[3], csrd_error *error)
{
    if (box[0] == 0 && box[1] == 0 && dim == 2)
        return CSRD_FAIL(error, CSRD_ERROR_ARGUMENT,
                         "box is not set, but in 2D the result grows as the logarithm of its size; "
                         "give its sides");
    if (box[0] == 0 && box[1] == 0 && box[2] == 0)
        return CSRD_OK;
    for (int axis = 0; axis < dim; axis++)
        if (box[axis] < 1 || box[axis] > LONGEST_SIDE)
            return CSRD_FAIL(error, CSRD_ERROR_ARGUMENT,
                             "box has %" PRId64 " cells along %c, but needs from 1 to %" PRId64
                             ", unless every side is 0",
                             box[axis], "xyz"[axis], LONGEST_SIDE);
    return CSRD_OK;
}

static csrd_status check_thermostat(const csrd_model *model, const csrd_theory_options *options,
                                    csrd_error *error)
{
    if (options->printed_appendix || options->large_lambda)
        return CSRD_FAIL(
            error, CSRD_ERROR_ARGUMENT,
            "%s is a variant of the paper's formulas, and does not go with a thermostat",
            options->printed_appendix ? "printed_appendix" : "large_lambda");
    const double memory = csrd_collision_memory(model);
    if (!csrd_is_angular(model->collision) && !(memory <= CSRD_LONGEST_MEMORY))
        return CSRD_FAIL(
            error, CSRD_ERROR_RANGE,
            "a velocity lasts %.3g steps, but the theory with a thermostat allows at most %g; "
            "take omega further from a multiple of pi, or raise per_cell",
            memory, CSRD_LONGEST_MEMORY);
    return CSRD_OK;
}

csrd_status csrd_theory_check(const csrd_model *model, const csrd_theory_options *options,
                              csrd_error *error)
{
    CSRD_TRY(check_variant(model, options, error));
    CSRD_TRY(check_relaxes(model, error));
    if (options->thermostat && !csrd_is_andersen(model->collision))
        CSRD_TRY(check_thermostat(model, options, error));
    return csrd_theory_correlates(model, options)
               ? csrd_theory_check_box(model->dim, options->box, error)
               : CSRD_OK;
}

bool csrd_theory_correlates(const csrd_model *model, const csrd_theory_options *options)
{
    const double path = csrd_path_in_cells(model);
    return options->correlations && !options->printed_appendix && !options->large_lambda &&
           !(model->dim == 2 && options->box[0] == 0 && options->box[1] == 0) &&
           path >= SHORTEST_PATH && path <= LONGEST_PATH;
}
