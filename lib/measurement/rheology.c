/* A sheared fluid's viscosities and normal stresses, from its mean stress.
 *
 * Under the plain rules the collisional stress is Γ·∇u, which is not symmetric. Adding
 * ∂_a w_b − δ_ab div w, with w = Γu, makes it so and changes no flow. That term is linear in the
 * velocity, so its mean is that of the imposed shear, whatever is suspended in it. */
#include "measurement/state.h"

#include <csrd/theory.h>

enum {
    EVEN,
    ODD,
    FIRST_NORMAL,
    SECOND_NORMAL,
    QUANTITIES
};

typedef struct shearing {
    int dim, flow, gradient, third;
    double rate;
    double hand; /* 1 if the flow, the gradient and the third axis are in the order of x, y, z */
    double divergence; /* of w */
} shearing;

static void find_quantities(const shearing *s, const csrd_bin *bin, double found[QUANTITIES])
{
    double stress[3][3];
    for (int k = 0; k < 9; k++)
        stress[k / 3][k % 3] =
            bin->stress_kinetic[k / 3][k % 3] + bin->stress_collisional[k / 3][k % 3];
    const double across = stress[s->gradient][s->gradient] + s->divergence;
    found[EVEN] = stress[s->flow][s->gradient] / s->rate;
    found[FIRST_NORMAL] = stress[s->flow][s->flow] - across;
    found[SECOND_NORMAL] = s->dim == 3 ? across - stress[s->third][s->third] : 0;
    found[ODD] = s->hand / s->rate *
                 (s->third == CSRD_Z      ? found[FIRST_NORMAL] / 2
                  : s->gradient == CSRD_Z ? stress[s->third][CSRD_Z]
                                          : -stress[CSRD_Z][s->third]);
}

static csrd_status check_setting(const csrd_measurement *m, csrd_error *error)
{
    const csrd_fluid *fluid = m->attachment.fluid;
    const csrd_slide slide = fluid->lattice.slide;
    if (!m->options.stress || m->bins > 1)
        return CSRD_FAIL(error, CSRD_ERROR_STATE,
                         "rheology needs a measurement of the stress that resolves no axis");
    if (!slide.exists || fluid->shear.slope[slide.flow] == 0)
        return CSRD_FAIL(error, CSRD_ERROR_STATE, "rheology needs a shear whose rate is not 0");
    if (m->shear_axis != slide.gradient ||
        m->shear_slope[slide.flow] != fluid->shear.slope[slide.flow])
        return CSRD_FAIL(error, CSRD_ERROR_STATE,
                         "the shear has changed since the measurement's first sample; reset it");
    return CSRD_OK;
}

static csrd_status describe_shear(csrd_fluid *fluid, shearing *s, csrd_error *error)
{
    const int flow = fluid->lattice.slide.flow, gradient = fluid->lattice.slide.gradient;
    *s = (shearing){fluid->lattice.dim,
                    flow,
                    gradient,
                    3 - flow - gradient,
                    fluid->shear.slope[flow] / fluid->lattice.cell,
                    .hand = (flow + 1) % 3 == gradient ? 1 : -1};
    csrd_theory theory;
    if (s->third != CSRD_Z || csrd_is_angular(fluid->options.model.collision))
        return CSRD_OK;
    CSRD_TRY(csrd_fluid_get_theory(fluid, &theory, error));
    s->divergence = -s->hand * theory.eta_col_odd * s->rate;
    return CSRD_OK;
}

static csrd_status estimate(const shearing *s, const csrd_bin *whole,
                            const csrd_jackknife *jackknife, csrd_mean *const means[QUANTITIES],
                            csrd_error *error)
{
    double values[QUANTITIES][CSRD_HISTORY_BLOCKS], found[QUANTITIES];
    for (int64_t block = 0; block < jackknife->blocks; block++) {
        find_quantities(s, &jackknife->without[block], found);
        for (int k = 0; k < QUANTITIES; k++)
            values[k][block] = found[k];
    }
    find_quantities(s, whole, found);
    for (int k = 0; k < QUANTITIES; k++) {
        CSRD_TRY(csrd_statistics_mean(jackknife->blocks, values[k], means[k], error));
        means[k]->value = found[k];
        means[k]->error *= jackknife->factor;
    }
    return CSRD_OK;
}

csrd_status csrd_measurement_get_rheology(csrd_measurement *measurement, csrd_rheology *rheology,
                                          csrd_error *error)
{
    csrd_bin whole;
    CSRD_TRY(csrd_measurement_read(measurement, 0, 1, &whole, error));
    csrd_fluid *fluid = measurement->attachment.fluid;
    CSRD_REQUIRE_ON_ALL(fluid->comm, rheology, error);
    CSRD_TRY(check_setting(measurement, error));
    CSRD_TRY(csrd_history_open(measurement, error));
    shearing s;
    CSRD_TRY_ON_ALL(fluid->comm, describe_shear(fluid, &s, error), error);
    csrd_jackknife jackknife;
    csrd_leave_out_each(measurement, 0, &jackknife);
    csrd_rheology made = {.rate = s.rate};
    csrd_mean *const means[] = {&made.viscosity_even, &made.viscosity_odd, &made.first_normal,
                                &made.second_normal};
    CSRD_TRY_ON_ALL(fluid->comm, estimate(&s, &whole, &jackknife, means, error), error);
    *rheology = made;
    return CSRD_OK;
}
