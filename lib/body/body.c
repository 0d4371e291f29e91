#include "body/body.h"

#include "fluid/bath.h"
#include "surface/shape/shapes.h"
#include "surface/solid/limits.h"

#include <inttypes.h>
#include <string.h>

#define LEAST_RADIUS 0.5    /* cells */
#define GREATEST_RADIUS 1e6 /* cells */
#define INERTIA_RANGE 100.0
#define COLDEST 1e-6 /* times the model's kT */

static const csrd_shape_kind *const shapes[] = {
    [CSRD_SHAPE_SPHERE] = &csrd_sphere_shape, [CSRD_SHAPE_CYLINDER] = &csrd_cylinder_shape};

enum {
    SHAPES = sizeof shapes / sizeof(csrd_shape_kind *)
};

static bool varies_along(const csrd_body *body, int dim, int axis)
{
    return axis < dim && !(body->shape == CSRD_SHAPE_CYLINDER && axis == (int)body->axis);
}

/* Converting ----------------------------------------------------------------------------------- */

#define COPY(to, from) memcpy(to, from, sizeof(to))

void csrd_body_of(const csrd_solid *solid, csrd_body *body)
{
    const csrd_state *state = &solid->state;
    const csrd_boundary *boundary = &solid->boundary;
    memset(body, 0, sizeof *body);
    while (shapes[body->shape] != solid->shape.kind)
        body->shape++;
    body->axis = (csrd_axis)solid->shape.axis;
    body->motion = state->motion;
    body->hollow = solid->shape.hollow;
    body->slip = boundary->slip;
    body->radius = solid->shape.radius;
    body->mass = state->mass;
    body->inertia = state->inertia[2][2];
    body->kT = boundary->kT;
    body->conversion = boundary->conversion;
    body->cap = boundary->cap;
    csrd_into_box_frame(state->orientation, boundary->heading, body->heading);
    COPY(body->position, state->position);
    COPY(body->velocity, state->velocity);
    COPY(body->spin, state->spin);
    COPY(body->force, state->force);
    COPY(body->torque, state->torque);
    COPY(body->squirm, boundary->squirm);
    COPY(body->lock_velocity, state->lock_velocity);
    COPY(body->lock_spin, state->lock_spin);
}

/* The host sees only the heading. If it gives another, the body's own frame starts afresh. */
static void take_heading(const double heading[3], csrd_solid *solid)
{
    double now[3];
    csrd_into_box_frame(solid->state.orientation, solid->boundary.heading, now);
    if (now[0] == heading[0] && now[1] == heading[1] && now[2] == heading[2])
        return;
    COPY(solid->state.orientation, ((double[4]){1, 0, 0, 0}));
    COPY(solid->boundary.heading, heading);
}

static void take(const csrd_body *body, int dim, csrd_solid *solid)
{
    csrd_state *state = &solid->state;
    csrd_boundary *boundary = &solid->boundary;
    solid->shape = (csrd_solid_shape){shapes[body->shape], body->radius, .hollow = body->hollow,
                                      .axis = (int)body->axis};
    for (int axis = 0; axis < 3; axis++) {
        solid->shape.varies[axis] = varies_along(body, dim, axis);
        state->inertia[axis][axis] = body->inertia;
    }
    state->motion = body->motion;
    state->mass = body->mass;
    boundary->slip = body->slip;
    boundary->kT = body->kT;
    boundary->conversion = body->conversion;
    boundary->cap = body->cap;
    take_heading(body->heading, solid);
    COPY(state->position, body->position);
    COPY(state->velocity, body->velocity);
    COPY(state->spin, body->spin);
    COPY(state->force, body->force);
    COPY(state->torque, body->torque);
    COPY(boundary->squirm, body->squirm);
    COPY(state->lock_velocity, body->lock_velocity);
    COPY(state->lock_spin, body->lock_spin);
    if (dim == 2)
        csrd_flatten(solid);
}

/* Checking ------------------------------------------------------------------------------------- */

static csrd_status check_form(const csrd_model *model, const csrd_body *body, csrd_error *error)
{
    CSRD_TRY(csrd_check_integer("shape", (int)body->shape, 0, SHAPES - 1, error));
    CSRD_TRY(csrd_check_integer("axis", (int)body->axis, CSRD_X, CSRD_Z, error));
    CSRD_TRY(csrd_check_integer("motion", (int)body->motion, 0, CSRD_MOTION_FREE, error));
    if (body->shape == CSRD_SHAPE_CYLINDER && model->dim == 2)
        return CSRD_REFUSE(error,
                           "shape is a cylinder, but the fluid is 2D: a sphere is a disc there");
    return csrd_check_real("radius", body->radius, LEAST_RADIUS * model->cell,
                           GREATEST_RADIUS * model->cell, error);
}

