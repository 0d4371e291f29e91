/* The equilibrium suite, with obstacles and bodies of sites in its random scenes.
 * support/ensemble.h explains the method. */
#include "support/random_scene.h"

#define REPLICAS 64

START_TEST(shaped_scenes_stay_in_equilibrium)
{
    const int count = _i == CSRD_COLLISION_SRD ? 48 : 24;
    const double seconds = 1;
    const ensemble pool =
        run_random_scenes(_i, FIRST_SHAPED_SCENE + 96 + 48 * _i, count, REPLICAS, seconds);
    print_pool(&pool, _i, count);
    for (observable which = 0; which < NORMAL_FORCE; which++)
        if (which != HEIGHT) /* few scenes have weights */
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

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("equilibrium among shapes", &tests);
    tcase_set_timeout(tests, 600);
    tcase_add_loop_test(tests, shaped_scenes_stay_in_equilibrium, 0, VARIANTS);
    tcase_add_loop_test(tests, so_they_do_with_beads_and_substeps, 0, VARIANTS);
    return suite;
}
