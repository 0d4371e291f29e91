#include "mpi/ranks.h"
#include "support/fluid.h"

enum {
    CELLS = 8 * 6
};

START_TEST(ranks_change_no_bit)
{
    csrd_fluid_options fluid = box_options(8, 6, 4);
    csrd_pipe_options options = csrd_pipe_defaults(_i / CUT_COUNT);
    options.steps = 16;
    options.warm_up = 4;
    csrd_pipe_cell cells[2][CELLS];
    csrd_pipe_result results[2];
    for (int run = 0; run < 2; run++) {
        assert_ok(
            csrd_pipe_run(&fluid, &options, NULL, CELLS, cells[run], &results[run], &test_error));
        fluid.decomposition = test_decomposition(&fluid, _i % CUT_COUNT);
    }
    for (int i = 0; i < CELLS; i++)
        assert_near(cells[1][i].simulated, cells[0][i].simulated, 0);
    assert_near(results[1].tilt.error, results[0].tilt.error, 0);
}
END_TEST

START_TEST(one_ranks_fault_is_everyones)
{
    csrd_fluid_options fluid = box_options(8, 6, 4);
    fluid.decomposition = test_decomposition(&fluid, CUT_BY_LIBRARY);
    csrd_pipe_options options = csrd_pipe_defaults(CSRD_EXPERIMENT_HEAT);
    if (test_rank == test_ranks - 1)
        options.drive = 2;
    assert_fails(
        csrd_pipe_run(&fluid, &options, NULL, 0, NULL, &(csrd_pipe_result){0}, &test_error),
        CSRD_ERROR_ARGUMENT, "drive");
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("pipe over ranks", &tests);
    tcase_add_loop_test(tests, ranks_change_no_bit, 0, 2 * CUT_COUNT);
    tcase_add_test(tests, one_ranks_fault_is_everyones);
    return suite;
}
