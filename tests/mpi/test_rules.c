#include "mpi/ranks.h"
#include "support/bodies.h"
#include "support/every_kind.h"
#include "support/sheared.h"
#include "support/suspension.h"

/* Rules from RULES on are the same again, in single precision. */
static csrd_fluid_options options_for(int rule, int dim, int cut, bool is_spread)
{
    csrd_fluid_options options = with_rule(box_options(9, 6, dim == 3 ? 5 : 0), rule % RULES);
    options.precision = rule / RULES;
    options.decomposition = is_spread ? test_decomposition(&options, cut) : NULL;
    return options;
}

START_TEST(every_rule_matches_serial_with_everything_attached)
{
    const int rule = 1 + _i % 7, cut = _i / 7 % CUT_COUNT, dim = 2 + _i / 7 / CUT_COUNT;
    every_kind serial = every_kind_in(options_for(rule, dim, cut, false));
    every_kind spread = every_kind_in(options_for(rule, dim, cut, true));
    every_kind_run(&serial, 6);
    every_kind_run(&spread, 6);
    ck_assert_uint_eq(fluid_hash(spread.fluid), fluid_hash(serial.fluid));
    assert_same_bodies(serial.bodies, spread.bodies);
    every_kind_destroy(&serial);
    every_kind_destroy(&spread);
}
END_TEST

START_TEST(shear_along_any_axes_matches_serial)
{
    const int pair = _i % 6, cut = _i / 6, rule = (_i + cut) % (2 * RULES),
              dim = pair < 2 && cut != 1 ? 2 : 3;
    sheared serial = sheared_in(options_for(rule, dim, cut, false), pair);
    sheared spread = sheared_in(options_for(rule, dim, cut, true), pair);
    sheared_run(&serial, 7);
    sheared_run(&spread, 7);
    ck_assert_uint_eq(fluid_hash(spread.fluid), fluid_hash(serial.fluid));
    csrd_bin here[54], there[54];
    assert_ok(csrd_measurement_read(serial.measurement, 0, 54, here, &test_error));
    assert_ok(csrd_measurement_read(spread.measurement, 0, 54, there, &test_error));
    ck_assert_mem_eq(here, there, sizeof here);
    sheared_destroy(&serial);
    sheared_destroy(&spread);
}
END_TEST

START_TEST(a_sheared_suspension_matches_serial)
{
    const int pair = _i % 6, cut = _i / 6, rule = (_i + cut) % (2 * RULES),
              dim = pair < 2 && cut != 1 ? 2 : 3;
    csrd_bin bins[2][54];
    uint64_t hashes[2];
    for (int is_spread = 0; is_spread < 2; is_spread++) {
        csrd_measurement *field;
        csrd_fluid *fluid =
            new_busy_suspension(options_for(rule, dim, cut, is_spread), pair, &field);
        run_steps(fluid, 12);
        hashes[is_spread] = fluid_hash(fluid);
        assert_ok(csrd_measurement_read(field, 0, 54, bins[is_spread], &test_error));
        destroy_with_attachments(fluid);
    }
    ck_assert_uint_eq(hashes[0], hashes[1]);
    ck_assert_mem_eq(bins[0], bins[1], sizeof bins[0]);
}
END_TEST

START_TEST(ranks_that_disagree_on_a_rate_or_an_angle_are_refused)
{
    sheared all = sheared_in(options_for(CSRD_COLLISION_SRD, 2, CUT_BY_LIBRARY, true), 0);
    const csrd_status expected = test_ranks > 1 ? CSRD_ERROR_ARGUMENT : CSRD_OK;
    ck_assert_int_eq(csrd_shear_set_rate(all.shear, test_rank, &test_error), expected);
    ck_assert_int_eq(csrd_fluid_set_angles(all.fluid, 1, 0.1 * test_rank, &test_error), expected);
    sheared_destroy(&all);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("rules and shear on ranks", &tests);
    tcase_add_loop_test(tests, every_rule_matches_serial_with_everything_attached, 0,
                        14 * CUT_COUNT);
    tcase_add_loop_test(tests, shear_along_any_axes_matches_serial, 0, 6 * CUT_COUNT);
    tcase_add_loop_test(tests, a_sheared_suspension_matches_serial, 0, 6 * CUT_COUNT);
    tcase_add_test(tests, ranks_that_disagree_on_a_rate_or_an_angle_are_refused);
    return suite;
}
