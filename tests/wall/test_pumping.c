/* A particle in the narrow wedge between two surfaces that slide past each other. Bounce-back would
 * add twice their relative speed in each round trip, and a few such particles blow a fluid up. */
#include "support/bodies.h"

#define SLIDING 0.1

static csrd_wall *new_sliding_wall(csrd_fluid *fluid, int axis, double speed)
{
    csrd_wall_options options = face_options(axis, CSRD_LOW);
    options.velocity[CSRD_X] = speed;
    return new_wall(fluid, options);
}

static void fly(csrd_fluid *fluid, const double position[3], double velocity[3])
{
    assert_ok(csrd_fluid_replace(fluid, 1, position, velocity, NULL, &test_error));
    assert_ok(csrd_fluid_stream(fluid, 0.1, &test_error));
    assert_ok(csrd_fluid_read(fluid, 1, NULL, NULL, velocity, NULL, &test_error));
}

/* It would make 100 bounces. The first two reverse it in the frame of each wall in turn, and then
 * it slips out. Walls that slide together are at rest in some frame, so they keep it. */
START_TEST(walls_that_slide_along_their_edge_let_a_particle_go)
{
    const double speeds[][2] = {{SLIDING, 0}, {0, SLIDING}, {SLIDING, SLIDING}};
    const double first = speeds[_i][0], second = speeds[_i][1];
    csrd_fluid *fluid = new_fluid(box_options(2, 2, 2));
    csrd_wall *walls[] = {new_sliding_wall(fluid, CSRD_Y, first),
                          new_sliding_wall(fluid, CSRD_Z, second)};
    double velocity[3] = {0, -1, 1};
    fly(fluid, (const double[]){1, 4e-4, 6e-4}, velocity);
    assert_near(velocity[CSRD_X], 2 * (second - first), 1e-14);
    assert_near(velocity[CSRD_Y], first == second ? -1 : 1, 1e-14);
    csrd_fluid_destroy(fluid);
    csrd_wall_destroy(walls[0]);
    csrd_wall_destroy(walls[1]);
}
END_TEST

/* A slip wall is a mirror, so it can stand for half of a slit that the particle crosses between its
 * bounces off the sliding wall. This one passes the mirror on each way to that wall and back. */
START_TEST(a_slip_wall_between_them_changes_nothing)
{
    double velocities[2][3];
    for (int mirrored = 0; mirrored < 2; mirrored++) {
        csrd_fluid *fluid = new_fluid(box_options(2, 2, 2 - mirrored));
        csrd_wall_options top = face_options(CSRD_Z, CSRD_HIGH);
        top.slip = mirrored;
        csrd_wall *walls[] = {new_sliding_wall(fluid, CSRD_Y, SLIDING),
                              new_sliding_wall(fluid, CSRD_Z, 0), new_wall(fluid, top)};
        memcpy(velocities[mirrored], (const double[]){0, -1, 400}, sizeof velocities[0]);
        fly(fluid, (const double[]){1, 3e-3, 0.1}, velocities[mirrored]);
        csrd_fluid_destroy(fluid);
        for (int k = 0; k < 3; k++)
            csrd_wall_destroy(walls[k]);
    }
    ck_assert_double_le(fabs(velocities[0][CSRD_X]), 2 * SLIDING);
    assert_near(velocities[1][CSRD_X], velocities[0][CSRD_X], 1e-12);
    assert_near(velocities[1][CSRD_Y], velocities[0][CSRD_Y], 1e-12);
}
END_TEST

/* It would make 1,000 bounces, too few to count as stuck. Either surface may be the one that
 * slides. A driven cylinder lets it slip as a wall does, and one that recoils stops it. */
START_TEST(a_particle_between_a_wall_and_a_cylinder_is_not_pumped)
{
    const bool wall_slides = _i % 2, is_driven = _i / 2;
    csrd_fluid *fluid = new_fluid(box_options(2, 6, 6));
    csrd_wall *wall = new_sliding_wall(fluid, CSRD_Y, wall_slides ? SLIDING : 0);
    csrd_body cylinder = sphere_at(0, 2 + 1e-4, 3, 2);
    cylinder.shape = CSRD_SHAPE_CYLINDER;
    cylinder.axis = CSRD_X;
    cylinder.velocity[CSRD_X] = wall_slides ? 0 : -SLIDING;
    cylinder.motion = is_driven ? CSRD_MOTION_DRIVEN : CSRD_MOTION_FREE;
    cylinder.mass = 1e3;
    for (int axis = 0; axis < 3; axis++)
        cylinder.lock_velocity[axis] = cylinder.lock_spin[axis] = true;
    csrd_bodies *bodies = new_bodies(fluid, 1, &cylinder);
    double velocity[3] = {0, 1, 0};
    fly(fluid, (const double[]){1, 5e-5, 3}, velocity);
    assert_near(velocity[CSRD_X], is_driven ? 2 * SLIDING : cylinder.velocity[CSRD_X], 1e-9);
    ck_assert_int_eq(impulse_on(bodies, 0).crushed, !is_driven);
    csrd_fluid_destroy(fluid);
    csrd_bodies_destroy(bodies);
    csrd_wall_destroy(wall);
}
END_TEST

/* What it took to pump a particle up would count as a torque, hundreds of times the true one. */
START_TEST(a_roller_that_touches_a_wall_crushes_nothing)
{
    csrd_fluid *fluid = new_fluid(box_options(12, 8, 0));
    csrd_wall *wall = new_sliding_wall(fluid, CSRD_Y, 0);
    csrd_body roller = sphere_at(6, 3, 0, 3);
    roller.spin[CSRD_Z] = SLIDING / 3;
    csrd_bodies *bodies = new_bodies(fluid, 1, &roller);
    run_steps(fluid, 3000);
    const csrd_body_impulse impulse = impulse_on(bodies, 0);
    ck_assert(impulse.crushed == 0 && impulse.heat == 0);
    csrd_fluid_destroy(fluid);
    csrd_bodies_destroy(bodies);
    csrd_wall_destroy(wall);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("pumping", &tests);
    tcase_add_loop_test(tests, walls_that_slide_along_their_edge_let_a_particle_go, 0, 3);
    tcase_add_test(tests, a_slip_wall_between_them_changes_nothing);
    tcase_add_loop_test(tests, a_particle_between_a_wall_and_a_cylinder_is_not_pumped, 0, 4);
    tcase_add_test(tests, a_roller_that_touches_a_wall_crushes_nothing);
    return suite;
}
