#include "support/theory.h"
#include "support/transport.h"

#define EXPERIMENTS 5

static csrd_experiment_options brief(csrd_experiment experiment)
{
    csrd_experiment_options options = experiment_options(experiment, CSRD_Y, 40, 0);
    options.warm_up = 5;
    return options;
}

/* The experiment's leading coefficient, with a strong drive in a small box. */
static void measure_strongly(csrd_experiment experiment, csrd_axis axis, double theta, int dim,
                             csrd_estimate *even, csrd_estimate *odd)
{
    static const char *const names[EXPERIMENTS][2] = {
        {"kappa_even", "kappa_odd"},
        {"diffusion_even", "diffusion_odd"},
        {"viscosity_plane_even", "viscosity_plane_odd"},
        {"diffusion_even", "diffusion_odd"},
        {"diffusion_even", "diffusion_odd"}};
    const bool driven = experiment < CSRD_EXPERIMENT_GREEN_KUBO;
    csrd_fluid_options fluid = dim == 3 ? box_options(4, 4, 4) : box_options(12, 12, 0);
    fluid.model.theta = theta;
    if (driven)
        fluid.box[axis] = 12;
    else
        fluid.model.per_cell = 3;
    fluid.model.dt = driven ? 0.15 : 3;
    const csrd_transport found =
        run_experiment(fluid, experiment_options(experiment, axis, driven ? 1500 : 6000,
                                                 experiment == CSRD_EXPERIMENT_HEAT ? 0.4 : 1));
    *even = estimate_named(&found, names[experiment][0]);
    *odd = estimate_named(&found, names[experiment][1]);
}

/* The theory is only a rough guide in so small a box, but it fixes each sign and factor. */
START_TEST(odd_parts_follow_theta)
{
    const csrd_experiment experiment = _i / 3;
    const int sign = _i % 3 - 1;
    csrd_estimate even, odd;
    measure_strongly(experiment, sign < 0 ? CSRD_X : CSRD_Y, sign * CSRD_PI / 6, sign < 0 ? 2 : 3,
                     &even, &odd);
    assert_near(even.value, even.theory, 4 * even.error + 0.2 * even.theory);
    assert_near(odd.value, odd.theory, 4 * odd.error + 0.2 * fabs(odd.theory));
    if (sign != 0)
        ck_assert_double_gt(odd.value * copysign(1, odd.theory), 4 * odd.error);
}
END_TEST

/* Argon-like SI values, and the ends of the allowed range. The trajectory is the same to rounding,
 * so each value must scale as its theory does. */
START_TEST(results_scale_with_the_units)
{
    static const double units[][3] = {
        {6.6e-26, 3.4e-9, 4.1e-21}, {1e-39, 1e-39, 1e-39}, {1e39, 1e-30, 1e-39}};
    const csrd_experiment experiment = _i % EXPERIMENTS;
    const double *unit = units[_i / EXPERIMENTS];
    csrd_fluid_options fluid = box_options(3, 10, 3);
    const csrd_transport plain = run_experiment(fluid, brief(experiment));
    fluid.model.mass = unit[0];
    fluid.model.cell = unit[1];
    fluid.model.kT = unit[2];
    fluid.model.dt *= unit[1] * sqrt(unit[0] / unit[2]);
    fluid.origin[CSRD_Y] = -7.3 * unit[1];
    const csrd_transport scaled = run_experiment(fluid, brief(experiment));
    for (int i = 0; i < ESTIMATES; i++) {
        const csrd_estimate a = estimate_at(&plain, i), b = estimate_at(&scaled, i);
        ck_assert(isnan(a.value) == isnan(b.value));
        if (isnan(a.value))
            continue;
        /* The odd collisional conductivity is zero in theory, and scales like the even one. */
        const double factor =
            a.theory != 0 ? b.theory / a.theory
                          : scaled.kappa_collisional.theory / plain.kappa_collisional.theory;
        assert_near(b.value / factor, a.value, 1e-5 * a.error);
        assert_near(b.error / factor / a.error, 1, 1e-5);
    }
}
END_TEST

START_TEST(threads_and_vector_paths_change_no_bit)
{
    csrd_fluid_options fluid = box_options(6, 10, 6);
    csrd_experiment_options options = brief(_i);
    options.drive = 0.5;
    const csrd_transport plain = run_experiment(fluid, options);
    fluid.threads = 3;
    fluid.kernel = CSRD_KERNEL_BASELINE;
    const csrd_transport other = run_experiment(fluid, options);
    ck_assert_mem_eq(&plain, &other, offsetof(csrd_transport, too_short));
}
END_TEST

