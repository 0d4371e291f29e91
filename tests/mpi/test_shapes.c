#include "mpi/ranks.h"
#include "support/reactive_solids.h"
#include "support/snapshot.h"

static csrd_fluid_options options_for(int rule, int dim)
{
    csrd_fluid_options options = with_rule(box_options(9, 7, dim == 3 ? 5 : 0), rule);
    options.model.dt = 0.3;
    return options;
}

#define TRACKED 300

static void observe(csrd_fluid *fluid, csrd_measurement **profile)
{
    const csrd_measurement_options options = {
        .resolve[CSRD_Y] = true, .species = 1, .every = 1, .errors = true};
    assert_ok(csrd_fluid_track_images(fluid, TRACKED, &test_error));
    assert_ok(csrd_measurement_create(fluid, &options, profile, &test_error));
}

static void assert_same_observations(csrd_fluid *first, csrd_fluid *second,
                                     csrd_measurement *const profiles[2])
{
    double unwrapped[2][3 * TRACKED];
    csrd_bin errors[2][7];
    for (int k = 0; k < 2; k++) {
        assert_ok(csrd_fluid_read_unwrapped(k ? second : first, TRACKED, NULL, unwrapped[k],
                                            &test_error));
        assert_ok(csrd_measurement_read_errors(profiles[k], 0, 7, errors[k], NULL, &test_error));
    }
    ck_assert_mem_eq(unwrapped[0], unwrapped[1], sizeof *unwrapped);
    ck_assert_mem_eq(errors[0], errors[1], sizeof *errors);
}

START_TEST(shapes_and_reactions_match_serial)
{
    csrd_measurement *profiles[2];
    csrd_fluid_options options = options_for(_i / 2 % RULES, 2 + _i % 2);
    reactive_solids serial = reactive_solids_in(options);
    options.decomposition = test_decomposition(&options, _i % CUT_COUNT);
    reactive_solids spread = reactive_solids_in(options);
    observe(serial.fluid, &profiles[0]);
    observe(spread.fluid, &profiles[1]);
    reactive_solids_run(&serial, 9);
    reactive_solids_run(&spread, 9);
    assert_same_observations(serial.fluid, spread.fluid, profiles);
    assert_same_reactive_solids(&serial, &spread);

    const saved_bytes saved = snapshot_of(serial.fluid);
    csrd_checkpoint_options loading = csrd_checkpoint_defaults();
    loading.threads = 1;
    loading.decomposition = options.decomposition;
    csrd_fluid *loaded;
    assert_ok(csrd_checkpoint_load_memory(saved.size, saved.bytes, &loading, &loaded, &test_error));
    assert_same_snapshots(saved, snapshot_of(spread.fluid));
    reactive_solids copy = reactive_solids_of(loaded);
    reactive_solids_run(&serial, 2);
    reactive_solids_run(&copy, 2);
    assert_same_reactive_solids(&serial, &copy);
    assert_same_snapshots(snapshot_of(serial.fluid), snapshot_of(copy.fluid));
    csrd_measurement_destroy(profiles[0]);
    csrd_measurement_destroy(profiles[1]);
    reactive_solids_destroy(&serial);
    reactive_solids_destroy(&spread);
    reactive_solids_destroy(&copy);
}
END_TEST

START_TEST(ranks_that_disagree_are_refused)
{
    csrd_fluid_options options = options_for(CSRD_COLLISION_SRD, 2);
    options.decomposition = test_decomposition(&options, CUT_BY_LIBRARY);
    reactive_solids all = reactive_solids_in(options);
    const csrd_status expected = test_ranks > 1 ? CSRD_ERROR_ARGUMENT : CSRD_OK;
    csrd_reaction reaction = csrd_reaction_defaults();
    reaction.rate = test_rank;
    ck_assert_int_eq(csrd_reactions_set(all.reactions, 0, 1, &reaction, &test_error), expected);
    csrd_site_body rod = csrd_site_body_defaults();
    rod.mass = 1 + test_rank;
    ck_assert_int_eq(csrd_site_bodies_set(all.rods, 0, 1, &rod, &test_error), expected);
    csrd_channel channel = csrd_channel_defaults(CSRD_CHANNEL_WAVY);
    channel.width = 4;
    channel.amplitude = 0.05 * test_rank;
    csrd_obstacle *obstacle;
    ck_assert_int_eq(
        csrd_obstacle_create_channel(all.fluid, &channel, NULL, &obstacle, &test_error), expected);
    csrd_obstacle_destroy(obstacle);
    reactive_solids_destroy(&all);
}
END_TEST

static csrd_status make_and_step(csrd_fluid *fluid)
{
    csrd_channel channel = csrd_channel_defaults(CSRD_CHANNEL_WAVY);
    channel.width = 4;
    channel.amplitude = 0.5;
    const csrd_reaction reaction = {{0, 0}, {1, 1}, .rate = 1};
    const csrd_sites site = {1, (double[3]){0}};
    const csrd_site_body bead = {CSRD_MOTION_FREE, {3, 3}, {1}, .mass = 5};
    csrd_obstacle *obstacle;
    csrd_reactions *reactions = NULL;
    csrd_site_bodies *bodies = NULL;
    csrd_status status = csrd_obstacle_create_channel(fluid, &channel, NULL, &obstacle, NULL);
    if (status == CSRD_OK)
        status = csrd_reactions_create(fluid, 1, &reaction, &reactions, NULL);
    if (status == CSRD_OK)
        status = csrd_site_bodies_create(fluid, &site, 1, &bead, &bodies, NULL);
    if (status == CSRD_OK)
        status = csrd_fluid_step(fluid, NULL);
    csrd_obstacle_destroy(obstacle);
    csrd_reactions_destroy(reactions);
    csrd_site_bodies_destroy(bodies);
    return status;
}

START_TEST(running_out_of_memory_on_one_rank_fails_on_all)
{
    csrd_fluid_options options = options_for(CSRD_COLLISION_SRD, 2);
    options.decomposition = test_decomposition(&options, CUT_BY_LIBRARY);
    int failed = 1;
    for (long successes = 0; failed; successes++) {
        csrd_fluid *fluid = new_fluid(options);
        if (test_rank == 0)
            fail_allocation_after(successes);
        const csrd_status status = make_and_step(fluid);
        failed = stop_failing_allocations();
        MPI_Bcast(&failed, 1, MPI_INT, 0, MPI_COMM_WORLD);
        ck_assert_int_eq(status, failed ? CSRD_ERROR_MEMORY : CSRD_OK);
        csrd_fluid_destroy(fluid);
    }
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("shapes and reactions on ranks", &tests);
    tcase_add_loop_test(tests, shapes_and_reactions_match_serial, 0, 2 * RULES * CUT_COUNT);
    tcase_add_test(tests, ranks_that_disagree_are_refused);
    tcase_add_test(tests, running_out_of_memory_on_one_rank_fails_on_all);
    return suite;
}
