#include "cli/options.h"
#include "support/program.h"
#include "support/test.h"

START_TEST(bad_usage_exits_2_and_names_its_cause)
{
    static const char *const cases[][5] = {
        {"a command is needed"},
        {"'theroy' is not a command", "theroy"},
        {"'--omeg' is not an option", "theory", "--omeg", "1"},
        {"'extra' is not an option", "theory", "extra"},
        {"--dt is '0,5'", "theory", "--dt", "0,5"},
        {"--dt is ''", "theory", "--dt="},
        {"--kT is 'nan'", "theory", "--kT", "nan"},
        {"--mass needs a value", "theory", "--mass"},
        {"--out needs a value", "theory", "--out", "--json"},
        {"--out is ''", "theory", "--out", ""},
        {"--json takes no value", "theory", "--json=no"},
        {"--per-cell is -1", "theory", "--per-cell", "-1"},
        {"for degrees add deg", "theory", "--theta", "30"},
        {"--dim is '4'", "theory", "--dim", "4"},
        {"--steps is '0'", "theory", "--steps", "0"},
        {"--box has 2 sides", "theory", "--box", "4x4"},
        {"--box has 3 sides", "theory", "--box=4x4x4", "--dim=2"},
        {"COEFFICIENT is needed", "find-theta"},
        {"COEFFICIENT is 'visc'", "find-theta", "visc"},
        {"--theta does not apply", "find-theta", "kappa", "--theta=1"},
    };
    for (int i = 0; i < COUNT_OF(cases); i++) {
        const char *const *c = cases[i];
        ck_assert_str_eq(assert_exits(run_csrd(c[1], c[2], c[3]), 2, c[0])->out, "");
    }
}
END_TEST

START_TEST(help_and_version_go_to_standard_output)
{
    ck_assert(strstr(assert_exits(run_csrd("--version"), 0, "")->out, csrd_version()));
    ck_assert(strstr(assert_exits(run_csrd("--help"), 0, "")->out, "\n  find-theta "));
    const char *help = assert_exits(run_csrd("find-theta", "--dt", "3", "-h"), 0, "")->out;
    ck_assert(strstr(help, "[pi/3]") && strstr(help, "[0.1]") && !strstr(help, "--theta"));
    ck_assert(strstr(assert_exits(run_csrd("help", "theory"), 0, "")->out, "--sweep"));
}
END_TEST

START_TEST(an_option_with_no_effect_gets_a_warning)
{
    assert_exits(run_csrd("theory", "--seed", "3"), 0, "--seed has no effect");
}
END_TEST

START_TEST(a_failed_write_to_standard_output_exits_1)
{
    const char *program = TEST_BUILD "/csrd";
    const char *argv[] = {"sh", "-c", "exec \"$0\" theory --json >/dev/full", program, NULL};
    assert_exits(run_program(argv), 1, "cannot write to standard output");
}
END_TEST

START_TEST(values_reach_their_places)
{
    char line[] =
        "--box 6x7 --count=2e3 b --dim 2 --seed 18446744073709551615 --theta -pi --threads 3";
    char *words[16] = {strtok(line, " ")};
    for (int i = 1; words[i - 1]; i++)
        words[i] = strtok(NULL, " ");
    command_context context = {.command = &(command){.name = "test"}, .words = words};
    shared_options shared = shared_defaults();
    shared.steps = 77;
    int64_t count = 0;
    int letter = -1;
    const option own[] = {
        {"LETTER", "a|b", "", .choice = &letter}, {"--count", "N", "", .integer = &count}, {0}};
    ck_assert(read_options(&context, own, &shared));
    ck_assert(letter == 1 && count == 2000 && shared.steps == 77 && shared.threads == 3);
    ck_assert(shared.box[0] == 6 && shared.box[1] == 7 && shared.box[2] == 1);
    ck_assert(shared.seed == UINT64_MAX && shared.model.theta == -CSRD_PI && shared.model.dim == 2);
    ck_assert(was_given(&context, "--count") && !was_given(&context, "--steps"));
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("options", &tests);
    tcase_add_test(tests, bad_usage_exits_2_and_names_its_cause);
    tcase_add_test(tests, help_and_version_go_to_standard_output);
    tcase_add_test(tests, an_option_with_no_effect_gets_a_warning);
    tcase_add_test(tests, a_failed_write_to_standard_output_exits_1);
    tcase_add_test(tests, values_reach_their_places);
    return suite;
}
