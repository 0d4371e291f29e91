/* With no options, a prediction is the best that exists, and says which that is. */
#include "support/bodies.h"
#include "support/theory.h"

static void assert_same_coefficients(const csrd_theory *a, const csrd_theory *b)
{
    ck_assert_mem_eq(a, b, offsetof(csrd_theory, molecular_chaos));
    ck_assert(a->correlations == b->correlations && a->isothermal == b->isothermal);
}

START_TEST(the_default_has_correlations)
{
    const csrd_model model = csrd_model_defaults();
    csrd_theory theory;
    assert_ok(csrd_theory_predict(&model, NULL, &theory, &test_error));
    const csrd_theory ring = predict_with(model, ring_in(0, 0, 0));
    const csrd_theory chaos = predict_with(model, MOLECULAR_CHAOS);
    ck_assert(ring.correlations && !chaos.correlations);
    ck_assert(ring.diffusion_even > 1.05 * chaos.diffusion_even);
    assert_same_coefficients(&theory, &ring);
}
END_TEST

START_TEST(where_no_correction_applies_the_result_says_so)
{
    csrd_model models[] = {model_of(2, 1, 0.5, 10, 0.1), model_of(3, 1, 0, 10, 1e-5),
                           model_of(3, 1e-4, 0, 10, 1),  csrd_model_defaults(),
                           csrd_model_defaults(),        csrd_model_defaults()};
    models[3].collision = CSRD_COLLISION_SRD_STRAIN;
    models[3].per_cell = 1e-3;
    csrd_theory_options options = csrd_theory_defaults();
    options.large_lambda = _i == 4;
    options.printed_appendix = _i == 5;
    const csrd_theory best = predict_with(models[_i], options);
    options.correlations = false;
    const csrd_theory chaos = predict_with(models[_i], options);
    ck_assert(!best.correlations);
    assert_same_coefficients(&best, &chaos);
}
END_TEST

/* Far beyond its reach, a correction of the first order can exceed what it corrects. */
START_TEST(no_coefficient_is_ever_negative)
{
    int dropped = 0;
    for (int k = 0; k < 5 * 4 * 3; k++) {
        const csrd_model model =
            model_of(2, 0.05 + 0.75 * (k % 5), k / 5 % 4, pow(10, floor(k / 20.0) - 1), 1e-3);
        const csrd_theory t = predict_with(model, ring_in(1000, 1000, 1));
        ck_assert(t.diffusion_even > 0 && t.kappa_even > 0 && t.viscosity_even > 0);
        ck_assert(t.correlations || t.few_particles);
        dropped += !t.correlations;
    }
    ck_assert_int_gt(dropped, 0);
}
END_TEST

START_TEST(the_default_search_for_theta_has_them_too)
{
    csrd_model model = model_of(2, 1, 0, 10, 0.1);
    csrd_theory_options options = csrd_theory_defaults();
    options.box[0] = options.box[1] = 20;
    assert_ok(csrd_theory_find_theta(&model, &options, CSRD_RATIO_DIFFUSION, -0.5, &model.theta,
                                     &test_error));
    const csrd_theory t = predict_with(model, ring_in(20, 20, 1));
    assert_near(t.diffusion_odd / t.diffusion_even, -0.5, 1e-4);
}
END_TEST

static void assert_theory_of(csrd_fluid *fluid, csrd_model model, bool thermostat)
{
    csrd_theory own;
    csrd_theory_options options = ring_in(12, 16, 1);
    options.thermostat = thermostat;
    const csrd_theory expected = predict_with(model, options);
    assert_ok(csrd_fluid_get_theory(fluid, &own, &test_error));
    assert_same_coefficients(&own, &expected);
}

START_TEST(a_fluid_has_the_theory_of_its_box_and_of_what_covers_it)
{
    csrd_fluid *fluid = new_fluid(with_rule(box_options(12, 16, 0), _i));
    csrd_model model = fluid_model(fluid);
    csrd_thermostat *thermostat;
    csrd_thermostat_options held = csrd_thermostat_defaults();
    held.kT = 2;
    held.region.high[CSRD_X] = 3;
    assert_ok(csrd_thermostat_create(fluid, &held, &thermostat, &test_error));
    assert_theory_of(fluid, model, false);
    held.region.high[CSRD_X] = INFINITY;
    assert_ok(csrd_thermostat_set_options(thermostat, &held, &test_error));
    model.kT = 2;
    assert_theory_of(fluid, model, true);

    csrd_chirality *chirality;
    csrd_chirality_options map = csrd_chirality_defaults();
    model.theta = map.theta = -1;
    assert_ok(csrd_chirality_create(fluid, &map, &chirality, &test_error));
    assert_theory_of(fluid, model, true);
    map.region.low[CSRD_Y] = 5;
    assert_ok(csrd_chirality_set_options(chirality, &map, &test_error));
    assert_fails(csrd_fluid_get_theory(fluid, &(csrd_theory){0}, &test_error), CSRD_ERROR_STATE,
                 "theta varies");
    csrd_fluid_destroy(fluid);
    csrd_thermostat_destroy(thermostat);
    csrd_chirality_destroy(chirality);
}
END_TEST

/* Moving a disc onto another frees its area. */
START_TEST(a_fluids_theory_has_the_density_of_the_moment)
{
    csrd_fluid *fluid = new_fluid(box_options(12, 16, 0));
    const csrd_body discs[] = {sphere_at(6, 4, 0, 3), sphere_at(6, 12, 0, 3)};
    csrd_bodies *bodies = new_bodies(fluid, 2, discs);
    assert_ok(csrd_bodies_set(bodies, 1, 1, discs, &test_error));
    csrd_theory own;
    assert_ok(csrd_fluid_get_theory(fluid, &own, &test_error));
    assert_near(own.viscosity_even / own.kinematic_viscosity,
                10 * (192 - 18 * CSRD_PI) / (192 - 9 * CSRD_PI), 0.01);
    csrd_bodies_destroy(bodies);
    csrd_fluid_destroy(fluid);
}
END_TEST

START_TEST(walls_set_the_temperature_and_the_longest_wave)
{
    csrd_fluid *fluid = new_fluid(box_options(40, 8, 0));
    csrd_wall_options warm = face_options(CSRD_Y, CSRD_LOW);
    warm.kT = 2;
    (void)new_wall(fluid, warm);
    csrd_model model = fluid_model(fluid);
    csrd_theory own;
    for (int walls = 1; walls <= 2; walls++) {
        model.kT = walls == 1 ? 2 : 1;
        assert_ok(csrd_fluid_get_theory(fluid, &own, &test_error));
        ck_assert(own.diffusion_even == predict_with(model, ring_in(8, 8, 0)).diffusion_even);
        warm.side = CSRD_HIGH;
        warm.kT = 0.5;
        if (walls == 1)
            (void)new_wall(fluid, warm);
    }
    destroy_with_attachments(fluid);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("the default theory", &tests);
    tcase_add_test(tests, the_default_has_correlations);
    tcase_add_loop_test(tests, where_no_correction_applies_the_result_says_so, 0, 6);
    tcase_add_test(tests, no_coefficient_is_ever_negative);
    tcase_add_test(tests, the_default_search_for_theta_has_them_too);
    tcase_add_loop_test(tests, a_fluid_has_the_theory_of_its_box_and_of_what_covers_it, 0, 2);
    tcase_add_test(tests, a_fluids_theory_has_the_density_of_the_moment);
    tcase_add_test(tests, walls_set_the_temperature_and_the_longest_wave);
    return suite;
}
