#include "mpi/ranks.h"
#include "support/porous.h"

static csrd_status run(csrd_fluid_options options, double drive, csrd_permeability *found)
{
    csrd_fluid *fluid = new_slit(options);
    const csrd_body ball = sphere_at(4, 1, 1, 1.5);
    new_bodies(fluid, 1, &ball);
    csrd_permeability_options wanted = csrd_permeability_defaults();
    wanted.most_steps = 4096;
    wanted.drive = drive;
    const csrd_status status = csrd_permeability_run(fluid, &wanted, NULL, found, &test_error);
    destroy_with_attachments(fluid);
    return status;
}

START_TEST(ranks_change_no_bit)
{
    csrd_fluid_options options = box_options(8, 4, 4);
    csrd_permeability whole, split;
    assert_ok(run(options, 1, &whole));
    options.decomposition = test_decomposition(&options, CUT_UNEVENLY);
    assert_ok(run(options, 1, &split));
    ck_assert_double_gt(whole.tensor[0][0].value, 0);
    ck_assert_mem_eq(whole.tensor, split.tensor, sizeof whole.tensor);
    ck_assert_mem_eq(whole.mach, split.mach, sizeof whole.mach);
    ck_assert_mem_eq(whole.compression, split.compression, sizeof whole.compression);
}
END_TEST

START_TEST(one_ranks_fault_is_everyones)
{
    csrd_fluid_options options = box_options(8, 4, 4);
    options.decomposition = test_decomposition(&options, CUT_BY_LIBRARY);
    csrd_permeability found;
    assert_fails(run(options, test_rank == test_ranks - 1 ? 5 : 1, &found), CSRD_ERROR_ARGUMENT,
                 "drive");
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("permeability over ranks", &tests);
    tcase_add_test(tests, ranks_change_no_bit);
    tcase_add_test(tests, one_ranks_fault_is_everyones);
    return suite;
}
