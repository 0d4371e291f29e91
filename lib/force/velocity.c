#include "force/velocity.h"

#include "surface/surfaces.h"

void csrd_add_velocity_force(const csrd_force_options *force, const csrd_model *model,
                             csrd_felt_by felt_by, int64_t type, csrd_velocity_force *sum)
{
    if ((force->felt_by != CSRD_FELT_BY_ALL && force->felt_by != felt_by) ||
        (force->felt_by == CSRD_FELT_BY_BEADS && force->bead_type != CSRD_ALL_LABELS &&
         force->bead_type != type))
        return;
    for (int axis = 0; axis < 3; axis++) {
        sum->rotation[axis] += force->rotation[axis];
        sum->magnetic[axis] += force->magnetic[axis];
    }
    sum->drag += force->drag;
    sum->drag_times_kT += force->drag * (force->drag_kT > 0 ? force->drag_kT : model->kT);
}

void csrd_find_gyration(const csrd_velocity_force *force, double mass, double gyration[3])
{
    for (int axis = 0; axis < 3; axis++)
        gyration[axis] = -2 * force->rotation[axis] - force->magnetic[axis] / mass;
}

/* The standard deviation that half a flight's noise gives a unit mass. */
static double noise_of(const csrd_velocity_force *force, const csrd_plan *plan)
{
    return force->drag > 0
               ? sqrt(-expm1(-force->drag * plan->duration) * force->drag_times_kT / force->drag)
               : 0;
}

static uint64_t seed_of(const csrd_fluid *fluid, int end)
{
    return csrd_mix(csrd_mix(fluid->options.seed) + 2 * (uint64_t)fluid->flights + (uint64_t)end);
}

csrd_velocity_map csrd_map_of(const csrd_velocity_force *force, const csrd_plan *plan, double mass,
                              int end)
{
    double gyration[3], turn[4];
    csrd_find_gyration(force, mass, gyration);
    csrd_quaternion_of(gyration, plan->duration / 2, turn);
    const csrd_matrix rotation = csrd_rotation_matrix(turn);
    const double decay = force->drag > 0 ? exp(-force->drag * plan->duration / 2) : 1;
    csrd_velocity_map map = {force->drag > 0 || !csrd_is_zero(gyration),
                             .noise = {0, noise_of(force, plan) / sqrt(mass)},
                             .seed = seed_of(plan->fluid, end)};
    for (int k = 0; k < 9; k++)
        map.matrix[k / 3][k % 3] = decay * rotation.row[k / 3][k % 3];
    return map;
}

/* Across its axis, a helix's chord lies along the velocity at half time, and is shorter than its
 * arc. So that part of the velocity is less while it flies. */
void csrd_follow_helix(const csrd_velocity_force *force, csrd_plan *plan)
{
    double axis[3];
    csrd_find_gyration(force, plan->fluid->options.model.mass, axis);
    const double square = csrd_dot(axis, axis), half_angle = sqrt(square) * plan->duration / 2;
    for (int end = 0; end < 2 && half_angle > 1e-9; end++) {
        const double factor =
            end == 0 ? sin(half_angle) / half_angle : half_angle / sin(half_angle);
        for (int k = 0; k < 9; k++) {
            double *entry = &plan->maps[end].matrix[k / 3][k % 3];
            *entry += (factor - 1) * (*entry - axis[k / 3] * axis[k % 3] / square);
        }
    }
}

/* Bodies --------------------------------------------------------------------------------------- */

/* Follows a motion whose rate of change is `mobility`·(motion × `field`) for a `time`. The implicit
 * midpoint rule keeps its energy, whatever is locked. The time is stretched so that a motion that
 * turns at the `rate` does so by just the right angle. */
static void gyrate(const double mobility[3][3], const double field[3], double rate, double time,
                   double motion[3])
{
    const double half = rate * time > 0 ? tan(rate * time / 2) / rate : time / 2;
    csrd_velocity_map implicit = {.exists = true};
    double mean[3];
    for (int row = 0; row < 3; row++) {
        csrd_cross(mobility[row], field, implicit.matrix[row]);
        for (int column = 0; column < 3; column++)
            implicit.matrix[row][column] = (row == column) + half * implicit.matrix[row][column];
    }
    const csrd_velocity_map inverse = csrd_inverse_map(&implicit);
    csrd_apply(inverse.matrix, motion, mean);
    for (int axis = 0; axis < 3; axis++)
        motion[axis] += mobility[axis][axis] != 0 ? 2 * (mean[axis] - motion[axis]) : 0;
}

