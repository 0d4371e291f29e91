/* Every rule's vector step against the plain one, and against itself on other splits. */
#include "support/every_kind.h"
#include "support/host_solutes.h"
#include "support/plain_step.h"
#include "support/snapshot.h"

/* Cells of three can be badly conditioned, so two ways of solving them differ by this much. */
#define TOLERANCE 1e-9

static const int64_t boxes[][3] = {{13, 9, 12}, {1, 1, 1}, {5, 1, 4}, {41, 35, 0}, {1, 6, 0}};

START_TEST(every_path_follows_the_plain_step)
{
    const int64_t *box = boxes[_i / RULES];
    for (csrd_kernel kernel = CSRD_KERNEL_BASELINE; kernel <= CSRD_KERNEL_AVX512; kernel++) {
        if (!csrd_kernel_is_available(kernel))
            continue;
        csrd_fluid_options options = box_options(box[0], box[1], box[2]);
        options.model =
            (csrd_model){options.model.dim, 2.27, -1, 6, 0.37, 2.5, 0.4, 1.6, .collision = 0};
        options.origin[CSRD_X] = -5.3;
        options.kernel = kernel;
        options.threads = 1 + (int)kernel % 3;
        csrd_fluid *fluid = new_fluid(with_rule(options, _i % RULES));
        assert_follows_plain_steps(fluid, (plain_fluid){0}, 2, TOLERANCE);
        csrd_fluid_destroy(fluid);
    }
}
END_TEST

/* Its sums need a coarser scale, and the cold one's noise a finer one than its velocities do. */
START_TEST(a_crowded_or_a_cold_cell_follows_the_plain_step)
{
    csrd_fluid_options options = box_options(1, 1, 2);
    options.model.per_cell = _i / RULES ? 9000 : 12;
    csrd_fluid *fluid = new_fluid(with_rule(options, _i % RULES));
    snapshot all = take_snapshot(fluid);
    for (int64_t i = 0; i < all.count; i++)
        for (int axis = 0; axis < 3; axis++) {
            all.velocity[i][axis] *= _i / RULES ? 1 : 1e-6;
            all.position[i][axis] *= _i / RULES ? 0.2 : 1;
        }
    write_snapshot(fluid, &all);
    assert_follows_plain_steps(fluid, (plain_fluid){0}, 2, TOLERANCE);
    free_snapshot(&all);
    csrd_fluid_destroy(fluid);
}
END_TEST

START_TEST(solutes_of_any_mass_follow_the_plain_step)
{
    enum {
        SOLUTES = 300
    };
    const csrd_fluid_options options =
        with_rule(box_options(5, 4, _i % 2 ? 3 : 0), angular_srd(_i / 2));
    csrd_fluid *fluid = new_fluid(options);
    host_solutes solutes = host_solutes_in(fluid, SOLUTES);
    snapshot solvent = take_snapshot(fluid);
    static double position[1000][3], velocity[1000][3], masses[1000];
    snapshot all = {solvent.count + SOLUTES, position, velocity, NULL};
    for (int64_t i = 0, k = -solvent.count; i < all.count; i++, k++) {
        memcpy(position[i], k < 0 ? solvent.position[i] : solutes.position[k], sizeof *position);
        memcpy(velocity[i], k < 0 ? solvent.velocity[i] : solutes.velocity[k], sizeof *velocity);
        masses[i] = k < 0 ? 1 : solutes.mass[k];
    }
    plain_step(&(plain_fluid){options, .masses = masses}, &all);
    host_solutes_drift(&solutes, options.model.dt);
    const csrd_solutes lent = host_solutes_lend(&solutes, 0, SOLUTES);
    assert_ok(csrd_fluid_step_with(fluid, &lent, &test_error));
    free_snapshot(&solvent);
    solvent = take_snapshot(fluid);
    for (int64_t i = 0, k = -solvent.count; i < all.count; i++, k++)
        for (int axis = 0; axis < options.model.dim; axis++)
            assert_near((k < 0 ? solvent.velocity[i] : solutes.velocity[k])[axis],
                        velocity[i][axis], TOLERANCE);
    free_snapshot(&solvent);
    host_solutes_free(&solutes);
    csrd_fluid_destroy(fluid);
}
END_TEST

