/* csrd run. Whatever happens on the way, a run must end with the files of an undisturbed one. */
#include "support/disk.h"
#include "support/files.h"
#include "support/fluid.h"
#include "support/program.h"

#include <limits.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#ifdef WITH_H5MD
#include "h5md/dataset.h"
#define FRAME_PERIOD "3"
#else
#define FRAME_PERIOD "0"
#endif

#define CHANNEL                                                                                    \
    "--box", "3", "--channel", "z", "--force", "0.1", "--wall-speed", "0.2", "--warm-up", "4",     \
        "--output-every", "10", "--trajectory-every", FRAME_PERIOD, "--threads", "1"

static const char *folder;
static char out[PATH_MAX], plain[PATH_MAX];

static void set_up(void)
{
    folder = scratch_folder();
    (void)snprintf(out, sizeof out, "%s/it's \"é\" `x` $y", folder);
    (void)snprintf(plain, sizeof plain, "%s/plain", folder);
}

static void tear_down(void)
{
    remove_folder(folder);
}

static pid_t launch(const char *const words[])
{
    pid_t child = fork();
    if (child == 0) {
        if (freopen("/dev/null", "w", stdout) && freopen("/dev/null", "w", stderr))
            execv(words[0], (char *const *)words);
        _exit(127);
    }
    return child;
}

#define launch_run(...)                                                                            \
    launch((const char *const[]){(TEST_BUILD "/csrd"), "run", "--out", out, __VA_ARGS__, NULL})

static int64_t saved_step(void)
{
    csrd_fluid *fluid;
    const csrd_checkpoint_options options = {.threads = 1};
    if (access(path_in(out, "checkpoint.csrd"), F_OK) != 0)
        return -1;
    assert_ok(csrd_checkpoint_load(path_in(out, "checkpoint.csrd"), &options, &fluid, &test_error));
    int64_t step = csrd_fluid_step_number(fluid);
    csrd_fluid_destroy(fluid);
    return step;
}

static void wait_for_step(int64_t step)
{
    while (saved_step() < step)
        sleep_for(0.001);
}

/* Where HDF5 puts things in a file depends on its history, so only their values can be compared. */
static void assert_same_trajectories(void)
{
#ifdef WITH_H5MD
    static const char *const names[] = {
        "particles/trajectory/position/step", "particles/trajectory/position/value",
        "particles/trajectory/velocity/value", "observables/temperature/value"};
    for (int i = 0; i < COUNT_OF(names); i++) {
        saved_bytes first = read_dataset(path_in(out, "trajectory.h5md"), names[i]);
        assert_same_snapshots(first, read_dataset(path_in(plain, "trajectory.h5md"), names[i]));
    }
#endif
}

/* Finishes the run a little later, and compares it with one that was never stopped. */
static void assert_ends_undisturbed(void)
{
    char steps[24];
    (void)snprintf(steps, sizeof steps, "%lld", (long long)saved_step() + 13);
    assert_exits(run_csrd("run", "--out", out, "--resume", "--steps", steps, "--threads", "2",
                          "--checkpoint-every", "1000"),
                 0, "");
    assert_exits(run_csrd("run", "--out", plain, CHANNEL, "--steps", steps), 0, "");
    const test_run *difference =
        run_program((const char *[]){"diff", "-r", "-x", "*.h5md", out, plain, NULL});
    ck_assert_msg(difference->status == 0, "%.1000s", difference->out);
    assert_same_trajectories();
}

START_TEST(a_run_writes_what_is_due)
{
    const test_run *run =
        assert_exits(run_csrd("run", "--out", out, CHANNEL, "--steps", "21", "--json"), 0, "");
    ck_assert_double_eq(json_number_at(run->out, "step"), 25);
    char *rows = read_whole_file(path_in(out, "observables.csv"));
    ck_assert(strstr(rows, "momentum_z\n4,0.4,") && strstr(rows, "\n10,1,") &&
              strstr(rows, "\n20,2,"));
    char *record = read_whole_file(path_in(out, "profile.json"));
    ck_assert_double_eq(json_number_at(record, "averaged_steps"), 21);
    ck_assert_double_eq(json_number_at(record, "force"), 0.1);
    ck_assert_ptr_nonnull(strstr(record, "\"thermostat\": \"on\""));
    ck_assert_int_eq(access(path_in(out, "field-000000020.vti"), F_OK), 0);
    free(rows);
    free(record);
    assert_ends_undisturbed();
}
END_TEST

