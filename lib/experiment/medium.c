#include "experiment/medium.h"

#include "experiment/trial.h"
#include "fluid/density.h"
#include "force/force.h"
#include "force/pressure_drop.h"
#include "obstacle/voxels.h"
#include "thermostat/thermostat.h"

#include <inttypes.h>

/* A straight slip channel is looked for along the ways that go round the box up to this often. */
#define MOST_LAPS 3

#define NO_PERMEABILITY(error, ...)                                                                \
    CSRD_FAIL(error, CSRD_ERROR_STATE, "the permeability cannot be measured: " __VA_ARGS__)

static csrd_status check_solvent(const csrd_fluid *fluid, csrd_error *error)
{
    CSRD_TRY(csrd_fluid_check_unsheared(fluid, "a permeability", error));
    if (csrd_attachment_find(fluid->attachments, &csrd_force_kind))
        return NO_PERMEABILITY(error, "the fluid has a force, which would add to the drive; "
                                      "remove it first");
    if (csrd_attachment_find(fluid->attachments, &csrd_measurement_kind))
        return NO_PERMEABILITY(error, "the fluid has a measurement, which would mix the flows "
                                      "along all axes; remove it first");
    if (!fluid->options.grid_shift)
        return NO_PERMEABILITY(error, "grid_shift is false, but no-slip surfaces need it");
    if (fluid->particles < CSRD_LEAST_PARTICLES)
        return NO_PERMEABILITY(error, "the fluid has %" PRId64 " particles, but needs at least %d",
                               fluid->particles, CSRD_LEAST_PARTICLES);
    return CSRD_OK;
}

static csrd_status check_at_rest(const csrd_solids *solids, csrd_error *error)
{
    if (csrd_span_size(solids->of_sites) > 0)
        return NO_PERMEABILITY(error, "site bodies have no surface to bound a pore; remove them");
    for (int32_t number = 0; number < solids->list.count; number++) {
        const csrd_solid *solid = &solids->list.items[number];
        const int body = number - solids->bodies.first;
        if (!csrd_is_zero(solid->boundary.sliding))
            return NO_PERMEABILITY(error, "%s slides; set its velocity to 0",
                                   number < solids->walls.end ? "a wall" : "an obstacle");
        if (csrd_solid_recoils(solid))
            return NO_PERMEABILITY(error, "body %d can move; make it CSRD_MOTION_DRIVEN", body);
        if (!csrd_is_zero(solid->state.velocity) || !csrd_is_zero(solid->state.spin) ||
            solid->boundary.squirm[0] != 0 || solid->boundary.squirm[1] != 0)
            return NO_PERMEABILITY(error, "body %d moves; set its velocity, spin and squirm to 0",
                                   body);
    }
    return CSRD_OK;
}

static bool slips_along(const csrd_solid *solid, const csrd_lattice *lattice, const double way[3])
{
    const csrd_solid_shape *shape = &solid->shape;
    if (!solid->boundary.slip)
        return false;
    if (shape->kind->has_creases)
        return csrd_grid_check_sliding(shape->grid, lattice, way, NULL) == CSRD_OK;
    return shape->varies[0] * way[0] == 0 && shape->varies[1] * way[1] == 0 &&
           shape->varies[2] * way[2] == 0;
}

static csrd_status check_resists(const csrd_fluid *fluid, csrd_error *error)
{
    const csrd_lattice *lattice = &fluid->lattice;
    const csrd_solids *solids = csrd_solids_of(fluid);
    const int choices = 2 * MOST_LAPS + 1;
    for (int code = 1; code < choices * choices * (lattice->dim == 3 ? choices : 1); code++) {
        double way[3];
        for (int axis = 0, rest = code; axis < 3; axis++, rest /= choices)
            way[axis] = ((rest + MOST_LAPS) % choices - MOST_LAPS) * lattice->length[axis];
        bool is_free = true;
        for (int32_t number = 0; is_free && number < solids->list.count; number++)
            is_free = slips_along(&solids->list.items[number], lattice, way);
        const double length = csrd_length(way);
        if (is_free)
            return CSRD_FAIL(error, CSRD_ERROR_RANGE,
                             "nothing resists a flow along (%.3g, %.3g, %.3g), so the permeability "
                             "is infinite; it needs a no-slip surface, or a solid in the way",
                             way[0] / length, way[1] / length, way[2] / length);
    }
    return CSRD_OK;
}

/* `kT` is 0 until something has a temperature. */
static csrd_status take_temperature(double own, double *kT, csrd_error *error)
{
    if (own > 0 && *kT > 0 && own != *kT)
        return NO_PERMEABILITY(error, "thermostats or surfaces have kT = %g and %g; give them one",
                               *kT, own);
    *kT = fmax(*kT, own);
    return CSRD_OK;
}

static csrd_status find_temperature(const csrd_fluid *fluid, double *kT, csrd_error *error)
{
    const csrd_solids *solids = csrd_solids_of(fluid);
    *kT = 0;
    for (int32_t number = 0; number < solids->list.count; number++)
        CSRD_TRY(take_temperature(solids->list.items[number].boundary.kT, kT, error));
    CSRD_EACH_OF_KIND (each, fluid->attachments, &csrd_thermostat_kind) {
        csrd_thermostat_options options;
        CSRD_TRY(csrd_thermostat_get_options((const csrd_thermostat *)each, &options, error));
        CSRD_TRY(take_temperature(options.kT, kT, error));
    }
    return CSRD_OK;
}

csrd_status csrd_medium_check(const csrd_fluid *fluid, double *kT, csrd_error *error)
{
    CSRD_TRY(check_solvent(fluid, error));
    CSRD_TRY(check_at_rest(csrd_solids_of(fluid), error));
    CSRD_TRY(check_resists(fluid, error));
    return find_temperature(fluid, kT, error);
}

csrd_status csrd_medium_describe(csrd_fluid *fluid, csrd_medium *medium, csrd_error *error)
{
    csrd_surfaces *surfaces = csrd_surfaces_find(fluid);
    double free_cells;
    CSRD_TRY(csrd_fluid_find_free_cells(fluid, &free_cells, error));
    *medium = (csrd_medium){fluid, .porosity = free_cells / csrd_lattice_volume(&fluid->lattice)};
    CSRD_TRY(csrd_fluid_get_theory(fluid, &medium->theory, error));
    return csrd_find_throats(surfaces, medium->throat, &medium->sealed, error);
}
