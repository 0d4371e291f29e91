/* Tables and images. tests/readers opens them with other people's readers. */
#include "support/disk.h"
#include "support/files.h"
#include "support/fluid.h"
#include "support/program.h"

#include <limits.h>
#include <locale.h>
#include <stdlib.h>
#include <unistd.h>

static const char *folder;
static csrd_fluid *fluid;
static csrd_grid *grid;
static csrd_measurement *measurement;

static void set_up(void)
{
    folder = scratch_folder();
    csrd_fluid_options options = box_options(2, 3, 4);
    options.seed = UINT64_MAX;
    options.origin[1] = -0.25;
    fluid = new_fluid(options);
    csrd_measurement_options wanted = {
        .resolve[CSRD_Y] = true, .heat_flux = true, .stress = true, .species = 0, .every = 1};
    assert_ok(csrd_measurement_create(fluid, &wanted, &measurement, &test_error));
    assert_ok(csrd_grid_create(fluid, &grid, &test_error));
    run_steps(fluid, 3);
}

static void tear_down(void)
{
    csrd_fluid_destroy(fluid);
    csrd_grid_destroy(grid);
    csrd_measurement_destroy(measurement);
    remove_folder(folder);
}

static void assert_holds(const char *name, const char *words)
{
    char *text = read_whole_file(path_in(folder, name));
    ck_assert_msg(strstr(text, words), "%s lacks %s in\n%.1000s", name, words, text);
    free(text);
}

static const csrd_table table = {3,
                                 2,
                                 (const char *const[]){"a", "b,\"c\""},
                                 (const double[]){0.1, -1.5e-300, 1.0 / 3, NAN, -0.0, 0.1 + 0.2},
                                 {0}};

START_TEST(a_table_keeps_every_digit_and_its_text)
{
    const csrd_parameter extra[] = {{"wall \"é\"", .text = "a\\b\n\x1f"}, {"f", .value = 2.5}, {0}};
    csrd_fluid_options options = box_options(2, 3, 0);
    options.seed = UINT64_MAX;
    assert_ok(csrd_output_table(&table, path_in(folder, "t.csv"), &options, extra, &test_error));
    assert_holds("t.csv",
                 "a,\"b,\"\"c\"\"\"\n0.1,-1.5e-300\n0.3333333333333333,\n0,0.30000000000000004\n");
    assert_holds("t.json",
                 "\"box\": \"2x3\",\n  \"origin\": [0, 0],\n  \"seed\": 18446744073709551615");
    assert_holds("t.json", "\"wall \\\"é\\\"\": \"a\\\\b\\u000a\\u001f\",\n  \"f\": 2.5\n}\n");
    assert_ok(csrd_output_table(&table, path_in(folder, "u.json"), NULL, NULL, &test_error));
    assert_holds("u.json.json", csrd_version());
}
END_TEST

START_TEST(a_record_names_the_collision_and_the_precision)
{
    csrd_fluid_options options = box_options(2, 3, 0);
    options.precision = CSRD_PRECISION_SINGLE;
    assert_ok(csrd_output_table(&table, path_in(folder, "t.csv"), &options, NULL, &test_error));
    assert_holds("t.json", "\"cell\": 1,\n  \"collision\": \"srd\",\n");
    assert_holds("t.json", "\"precision\": \"single\"");
    const csrd_parameter own[] = {{_i ? "collision" : "precision", .text = "mine"}, {0}};
    assert_fails(csrd_output_table(&table, path_in(folder, "t.csv"), NULL, own, &test_error),
                 CSRD_ERROR_ARGUMENT, own->name);
}
END_TEST

START_TEST(a_profile_has_the_values_that_were_measured)
{
    assert_ok(csrd_output_profile(measurement, path_in(folder, "p.csv"), NULL, &test_error));
    assert_holds("p.csv",
                 "y,density,velocity_x,velocity_y,velocity_z,temperature,species_density,");
    assert_holds("p.csv", ",stress_collisional_zy,stress_collisional_zz\n0.25,");
    assert_holds("p.json", "\"step\": 3,\n  \"averaged_steps\": 3,\n  \"species\": 0\n");
    csrd_bin last;
    assert_ok(csrd_measurement_read(measurement, 2, 1, &last, &test_error));
    char *text = read_whole_file(path_in(folder, "p.csv"));
    ck_assert_double_eq(strtod(strrchr(text, ',') + 1, NULL), last.stress_collisional[2][2]);
    free(text);
}
END_TEST

static const char *const names[] = {"t.csv", "p.csv", "f.vti", "g.vti"};

static csrd_status write_file(int which, const char *path, const csrd_parameter *extra)
{
    if (which == 0)
        return csrd_output_table(&table, path, NULL, extra, &test_error);
    if (which == 3)
        return csrd_output_grid(grid, path, extra, &test_error);
    return (which == 1 ? csrd_output_profile : csrd_output_field)(measurement, path, extra,
                                                                  &test_error);
}