START_TEST(a_wave_measures_only_the_viscosity_of_its_axis)
{
    csrd_experiment_options options = brief(CSRD_EXPERIMENT_VISCOSITY);
    options.axis = _i;
    csrd_fluid_options fluid = box_options(3, 3, 3);
    fluid.box[_i] = 8;
    const csrd_transport t = run_experiment(fluid, options);
    const bool along_z = _i == CSRD_Z;
    ck_assert(!isnan(t.viscosity_even.value) == along_z &&
              !isnan(t.viscosity_odd.value) == along_z);
    ck_assert(!isnan(t.viscosity_plane_even.value) != along_z &&
              !isnan(t.viscosity_plane_odd.value) != along_z);
    assert_near((along_z ? t.viscosity_even : t.viscosity_plane_even).theory,
                (along_z ? t.eta1_even : t.eta2_even).theory + t.eta_col_even.theory, 1e-12);
}
END_TEST

START_TEST(doubts_are_flagged)
{
    csrd_fluid_options fluid = box_options(4, 10, 4);
    csrd_experiment_options options =
        experiment_options(CSRD_EXPERIMENT_DIFFUSION, CSRD_Y, 1500, 1);
    csrd_transport found = run_experiment(fluid, options);
    ck_assert(!found.too_short && !found.not_steady && !found.box_too_small);
    ck_assert(found.warm_up > 0 && isnan(found.kappa_even.value));

    options.steps = 30;
    found = run_experiment(fluid, options);
    ck_assert(found.too_short && found.not_steady && found.warm_up == 30);

    fluid.model.dt = 1;
    ck_assert(run_experiment(fluid, options).box_too_small);
}
END_TEST

typedef struct watcher {
    double last, cancel_at;
} watcher;

static int watch(void *user, double fraction)
{
    watcher *w = user;
    ck_assert(fraction > w->last && fraction <= 1);
    w->last = fraction;
    return fraction >= w->cancel_at;
}

START_TEST(progress_rises_to_one_and_can_cancel)
{
    const csrd_fluid_options fluid = box_options(2, 10, 2);
    const csrd_experiment_options options = brief(_i);
    csrd_transport found = {.warm_up = -7};
    watcher w = {.cancel_at = 0.5};
    const csrd_progress progress = {watch, &w};
    assert_fails(csrd_experiment_run(&fluid, &options, &progress, &found, &test_error),
                 CSRD_ERROR_CANCELLED, "");
    ck_assert(w.last < 0.55 && found.warm_up == -7);
    w = (watcher){.cancel_at = 2};
    assert_ok(csrd_experiment_run(&fluid, &options, &progress, &found, &test_error));
    ck_assert(w.last == 1);
}
END_TEST

#define assert_refused(change, status, words)                                                      \
    do {                                                                                           \
        csrd_fluid_options fluid = box_options(4, 10, 0);                                          \
        csrd_experiment_options options = brief(CSRD_EXPERIMENT_HEAT);                             \
        csrd_transport found;                                                                      \
        (change);                                                                                  \
        assert_fails(csrd_experiment_run(&fluid, &options, NULL, &found, &test_error), status,     \
                     words);                                                                       \
    } while (0)

START_TEST(bad_arguments_are_refused)
{
    assert_refused(options = csrd_experiment_defaults(9), CSRD_ERROR_ARGUMENT, "experiment");
    assert_refused(options.axis = CSRD_Z, CSRD_ERROR_ARGUMENT, "in 2D");
    assert_refused(options.axis = CSRD_X, CSRD_ERROR_ARGUMENT, "4 cells along x");
    assert_refused(fluid.box[CSRD_Y] = 11, CSRD_ERROR_ARGUMENT, "even number");
    assert_refused(options.drive = NAN, CSRD_ERROR_ARGUMENT, "drive");
    assert_refused(options.drive = 0.6, CSRD_ERROR_ARGUMENT, "drive");
    assert_refused(options.steps = 15, CSRD_ERROR_ARGUMENT, "steps");
    assert_refused(options.warm_up = -2, CSRD_ERROR_ARGUMENT, "warm_up");
    assert_refused(options.thermostat = true, CSRD_ERROR_ARGUMENT, "conducts no heat");
    assert_refused(fluid.empty = true, CSRD_ERROR_ARGUMENT, "0 particles");
    assert_refused(fluid.model.kT = -1, CSRD_ERROR_ARGUMENT, "kT");
    assert_refused(fluid.model.omega = fluid.model.theta = 0, CSRD_ERROR_RANGE, "");
    assert_fails(csrd_experiment_run(NULL, NULL, NULL, NULL, &test_error), CSRD_ERROR_ARGUMENT,
                 "fluid_options");
}
END_TEST

