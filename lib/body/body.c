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

static const csrd_shape_kind *const shapes[] = {[CSRD_SHAPE_SPHERE] = &csrd_sphere_shape,
                                                [CSRD_SHAPE_CYLINDER] = &csrd_cylinder_shape,
                                                [CSRD_SHAPE_CAPSULE] = &csrd_capsule_shape,
                                                [CSRD_SHAPE_SPHEROID] = &csrd_spheroid_shape,
                                                [CSRD_SHAPE_CLUSTER] = &csrd_cluster_shape};

enum {
    SHAPES = sizeof shapes / sizeof(csrd_shape_kind *)
};

static bool varies_along(const csrd_body *body, int dim, int axis)
{
    return axis < dim && !(body->shape == CSRD_SHAPE_CYLINDER && axis == (int)body->axis);
}

/* Converting ----------------------------------------------------------------------------------- */

#define COPY(to, from) memcpy(to, from, sizeof(to))

static void find_sizes(const csrd_solid *solid, csrd_body *body)
{
    const csrd_solid_shape *shape = &solid->shape;
    body->radius = shape->tree ? shape->radius : shape->primitive.radius;
    body->axial = shape->axial;
    if (!shape->tree)
        return;
    body->spheres = shape->cluster->spheres.items;
    body->sphere_count = shape->spheres;
    csrd_into_box_frame(solid->state.orientation, (const double[]){0, 1, 0}, body->lateral);
}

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
    find_sizes(solid, body);
    body->mass = state->mass;
    body->inertia = state->inertia[2][2];
    body->kT = boundary->kT;
    body->conversion = boundary->conversion;
    body->cap = boundary->cap;
    body->layer = solid->shape.tree ? (csrd_layer){0} : boundary->layer;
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

static bool are_equal(const double first[3], const double second[3])
{
    return first[0] == second[0] && first[1] == second[1] && first[2] == second[2];
}

/* The shortest turn from x to a unit `heading`, after the roll about x that brings y nearest to
 * `lateral`. */
static void orient(const double heading[3], const double lateral[3], double orientation[4])
{
    const double across = heading[1] * heading[1] + heading[2] * heading[2];
    const double nearness = heading[0] > 0 ? 1 + heading[0] : across / (1 - heading[0]);
    double turn[4] = {nearness, 0, -heading[2], nearness > 0 ? heading[1] : 1}, own[3], roll[4];
    csrd_normalise_quaternion(turn);
    csrd_into_own_frame(turn, lateral, own);
    const bool has_roll = hypot(own[1], own[2]) > 1e-12 * fabs(own[0]);
    csrd_quaternion_of((const double[]){1, 0, 0}, has_roll ? atan2(own[2], own[1]) : 0, roll);
    csrd_compose(turn, roll, orientation);
}

/* The host sees a frame only by these directions. If it gives others, the frame starts afresh: a
 * round body's as the box's, and any other's with its heading along x. */
static csrd_status take_frame(const csrd_body *body, int dim, csrd_solid *solid, csrd_error *error)
{
    static const double x[3] = {1, 0, 0}, y[3] = {0, 1, 0};
    double *orientation = solid->state.orientation, *own = solid->boundary.heading, now[2][3];
    double heading[3] = {body->heading[0], body->heading[1], dim == 3 ? body->heading[2] : 0};
    double lateral[3] = {0};
    if (dim == 3 && body->shape == CSRD_SHAPE_CLUSTER)
        COPY(lateral, body->lateral);
    csrd_into_box_frame(orientation, own, now[0]);
    csrd_into_box_frame(orientation, y, now[1]);
    if (!csrd_is_zero(own) && are_equal(now[0], heading) &&
        (solid->shape.kind->is_round || are_equal(own, x)) &&
        (csrd_is_zero(lateral) || are_equal(now[1], lateral)))
        return CSRD_OK;
    CSRD_TRY(csrd_normalise("heading", heading, 3, error));
    CSRD_TRY(csrd_is_zero(lateral) ? CSRD_OK : csrd_normalise("lateral", lateral, 3, error));
    orient(solid->shape.kind->is_round ? x : heading, lateral, orientation);
    COPY(solid->boundary.heading, solid->shape.kind->is_round ? heading : x);
    return CSRD_OK;
}

