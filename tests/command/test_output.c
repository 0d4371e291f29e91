#include "output/file.h"
#include "output/json.h"
#include "output/progress.h"
#include "output/table.h"
#include "support/files.h"
#include "support/program.h"
#include "support/test.h"

#include <signal.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>

static const command_context root = {.is_root = true};

/* Sends a stream to a file until end_capture(), which returns what was written. */
static FILE *captured;
static int original;

static void begin_capture(FILE *stream)
{
    captured = tmpfile();
    ck_assert(captured && fflush(stream) == 0);
    original = dup(fileno(stream));
    ck_assert(dup2(fileno(captured), fileno(stream)) >= 0);
}

static char *end_capture(FILE *stream)
{
    ck_assert(fflush(stream) == 0 && dup2(original, fileno(stream)) >= 0 && close(original) == 0);
    return read_and_close(captured);
}

START_TEST(json_keeps_numbers_and_text)
{
    FILE *stream = tmpfile();
    json_object json = json_begin(stream);
    json_number(&json, "sum", 0.1 + 0.2);
    json_measured(&json, "kappa", (csrd_estimate){1e-300 / 3, NAN, -INFINITY}, NULL);
    json_string(&json, "text", "a\"b\\\n é\xff\xed\xa0\x80\xc3");
    json_simulation(&json, &(shared_options){.model.dim = 2, .box = {3, 4, 1}, .seed = UINT64_MAX});
    json_end(&json);
    char *text = read_and_close(stream);
    assert_near(json_number_at(text, "sum"), 0.1 + 0.2, 0);
    assert_near(json_number_at(text, "kappa.value"), 1e-300 / 3, 0);
    ck_assert(strstr(text, "\"error\": null, \"theory\": null},"));
    ck_assert(strstr(text, "\"a\\\"b\\\\\\u000a é\\ufffd\\ufffd\\ufffd\\ufffd\\ufffd\","));
    ck_assert(strstr(text, "\"box\": \"3x4\",") && strstr(text, ": 18446744073709551615,\n"));
    free(text);
}
END_TEST

START_TEST(a_measured_value_is_rounded_to_its_error)
{
    begin_capture(stdout);
    table_measured("κ", (csrd_estimate){3.54083, 0.0292, 3.13933}, NAN);
    table_measured("D", (csrd_estimate){2.34567e-9, 1.2e-11, 0}, NAN);
    char *text = end_capture(stdout);
    ck_assert(strstr(text, " 3.541        0.029        3.139       +12.8%\n"));
    ck_assert(strstr(text, " 2.346e-09      1.2e-11        0e+00\n"));
    free(text);
}
END_TEST

START_TEST(the_bar_shows_its_part_and_the_time_left)
{
    begin_capture(stderr);
    progress_bar bar = progress_begin(&root, "heat");
    progress_show(&bar, 0.1); /* not a terminal */
    bar.is_visible = true;
    csrd_progress progress = progress_part(&bar, 0.5, 1);
    progress.report(progress.user, 0);
    bar.start_time -= 600;
    bar.drawn_time -= 600;
    int answer = progress.report(progress.user, 0.5);
    progress_erase();
    char *text = end_capture(stderr);
    ck_assert(answer == 0 && !strstr(text, "10%") && strstr(text, " 75%  10 min left"));
    ck_assert(text[strlen(text) - 1] == '\r');
    free(text);
}
END_TEST

static bool write_lines(const command_context *context, const char *folder, int lines)
{
    output_file file;
    if (!output_open(context, &file, folder, "data"))
        return false;
    for (int i = 0; i < lines; i++)
        (void)fputs("line\n", file.stream);
    return output_close(context, &file);
}

START_TEST(a_failed_write_spares_the_earlier_file)
{
    const char *folder = scratch_folder();
    ck_assert(write_lines(&root, folder, 1));
    struct rlimit usual;
    ck_assert(getrlimit(RLIMIT_FSIZE, &usual) == 0 && signal(SIGXFSZ, SIG_IGN) != SIG_ERR);
    begin_capture(stderr);
    int limited = setrlimit(RLIMIT_FSIZE, &(struct rlimit){1000, usual.rlim_max});
    bool written = write_lines(&root, folder, 5000);
    ck_assert(setrlimit(RLIMIT_FSIZE, &usual) == 0 && limited == 0 && !written);
    char *message = end_capture(stderr), *text = read_whole_file(path_in(folder, "data"));
    ck_assert(strstr(message, "/data': File too large"));
    ck_assert_str_eq(text, "line\n");
    ck_assert(access(path_in(folder, "data.partial"), F_OK) != 0);
    free(message);
    free(text);
    remove_folder(folder);
}
END_TEST

START_TEST(a_link_is_written_through)
{
    const char *folder = scratch_folder();
    ck_assert(write_lines(&root, folder, 1));
    char target[PATH_MAX];
    (void)snprintf(target, sizeof target, "%s", path_in(folder, "target"));
    ck_assert(rename(path_in(folder, "data"), target) == 0);
    ck_assert(symlink("target", path_in(folder, "data")) == 0 && write_lines(&root, folder, 2));
    char *text = read_whole_file(target);
    ck_assert_str_eq(text, "line\nline\n");
    free(text);
    remove_folder(folder);
}
END_TEST

static bool root_failed(void *communicator, bool value)
{
    (void)communicator, (void)value;
    return false;
}

START_TEST(other_ranks_write_nothing_and_follow_the_root)
{
    const char *folder = scratch_folder();
    command_context other = {.is_root = false};
    ck_assert(make_folder(&other, path_in(folder, "new")) && write_lines(&other, folder, 0));
    other.broadcast = root_failed;
    ck_assert(!make_folder(&other, folder) && !write_lines(&other, folder, 0));
    ck_assert_int_eq(rmdir(folder), 0); /* it is still empty */
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("output", &tests);
    tcase_add_test(tests, json_keeps_numbers_and_text);
    tcase_add_test(tests, a_measured_value_is_rounded_to_its_error);
    tcase_add_test(tests, the_bar_shows_its_part_and_the_time_left);
    tcase_add_test(tests, a_failed_write_spares_the_earlier_file);
    tcase_add_test(tests, a_link_is_written_through);
    tcase_add_test(tests, other_ranks_write_nothing_and_follow_the_root);
    return suite;
}
