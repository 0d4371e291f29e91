/* The relaxation times of a profile, by the theory. They bound its number of independent samples,
 * which a run that is shorter than they are would overestimate. */
#include "measurement/state.h"

#include "surface/surfaces.h"
#include "thermostat/thermostat.h"

#include <csrd/theory.h>

static bool has_thermostat(const csrd_fluid *fluid)
{
    return csrd_attachment_find(fluid->attachments, &csrd_thermostat_kind) ||
           csrd_any_is_warm(csrd_solids_of(fluid));
}

/* Solids shorten the relaxation, by an amount that only the run can tell. */
static bool is_plain_profile(const csrd_measurement *m, int axis)
{
    const csrd_solids *solids = csrd_solids_of(m->attachment.fluid);
    return m->bins > 1 && m->bins == m->shape[axis] && solids->bodies.end == solids->walls.end;
}

csrd_bin csrd_measurement_most_independent(const csrd_measurement *m)
{
    const csrd_fluid *fluid = m->attachment.fluid;
    const csrd_lattice *lattice = &fluid->lattice;
    const int axis = m->shape[CSRD_X] > 1 ? CSRD_X : m->shape[CSRD_Y] > 1 ? CSRD_Y : CSRD_Z;
    csrd_bin most = {
        .density = INFINITY, .velocity = {INFINITY, INFINITY, INFINITY}, .temperature = INFINITY};
    csrd_theory theory;
    if (!is_plain_profile(m, axis) ||
        csrd_theory_predict(&fluid->options.model, &(csrd_theory_options){0}, &theory, NULL))
        return most;
    /* A mode that decays at the rate D k² gives an independent sample in twice its lifetime. */
    const double wave = (lattice->closed[axis] ? 1 : 2) * CSRD_PI / lattice->length[axis];
    const double time = (double)m->steps * (double)m->options.every * fluid->options.model.dt;
    const double per_diffusivity = wave * wave * time / 2;
    for (int along = 0; along < lattice->dim; along++)
        if (along != axis && !lattice->closed[along])
            most.velocity[along] = per_diffusivity * theory.kinematic_viscosity;
    if (!theory.isothermal && !has_thermostat(fluid))
        most.density = most.temperature = per_diffusivity * theory.thermal_diffusivity;
    return most;
}
