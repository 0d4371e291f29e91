/* A body's flight: half of the external kick, a straight line at a steady spin, and the other half.
 */
#include "body/bodies.h"

static void kick(const csrd_body *body, int dim, double duration, double velocity[3],
                 double spin[3])
{
    if (!csrd_body_recoils(body))
        return;
    for (int axis = 0; axis < 3; axis++) {
        velocity[axis] += body->force[axis] / body->mass * duration;
        spin[axis] += body->torque[axis] / csrd_body_inertia(body, dim) * duration;
    }
}

static void copy_motion(const double velocity[3], const double spin[3], double to_velocity[3],
                        double to_spin[3])
{
    for (int axis = 0; axis < 3; axis++) {
        to_velocity[axis] = velocity[axis];
        to_spin[axis] = spin[axis];
    }
}

csrd_status csrd_bodies_check_run(const csrd_bodies *bodies, double duration, csrd_error *error)
{
    const csrd_fluid *fluid = bodies->attachment.fluid;
    for (int64_t body = 0; body < bodies->solids.count; body++) {
        csrd_body kicked = csrd_bodies_solid(bodies, body)->body;
        csrd_error cause;
        kick(&kicked, fluid->lattice.dim, duration / 2, kicked.velocity, kicked.spin);
        if (csrd_body_check_state(fluid, &kicked, body, &cause) != CSRD_OK)
            return CSRD_FAIL(error, CSRD_ERROR_RANGE, "the run cannot go on with %s",
                             cause.message);
    }
    return CSRD_OK;
}

csrd_status csrd_bodies_plan(csrd_bodies *bodies, double duration, csrd_error *error)
{
    const csrd_fluid *fluid = bodies->attachment.fluid;
    bodies->duration = duration;
    bodies->container = -1;
    for (int64_t body = 0; body < bodies->solids.count; body++) {
        csrd_solid *solid = csrd_bodies_solid(bodies, body);
        copy_motion(solid->body.velocity, solid->body.spin, solid->velocity, solid->spin);
        kick(&solid->body, fluid->lattice.dim, duration / 2, solid->velocity, solid->spin);
        csrd_solid_place(solid, &fluid->lattice);
        solid->jammed = false;
        if (solid->body.hollow)
            bodies->container = body;
    }
    return csrd_bodies_resolve_contacts(bodies, error);
}

static void turn(double heading[3], const double spin[3], double duration)
{
    const double rate = sqrt(csrd_dot(spin, spin)), half = rate * duration / 2;
    if (rate == 0)
        return;
    csrd_turn rotation = {.quaternion[3] = M_SQRT2 * cos(half)};
    const double along = M_SQRT2 * sin(half) / rate;
    for (int axis = 0; axis < 3; axis++)
        rotation.quaternion[axis] = along * spin[axis];
    csrd_turn_apply(&rotation, heading);
    const double length = sqrt(csrd_dot(heading, heading));
    for (int axis = 0; axis < 3; axis++)
        heading[axis] /= length;
}

void csrd_bodies_finish_flight(csrd_bodies *bodies)
{
    const int dim = bodies->attachment.fluid->lattice.dim;
    for (int64_t number = 0; number < bodies->solids.count; number++) {
        csrd_solid *solid = csrd_bodies_solid(bodies, number);
        csrd_body *body = &solid->body;
        for (int axis = 0; axis < 3; axis++)
            body->position[axis] += solid->round[axis] * solid->drift[axis] * bodies->duration;
        turn(body->heading, solid->spin, bodies->duration);
        copy_motion(solid->velocity, solid->spin, body->velocity, body->spin);
        kick(body, dim, bodies->duration / 2, body->velocity, body->spin);
    }
}