/* A vector times a `power` of a body's inertia tensor, in the solvent's mass. */
static void times_inertia(const csrd_surface *body, double power, const double vector[3],
                          double product[3])
{
    const csrd_principal *principal = &body->solid->principal;
    double own[3], parts[3];
    csrd_into_own_frame(body->solid->state.orientation, vector, own);
    csrd_apply(principal->axes, own, parts);
    for (int axis = 0; axis < 3; axis++)
        parts[axis] *= pow(principal->moments[axis] / body->solvent_mass, power);
    csrd_apply_transposed(principal->axes, parts, own);
    csrd_into_box_frame(body->solid->state.orientation, own, product);
}

/* The Coriolis torque is spin × (tr I − 2I)·Ω. */
static void turn_body(const csrd_velocity_force *force, const csrd_surface *body, double time,
                      double velocity[3], double spin[3])
{
    const double *yields = body->centre.yields, *moments = body->solid->principal.moments;
    const double mobility[3][3] = {{yields[0], 0, 0}, {0, yields[1], 0}, {0, 0, yields[2]}};
    const double trace = (moments[0] + moments[1] + moments[2]) / body->solvent_mass;
    double field[3];
    csrd_find_gyration(force, body->solid->state.mass, field);
    gyrate(mobility, (double[3]){-field[0], -field[1], -field[2]}, csrd_length(field), time,
           velocity);
    times_inertia(body, 1, force->rotation, field);
    for (int axis = 0; axis < 3; axis++)
        field[axis] = trace * force->rotation[axis] - 2 * field[axis];
    gyrate(body->per_inertia, field, csrd_length(force->rotation), time, spin);
}

static void drag_body(const csrd_velocity_force *force, const csrd_plan *plan,
                      const csrd_surface *body, csrd_random *random, double velocity[3],
                      double spin[3])
{
    const double loss = -expm1(-force->drag * plan->duration / 2);
    const double noise = noise_of(force, plan) / sqrt(body->solvent_mass);
    double variates[3], kick[3], momentum[3], change[3];
    for (int axis = 0; axis < 3; axis++) {
        velocity[axis] +=
            body->centre.yields[axis] *
            (noise / sqrt(body->centre.mass) * csrd_random_normal(random) - loss * velocity[axis]);
        variates[axis] = noise * csrd_random_normal(random);
    }
    times_inertia(body, 0.5, variates, kick);
    times_inertia(body, 1, spin, momentum);
    for (int axis = 0; axis < 3; axis++)
        kick[axis] -= loss * momentum[axis];
    csrd_apply(body->per_inertia, kick, change);
    for (int axis = 0; axis < 3; axis++)
        spin[axis] += change[axis];
}

void csrd_map_body(const csrd_velocity_force *force, const csrd_plan *plan, int32_t number, int end)
{
    const csrd_scene *scene = &plan->surfaces->scene;
    const csrd_lattice *lattice = &plan->fluid->lattice;
    csrd_state *state = &csrd_scene_solid(scene, number)->state;
    csrd_surface body;
    csrd_scene_describe(scene, number, &body);
    double flow[2][3] = {{0}}, own[2][3], *const motions[2] = {state->velocity, state->spin};
    if (lattice->slide.exists) {
        flow[0][lattice->slide.flow] = csrd_shear_flow_at(lattice, state->position);
        csrd_shear_spin(lattice, flow[1]);
    }
    for (int k = 0; k < 6; k++)
        own[k / 3][k % 3] = motions[k / 3][k % 3] - flow[k / 3][k % 3];
    csrd_random random = csrd_random_open(seed_of(plan->fluid, end), CSRD_RANDOM_LONE_DRAG,
                                          plan->fluid->step, CSRD_FIRST_BODY_ID + (uint64_t)number);
    turn_body(force, &body, plan->duration / 2, own[0], own[1]);
    if (force->drag > 0)
        drag_body(force, plan, &body, &random, own[0], own[1]);
    for (int axis = 0; axis < 3; axis++) {
        if (body.centre.yields[axis] > 0)
            state->velocity[axis] = own[0][axis] + flow[0][axis];
        if (!body.locks_spin[axis])
            state->spin[axis] = own[1][axis] + flow[1][axis];
    }
}
