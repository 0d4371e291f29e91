/* In single precision too, one seed gives one trajectory, whatever is attached. */
#include "support/busy_run.h"

/* It is one tile or two on one thread, and several on more. */
static csrd_fluid_options options_for(int number)
{
    csrd_fluid_options options = number % 2 ? box_options(23, 15, 9) : box_options(71, 43, 0);
    options.precision = CSRD_PRECISION_SINGLE;
    options.kernel = CSRD_KERNEL_BASELINE;
    options.model.per_cell = 3;
    options.model.dt = 0.3;
    options.model.kT = 0.7;
    options.origin[CSRD_X] = -0.3;
    return with_rule(options, number / 2);
}

START_TEST(threads_vector_paths_and_restarts_change_nothing)
{
    const busy_setting setting = _i % BUSY_SETTINGS;
    csrd_fluid_options plain = options_for(_i / BUSY_SETTINGS);
    if (setting == UNDER_SHEAR)
        plain.model.cell = 1.1; /* which the others' shapes do not allow */
    csrd_fluid_options options = plain;
    options.threads = 5;
    const saved_bytes expected = run_busy_fluid(setting, plain, false, NULL);
    for (options.kernel = CSRD_KERNEL_AVX2; options.kernel <= CSRD_KERNEL_AVX512; options.kernel++)
        if (csrd_kernel_is_available(options.kernel))
            assert_same_snapshots(copy_of_snapshot(expected),
                                  run_busy_fluid(setting, options, false, NULL));
    options.kernel = CSRD_KERNEL_BASELINE;
    assert_same_snapshots(expected, run_busy_fluid(setting, options, true, NULL));
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("the same bits in single precision", &tests);
    tcase_add_loop_test(tests, threads_vector_paths_and_restarts_change_nothing, 0,
                        BUSY_SETTINGS * 2 * RULES);
    return suite;
}
