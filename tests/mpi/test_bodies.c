#include "mpi/ranks.h"
#include "support/light_bodies.h"
#include "support/sequels.h"
#include "support/snapshot.h"

static csrd_fluid *distributed(csrd_fluid_options options, int cut)
{
    options.decomposition = test_decomposition(&options, cut);
    return new_fluid(options);
}

static void nudge_and_run(csrd_fluid *fluid, csrd_bodies *bodies)
{
    run_steps(fluid, 8);
    csrd_body body = body_of(bodies, 2);
    body.position[CSRD_X] += 1.5;
    assert_ok(csrd_bodies_set(bodies, 2, 1, &body, &test_error));
    run_steps(fluid, 8);
}

/* The index chooses the cut, and then 2D, and then walls. */
START_TEST(bodies_match_serial)
{
    csrd_fluid_options options = box_options(13, 9, _i / CUT_COUNT % 2 ? 0 : 8);
    options.model.dt = 0.4;
    options.model.per_cell = 4;
    csrd_fluid *fluids[] = {new_fluid(options), distributed(options, _i % CUT_COUNT)};
    walls_and_forcing pieces[2] = {0};
    csrd_bodies *bodies[2];
    for (int k = 0; k < 2; k++) {
        if (_i >= 2 * CUT_COUNT)
            pieces[k] = add_walls_and_forcing(fluids[k]);
        bodies[k] = new_mixed_bodies(fluids[k]);
        nudge_and_run(fluids[k], bodies[k]);
    }
    ck_assert_uint_eq(fluid_hash(fluids[0]), fluid_hash(fluids[1]));
    assert_same_bodies(bodies[0], bodies[1]);
    for (int k = 0; k < 2; k++) {
        csrd_bodies_destroy(bodies[k]);
        remove_walls_and_forcing(&pieces[k]);
        csrd_fluid_destroy(fluids[k]);
    }
}
END_TEST

START_TEST(a_container_matches_serial)
{
    const csrd_fluid_options options = box_options(9, 6, 6);
    csrd_fluid *fluids[] = {new_fluid(options), distributed(options, _i)};
    csrd_body shell = sphere_at(1, 1, 1, 3);
    shell.hollow = true;
    shell.spin[CSRD_X] = 0.3;
    csrd_bodies *bodies[2];
    for (int k = 0; k < 2; k++) {
        bodies[k] = new_bodies(fluids[k], 1, &shell);
        run_steps(fluids[k], 10);
    }
    ck_assert_uint_eq(fluid_hash(fluids[0]), fluid_hash(fluids[1]));
    assert_same_bodies(bodies[0], bodies[1]);
    for (int k = 0; k < 2; k++) {
        csrd_fluid_destroy(fluids[k]);
        csrd_bodies_destroy(bodies[k]);
    }
}
END_TEST

/* The wall cuts off the sphere's image, and new solvent makes up for it. */
START_TEST(a_wall_after_a_body_matches_serial)
{
    const csrd_fluid_options options = box_options(9, 6, 6);
    csrd_fluid *fluids[] = {new_fluid(options), distributed(options, _i)};
    const csrd_body sphere = sphere_at(1, 1, 1, 3);
    csrd_bodies *bodies[2];
    csrd_wall *walls[2];
    for (int k = 0; k < 2; k++) {
        bodies[k] = new_bodies(fluids[k], 1, &sphere);
        walls[k] = new_wall(fluids[k], face_options(CSRD_Y, CSRD_LOW));
        run_steps(fluids[k], 3);
        csrd_bodies_destroy(bodies[k]);
        run_steps(fluids[k], 3);
    }
    ck_assert_uint_eq(fluid_hash(fluids[0]), fluid_hash(fluids[1]));
    ck_assert(fluid_model(fluids[0]).per_cell == fluid_model(fluids[1]).per_cell);
    for (int k = 0; k < 2; k++) {
        csrd_fluid_destroy(fluids[k]);
        csrd_wall_destroy(walls[k]);
    }
}
END_TEST

/* Each rank lends a share of the solutes that has nothing to do with where they are. */
START_TEST(flights_that_are_done_again_match_serial)
{
    csrd_fluid_options options = light_bodies_box(2 + _i / CUT_COUNT);
    light_bodies serial = light_bodies_in(options);
    options.decomposition = test_decomposition(&options, _i % CUT_COUNT);
    light_bodies spread = light_bodies_in(options);
    const int64_t all = serial.solutes.count, first = all * test_rank / test_ranks;
    const int64_t count = all * (test_rank + 1) / test_ranks - first;
    flight_watch *watch = watch_flights(serial.fluid);
    light_bodies_run(&serial, 0, all, 8);
    light_bodies_run(&spread, first, count, 8);
    ck_assert(rewinds_seen(watch) > 0 && links_seen(watch) > 0);
    end_watch(watch);
    assert_same_light_bodies(&serial, &spread);
    const size_t size = count * sizeof *serial.solutes.position;
    ck_assert_mem_eq(serial.solutes.position + first, spread.solutes.position + first, size);
    ck_assert_mem_eq(serial.solutes.velocity + first, spread.solutes.velocity + first, size);
    light_bodies_destroy(&serial);
    light_bodies_destroy(&spread);
}
END_TEST