START_TEST(a_signal_saves_and_stops)
{
    const int signal = (int[]){SIGINT, SIGTERM, SIGUSR1}[_i];
    pid_t child = launch_run(CHANNEL, "--steps", "1e7", "--checkpoint-every", "1e9");
    wait_for_step(0);
    assert_exits(run_csrd("run", "--out", out, "--resume"), 1, "another run is at work");
    ck_assert_int_eq(stop_child(child, signal), 128 + signal);
    ck_assert_int_gt(saved_step(), 0);
    assert_ends_undisturbed();
}
END_TEST

/* With a checkpoint at every step, nearly all the time goes on writing. */
START_TEST(a_hundred_kills_lose_nothing)
{
    unsigned short random[3] = {1, 2, 3};
    pid_t child = launch_run(CHANNEL, "--steps", "1e7", "--checkpoint-every", "1");
    for (int64_t kill = 0, step = -1; kill < 100; kill++) {
        if (kill > 0)
            child = launch_run("--resume", "--threads", "1");
        if (kill % 5 != 4) /* the others strike while it resumes */
            wait_for_step(step + 1);
        sleep_for((kill % 5 != 4 ? 0.003 : 0.03) * erand48(random));
        ck_assert_int_eq(stop_child(child, SIGKILL), 128 + SIGKILL);
        ck_assert_int_ge(saved_step(), step);
        step = saved_step();
    }
    assert_ends_undisturbed();
}
END_TEST

START_TEST(a_full_disk_spares_the_checkpoint)
{
    assert_exits(run_csrd("run", "--out", out, CHANNEL, "--steps", "8"), 0, "");
    limit_files_to(5000);
    assert_exits(run_csrd("run", "--out", out, "--resume", "--steps", "30"), 1, "too large");
    limit_files_to(-1);
    ck_assert_int_eq(saved_step(), 12);
    assert_ends_undisturbed();
}
END_TEST

#ifdef WITH_H5MD
START_TEST(a_checkpoint_resumes_whatever_became_of_the_trajectory)
{
    assert_exits(run_csrd("run", "--out", out, CHANNEL, "--steps", "8"), 0, "");
    const char *path = path_in(out, "trajectory.h5md");
    ck_assert_int_eq(_i ? truncate(path, 10000) : unlink(path), 0);
    assert_exits(run_csrd("run", "--out", out, "--resume", "--steps", "11"), 0,
                 _i ? "kept as 'trajectory.old-1.h5md'" : "missing");
    const saved_bytes steps =
        read_dataset(path_in(out, "trajectory.h5md"), "particles/trajectory/image/step");
    ck_assert(steps.size == sizeof(double) && *(double *)steps.bytes == 15);
    free(steps.bytes);
}
END_TEST

/* Its frames stay as they are, and it gets no images half way. */
START_TEST(a_folder_of_release_1_0_resumes)
{
    const char *old = TEST_DATA "/run-1.0", *name = "particles/trajectory/position/value";
    ck_assert_int_eq(run_program((const char *[]){"cp", "-r", old, out, NULL})->status, 0);
    const test_run *run =
        assert_exits(run_csrd("run", "--out", out, "--resume", "--steps", "12"), 0, "");
    ck_assert_str_eq(run->err, "");
    const saved_bytes before = read_dataset(path_in(old, "trajectory.h5md"), name);
    const saved_bytes after = read_dataset(path_in(out, "trajectory.h5md"), name);
    ck_assert(after.size == before.size / 4 * 7 &&
              memcmp(after.bytes, before.bytes, before.size) == 0);
    free(before.bytes);
    free(after.bytes);
    char *rows = read_whole_file(path_in(old, "observables.csv"));
    assert_file_holds(out, "observables.csv", rows);
    free(rows);
}
END_TEST
#endif

static double last_momentum(const char *run)
{
    csrd_fluid *fluid;
    assert_ok(csrd_checkpoint_load(path_in(run, "checkpoint.csrd"), NULL, &fluid, &test_error));
    const double momentum = fluid_totals(fluid).momentum[CSRD_X];
    csrd_fluid_destroy(fluid);
    return momentum;
}

