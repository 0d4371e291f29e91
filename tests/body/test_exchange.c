/* What the solvent and the bodies trade, against conservation laws and exact flights. */
#include "support/bodies.h"

static double dot(const double a[3], const double b[3])
{
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

/* Of the solvent, and of the bodies that are not driven. */
static csrd_totals totals_with(csrd_fluid *fluid, const csrd_bodies *bodies)
{
    csrd_totals totals = fluid_totals(fluid);
    for (int64_t i = 0; i < csrd_bodies_count(bodies); i++) {
        const csrd_body body = body_of(bodies, i);
        if (body.motion == CSRD_MOTION_DRIVEN)
            continue;
        for (int axis = 0; axis < 3; axis++)
            totals.momentum[axis] += body.mass * body.velocity[axis];
        totals.energy += (body.mass * dot(body.velocity, body.velocity) +
                          body.inertia * dot(body.spin, body.spin)) /
                         2;
    }
    return totals;
}

static csrd_fluid_options small_box(int dim)
{
    return dim == 3 ? box_options(7, 6, 6) : box_options(12, 9, 0);
}

/* The bits of the index choose 2D, slip, a light body, and SI units. */
START_TEST(a_free_body_conserves_momentum_and_energy)
{
    csrd_fluid_options options = small_box(_i & 1 ? 2 : 3);
    csrd_model *model = &options.model;
    if (_i & 8) {
        model->mass = 3e-17;
        model->cell = 2e-7;
        model->kT = 4e-21;
        model->dt *= model->cell * sqrt(model->mass / model->kT);
        options.origin[CSRD_X] = 1e-3;
    }
    csrd_body body = sphere_at(0, 0, 0, 2.3 * model->cell);
    body.motion = CSRD_MOTION_FREE;
    body.slip = _i & 2;
    body.mass = (_i & 4 ? 20 : 500) * model->mass;
    body.inertia = 0.3 * body.mass * body.radius * body.radius;
    csrd_fluid *fluid = new_fluid(options);
    csrd_bodies *bodies = new_bodies(fluid, 1, &body);
    const csrd_totals before = totals_with(fluid, bodies);
    run_steps(fluid, 300);
    const csrd_totals after = totals_with(fluid, bodies);
    const double thermal = sqrt((double)before.particles * model->mass * model->kT);
    for (int axis = 0; axis < 3; axis++)
        assert_near(after.momentum[axis], before.momentum[axis], 1e-10 * thermal);
    assert_near(after.energy, before.energy, 1e-10 * before.energy);
    body = body_of(bodies, 0);
    ck_assert_double_gt(body.mass * dot(body.velocity, body.velocity), 1e-4 * model->kT);
    ck_assert((body.inertia * dot(body.spin, body.spin) < 1e-20 * model->kT) == body.slip);
    csrd_bodies_destroy(bodies);
    csrd_fluid_destroy(fluid);
}
END_TEST

START_TEST(a_crowd_of_swimmers_conserves_momentum)
{
    csrd_fluid *fluid = new_fluid(small_box(_i));
    csrd_body list[6];
    for (int i = 0; i < COUNT_OF(list); i++) {
        list[i] = made_free(sphere_at(1.9 * i, 3.1 * i, 2.2 * i, 1.5), _i);
        list[i].squirm[0] = i < 4 ? 0.5 : 0;
        list[i].slip = i >= 4;
        list[i].kT = i % 2 ? 1.3 : 0;
    }
    csrd_bodies *bodies = new_bodies(fluid, COUNT_OF(list), list);
    csrd_thermostat *thermostat;
    const csrd_thermostat_options everywhere = csrd_thermostat_defaults();
    assert_ok(csrd_thermostat_create(fluid, &everywhere, &thermostat, &test_error));
    run_steps(fluid, 1000);
    const csrd_totals after = totals_with(fluid, bodies);
    for (int axis = 0; axis < 3; axis++)
        assert_near(after.momentum[axis], 0, 1e-10 * sqrt((double)after.particles));
    csrd_thermostat_destroy(thermostat);
    csrd_bodies_destroy(bodies);
    csrd_fluid_destroy(fluid);
}
END_TEST

/* They start touching, so particles are pinched between them. The index's bits choose 2D, walls,
 * and a slit that they fill. */
START_TEST(a_dense_suspension_conserves_energy)
{
    const int dim = _i & 1 ? 2 : 3;
    csrd_fluid_options options = box_options(7, _i & 4 ? 3 : 7, dim == 3 ? 4 : 0);
    options.model.dt = 0.3;
    options.model.per_cell = 5;
    csrd_fluid *fluid = new_fluid(options);
    csrd_wall *wall = _i & 2 ? new_wall(fluid, face_options(CSRD_Y, CSRD_LOW)) : NULL;
    csrd_body list[4];
    for (int i = 0; i < COUNT_OF(list); i++) {
        list[i] = made_free(sphere_at(i % 2 ? 4.5 : 1.5, i < 2 ? 1.5 : 4.5, 2, 1.5), dim);
        list[i].inertia = list[i].mass;
        list[i].slip = i == 3;
    }
    csrd_bodies *bodies = new_bodies(fluid, _i & 4 ? 2 : 4, list);
    const double before = totals_with(fluid, bodies).energy;
    run_steps(fluid, 500);
    assert_near(totals_with(fluid, bodies).energy, before, 1e-10 * before);
    csrd_bodies_destroy(bodies);
    csrd_wall_destroy(wall);
    csrd_fluid_destroy(fluid);
}
END_TEST

START_TEST(bodies_and_solutes_together_conserve_momentum_and_energy)
{
    enum {
        COUNT = 60
    };
    const double mass = 5;
    double position[COUNT][3], velocity[COUNT][3] = {{0}};
    for (int i = 0; i < COUNT; i++)
        for (int axis = 0; axis < 3; axis++)
            position[i][axis] = 3 + 3 * sin(i * (1.0 + axis) + axis);
    csrd_fluid *fluid = new_fluid(small_box(3));
    csrd_body body = made_free(sphere_at(3, 3, 3, 2.5), 3);
    body.inertia = 2 * body.mass;
    csrd_bodies *bodies = new_bodies(fluid, 1, &body);
    csrd_solutes solutes = csrd_solutes_describe(COUNT, *position, *velocity, mass);
    solutes.hit_bodies = false;
    const double energy = totals_with(fluid, bodies).energy;
    for (int step = 0; step < 100; step++) {
        for (int k = 0; k < 3 * COUNT; k++)
            position[k / 3][k % 3] += 0.1 * velocity[k / 3][k % 3];
        assert_ok(csrd_fluid_step_with(fluid, &solutes, &test_error));
    }
    csrd_totals totals = totals_with(fluid, bodies);
    for (int axis = 0; axis < 3; axis++) {
        for (int i = 0; i < COUNT; i++) {
            totals.momentum[axis] += mass * velocity[i][axis];
            totals.energy += mass * velocity[i][axis] * velocity[i][axis] / 2;
        }
        assert_near(totals.momentum[axis], 0, 1e-10 * sqrt((double)totals.particles));
    }
    assert_near(totals.energy, energy, 1e-10 * energy);
    csrd_bodies_destroy(bodies);
    csrd_fluid_destroy(fluid);
}
END_TEST

/* The body overlaps a wall, so they compete for cells. The index's bits choose 2D, slip, and a
 * surface temperature. */
START_TEST(a_driven_body_and_a_wall_account_for_all_momentum_and_energy)
{
    csrd_fluid *fluid = new_fluid(small_box(_i & 1 ? 2 : 3));
    csrd_wall *walls[] = {new_wall(fluid, face_options(CSRD_Y, CSRD_LOW)), NULL};
    csrd_body body = sphere_at(3, 3, 3, 3);
    body.position[CSRD_Y] = _i & 1 ? 2.5 : 3;
    body.slip = _i & 2;
    body.kT = _i & 4 ? 2 : 0;
    body.velocity[CSRD_X] = 0.3;
    body.spin[CSRD_Z] = 0.1;
    csrd_bodies *bodies = new_bodies(fluid, 1, &body);
    walls[1] = new_wall(fluid, face_options(CSRD_Y, CSRD_HIGH));
    const csrd_totals before = fluid_totals(fluid);
    run_steps(fluid, 100);
    const csrd_totals after = fluid_totals(fluid);
    const csrd_body_impulse got = impulse_on(bodies, 0);
    const csrd_wall_uptake low = wall_uptake(walls[0]), high = wall_uptake(walls[1]);
    for (int axis = 0; axis < 3; axis++)
        assert_near(before.momentum[axis] - after.momentum[axis],
                    got.momentum[axis] + low.momentum[axis] + high.momentum[axis], 1e-9);
    assert_near(before.energy - after.energy,
                got.heat + dot(body.velocity, got.momentum) + dot(body.spin, got.angular_momentum),
                1e-10 * before.energy);
    if (got.crushed == 0) /* the body stops those, which is heat to it */
        ck_assert(body.kT > 0 ? got.heat < -100 : got.heat == 0);
    ck_assert_double_lt(got.momentum[CSRD_X], 0);
    ck_assert_double_eq(impulse_on(bodies, 0).momentum[CSRD_X], 0);
    csrd_wall_destroy(walls[0]);
    csrd_wall_destroy(walls[1]);
    csrd_bodies_destroy(bodies);
    csrd_fluid_destroy(fluid);
}
END_TEST

static double angular_momentum(csrd_fluid *fluid, const double centre[3], int axis)
{
    snapshot all = take_snapshot(fluid);
    const int u = (axis + 1) % 3, v = (axis + 2) % 3;
    double total = 0;
    for (int64_t i = 0; i < all.count; i++)
        total += (all.position[i][u] - centre[u]) * all.velocity[i][v] -
                 (all.position[i][v] - centre[v]) * all.velocity[i][u];
    free_snapshot(&all);
    return total;
}

/* Collisions do not conserve angular momentum, so this only streams. */
START_TEST(angular_impulse_is_what_the_solvent_loses)
{
    csrd_fluid *fluid = new_fluid(box_options(6, 6, 6));
    csrd_body shell = sphere_at(3, 3, 3, 2.8);
    shell.hollow = true;
    shell.spin[_i] = 0.2;
    csrd_bodies *bodies = new_bodies(fluid, 1, &shell);
    const double before = angular_momentum(fluid, shell.position, _i);
    for (int flight = 0; flight < 20; flight++)
        assert_ok(csrd_fluid_stream(fluid, 0.1, &test_error));
    const double lost = before - angular_momentum(fluid, shell.position, _i);
    ck_assert_double_lt(lost, -500);
    assert_near(impulse_on(bodies, 0).angular_momentum[_i], lost, 1e-9);
    csrd_bodies_destroy(bodies);
    csrd_fluid_destroy(fluid);
}
END_TEST

/* The particle flies along x at 2 and the body against it at 1. They meet at the time 0.5, where
 * the normal is (-0.8, 0.6) and the spin moves the surface by (-0.6, -0.8). */
START_TEST(one_bounce_is_exact)
{
    static const double expected[2][2] = {{-5.2, -1.6}, {-1.84, 2.88}};
    csrd_fluid_options options = box_options(40, 40, _i & 2 ? 0 : 40);
    options.model.dt = 1;
    options.empty = true;
    csrd_fluid *fluid = new_fluid(options);
    csrd_body body = sphere_at(42.5, 20, 20, 5); /* an image, and across a face */
    body.slip = _i & 1;
    body.velocity[CSRD_X] = -1;
    body.spin[CSRD_Z] = 0.2;
    csrd_bodies *bodies = new_bodies(fluid, 1, &body);
    double position[3] = {37, 23, 20}, velocity[3] = {2, 0, 0};
    assert_ok(csrd_fluid_replace(fluid, 1, position, velocity, NULL, &test_error));
    assert_ok(csrd_fluid_stream(fluid, 1, &test_error));
    assert_ok(csrd_fluid_read(fluid, 1, NULL, position, velocity, NULL, &test_error));
    for (int axis = 0; axis < 2; axis++) {
        assert_near(velocity[axis], expected[body.slip][axis], 1e-12);
        assert_near(position[axis], (axis ? 23 : 38) + 0.5 * expected[body.slip][axis], 1e-12);
    }
    csrd_bodies_destroy(bodies);
    csrd_fluid_destroy(fluid);
}
END_TEST

START_TEST(the_hottest_body_accounts_for_its_heat_until_it_is_reset)
{
    csrd_fluid_options options = small_box(3);
    options.model.dt = 1e-4;
    csrd_fluid *fluid = new_fluid(options);
    csrd_body heater = sphere_at(1, 2, 3, 2);
    heater.kT = 1e8;
    csrd_bodies *bodies = new_bodies(fluid, 1, &heater);
    const double before = fluid_totals(fluid).energy;
    run_steps(fluid, 10);
    const double gained = fluid_totals(fluid).energy - before;
    ck_assert_double_gt(gained, heater.kT);
    csrd_body_impulse got;
    assert_ok(csrd_bodies_get_impulses(bodies, 0, 1, &got, &test_error));
    /* Cells sum squares to 2^-50 of the squared speed scale, here 2^16 thermal speeds. That is the
     * relative error in the energy of a cell that is rescaled while it is still cold. */
    assert_near(-got.heat, gained, 0x1p-18 * gained);
    ck_assert_double_eq(impulse_on(bodies, 0).heat, got.heat);
    ck_assert_double_eq(impulse_on(bodies, 0).heat, 0);
    csrd_bodies_destroy(bodies);
    csrd_fluid_destroy(fluid);
}
END_TEST

START_TEST(a_host_that_adds_the_impulses_gets_the_same_motion)
{
    csrd_fluid *fluid = new_fluid(small_box(3));
    csrd_body own = made_free(sphere_at(1, 2, 3, 2), 3);
    own.motion = CSRD_MOTION_HOSTED;
    csrd_bodies *bodies = new_bodies(fluid, 1, &own);
    for (int step = 0; step < 20; step++) {
        run_steps(fluid, 1);
        const csrd_body_impulse got = impulse_on(bodies, 0);
        const csrd_body moved = body_of(bodies, 0);
        for (int axis = 0; axis < 3; axis++) {
            own.position[axis] = moved.position[axis];
            own.velocity[axis] += got.momentum[axis] / own.mass;
            own.spin[axis] += got.angular_momentum[axis] / (0.4 * own.mass * 4);
            assert_near(moved.velocity[axis], own.velocity[axis], 1e-13);
            assert_near(moved.spin[axis], own.spin[axis], 1e-13);
            own.velocity[axis] -= 0.01 * own.position[axis]; /* the host's own spring */
        }
        assert_ok(csrd_bodies_set(bodies, 0, 1, &own, &test_error));
    }
    csrd_bodies_destroy(bodies);
    csrd_fluid_destroy(fluid);
}
END_TEST

/* The index's bits choose 2D and slip. */
START_TEST(the_solvent_takes_its_container_s_temperature)
{
    const int dim = _i & 1 ? 2 : 3, samples = 100;
    csrd_fluid *fluid = new_fluid(box_options(4, 4, dim == 3 ? 4 : 0));
    csrd_body shell = sphere_at(0, 0, 0, 2);
    shell.hollow = true;
    shell.slip = _i & 2;
    shell.kT = 2.5;
    csrd_bodies *bodies = new_bodies(fluid, 1, &shell);
    run_steps(fluid, 500);
    const double freedom = dim * (double)csrd_fluid_particle_count(fluid);
    double mean = 0;
    for (int sample = 0; sample < samples; sample++) {
        run_steps(fluid, 60); /* long enough to forget */
        mean += 2 * fluid_totals(fluid).energy / freedom / samples;
    }
    assert_near(mean, shell.kT, 4 * shell.kT * sqrt(2 / freedom / samples));
    csrd_bodies_destroy(bodies);
    csrd_fluid_destroy(fluid);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("exchange with bodies", &tests);
    tcase_add_loop_test(tests, a_free_body_conserves_momentum_and_energy, 0, 16);
    tcase_add_loop_test(tests, a_dense_suspension_conserves_energy, 0, 8);
    tcase_add_test(tests, bodies_and_solutes_together_conserve_momentum_and_energy);
    tcase_add_loop_test(tests, a_crowd_of_swimmers_conserves_momentum, 2, 4);
    tcase_add_loop_test(tests, a_driven_body_and_a_wall_account_for_all_momentum_and_energy, 0, 8);
    tcase_add_loop_test(tests, angular_impulse_is_what_the_solvent_loses, 0, 3);
    tcase_add_loop_test(tests, one_bounce_is_exact, 0, 4);
    tcase_add_test(tests, a_host_that_adds_the_impulses_gets_the_same_motion);
    tcase_add_loop_test(tests, the_solvent_takes_its_container_s_temperature, 0, 4);
    tcase_add_test(tests, the_hottest_body_accounts_for_its_heat_until_it_is_reset);
    return suite;
}
