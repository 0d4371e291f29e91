/* One bounce off a driven body, and one collision in a cell that it cuts. */
#include "support/bodies.h"
#include "support/distribution.h"
#include "support/event.h"

enum {
    COPIES = 4000,
    COLLISIONS = 1000,
    CASES = 8, /* 2D and 3D, solid and hollow, slip and no-slip */
    SQUIRMER_CASES = 2
};

#define RADIUS (3 * CELL)
#define FLIGHT_BEFORE (0.3 * STEP)

typedef struct scene {
    int dim;
    csrd_body body;
    double direction[3]; /* from the centre to where things happen */
    double normal[3];    /* there, into the solvent */
    csrd_fluid *fluid;
    csrd_bodies *bodies;
} scene;

/* A spinning sphere, which also travels unless it is hollow. */
static scene plan_scene(int index, double kT)
{
    static const double directions[2][3] = {{0.6, -0.8, 0}, {2.0 / 7, -6.0 / 7, 3.0 / 7}};
    scene s = {.dim = 2 + index % 2, .body = sphere_at(0, 0, 0, RADIUS)};
    s.body.hollow = index / 2 % 2;
    s.body.slip = index / 4;
    s.body.kT = kT;
    for (int axis = 0; axis < s.dim; axis++) {
        s.body.position[axis] = CORNER + (3.9 + 0.1 * axis) * CELL;
        s.body.velocity[axis] = s.body.hollow ? 0 : 0.25 - 0.2 * axis;
        s.body.spin[2 - axis] = s.dim == 3 || axis == 0 ? 0.15 - 0.1 * axis : 0;
        s.direction[axis] = directions[s.dim - 2][axis];
        s.normal[axis] = s.body.hollow ? -s.direction[axis] : s.direction[axis];
    }
    return s;
}

/* It does not spin, so that its heading stays. */
static scene plan_squirmer(int index)
{
    scene s = plan_scene(index, 0);
    memset(s.body.spin, 0, sizeof s.body.spin);
    memcpy(s.body.heading, (double[3]){0.28, -0.96, 0}, sizeof s.body.heading);
    s.body.motion = CSRD_MOTION_FREE;
    s.body.mass = 1e3;
    for (int axis = 0; axis < 3; axis++)
        s.body.lock_velocity[axis] = s.body.lock_spin[axis] = true;
    s.body.squirm[0] = 0.3;
    s.body.squirm[1] = -0.7;
    return s;
}

static scene open_scene(scene s)
{
    s.fluid = new_empty_fluid(s.dim);
    s.bodies = new_bodies(s.fluid, 1, &s.body);
    return s;
}

static void close_scene(scene *s)
{
    csrd_bodies_destroy(s->bodies);
    csrd_fluid_destroy(s->fluid);
}

/* Rigid motion, plus Blake's slip of B1·sin a + B2·sin a·cos a toward the rear. */
static void surface_velocity(const csrd_body *body, const double direction[3], double velocity[3])
{
    double azimuthal[3], rearward[3], turning[3];
    cross(body->heading, direction, azimuthal); /* of length sin a, as is the next */
    cross(azimuthal, direction, rearward);
    cross(body->spin, direction, turning);
    const double modes = body->squirm[0] + body->squirm[1] * dot(body->heading, direction);
    for (int axis = 0; axis < 3; axis++)
        velocity[axis] = body->velocity[axis] + RADIUS * turning[axis] + modes * rearward[axis];
}

/* The body's impulse is what was lost at the end of a lever. */
static void assert_booked(const csrd_body_impulse *impulse, const double lever[3], loss lost)
{
    double turning[3];
    cross(lever, lost.momentum, turning);
    assert_same_vector("the body's momentum", impulse->momentum, lost.momentum);
    assert_same_vector("its angular momentum", impulse->angular_momentum, turning);
    assert_near(impulse->heat, lost.energy, ROUNDING * (1 + fabs(lost.energy)));
}

/* Bounces -------------------------------------------------------------------------------------- */

typedef struct impact {
    double incoming[3], surface[3];
    snapshot after;
} impact;

/* Throws particles so that they meet the body in the scene's direction, `time` into the step. They
 * must fly on from there, and the body must book what they lose. */
