/* Solutes that bounce off bodies. body/test_events.c follows whole flights of them. */
#include "support/mechanics.h"
#include "support/snapshot.h"

static csrd_solutes one_solute(double position[3], double velocity[3], double mass)
{
    return csrd_solutes_describe(1, position, velocity, mass);
}

/* Head on, half way through the flight, and a thousand boxes from the body's own image. */
START_TEST(a_solute_and_a_body_recoil_as_their_masses_say)
{
    static const double masses[] = {1e-6, 0.3, 5, 1e6};
    const csrd_body body = weighing(scaled_sphere(4, 4, 4, 1.5), 5);
    const double mass = masses[_i] * MASS, speed = 2, sum = mass + body.mass;
    const double contact = body.position[CSRD_X] - body.radius + 1000 * SIDE * CELL;
    double position[3] = {contact - speed * STEP / 2, body.position[1], body.position[2]};
    double velocity[3] = {speed};
    csrd_fluid *fluid = new_empty_fluid(3);
    csrd_bodies *bodies = new_bodies(fluid, 1, &body);
    const csrd_solutes lent = one_solute(position, velocity, mass);
    assert_ok(csrd_fluid_stream_with(fluid, &lent, STEP, &test_error));
    const double own = speed * (mass - body.mass) / sum, other = 2 * speed * mass / sum;
    assert_same_vector("the solute's velocity", velocity, (double[3]){own});
    assert_near(position[CSRD_X], contact + own * STEP / 2, ROUNDING);
    assert_same_vector("the body's", body_of(bodies, 0).velocity, (double[3]){other});
    assert_near(body_of(bodies, 0).position[CSRD_X], body.position[CSRD_X] + other * STEP / 2,
                ROUNDING);
    assert_near(impulse_on(bodies, 0).momentum[CSRD_X], body.mass * other, ROUNDING);
    csrd_bodies_destroy(bodies);
    csrd_fluid_destroy(fluid);
}
END_TEST

/* A turning pipe with a warm colloid in it, and a wall that cuts the pipe. */
typedef struct scene {
    csrd_fluid *fluid;
    csrd_wall *wall;
    csrd_bodies *bodies;
    host_solutes solutes;
    csrd_solutes lent;
} scene;

static scene open_scene(int dim, bool colloid_is_free)
{
    csrd_fluid_options options = scaled_box(SIDE, SIDE, dim == 3 ? 4 : 0);
    options.model.per_cell = 2;
    csrd_body list[] = {made_pipe(scaled_sphere(4, 3, 0, 3.8), dim), scaled_sphere(5, 3, 1, 1.4)};
    list[0].spin[CSRD_Z] = 0.2;
    list[1] = colloid_is_free ? weighing(list[1], 8) : list[1];
    list[1].kT = SURFACE_KT;
    scene s = {.fluid = new_fluid(options)};
    s.wall = new_wall(s.fluid, face_options(CSRD_Y, CSRD_LOW));
    s.bodies = new_bodies(s.fluid, COUNT_OF(list), list);
    s.solutes = host_solutes_among(s.fluid, s.bodies, 200);
    s.lent = host_solutes_lend_hitting(&s.solutes, 0, s.solutes.count);
    return s;
}

static void close_scene(scene *s)
{
    csrd_fluid_destroy(s->fluid);
    csrd_wall_destroy(s->wall);
    csrd_bodies_destroy(s->bodies);
    host_solutes_free(&s->solutes);
}

static void fly(scene *s, bool host_moves_them)
{
    if (!host_moves_them) {
        assert_ok(csrd_fluid_stream_with(s->fluid, &s->lent, STEP, &test_error));
        return;
    }
    host_solutes_drift(&s->solutes, STEP);
    assert_ok(csrd_fluid_bounce(s->fluid, &s->lent, STEP, &test_error));
    assert_ok(csrd_fluid_stream(s->fluid, STEP, &test_error));
}

static void take_step(scene *s, bool host_moves_them)
{
    fly(s, host_moves_them);
    assert_ok(csrd_fluid_collide_with(s->fluid, &s->lent, &test_error));
}

