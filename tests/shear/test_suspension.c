/* Bodies under shear, and their part in the stress. */
#include "support/blocks.h"
#include "support/layers.h"
#include "support/sheared.h"
#include "support/site_bodies.h"
#include "support/suspension.h"

#include "surface/scene/bins.h"

static double stress_in(csrd_measurement *measurement, int bin, int a, int b)
{
    csrd_bin found;
    assert_ok(csrd_measurement_read(measurement, bin, 1, &found, &test_error));
    return found.stress_kinetic[a][b] + found.stress_collisional[a][b];
}

/* The index is the pair of axes, and then the first two again in 2D. */
START_TEST(nothing_overlaps_across_the_sliding_faces)
{
    csrd_fluid_options options = scaled_box(7, 8, _i < 6 ? 7 : 0);
    options.model.per_cell = 2;
    csrd_fluid *fluid = new_fluid(options);
    csrd_bodies *bodies = new_suspension(fluid, _i < 6 ? 15 : 5, 3);
    new_thermostat(fluid);
    new_shear(fluid, shear_across(_i % 6, 0.1 / STEP));
    for (int step = 0; step < 30; step++) {
        run_steps(fluid, 2);
        assert_suspension_clear(fluid, bodies);
    }
    destroy_with_attachments(fluid);
}
END_TEST

/* Two spheres on either side of the sliding faces meet head on, at the speed of the sliding. */
START_TEST(a_contact_across_the_faces_is_made_in_the_image)
{
    const double rate = 0.05 / STEP, sliding = rate * SIDE * CELL;
    csrd_fluid *fluid = new_empty_fluid(_i);
    new_shear(fluid, shear_across(0, rate));
    csrd_body list[2] = {weighing(scaled_sphere(2, SIDE, 4, 1), 3),
                         weighing(scaled_sphere(2 - 2.2, 0, 4, 1), 3)};
    csrd_bodies *bodies = new_bodies(fluid, 2, list);
    run_steps(fluid, 1);
    for (int k = 0; k < 2; k++) {
        const csrd_body body = body_of(bodies, k);
        const double speed = k ? -sliding : sliding;
        assert_same_vector("velocity", body.velocity, (const double[]){speed, 0, 0});
        assert_near(body.position[CSRD_X], list[k].position[CSRD_X] + speed * STEP / 2, ROUNDING);
    }
    destroy_with_attachments(fluid);
}
END_TEST

START_TEST(bodies_of_sites_turn_with_the_shear_and_go_with_its_flow)
{
    const double rate = 0.1 / STEP, height = 2.3 * SIDE * CELL; /* in the second image */
    csrd_fluid *fluid = new_fluid(scaled_box(SIDE, SIDE, _i == 3 ? SIDE : 0));
    csrd_site_body body = csrd_site_body_defaults();
    body.mass = 1e4 * MASS;
    body.position[CSRD_Y] = CORNER + SIDE * CELL / 2 + height;
    csrd_site_bodies *bodies =
        new_site_bodies(fluid, (csrd_sites){2, (double[]){CELL, 0, 0, -CELL, 0, 0}}, 1, &body);
    new_shear(fluid, shear_across(0, rate));
    run_steps(fluid, 5);
    body = site_body_of(bodies, 0);
    /* Were it met as if it lay in the box, 100 particles would take a hundredth of its speed. */
    assert_near(body.velocity[CSRD_X] / (rate * height), 1, 1e-3);
    assert_near(body.spin[CSRD_Z] / rate, -0.5, 0.02);
    destroy_with_attachments(fluid);
}
END_TEST

/* Half of its cut cells belong to its image. By symmetry it feels no force. */
START_TEST(a_sphere_that_rides_the_sliding_faces_goes_with_the_flow)
{
    const double rate = 0.5 / STEP, sliding = rate * SIDE * CELL;
    csrd_body body = scaled_sphere(2, SIDE, 4, 2);
    body.velocity[CSRD_X] = sliding / 2;
    body.spin[CSRD_Z] = -rate / 2;
    double pushes[BLOCKS];
    for (int replica = 0; replica < BLOCKS; replica++) {
        csrd_fluid_options options = scaled_box(SIDE, SIDE, _i == 3 ? SIDE : 0);
        options.seed = replica;
        csrd_fluid *fluid = new_fluid(options);
        new_shear(fluid, shear_across(0, rate));
        csrd_bodies *bodies = new_bodies(fluid, 1, &body);
        assert_ok(csrd_fluid_collide(fluid, &test_error));
        pushes[replica] = impulse_on(bodies, 0).momentum[CSRD_X];
        destroy_with_attachments(fluid);
    }
    assert_agrees(mean_of_blocks(pushes, MASS * sliding), 0, 0);
}
END_TEST