static impact bounce(const scene *s, int count, double time)
{
    impact hit = {0};
    double point[3] = {0}, start[3] = {0}, end[3];
    for (int axis = 0; axis < s->dim; axis++) {
        hit.incoming[axis] = 0.3 - 0.2 * axis * axis - 1.5 * s->normal[axis];
        point[axis] =
            s->body.position[axis] + s->body.velocity[axis] * time + RADIUS * s->direction[axis];
        start[axis] = point[axis] - hit.incoming[axis] * time;
    }
    surface_velocity(&s->body, s->direction, hit.surface);
    hit.after = stream_copies(s->fluid, count, start, hit.incoming);
    for (int i = 0; i < count; i++) {
        for (int axis = 0; axis < 3; axis++)
            end[axis] = point[axis] + hit.after.velocity[i][axis] * (STEP - time);
        assert_same_vector("the position", hit.after.position[i], end);
    }
    const csrd_body_impulse impulse = impulse_on(s->bodies, 0);
    const double lever[3] = {RADIUS * s->direction[0], RADIUS * s->direction[1],
                             RADIUS * s->direction[2]};
    assert_booked(&impulse, lever, loss_since(hit.incoming, &hit.after, hit.surface));
    return hit;
}

static void check_elastic_bounce(scene s)
{
    impact hit = bounce(&s, 1, FLIGHT_BEFORE);
    const double approach = dot(hit.incoming, s.normal) - dot(hit.surface, s.normal);
    double expected[3];
    for (int axis = 0; axis < 3; axis++)
        expected[axis] = s.body.slip ? hit.incoming[axis] - 2 * approach * s.normal[axis]
                                     : 2 * hit.surface[axis] - hit.incoming[axis];
    assert_same_vector("the velocity", hit.after.velocity[0], expected);
    free_snapshot(&hit.after);
    close_scene(&s);
}

START_TEST(an_insulating_body_bounces_back_or_reflects)
{
    check_elastic_bounce(open_scene(plan_scene(_i, 0)));
}
END_TEST

START_TEST(a_squirmer_bounces_back_from_its_moving_surface)
{
    check_elastic_bounce(open_scene(plan_squirmer(_i)));
}
END_TEST

/* The bounce is so late that a grazing particle cannot meet a concave surface again. */
START_TEST(a_thermal_body_emits_the_flux_of_a_gas_at_its_temperature)
{
    scene s = open_scene(plan_scene(_i, SURFACE_KT));
    impact hit = bounce(&s, COPIES, (1 - 1e-4) * STEP);
    assert_thermal_emission(&hit.after, s.dim, s.body.slip, hit.incoming, hit.surface, s.normal);
    free_snapshot(&hit.after);
    close_scene(&s);
}
END_TEST

/* Cells ---------------------------------------------------------------------------------------- */

#define TOUCHING 1e-3 /* cells */

typedef struct cut_cell {
    cell_event event;
    double height, normal[3]; /* of its centre above the surface, in cells */
    double lever[3], pin[3];  /* where it is pinned, and the velocity there */
} cut_cell;

/* A container's ledger has a further torque, whose work it gives as heat. test_traction.c checks
 * its size. */
static void take_off_bulk_torque(const scene *s, const double lever[3], csrd_body_impulse *impulse)
{
    double taken[3];
    cross(lever, impulse->momentum, taken);
    for (int axis = 0; axis < 3; axis++) {
        impulse->heat += (impulse->angular_momentum[axis] - taken[axis]) * s->body.spin[axis];
        impulse->angular_momentum[axis] = taken[axis];
    }
}

/* Finds the corner of the jitter's square or cube that explains the body's torque best. */
static void add_jitter(const scene *s, const csrd_body_impulse *impulse, cut_cell *cell)
{
    double best[3] = {0}, least = INFINITY, turning[3];
    for (int corner = 0; corner < 1 << s->dim; corner++) {
        double jitter[3] = {0}, lever[3], miss[3];
        for (int axis = 0; axis < 3; axis++) {
            jitter[axis] =
                axis >= s->dim ? 0 : (corner >> axis & 1 ? 1 : -1) * lever_jitter(s->fluid);
            lever[axis] = cell->lever[axis] + jitter[axis];
        }
        cross(lever, impulse->momentum, miss);
        for (int axis = 0; axis < 3; axis++)
            miss[axis] -= impulse->angular_momentum[axis];
        if (dot(miss, miss) < least)
            memcpy(best, jitter, sizeof best);
        least = fmin(least, dot(miss, miss));
    }
    cross(s->body.spin, best, turning);
    for (int axis = 0; axis < 3; axis++) {
        cell->lever[axis] += best[axis];
        cell->pin[axis] += turning[axis];
    }
}