static csrd_status check_surface(const csrd_fluid *fluid, const csrd_body *body, csrd_error *error)
{
    const double kT = fluid->options.model.kT;
    if (body->kT != 0)
        CSRD_TRY(
            csrd_check_real("kT, unless 0,", body->kT, kT * COLDEST, kT * CSRD_HOTTEST, error));
    CSRD_TRY(csrd_check_vector("squirm", (double[3]){body->squirm[0], body->squirm[1]}, 2,
                               fluid->speed_limit, error));
    CSRD_TRY(csrd_check_conversion(&body->conversion, error));
    CSRD_TRY(csrd_check_real("cap (radians)", body->cap, 0, CSRD_PI, error));
    if ((body->squirm[0] != 0 || body->squirm[1] != 0) &&
        (body->slip || body->shape != CSRD_SHAPE_SPHERE))
        return CSRD_REFUSE(error, "squirm is set, but only a no-slip sphere can squirm");
    return CSRD_OK;
}

static csrd_status check_dynamics(const csrd_fluid *fluid, csrd_solid *body, csrd_error *error)
{
    const csrd_state *state = &body->state;
    const double radius = body->shape.radius, ring = state->mass * radius * radius;
    double tensor[3][3], least = 0;
    CSRD_TRY(csrd_check_mass(fluid, state, error));
    if (state->inertia[2][2] != 0)
        CSRD_TRY(csrd_check_real("inertia, unless 0,", state->inertia[2][2], ring / INERTIA_RANGE,
                                 ring * INERTIA_RANGE, error));
    CSRD_TRY(csrd_find_principal(fluid, body, tensor, &least, error));
    return csrd_check_vector("torque", state->torque, 3,
                             least * csrd_most_acceleration(fluid) / radius, error);
}

void csrd_body_lock_in_place(csrd_body *body, int dim)
{
    for (int axis = 0; axis < 3; axis++)
        if (varies_along(body, dim, axis)) {
            body->lock_velocity[axis] = true;
            body->lock_spin[axis] |= body->shape == CSRD_SHAPE_CYLINDER;
        }
}

static csrd_status check_stays_in_place(const csrd_body *body, int dim, csrd_error *error)
{
    const bool is_cylinder = body->shape == CSRD_SHAPE_CYLINDER;
    const char *name = is_cylinder ? "cylinder" : "hollow body";
    csrd_body locked = *body;
    csrd_body_lock_in_place(&locked, dim);
    if (body->motion != CSRD_MOTION_DRIVEN &&
        (memcmp(locked.lock_velocity, body->lock_velocity, sizeof locked.lock_velocity) != 0 ||
         memcmp(locked.lock_spin, body->lock_spin, sizeof locked.lock_spin) != 0))
        return CSRD_REFUSE(error, "motion must be CSRD_MOTION_DRIVEN for a %s, unless %s", name,
                           is_cylinder ? "lock_velocity and lock_spin hold it to its axis"
                                       : "lock_velocity holds it in place");
    for (int axis = 0; axis < 3; axis++) {
        if (!varies_along(body, dim, axis))
            continue;
        if (body->velocity[axis] != 0)
            return CSRD_REFUSE(error, "velocity[%d] is %g, but a %s stays in place", axis,
                               body->velocity[axis], name);
        if (is_cylinder && body->spin[axis] != 0)
            return CSRD_REFUSE(error, "spin[%d] is %g, but a cylinder spins only about its axis",
                               axis, body->spin[axis]);
    }
    return CSRD_OK;
}

static csrd_status admit(const csrd_fluid *fluid, const csrd_body *body, double slack,
                         csrd_solid *solid, csrd_error *error)
{
    CSRD_CHECK_RESERVED(body, error);
    CSRD_TRY(check_form(&fluid->options.model, body, error));
    take(body, fluid->lattice.dim, solid);
    CSRD_TRY(csrd_check_kinematics(fluid, solid, slack, error));
    CSRD_TRY(check_surface(fluid, body, error));
    if (body->hollow || body->shape == CSRD_SHAPE_CYLINDER)
        CSRD_TRY(check_stays_in_place(body, fluid->lattice.dim, error));
    if (csrd_solid_recoils(solid))
        CSRD_TRY(check_dynamics(fluid, solid, error));
    return csrd_normalise("heading", solid->boundary.heading, 3, error);
}

csrd_status csrd_body_admit(const csrd_fluid *fluid, const csrd_body *body, int64_t number,
                            double slack, csrd_solid *solid, csrd_error *error)
{
    csrd_error cause;
    return csrd_name_body(admit(fluid, body, slack, solid, &cause), "body", number, &cause, error);
}

csrd_status csrd_bodies_check_hollow(const csrd_bodies *bodies, csrd_error *error)
{
    for (int64_t body = 0, hollow = -1; body < csrd_owned_count(&bodies->owner); body++) {
        if (!csrd_owned(&bodies->owner, body)->shape.hollow)
            continue;
        if (hollow >= 0)
            return CSRD_REFUSE(error,
                               "bodies %" PRId64 " and %" PRId64 " are hollow, but only one may be",
                               hollow, body);
        hollow = body;
    }
    return CSRD_OK;
}