/* A force gives the 270 particles of a periodic box 27 times itself in each step. */
START_TEST(a_profile_says_when_it_is_unsettled_or_short)
{
    const test_run *first = run_csrd("run", "--out", plain, "--box", "2x2x4", "--channel", "z",
                                     "--force", "0.01", "--warm-up", "400", "--steps", "200");
    ck_assert(!strstr(assert_exits(first, 0, "errors may be too small")->err, "flow's start"));
    const test_run *same =
        run_csrd("run", "--out", out, "--from", plain, "--seed", "5", "--steps", "8000");
    ck_assert(!strstr(assert_exits(same, 0, "")->err, "warning"));
    static const char *const changes[] = {"--theta=1", "--force=0", "--wall-speed=0.1"};
    assert_exits(run_csrd("run", "--out", out, "--overwrite", "--from", plain, changes[_i]), 0,
                 "flow's start");
}
END_TEST

#ifdef WITH_H5MD
START_TEST(a_resumed_run_keeps_its_units_and_takes_no_other_runs_frames)
{
    assert_exits(run_csrd("run", "--out", out, "--box=2", "--steps=4", "--trajectory-every=2",
                          "--length-unit=furlong", "--time-unit=ps"),
                 0, "");
    assert_exits(run_csrd("run", "--out", plain, "--box=2", "--steps=8", "--trajectory-every=2",
                          _i ? "--force=0.1" : "--thermostat=on"),
                 0, "");
    char own[PATH_MAX];
    (void)snprintf(own, sizeof own, "%s", path_in(out, "trajectory.h5md"));
    ck_assert_int_eq(rename(path_in(plain, "trajectory.h5md"), own), 0);
    assert_exits(run_csrd("run", "--out", out, "--resume", "--length-unit=nm", "--time-unit=ps"), 2,
                 "--time-unit differs");
    assert_exits(run_csrd("run", "--out", out, "--resume", "--steps=8"), 0, "another thermostat");
    assert_exits(run_program((const char *[]){"grep", "-q", "furlong", own, NULL}), 0, "");
}
END_TEST
#endif

START_TEST(a_resumed_run_keeps_its_precision)
{
    char whole[17];
    const test_run *run = assert_exits(
        run_csrd("run", "--out", plain, "--box=3", "--steps=8", "--precision=single", "--json"), 0,
        "");
    (void)snprintf(whole, sizeof whole, "%s", json_value_at(run->out, "state_hash") + 1);
    assert_exits(run_csrd("run", "--out", out, "--box=3", "--steps=4", "--precision=single"), 0,
                 "");
    assert_exits(run_csrd("run", "--out", out, "--resume", "--precision=double"), 2,
                 "--precision differs");
    run = assert_exits(run_csrd("run", "--out", out, "--resume", "--steps=8", "--json"), 0, "");
    ck_assert(strstr(run->out, whole) && strstr(run->out, "\"precision\": \"single\""));
    run = assert_exits(
        run_csrd("run", "--out", plain, "--box=3", "--steps=8", "--overwrite", "--json"), 0, "");
    ck_assert(!strstr(run->out, whole));
}
END_TEST

START_TEST(a_new_run_starts_from_a_checkpoint)
{
    assert_exits(run_csrd("run", "--out", plain, "--box", "3", "--force", "0.5", "--steps", "10",
                          "--dt", "0.1", "--output-every", "5", "--omega", "2"),
                 0, "");
    assert_exits(run_csrd("run", "--out", out, "--from", plain, "--box", "4"), 2, "--box differs");
    assert_exits(run_csrd("run", "--out", out, "--from", plain, "--channel", "z"), 2,
                 "--channel differs");
    assert_exits(run_csrd("run", "--out", plain, "--from", plain, "--overwrite"), 2, "of its own");
    assert_exits(run_csrd("run", "--out", out, "--from", plain, "--resume"), 2, "exclude");
    assert_exits(run_csrd("run", "--out", out, "--from", path_in(plain, "checkpoint.csrd"),
                          "--force", "-0.25", "--theta", "-1", "--seed", "9", "--output-every", "2",
                          "--steps", "4"),
                 0, "");
    assert_exits(run_csrd("run", "--out", out, "--resume", "--steps", "6"), 0, "");
    ck_assert_int_eq(saved_step(), 6);
    assert_near(last_momentum(out), 27 * (10 * 0.5 - 6 * 0.25), 1e-9);
    assert_file_holds(out, "observables.csv", "\n6,");
    char *record = read_whole_file(path_in(out, "observables.json"));
    ck_assert(json_number_at(record, "theta") == -1 && json_number_at(record, "omega") == 2);
    ck_assert(json_number_at(record, "seed") == 9 && json_number_at(record, "from_step") == 10);
    free(record);
}
END_TEST

