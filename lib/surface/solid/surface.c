#include "surface/solid/surface.h"

#include "surface/solid/solids.h"

#include <float.h>
#include <string.h>

/* A torque about a locked axis cancels whatever would turn it about that. */
static void lock_spin(double per_inertia[3][3], int locked)
{
    const double *row = per_inertia[locked];
    for (int k = 0; k < 9 && row[locked] > 0; k++)
        if (k / 3 != locked && k % 3 != locked)
            per_inertia[k / 3][k % 3] -= row[k / 3] * row[k % 3] / row[locked];
    for (int axis = 0; axis < 3; axis++)
        per_inertia[axis][locked] = per_inertia[locked][axis] = 0;
}

/* The tensor of a round body is the same in every frame. */
static void set_inertia(csrd_surface *body, const csrd_model *model, const csrd_state *state)
{
    const double(*own)[3] = body->solid->principal.per_inertia;
    double(*per)[3] = body->per_inertia;
    if (body->shape.kind->is_round) {
        for (int axis = model->dim == 3 ? 0 : CSRD_Z; axis < 3; axis++)
            per[axis][axis] = model->mass * own[axis][axis];
        return;
    }
    const csrd_matrix rotation = csrd_rotation_matrix(state->orientation);
    for (int axis = 0; axis < 3; axis++) {
        double turned[3];
        csrd_apply(own, rotation.row[axis], turned);
        for (int other = axis; other < 3; other++)
            per[axis][other] = per[other][axis] =
                model->mass * csrd_dot(rotation.row[other], turned);
    }
}

static void set_dynamics(csrd_surface *body, const csrd_fluid *fluid, const csrd_state *state,
                         const double push[3])
{
    const csrd_model *model = &fluid->options.model;
    const double volume =
        csrd_is_zero(push) ? 0 : csrd_displaced_volume(body->solid, &fluid->lattice);
    csrd_projectile *centre = &body->centre;
    centre->mass = state->mass / model->mass;
    set_inertia(body, model, state);
    double(*per)[3] = body->per_inertia;
    for (int axis = 0; axis < 3; axis++)
        if (state->lock_spin[axis])
            lock_spin(per, axis);
    body->is_uniform = body->shape.kind->is_round &&
                       (model->dim == 2 || (per[0][0] == per[2][2] && per[1][1] == per[2][2]));
    for (int axis = 0; axis < 3; axis++) {
        body->spin_acceleration[axis] =
            csrd_dot(body->per_inertia[axis], state->torque) / model->mass;
        if (axis >= model->dim || state->lock_velocity[axis])
            continue;
        centre->yields[axis] = 1;
        centre->path.acceleration[axis] = (state->force[axis] + push[axis] * volume) / state->mass;
    }
}

void csrd_surface_describe(csrd_surface *surface, const csrd_fluid *fluid, const csrd_solid *solid,
                           const csrd_state *state, const double push[3])
{
    const csrd_lattice *lattice = &fluid->lattice;
    const csrd_boundary *boundary = &solid->boundary;
    *surface =
        (csrd_surface){.centre = {.mass = INFINITY, .radius = solid->shape.radius},
                       .shape = solid->shape,
                       .recoils = csrd_solid_recoils(solid),
                       .is_free = csrd_solid_is_free(solid),
                       .slip = boundary->slip,
                       .relabels = boundary->conversion.chance > 0 || boundary->species_used > 0,
                       .squirms = boundary->squirm[0] != 0 || boundary->squirm[1] != 0,
                       .kT = boundary->kT / fluid->options.model.mass,
                       .solid = solid};
    csrd_path *path = &surface->centre.path;
    double size = solid->shape.radius;
    for (int axis = 0; axis < 3; axis++) {
        const double position = state->position[axis];
        const bool wraps = !lattice->closed[axis] && !csrd_surface_is_fixed(surface);
        path->position[axis] = wraps ? csrd_lattice_confine(lattice, axis, position) : position;
        path->velocity[axis] = state->velocity[axis];
        surface->spin[axis] = state->spin[axis];
        surface->held_by[axis] = CSRD_NO_SURFACE;
        size += solid->shape.varies[axis] *
                (fabs(position) + fabs(lattice->origin[axis]) + lattice->length[axis]);
    }
    surface->skin = 16 * DBL_EPSILON * size + fluid->position_rounding;
    if (surface->squirms)
        csrd_into_box_frame(state->orientation, boundary->heading, surface->heading);
    if (surface->recoils)
        set_dynamics(surface, fluid, state, push);
}

/* A body that recoils has been moved on to `time`, and any other keeps its spin. */
void csrd_surface_orientation(const csrd_surface *surface, double time, double orientation[4])
{
    const double since = time - surface->centre.path.time;
    double rotation[3];
    for (int axis = 0; axis < 3; axis++)
        rotation[axis] = surface->turned[axis] + surface->spin[axis] * since;
    memcpy(orientation, surface->solid->state.orientation, 4 * sizeof *orientation);
    csrd_turn(orientation, rotation);
}