/* An image that slides is wider along every axis. Were a tile to miss it, which particles are held
 * would depend on the tiles. */
START_TEST(the_bins_find_every_part_of_an_image_that_slides)
{
    csrd_fluid *fluid = new_fluid(box_options(4, 4, 4));
    new_shear(fluid, shear_across(0, 1));
    csrd_envelope envelopes[8], image;
    for (int k = 0; k < 8; k++)
        envelopes[k] = (csrd_envelope){{1, 1, 1}, 0.95, {1, 1, 1}, .surface = k};
    csrd_bins bins = {0};
    csrd_envelopes found = {0};
    ck_assert(csrd_bins_fill(&bins, &fluid->lattice, envelopes, 8, 0.1, NULL));
    csrd_bins_make_image(&bins, envelopes, (const int32_t[]){0, 1, 0}, &image);
    assert_near(image.reach, 1.15, ROUNDING);
    for (int face = 0; face < 6; face++) {
        csrd_chord tip = csrd_ball_chord(image.centre, 0);
        tip.start[face / 2] += face % 2 ? 1.1 : -1.1;
        const csrd_bounds bounds = csrd_chord_bounds(&tip);
        found.count = 0;
        ck_assert(csrd_bins_collect(&bins, &bounds, &found));
        ck_assert_int_eq(found.count, 8);
    }
    CSRD_FREE_LIST(&found);
    csrd_bins_free(&bins);
    destroy_with_attachments(fluid);
}
END_TEST

/* In a steady state the stress is the same in every layer, whatever carries it there. */
START_TEST(the_stress_in_each_layer_is_the_force_on_the_walls)
{
    enum {
        LAYERS = 9
    };
    const int steps = 400;
    csrd_fluid_options options = with_rule(scaled_box(8, LAYERS, 0), _i);
    csrd_fluid *fluid = new_fluid(options);
    csrd_wall *walls[2];
    for (int side = 0; side < 2; side++) {
        csrd_wall_options wall = face_options(CSRD_Y, side);
        wall.velocity[CSRD_X] = side ? 0.8 : -0.8;
        walls[side] = new_wall(fluid, wall);
    }
    new_suspension(fluid, SOLID_SHAPES, 25);
    new_thermostat(fluid);
    csrd_measurement *profile = new_stress_measurement(fluid, true);
    double ratios[2][BLOCKS];
    run_steps(fluid, steps);
    for (int block = 0; block < BLOCKS; block++) {
        assert_ok(csrd_measurement_reset(profile, &test_error));
        for (int side = 0; side < 2; side++)
            assert_ok(csrd_wall_reset(walls[side], &test_error));
        run_steps(fluid, steps);
        for (int axis = 0; axis < 2; axis++) {
            const double force =
                wall_uptake(walls[0]).momentum[axis] - wall_uptake(walls[1]).momentum[axis];
            ratios[axis][block] = 0;
            for (int layer = 3; layer < LAYERS - 3; layer++)
                ratios[axis][block] += stress_in(profile, layer, axis, CSRD_Y) / force;
        }
    }
    for (int axis = 0; axis < 2; axis++) {
        const block_mean ratio =
            mean_of_blocks(ratios[axis], (LAYERS - 6) / (2 * 8 * CELL * steps * STEP));
        ck_assert_double_lt(ratio.error, 0.025);
        assert_agrees(ratio, 1, 0);
    }
    destroy_with_attachments(fluid);
}
END_TEST

