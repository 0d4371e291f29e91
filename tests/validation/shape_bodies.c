/* Bodies of sites, against Stokes' equations and Boltzmann's law. */
#include "support/equipartition.h"
#include "support/slip.h"
#include "support/towing.h"

#include <stdio.h>

/* Mach 0.2, and a Reynolds number of up to 0.7. Half of it gives a sphere the same radius. */
#define SPEED 0.2

static const double aligned[4] = {1, 0, 0, 0};

/* A spheroid's mobility along one of its axes in unbounded space, times the viscosity. */
static block_mean free_mobility(csrd_fluid_options options, const ellipsoid *shape, int axis,
                                int steps_a_block)
{
    csrd_sites sites;
    assert_ok(csrd_sites_spheroid(&options.model, shape->semi_axes[0], shape->semi_axes[1], &sites,
                                  &test_error));
    csrd_site_body body = csrd_site_body_defaults();
    memcpy(body.orientation, shape->orientation, sizeof body.orientation);
    body.velocity[axis] = SPEED;
    turn_vector(body.orientation, 1, body.velocity, body.velocity);
    options.seed += axis;
    const block_mean force = tow(options, sites, body, steps_a_block).force[axis];
    csrd_sites_free(&sites);
    const double in_box = -theory_of(&options).viscosity_even * SPEED / force.value;
    return (block_mean){in_box + hindrance(shape, axis, (double)options.box[0]),
                        in_box * force.error / -force.value};
}

START_TEST(the_box_hinders_a_sphere_as_hasimoto_found)
{
    const double radius = 4, side = 20;
    const double series = 2.837297 / side - 4 * CSRD_PI / 3 * radius * radius / pow(side, 3);
    const ellipsoid sphere = {{radius, radius, radius}, ASKEW};
    /* The tolerance is for the wide cube's own second term. */
    assert_near(6 * CSRD_PI * hindrance(&sphere, CSRD_X, side) / series, 1, 1e-3);
}
END_TEST

/* The inset is that of a flat sheet. The box's hindrance takes no part of an error in the
 * viscosity. */
START_TEST(a_sphere_of_sites_has_its_stokes_radius)
{
    const double radius = _i ? 4 : 2;
    const csrd_fluid_options options = liquid(_i ? 20 : 14);
    const ellipsoid sphere = {{radius, radius, radius}, aligned};
    const block_mean mobility = free_mobility(options, &sphere, CSRD_X, 800);
    const double found = 1 / (6 * CSRD_PI * mobility.value);
    const block_mean stokes = {found, found * mobility.error / mobility.value};
    printf("sphere of radius %g: Stokes radius %.3f ± %.3f\n", radius, found, stokes.error);
    assert_agrees(stokes, radius,
                  sagitta(radius) + MOST_VISCOSITY_MISS * radius *
                                        (1 - 2.837297 * radius / (double)options.box[0]));
}
END_TEST

/* The index's bits choose an oblate one, and one that is askew to the cells. Its surface may be
 * off by the sagitta of its smaller semi-axis, which a drag feels over the mean one. */
START_TEST(a_spheroid_has_perrins_drags)
{
    const double axial = _i & 1 ? 1.5 : 6, equatorial = _i & 1 ? 4.5 : 2;
    const ellipsoid shape = {{axial, equatorial, equatorial}, _i & 2 ? ASKEW : aligned};
    double perrin[2];
    block_mean drag[2];
    perrin_drags(axial, equatorial, perrin);
    for (int axis = 0; axis < 2; axis++) {
        const block_mean mobility =
            free_mobility(liquid(_i & 1 ? 20 : 24), &shape, axis, _i & 1 ? 300 : 450);
        drag[axis].value = 1 / (mobility.value * perrin[axis]);
        drag[axis].error = drag[axis].value * mobility.error / mobility.value;
    }
    const double ratio = drag[1].value / drag[0].value, expected = perrin[1] / perrin[0];
    const double error =
        ratio * hypot(drag[0].error / drag[0].value, drag[1].error / drag[1].value);
    printf("%s spheroid %g by %g: drag / Perrin's %.3f ± %.3f along, %.3f ± %.3f across; across / "
           "along %.3f ± %.3f against %.3f\n",
           _i & 2 ? "skew" : "aligned", axial, equatorial, drag[0].value, drag[0].error,
           drag[1].value, drag[1].error, ratio * expected, error * expected, expected);
    const double of_surface = sagitta(fmin(axial, equatorial)) / ((axial + 2 * equatorial) / 3);
    assert_near(ratio, 1, 4 * error + of_surface / 2);
    for (int axis = 0; axis < 2; axis++)
        assert_agrees(drag[axis], 1, of_surface + MOST_VISCOSITY_MISS / 2);
}
END_TEST

/* A right-handed screw that turns about x is pushed along x, and one that is pulled along x is
 * twisted about it. Onsager's relation makes the two couplings equal. */
START_TEST(a_helix_couples_turning_and_moving)
{
    const double hand = _i ? -1 : 1, radius = 2.5, spin = SPEED / radius;
    csrd_fluid_options options = liquid(14);
    options.box[0] = 20;
    options.model.per_cell = 5;
    csrd_sites sites;
    assert_ok(csrd_sites_helix(&options.model, radius, hand * 9, 2, &sites, &test_error));
    csrd_site_body turned = csrd_site_body_defaults(), pulled = turned;
    turned.spin[CSRD_X] = spin;
    pulled.velocity[CSRD_X] = SPEED;
    options.seed += 2 * _i;
    const block_mean thrust = tow(options, sites, turned, 500).force[CSRD_X];
    options.seed++;
    const block_mean twist = tow(options, sites, pulled, 500).torque[CSRD_X];
    csrd_sites_free(&sites);
    printf("helix of hand %+g: thrust / spin %.0f ± %.0f, torque / speed %.0f ± %.0f\n", hand,
           thrust.value / spin, thrust.error / spin, twist.value / SPEED, twist.error / SPEED);
    ck_assert_double_gt(hand * thrust.value, 4 * thrust.error);
    ck_assert_double_gt(hand * twist.value, 4 * twist.error);
    assert_near(thrust.value / spin, twist.value / SPEED,
                4 * hypot(thrust.error / spin, twist.error / SPEED));
}
END_TEST

