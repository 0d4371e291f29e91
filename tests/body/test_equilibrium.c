/* The quick part of the equilibrium suite. The long part is tests/validation/equilibrium*.c. */
#include "support/random_scene.h"

#include <stdlib.h>

START_TEST(random_scenes_stay_in_equilibrium)
{
    const int count = 16, replicas = 32;
    const double seconds = 0.25;
    const ensemble pool = run_random_scenes(CSRD_COLLISION_SRD, 1, count, replicas, seconds);
    assert_pool_resolved(&pool, count * seconds);
}
END_TEST

START_TEST(so_they_do_under_other_rules_and_across_an_interface)
{
    const ensemble pool = run_random_scenes(_i, 9 + 8 * _i, 8, 32, 0.1);
    assert_resolved(&pool, TRANSLATION_KT, 0.05);
}
END_TEST

START_TEST(so_they_do_with_obstacles_and_bodies_of_sites)
{
    const ensemble pool = run_random_scenes(_i, FIRST_SHAPED_SCENE + 8 * _i, 8, 32, 0.1);
    assert_resolved(&pool, SURFACE_DENSITY, 0.05);
    assert_resolved(&pool, SITE_BODY_SPIN_KT + CSRD_Z, 0.1);
}
END_TEST

START_TEST(so_they_do_with_beads_and_substeps)
{
    const ensemble pool = run_random_scenes(_i, FIRST_BEAD_SCENE + 8 * _i, 8, 32, 0.05);
    assert_resolved(&pool, SURFACE_DENSITY, 0.1);
}
END_TEST

START_TEST(so_they_do_with_capsules_spheroids_and_clusters)
{
    const ensemble pool = run_random_scenes(_i, FIRST_COMPOUND_SCENE + 4 * _i, 4, 32, 0.1);
    assert_resolved(&pool, SPIN_KT, 0.05);
}
END_TEST

START_TEST(so_they_do_with_layers)
{
    const ensemble pool = run_random_scenes(_i, FIRST_LAYERED_SCENE + 8 * _i, 8, 32, 0.04);
    assert_resolved(&pool, ATTRACTED, 0.02);
    assert_resolved(&pool, REPELLED, 0.02);
}
END_TEST

START_TEST(so_they_do_in_single_precision)
{
    ck_assert_int_eq(setenv("CSRD_TEST_PRECISION", "single", 1), 0);
    const ensemble pool = run_random_scenes(_i, _i ? FIRST_SHAPED_SCENE : 1, 8, 32, 0.1);
    assert_resolved(&pool, SURFACE_DENSITY, 0.05);
    ck_assert_double_gt(pool.momentum_error, 1e-9); /* or it was not single */
    ck_assert_int_eq(unsetenv("CSRD_TEST_PRECISION"), 0);
}
END_TEST

/* Recoil matters most here, and few random scenes leave such a body alone to set the temperature.
 */
START_TEST(the_lightest_body_has_the_temperature)
{
    scene s = scene_in_box(scene_model(2 + _i % 2, 3, 0.3, 2, _i % 3 ? 1 : -1), 3, 3, 3);
    s.fluid.seed = 50 + _i;
    scene_vary(&s, _i / 8);
    csrd_body *body = scene_add_free_sphere(&s, 1, 1);
    body->slip = _i / 2 % 2;
    body->kT = _i / 4 % 2;
    const ensemble e = ensemble_run(&s, (ensemble_plan){32, 80, 1});
    ck_assert_int_eq(ensemble_departures(&e), 0);
    assert_resolved(&e, TRANSLATION_KT, 0.04);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("equilibrium", &tests);
    tcase_add_test(tests, random_scenes_stay_in_equilibrium);
    tcase_add_loop_test(tests, the_lightest_body_has_the_temperature, 0, 8 * RULES);
    TCase *long_tests = add_long_case(suite);
    tcase_add_loop_test(long_tests, so_they_do_under_other_rules_and_across_an_interface, 1,
                        VARIANTS);
    tcase_add_loop_test(long_tests, so_they_do_with_obstacles_and_bodies_of_sites, 0, RULES);
    tcase_add_loop_test(long_tests, so_they_do_with_beads_and_substeps, 0, 2);
    tcase_add_loop_test(long_tests, so_they_do_with_capsules_spheroids_and_clusters, 0, RULES);
    tcase_add_loop_test(long_tests, so_they_do_with_layers, 0, RULES);
    tcase_add_loop_test(long_tests, so_they_do_in_single_precision, 0, 2);
    return suite;
}