/* Henderson's equation of state, at 40% of the area. The discs' own momentum is fixed. */
START_TEST(contacts_give_hard_discs_their_pressure)
{
    enum {
        DISCS = 200,
        BOX = 20
    };
    csrd_fluid_options options = box_options(BOX, BOX, 0);
    options.empty = true;
    csrd_fluid *fluid = new_fluid(options);
    static csrd_body list[DISCS];
    for (int k = 0; k < DISCS; k++) {
        list[k] = free_body(CSRD_SHAPE_SPHERE, 0.5, 0);
        list[k].velocity[CSRD_X] = k % 2 ? 2 : -2;
    }
    csrd_bodies *bodies = new_bodies(fluid, 0, NULL);
    assert_ok(csrd_bodies_scatter(bodies, 1, DISCS, list, &test_error));
    assert_ok(csrd_bodies_add(bodies, DISCS, list, &test_error));
    csrd_measurement *whole = new_stress_measurement(fluid, false);
    double pressures[BLOCKS];
    run_steps(fluid, 50);
    for (int block = 0; block < BLOCKS; block++) {
        assert_ok(csrd_measurement_reset(whole, &test_error));
        run_steps(fluid, 40);
        pressures[block] = -stress_in(whole, 0, 0, 0) - stress_in(whole, 0, 1, 1);
    }
    const double phi = DISCS * ball_volume(2, 0.5) / (BOX * BOX);
    const block_mean factor = mean_of_blocks(pressures, 4.0 * DISCS / (BOX * BOX));
    ck_assert_double_lt(factor.error, 0.02);
    assert_agrees(factor, (1 + phi * phi / 8) / pow(1 - phi, 2), 2.0 / DISCS);
    destroy_with_attachments(fluid);
}
END_TEST

/* The index is the pair of axes: in the plane, both ways round, and with the gradient along z. */
START_TEST(a_plain_odd_fluid_has_its_theorys_viscosities)
{
    const int pair = (const int[]){0, 1, 2}[_i];
    csrd_fluid_options options = box_options(6, 6, 6);
    options.model.theta = 0.7;
    csrd_fluid *fluid = new_fluid(options);
    new_thermostat(fluid);
    new_shear(fluid, shear_across(pair, 0.15));
    run_steps(fluid, 100);
    csrd_measurement *whole = new_stress_measurement(fluid, false);
    run_steps(fluid, 3000);
    csrd_rheology found;
    csrd_theory theory;
    assert_ok(csrd_measurement_get_rheology(whole, &found, &test_error));
    assert_ok(csrd_fluid_get_theory(fluid, &theory, &test_error));
    ck_assert_double_lt(found.viscosity_odd.error, 0.15);
    assert_agrees(found.viscosity_even,
                  pair < 2 ? theory.viscosity_plane_even : theory.viscosity_even, 0);
    assert_agrees(found.viscosity_odd, pair < 2 ? theory.viscosity_plane_odd : theory.viscosity_odd,
                  0);
    destroy_with_attachments(fluid);
}
END_TEST

START_TEST(rheology_needs_one_steady_shear_and_the_whole_box)
{
    csrd_fluid *fluid = new_fluid(box_options(4, 4, 0));
    csrd_measurement *whole = new_stress_measurement(fluid, false),
                     *layers = new_stress_measurement(fluid, true);
    csrd_rheology found;
    run_steps(fluid, 20);
    assert_fails(csrd_measurement_get_rheology(whole, &found, &test_error), CSRD_ERROR_STATE,
                 "needs a shear");
    new_shear(fluid, shear_across(0, 0.1));
    assert_fails(csrd_measurement_get_rheology(whole, &found, &test_error), CSRD_ERROR_STATE,
                 "has changed");
    assert_fails(csrd_measurement_get_rheology(layers, &found, &test_error), CSRD_ERROR_STATE,
                 "resolves no axis");
    destroy_with_attachments(fluid);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("sheared suspensions", &tests);
    tcase_add_loop_test(tests, nothing_overlaps_across_the_sliding_faces, 0, 8);
    tcase_add_loop_test(tests, a_contact_across_the_faces_is_made_in_the_image, 2, 4);
    tcase_add_loop_test(tests, bodies_of_sites_turn_with_the_shear_and_go_with_its_flow, 2, 4);
    tcase_add_loop_test(tests, a_sphere_that_rides_the_sliding_faces_goes_with_the_flow, 2, 4);
    tcase_add_test(tests, the_bins_find_every_part_of_an_image_that_slides);
    tcase_add_test(tests, rheology_needs_one_steady_shear_and_the_whole_box);
    TCase *long_tests = add_long_case(suite);
    tcase_add_loop_test(long_tests, the_stress_in_each_layer_is_the_force_on_the_walls, 0, 2);
    tcase_add_test(long_tests, contacts_give_hard_discs_their_pressure);
    tcase_add_loop_test(long_tests, a_plain_odd_fluid_has_its_theorys_viscosities, 0, 3);
    return suite;
}