/* The SRD fluids are odd. At the long step, the light top turns by radians in each. */
START_TEST(an_asymmetric_top_has_kT_in_each_motion)
{
    static const struct {
        int rule;
        double particles, dt;
    } cases[] = {
        {CSRD_COLLISION_SRD, 1, STEP},           {CSRD_COLLISION_SRD, 300, STEP},
        {CSRD_COLLISION_SRD, 2, 10 * STEP},      {CSRD_COLLISION_SRD_ANGULAR, 10, 5 * STEP},
        {CSRD_COLLISION_ANDERSEN, 10, 5 * STEP}, {CSRD_COLLISION_ANDERSEN_ANGULAR, 10, STEP}};
    csrd_fluid_options options = with_rule(scaled_box(5, 5, 5), cases[_i].rule);
    options.model.per_cell = 4;
    options.model.dt = cases[_i].dt;
    options.seed += _i;
    const site_body_means means = watch_site_body(options, cases[_i].particles, 8000);
    printf("%s, mass %g, dt %g:", csrd_collision_name(options.model.collision), cases[_i].particles,
           cases[_i].dt);
    for (int k = 0; k < 6; k++)
        printf("%s %.3f ± %.3f",
               k % 3 ? ","
               : k   ? "; moving"
                     : " turning",
               means.of[k / 3][k % 3].value, means.of[k / 3][k % 3].error);
    printf("; spin about z %.4f ± %.4f\n", means.of[BOX_SPIN][CSRD_Z].value,
           means.of[BOX_SPIN][CSRD_Z].error);
    assert_equipartition(&means);
}
END_TEST

/* A rod's lower tip is a mean of kT / weight above the floor, and the sine of its tilt has the
 * density exp(−weight × arm × sine / kT). The second floor slides, and takes the fluid along. */
START_TEST(a_rod_under_its_weight_has_boltzmanns_height_and_tilt)
{
    const int steps_a_block = 8000;
    const double arm = 1.5 * CELL, scale = CELL / 2, x = arm / scale;
    csrd_fluid_options options = scaled_box(4, 10, 4);
    options.model.per_cell = 3;
    options.seed += _i;
    csrd_fluid *fluid = new_fluid(options);
    csrd_wall_options floor = face_options(CSRD_Y, CSRD_LOW);
    floor.kT = FLUID_KT;
    floor.velocity[CSRD_X] = _i;
    csrd_wall *wall = new_wall(fluid, floor);
    csrd_site_body rod = csrd_site_body_defaults();
    rod.mass = 10 * MASS;
    rod.position[CSRD_Y] = CORNER + arm;
    rod.force[CSRD_Y] = -FLUID_KT / scale;
    const csrd_sites sites = {3, (double[]){-arm, 0, 0, 0, 0, 0, arm, 0, 0}};
    csrd_site_bodies *rods = new_site_bodies(fluid, sites, 1, &rod);
    run_steps(fluid, steps_a_block);
    double blocks[3][BLOCKS] = {{0}}, places[3][3];
    for (int step = 0; step < BLOCKS * steps_a_block; step++) {
        run_steps(fluid, 1);
        assert_ok(csrd_site_bodies_get_sites(rods, 0, 1, *places, &test_error));
        blocks[0][step / steps_a_block] += fmin(places[0][1], places[2][1]) - CORNER;
        blocks[1][step / steps_a_block] += fabs(places[2][1] - places[1][1]);
        blocks[2][step / steps_a_block] += site_body_of(rods, 0).velocity[CSRD_X];
    }
    const block_mean gap = mean_of_blocks(blocks[0], scale * steps_a_block);
    const block_mean tilt = mean_of_blocks(blocks[1], scale * (1 - x / expm1(x)) * steps_a_block);
    const block_mean speed = mean_of_blocks(blocks[2], steps_a_block);
    printf("rod over a floor at speed %d: gap / Boltzmann's %.3f ± %.3f, tilt / Boltzmann's %.3f ± "
           "%.3f, speed %.4f ± %.4f\n",
           _i, gap.value, gap.error, tilt.value, tilt.error, speed.value, speed.error);
    assert_agrees(gap, 1, 0);
    assert_agrees(tilt, 1, 0);
    assert_agrees(speed, floor.velocity[CSRD_X], 0);
    csrd_site_bodies_destroy(rods);
    csrd_wall_destroy(wall);
    csrd_fluid_destroy(fluid);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("bodies of sites", &tests);
    tcase_add_test(tests, the_box_hinders_a_sphere_as_hasimoto_found);
    tcase_add_loop_test(tests, a_sphere_of_sites_has_its_stokes_radius, 0, 2);
    tcase_add_loop_test(tests, a_spheroid_has_perrins_drags, 0, 4);
    tcase_add_loop_test(tests, a_helix_couples_turning_and_moving, 0, 2);
    tcase_add_loop_test(tests, an_asymmetric_top_has_kT_in_each_motion, 0, 6);
    tcase_add_loop_test(tests, a_rod_under_its_weight_has_boltzmanns_height_and_tilt, 0, 2);
    return suite;
}
