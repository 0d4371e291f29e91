/* csrd run. Whatever happens on the way, a run must end with the files of an undisturbed one. */
#include "support/disk.h"
#include "support/files.h"
#include "support/fluid.h"
#include "support/program.h"

#include <limits.h>
#include <signal.h>
#include <stdlib.h>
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
    assert_exits(run_csrd("run", "--out", out, "--box", "2", "--steps", "1e11"), 2,
                 "--output-every");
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
    return suite;
}