static void write_all_in(const char *name)
{
    char inner[PATH_MAX];
    (void)snprintf(inner, sizeof inner, "%s/%s", folder, name);
    ck_assert_int_eq(run_program((const char *[]){"mkdir", inner, NULL})->status, 0);
    for (int which = 0; which < COUNT_OF(names); which++)
        assert_ok(write_file(which, path_in(inner, names[which]),
                             (csrd_parameter[]){{"half", .value = 0.5}, {0}}));
}

START_TEST(the_locale_changes_no_byte)
{
    const char *awkward = "it's \"é\" `x` $y";
    write_all_in("plain");
    use_decimal_comma(folder);
    write_all_in(awkward);
    ck_assert_str_eq(localeconv()->decimal_point, ",");
    ck_assert_ptr_nonnull(setlocale(LC_NUMERIC, "C"));
    char plain[PATH_MAX];
    (void)snprintf(plain, sizeof plain, "%s/plain", folder);
    assert_exits(run_program((const char *[]){"diff", "-r", plain, path_in(folder, awkward), NULL}),
                 0, "");
}
END_TEST

START_TEST(a_refusal_spares_the_old_file)
{
    const csrd_status bad = CSRD_ERROR_ARGUMENT;
    assert_ok(csrd_output_table(&table, path_in(folder, "old"), NULL, NULL, &test_error));
    const char *path = path_in(folder, "old");
    assert_fails(write_file(_i, path, (csrd_parameter[]){{.name = "seed"}, {0}}), bad, "'seed'");
    assert_fails(write_file(_i, path, (csrd_parameter[]){{.name = "a"}, {.name = "a"}, {0}}), bad,
                 "already");
    static const char *const broken[] = {"\xe9t", "\x80", "\xc0\x80", "\xed\xa0\x80", "\xf0\x9f"};
    for (int i = 0; i < COUNT_OF(broken); i++)
        assert_fails(write_file(_i, path, (csrd_parameter[]){{"a", .text = broken[i]}, {0}}), bad,
                     "UTF-8");
    assert_fails(write_file(_i, NULL, NULL), bad, "path is NULL");
    assert_fails(write_file(_i, folder, NULL), CSRD_ERROR_FILE, "not a plain file");
    assert_ok(csrd_measurement_reset(measurement, &test_error));
    if (_i == 1 || _i == 2)
        assert_fails(write_file(_i, path, NULL), CSRD_ERROR_STATE, "");
    assert_fails(write_file(_i, path_in(folder, "no/such"), NULL), CSRD_ERROR_FILE, "No such");
    assert_holds("old", "0.1,-1.5e-300");
    ck_assert_int_ne(access(path_in(folder, "old.partial"), F_OK), 0);
}
END_TEST

START_TEST(each_failed_allocation_is_reported)
{
    const char *path = path_in(folder, names[_i]);
    for (long successes = 0;; successes++) {
        fail_allocation_after(successes);
        csrd_status status = write_file(_i, path, NULL);
        bool failed = stop_failing_allocations();
        ck_assert_int_eq(status, failed ? CSRD_ERROR_MEMORY : CSRD_OK);
        ck_assert_int_eq(access(path, F_OK) != 0, failed);
        if (!failed)
            break;
    }
}
END_TEST

static void write_own(const char *name, const char *text)
{
    FILE *file = fopen(path_in(folder, name), "w");
    ck_assert(file && fputs(text, file) >= 0 && fclose(file) == 0);
}

START_TEST(a_users_own_json_stays)
{
    const char *own = (const char *[]){"", "{\"thetas\": [1]}", "{\n  \"version\": \"2.0.0\"\n}",
                                       "{\n  \"version\": \"1.2.0\",\n  \"dim\": 3\n}"}[_i];
    write_own("study.json", own);
    for (int again = 0; again < 2; again++) {
        assert_ok(
            csrd_output_profile(measurement, path_in(folder, "study.csv"), NULL, &test_error));
        assert_holds("study.csv.json", "averaged_steps");
        char *kept = read_whole_file(path_in(folder, "study.json"));
        ck_assert_str_eq(kept, own);
        free(kept);
    }
    write_own("other.json", "mine");
    write_own("other.csv.json", "mine");
    assert_fails(csrd_output_profile(measurement, path_in(folder, "other.csv"), NULL, &test_error),
                 CSRD_ERROR_FILE, "other.csv.json");
    ck_assert_int_ne(access(path_in(folder, "other.csv"), F_OK), 0);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("output", &tests);
    tcase_add_checked_fixture(tests, set_up, tear_down);
    tcase_add_test(tests, a_table_keeps_every_digit_and_its_text);
    tcase_add_loop_test(tests, a_record_names_the_collision_and_the_precision, 0, 2);
    tcase_add_test(tests, a_profile_has_the_values_that_were_measured);
#if defined(__linux__) && !defined(__GLIBC__)
    (void)the_locale_changes_no_byte; /* musl has no locale with a decimal comma */
#else
    tcase_add_test(tests, the_locale_changes_no_byte);
#endif
    tcase_add_loop_test(tests, a_refusal_spares_the_old_file, 0, COUNT_OF(names));
    tcase_add_loop_test(tests, each_failed_allocation_is_reported, 0, COUNT_OF(names));
    tcase_add_loop_test(tests, a_users_own_json_stays, 0, 4);
    return suite;
}