/* The pipe has heat if it crushes a particle into its wedge with the wall. */
START_TEST(they_stay_in_a_pipe_and_out_of_a_colloid_and_the_books_balance)
{
    const int dim = 2 + _i % 2;
    const bool host_moves_them = _i / 2;
    scene s = open_scene(dim, !host_moves_them);
    const csrd_totals before = host_solutes_totals(&s.solutes, s.fluid);
    for (int step = 0; step < 30; step++) {
        take_step(&s, host_moves_them);
        assert_points_clear(s.fluid, s.bodies, s.solutes.count, s.solutes.position);
    }
    const csrd_totals after = host_solutes_totals(&s.solutes, s.fluid);
    const csrd_body_impulse pipe = impulse_on(s.bodies, 0), colloid = impulse_on(s.bodies, 1);
    const double moving =
        totals_with_bodies(s.fluid, s.bodies).energy - fluid_totals(s.fluid).energy;
    const double work = body_of(s.bodies, 0).spin[CSRD_Z] * pipe.angular_momentum[CSRD_Z];
    assert_near(after.energy + moving + colloid.heat + pipe.heat + work, before.energy, ROUNDING);
    for (int axis = 0; axis < 3; axis++)
        assert_near(after.momentum[axis] + wall_uptake(s.wall).momentum[axis] +
                        pipe.momentum[axis] + pipe.contact_momentum[axis] + colloid.momentum[axis] +
                        colloid.contact_momentum[axis],
                    before.momentum[axis], ROUNDING);
    close_scene(&s);
}
END_TEST

START_TEST(bouncing_after_the_hosts_move_gives_the_same_flight)
{
    scene flown = open_scene(_i, false), moved = open_scene(_i, false);
    fly(&flown, false);
    fly(&moved, true);
    for (int64_t i = 0; i < flown.solutes.count; i++) {
        assert_same_vector("a position", moved.solutes.position[i], flown.solutes.position[i]);
        assert_same_vector("a velocity", moved.solutes.velocity[i], flown.solutes.velocity[i]);
    }
    for (int k = 0; k < 2; k++)
        assert_same_vector("a body's momentum", impulse_on(moved.bodies, k).momentum,
                           impulse_on(flown.bodies, k).momentum);
    close_scene(&flown);
    close_scene(&moved);
}
END_TEST

static void reverse(host_solutes *solutes)
{
    for (int64_t i = 0, j = solutes->count - 1; i < j; i++, j--) {
        double *const pairs[][2] = {{solutes->position[i], solutes->position[j]},
                                    {solutes->velocity[i], solutes->velocity[j]},
                                    {&solutes->mass[i], &solutes->mass[j]}};
        for (int k = 0; k < 7; k++) {
            const double first = pairs[k / 3][0][k % 3];
            pairs[k / 3][0][k % 3] = pairs[k / 3][1][k % 3];
            pairs[k / 3][1][k % 3] = first;
        }
    }
}

START_TEST(their_order_changes_no_bit)
{
    const bool host_moves_them = _i / 2;
    scene a = open_scene(2 + _i % 2, !host_moves_them),
          b = open_scene(2 + _i % 2, !host_moves_them);
    reverse(&b.solutes);
    for (int step = 0; step < 15; step++) {
        take_step(&a, host_moves_them);
        take_step(&b, host_moves_them);
    }
    reverse(&b.solutes);
    ck_assert_uint_eq(host_solutes_hash(&a.solutes, a.fluid),
                      host_solutes_hash(&b.solutes, b.fluid));
    assert_same_bodies(a.bodies, b.bodies);
    close_scene(&a);
    close_scene(&b);
}
END_TEST

START_TEST(without_hit_bodies_they_pass_through)
{
    scene with = open_scene(3, true), without = open_scene(3, true);
    const csrd_body colloid = body_of(with.bodies, 1);
    double position[3] = {colloid.position[0], colloid.position[1]}, velocity[3] = {20};
    csrd_solutes ghost = csrd_solutes_describe(1, position, velocity, 1e3);
    ghost.hit_bodies = false;
    assert_ok(csrd_fluid_stream_with(with.fluid, &ghost, STEP, &test_error));
    assert_ok(csrd_fluid_stream(without.fluid, STEP, &test_error));
    assert_near(position[CSRD_X], colloid.position[CSRD_X] + 20 * STEP, ROUNDING);
    assert_same_snapshots(snapshot_of(with.fluid), snapshot_of(without.fluid));
    close_scene(&with);
    close_scene(&without);
}
END_TEST

