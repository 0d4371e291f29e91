#include "mpi/ranks.h"
#include "support/fluid.h"

#include <stdlib.h>

static csrd_fluid *distributed(csrd_fluid_options options, int cut)
{
    options.decomposition = test_decomposition(&options, cut);
    return new_fluid(options);
}

static void assert_same_state(csrd_fluid *spread, csrd_fluid *serial)
{
    ck_assert_uint_eq(fluid_hash(spread), fluid_hash(serial));
    csrd_totals a = fluid_totals(spread), b = fluid_totals(serial);
    ck_assert(a.particles == b.particles && a.energy == b.energy && a.momentum[0] == b.momentum[0]);
}

static void run_both_and_destroy(csrd_fluid *spread, csrd_fluid *serial, int64_t steps)
{
    run_steps(spread, steps);
    run_steps(serial, steps);
    assert_same_state(spread, serial);
    csrd_fluid_destroy(spread);
    csrd_fluid_destroy(serial);
}

START_TEST(bulk_matches_serial_and_each_rank_holds_only_its_part)
{
    csrd_fluid_options options = box_options(15, 7, 6);
    options.origin[CSRD_X] = -3.3;
    options.model.cell = 0.7;
    csrd_fluid *serial = new_fluid(options);
    options.threads = 1 + test_rank % 2;
    csrd_fluid *spread = distributed(options, _i);
    run_steps(spread, 1);
    run_steps(serial, 1);

    double low[3], high[3];
    int64_t count = csrd_fluid_local_count(spread), total;
    double(*position)[3] = calloc(count + 1, sizeof *position);
    assert_ok(csrd_fluid_get_local_box(spread, low, high, &test_error));
    assert_ok(csrd_fluid_read_local(spread, count, NULL, *position, NULL, NULL, &test_error));
    for (int64_t i = 0; i < count; i++)
        for (int axis = 0; axis < 3; axis++)
            assert_near(position[i][axis], (low[axis] + high[axis]) / 2,
                        (high[axis] - low[axis]) / 2 + 1e-12);
    free(position);
    MPI_Allreduce(&count, &total, 1, MPI_INT64_T, MPI_SUM, MPI_COMM_WORLD);
    ck_assert_int_eq(total, csrd_fluid_particle_count(serial));
    run_both_and_destroy(spread, serial, 20);
}
END_TEST

START_TEST(walls_thermostats_and_forces_match_serial)
{
    csrd_fluid_options options = box_options(9, 6, _i < CUT_COUNT ? 5 : 0);
    options.model.dt = 0.4;
    csrd_fluid *serial = new_fluid(options), *spread = distributed(options, _i % CUT_COUNT);
    walls_and_forcing here = add_walls_and_forcing(serial), there = add_walls_and_forcing(spread);
    run_steps(serial, 15);
    run_steps(spread, 15);
    for (int k = 0; k < 2; k++) {
        csrd_wall_uptake a = wall_uptake(here.walls[k]), b = wall_uptake(there.walls[k]);
        ck_assert_mem_eq(&a, &b, sizeof a);
    }
    run_both_and_destroy(spread, serial, 1);
    remove_walls_and_forcing(&here);
    remove_walls_and_forcing(&there);
}
END_TEST

START_TEST(particles_may_skip_whole_domains)
{
    csrd_fluid_options options = box_options(16, 5, 4);
    csrd_fluid *serial = new_fluid(options), *spread = distributed(options, _i);
    const int64_t ids[] = {7, 1000};
    const double position[] = {0.5, 1, 1, 15.5, 4.5, 3.5}, velocity[] = {75, 0, 0, -431, 177, 58};
    assert_ok(csrd_fluid_write(serial, 2, ids, position, velocity, NULL, &test_error));
    assert_ok(csrd_fluid_write(spread, 2, ids, position, velocity, NULL, &test_error));
    assert_ok(csrd_fluid_stream(spread, 0.1, &test_error));
    assert_ok(csrd_fluid_stream(serial, 0.1, &test_error));
    double moved[6];
    assert_ok(csrd_fluid_read(spread, 2, ids, moved, NULL, NULL, &test_error));
    assert_near(moved[0], 8, 1e-12);
    run_both_and_destroy(spread, serial, 10);
}
END_TEST

START_TEST(ranks_may_supply_any_share_of_the_particles)
{
    csrd_fluid_options options = box_options(8, 4, 4);
    csrd_fluid *serial = new_fluid(options);
    snapshot all = take_snapshot(serial);
    options.empty = true;
    csrd_fluid *spread = distributed(options, _i);
    int64_t squared = test_ranks * test_ranks, first = all.count * test_rank * test_rank / squared;
    int64_t end = all.count * (test_rank + 1) * (test_rank + 1) / squared;
    assert_ok(csrd_fluid_replace(spread, end - first, all.position[first], all.velocity[first],
                                 NULL, &test_error));
    free_snapshot(&all);

    double temperature[2][128];
    for (int k = 0; k < 2; k++) {
        csrd_grid *grid;
        assert_ok(csrd_grid_create(k ? spread : serial, &grid, &test_error));
        assert_ok(
            csrd_grid_read(grid, COUNT_OF(*temperature), NULL, NULL, temperature[k], &test_error));
        csrd_grid_destroy(grid);
    }
    ck_assert_mem_eq(temperature[0], temperature[1], sizeof *temperature);
    run_both_and_destroy(spread, serial, 5);
}
END_TEST

static int cancel(void *user, double fraction)
{
    (void)user;
    return fraction > 0.25;
}

