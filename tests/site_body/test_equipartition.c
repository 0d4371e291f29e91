/* A short look at a free top's temperature. tests/validation/shape_bodies.c takes a long one. */
#include "support/equipartition.h"

START_TEST(a_top_has_kT_in_each_motion)
{
    csrd_fluid_options options = with_rule(scaled_box(4, 4, 4), _i);
    options.model.per_cell = 4;
    const site_body_means means = watch_site_body(options, 5, 400);
    assert_equipartition(&means);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("equipartition of bodies of sites", &tests);
    tcase_add_loop_test(tests, a_top_has_kT_in_each_motion, 0, RULES);
    return suite;
}
