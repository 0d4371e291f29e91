/* Obstacles, bodies of sites and reactions give the same bits on any threads and vector paths, and
 * after a checkpoint. */
#include "support/reactive_solids.h"
#include "support/snapshot.h"

#include <stdlib.h>

/* It has several tiles. */
static csrd_fluid_options large_box(int number)
{
    csrd_fluid_options options = number % 2 ? box_options(27, 17, 12) : box_options(101, 53, 0);
    options.model.per_cell = 4;
    options.model.dt = 0.3;
    return with_rule(options, number / 2);
}

START_TEST(threads_and_vector_paths_change_nothing)
{
    csrd_fluid_options options = large_box(_i);
    reactive_solids expected = reactive_solids_in(options);
    reactive_solids_run(&expected, 5);
    for (options.kernel = CSRD_KERNEL_BASELINE; options.kernel <= CSRD_KERNEL_AVX512;
         options.kernel++) {
        if (!csrd_kernel_is_available(options.kernel))
            continue;
        options.threads++;
        reactive_solids all = reactive_solids_in(options);
        reactive_solids_run(&all, 5);
        assert_same_reactive_solids(&expected, &all);
        reactive_solids_destroy(&all);
    }
    reactive_solids_destroy(&expected);
}
END_TEST

START_TEST(a_copy_has_the_same_bytes_and_goes_on_alike)
{
    reactive_solids all = reactive_solids_in(large_box(_i));
    reactive_solids_run(&all, 3);
    assert_ok(csrd_fluid_stream(all.fluid, _i % 3 ? 0 : 0.1, &test_error));
    reactive_solids copy = reactive_solids_of(restored_copy(all.fluid, 3));
    assert_same_snapshots(snapshot_of(all.fluid), snapshot_of(copy.fluid));
    reactive_solids_run(&all, 3);
    reactive_solids_run(&copy, 3);
    assert_same_reactive_solids(&all, &copy);
    assert_same_snapshots(snapshot_of(all.fluid), snapshot_of(copy.fluid));
    reactive_solids_destroy(&all);
    reactive_solids_destroy(&copy);
}
END_TEST

static saved_bytes small_checkpoint(void)
{
    csrd_fluid_options options = box_options(9, 6, 0);
    options.model.per_cell = 2;
    reactive_solids all = reactive_solids_in(options);
    reactive_solids_run(&all, 1);
    const saved_bytes saved = snapshot_of(all.fluid);
    reactive_solids_destroy(&all);
    return saved;
}

static csrd_status load_and_step(saved_bytes saved)
{
    const csrd_checkpoint_options options = {.threads = 1};
    csrd_fluid *fluid;
    csrd_status status =
        csrd_checkpoint_load_memory(saved.size, saved.bytes, &options, &fluid, &test_error);
    if (status == CSRD_OK)
        status = csrd_fluid_step(fluid, &test_error);
    csrd_fluid_destroy(fluid);
    return status;
}

START_TEST(each_failed_allocation_is_reported)
{
    const saved_bytes saved = small_checkpoint();
    bool failed = true;
    for (long successes = 0; failed; successes++) {
        fail_allocation_after(successes);
        const csrd_status status = load_and_step(saved);
        failed = stop_failing_allocations();
        ck_assert_int_eq(status, failed ? CSRD_ERROR_MEMORY : CSRD_OK);
    }
    free(saved.bytes);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("shapes and reactions", &tests);
    tcase_add_loop_test(tests, threads_and_vector_paths_change_nothing, 0, 2 * RULES);
    tcase_add_loop_test(tests, a_copy_has_the_same_bytes_and_goes_on_alike, 0, 2 * RULES);
    tcase_add_test(tests, each_failed_allocation_is_reported);
    return suite;
}
