/* What a body may be. */
#include "body/bodies.h"

#include "fluid/bath.h"

#include <inttypes.h>
#include <string.h>

#define LEAST_RADIUS 0.5      /* cells */
#define GREATEST_RADIUS 1e6   /* cells */
#define FARTHEST_POSITION 1e9 /* cells */
#define GREATEST_MASS 1e30    /* solvent masses */
#define INERTIA_RANGE 100.0
#define COLDEST 1e-6 /* times the model's kT */

#define REFUSE(error, ...) CSRD_FAIL(error, CSRD_ERROR_ARGUMENT, __VA_ARGS__)

static void clear_unused(csrd_body *body, int dim)
{
    if (dim == 3)
        return;
    body->position[2] = body->velocity[2] = body->heading[2] = body->force[2] = 0;
    body->spin[0] = body->spin[1] = body->torque[0] = body->torque[1] = 0;
}

static csrd_status check_form(const csrd_model *model, const csrd_body *body, csrd_error *error)
{
    CSRD_TRY(csrd_check_integer("shape", (int)body->shape, 0, CSRD_SHAPE_CYLINDER, error));
    CSRD_TRY(csrd_check_integer("axis", (int)body->axis, CSRD_X, CSRD_Z, error));
    CSRD_TRY(csrd_check_integer("motion", (int)body->motion, 0, CSRD_MOTION_FREE, error));
    if (body->shape == CSRD_SHAPE_CYLINDER && model->dim == 2)
        return REFUSE(error, "shape is a cylinder, but the fluid is 2D: a sphere is a disc there");
    return csrd_check_real("radius", body->radius, LEAST_RADIUS * model->cell,
                           GREATEST_RADIUS * model->cell, error);
}

static bool squirms(const csrd_body *body)
{
    return body->squirm[0] != 0 || body->squirm[1] != 0;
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
    if (squirms(body) && (body->slip || body->shape != CSRD_SHAPE_SPHERE))
        return REFUSE(error, "squirm is set, but only a no-slip sphere can squirm");
    return CSRD_OK;
}

static csrd_status check_inertia(const csrd_fluid *fluid, const csrd_body *body, csrd_error *error)
{
    const csrd_model *model = &fluid->options.model;
    const double ring = body->mass * body->radius * body->radius;
    const double acceleration = csrd_most_acceleration(fluid);
    CSRD_TRY(csrd_check_real("mass", body->mass, model->mass, GREATEST_MASS * model->mass, error));
    if (body->inertia != 0)
        CSRD_TRY(csrd_check_real("inertia, unless 0,", body->inertia, ring / INERTIA_RANGE,
                                 ring * INERTIA_RANGE, error));
    CSRD_TRY(csrd_check_vector("force", body->force, 3, body->mass * acceleration, error));
    return csrd_check_vector("torque", body->torque, 3,
                             csrd_body_inertia(body, model->dim) * acceleration / body->radius,
                             error);
}

