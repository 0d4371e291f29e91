#include "support/mechanics.h"

csrd_fluid_options scaled_box(int64_t x, int64_t y, int64_t z)
{
    csrd_fluid_options options = box_options(x, y, z);
    options.model.mass = MASS;
    options.model.cell = CELL;
    options.model.dt = STEP;
    options.model.kT = FLUID_KT;
    for (int axis = 0; axis < options.model.dim; axis++)
        options.origin[axis] = CORNER;
    return options;
}

csrd_body scaled_sphere(double x, double y, double z, double radius)
{
    return sphere_at(CORNER + x * CELL, CORNER + y * CELL, CORNER + z * CELL, radius * CELL);
}

csrd_body weighing(csrd_body body, double particles)
{
    body.motion = CSRD_MOTION_FREE;
    body.mass = particles * MASS;
    return body;
}

csrd_body made_pipe(csrd_body body, int dim)
{
    body.shape = dim == 3 ? CSRD_SHAPE_CYLINDER : CSRD_SHAPE_SPHERE;
    body.axis = CSRD_Z;
    body.hollow = true;
    return body;
}

double moment_of_inertia(const csrd_body *body, int dim)
{
    static const double shares[2][2] = {{1.0 / 2, 1}, {2.0 / 5, 2.0 / 3}};
    const double share = shares[dim == 3 && body->shape == CSRD_SHAPE_SPHERE][body->hollow];
    return body->inertia != 0 ? body->inertia : share * body->mass * pow(body->radius, 2);
}

csrd_totals totals_with_bodies(csrd_fluid *fluid, const csrd_bodies *bodies)
{
    const int dim = shape_of_box(fluid).dim;
    csrd_totals totals = fluid_totals(fluid);
    for (int64_t number = 0; number < csrd_bodies_count(bodies); number++) {
        const csrd_body body = body_of(bodies, number);
        if (body.motion == CSRD_MOTION_DRIVEN)
            continue;
        totals.energy += body.mass * dot(body.velocity, body.velocity) / 2 +
                         moment_of_inertia(&body, dim) * dot(body.spin, body.spin) / 2;
        for (int axis = 0; axis < 3; axis++)
            totals.momentum[axis] += body.mass * body.velocity[axis];
    }
    return totals;
}

box_shape shape_of_box(const csrd_fluid *fluid)
{
    csrd_fluid_options options;
    assert_ok(csrd_fluid_get_options(fluid, &options, &test_error));
    box_shape box = {.dim = options.model.dim};
    for (int axis = 0; axis < box.dim; axis++) {
        box.low[axis] = options.origin[axis];
        box.side[axis] = options.model.cell * (double)options.box[axis];
        box.is_periodic[axis] = csrd_fluid_is_periodic(fluid, (csrd_axis)axis);
    }
    return box;
}

double nearest_image(const box_shape *box, int axis, double separation)
{
    const double side = box->side[axis];
    return box->is_periodic[axis] ? separation - side * rint(separation / side) : separation;
}

double clearance_from(const box_shape *box, const csrd_body *body, const double point[3])
{
    double offset[3] = {0};
    for (int axis = 0; axis < 3 && axis < box->dim; axis++)
        if (body->shape == CSRD_SHAPE_SPHERE || axis != (int)body->axis)
            offset[axis] = nearest_image(box, axis, point[axis] - body->position[axis]);
    return (sqrt(dot(offset, offset)) - body->radius) * (body->hollow ? -1 : 1);
}

void assert_points_clear(const csrd_fluid *fluid, const csrd_bodies *bodies, int64_t count,
                         double (*points)[3])
{
    const box_shape box = shape_of_box(fluid);
    for (int64_t number = 0; number < csrd_bodies_count(bodies); number++) {
        const csrd_body body = body_of(bodies, number);
        for (int64_t i = 0; i < count; i++)
            if (!(clearance_from(&box, &body, points[i]) > -ROUNDING))
                ck_abort_msg("point %ld is in body %ld", (long)i, (long)number);
    }
    for (int axis = 0; axis < box.dim; axis++)
        for (int64_t i = 0; !box.is_periodic[axis] && i < count; i++)
            assert_near(points[i][axis] - box.low[axis], box.side[axis] / 2,
                        box.side[axis] / 2 + ROUNDING);
}

void assert_solvent_clear(csrd_fluid *fluid, const csrd_bodies *bodies)
{
    snapshot all = take_snapshot(fluid);
    assert_points_clear(fluid, bodies, all.count, all.position);
    free_snapshot(&all);
}

host_solutes host_solutes_among(const csrd_fluid *fluid, const csrd_bodies *bodies, int64_t count)
{
    const box_shape box = shape_of_box(fluid);
    host_solutes made = host_solutes_in(fluid, count);
    for (int64_t number = 0; number < csrd_bodies_count(bodies); number++) {
        const csrd_body body = body_of(bodies, number);
        for (int64_t i = made.count - 1; i >= 0; i--) {
            if (clearance_from(&box, &body, made.position[i]) > 0)
                continue;
            const int64_t last = --made.count;
            memmove(made.position[i], made.position[last], sizeof *made.position);
            memmove(made.velocity[i], made.velocity[last], sizeof *made.velocity);
            made.mass[i] = made.mass[last];
        }
    }
    return made;
}

csrd_solutes host_solutes_lend_hitting(const host_solutes *solutes, int64_t first, int64_t count)
{
    csrd_solutes lent = host_solutes_lend(solutes, first, count);
    lent.hit_bodies = true;
    return lent;
}