/* Collides a crowd `height` cells from the body, which must book what the crowd loses. */
static cut_cell collide_at(const scene *s, double height)
{
    double position[3];
    for (int axis = 0; axis < 3; axis++)
        position[axis] =
            s->body.position[axis] + RADIUS * s->direction[axis] + height * CELL * s->normal[axis];
    cut_cell cell = {.event = collide_crowd(s->fluid, position)};
    for (int axis = 0; axis < 3; axis++)
        cell.normal[axis] = cell.event.centre[axis] - s->body.position[axis];
    const double distance = sqrt(dot(cell.normal, cell.normal));
    for (int axis = 0; axis < 3; axis++) {
        cell.normal[axis] /= distance;
        cell.lever[axis] = s->body.slip ? 0 : RADIUS * cell.normal[axis];
    }
    cell.height = (s->body.hollow ? RADIUS - distance : distance - RADIUS) / CELL;
    csrd_body_impulse impulse = impulse_on(s->bodies, 0);
    surface_velocity(&s->body, cell.normal, cell.pin);
    if (s->body.slip)
        memcpy(cell.pin, s->body.velocity, sizeof cell.pin);
    else if (s->body.hollow)
        take_off_bulk_torque(s, cell.lever, &impulse);
    else
        add_jitter(s, &impulse, &cell);
    assert_booked(&impulse, cell.lever, loss_in_cell(&cell.event, cell.pin));
    return cell;
}

/* With slip, a solid body pins a few of the low cells, and a hollow one none. */
static void check_pinning(scene s)
{
    int low = 0, pinned = 0, close[2] = {0}; /* the last are just below and just above the limit */
    for (int k = 0; k < COLLISIONS; k++) {
        const cut_cell cell = collide_at(&s, TOUCHING);
        const double limit = s.body.slip && s.body.hollow ? 0 : pinned_height(s.fluid, cell.normal);
        const bool is_pinned = lost_momentum(&cell.event);
        assert_rotated_about(&cell.event, is_pinned ? cell.pin : cell.event.mean);
        ck_assert_msg(!is_pinned || cell.height < limit, "a cell at %g is pinned", cell.height);
        low += cell.height < limit;
        pinned += is_pinned;
        close[cell.height >= limit] += fabs(cell.height - limit) < 0.02;
    }
    ck_assert(close[0] > 0 && close[1] > 0);
    ck_assert(!s.body.slip    ? pinned == low
              : s.body.hollow ? pinned == 0
                              : pinned > 0 && pinned < low / 2);
    close_scene(&s);
}

START_TEST(a_pinned_cell_rotates_about_the_surfaces_velocity)
{
    check_pinning(open_scene(plan_scene(_i, 0)));
}
END_TEST

START_TEST(a_squirmers_pinned_cell_rotates_about_its_moving_surface)
{
    check_pinning(open_scene(plan_squirmer(_i)));
}
END_TEST

/* With slip the cell keeps its momentum, which takes away one particle's degrees of freedom. */
START_TEST(a_thermal_body_gives_a_cut_cell_a_canonical_energy)
{
    scene s = open_scene(plan_scene(_i, SURFACE_KT));
    const bool slip = s.body.slip;
    double ranks[COLLISIONS];
    int redrawn = 0;
    for (int k = 0; k < COLLISIONS; k++) {
        const cut_cell cell = collide_at(&s, TOUCHING);
        const cell_event *event = &cell.event;
        if (slip && !s.body.hollow && lost_momentum(event))
            continue; /* one of the few that it drags */
        ck_assert(lost_momentum(event) == (!slip && lost_energy(event)));
        if (lost_energy(event))
            ranks[redrawn++] =
                canonical_rank(event, slip ? event->mean : cell.pin, s.dim * (CROWD - slip));
    }
    assert_uniform("the cell's energy", ranks, redrawn);
    close_scene(&s);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("one event at a body", &tests);
    tcase_add_loop_test(tests, an_insulating_body_bounces_back_or_reflects, 0, CASES);
    tcase_add_loop_test(tests, a_squirmer_bounces_back_from_its_moving_surface, 0, SQUIRMER_CASES);
    tcase_add_loop_test(tests, a_thermal_body_emits_the_flux_of_a_gas_at_its_temperature, 0, CASES);
    tcase_add_loop_test(tests, a_pinned_cell_rotates_about_the_surfaces_velocity, 0, CASES);
    tcase_add_loop_test(tests, a_squirmers_pinned_cell_rotates_about_its_moving_surface, 0,
                        SQUIRMER_CASES);
    tcase_add_loop_test(tests, a_thermal_body_gives_a_cut_cell_a_canonical_energy, 0, CASES);
    return suite;
}
