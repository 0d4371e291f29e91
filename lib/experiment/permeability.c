/* The permeability's public call: its checks, the tensor's parts, and the doubts about the pores.
 */
#include "experiment/darcy.h"
#include "experiment/trial.h"

#include <csrd/thermostat.h>

#define LEAST_STEPS 4096 /* one round along each axis */

/* The narrowest throats that are not doubted. */
#define LEAST_CELLS 4.0
#define LEAST_FREE_PATHS 30.0

/* The theory's doubts are about the kinetic part of the viscosity, so they matter above this share.
 */
#define MINOR_SHARE 0.1

csrd_permeability_options csrd_permeability_defaults(void)
{
    return (csrd_permeability_options){.tolerance = 0.02, .most_steps = 10000000, .drive = 1};
}

static csrd_status check_arguments(const csrd_permeability_options *options,
                                   const csrd_permeability *permeability, csrd_error *error)
{
    CSRD_CHECK_RESERVED(options, error);
    CSRD_REQUIRE(permeability, error);
    CSRD_TRY(csrd_check_real("tolerance", options->tolerance, 1e-4, 0.5, error));
    CSRD_TRY(csrd_check_real("drive", options->drive, 0.01, 4, error));
    return csrd_check_integer("most_steps", options->most_steps, LEAST_STEPS, CSRD_MOST_STEPS,
                              error);
}

static bool is_rough(const csrd_theory *theory)
{
    const bool is_doubted = theory->few_particles || theory->long_lived_velocity ||
                            !theory->isothermal ||
                            !(theory->correlations || theory->molecular_chaos);
    return is_doubted && theory->eta_col_even < (1 - MINOR_SHARE) * theory->viscosity_even;
}

static void judge_medium(const csrd_medium *medium, csrd_permeability *found)
{
    const csrd_model *model = &medium->fluid->options.model;
    const csrd_theory *theory = &medium->theory;
    double narrowest = INFINITY;
    for (int axis = 0; axis < 3; axis++) {
        found->throat[axis] = medium->throat[axis];
        narrowest = medium->throat[axis] > 0 ? fmin(narrowest, medium->throat[axis]) : narrowest;
    }
    const double for_cells = LEAST_CELLS * model->cell / narrowest;
    const double for_path = LEAST_FREE_PATHS * theory->mean_free_path / narrowest;
    found->coarse_cells = for_cells > 1;
    found->long_free_path = for_path > 1;
    found->magnification = fmax(1, fmax(for_cells, for_path));
    found->longest_dt = model->dt / for_path;
    found->rough_viscosity = is_rough(theory);
}

/* Sealed pores keep the particles that chance gave them, so the density of the rest is uncertain by
 * a share that no run can lower. */
static double error_of_density(const csrd_medium *medium)
{
    const double open = (1 - medium->sealed) * (double)medium->fluid->particles;
    return sqrt(medium->sealed / fmax(open, 1));
}

static csrd_estimate estimate(double value, double noise, double share)
{
    return (csrd_estimate){value, hypot(noise, share * value), NAN};
}

/* Each column is from a run of its own, so their errors are independent. */
static void split_tensor(double share, csrd_permeability *found)
{
    for (int a = 0; a < 3; a++)
        for (int b = a; b < 3; b++) {
            const csrd_estimate ab = found->tensor[a][b], ba = found->tensor[b][a];
            const double noise = a == b ? 0 : hypot(ab.error, ba.error) / 2;
            found->even[a][b] = found->even[b][a] =
                estimate((ab.value + ba.value) / 2, a == b ? ab.error : noise, share);
            found->odd[a][b] = estimate((ab.value - ba.value) / 2, noise, share);
            found->odd[b][a] = estimate((ba.value - ab.value) / 2, noise, share);
            found->tensor[a][b] = estimate(ab.value, ab.error, share);
            found->tensor[b][a] = estimate(ba.value, ba.error, share);
        }
}

static csrd_status measure(csrd_fluid *fluid, csrd_darcy *darcy, csrd_permeability *permeability,
                           csrd_error *error)
{
    const csrd_medium *medium = &darcy->medium;
    CSRD_TRY_ON_ALL(fluid->comm, csrd_medium_describe(fluid, &darcy->medium, error), error);
    CSRD_TRY(csrd_darcy_begin(darcy, error));
    csrd_permeability found = {.viscosity = medium->theory.viscosity_even,
                               .porosity = medium->porosity};
    for (int axis = 0; axis < 3; axis++)
        if (medium->throat[axis] > 0)
            CSRD_TRY(csrd_darcy_drive(darcy, axis, &found, error));
    split_tensor(error_of_density(medium), &found);
    judge_medium(medium, &found);
    *permeability = found;
    return CSRD_OK;
}

csrd_status csrd_permeability_run(csrd_fluid *fluid, const csrd_permeability_options *options,
                                  const csrd_progress *progress, csrd_permeability *permeability,
                                  csrd_error *error)
{
    CSRD_TRY(csrd_fluid_check(fluid, error));
    csrd_darcy darcy = {.options = options ? *options : csrd_permeability_defaults(),
                        .progress = progress};
    options = &darcy.options;
    CSRD_TRY_ON_ALL(fluid->comm, check_arguments(options, permeability, error), error);
    const double numbers[] = {options->tolerance, (double)options->most_steps, options->drive};
    CSRD_TRY(csrd_comm_check_same(fluid->comm,
                                  csrd_hash_reals(0, numbers, sizeof numbers / sizeof *numbers),
                                  "options", error));
    csrd_thermostat_options everywhere = csrd_thermostat_defaults();
    CSRD_TRY(csrd_medium_check(fluid, &everywhere.kT, error));
    csrd_thermostat *thermostat;
    CSRD_TRY(csrd_thermostat_create(fluid, &everywhere, &thermostat, error));
    const csrd_status status = measure(fluid, &darcy, permeability, error);
    csrd_darcy_end(&darcy);
    csrd_thermostat_destroy(thermostat);
    return status;
}
