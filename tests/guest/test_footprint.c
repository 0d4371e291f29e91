/* What a fluid, a checkpoint and a run really take, against what is foreseen. */
#include "fluid/fluid.h"
#include "fluid/footprint.h"
#include "support/address_space.h"
#include "support/files.h"
#include "support/fluid.h"
#include "support/program.h"

#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>

#ifdef __linux__
#include <sys/prctl.h>
#endif

#define MB 1e6

enum {
    SIDE = 64,
    CELLS = SIDE * SIDE * SIDE
};

static const char *folder;

static void set_up(void)
{
    folder = scratch_folder();
#ifdef __linux__
    (void)prctl(PR_SET_THP_DISABLE, 1, 0, 0, 0); /* huge pages would blur the peaks */
#endif
}

static void tear_down(void)
{
    remove_folder(folder);
}

static double peak_of(int who)
{
    struct rusage usage;
    ck_assert_int_eq(getrusage(who, &usage), 0);
    return 1024.0 * (double)usage.ru_maxrss;
}

/* With one particle in a cell, what the cells take stands out. */
static csrd_fluid_options thin_box(void)
{
    csrd_fluid_options options = box_options(SIDE, SIDE, SIDE);
    options.model.per_cell = 1;
    return options;
}

static csrd_measurement_options every_cell(void)
{
    csrd_measurement_options options = csrd_measurement_defaults();
    options.resolve[0] = options.resolve[1] = options.resolve[2] = true;
    return options;
}

/* Each rule, and then long flights, and 2D. */
START_TEST(the_footprint_is_a_little_below_the_truth)
{
    csrd_fluid_options options =
        with_rule(_i == RULES + 1 ? box_options(512, 512, 0) : thin_box(), _i < RULES ? _i : 0);
    options.model.per_cell = 3;
    options.model.dt = _i == RULES ? 5 : 0.1;
    const double before = peak_of(RUSAGE_SELF);
    csrd_fluid *fluid = new_fluid(options);
    run_steps(fluid, 2);
    const double foreseen = csrd_fluid_footprint(fluid, (double)fluid->particles).touched;
    assert_near(foreseen / (peak_of(RUSAGE_SELF) - before), 0.92, 0.08);
    csrd_fluid_destroy(fluid);
}
END_TEST

START_TEST(a_fluid_is_refused_only_if_it_does_not_fit)
{
    const csrd_fluid_options options = thin_box(),
                             wide = with_rule(options, CSRD_COLLISION_SRD_ANGULAR);
    csrd_fluid *fluid, *second;
    leave_address_space(35 * MB);
    assert_fails(csrd_fluid_create(&wide, &fluid, &test_error), CSRD_ERROR_MEMORY, "ulimit -v");
    for (int round = 0; round < 3; round++) {
        fluid = new_fluid(options);
        run_steps(fluid, 1);
        assert_fails(csrd_fluid_create(&options, &second, &test_error), CSRD_ERROR_MEMORY,
                     "a box of 2.62e+05 cells and 2.62e+05 particles needs 0.02");
        csrd_fluid_destroy(fluid);
    }
}
END_TEST

START_TEST(measurements_and_loading_are_checked_too)
{
    csrd_fluid *fluid = new_fluid(thin_box()), *copy;
    assert_ok(csrd_checkpoint_save(fluid, path_in(folder, "c"), &test_error));
    csrd_measurement_options options = every_cell();
    csrd_measurement *measurement;
    leave_address_space(28 * MB);
    assert_fails(csrd_measurement_create(fluid, &options, &measurement, &test_error),
                 CSRD_ERROR_MEMORY, "a measurement needs 0.0304 GB");
    leave_address_space(24 * MB);
    assert_fails(csrd_checkpoint_load(path_in(folder, "c"), NULL, &copy, &test_error),
                 CSRD_ERROR_MEMORY, "2.62e+05 particles needs");
    leave_address_space(100 * MB);
    options.errors = true;
    assert_fails(csrd_measurement_create(fluid, &options, &measurement, &test_error),
                 CSRD_ERROR_MEMORY, "errors needs 2.68 GB");
    csrd_fluid_destroy(fluid);
}
END_TEST