/* A host's forces may push a solute a little way in, and it must then get out, not through. */
START_TEST(one_that_starts_just_inside_can_only_leave)
{
    const bool is_hollow = _i % 2, heads_in = _i / 2;
    csrd_body body = scaled_sphere(4, 4, 4, 3);
    body.hollow = is_hollow;
    const double outward = is_hollow ? -1 : 1;
    const double start = body.position[CSRD_X] + body.radius - 0.09 * CELL * outward;
    double position[3] = {start, body.position[1], body.position[2]};
    double velocity[3] = {heads_in ? -outward : outward};
    csrd_fluid *fluid = new_empty_fluid(3);
    csrd_bodies *bodies = new_bodies(fluid, 1, &body);
    const csrd_solutes lent = one_solute(position, velocity, MASS);
    assert_ok(csrd_fluid_stream_with(fluid, &lent, STEP, &test_error));
    assert_near(position[CSRD_X], start + outward * STEP, ROUNDING);
    csrd_bodies_destroy(bodies);
    csrd_fluid_destroy(fluid);
}
END_TEST

static void assert_refused(scene *s, bool bounces, double duration, csrd_status status,
                           const char *words)
{
    const saved_bytes before = snapshot_of(s->fluid);
    const uint64_t hash = host_solutes_hash(&s->solutes, s->fluid);
    assert_fails((bounces ? csrd_fluid_bounce : csrd_fluid_stream_with)(s->fluid, &s->lent,
                                                                        duration, &test_error),
                 status, words);
    ck_assert_uint_eq(host_solutes_hash(&s->solutes, s->fluid), hash);
    assert_same_snapshots(before, snapshot_of(s->fluid));
}

/* The bad solute is the last, so that others have been flown before it is found. */
START_TEST(a_refusal_changes_nothing)
{
    const bool bounces = _i;
    scene s = open_scene(3, false);
    host_solutes_drift(&s.solutes, bounces ? STEP : 0);
    const int64_t last = s.solutes.count - 1;
    double *position = s.solutes.position[last];
    memset(s.solutes.velocity[last], 0, sizeof *s.solutes.velocity);
    memcpy(position, body_of(s.bodies, 1).position, sizeof *s.solutes.position);
    position[CSRD_X] += 1.29 * CELL;
    assert_refused(&s, bounces, STEP, CSRD_ERROR_ARGUMENT, "inside a body");
    position[CSRD_X] = CORNER;
    assert_refused(&s, bounces, STEP, CSRD_ERROR_ARGUMENT, "inside a body");
    position[CSRD_X] = CORNER + 4 * CELL;
    position[CSRD_Y] = CORNER - 0.2 * CELL;
    assert_refused(&s, bounces, STEP, CSRD_ERROR_ARGUMENT, "between the walls");
    position[CSRD_Y] = CORNER + CELL;
    s.solutes.mass[last] = 0;
    assert_refused(&s, bounces, STEP, CSRD_ERROR_ARGUMENT, "has the mass 0");
    s.solutes.mass[last] = MASS;
    assert_refused(&s, bounces, 2 * STEP, CSRD_ERROR_ARGUMENT, "duration");
    close_scene(&s);
}
END_TEST

static double post(void *user, const double point[3])
{
    (void)user;
    return hypot(point[0] - 4, point[1] - 4) - 2;
}

