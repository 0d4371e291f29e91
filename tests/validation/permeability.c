/* Permeabilities against Stokes flow and Onsager's symmetry, and whether their drive is linear and
 * their errors are true. */
#include "support/porous.h"
#include "support/transport.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_statistics_double.h>
#include <stdio.h>

#define SEEDS 24
#define FALSE_ALARM 1e-4 /* for each side of each comparison */

static csrd_permeability measure_once(csrd_fluid *fluid, double tolerance, double drive)
{
    const csrd_permeability k = permeability_of(fluid, tolerance, drive);
    ck_assert(!k.too_short && !k.not_steady && !k.too_fast);
    destroy_with_attachments(fluid);
    return k;
}

static void compare(const char *name, csrd_estimate found, double expected, double allowed)
{
    printf("%-42s %.3f ± %.3f of the expected\n", name, found.value / expected,
           found.error / fabs(expected));
    (void)fflush(stdout);
    assert_estimate(found, expected, allowed);
}

/* Of the first `count` diagonal elements. */
static csrd_estimate mean_diagonal(const csrd_permeability *k, int count)
{
    csrd_estimate mean = {0};
    for (int axis = 0; axis < count; axis++) {
        mean.value += k->tensor[axis][axis].value / count;
        mean.error = hypot(mean.error, k->tensor[axis][axis].error / count);
    }
    return mean;
}

/* The theory of some rules is rough, so the viscosity here is a shear wave's. */
START_TEST(a_slit_follows_the_cubic_law_under_every_rule)
{
    const csrd_fluid_options options = with_rule(liquid_box(24, 12, 0), _i);
    csrd_experiment_options wave =
        experiment_options(CSRD_EXPERIMENT_VISCOSITY, CSRD_X, 40000, 0.2);
    wave.thermostat = true;
    const csrd_estimate viscosity = run_experiment(options, wave).viscosity_plane_even;
    const csrd_permeability k = measure_once(new_slit(options), 0.01, 1);
    csrd_estimate found = k.tensor[0][0];
    found.error = hypot(found.error, found.value * viscosity.error / viscosity.value);
    printf("the theory's viscosity is %.3f ± %.3f of the measured\n", k.viscosity / viscosity.value,
           viscosity.error / viscosity.value);
    compare(csrd_collision_name(_i), found, 12 * k.viscosity / viscosity.value,
            6 * SLIP_LENGTH / 12);
}
END_TEST

START_TEST(an_odd_slit_has_the_odd_poiseuille_flow)
{
    const csrd_fluid_options options = box_options(8, 8, 8);
    const csrd_theory_options held = {.box = {8, 8, 8}, .correlations = true, .thermostat = true};
    csrd_theory theory;
    assert_ok(csrd_theory_predict(&options.model, &held, &theory, &test_error));
    const csrd_permeability k = measure_once(new_slit(options), 0.015, 1);
    const double ratio = theory.viscosity_odd / theory.viscosity_even;
    const double even = 8.0 * 8 / 12 / (1 + ratio * ratio);
    compare("odd slit, even part", mean_diagonal(&k, 2), even, 6 * SLIP_LENGTH / 8);
    compare("odd slit, odd part", k.odd[1][0], ratio * even, 6 * SLIP_LENGTH / 8);
}
END_TEST

/* In 2D an odd viscosity changes only the pressure. */
START_TEST(discs_have_the_drag_of_sangani_and_acrivos)
{
    csrd_fluid_options options = liquid_box(32, 32, 0);
    options.model.theta = _i * CSRD_PI / 6;
    csrd_fluid *fluid = new_fluid(options);
    add_shape(fluid, disc_array);
    const csrd_permeability k = measure_once(fluid, 0.01, 1);
    compare(_i ? "discs in an odd fluid" : "discs", mean_diagonal(&k, 2), 32 * 32 / DISC_DRAG,
            DISC_SENSITIVITY * SLIP_LENGTH / (32 * DISC_RADIUS));
    assert_estimate(k.odd[0][1], 0.0, 0);
}
END_TEST

/* In a simple cubic array that fills an eighth of space, the drag is 4.292 times Stokes' (Zick and
 * Homsy, J. Fluid Mech. 115, 13). By their next values, it goes as the radius to the power 3.5. */
START_TEST(spheres_have_the_drag_of_zick_and_homsy)
{
    const double radius = 16 * cbrt(0.125 * 3 / (4 * CSRD_PI));
    csrd_fluid *fluid = new_fluid(liquid_box(16, 16, 16));
    new_bodies(fluid, 1, (csrd_body[]){sphere_at(8, 8, 8, radius)});
    const csrd_permeability k = measure_once(fluid, 0.015, 1);
    compare("spheres", mean_diagonal(&k, 3), pow(16, 3) / (6 * CSRD_PI * radius * 4.292),
            3.5 * SLIP_LENGTH / radius);
}
END_TEST

/* Three overlapping spheres, with no plane or axis of symmetry. */
static csrd_fluid *new_lump(double theta, uint64_t seed)
{
    csrd_fluid_options options = box_options(9, 8, 7);
    options.model.theta = theta;
    options.seed = seed;
    csrd_fluid *fluid = new_fluid(options);
    new_bodies(fluid, 3,
               (csrd_body[]){sphere_at(2, 2, 2, 2.5), sphere_at(4.5, 4, 3, 2),
                             sphere_at(6.5, 5.5, 4.5, 1.8)});
    return fluid;
}

