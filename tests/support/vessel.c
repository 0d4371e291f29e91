#include "support/vessel.h"

static double distance_to_ball(void *user, const double point[3])
{
    const csrd_body *ball = user;
    const double *centre = ball->position;
    return hypot(hypot(point[0] - centre[0], point[1] - centre[1]), point[2] - centre[2]) -
           ball->radius;
}

static void add_obstacle(vessel *v, const csrd_fluid_options *box, csrd_body *ball)
{
    csrd_geometry geometry = csrd_geometry_defaults();
    geometry.distance = distance_to_ball;
    geometry.user = ball;
    for (int axis = 0; axis < box->model.dim; axis++)
        geometry.voxels[axis] = 8 * box->box[axis];
    csrd_obstacle_options options = csrd_obstacle_defaults();
    options.conversion = ball->conversion;
    assert_ok(csrd_obstacle_create(v->fluid, &geometry, &options, &v->obstacle, &test_error));
}

static void blow_along_x(csrd_fluid *fluid, double speed)
{
    snapshot particles = take_snapshot(fluid);
    for (int64_t i = 0; i < particles.count; i++)
        particles.velocity[i][CSRD_X] += speed;
    write_snapshot(fluid, &particles);
    free_snapshot(&particles);
}

static void add_body(vessel *v, csrd_body *body)
{
    const csrd_model *model = &v->model;
    if (v->kind == VESSEL_WARM_SLIP_SPHERE) {
        body->slip = true;
        body->kT = model->kT;
    } else if (v->kind == VESSEL_DRIVEN_SPHERE) {
        body->velocity[CSRD_X] = 1.3 * sqrt(model->kT / model->mass);
        blow_along_x(v->fluid, body->velocity[CSRD_X]);
    } else if (v->kind == VESSEL_FREE_SPHERE) {
        body->motion = CSRD_MOTION_FREE;
        body->mass = 500 * model->mass;
    }
    v->bodies = new_bodies(v->fluid, 0, NULL);
    assert_ok(csrd_bodies_carve(v->bodies, 1, body, &test_error));
}

/* A body reaches across the box's faces, which an obstacle cannot. */
static void add_round_solid(vessel *v, const csrd_fluid_options *box, csrd_conversion conversion)
{
    const int dim = v->model.dim, round = dim - (v->kind >= VESSEL_CYLINDER);
    const double side = box->box[0] * v->model.cell, length = round < dim ? side : 1;
    csrd_body body = sphere_at(0, 0, 0, 0.41 * side);
    for (int axis = 0; axis < dim; axis++)
        body.position[axis] = box->origin[axis] + (v->kind == VESSEL_OBSTACLE ? 0.52 : 0.13) * side;
    body.shape = round < dim ? CSRD_SHAPE_CYLINDER : CSRD_SHAPE_SPHERE;
    body.hollow = v->kind == VESSEL_CONTAINER || v->kind == VESSEL_PIPE;
    body.conversion = conversion;
    const double inside = ball_volume(round, body.radius) * length;
    v->area = round * inside / body.radius;
    v->volume = body.hollow ? inside : v->volume - inside;
    if (v->kind == VESSEL_OBSTACLE)
        add_obstacle(v, box, &body);
    else
        add_body(v, &body);
}

vessel open_vessel(int number, csrd_conversion conversion)
{
    const csrd_fluid_options box =
        in_odd_units(number < VESSELS_IN_3D ? box_options(6, 6, 6) : box_options(9, 9, 0), 0.3);
    const double side = box.box[0] * box.model.cell;
    vessel v = {.kind = number % VESSELS_IN_3D,
                .model = box.model,
                .fluid = new_fluid(box),
                .area = pow(side, box.model.dim - 1),
                .volume = pow(side, box.model.dim)};
    v.thermostat = new_thermostat(v.fluid);
    if (v.kind == VESSEL_WALL) {
        csrd_wall_options options = face_options(CSRD_Y, CSRD_HIGH);
        options.conversion = conversion;
        v.wall = new_wall(v.fluid, options);
    } else {
        add_round_solid(&v, &box, conversion);
    }
    return v;
}

void close_vessel(vessel *v)
{
    csrd_wall_destroy(v->wall);
    csrd_obstacle_destroy(v->obstacle);
    csrd_bodies_destroy(v->bodies);
    csrd_thermostat_destroy(v->thermostat);
    csrd_fluid_destroy(v->fluid);
}

int64_t take_converted(vessel *v, int reactant)
{
    if (v->bodies)
        return impulse_on(v->bodies, 0).converted;
    csrd_wall_uptake uptake;
    if (v->wall) {
        uptake = wall_uptake(v->wall);
        assert_ok(csrd_wall_reset(v->wall, &test_error));
    } else {
        assert_ok(csrd_obstacle_get_uptake(v->obstacle, &uptake, &test_error));
        assert_ok(csrd_obstacle_reset(v->obstacle, &test_error));
    }
    return uptake.species[reactant];
}