/* The allowance is a slip of a tenth of a cell, at a shear rate of up to 0.26. The walls change
 * their speed between the runs. */
START_TEST(the_pictures_points_lie_on_its_curves)
{
    const char *axis = _i ? "z" : "y";
    assert_exits(run_csrd("run", "--out", plain, "--box", _i ? "4x4x10" : "4x10x4", "--channel",
                          axis, "--force", "0.02", "--wall-speed", "-0.3", "--steps", "10",
                          "--fields", "none", "--threads", "1"),
                 0, "--warm-up");
    assert_exits(run_csrd("run", "--out", out, "--from", plain, "--wall-speed", "0.2", "--warm-up",
                          "1500", "--steps", "20000", "--threads", "1"),
                 0, "");
    assert_file_holds(out, "profile-figure.png", "PNG");
    assert_file_holds(out, "profile-figure.svg", "force 0.02, wall speed 0.2");
    char *text = read_whole_file(path_in(out, "profile-figure.csv")), *at = strchr(text, '\n');
    for (int layer = 0; layer < 10; layer++) {
        double row[11];
        for (int k = 0; k < COUNT_OF(row); k++)
            row[k] = strtod(at + 1, &at);
        for (int k = 0; k < 2; k++) {
            ck_assert_double_lt(row[2 + 2 * k], 0.02);
            assert_near(row[1 + 2 * k], row[9 + k], 4 * row[2 + 2 * k] + 0.1 * 0.26);
        }
    }
    free(text);
}
END_TEST

START_TEST(a_fluid_that_has_heated_gets_no_curve)
{
    const test_run *run = run_csrd("run", "--out", out, "--box", "4", "--channel", "z", "--force",
                                   "1", "--thermostat", "off", "--steps", "300");
    ck_assert_ptr_null(strstr(assert_exits(run, 0, "")->err, "no valid points"));
    assert_file_holds(out, "profile-figure.svg", "No theory");
    assert_file_holds(out, "profile-figure.csv", ",,\n");
}
END_TEST

START_TEST(earlier_results_stay_unless_asked)
{
    assert_exits(run_csrd("run", "--out", out, "--resume"), 1, "checkpoint.csrd");
    assert_exits(run_csrd("run", "--out", out, CHANNEL, "--steps", "30"), 0, "");
    assert_exits(run_csrd("run", "--out", out, "--box", "2"), 1, "--overwrite");
    assert_exits(run_csrd("run", "--out", out, "--box", "2", "--overwrite", "--force", "1e30"), 2,
                 "");
    assert_exits(run_csrd("run", "--out", out, "--resume", "--overwrite"), 2, "exclude");
    assert_exits(run_csrd("run", "--out", out, "--resume", "--theta", "1"), 2, "--theta differs");
    assert_exits(run_csrd("run", "--out", out, "--resume", "--force", "0"), 2, "--force differs");
    assert_exits(run_csrd("run", "--out", out, "--resume", "--steps", "29"), 2, "30 already");
    assert_exits(run_csrd("run", "--out", out, "--resume", CHANNEL), 0, "");
    assert_ends_undisturbed();

    ck_assert_int_eq(fclose(fopen(path_in(out, "field-1.vti"), "w")), 0);
    assert_exits(run_csrd("run", "--out", out, "--overwrite", "--dim", "2", "--box", "3", "--steps",
                          "2", "--output-every", "2", "--fields", "instant", "--threads", "1"),
                 0, "");
    ck_assert_str_eq(run_program((const char *[]){"env", "LC_ALL=C", "ls", out, NULL})->out,
                     "checkpoint.csrd\nfield-000000000.vti\nfield-000000002.vti\nfield-1.vti\n"
                     "observables.csv\nobservables.json\n");
}
END_TEST