START_TEST(reversing_theta_transposes_the_tensor)
{
    const csrd_permeability left = measure_once(new_lump(CSRD_PI / 6, 1), 0.015, 1);
    const csrd_permeability right = measure_once(new_lump(-CSRD_PI / 6, 2), 0.015, 1);
    for (int k = 0; k < 9; k++) {
        const csrd_estimate one = left.tensor[k / 3][k % 3], other = right.tensor[k % 3][k / 3];
        printf("%c%c: %7.3f ± %.3f, and transposed %7.3f ± %.3f\n", "xyz"[k / 3], "xyz"[k % 3],
               one.value, one.error, other.value, other.error);
        assert_near(one.value, other.value, 4 * hypot(one.error, other.error));
    }
    ck_assert_double_gt(fabs(left.odd[0][1].value), 8 * left.odd[0][1].error);
    ck_assert_double_gt(fabs(left.even[0][1].value), 8 * left.even[0][1].error);
}
END_TEST

/* A plate with a hole 5 wide, and a step on one side, so that the two directions differ. */
static double orifice(void *user, const double *point)
{
    (void)user;
    const double plate = fmax(fabs(point[0] - 6.5) - 1.5, 2.5 - fabs(point[1] - 8));
    return fmin(plate, fmax(fabs(point[0] - 9) - 3, point[1] - 4));
}

/* Above a slit 5 wide, it seals a chamber of 10 by 9. */
static double shelf(void *user, const double *point)
{
    (void)user;
    return fmax(5 - point[1], fmin(point[1] - 7, fabs(point[0] - 3) - 1));
}

/* The same with a neck into the chamber, which is then a dead end. */
static double leaky_shelf(void *user, const double *point)
{
    return fmax(shelf(user, point), 1 - fabs(point[0] - 8));
}

static const struct medium {
    const char *name;
    int64_t box[3];
    double (*distance)(void *, const double *);
} media[] = {{"orifice", {32, 16}, orifice},
             {"sealed pore", {12, 16}, shelf},
             {"dead end", {12, 16}, leaky_shelf},
             {"odd slit", {5, 5, 6}, NULL}};

static csrd_fluid *new_medium(const struct medium *medium, uint64_t seed)
{
    csrd_fluid_options options = box_options(medium->box[0], medium->box[1], medium->box[2]);
    options.seed = seed;
    csrd_fluid *fluid = new_slit(options);
    if (medium->distance)
        add_shape(fluid, medium->distance);
    return fluid;
}

/* A tolerance of 0.03 takes the strongest drive. */
START_TEST(halving_the_drive_changes_nothing)
{
    csrd_estimate mean[2] = {0};
    for (int run = 0; run < 2 * SEEDS; run++) {
        const csrd_estimate found =
            measure_once(new_medium(media, 1 + run), 0.03, run % 2 ? 0.5 : 1).tensor[0][0];
        mean[run % 2].value += found.value / SEEDS;
        mean[run % 2].error = hypot(mean[run % 2].error, found.error / SEEDS);
    }
    mean[0].error = hypot(mean[0].error, mean[1].error);
    compare("orifice, over that at half the drive", mean[0], mean[1].value, 0);
}
END_TEST

static void compare_scatter(const char *name, const char *part, const csrd_estimate *runs)
{
    double values[SEEDS], squared_errors[SEEDS];
    for (int seed = 0; seed < SEEDS; seed++) {
        values[seed] = runs[seed].value;
        squared_errors[seed] = pow(runs[seed].error, 2);
    }
    const double ratio =
        sqrt(gsl_stats_variance(values, 1, SEEDS) / gsl_stats_mean(squared_errors, 1, SEEDS));
    printf("%-12s %-4s scatter over %d seeds / reported error = %.2f\n", name, part, SEEDS, ratio);
    (void)fflush(stdout);
    assert_near(gsl_cdf_chisq_P((SEEDS - 1) * ratio * ratio, SEEDS - 1), 0.5, 0.5 - FALSE_ALARM);
}

START_TEST(the_scatter_over_seeds_is_the_reported_error)
{
    csrd_estimate along[SEEDS], odd[SEEDS];
    for (int seed = 0; seed < SEEDS; seed++) {
        const csrd_permeability k = measure_once(new_medium(&media[_i], 101 + seed), 0.03, 1);
        along[seed] = k.tensor[0][0];
        odd[seed] = k.odd[0][1];
    }
    compare_scatter(media[_i].name, "xx", along);
    if (media[_i].box[CSRD_Z] > 0)
        compare_scatter(media[_i].name, "odd", odd);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("permeability", &tests);
    tcase_add_loop_test(tests, a_slit_follows_the_cubic_law_under_every_rule, 0, RULES);
    tcase_add_test(tests, an_odd_slit_has_the_odd_poiseuille_flow);
    tcase_add_loop_test(tests, discs_have_the_drag_of_sangani_and_acrivos, 0, 2);
    tcase_add_test(tests, spheres_have_the_drag_of_zick_and_homsy);
    tcase_add_test(tests, reversing_theta_transposes_the_tensor);
    tcase_add_test(tests, halving_the_drive_changes_nothing);
    tcase_add_loop_test(tests, the_scatter_over_seeds_is_the_reported_error, 0, COUNT_OF(media));
    return suite;
}