void csrd_body_lock_in_place(csrd_body *body, int dim)
{
    for (int axis = 0; axis < 3; axis++)
        if (csrd_body_is_round(body, dim, axis)) {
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
    if (csrd_body_recoils(body) &&
        (memcmp(locked.lock_velocity, body->lock_velocity, sizeof locked.lock_velocity) != 0 ||
         memcmp(locked.lock_spin, body->lock_spin, sizeof locked.lock_spin) != 0))
        return REFUSE(error, "motion must be CSRD_MOTION_DRIVEN for a %s, unless %s", name,
                      is_cylinder ? "lock_velocity and lock_spin hold it to its axis"
                                  : "lock_velocity holds it in place");
    for (int axis = 0; axis < 3; axis++) {
        if (!csrd_body_is_round(body, dim, axis))
            continue;
        if (body->velocity[axis] != 0)
            return REFUSE(error, "velocity[%d] is %g, but a %s stays in place", axis,
                          body->velocity[axis], name);
        if (is_cylinder && body->spin[axis] != 0)
            return REFUSE(error, "spin[%d] is %g, but a cylinder spins only about its axis", axis,
                          body->spin[axis]);
    }
    return CSRD_OK;
}

static csrd_status check_kinematics(const csrd_fluid *fluid, const csrd_body *body, double slack,
                                    csrd_error *error)
{
    static const char *const names[] = {"position[0]", "position[1]", "position[2]"};
    const csrd_lattice *lattice = &fluid->lattice;
    const double far = slack * FARTHEST_POSITION * lattice->cell, fast = slack * fluid->speed_limit;
    for (int axis = 0; axis < 3; axis++)
        CSRD_TRY(csrd_check_real(names[axis], body->position[axis], lattice->origin[axis] - far,
                                 lattice->origin[axis] + lattice->length[axis] + far, error));
    CSRD_TRY(csrd_check_vector("velocity", body->velocity, 3, fast, error));
    return csrd_check_vector("spin", body->spin, 3, fast / body->radius, error);
}

/* A unit vector keeps its bits, so that writing back what was read changes nothing. */
static csrd_status normalise_heading(double heading[3], csrd_error *error)
{
    const double length = hypot(hypot(heading[0], heading[1]), heading[2]);
    if (!(length > 0 && isfinite(length)))
        return REFUSE(error, "heading is (%g, %g, %g), but it must be finite and not zero",
                      heading[0], heading[1], heading[2]);
    for (int axis = 0; fabs(length - 1) > 1e-14 && axis < 3; axis++)
        heading[axis] /= length;
    return CSRD_OK;
}

static csrd_status admit(const csrd_fluid *fluid, csrd_body *body, double slack, csrd_error *error)
{
    CSRD_CHECK_RESERVED(body, error);
    clear_unused(body, fluid->lattice.dim);
    CSRD_TRY(check_form(&fluid->options.model, body, error));
    CSRD_TRY(check_kinematics(fluid, body, slack, error));
    CSRD_TRY(check_surface(fluid, body, error));
    if (body->hollow || body->shape == CSRD_SHAPE_CYLINDER)
        CSRD_TRY(check_stays_in_place(body, fluid->lattice.dim, error));
    if (csrd_body_recoils(body))
        CSRD_TRY(check_inertia(fluid, body, error));
    return normalise_heading(body->heading, error);
}

static csrd_status check_state(const csrd_fluid *fluid, const csrd_body *body, csrd_error *error)
{
    const csrd_lattice *lattice = &fluid->lattice;
    CSRD_TRY(check_kinematics(fluid, body, 1, error));
    for (int axis = 0; axis < 3; axis++) {
        const double low = lattice->origin[axis], side = lattice->length[axis];
        const double position = body->position[axis], fastest = side / fluid->options.model.dt;
        if (!csrd_body_is_round(body, lattice->dim, axis))
            continue;
        if (!lattice->closed[axis] && 2 * body->radius > side)
            return REFUSE(error,
                          "radius is %g, but it must be at most %g, half of the periodic "
                          "side along %c",
                          body->radius, side / 2, "xyz"[axis]);
        if (fabs(body->velocity[axis]) > fastest)
            return REFUSE(error,
                          "velocity[%d] is %g, but it must be within ±%g, the box's side "
                          "in a step",
                          axis, body->velocity[axis], fastest);
        if (lattice->closed[axis] && csrd_body_is_free(body) &&
            (position < low || position > low + side))
            return REFUSE(error,
                          "position[%d] is %g, but a free body must be between the walls, "
                          "from %g to %g",
                          axis, position, low, low + side);
    }
    return CSRD_OK;
}

static csrd_status name_body(csrd_status status, int64_t number, const csrd_error *cause,
                             csrd_error *error)
{
    if (status == CSRD_OK)
        return CSRD_OK;
    return CSRD_FAIL(error, status, "body %" PRId64 ": %s", number, cause->message);
}

csrd_status csrd_body_admit(const csrd_fluid *fluid, csrd_body *body, int64_t number, double slack,
                            csrd_error *error)
{
    csrd_error cause;
    return name_body(admit(fluid, body, slack, &cause), number, &cause, error);
}

csrd_status csrd_body_check_state(const csrd_fluid *fluid, const csrd_body *body, int64_t number,
                                  csrd_error *error)
{
    csrd_error cause;
    return name_body(check_state(fluid, body, &cause), number, &cause, error);
}

csrd_status csrd_body_check_swimmer(const csrd_body *body, int64_t number, csrd_error *error)
{
    if (squirms(body) && !csrd_body_recoils(body))
        return REFUSE(error,
                      "body %" PRId64
                      ": squirm is set, but a driven body cannot swim; set motion to "
                      "CSRD_MOTION_FREE, and to hold it set lock_velocity and lock_spin",
                      number);
    return CSRD_OK;
}

csrd_status csrd_bodies_check_run(const csrd_bodies *bodies, csrd_error *error)
{
    for (int64_t body = 0; body < bodies->solids.count; body++) {
        csrd_error cause;
        if (csrd_body_check_state(bodies->attachment.fluid, &csrd_bodies_solid(bodies, body)->body,
                                  body, &cause) != CSRD_OK)
            return CSRD_FAIL(error, CSRD_ERROR_RANGE, "the run cannot go on with %s",
                             cause.message);
    }
    return CSRD_OK;
}

csrd_status csrd_bodies_check_hollow(const csrd_bodies *bodies, csrd_error *error)
{
    for (int64_t body = 0, hollow = -1; body < bodies->solids.count; body++) {
        if (!csrd_bodies_solid(bodies, body)->body.hollow)
            continue;
        if (hollow >= 0)
            return CSRD_FAIL(error, CSRD_ERROR_ARGUMENT,
                             "bodies %" PRId64 " and %" PRId64 " are hollow, but only one may be",
                             hollow, body);
        hollow = body;
    }
    return CSRD_OK;
}

static bool is_outside(const csrd_body *container, const csrd_lattice *lattice,
                       const double point[3])
{
    double offset[3] = {0};
    for (int axis = 0; axis < 3; axis++)
        if (csrd_body_is_round(container, lattice->dim, axis))
            offset[axis] =
                csrd_lattice_nearest(lattice, axis, point[axis] - container->position[axis]);
    return csrd_length(offset) > container->radius;
}

csrd_status csrd_bodies_check_unburied(const csrd_bodies *bodies, csrd_error *error)
{
    const csrd_lattice *lattice = &bodies->attachment.fluid->lattice;
    const csrd_scene *scene = &bodies->surfaces->scene;
    const csrd_body *container = NULL;
    for (int64_t i = 0; i < bodies->solids.count; i++)
        if (csrd_bodies_solid(bodies, i)->body.hollow)
            container = &csrd_bodies_solid(bodies, i)->body;
    for (int64_t i = 0; (container || scene->obstacles > 0) && i < bodies->solids.count; i++) {
        const csrd_body *body = &csrd_bodies_solid(bodies, i)->body;
        if (csrd_body_is_free(body) && csrd_body_roams(body, lattice->dim) &&
            ((container && is_outside(container, lattice, body->position)) ||
             csrd_scene_obstacle_depth(scene, body->position, &(int32_t){0}) > 0))
            return CSRD_FAIL(error, CSRD_ERROR_STATE,
                             "body %" PRId64 " is free, but its centre is inside an obstacle or "
                             "outside the container; place free bodies once those are made",
                             i);
    }
    return CSRD_OK;
}
