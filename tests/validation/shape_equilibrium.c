/* The equilibrium suite, with obstacles, bodies of sites, bodies that are not round, and layers.
 * support/ensemble.h explains the method. */
#include "support/random_scene.h"

#include <stdio.h>

#define REPLICAS 64

START_TEST(shaped_scenes_stay_in_equilibrium)
{
    const int count = _i == CSRD_COLLISION_SRD ? 48 : 24;
    const double seconds = 1;
    const ensemble pool =
        run_random_scenes(_i, FIRST_SHAPED_SCENE + 96 + 48 * _i, count, REPLICAS, seconds);
    print_pool(&pool, _i, count);
    for (observable which = 0; which < NORMAL_FORCE; which++)
        if (!is_about_layers(which) && which != HEIGHT &&
            (which < CENTRES || which > ORDER)) /* few scenes have weights */
            assert_resolved(&pool, which, which == NARROW_GAP_DENSITY ? 0.2 : 0.05);
}
END_TEST

START_TEST(so_they_do_with_beads_and_substeps)
{
    const int count = 16;
    const ensemble pool =
        run_random_scenes(_i, FIRST_BEAD_SCENE + 16 + count * _i, count, REPLICAS, 0.5);
    print_pool(&pool, _i, count);
    assert_resolved(&pool, SURFACE_DENSITY, 0.05);
    assert_resolved(&pool, TRANSLATION_KT, 0.05);
}
END_TEST

START_TEST(so_they_do_with_capsules_spheroids_and_clusters)
{
    const int count = _i == CSRD_COLLISION_SRD ? 48 : 16;
    const ensemble pool =
        run_random_scenes(_i, FIRST_COMPOUND_SCENE + 16 + 48 * _i, count, REPLICAS, 0.7);
    print_pool(&pool, _i, count);
    assert_resolved(&pool, SURFACE_DENSITY, 0.02);
    assert_resolved(&pool, TRANSLATION_KT, 0.02);
    assert_resolved(&pool, SPIN_KT, 0.02);
    assert_resolved(&pool, PAIRS, 0.08);
}
END_TEST

START_TEST(so_they_do_with_layers)
{
    const int count = _i == CSRD_COLLISION_SRD ? 64 : 32;
    const ensemble pool =
        run_random_scenes(_i, FIRST_LAYERED_SCENE + 32 + 64 * _i, count, REPLICAS, 0.3);
    print_pool(&pool, _i, count);
    assert_resolved(&pool, ATTRACTED, 0.005);
    assert_resolved(&pool, REPELLED, 0.005);
    assert_resolved(&pool, LAYER_CURRENT, 0.005);
    assert_resolved(&pool, TRANSLATION_KT, 0.02);
}
END_TEST

/* They fill 26% of the volume, or 43% of the area. */
START_TEST(hard_capsules_have_monte_carlos_pairs_and_order)
{
    const int side = _i == 3 ? 7 : 11;
    scene s =
        scene_in_box(scene_model(_i, 1, _i == 3 ? 0.3 : 1, 2, _i == 3 ? 1 : -1), side, side, side);
    s.fluid.seed = 700 + _i;
    for (int k = 0; k < (_i == 3 ? 24 : 14); k++)
        scene_add_compound(&s, free_body(CSRD_SHAPE_CAPSULE, 0.63, 1.7))->mass = 7;
    const ensemble e =
        ensemble_run(&s, (ensemble_plan){REPLICAS, _i == 3 ? 80 : 400, _i == 3 ? 6 : 2});
    printf("%dD capsules: S² is %.4f, and by Monte Carlo %.4f\n", _i, e.means[ORDER].measured,
           e.means[ORDER].reference);
    ck_assert_int_eq(ensemble_departures(&e), 0);
    for (observable which = PAIRS; which <= ORDER;
         which = which == NEAR_WALLS - 1 ? CENTRES : which + 1) {
        ensemble_print(&e, which);
        assert_resolved(&e, which, which == ORDER ? 0.08 : 0.04);
    }
    ck_assert_double_gt(e.travel, 3.4); /* a length, so that they forgot their start */
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("equilibrium among shapes", &tests);
    tcase_set_timeout(tests, 600);
    tcase_add_loop_test(tests, shaped_scenes_stay_in_equilibrium, 0, VARIANTS);
    tcase_add_loop_test(tests, so_they_do_with_beads_and_substeps, 0, VARIANTS);
    TCase *compounds = tcase_create("compounds");
    tcase_set_timeout(compounds, 600);
    suite_add_tcase(suite, compounds);
    tcase_add_loop_test(compounds, hard_capsules_have_monte_carlos_pairs_and_order, 2, 4);
    tcase_add_loop_test(compounds, so_they_do_with_capsules_spheroids_and_clusters, 0, VARIANTS);
    TCase *layers = tcase_create("layers");
    tcase_set_timeout(layers, 600);
    suite_add_tcase(suite, layers);
    tcase_add_loop_test(layers, so_they_do_with_layers, 0, VARIANTS);
    return suite;
}