START_TEST(each_failed_allocation_is_reported)
{
    const csrd_fluid_options fluid = box_options(1, 10, 1);
    const csrd_experiment_options options = brief(_i);
    const csrd_transport expected = run_experiment(fluid, options);
    csrd_transport found;
    bool failed = true;
    for (long successes = 0; failed; successes++) {
        fail_allocation_after(successes);
        const csrd_status status = csrd_experiment_run(&fluid, &options, NULL, &found, NULL);
        failed = stop_failing_allocations();
        ck_assert_int_eq(status, failed ? CSRD_ERROR_MEMORY : CSRD_OK);
    }
    ck_assert_mem_eq(&found, &expected, offsetof(csrd_transport, too_short));
}
END_TEST

/* Where molecular chaos holds, the theory fixes each factor far more closely than above. */
static void assert_matches_theory(csrd_estimate found)
{
    assert_near(found.value, found.theory, 4 * found.error);
    ck_assert_double_lt(found.error, 0.1 * fabs(found.theory));
}

/* This fluid forgets within a step, so the sum is mostly the half that it takes of lag 0. */
START_TEST(a_green_kubo_sum_has_the_theorys_size)
{
    csrd_fluid_options fluid = box_options(4, 4, 4);
    fluid.model.omega = 130 * CSRD_PI / 180;
    fluid.model.dt = 3;
    const csrd_transport found =
        run_experiment(fluid, experiment_options(CSRD_EXPERIMENT_GREEN_KUBO, CSRD_X, 15000, 0));
    assert_matches_theory(found.diffusion_even);
    assert_matches_theory(found.eta2_even);
    assert_matches_theory(found.kappa_kinetic_parallel);
}
END_TEST

/* The long waves of this box hold a fifth of D and a third of the kinetic viscosity. */
START_TEST(green_kubo_sums_hold_the_long_tails)
{
    const csrd_fluid_options fluid = box_options(12, 12, 0);
    const csrd_transport summed =
        run_experiment(fluid, experiment_options(CSRD_EXPERIMENT_GREEN_KUBO, CSRD_X, 400000, 0));
    const csrd_estimate walked =
        run_experiment(fluid, experiment_options(CSRD_EXPERIMENT_DISPLACEMENT, CSRD_X, 50000, 0))
            .diffusion_even;
    assert_near(summed.diffusion_even.value, walked.value,
                4 * hypot(summed.diffusion_even.error, walked.error));
    ck_assert_double_lt(summed.diffusion_even.error, 0.01 * walked.value);
    assert_matches_theory(summed.kappa_kinetic_even);
    assert_matches_theory(summed.eta2_even);
}
END_TEST

START_TEST(a_waves_kinetic_stresses_have_the_theorys_size)
{
    csrd_fluid_options fluid = box_options(16, 80, 0);
    fluid.model.dt = 1;
    const csrd_transport found =
        run_experiment(fluid, experiment_options(CSRD_EXPERIMENT_VISCOSITY, CSRD_Y, 2000, 0.3));
    assert_matches_theory(found.eta2_even);
    assert_matches_theory(found.eta2_odd);
}
END_TEST

/* Flights of up to twice the box are unwrapped. The thermostat lowers D∥ by a third here. */
START_TEST(displacements_give_the_theorys_diffusion)
{
    csrd_fluid_options fluid = box_options(7, 8, 9);
    fluid.model = model_of(3, 0.35, 0.8, 5, 4);
    csrd_experiment_options options = experiment_options(CSRD_EXPERIMENT_DISPLACEMENT, 0, 8000, 0);
    options.thermostat = _i;
    const csrd_transport found = run_experiment(fluid, options);
    assert_matches_theory(found.diffusion_even);
    assert_matches_theory(found.diffusion_odd);
    assert_matches_theory(found.diffusion_parallel);
    ck_assert(!found.too_short && !found.not_steady);
}
END_TEST

/* In a viscous fluid, a lag that left out the creep of its compression would read too high. */
START_TEST(displacements_show_the_correlations)
{
    csrd_fluid_options fluid = box_options(4, 4, 4);
    fluid.model = model_of(3, 3, 0, 10, _i ? 0.02 : 0.1);
    const csrd_experiment_options options =
        experiment_options(CSRD_EXPERIMENT_DISPLACEMENT, 0, _i ? 200000 : 30000, 0);
    csrd_transport found = run_experiment(fluid, options);
    csrd_estimate *pooled = &found.diffusion_even;
    for (fluid.seed++; fluid.seed <= 3; fluid.seed++) { /* one run's error is itself uncertain */
        const csrd_estimate more = run_experiment(fluid, options).diffusion_even;
        pooled->value += more.value;
        pooled->error = hypot(pooled->error, more.error);
    }
    pooled->value /= 3;
    pooled->error /= 3;
    ck_assert(found.diffusion_even.theory ==
              predict_with(fluid.model, ring_in(4, 4, 4)).diffusion_even);
    ck_assert(found.correlations);
    assert_matches_theory(found.diffusion_even);
    const csrd_theory chaos = predict_with(fluid.model, MOLECULAR_CHAOS);
    assert_ok(csrd_experiment_compare(&options, &chaos, &found, &test_error));
    ck_assert(!found.correlations);
    ck_assert_double_gt(found.diffusion_even.value - found.diffusion_even.theory,
                        8 * found.diffusion_even.error);
}
END_TEST