#define run_thin(...)                                                                              \
    run_csrd("run", "--out", folder, "--box=64", "--per-cell=1", "--threads=1", "--overwrite",     \
             __VA_ARGS__)

/* A field's words take 36 bytes a cell. Its sums would take 80 more, and so would its section. */
START_TEST(a_field_adds_only_its_words_to_a_runs_peak)
{
    assert_exits(run_thin("--steps=2", "--fields=none"), 0, "");
    const double bare = peak_of(RUSAGE_CHILDREN);
    assert_exits(run_thin("--steps=3", "--output-every=2"), 0, "");
    assert_exits(run_csrd("run", "--out", folder, "--threads=1", "--resume", "--steps=5"), 0, "");
    assert_near((peak_of(RUSAGE_CHILDREN) - bare) / CELLS, 40, 12);
}
END_TEST

/* Under MPI every rank would. A particle takes 60 bytes, and the cells are not touched yet. */
START_TEST(loading_never_holds_a_fields_section)
{
    assert_exits(run_thin("--steps=1", false), 0, "");
    csrd_checkpoint_options options = csrd_checkpoint_defaults();
    options.threads = 1;
    csrd_fluid *fluid;
    const double before = peak_of(RUSAGE_SELF);
    assert_ok(
        csrd_checkpoint_load(path_in(folder, "checkpoint.csrd"), &options, &fluid, &test_error));
    assert_near((peak_of(RUSAGE_SELF) - before) / CELLS, 60 + 36, 16);
    csrd_fluid_destroy(fluid);
}
END_TEST

static const test_run *run_within(double bytes, const char *choice, const char *steps, bool resumes)
{
    char limit[32];
    (void)snprintf(limit, sizeof limit, "%.0f", bytes / 1024);
    const char *const command[] = {"sh",
                                   "-c",
                                   "ulimit -v \"$0\" && exec \"$@\"",
                                   limit,
                                   (TEST_BUILD "/csrd"),
                                   "run",
                                   "--out",
                                   path_in(folder, "run"),
                                   "--box=100",
                                   "--per-cell=1",
                                   "--threads=1",
                                   steps,
                                   "--output-every=1",
                                   choice,
                                   resumes ? "--resume" : NULL,
                                   NULL};
    return run_program(command);
}

static double gigabytes_after(const char *text, const char *words)
{
    const char *found = strstr(text, words);
    ck_assert_msg(found, "no \"%s\" in \"%s\"", words, text);
    return 1e9 * strtod(found + strlen(words), NULL);
}

START_TEST(a_run_is_refused_at_once_and_told_what_would_do)
{
    static const char *const choices[] = {"--fields=none", "--fields=average", "--fields=instant"};
    const char *refusal =
        assert_exits(run_within(120 * MB, choices[_i], "--steps=1", false), 1, "ulimit -v")->err;
    ck_assert_int_ne(access(path_in(folder, "run"), F_OK), 0);
    const double needed = gigabytes_after(refusal, "particles needs ");
    const double held = gigabytes_after(refusal, "beside ");
    assert_exits(run_within(held + 1.08 * needed, choices[_i], "--steps=1", false), 0, "");
    assert_exits(run_within(held + 0.95 * needed, choices[_i], "--steps=2", true), 1, "ulimit -v");
    if (_i == 2) /* a finished run takes no snapshot */
        assert_exits(run_within(held + 0.95 * needed, choices[_i], "--steps=1", true), 0, "");
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("footprint", &tests);
    if (!can_limit_address_space())
        return suite;
    tcase_add_checked_fixture(tests, set_up, tear_down);
    tcase_add_loop_test(tests, the_footprint_is_a_little_below_the_truth, 0, RULES + 2);
    tcase_add_test(tests, a_fluid_is_refused_only_if_it_does_not_fit);
    tcase_add_test(tests, measurements_and_loading_are_checked_too);
    tcase_add_test(tests, a_field_adds_only_its_words_to_a_runs_peak);
    tcase_add_test(tests, loading_never_holds_a_fields_section);
    tcase_add_loop_test(tests, a_run_is_refused_at_once_and_told_what_would_do, 0, 3);
    return suite;
}