/* They all start at rest, so only their places tell them apart. */
START_TEST(the_order_of_solutes_does_not_matter)
{
    enum {
        SOLUTES = 40
    };
    double position[2][SOLUTES][3], velocity[2][SOLUTES][3] = {0};
    for (int order = 0; order < 2; order++) {
        csrd_fluid *fluid = new_fluid(with_rule(box_options(2, 2, 2), _i));
        for (int i = 0; i < SOLUTES; i++)
            for (int axis = 0; axis < 3; axis++)
                position[order][order ? SOLUTES - 1 - i : i][axis] = 0.731 * i * (axis + 1);
        const csrd_solutes lent =
            csrd_solutes_describe(SOLUTES, position[order][0], velocity[order][0], 3);
        assert_ok(csrd_fluid_step_with(fluid, &lent, &test_error));
        csrd_fluid_destroy(fluid);
    }
    for (int i = 0; i < SOLUTES; i++) {
        ck_assert_double_ne(velocity[0][i][CSRD_X], 0);
        ck_assert_mem_eq(velocity[0][i], velocity[1][SOLUTES - 1 - i], sizeof(double[3]));
    }
}
END_TEST

START_TEST(everything_attached_has_the_same_bits_on_any_path_and_across_a_checkpoint)
{
    csrd_fluid_options options = with_rule(box_options(12, 9, _i / RULES ? 8 : 0), _i % RULES);
    every_kind first = every_kind_in(options);
    every_kind_run(&first, 8);
    for (csrd_kernel kernel = CSRD_KERNEL_BASELINE; kernel <= CSRD_KERNEL_AVX512; kernel++) {
        if (!csrd_kernel_is_available(kernel))
            continue;
        options.kernel = kernel;
        options.threads = 1 + (int)kernel;
        every_kind start = every_kind_in(options);
        every_kind_run(&start, 5);
        every_kind second = every_kind_of(restored_copy(start.fluid, 3));
        every_kind_run(&second, 3);
        assert_same_snapshots(snapshot_of(first.fluid), snapshot_of(second.fluid));
        every_kind_destroy(&start);
        every_kind_destroy(&second);
    }
    every_kind_destroy(&first);
}
END_TEST

START_TEST(a_bad_rule_and_an_odd_andersen_fluid_are_refused)
{
    csrd_model model = csrd_model_defaults();
    model.collision = (csrd_collision)RULES;
    assert_fails(csrd_model_check(&model, &test_error), CSRD_ERROR_ARGUMENT, "collision is 5");
    ck_assert_str_eq(csrd_collision_name(model.collision), "unknown");
    model.collision = CSRD_COLLISION_ANDERSEN_ANGULAR;
    assert_fails(csrd_model_check(&model, &test_error), CSRD_ERROR_ARGUMENT,
                 "andersen-angular collision keeps no memory");
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("collision rules", &tests);
    tcase_add_loop_test(tests, every_path_follows_the_plain_step, 0, RULES * COUNT_OF(boxes));
    tcase_add_loop_test(tests, a_crowded_or_a_cold_cell_follows_the_plain_step, 0, 2 * RULES);
    tcase_add_loop_test(tests, solutes_of_any_mass_follow_the_plain_step, 0, 4);
    tcase_add_loop_test(tests, the_order_of_solutes_does_not_matter, 0, RULES);
    tcase_add_loop_test(tests,
                        everything_attached_has_the_same_bits_on_any_path_and_across_a_checkpoint,
                        0, 2 * RULES);
    tcase_add_test(tests, a_bad_rule_and_an_odd_andersen_fluid_are_refused);
    return suite;
}