/* The body's push across the slit reaches the walls once, and not once for each rank. */
START_TEST(a_body_that_fits_its_slit_matches_serial)
{
    const csrd_fluid_options options = box_options(9, 4, 5);
    csrd_fluid *fluids[] = {new_fluid(options), distributed(options, _i)};
    const csrd_body body = made_free(sphere_at(4, 2, 2, 2), 3);
    csrd_bodies *bodies[2];
    csrd_wall_uptake uptakes[2];
    for (int k = 0; k < 2; k++) {
        csrd_wall *wall = new_wall(fluids[k], face_options(CSRD_Y, CSRD_LOW));
        bodies[k] = new_bodies(fluids[k], 1, &body);
        run_steps(fluids[k], 4);
        uptakes[k] = wall_uptake(wall);
        csrd_wall_destroy(wall);
    }
    ck_assert_mem_eq(&uptakes[0], &uptakes[1], sizeof *uptakes);
    assert_same_bodies(bodies[0], bodies[1]);
    for (int k = 0; k < 2; k++) {
        csrd_fluid_destroy(fluids[k]);
        csrd_bodies_destroy(bodies[k]);
    }
}
END_TEST

START_TEST(second_sections_are_saved_and_loaded_as_in_serial)
{
    csrd_fluid_options options = box_options(8, 6, 0);
    sequels serial = sequels_in(options);
    options.decomposition = test_decomposition(&options, _i);
    sequels spread = sequels_in(options);
    const saved_bytes saved = snapshot_of(serial.fluid);
    const csrd_checkpoint_options loading = {.threads = 1,
                                             .decomposition = options.decomposition,
                                             .most_cells = csrd_checkpoint_defaults().most_cells};
    csrd_fluid *copy;
    assert_ok(csrd_checkpoint_load_memory(saved.size, saved.bytes, &loading, &copy, &test_error));
    assert_same_snapshots(saved, snapshot_of(spread.fluid));
    run_steps(serial.fluid, 2);
    run_steps(copy, 2);
    assert_same_snapshots(snapshot_of(serial.fluid), snapshot_of(copy));
    csrd_fluid_destroy(copy);
    sequels_destroy(&serial);
    sequels_destroy(&spread);
}
END_TEST

START_TEST(a_bad_body_on_one_rank_fails_on_all)
{
    const bool is_last = test_rank == test_ranks - 1;
    csrd_fluid *fluid = distributed(box_options(9, 6, 6), CUT_BY_LIBRARY);
    csrd_bodies *bodies = new_bodies(fluid, 0, NULL);
    const uint64_t before = fluid_hash(fluid);
    csrd_body body = sphere_at(is_last ? NAN : 1, 1, 1, 2);
    assert_fails(csrd_bodies_add(bodies, 1, &body, &test_error), CSRD_ERROR_ARGUMENT, "position");
    body.position[CSRD_X] = is_last;
    if (test_ranks > 1)
        assert_fails(csrd_bodies_add(bodies, 1, &body, &test_error), CSRD_ERROR_ARGUMENT,
                     "every rank");
    ck_assert_int_eq(csrd_bodies_count(bodies), 0);
    ck_assert_uint_eq(fluid_hash(fluid), before);
    csrd_bodies_destroy(bodies);
    csrd_fluid_destroy(fluid);
}
END_TEST

START_TEST(running_out_of_memory_on_one_rank_fails_on_all)
{
    const csrd_body body = made_free(sphere_at(1, 1, 0, 2), 2);
    csrd_fluid *serial = new_fluid(box_options(8, 6, 0));
    csrd_bodies *expected = new_bodies(serial, 1, &body);
    run_steps(serial, 1);
    csrd_bodies_destroy(expected);
    int failed = 1;
    for (long successes = 0; failed; successes++) {
        csrd_fluid *fluid = distributed(box_options(8, 6, 0), CUT_BY_LIBRARY);
        csrd_bodies *bodies;
        if (test_rank == 0)
            fail_allocation_after(successes);
        csrd_status status = csrd_bodies_create(fluid, 1, &body, &bodies, NULL);
        if (status == CSRD_OK)
            status = csrd_fluid_step(fluid, NULL);
        failed = stop_failing_allocations();
        MPI_Bcast(&failed, 1, MPI_INT, 0, MPI_COMM_WORLD);
        ck_assert_int_eq(status, failed ? CSRD_ERROR_MEMORY : CSRD_OK);
        if (!failed)
            ck_assert_uint_eq(fluid_hash(fluid), fluid_hash(serial));
        csrd_bodies_destroy(bodies);
        csrd_fluid_destroy(fluid);
    }
    csrd_fluid_destroy(serial);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("bodies on ranks", &tests);
    tcase_add_loop_test(tests, bodies_match_serial, 0, 4 * CUT_COUNT);
    tcase_add_loop_test(tests, a_container_matches_serial, 0, CUT_COUNT);
    tcase_add_loop_test(tests, flights_that_are_done_again_match_serial, 0, 2 * CUT_COUNT);
    tcase_add_loop_test(tests, a_body_that_fits_its_slit_matches_serial, 0, CUT_COUNT);
    tcase_add_loop_test(tests, second_sections_are_saved_and_loaded_as_in_serial, 0, CUT_COUNT);
    tcase_add_test(tests, a_bad_body_on_one_rank_fails_on_all);
    tcase_add_test(tests, running_out_of_memory_on_one_rank_fails_on_all);
    tcase_add_loop_test(tests, a_wall_after_a_body_matches_serial, 0, CUT_COUNT);
    return suite;
}
