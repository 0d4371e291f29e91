#include "experiment/estimates.h"

#include <math.h>
#include <stddef.h>

/* clang-format off */
#define BOTH(name) {offsetof(csrd_transport, name), offsetof(csrd_theory, name)}

static const struct {
    size_t measured, predicted;
} places[] = {
    BOTH(kappa_even), BOTH(kappa_odd), BOTH(kappa_parallel),
    BOTH(kappa_kinetic_even), BOTH(kappa_kinetic_odd), BOTH(kappa_kinetic_parallel),
    BOTH(kappa_collisional), BOTH(kappa_collisional_odd),
    BOTH(diffusion_even), BOTH(diffusion_odd), BOTH(diffusion_parallel),
    BOTH(viscosity_even), BOTH(viscosity_odd),
    BOTH(viscosity_plane_even), BOTH(viscosity_plane_odd),
    BOTH(eta0), BOTH(eta1_even), BOTH(eta1_odd), BOTH(eta2_even), BOTH(eta2_odd),
    BOTH(eta_col_even), BOTH(eta_col_odd), BOTH(eta2_stretch)};
/* clang-format on */
#define ESTIMATES (sizeof places / sizeof *places)

static csrd_estimate *estimate_at(csrd_transport *transport, size_t index)
{
    return (csrd_estimate *)((char *)transport + places[index].measured);
}

csrd_transport csrd_transport_blank(void)
{
    csrd_transport transport = {0};
    for (size_t i = 0; i < ESTIMATES; i++)
        *estimate_at(&transport, i) = (csrd_estimate){NAN, NAN, NAN};
    return transport;
}

/* In a box whose sides along x and y differ, so do the coefficients along those axes, and `even` is
 * their mean. The difference comes from the longest waves, which carry kinetic fluxes alone. */
static void lean_toward(double own, double other, csrd_estimate *total, csrd_estimate *kinetic)
{
    total->theory += (own - other) / 2;
    if (kinetic)
        kinetic->theory += (own - other) / 2;
}

static void take_axis_in_plane(csrd_transport *t, csrd_experiment experiment, int axis,
                               const csrd_theory *theory)
{
    const int other = 1 - axis;
    if (experiment == CSRD_EXPERIMENT_HEAT) {
        lean_toward(theory->kappa_tensor[axis][axis], theory->kappa_tensor[other][other],
                    &t->kappa_even, &t->kappa_kinetic_even);
    } else if (experiment == CSRD_EXPERIMENT_DIFFUSION) {
        lean_toward(theory->diffusion_tensor[axis][axis], theory->diffusion_tensor[other][other],
                    &t->diffusion_even, NULL);
    } else if (experiment == CSRD_EXPERIMENT_VISCOSITY) {
        lean_toward(theory->viscosity_tensor[other][axis][other][axis],
                    theory->viscosity_tensor[axis][other][axis][other], &t->viscosity_plane_even,
                    &t->eta2_even);
        t->eta_col_even.theory = theory->eta_col_plane_even;
        t->eta_col_odd.theory = theory->eta_col_plane_odd;
    }
}

void csrd_transport_take_theory(csrd_transport *transport, const csrd_experiment_options *options,
                                const csrd_theory *theory)
{
    for (size_t i = 0; i < ESTIMATES; i++)
        estimate_at(transport, i)->theory =
            *(const double *)((const char *)theory + places[i].predicted);
    transport->correlations = theory->correlations;
    if (options->axis == CSRD_X || options->axis == CSRD_Y)
        take_axis_in_plane(transport, options->experiment, (int)options->axis, theory);
    else if (options->experiment == CSRD_EXPERIMENT_HEAT)
        transport->kappa_collisional.theory = theory->kappa_collisional_parallel;
}
