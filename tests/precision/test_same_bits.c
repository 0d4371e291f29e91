/* In single precision too, one seed gives one trajectory, whatever is attached. */
#include "support/every_kind.h"
#include "support/reactive_solids.h"
#include "support/sheared.h"
#include "support/snapshot.h"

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

/* Each of these gives the checkpoint after six steps, which it may `interrupt` by a restart. */

static saved_bytes among_walls(csrd_fluid_options options, bool interrupts)
{
    every_kind all = every_kind_in(options);
    every_kind_run(&all, 3);
    if (interrupts) {
        const every_kind copy = every_kind_of(restored_copy(all.fluid, 2));
        every_kind_destroy(&all);
        all = copy;
    }
    every_kind_run(&all, 3);
    const saved_bytes saved = snapshot_of(all.fluid);
    every_kind_destroy(&all);
    return saved;
}

static saved_bytes among_shapes(csrd_fluid_options options, bool interrupts)
{
    reactive_solids all = reactive_solids_in(options);
    reactive_solids_run(&all, 3);
    if (interrupts) {
        const reactive_solids copy = reactive_solids_of(restored_copy(all.fluid, 2));
        reactive_solids_destroy(&all);
        all = copy;
    }
    reactive_solids_run(&all, 3);
    const saved_bytes saved = snapshot_of(all.fluid);
    reactive_solids_destroy(&all);
    return saved;
}

static saved_bytes under_shear(csrd_fluid_options options, bool interrupts)
{
    options.model.cell = 1.1; /* which the others' shapes do not allow */
    sheared all = sheared_in(options, options.model.collision % 2);
    sheared_run(&all, 3);
    if (interrupts) {
        const sheared copy = sheared_of(restored_copy(all.fluid, 2));
        sheared_destroy(&all);
        all = copy;
    }
    sheared_run(&all, 3);
    const saved_bytes saved = snapshot_of(all.fluid);
    sheared_destroy(&all);
    return saved;
}

START_TEST(threads_vector_paths_and_restarts_change_nothing)
{
    saved_bytes (*const scenes[])(csrd_fluid_options, bool) = {among_walls, among_shapes,
                                                               under_shear};
    csrd_fluid_options options = options_for(_i / 3);
    options.threads = 5;
    for (options.kernel = CSRD_KERNEL_AVX2; options.kernel <= CSRD_KERNEL_AVX512; options.kernel++)
        if (csrd_kernel_is_available(options.kernel))
            assert_same_snapshots(scenes[_i % 3](options_for(_i / 3), false),
                                  scenes[_i % 3](options, false));
    options.kernel = CSRD_KERNEL_BASELINE;
    assert_same_snapshots(scenes[_i % 3](options_for(_i / 3), false),
                          scenes[_i % 3](options, true));
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("the same bits in single precision", &tests);
    tcase_add_loop_test(tests, threads_vector_paths_and_restarts_change_nothing, 0, 3 * 2 * RULES);
    return suite;
}