/* The long waves of this box raise D across it, but not along it. */
START_TEST(a_gradient_is_compared_with_the_theory_along_its_own_axis)
{
    csrd_fluid_options fluid = box_options(3, 3, 3);
    fluid.box[_i] = 40;
    const csrd_experiment_options options =
        experiment_options(CSRD_EXPERIMENT_DIFFUSION, _i, 20000, 1);
    csrd_transport found = run_experiment(fluid, options);
    const csrd_theory ring = predict_with(fluid.model, ring_in(fluid.box[0], fluid.box[1], 3));
    assert_ok(csrd_experiment_compare(&options, &ring, &found, &test_error));
    assert_matches_theory(found.diffusion_even);
    ck_assert_double_gt(ring.diffusion_even - found.diffusion_even.value,
                        6 * found.diffusion_even.error);
}
END_TEST

/* This fluid conducts so poorly that, cooled evenly, it would be much thinner where it is
 * sheared. Its viscosity is nearly all collisional, and the wave's length costs k²/30 of that. */
START_TEST(a_strong_wave_does_not_thin_the_fluid_that_it_heats)
{
    csrd_fluid_options fluid = box_options(3, 3, 16);
    fluid.model = model_of(3, 2.3, 0, 30, 0.1);
    csrd_experiment_options options =
        experiment_options(CSRD_EXPERIMENT_VISCOSITY, CSRD_Z, 3000, 1);
    options.thermostat = _i;
    const csrd_estimate found = run_experiment(fluid, options).eta_col_even;
    assert_near(found.value / found.theory, 1 - pow(2 * CSRD_PI / 16, 2) / 30,
                4 * found.error / found.theory);
    ck_assert_double_lt(found.error, 0.01 * found.value);
}
END_TEST

START_TEST(a_thermostat_on_an_angular_rule_has_its_theory)
{
    csrd_fluid_options fluid = box_options(3, 10, 3);
    fluid.model.collision = CSRD_COLLISION_SRD_ANGULAR;
    csrd_experiment_options options = brief(CSRD_EXPERIMENT_GREEN_KUBO);
    options.thermostat = true;
    const csrd_transport found = run_experiment(fluid, options);
    csrd_theory theory;
    const csrd_theory_options variant = {
        .box = {3, 10, 3}, .correlations = true, .thermostat = true};
    assert_ok(csrd_theory_predict(&fluid.model, &variant, &theory, &test_error));
    ck_assert(isfinite(found.eta0.value) && theory.isothermal && theory.correlations);
    ck_assert_double_eq(found.eta0.theory, theory.eta0);
    ck_assert(isnan(found.kappa_kinetic_even.value));
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("experiment", &tests);
    tcase_add_loop_test(tests, odd_parts_follow_theta, 0, 3 * EXPERIMENTS);
    tcase_add_loop_test(tests, results_scale_with_the_units, 0, 3 * EXPERIMENTS);
    tcase_add_loop_test(tests, threads_and_vector_paths_change_no_bit, 0, EXPERIMENTS);
    tcase_add_test(tests, doubts_are_flagged);
    tcase_add_loop_test(tests, progress_rises_to_one_and_can_cancel, 0, EXPERIMENTS);
    tcase_add_test(tests, bad_arguments_are_refused);
    tcase_add_loop_test(tests, each_failed_allocation_is_reported, 0, EXPERIMENTS);
    tcase_add_loop_test(tests, a_wave_measures_only_the_viscosity_of_its_axis, CSRD_X, CSRD_Z + 1);
    tcase_add_test(tests, a_green_kubo_sum_has_the_theorys_size);
    tcase_add_test(tests, a_thermostat_on_an_angular_rule_has_its_theory);
    TCase *long_tests = add_long_case(suite);
    tcase_add_test(long_tests, green_kubo_sums_hold_the_long_tails);
    tcase_add_test(long_tests, a_waves_kinetic_stresses_have_the_theorys_size);
    tcase_add_loop_test(long_tests, displacements_give_the_theorys_diffusion, 0, 2);
    tcase_add_loop_test(long_tests, displacements_show_the_correlations, 0, 2);
    tcase_add_loop_test(long_tests, a_strong_wave_does_not_thin_the_fluid_that_it_heats, 0, 2);
    tcase_add_loop_test(long_tests, a_gradient_is_compared_with_the_theory_along_its_own_axis, 0,
                        2);
    return suite;
}