static csrd_status take_shape(const csrd_lattice *lattice, csrd_clusters *clusters,
                              const csrd_body *body, csrd_solid *solid, csrd_error *error)
{
    const csrd_cluster *old = solid->shape.spheres > 0 ? solid->shape.cluster : NULL;
    const double radius = body->radius;
    csrd_solid_shape *shape = &solid->shape;
    *shape = (csrd_solid_shape){shapes[body->shape], .hollow = body->hollow,
                                .axis = (int)body->axis, .axial = body->axial};
    solid->of_parts = NULL;
    for (int axis = 0; axis < 3; axis++)
        shape->varies[axis] = varies_along(body, lattice->dim, axis);
    if (body->shape != CSRD_SHAPE_CLUSTER) {
        csrd_shape_take_primitive(
            shape,
            (csrd_primitive){.radius = radius,
                             .axial = body->shape == CSRD_SHAPE_SPHEROID ? body->axial : radius,
                             .half_length =
                                 body->shape == CSRD_SHAPE_CAPSULE ? body->axial - radius : 0});
        return CSRD_OK;
    }
    shape->cluster = csrd_clusters_find(clusters, lattice, old, body->sphere_count, body->spheres);
    if (!shape->cluster)
        return CSRD_FAIL_MEMORY(error, "its spheres");
    shape->spheres = (int32_t)body->sphere_count;
    csrd_shape_take_tree(shape, &shape->cluster->tree);
    solid->of_parts = shape->cluster->boundaries.items;
    return CSRD_OK;
}

static void take_inertia(const csrd_lattice *lattice, double inertia, csrd_solid *solid)
{
    double(*tensor)[3] = memset(solid->state.inertia, 0, sizeof solid->state.inertia);
    if (inertia == 0)
        return;
    solid->shape.kind->inertia(&solid->shape, lattice, tensor);
    const double uniform = tensor[2][2];
    for (int k = 0; k < 9; k++)
        tensor[k / 3][k % 3] = inertia * (tensor[k / 3][k % 3] / uniform);
}

static void take_the_rest(const csrd_lattice *lattice, const csrd_body *body, csrd_solid *solid)
{
    csrd_state *state = &solid->state;
    csrd_boundary *boundary = &solid->boundary;
    take_inertia(lattice, body->inertia, solid);
    state->motion = body->motion;
    state->mass = body->mass;
    boundary->slip = body->slip;
    boundary->kT = body->kT;
    boundary->conversion = body->conversion;
    boundary->cap = body->cap;
    boundary->layer =
        solid->shape.tree ? (csrd_layer){.width = solid->shape.cluster->widest_layer} : body->layer;
    COPY(state->position, body->position);
    COPY(state->velocity, body->velocity);
    COPY(state->spin, body->spin);
    COPY(state->force, body->force);
    COPY(state->torque, body->torque);
    COPY(boundary->squirm, body->squirm);
    COPY(state->lock_velocity, body->lock_velocity);
    COPY(state->lock_spin, body->lock_spin);
    if (lattice->dim == 2)
        csrd_flatten(solid);
}

/* Checking ------------------------------------------------------------------------------------- */

static csrd_status check_size(const csrd_model *model, const char *name, double size,
                              csrd_error *error)
{
    return csrd_check_real(name, size, LEAST_RADIUS * model->cell, GREATEST_RADIUS * model->cell,
                           error);
}

static csrd_status check_boundary(const csrd_model *model, double kT,
                                  const csrd_conversion *conversion, const csrd_layer *layer,
                                  csrd_error *error)
{
    CSRD_TRY(csrd_check_layer(model, layer, error));
    if (kT != 0)
        CSRD_TRY(csrd_check_real("kT, unless 0,", kT, model->kT * COLDEST, model->kT * CSRD_HOTTEST,
                                 error));
    return csrd_check_conversion(conversion, error);
}

static csrd_status check_sphere(const csrd_model *model, const csrd_sphere *sphere,
                                csrd_error *error)
{
    CSRD_CHECK_RESERVED(sphere, error);
    CSRD_TRY(check_size(model, "radius", sphere->radius, error));
    CSRD_TRY(csrd_check_vector("position", sphere->position, model->dim,
                               GREATEST_RADIUS * model->cell, error));
    return check_boundary(model, sphere->kT, &sphere->conversion, &sphere->layer, error);
}

static csrd_status check_cluster(const csrd_model *model, const csrd_body *body, csrd_error *error)
{
    CSRD_TRY(csrd_check_integer("sphere_count", body->sphere_count, 1, CSRD_MOST_SPHERES, error));
    CSRD_REQUIRE(body->spheres, error);
    if (body->slip || body->kT != 0 || body->conversion.chance != 0 || body->layer.width != 0)
        return CSRD_REFUSE(error, "%s is set, but in a cluster each sphere has its own",
                           body->slip               ? "slip"
                           : body->kT != 0          ? "kT"
                           : body->layer.width != 0 ? "layer"
                                                    : "conversion");
    for (int64_t k = 0; k < body->sphere_count; k++) {
        csrd_error cause;
        CSRD_TRY(csrd_name_body(check_sphere(model, &body->spheres[k], &cause), "sphere", k, &cause,
                                error));
    }
    return CSRD_OK;
}