START_TEST(bad_input_on_one_rank_fails_on_all)
{
    const bool is_odd_one = test_rank == test_ranks - 1;
    csrd_fluid_options options = box_options(8, 4, 4), bad;
    options.decomposition = test_decomposition(&options, CUT_BY_LIBRARY);
    bad = options;
    bad.model.kT = is_odd_one ? NAN : 1;
    csrd_fluid *fluid;
    assert_fails(csrd_fluid_create(&bad, &fluid, &test_error), CSRD_ERROR_ARGUMENT, "kT is nan");

    fluid = new_fluid(options);
    uint64_t hash = fluid_hash(fluid);
    double position[3] = {1, 1, is_odd_one ? INFINITY : 1};
    assert_fails(csrd_fluid_replace(fluid, 1, position, position, NULL, &test_error),
                 CSRD_ERROR_ARGUMENT, "z = inf");
    assert_fails(csrd_fluid_run(fluid, is_odd_one ? -1 : 1, NULL, &test_error), CSRD_ERROR_ARGUMENT,
                 "steps is -1");
    csrd_wall *wall;
    csrd_wall_options face = face_options(is_odd_one ? 5 : CSRD_X, CSRD_LOW);
    assert_fails(csrd_wall_create(fluid, &face, &wall, &test_error), CSRD_ERROR_ARGUMENT,
                 "axis is 5");
    if (test_ranks > 1) {
        face.axis = is_odd_one ? CSRD_Y : CSRD_X;
        assert_fails(csrd_wall_create(fluid, &face, &wall, &test_error), CSRD_ERROR_ARGUMENT,
                     "same on every rank");
        csrd_fluid *other;
        options.seed += is_odd_one;
        assert_fails(csrd_fluid_create(&options, &other, &test_error), CSRD_ERROR_ARGUMENT,
                     "same on every rank");
    }
    ck_assert_uint_eq(fluid_hash(fluid), hash);
    assert_fails(
        csrd_fluid_run(fluid, 10, is_odd_one ? &(csrd_progress){cancel, NULL} : NULL, &test_error),
        CSRD_ERROR_CANCELLED, "30%");
    csrd_fluid_destroy(fluid);
}
END_TEST

START_TEST(impossible_grids_are_refused)
{
    csrd_decomposition *decomposition;
    csrd_decomposition_options wishes = csrd_decomposition_defaults();
    assert_fails(csrd_decomposition_create(MPI_COMM_NULL, &wishes, &decomposition, &test_error),
                 CSRD_ERROR_ARGUMENT, "MPI_COMM_NULL");
    assert_ok(csrd_decomposition_create_fortran(MPI_Comm_c2f(MPI_COMM_WORLD), NULL, &decomposition,
                                                &test_error));
    csrd_decomposition_destroy(decomposition);
    wishes.ranks[1] = test_ranks + 1;
    assert_fails(csrd_decomposition_create(MPI_COMM_WORLD, &wishes, &decomposition, &test_error),
                 CSRD_ERROR_ARGUMENT, "ranks[1]");
    if (test_ranks == 1)
        return;
    csrd_fluid *fluid;
    csrd_fluid_options options = box_options(1, 1, 1);
    options.decomposition = test_decomposition(&options, CUT_BY_LIBRARY);
    assert_fails(csrd_fluid_create(&options, &fluid, &test_error), CSRD_ERROR_ARGUMENT, "no grid");

    wishes.ranks[1] = test_ranks;
    wishes.splits[1] = (const int64_t[]){20, 21, 22, 23, 24, 25, 26};
    assert_ok(csrd_decomposition_create(MPI_COMM_WORLD, &wishes, &decomposition, &test_error));
    options = box_options(2, 20, 2);
    options.decomposition = decomposition;
    assert_fails(csrd_fluid_create(&options, &fluid, &test_error), CSRD_ERROR_ARGUMENT,
                 "splits[1][0] is 20");
    csrd_decomposition_destroy(decomposition);
}
END_TEST

START_TEST(running_out_of_memory_on_one_rank_fails_on_all)
{
    csrd_fluid_options options = box_options(8, 4, 4);
    csrd_fluid *serial = new_fluid(options);
    run_steps(serial, 1);
    const uint64_t expected = fluid_hash(serial);
    csrd_fluid_destroy(serial);
    options.decomposition = test_decomposition(&options, CUT_BY_LIBRARY);
    for (long successes = 0;; successes++) {
        if (test_rank == test_ranks - 1)
            fail_allocation_after(successes);
        csrd_fluid *fluid;
        csrd_status status = csrd_fluid_create(&options, &fluid, &test_error);
        if (status == CSRD_OK)
            status = csrd_fluid_run(fluid, 1, NULL, &test_error);
        int failed = stop_failing_allocations() && test_rank == test_ranks - 1;
        MPI_Bcast(&failed, 1, MPI_INT, test_ranks - 1, MPI_COMM_WORLD);
        ck_assert_int_eq(status, failed ? CSRD_ERROR_MEMORY : CSRD_OK);
        if (!failed)
            ck_assert_uint_eq(fluid_hash(fluid), expected);
        csrd_fluid_destroy(fluid);
        if (!failed)
            break;
    }
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("fluid on ranks", &tests);
    tcase_add_loop_test(tests, bulk_matches_serial_and_each_rank_holds_only_its_part, 0, CUT_COUNT);
    tcase_add_loop_test(tests, walls_thermostats_and_forces_match_serial, 0, 2 * CUT_COUNT);
    tcase_add_loop_test(tests, particles_may_skip_whole_domains, 0, CUT_COUNT);
    tcase_add_loop_test(tests, ranks_may_supply_any_share_of_the_particles, 0, CUT_COUNT);
    tcase_add_test(tests, bad_input_on_one_rank_fails_on_all);
    tcase_add_test(tests, impossible_grids_are_refused);
    tcase_add_test(tests, running_out_of_memory_on_one_rank_fails_on_all);
    return suite;
}
