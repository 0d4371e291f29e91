/* Checkpoints and outputs are the same files on any number of ranks. */
#include "cli/command.h"
#include "mpi/ranks.h"
#include "run/trajectory.h"
#include "support/disk.h"
#include "support/every_kind.h"
#include "support/files.h"
#include "support/program.h"
#include "support/snapshot.h"

#include <limits.h>
#include <stdlib.h>
#include <unistd.h>

static char folder[PATH_MAX];

static void set_up(void)
{
    if (test_rank == 0)
        (void)snprintf(folder, sizeof folder, "%s", scratch_folder());
    MPI_Bcast(folder, sizeof folder, MPI_CHAR, 0, MPI_COMM_WORLD);
}

static void tear_down(void)
{
    MPI_Barrier(MPI_COMM_WORLD);
    if (test_rank == 0)
        remove_folder(folder);
}

static csrd_fluid_options spread(csrd_fluid_options options, int cut)
{
    options.decomposition = test_decomposition(&options, cut);
    return options;
}

static csrd_status load(const char *name, csrd_fluid_options like, csrd_fluid **fluid)
{
    const csrd_checkpoint_options options = {.threads = 1, .decomposition = like.decomposition};
    return csrd_checkpoint_load(path_in(folder, name), &options, fluid, &test_error);
}

static csrd_status save(csrd_fluid *fluid, const char *name)
{
    return csrd_checkpoint_save(fluid, path_in(folder, name), &test_error);
}

START_TEST(a_checkpoint_is_the_serial_one_and_goes_on_under_another_split)
{
    const csrd_fluid_options options = box_options(8, 8, _i == CUT_INTO_SLABS ? 0 : 5);
    every_kind serial = every_kind_in(options), shared = every_kind_in(spread(options, _i));
    for (int half = 0; half < 2; half++) {
        every_kind_run(&serial, 3);
        every_kind_run(&shared, 3);
        assert_ok(save(shared.fluid, "c"));
        assert_same_snapshots(snapshot_of(serial.fluid), snapshot_of_file(path_in(folder, "c")));
        assert_same_snapshots(snapshot_of(serial.fluid), snapshot_of(shared.fluid));
        every_kind_destroy(&shared);
        csrd_fluid *loaded;
        assert_ok(load("c", spread(options, (_i + 1) % CUT_COUNT), &loaded));
        shared = every_kind_of(loaded);
    }
    every_kind_destroy(&serial);
    every_kind_destroy(&shared);
}
END_TEST

/* Enough particles that rank 0 does not write them all. */
START_TEST(a_failure_on_one_rank_reaches_all)
{
    const csrd_fluid_options options = spread(box_options(16, 16, 16), CUT_BY_LIBRARY);
    csrd_fluid *fluid = new_fluid(options), *loaded;
    assert_ok(save(fluid, "c"));
    limit_files_to(1900000);
    assert_fails(save(fluid, "c"), CSRD_ERROR_FILE, "too large");
    limit_files_to(-1);
    assert_fails(load(test_rank == test_ranks - 1 ? "none" : "c", options, &loaded),
                 CSRD_ERROR_FILE, "No such");
    if (test_ranks > 1)
        assert_fails(save(fluid, test_rank ? "d" : "c"), CSRD_ERROR_ARGUMENT, "same on every rank");
    assert_ok(load("c", options, &loaded));
    ck_assert_uint_eq(fluid_hash(loaded), fluid_hash(fluid));
    csrd_fluid_destroy(loaded);

    saved_bytes saved = snapshot_of(fluid);
    saved.bytes[saved.size - 9] ^= 1;
    const csrd_checkpoint_options wishes = {.threads = 1, .decomposition = options.decomposition};
    assert_fails(
        csrd_checkpoint_load_memory(saved.size, saved.bytes, &wishes, &loaded, &test_error),
        CSRD_ERROR_FORMAT, "damaged");
    free(saved.bytes);
    csrd_fluid_destroy(fluid);
}
END_TEST