static csrd_status check_sizes(const csrd_model *model, const csrd_body *body, csrd_error *error)
{
    const bool has_axial = body->shape == CSRD_SHAPE_CAPSULE || body->shape == CSRD_SHAPE_SPHEROID;
    if (!has_axial && body->axial != 0)
        return CSRD_REFUSE(error, "axial is %g, but only a capsule or a spheroid has that size",
                           body->axial);
    if (body->shape == CSRD_SHAPE_CLUSTER)
        return check_cluster(model, body, error);
    if (body->sphere_count != 0)
        return CSRD_REFUSE(error, "it has spheres, but its shape is not a cluster");
    CSRD_TRY(check_size(model, "radius", body->radius, error));
    CSRD_TRY(has_axial ? check_size(model, "axial", body->axial, error) : CSRD_OK);
    if (body->shape == CSRD_SHAPE_CAPSULE && body->axial < body->radius)
        return CSRD_REFUSE(
            error,
            "axial is %g, but a capsule's is half its length from tip to tip, and so "
            "at least its radius, %g",
            body->axial, body->radius);
    return CSRD_OK;
}

static csrd_status check_form(const csrd_model *model, const csrd_body *body, csrd_error *error)
{
    CSRD_TRY(csrd_check_integer("shape", (int)body->shape, 0, SHAPES - 1, error));
    CSRD_TRY(csrd_check_integer("axis", (int)body->axis, CSRD_X, CSRD_Z, error));
    CSRD_TRY(csrd_check_integer("motion", (int)body->motion, 0, CSRD_MOTION_FREE, error));
    if (body->shape == CSRD_SHAPE_CYLINDER && model->dim == 2)
        return CSRD_REFUSE(error,
                           "shape is a cylinder, but the fluid is 2D: a sphere is a disc there");
    if (body->hollow && !shapes[body->shape]->is_round)
        return CSRD_REFUSE(error, "hollow is set, but only a sphere or a cylinder can be hollow; "
                                  "make any other container an obstacle");
    return check_sizes(model, body, error);
}

static csrd_status check_surface(const csrd_fluid *fluid, const csrd_body *body, csrd_error *error)
{
    CSRD_TRY(
        check_boundary(&fluid->options.model, body->kT, &body->conversion, &body->layer, error));
    CSRD_TRY(csrd_check_vector("squirm", (double[3]){body->squirm[0], body->squirm[1]}, 2,
                               fluid->speed_limit, error));
    CSRD_TRY(csrd_check_real("cap (radians)", body->cap, 0, CSRD_PI, error));
    if (body->hollow && body->layer.width >= body->radius)
        return CSRD_REFUSE(error,
                           "layer.width is %g, but in a hollow body it must be less than the "
                           "radius, %g",
                           body->layer.width, body->radius);
    if ((body->squirm[0] != 0 || body->squirm[1] != 0) &&
        (body->slip || body->shape == CSRD_SHAPE_CYLINDER || body->shape == CSRD_SHAPE_CLUSTER))
        return CSRD_REFUSE(
            error, "squirm is set, but only a no-slip sphere, spheroid or capsule can squirm");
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

static csrd_status admit(const csrd_fluid *fluid, csrd_clusters *clusters, const csrd_body *body,
                         double slack, csrd_solid *solid, csrd_error *error)
{
    CSRD_CHECK_RESERVED(body, error);
    CSRD_TRY(check_form(&fluid->options.model, body, error));
    CSRD_TRY(take_shape(&fluid->lattice, clusters, body, solid, error));
    CSRD_TRY(take_frame(body, fluid->lattice.dim, solid, error));
    take_the_rest(&fluid->lattice, body, solid);
    CSRD_TRY(csrd_check_kinematics(fluid, solid, slack, error));
    CSRD_TRY(check_surface(fluid, body, error));
    if (body->hollow || body->shape == CSRD_SHAPE_CYLINDER)
        CSRD_TRY(check_stays_in_place(body, fluid->lattice.dim, error));
    return csrd_solid_recoils(solid) ? check_dynamics(fluid, solid, error) : CSRD_OK;
}

csrd_status csrd_body_admit(const csrd_fluid *fluid, csrd_clusters *clusters, const csrd_body *body,
                            int64_t number, double slack, csrd_solid *solid, csrd_error *error)
{
    csrd_error cause;
    return csrd_name_body(admit(fluid, clusters, body, slack, solid, &cause), "body", number,
                          &cause, error);
}

csrd_status csrd_body_get_volume(const csrd_fluid *fluid, const csrd_body *body, double *volume,
                                 csrd_error *error)
{
    CSRD_REQUIRE(fluid, error);
    CSRD_REQUIRE(body, error);
    CSRD_REQUIRE(volume, error);
    CSRD_TRY(check_form(&fluid->options.model, body, error));
    csrd_clusters clusters = {0};
    csrd_solid solid = {0};
    const csrd_status status = take_shape(&fluid->lattice, &clusters, body, &solid, error);
    if (status == CSRD_OK)
        *volume = solid.shape.kind->measure(&solid.shape, &fluid->lattice).volume;
    csrd_clusters_free(&clusters);
    return status;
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