START_TEST(impossible_runs_are_refused_before_anything_is_made)
{
    assert_exits(run_csrd("run"), 2, "--out");
    assert_exits(run_csrd("run", "--out", out, "--dim", "2", "--channel", "z"), 2, "2D");
    assert_exits(run_csrd("run", "--out", out, "--wall-speed", "1"), 2, "--channel");
    assert_exits(run_csrd("run", "--out", out, "--steps", "1e16"), 2, "--steps");
    assert_exits(run_csrd("run", "--out", out, "--trajectory-particles", "1"), 2,
                 "--trajectory-every");
    assert_exits(run_csrd("run", "--out", out, "--box", "2", "--trajectory-every", "1",
                          "--trajectory-particles", "81"),
                 2, *FRAME_PERIOD == '0' ? "HDF5" : "has 80");
    ck_assert_int_ne(access(out, F_OK), 0);

    csrd_fluid *fluid = new_fluid(box_options(2, 2, 2));
    assert_ok(csrd_checkpoint_save(fluid, path_in(folder, "checkpoint.csrd"), &test_error));
    assert_exits(run_csrd("run", "--out", folder, "--resume"), 1, "not written by csrd run");
    csrd_fluid_destroy(fluid);
}
END_TEST

static int64_t size_of(const char *name)
{
    struct stat status;
    ck_assert_int_eq(stat(path_in(out, name), &status), 0);
    return status.st_size;
}

START_TEST(the_checkpoint_does_not_grow_with_the_table)
{
    assert_exits(
        run_csrd("run", "--out", out, "--box=2", "--fields=none", "--output-every=1", "--steps=2"),
        0, "");
    const int64_t before = size_of("checkpoint.csrd");
    assert_exits(run_csrd("run", "--out", out, "--resume", "--steps=2500"), 0, "");
    ck_assert_int_eq(size_of("checkpoint.csrd"), before);
    assert_file_holds(out, "observables.csv", "\n2500,");
}
END_TEST

/* As a spreadsheet would save it, or else gone. */
START_TEST(a_table_that_was_changed_is_kept)
{
    assert_exits(run_csrd("run", "--out", out, CHANNEL, "--steps", "8"), 0, "");
    char table[PATH_MAX];
    (void)snprintf(table, sizeof table, "%s", path_in(out, "observables.csv"));
    ck_assert(_i ? unlink(table) == 0
                 : run_program((const char *[]){"sed", "-i", "s/$/\r/", table, NULL})->status == 0);
    assert_exits(run_csrd("run", "--out", out, "--resume", "--steps", "20"), 0,
                 _i ? "is missing" : "kept as 'observables.old-1.csv'");
    assert_file_holds(out, "observables.csv", "momentum_z\n20,");
    if (!_i)
        assert_file_holds(out, "observables.old-1.csv", "\r\n10,");
}
END_TEST

START_TEST(a_full_disk_spares_the_picture)
{
    assert_exits(
        run_csrd("run", "--out", out, "--box=2", "--channel=z", "--fields=none", "--steps=9"), 0,
        "");
    const int64_t before = size_of("profile-figure.png");
    limit_files_to(before / 2);
    assert_exits(run_csrd("run", "--out", out, "--resume", "--steps=10"), 1, "profile-figure.png");
    limit_files_to(-1);
    ck_assert_int_eq(size_of("profile-figure.png"), before);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("run", &tests);
    tcase_add_checked_fixture(tests, set_up, tear_down);
    tcase_add_test(tests, a_run_writes_what_is_due);
    tcase_add_loop_test(tests, a_signal_saves_and_stops, 0, 3);
    tcase_add_test(tests, a_hundred_kills_lose_nothing);
    tcase_add_test(tests, a_full_disk_spares_the_checkpoint);
    tcase_add_test(tests, earlier_results_stay_unless_asked);
    tcase_add_test(tests, impossible_runs_are_refused_before_anything_is_made);
#ifdef WITH_H5MD
    tcase_add_loop_test(tests, a_checkpoint_resumes_whatever_became_of_the_trajectory, 0, 2);
    tcase_add_test(tests, a_folder_of_release_1_0_resumes);
#endif
    tcase_add_loop_test(tests, a_profile_says_when_it_is_unsettled_or_short, 0, 3);
#ifdef WITH_H5MD
    tcase_add_loop_test(tests, a_resumed_run_keeps_its_units_and_takes_no_other_runs_frames, 0, 2);
#endif
    tcase_add_test(tests, a_resumed_run_keeps_its_precision);
    tcase_add_test(tests, a_new_run_starts_from_a_checkpoint);
    tcase_add_loop_test(tests, the_pictures_points_lie_on_its_curves, 0, 2);
    tcase_add_test(tests, a_fluid_that_has_heated_gets_no_curve);
    tcase_add_test(tests, the_checkpoint_does_not_grow_with_the_table);
    tcase_add_loop_test(tests, a_table_that_was_changed_is_kept, 0, 2);
    tcase_add_test(tests, a_full_disk_spares_the_picture);
    return suite;
}
