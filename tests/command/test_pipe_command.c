/* csrd pipe and csrd reproduce. */
#include "support/csv.h"
#include "support/files.h"
#include "support/fluid.h"
#include "support/program.h"

#include <glob.h>
#include <limits.h>
#include <stdlib.h>
#include <unistd.h>

#define RUNS 40

START_TEST(pipe_writes_what_the_library_finds)
{
    const char *parent = scratch_folder();
    char folder[PATH_MAX];
    (void)snprintf(folder, sizeof folder, "%s/it's a `pipe`", parent);
    const test_run *run =
        run_csrd("pipe", "diffusion", "--along", "y", "--box", "4x2x5", "--steps", "40",
                 "--warm-up", "5", "--threads", "1", "--json", "--out", folder);
    assert_exits(run, 0, "raise --warm-up");

    csrd_fluid_options fluid = box_options(4, 2, 5);
    fluid.model.per_cell = 20;
    csrd_pipe_options options = csrd_pipe_defaults(CSRD_EXPERIMENT_DIFFUSION);
    options.along = CSRD_Y;
    options.steps = 40;
    options.warm_up = 5;
    csrd_pipe_cell cells[20];
    csrd_pipe_result result;
    assert_ok(csrd_pipe_run(&fluid, &options, NULL, 20, cells, &result, &test_error));
    assert_near(json_number_at(run->out, "difference"), result.difference, 0);
    assert_near(json_number_at(run->out, "tilt.value"), result.tilt.value, 0);
    assert_near(json_number_at(run->out, "bottom"), 8, 1e-12);
    assert_near(json_number_at(run->out, "top"), 12, 1e-12);

    assert_file_holds(folder, "field.csv", "across,up,simulated,continuum\n");
    test_csv csv = csv_read(path_in(folder, "field.csv"));
    ck_assert_int_eq(csv.rows, 20);
    for (int i = 0; i < csv.rows; i++) {
        assert_near(csv_number(&csv, i, "across"), cells[i].across, 0);
        assert_near(csv_number(&csv, i, "up"), cells[i].up, 0);
        assert_near(csv_number(&csv, i, "simulated"), cells[i].simulated, 0);
        assert_near(csv_number(&csv, i, "continuum"), cells[i].continuum, 0);
    }
    csv_free(&csv);
    assert_file_holds(folder, "field.json", "\"along\": \"y\"");
    assert_file_holds(folder, "field.svg", "continuum");
    assert_file_holds(folder, "field.png", "PNG");
    remove_folder(parent);
}
END_TEST

START_TEST(bad_usage_is_refused_by_name)
{
    assert_exits(run_csrd("pipe"), 2, "EXPERIMENT is needed");
    assert_exits(run_csrd("pipe", "heat", "--along", "x"), 2, "--along");
    assert_exits(run_csrd("pipe", "heat", "--along", "y", "--dim", "2"), 2, "must be z in 2D");
    assert_exits(run_csrd("pipe", "heat", "--box", "3"), 2, "at least 4");
    assert_exits(run_csrd("pipe", "heat", "--box", "4", "--out", "/dev/null/x"), 1, "cannot write");
    assert_exits(run_csrd("reproduce"), 2, "--out is needed");
    assert_exits(run_csrd("reproduce", "--out", "unused", "--theta", "1"), 2, "--theta");
    assert_exits(run_csrd("reproduce", "--out", "unused", "--box", "11"), 2, "--box");
    assert_exits(run_csrd("reproduce", "--out", "unused", "--steps", "15"), 2, "--steps");
}
END_TEST

/* An empty search path spares the time of drawing. */
static const test_run *reproduce(const char *folder, const char *seed, bool draws)
{
    const char *const program = TEST_BUILD "/csrd";
    const char *const argv[] = {"env",     "PATH=",  program,     "reproduce", "--box",  "4x10x10",
                                "--steps", "16",     "--threads", "1",         "--json", "--out",
                                folder,    "--seed", seed,        NULL};
    return run_program(draws ? argv + 2 : argv);
}

/* Leaves one run out, as an interruption would, and damages two more. */
static void spoil_three_runs(const char *folder)
{
    glob_t kept;
    ck_assert_int_eq(glob(path_in(folder, "runs/*"), 0, NULL, &kept), 0);
    ck_assert_uint_eq(kept.gl_pathc, RUNS);
    ck_assert_int_eq(remove(kept.gl_pathv[0]), 0);
    ck_assert_int_eq(truncate(kept.gl_pathv[1], 300), 0);
    FILE *file = fopen(kept.gl_pathv[2], "r+b");
    ck_assert(file && fseek(file, -20, SEEK_END) == 0 && fputc('x', file) == 'x');
    ck_assert_int_eq(fclose(file), 0);
    globfree(&kept);
}

START_TEST(reproduce_goes_on_from_its_own_runs_only)
{
    const char *folder = scratch_folder();
    const test_run *run = assert_exits(reproduce(folder, "1", false), 0, "too short");
    ck_assert(json_number_at(run->out, "runs") == RUNS && json_number_at(run->out, "kept") == 0);
    char *points = read_whole_file(path_in(folder, "coefficients.csv"));
    char *field = read_whole_file(path_in(folder, "pipe_e.csv"));
    spoil_three_runs(folder);

    run = assert_exits(reproduce(folder, "2", false), 0, "");
    assert_near(json_number_at(run->out, "kept"), 0, 0);

    run = assert_exits(reproduce(folder, "1", true), 0, "is damaged");
    assert_near(json_number_at(run->out, "kept"), RUNS - 3, 0);
    assert_file_holds(folder, "coefficients.csv", points);
    assert_file_holds(folder, "pipe_e.csv", field);
    assert_file_holds(folder, "coefficients.svg", "(f)");
    assert_file_holds(folder, "pipes.svg", "(f)");
    free(points);
    free(field);
    remove_folder(folder);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("pipe and reproduce", &tests);
    tcase_add_test(tests, pipe_writes_what_the_library_finds);
    tcase_add_test(tests, bad_usage_is_refused_by_name);
    tcase_add_test(tests, reproduce_goes_on_from_its_own_runs_only);
    return suite;
}