/* The solid is a body, an obstacle, or the outside of a dish. */
START_TEST(a_collision_refuses_a_solute_inside_a_solid)
{
    csrd_fluid *fluid = new_fluid(box_options(8, 8, 0));
    csrd_body body = sphere_at(4, 4, 0, 2);
    body.hollow = _i == 2;
    if (_i == 1)
        assert_ok(csrd_obstacle_create(fluid, &(csrd_geometry){.distance = post}, NULL,
                                       &(csrd_obstacle *){0}, &test_error));
    else
        (void)new_bodies(fluid, 1, &body);
    const double inward = body.hollow ? 1 : -1;
    double position[2][3] = {{6 - 0.5 * inward, 4}, {6 + 0.2 * inward, 4}},
           velocity[2][3] = {{0}, {3 * inward}};
    const csrd_solutes beads = csrd_solutes_describe(2, *position, *velocity, 5);
    const saved_bytes before = snapshot_of(fluid);
    assert_fails(csrd_fluid_step_with(fluid, &beads, &test_error), CSRD_ERROR_ARGUMENT,
                 "solute 1 is 0.");
    assert_fails(csrd_fluid_collide_with(fluid, &beads, &test_error), CSRD_ERROR_ARGUMENT,
                 "csrd_fluid_bounce");
    assert_same_snapshots(before, snapshot_of(fluid));
    assert_ok(csrd_fluid_bounce(fluid, &beads, 0.1, &test_error));
    assert_near(position[1][CSRD_X], 6 - 0.2 * inward, 0.01);
    assert_ok(csrd_fluid_step_with(fluid, &beads, &test_error));
    destroy_with_attachments(fluid);
}
END_TEST

/* The bead follows the colloid at a distance, and so ends its move where the colloid still is. */
START_TEST(a_host_that_keeps_them_out_by_itself_goes_on)
{
    csrd_fluid *fluid = new_fluid(box_options(12, 12, 0));
    csrd_body list[] = {made_free(sphere_at(4, 4, 0, 2), 2), sphere_at(9, 9, 0, 1)};
    list[0].velocity[CSRD_X] = 3;
    list[0].mass = 1e9;
    (void)new_bodies(fluid, 1 + _i, list);
    double position[3] = {2.25, 4}, velocity[3] = {3};
    const csrd_solutes bead = csrd_solutes_describe(1, position, velocity, 5);
    assert_ok(csrd_fluid_bounce(fluid, &bead, 0.1, &test_error));
    ck_assert(position[CSRD_X] == 2.25 && velocity[CSRD_X] == 3);
    assert_fails(csrd_fluid_collide_with(fluid, &bead, &test_error), CSRD_ERROR_ARGUMENT,
                 "csrd_fluid_stream_with");
    assert_ok(csrd_fluid_step_with(fluid, &bead, &test_error));
    destroy_with_attachments(fluid);
}
END_TEST

START_TEST(a_reset_forgets_a_bounce_that_has_not_shown_yet)
{
    csrd_fluid_options options = box_options(8, 8, 0);
    options.empty = true;
    csrd_fluid *fluid = new_fluid(options);
    const csrd_body post = sphere_at(4, 4, 0, 2);
    csrd_bodies *bodies = new_bodies(fluid, 1, &post);
    for (int resets = 0; resets < 2; resets++) {
        double position[3] = {2.05, 4}, velocity[3] = {1};
        csrd_solutes bead = csrd_solutes_describe(1, position, velocity, 3);
        assert_ok(csrd_fluid_bounce(fluid, &bead, 0.1, &test_error));
        assert_ok(csrd_bodies_reset_impulses(bodies, 0, resets, &test_error));
        run_steps(fluid, 1);
        assert_near(impulse_on(bodies, 0).momentum[CSRD_X], resets ? 0 : 6, 1e-12);
    }
    csrd_bodies_destroy(bodies);
    csrd_fluid_destroy(fluid);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("solutes among bodies", &tests);
    tcase_add_loop_test(tests, a_solute_and_a_body_recoil_as_their_masses_say, 0, 4);
    tcase_add_loop_test(tests, they_stay_in_a_pipe_and_out_of_a_colloid_and_the_books_balance, 0,
                        4);
    tcase_add_loop_test(tests, bouncing_after_the_hosts_move_gives_the_same_flight, 2, 4);
    tcase_add_loop_test(tests, their_order_changes_no_bit, 0, 4);
    tcase_add_test(tests, without_hit_bodies_they_pass_through);
    tcase_add_loop_test(tests, one_that_starts_just_inside_can_only_leave, 0, 4);
    tcase_add_loop_test(tests, a_refusal_changes_nothing, 0, 2);
    tcase_add_loop_test(tests, a_collision_refuses_a_solute_inside_a_solid, 0, 3);
    tcase_add_loop_test(tests, a_host_that_keeps_them_out_by_itself_goes_on, 0, 2);
    tcase_add_test(tests, a_reset_forgets_a_bounce_that_has_not_shown_yet);
    return suite;
}
