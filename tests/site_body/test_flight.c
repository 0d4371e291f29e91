/* A body's flight in an empty box, against exact solutions and another integrator. */
#include "support/site_bodies.h"

#include <gsl/gsl_errno.h>
#include <gsl/gsl_odeiv2.h>

#define FLIGHTS 25
#define TIME (FLIGHTS * STEP)

static const double x_axis[3] = {1, 0, 0};

static csrd_site_body tumbling_top(void)
{
    csrd_site_body top = csrd_site_body_defaults();
    top.mass = 7 * MASS;
    give_inertia(&top, (const double[]){3, 7, 9}, ASKEW);
    memcpy(top.orientation, (const double[]){0.1, -0.7, 0.5, 0.5}, sizeof top.orientation);
    memcpy(top.position, (const double[]){0.3, -4, 11}, sizeof top.position);
    memcpy(top.velocity, (const double[]){2, -0.6, 0.9}, sizeof top.velocity);
    memcpy(top.spin, (const double[]){0.8, -1.1, 0.5}, sizeof top.spin);
    return top;
}

/* After TIME, with each step cut into `parts`. */
static csrd_site_body flown(int dim, csrd_site_body top, int parts)
{
    double room[IRREGULAR_SITES][3];
    csrd_fluid *fluid = new_empty_fluid(dim);
    csrd_site_bodies *site_bodies = new_site_bodies(fluid, irregular_sites(CELL, room), 1, &top);
    for (int flight = 0; flight < FLIGHTS * parts; flight++)
        assert_ok(parts == 1 ? csrd_fluid_step(fluid, &test_error)
                             : csrd_fluid_stream(fluid, STEP / parts, &test_error));
    top = site_body_of(site_bodies, 0);
    csrd_site_bodies_destroy(site_bodies);
    csrd_fluid_destroy(fluid);
    return top;
}

/* Turns a vector for TIME at the angular velocity `factor` × `about`. */
static void turn_steadily(const double about[3], double factor, double vector[3])
{
    const double size = sqrt(dot(about, about)), half = factor * size * TIME / 2;
    const double along = sin(half) / size;
    turn_vector((const double[]){cos(half), along * about[0], along * about[1], along * about[2]},
                1, vector, vector);
}

/* It turns about its own axis, and that precesses about the angular momentum. The index picks a
 * disc or a needle, and a spin of up to 600 radians in a step. */
START_TEST(a_symmetric_top_precesses)
{
    const double across = 5, axial = _i & 1 ? 0.01 : 10;
    csrd_site_body top = tumbling_top();
    give_inertia(&top, (const double[]){axial, across, across}, ASKEW);
    for (int axis = 0; axis < 3; axis++)
        top.spin[axis] *= _i & 2 ? 2000 : 1;
    double figure[3], momentum[3], expected[3], found[3];
    turn_vector(ASKEW, 1, x_axis, figure);
    turn_vector(top.orientation, 1, figure, figure);
    spin_momentum(&top, momentum);
    turn_vector(top.orientation, 1, x_axis, expected);
    turn_steadily(figure, dot(top.spin, figure) * (1 - axial / across), expected);
    turn_steadily(momentum, 1 / across, expected);
    turn_vector(flown(3, top, 1).orientation, 1, x_axis, found);
    /* The tensor's elements are rounded at the size of the largest moment. */
    const double angle = sqrt(dot(top.spin, top.spin)) * TIME;
    for (int axis = 0; axis < 3; axis++)
        assert_near(found[axis], expected[axis], 1e-13 * angle * fmax(1, across / axial));
}
END_TEST

/* The state is the three principal axes and the angular momentum, all in the box's frame. */
static int rates(double time, const double state[], double rate[], void *torque)
{
    (void)time;
    static const double moments[3] = {3, 7, 9};
    double spin[3] = {0};
    for (int k = 0; k < 9; k++)
        spin[k % 3] += state[k] * dot(&state[k - k % 3], &state[9]) / moments[k / 3];
    for (int i = 0; i < 9; i += 3)
        cross(spin, &state[i], &rate[i]);
    memcpy(&rate[9], torque, 3 * sizeof *rate);
    return GSL_SUCCESS;
}

static void state_of(const csrd_site_body *top, double state[12])
{
    for (int i = 0; i < 9; i += 3) {
        turn_vector(ASKEW, 1, (const double[]){i == 0, i == 3, i == 6}, &state[i]);
        turn_vector(top->orientation, 1, &state[i], &state[i]);
    }
    spin_momentum(top, &state[9]);
}

static double departure_from_runge_kutta(csrd_site_body top, int parts)
{
    double expected[12], found[12], time = 0, worst = 0;
    state_of(&top, expected);
    const gsl_odeiv2_system system = {rates, NULL, 12, top.torque};
    gsl_odeiv2_driver *driver =
        gsl_odeiv2_driver_alloc_y_new(&system, gsl_odeiv2_step_rk8pd, 1e-3, 1e-14, 0);
    ck_assert_int_eq(gsl_odeiv2_driver_apply(driver, &time, TIME, expected), GSL_SUCCESS);
    gsl_odeiv2_driver_free(driver);
    top = flown(3, top, parts);
    state_of(&top, found);
    for (int k = 0; k < 12; k++)
        worst = hypot(worst, found[k] - expected[k]);
    return worst;
}

