/* Bouncing solutes that the host has moved through a wall. The box is convex, so one that ends its
 * move inside has never left. */
#include "solute/arrays.h"
#include "wall/wall.h"

#include <inttypes.h>

/* In cells. A host that has changed the velocity a little since the move is still understood. */
#define FARTHEST_START 0.1

/* The first solute from `index` on that is beyond a wall or at NaN, or the count if none is. */
static int64_t next_stray(const csrd_lattice *lattice, const csrd_solutes *solutes, int64_t index)
{
    for (; index < solutes->count; index++)
        for (int axis = 0; axis < lattice->dim; axis++) {
            if (!lattice->closed[axis])
                continue;
            const double low = lattice->origin[axis];
            const double position =
                csrd_strided_get(solutes->position[axis], solutes->position_stride, index);
            if (!(position >= low && position <= low + lattice->length[axis]))
                return index;
        }
    return index;
}

static void keep_between_walls(const csrd_lattice *lattice, double position[3])
{
    for (int axis = 0; axis < 3; axis++)
        if (lattice->closed[axis])
            position[axis] = csrd_lattice_confine(lattice, axis, position[axis]);
}

/* Checks a stray solute, and finds where its move began. */
static csrd_status retrace(const csrd_fluid *fluid, const csrd_solutes *solutes, int64_t index,
                           csrd_flight *flight, double *mass, csrd_error *error)
{
    const csrd_lattice *lattice = &fluid->lattice;
    const csrd_particle end = csrd_solutes_get(solutes, lattice->dim, index);
    csrd_particle checked = end;
    keep_between_walls(lattice, checked.position);
    CSRD_TRY(csrd_fluid_admit(fluid, &checked, fluid->speed_limit, "solute", index, error));
    CSRD_TRY(csrd_solutes_weigh(fluid, solutes, index, mass, error));

    double start[3];
    flight->particle = end;
    for (int axis = 0; axis < 3; axis++)
        start[axis] = flight->particle.position[axis] -= end.velocity[axis] * flight->duration;
    keep_between_walls(lattice, flight->particle.position);
    for (int axis = 0; axis < 3; axis++)
        if (!(fabs(flight->particle.position[axis] - start[axis]) <=
              FARTHEST_START * lattice->cell))
            return CSRD_FAIL(error, CSRD_ERROR_ARGUMENT,
                             "solute %" PRId64 " has the position %c = %g, and so began its move "
                             "at %g, but that must be between the walls",
                             index, "xyz"[axis], end.position[axis], start[axis]);
    return CSRD_OK;
}

static void fly_between_walls(const csrd_fluid *fluid, csrd_flight *flight, double mass)
{
    for (;; flight->bounces++) {
        csrd_hit hit = {.time = flight->duration - flight->elapsed};
        for (csrd_attachment *each = fluid->attachments; each; each = each->next)
            if (each->kind == &csrd_wall_kind)
                csrd_wall_find_hit(each, flight, &hit);
        for (int axis = 0; axis < 3; axis++)
            flight->particle.position[axis] += flight->particle.velocity[axis] * hit.time;
        if (!hit.owner)
            break;
        flight->elapsed += hit.time;
        csrd_wall_bounce_solute((csrd_wall *)hit.owner, flight, hit.surface, mass);
    }
    keep_between_walls(&fluid->lattice, flight->particle.position);
}

/* Checks the strays from `first` on, and bounces them too if `for_real`. */
static csrd_status visit_strays(const csrd_fluid *fluid, const csrd_solutes *solutes, int64_t first,
                                double duration, bool for_real, csrd_error *error)
{
    const csrd_lattice *lattice = &fluid->lattice;
    for (int64_t i = first; i < solutes->count; i = next_stray(lattice, solutes, i + 1)) {
        csrd_flight flight = {.duration = duration};
        double mass;
        CSRD_TRY(retrace(fluid, solutes, i, &flight, &mass, error));
        if (!for_real)
            continue;
        fly_between_walls(fluid, &flight, mass);
        csrd_strided_put(solutes->position, solutes->position_stride, lattice->dim, i,
                         flight.particle.position);
        csrd_strided_put(solutes->velocity, solutes->velocity_stride, lattice->dim, i,
                         flight.particle.velocity);
    }
    return CSRD_OK;
}

csrd_status csrd_fluid_bounce(csrd_fluid *fluid, const csrd_solutes *solutes, double duration,
                              csrd_error *error)
{
    CSRD_TRY(csrd_fluid_check(fluid, error));
    CSRD_TRY(csrd_solutes_check(fluid, solutes, error));
    CSRD_TRY(csrd_check_real("duration", duration, 0, fluid->options.model.dt, error));
    const int64_t first = next_stray(&fluid->lattice, solutes, 0);
    CSRD_TRY(visit_strays(fluid, solutes, first, duration, false, error));
    return visit_strays(fluid, solutes, first, duration, true, error);
}
