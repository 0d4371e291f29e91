/* How bodies move and meet, mostly with no solvent. */
#include "support/bodies.h"
#include "support/snapshot.h"

#define SIDE 10.0

static csrd_fluid *vacuum(int dim)
{
    csrd_fluid_options options = box_options(10, 10, dim == 3 ? 10 : 0);
    options.empty = true;
    return new_fluid(options);
}

static double distance(const double a[3], const double b[3], bool periodic)
{
    double squared = 0;
    for (int axis = 0; axis < 3; axis++)
        squared += pow(periodic ? remainder(a[axis] - b[axis], SIDE) : a[axis] - b[axis], 2);
    return sqrt(squared);
}

START_TEST(a_force_and_a_torque_give_parabolas)
{
    csrd_fluid *fluid = vacuum(_i);
    csrd_body body = made_free(sphere_at(1, 2, 3, 2), _i);
    body.velocity[CSRD_X] = 3;
    body.heading[CSRD_X] = 7;
    body.force[CSRD_Y] = -0.5 * body.mass;
    body.torque[CSRD_Z] = 0.04 * (_i == 3 ? 0.4 : 0.5) * body.mass * 4;
    csrd_bodies *bodies = new_bodies(fluid, 1, &body);
    run_steps(fluid, 100);
    body = body_of(bodies, 0);
    assert_near(body.position[CSRD_X], 31, 1e-12);
    assert_near(body.position[CSRD_Y], -23, 1e-12);
    assert_near(body.velocity[CSRD_Y], -5, 1e-12);
    assert_near(body.spin[CSRD_Z], 0.4, 1e-12);
    assert_near(body.heading[CSRD_X], cos(2), 1e-12);
    assert_near(body.heading[CSRD_Y], sin(2), 1e-12);
    csrd_bodies_destroy(bodies);
    csrd_fluid_destroy(fluid);
}
END_TEST

/* The index is the motion of the body that is hit, across a periodic face. */
START_TEST(a_head_on_bounce_is_elastic)
{
    csrd_fluid *fluid = vacuum(3);
    csrd_body pair[] = {made_free(sphere_at(8, 5, 5, 1), 3), made_free(sphere_at(1, 5, 5, 1), 3)};
    pair[0].velocity[CSRD_X] = 1;
    pair[1].mass *= 3;
    pair[1].motion = (csrd_motion)_i;
    csrd_bodies *bodies = new_bodies(fluid, 2, pair);
    run_steps(fluid, 20);
    assert_near(body_of(bodies, 0).velocity[CSRD_X], _i == CSRD_MOTION_DRIVEN ? -1 : -0.5, 1e-14);
    assert_near(body_of(bodies, 1).velocity[CSRD_X], _i == CSRD_MOTION_DRIVEN ? 0 : 0.5, 1e-14);
    csrd_bodies_destroy(bodies);
    csrd_fluid_destroy(fluid);
}
END_TEST

enum {
    PERIODIC,
    WALLED,
    IN_A_SHELL,
    ENCLOSURES,
    GAS = 9
};

static void assert_apart_and_enclosed(const csrd_body *list, int dim, int enclosure)
{
    for (int i = 0; i < GAS; i++) {
        for (int j = 0; j < i; j++)
            if (distance(list[i].position, list[j].position, enclosure == PERIODIC) <
                list[i].radius + list[j].radius - 1e-12)
                ck_abort_msg("bodies %d and %d overlap", i, j);
        for (int axis = 0; enclosure == WALLED && axis < dim; axis++)
            assert_near(list[i].position[axis], SIDE / 2, SIDE / 2 - list[i].radius + 1e-12);
        if (enclosure == IN_A_SHELL)
            assert_near(distance(list[i].position, list[GAS].position, false), 0,
                        list[GAS].radius - list[i].radius + 1e-12);
    }
}

static double energy_of(const csrd_body *list)
{
    double energy = 0;
    for (int i = 0; i < GAS; i++)
        for (int axis = 0; axis < 3; axis++)
            energy += list[i].mass * pow(list[i].velocity[axis], 2) / 2 -
                      list[i].force[axis] * list[i].position[axis];
    return energy;
}