START_TEST(an_asymmetric_top_follows_eulers_equations)
{
    assert_near(departure_from_runge_kutta(tumbling_top(), _i), 0, 1e-11);
}
END_TEST

START_TEST(a_torque_is_followed_to_second_order)
{
    csrd_site_body top = tumbling_top();
    memcpy(top.torque, (const double[]){0.9, 0.4, -1.3}, sizeof top.torque);
    assert_near(departure_from_runge_kutta(top, 4) / departure_from_runge_kutta(top, 8), 4, 0.01);
}
END_TEST

/* The index picks the moments: of a lump, a flake, and the thinnest needle that may be, whose two
 * large ones differ by as much as rounding is allowed to make them. */
START_TEST(a_fast_top_keeps_its_energy_and_angular_momentum)
{
    static const double moments[3][3] = {{3, 7, 9}, {0.01, 7, 7.01}, {1, 4e9, 4e9 + 4}};
    csrd_site_body top = tumbling_top();
    give_inertia(&top, moments[_i], ASKEW);
    for (int axis = 0; axis < 3; axis++)
        top.spin[axis] *= 100;
    const csrd_site_body end = flown(3, top, 1);
    double before[3], after[3];
    spin_momentum(&top, before);
    spin_momentum(&end, after);
    const double rounding = 1e-12 + 1e-14 * moments[_i][2] / moments[_i][0];
    assert_near(site_body_energy(&end) / site_body_energy(&top), 1, rounding);
    for (int axis = 0; axis < 3; axis++)
        assert_near(after[axis], before[axis], rounding * sqrt(dot(before, before)));
}
END_TEST

START_TEST(a_force_gives_a_parabola_that_is_never_wrapped)
{
    csrd_site_body top = tumbling_top();
    top.motion = _i & 1 ? CSRD_MOTION_HOSTED : CSRD_MOTION_FREE;
    memcpy(top.force, (const double[]){5, -8, 3}, sizeof top.force);
    const int dim = _i & 2 ? 2 : 3;
    const csrd_site_body end = flown(dim, top, 1);
    for (int axis = 0; axis < 3; axis++) {
        const double gain = top.force[axis] / top.mass * TIME;
        assert_near(end.velocity[axis], (axis < dim) * (top.velocity[axis] + gain), 1e-12);
        assert_near(end.position[axis],
                    (axis < dim) * (top.position[axis] + (top.velocity[axis] + gain / 2) * TIME),
                    1e-12);
    }
}
END_TEST

START_TEST(in_2d_only_the_parts_about_z_count)
{
    csrd_site_body top = tumbling_top();
    memcpy(top.torque, (const double[]){0.9, 0.4, -1.3}, sizeof top.torque);
    const csrd_site_body end = flown(2, top, 1);
    const double gain = top.torque[CSRD_Z] / top.inertia[2][2] * TIME;
    const double angle =
        2 * atan2(top.orientation[3], top.orientation[0]) + (top.spin[CSRD_Z] + gain / 2) * TIME;
    double found[3];
    turn_vector(end.orientation, 1, x_axis, found);
    assert_same_vector("x", found, (const double[]){cos(angle), sin(angle), 0});
    assert_same_vector("spin", end.spin, (const double[]){0, 0, top.spin[CSRD_Z] + gain});
}
END_TEST

START_TEST(a_driven_body_keeps_its_velocity_and_spin)
{
    csrd_site_body top = tumbling_top();
    top.motion = CSRD_MOTION_DRIVEN;
    top.force[CSRD_X] = top.torque[CSRD_Y] = 3;
    const csrd_site_body end = flown(3, top, 1);
    double expected[3], found[3];
    turn_vector(top.orientation, 1, x_axis, expected);
    turn_steadily(top.spin, 1, expected);
    turn_vector(end.orientation, 1, x_axis, found);
    assert_same_vector("x", found, expected);
    assert_same_vector("velocity", end.velocity, top.velocity);
    assert_same_vector("spin", end.spin, top.spin);
    assert_near(end.position[CSRD_X], top.position[CSRD_X] + top.velocity[CSRD_X] * TIME, 1e-12);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("flight of bodies of sites", &tests);
    tcase_add_loop_test(tests, a_symmetric_top_precesses, 0, 4);
    tcase_add_loop_test(tests, an_asymmetric_top_follows_eulers_equations, 1, 4);
    tcase_add_test(tests, a_torque_is_followed_to_second_order);
    tcase_add_loop_test(tests, a_fast_top_keeps_its_energy_and_angular_momentum, 0, 3);
    tcase_add_loop_test(tests, a_force_gives_a_parabola_that_is_never_wrapped, 0, 4);
    tcase_add_test(tests, in_2d_only_the_parts_about_z_count);
    tcase_add_test(tests, a_driven_body_keeps_its_velocity_and_spin);
    return suite;
}