static csrd_status write_output(every_kind *all, int which, const char *name)
{
    const char *path = path_in(folder, name);
    if (which < 2)
        return (which ? csrd_output_profile : csrd_output_field)(all->profile, path, NULL,
                                                                 &test_error);
    csrd_grid *grid;
    assert_ok(csrd_grid_create(all->fluid, &grid, &test_error));
    csrd_status status = csrd_output_grid(grid, path, NULL, &test_error);
    csrd_grid_destroy(grid);
    return status;
}

START_TEST(outputs_are_the_serial_ones)
{
    const csrd_fluid_options options = box_options(8, 4, 4);
    every_kind serial = every_kind_in(options),
               shared = every_kind_in(spread(options, CUT_UNEVENLY));
    every_kind_run(&serial, 2);
    every_kind_run(&shared, 2);
    for (int which = 0; which < 3; which++) {
        if (test_rank == 0)
            assert_ok(write_output(&serial, which, "serial"));
        assert_ok(write_output(&shared, which, "shared"));
        saved_bytes expected = snapshot_of_file(path_in(folder, "serial"));
        assert_same_snapshots(expected, snapshot_of_file(path_in(folder, "shared")));
        assert_fails(write_output(&shared, which, "no/such"), CSRD_ERROR_FILE, "No such");
    }
    every_kind_destroy(&serial);
    every_kind_destroy(&shared);
}
END_TEST

static bool broadcast(void *communicator, bool value)
{
    (void)communicator;
    MPI_Bcast(&value, 1, MPI_C_BOOL, 0, MPI_COMM_WORLD);
    return value;
}

/* Calls csrd run, on all ranks unless `cut` is NULL, and drops what it prints. */
static int run_in(const char *name, const csrd_decomposition *cut, const char *steps,
                  const char *mode)
{
    const char *words[] = {"csrd",
                           "run",
                           "--out",
                           path_in(folder, name),
                           "--box",
                           "8x4x4",
                           "--channel",
                           "z",
                           "--force",
                           "0.1",
                           "--output-every",
                           "4",
                           "--trajectory-every",
                           HAS_TRAJECTORIES ? "3" : "0",
                           "--threads",
                           "1",
                           "--steps",
                           steps,
                           mode,
                           NULL};
    command_context context = {
        .is_root = test_rank == 0, .broadcast = cut ? broadcast : NULL, .decomposition = cut};
    int kept = dup(STDOUT_FILENO);
    ck_assert_ptr_nonnull(freopen("/dev/null", "w", stdout));
    int code = command_main(&context, COUNT_OF(words) - 1, (char **)words);
    ck_assert(dup2(kept, STDOUT_FILENO) >= 0 && close(kept) == 0);
    return code;
}

START_TEST(the_command_resumes_on_ranks_to_the_serial_results)
{
    const csrd_fluid_options options = box_options(8, 4, 4);
    ck_assert_int_eq(run_in("shared", test_decomposition(&options, CUT_UNEVENLY), "6", "--json"),
                     0);
    ck_assert_int_eq(
        run_in("shared", test_decomposition(&options, CUT_INTO_SLABS), "9", "--resume"), 0);
    if (test_rank != 0)
        return;
    ck_assert_int_eq(run_in("serial", NULL, "6", "--json"), 0);
    ck_assert_int_eq(run_in("serial", NULL, "9", "--resume"), 0);
    char serial[PATH_MAX];
    (void)snprintf(serial, sizeof serial, "%s", path_in(folder, "serial"));
    const test_run *difference =
        run_program((const char *[]){"diff", "-r", serial, path_in(folder, "shared"), NULL});
    ck_assert_msg(difference->status == 0, "%.1000s", difference->out);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("files on ranks", &tests);
    tcase_add_checked_fixture(tests, set_up, tear_down);
    tcase_add_loop_test(tests, a_checkpoint_is_the_serial_one_and_goes_on_under_another_split, 0,
                        CUT_COUNT);
    tcase_add_test(tests, a_failure_on_one_rank_reaches_all);
    tcase_add_test(tests, outputs_are_the_serial_ones);
    tcase_add_test(tests, the_command_resumes_on_ranks_to_the_serial_results);
    return suite;
}
