/* From a wish back to a fluid. */
#include "support/theory.h"

#include <stdlib.h>

static const struct {
    int dim;
    bool correlations;
    csrd_wish wish;
} wishes[] = {{3, false, {0.7, 30}},      {3, false, {-2, 100}},       {3, false, {0, 1}},
              {3, false, {0.05, 1e6}},    {2, false, {0.5, 10}},       {2, false, {0, 20, true}},
              {2, false, {0.5, 1, true}}, {3, false, {1.3, 16, true}}, {2, true, {-1, 10, true}}};

/* Its units are far from 1, and its angles and step must play no part. */
static csrd_model like(int dim)
{
    return (csrd_model){dim,           0,           3, .per_cell = 12, .dt = 1e9, .kT = 4e-21,
                        .mass = 3e-20, .cell = 1e-7};
}

START_TEST(the_fluid_is_as_wished)
{
    const csrd_wish *wish = &wishes[_i].wish;
    const csrd_model start = like(wishes[_i].dim);
    const csrd_theory_options options = {.box = {8, 8, 8},
                                         .correlations = wishes[_i].correlations,
                                         .thermostat = wishes[_i].correlations};
    csrd_model found;
    assert_ok(csrd_theory_find_fluid(wish, &start, &options, &found, &test_error));
    const csrd_theory t = predict_with(found, options);
    assert_near(t.viscosity_odd / t.viscosity_even, wish->ratio, 0.002 * fabs(wish->ratio));
    assert_near(t.schmidt, wish->schmidt, 0.002 * wish->schmidt);
    ck_assert_int_eq(found.collision,
                     wish->angular_momentum ? CSRD_COLLISION_SRD_STRAIN : CSRD_COLLISION_SRD);
    ck_assert(found.dim == start.dim && found.per_cell == start.per_cell && found.kT == start.kT &&
              found.mass == start.mass && found.cell == start.cell);
}
END_TEST

/* The message rounds to two digits. */
START_TEST(a_refusal_says_what_can_be_reached)
{
    const csrd_model start = like(2);
    csrd_model found = {0};
    csrd_wish wish = {100, 5, _i};
    assert_fails(csrd_theory_find_fluid(&wish, &start, &MOLECULAR_CHAOS, &found, &test_error),
                 CSRD_ERROR_RANGE, "only about ");
    ck_assert_int_eq(found.dim, 0);
    const double largest = strtod(strstr(test_error.message, "about ") + strlen("about "), NULL);
    wish.ratio = 0.95 * largest;
    assert_ok(csrd_theory_find_fluid(&wish, &start, &MOLECULAR_CHAOS, &found, &test_error));
    wish.ratio = 1.06 * largest;
    assert_fails(csrd_theory_find_fluid(&wish, &start, &MOLECULAR_CHAOS, &found, &test_error),
                 CSRD_ERROR_RANGE, "raise schmidt or per_cell");
}
END_TEST

START_TEST(a_bad_wish_is_refused)
{
    static const struct {
        csrd_wish wish;
        const char *words;
    } bad[] = {
        {{1, 0}, "schmidt is 0"}, {{NAN, 10}, "ratio is"}, {{1, 10, .reserved = {1}}, "reserved"}};
    csrd_model found;
    for (int k = 0; k < COUNT_OF(bad); k++)
        assert_fails(csrd_theory_find_fluid(&bad[k].wish, NULL, NULL, &found, &test_error),
                     CSRD_ERROR_ARGUMENT, bad[k].words);
    csrd_model sparse = like(3);
    sparse.per_cell = 2;
    assert_fails(
        csrd_theory_find_fluid(&(csrd_wish){0.3, 10, true}, &sparse, NULL, &found, &test_error),
        CSRD_ERROR_RANGE, "at least 8");
    assert_fails(csrd_theory_find_fluid(NULL, NULL, NULL, &found, &test_error), CSRD_ERROR_ARGUMENT,
                 "wish");
    assert_fails(csrd_theory_find_fluid(&wishes[0].wish, NULL, NULL, NULL, &test_error),
                 CSRD_ERROR_ARGUMENT, "found");
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("finding a fluid", &tests);
    tcase_add_loop_test(tests, the_fluid_is_as_wished, 0, COUNT_OF(wishes) - 3);
    tcase_add_test(tests, a_bad_wish_is_refused);
    TCase *long_tests = add_long_case(suite);
    tcase_add_loop_test(long_tests, the_fluid_is_as_wished, COUNT_OF(wishes) - 3, COUNT_OF(wishes));
    tcase_add_loop_test(long_tests, a_refusal_says_what_can_be_reached, 0, 2);
    return suite;
}
