#include "surface/solid/surface.h"

#include "grid/slide.h"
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
static void set_inertia(csrd_surface *body)
{
    const double(*own)[3] = body->solid->principal.per_inertia;
    const csrd_matrix *rotation = &body->turning.start.rotation;
    double(*per)[3] = body->per_inertia;
    for (int axis = 0; axis < 3; axis++) {
        if (body->shape.kind->is_round) {
            per[axis][axis] = body->solvent_mass * own[axis][axis];
            continue;
        }
        double turned[3];
        csrd_apply(own, rotation->row[axis], turned);
        for (int other = axis; other < 3; other++)
            per[axis][other] = per[other][axis] =
                body->solvent_mass * csrd_dot(rotation->row[other], turned);
    }
    for (int axis = 0; axis < 3; axis++)
        if (body->locks_spin[axis])
            lock_spin(per, axis);
}

static void set_dynamics(csrd_surface *body, const csrd_lattice *lattice, const double push[3])
{
    const csrd_state *state = &body->solid->state;
    csrd_projectile *centre = &body->centre;
    centre->mass = state->mass / body->solvent_mass;
    set_inertia(body);
    double(*per)[3] = body->per_inertia;
    const bool is_round = body->shape.kind->is_round;
    body->is_uniform =
        is_round && (lattice->dim == 2 || (per[0][0] == per[2][2] && per[1][1] == per[2][2]));
    for (int axis = 0; axis < 3; axis++) {
        body->spin_acceleration[axis] =
            is_round ? csrd_dot(per[axis], state->torque) / body->solvent_mass : 0;
        if (axis >= lattice->dim || state->lock_velocity[axis])
            continue;
        centre->yields[axis] = 1;
        centre->path.acceleration[axis] = (state->force[axis] + push[axis]) / state->mass;
    }
}

static void set_path(csrd_surface *surface, const csrd_fluid *fluid, const csrd_lattice *lattice)
{
    const csrd_state *state = &surface->solid->state;
    csrd_path *path = &surface->centre.path;
    double size = surface->shape.radius;
    memcpy(path->position, state->position, sizeof path->position);
    if (!csrd_surface_is_fixed(surface))
        csrd_lattice_bring_in(lattice, path->position, surface->frame_velocity);
    for (int axis = 0; axis < 3; axis++) {
        const double position = state->position[axis];
        path->position[axis] = lattice->closed[axis] ? position : path->position[axis];
        path->velocity[axis] = state->velocity[axis] + surface->frame_velocity[axis];
        surface->frame_velocity[axis] *= -1;
        size += surface->shape.varies[axis] *
                (fabs(position) + fabs(lattice->origin[axis]) + lattice->length[axis]);
    }
    surface->skin = 16 * DBL_EPSILON * size + fluid->position_rounding;
}

static void set_heading(csrd_surface *body, const double orientation[4])
{
    if (body->squirms)
        csrd_into_box_frame(orientation, body->solid->boundary.heading, body->heading);
}

void csrd_surface_describe(csrd_surface *surface, const csrd_fluid *fluid,
                           const csrd_lattice *lattice, const csrd_solid *solid,
                           const double push[3])
{
    const csrd_state *state = &solid->state;
    memset(surface, 0, offsetof(csrd_surface, turning));
    surface->centre.mass = INFINITY;
    surface->centre.radius = solid->shape.radius;
    surface->shape = solid->shape;
    surface->recoils = csrd_solid_recoils(solid);
    surface->is_free = csrd_solid_is_free(solid);
    surface->squirms = solid->boundary.squirm[0] != 0 || solid->boundary.squirm[1] != 0;
    surface->solvent_mass = fluid->options.model.mass;
    surface->solid = solid;
    for (int axis = 0; axis < 3; axis++) {
        surface->spin[axis] = state->spin[axis];
        surface->locks_spin[axis] =
            !surface->recoils || state->lock_spin[axis] || (lattice->dim == 2 && axis != CSRD_Z);
        surface->held_by[axis] = CSRD_NO_SURFACE;
    }
    set_path(surface, fluid, lattice);
    set_heading(surface, state->orientation);
    if (solid->shape.kind->is_compound) {
        csrd_pose *start = &surface->turning.start;
        *start = (csrd_pose){.rotation = csrd_rotation_matrix(state->orientation)};
        memcpy(start->orientation, state->orientation, sizeof start->orientation);
        csrd_surface_respin(surface);
    }
    if (surface->recoils)
        set_dynamics(surface, lattice, push);
}

void csrd_surface_respin(csrd_surface *body)
{
    memcpy(body->turning.start.spin, body->spin, sizeof body->spin);
    csrd_turning_begin(&body->turning, &body->shape, &body->solid->principal, body->locks_spin);
}

/* Its precession, its twist and its bounds hold from the new start as they did from the old. */
void csrd_surface_turn_to(csrd_surface *body, double time)
{
    csrd_pose pose = body->turning.start;
    if (time == pose.time)
        return;
    csrd_turning_advance(&body->turning, time, &pose);
    body->turning.start = pose;
    memcpy(body->spin, pose.spin, sizeof body->spin);
    set_heading(body, pose.orientation);
    set_inertia(body);
}

void csrd_surface_stop_spin(csrd_surface *body, int axis)
{
    body->locks_spin[axis] = true;
    body->spin[axis] = 0;
    set_inertia(body);
    csrd_surface_respin(body);
}

/* A body that recoils has been moved on to `time`, and any other keeps its spin. */
void csrd_surface_orientation(const csrd_surface *surface, double time, double orientation[4])
{
    if (surface->shape.kind->is_compound) {
        memcpy(orientation, csrd_pose_at(&surface->turning, time, &(csrd_pose){0})->orientation,
               4 * sizeof *orientation);
        return;
    }
    const double since = time - surface->centre.path.time;
    double rotation[3];
    for (int axis = 0; axis < 3; axis++)
        rotation[axis] = surface->turned[axis] + surface->spin[axis] * since;
    memcpy(orientation, surface->solid->state.orientation, 4 * sizeof *orientation);
    csrd_turn(orientation, rotation);
}
