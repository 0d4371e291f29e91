/* Solid spheroids against the exact solutions of Stokes' equations. */
#include "support/compounds.h"
#include "support/sheared.h"
#include "support/towing.h"

#include <stdio.h>

#define SPEED 0.2
#define BOX 24
#define TARGET 0.04

static const double aligned[4] = {1, 0, 0, 0}, *const askew = ASKEW;

/* The index's bits choose an oblate one, and one that is askew to the cells. */
static ellipsoid shape_number(int index)
{
    const double axial = index & 1 ? 2.5 : 6, radius = index & 1 ? 5 : 3;
    return (ellipsoid){{axial, radius, radius}, index & 2 ? askew : aligned};
}

static csrd_body spheroid_like(const ellipsoid *shape)
{
    csrd_body body = free_body(CSRD_SHAPE_SPHEROID, shape->semi_axes[1], shape->semi_axes[0]);
    turn_vector(shape->orientation, 1, body.heading, body.heading);
    body.mass = csrd_model_defaults().per_cell * compound_volume(&body, 3);
    return body;
}

/* It moves along one of its own axes, or turns about that. */
static block_mean resistance(const ellipsoid *shape, int axis, double speed, double spin)
{
    csrd_fluid_options options = liquid(BOX);
    options.seed += axis;
    csrd_body body = spheroid_like(shape);
    body.motion = CSRD_MOTION_DRIVEN;
    body.velocity[axis] = speed;
    body.spin[axis] = spin;
    turn_vector(shape->orientation, 1, body.velocity, body.velocity);
    turn_vector(shape->orientation, 1, body.spin, body.spin);
    csrd_fluid *fluid = new_fluid(options);
    const wrench had = tow_in(fluid, (towed){new_bodies(fluid, 1, &body), NULL, shape->orientation},
                              speed > 0 ? 400 : 600);
    const block_mean found = speed > 0 ? had.force[axis] : had.torque[axis];
    const double unit = theory_of(&options).viscosity_even * (speed + spin);
    return (block_mean){-found.value / unit, found.error / unit};
}

static void report(int index, const char *what, const block_mean ratio[2])
{
    printf("%s %s spheroid: %s over Perrin's %.3f ± %.3f along, %.3f ± %.3f across\n",
           index & 2 ? "skew" : "aligned", index & 1 ? "oblate" : "prolate", what, ratio[0].value,
           ratio[0].error, ratio[1].value, ratio[1].error);
    for (int axis = 0; axis < 2; axis++) {
        ck_assert_double_lt(ratio[axis].error, TARGET / 3);
        assert_near(ratio[axis].value, 1, TARGET);
    }
}

START_TEST(a_spheroid_has_perrins_drags)
{
    const ellipsoid shape = shape_number(_i);
    const csrd_body body = spheroid_like(&shape);
    const double free_share = 1 - compound_volume(&body, 3) / pow(BOX, 3);
    double perrin[2];
    block_mean ratio[2];
    perrin_drags(body.axial, body.radius, perrin);
    for (int axis = 0; axis < 2; axis++) {
        const block_mean drag = resistance(&shape, axis, SPEED, 0);
        const double in_box = free_share * free_share / drag.value;
        const double mobility = in_box + hindrance(&shape, axis, BOX);
        ratio[axis].value = 1 / (mobility * perrin[axis]);
        ratio[axis].error = ratio[axis].value * in_box / mobility * drag.error / drag.value;
    }
    report(_i, "drag", ratio);
}
END_TEST

/* The images turn the fluid back as a whole, which takes 1 / (6 V) off the mobility. */
START_TEST(a_spheroid_has_perrins_rotational_frictions)
{
    const ellipsoid shape = shape_number(_i);
    const double a = shape.semi_axes[0], b = shape.semi_axes[1], S = perrin_integral(a, b);
    const double excess = 32 * CSRD_PI / 3 * (a * a - b * b);
    const double perrin[2] = {excess * b * b / (2 * a - b * b * S),
                              excess * (a * a + b * b) / ((2 * a * a - b * b) * S - 2 * a)};
    block_mean ratio[2];
    for (int axis = 0; axis < 2; axis++) {
        const block_mean friction =
            resistance(&shape, axis, 0, 1.5 * SPEED / (axis ? fmax(a, b) : b));
        ratio[axis].value = 1 / ((1 / friction.value + 1 / (6 * pow(BOX, 3))) * perrin[axis]);
        ratio[axis].error = ratio[axis].value * friction.error / friction.value;
    }
    report(_i, "rotational friction", ratio);
}
END_TEST

