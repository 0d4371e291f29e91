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

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("equilibrium among shapes", &tests);
    tcase_set_timeout(tests, 600);
    tcase_add_loop_test(tests, shaped_scenes_stay_in_equilibrium, 0, VARIANTS);
    return suite;
}