/* The fast ones cross several gaps in a step, and so they jam. Enclosed ones have weight. */
START_TEST(a_dense_gas_of_bodies_never_overlaps_and_keeps_its_energy)
{
    const int dim = 2 + _i % 2, enclosure = _i / 4;
    csrd_fluid *fluid = vacuum(dim);
    csrd_wall *walls[3] = {0};
    for (int axis = 0; enclosure == WALLED && axis < dim; axis++)
        walls[axis] = new_wall(fluid, face_options(axis, CSRD_HIGH));
    csrd_body list[GAS + 1] = {[GAS] = sphere_at(5, 5, 5, 5)};
    list[GAS].hollow = true;
    for (int i = 0; i < GAS; i++) {
        const int row = i / 3;
        list[i] = made_free(sphere_at(2.5 + 2.5 * (i % 3), 2.5 + 2.5 * row, 5, 1 + 0.03 * i), dim);
        list[i].force[CSRD_Y] = enclosure == PERIODIC ? 0 : -30 * i;
        for (int axis = 0; axis < dim; axis++)
            list[i].velocity[axis] = (_i & 2 ? 15 : 1) * sin(1 + 7 * i + 2 * axis);
    }
    csrd_bodies *bodies = new_bodies(fluid, GAS + (enclosure == IN_A_SHELL), list);
    const double energy = energy_of(list), first_velocity = list[0].velocity[CSRD_X];
    for (int step = 0; step < 300; step++) {
        run_steps(fluid, 1);
        assert_ok(csrd_bodies_get(bodies, 0, csrd_bodies_count(bodies), list, &test_error));
        assert_apart_and_enclosed(list, dim, enclosure);
    }
    assert_near(energy_of(list), energy, 1e-12 * energy);
    ck_assert_double_ne(list[0].velocity[CSRD_X], first_velocity);
    for (int axis = 0; axis < 3; axis++)
        csrd_wall_destroy(walls[axis]);
    csrd_bodies_destroy(bodies);
    csrd_fluid_destroy(fluid);
}
END_TEST

/* In the second case it fills the slit, and must still slide along it. */
START_TEST(a_body_pressed_to_a_wall_stays_in_the_solvent)
{
    csrd_fluid *fluid = new_fluid(box_options(6, 5, 6));
    csrd_wall *wall = new_wall(fluid, face_options(CSRD_Y, CSRD_LOW));
    csrd_body body = made_free(sphere_at(3, 2.5, 3, _i ? 2.5 : 1.5), 3);
    body.force[CSRD_X] = 200;
    body.force[CSRD_Y] = -300;
    csrd_bodies *bodies = new_bodies(fluid, 1, &body);
    for (int step = 0; step < 200; step++) {
        run_steps(fluid, 1);
        assert_near(body_of(bodies, 0).position[CSRD_Y], 2.5, 2.5 - body.radius);
    }
    assert_near(body_of(bodies, 0).position[CSRD_Y], body.radius, 0.2);
    ck_assert_double_gt(body_of(bodies, 0).position[CSRD_X], 4);
    csrd_bodies_destroy(bodies);
    csrd_wall_destroy(wall);
    csrd_fluid_destroy(fluid);
}
END_TEST

START_TEST(a_runaway_body_stops_the_run_and_spares_the_fluid)
{
    csrd_fluid *fluid = vacuum(3);
    csrd_body body = made_free(sphere_at(1, 2, 3, 2), 3);
    body.force[CSRD_Z] = 30 * body.mass;
    csrd_bodies *bodies = new_bodies(fluid, 1, &body);
    assert_fails(csrd_fluid_run(fluid, 100, NULL, &test_error), CSRD_ERROR_RANGE,
                 "body 0: velocity[2]");
    assert_ok(csrd_bodies_set(bodies, 0, 1, &body, &test_error));
    run_steps(fluid, 1);
    csrd_bodies_destroy(bodies);
    csrd_fluid_destroy(fluid);
}
END_TEST

/* Quarter turns about z and then about x take x to z. Writing the body back and restoring it must
 * keep its frame, or the heading would go on with other rounding. */
START_TEST(turns_add_up_about_the_axes_of_the_box)
{
    csrd_fluid *fluids[2] = {vacuum(3)};
    csrd_body body = sphere_at(1, 2, 3, 2);
    body.spin[CSRD_Z] = CSRD_PI / 2;
    csrd_bodies *bodies[2] = {new_bodies(fluids[0], 1, &body)};
    run_steps(fluids[0], 10);
    body = body_of(bodies[0], 0);
    memcpy(body.spin, (const double[]){CSRD_PI / 2, 0, 0}, sizeof body.spin);
    assert_ok(csrd_bodies_set(bodies[0], 0, 1, &body, &test_error));
    run_steps(fluids[0], 3);
    fluids[1] = restored_copy(fluids[0], 1);
    assert_ok(csrd_bodies_claim(fluids[1], &bodies[1], &test_error));
    for (int k = 0; k < 2; k++)
        run_steps(fluids[k], 7);
    assert_near(body_of(bodies[0], 0).heading[CSRD_Z], 1, 1e-14);
    assert_same_bodies(bodies[0], bodies[1]);
    for (int k = 0; k < 2; k++) {
        csrd_bodies_destroy(bodies[k]);
        csrd_fluid_destroy(fluids[k]);
    }
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("motion of bodies", &tests);
    tcase_add_loop_test(tests, a_force_and_a_torque_give_parabolas, 2, 4);
    tcase_add_loop_test(tests, a_head_on_bounce_is_elastic, 0, 3);
    tcase_add_loop_test(tests, a_dense_gas_of_bodies_never_overlaps_and_keeps_its_energy, 0,
                        4 * ENCLOSURES);
    tcase_add_loop_test(tests, a_body_pressed_to_a_wall_stays_in_the_solvent, 0, 2);
    tcase_add_test(tests, a_runaway_body_stops_the_run_and_spares_the_fluid);
    tcase_add_test(tests, turns_add_up_about_the_axes_of_the_box);
    ;
    return suite;
}