/* The flow is potential, so the box leaves the speed through the solvent as it is, but for the
 * difference between a spheroid's added mass and a sphere's, times its 1.6% of the volume. */
START_TEST(a_spheroidal_squirmer_swims_at_the_exact_speed)
{
    const ellipsoid shape = shape_number(2);
    csrd_body body = spheroid_like(&shape);
    const double tau = body.axial / sqrt(pow(body.axial, 2) - pow(body.radius, 2));
    body.squirm[0] = SPEED / (tau * (tau - (tau * tau - 1) * atanh(1 / tau)));
    csrd_fluid *fluid = new_fluid(liquid(BOX));
    csrd_bodies *bodies = new_bodies(fluid, 1, &body);
    (void)new_thermostat(fluid);
    const int steps = 500;
    const double recoil = body.mass / (double)csrd_fluid_particle_count(fluid);
    double blocks[BLOCKS] = {0};
    run_steps(fluid, 500);
    for (int step = 0; step < BLOCKS * steps; step++) {
        run_steps(fluid, 1);
        body = body_of(bodies, 0);
        blocks[step / steps] += (1 + recoil) * dot(body.velocity, body.heading);
    }
    const block_mean speed = mean_of_blocks(blocks, SPEED * steps);
    printf("a spheroidal squirmer's speed over the exact one: %.3f ± %.3f\n", speed.value,
           speed.error);
    ck_assert_double_lt(speed.error, TARGET / 3);
    assert_near(speed.value, 1, TARGET);
    destroy_with_attachments(fluid);
}
END_TEST

/* It tumbles in the plane of the shear, in the default fluid, which does not keep angular momentum.
 * The Reynolds number is 0.56 by its long semi-axis. */
START_TEST(a_spheroid_follows_jefferys_orbit)
{
    const double rate = 0.0125, aspect = 2;
    const int samples = 10000, every = 10;
    csrd_body body = spheroid_like(&(ellipsoid){{2 * aspect, 2, 2}, aligned});
    body.lock_spin[CSRD_X] = body.lock_spin[CSRD_Y] = body.lock_velocity[CSRD_Y] = true;
    body.position[CSRD_Y] = 7;
    csrd_fluid *fluid = new_fluid(box_options(14, 14, 14));
    csrd_bodies *bodies = new_bodies(fluid, 1, &body);
    (void)new_thermostat(fluid);
    new_shear(fluid, shear_across(0, rate));
    double turned[BLOCKS] = {0}, aligning[BLOCKS] = {0};
    for (int sample = 0; sample < BLOCKS * samples; sample++) {
        const double x = body.heading[CSRD_X], y = body.heading[CSRD_Y];
        run_steps(fluid, every);
        body = body_of(bodies, 0);
        turned[sample / samples] += asin(y * body.heading[CSRD_X] - x * body.heading[CSRD_Y]);
        aligning[sample / samples] += x * x - y * y;
    }
    const double time = samples * every * fluid_model(fluid).dt;
    const block_mean frequency = mean_of_blocks(turned, time * rate / (aspect + 1 / aspect));
    const block_mean order = mean_of_blocks(aligning, samples * (aspect - 1) / (aspect + 1));
    printf("over Jeffery's: frequency %.3f ± %.3f, mean of cos 2φ %.3f ± %.3f\n", frequency.value,
           frequency.error, order.value, order.error);
    ck_assert_double_lt(frequency.error, 0.025);
    assert_near(frequency.value, 1, 0.05);
    assert_agrees(order, 1, 0.05);
    destroy_with_attachments(fluid);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("flow past spheroids", &tests);
    TCase *orbit = tcase_create("orbit");
    tcase_set_timeout(tests, 600);
    tcase_set_timeout(orbit, 1200);
    suite_add_tcase(suite, orbit);
    tcase_add_loop_test(tests, a_spheroid_has_perrins_drags, 0, 4);
    tcase_add_loop_test(tests, a_spheroid_has_perrins_rotational_frictions, 0, 4);
    tcase_add_test(tests, a_spheroidal_squirmer_swims_at_the_exact_speed);
    tcase_add_test(orbit, a_spheroid_follows_jefferys_orbit);
    return suite;
}
