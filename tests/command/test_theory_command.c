#include "support/csv.h"
#include "support/files.h"
#include "support/program.h"

#include "support/test.h"
#include <csrd/theory.h>

#include <limits.h>
#include <stdlib.h>
#include <sys/stat.h>

START_TEST(the_json_has_every_reference_column)
{
    test_csv csv = csv_read(TEST_DATA "/theory.csv");
    for (int row = 0; row < csv.rows; row++) {
#define CELL(name) csv_text(&csv, row, name)
        const test_run *run = run_csrd(
            "theory", "--no-correlations", "--json", "--omega", CELL("omega"), "--theta",
            CELL("theta"), "--per-cell", CELL("per_cell"), "--dt", CELL("dt"), "--kT", CELL("kT"),
            "--mass", CELL("mass"), "--cell", CELL("cell"), "--dim", CELL("dim"));
        assert_exits(run, 0, "");
        for (int column = 0; column < csv.columns; column++) {
            const char *name = csv_column_name(&csv, column);
            double expected = csv_number(&csv, row, name), value = json_number_at(run->out, name);
            if (isnan(expected))
                ck_assert(isnan(value));
            else
                assert_near(value, expected, 1e-9 * fabs(expected) + 1e-14);
        }
    }
    csv_free(&csv);
}
END_TEST

START_TEST(the_table_warns_only_of_a_short_path)
{
    const char *closed_forms = "4.01048     -2.76132       7.0313\n";
    const test_run *run = assert_exits(run_csrd("theory"), 0, "");
    ck_assert(!*run->err && strstr(run->out, "With correlations") &&
              strstr(run->out, closed_forms));
    run = assert_exits(run_csrd("theory", "--no-correlations"), 0, "molecular chaos");
    ck_assert(strstr(run->out, "Under molecular chaos") && strstr(run->out, closed_forms));
    ck_assert_str_eq(assert_exits(run_csrd("theory", "--dim", "2", "--dt", "3"), 0, "")->err, "");
    assert_exits(run_csrd("theory", "--dim", "2", "--dt", "3", "--cell", "30"), 0, "0.1 cells");
    assert_exits(run_csrd("theory", "--omega", "0"), 1, "never relaxes");
}
END_TEST

START_TEST(variants_reach_the_theory)
{
    const char *json = run_csrd("theory", "--json", "--printed-appendix")->out;
    assert_near(json_number_at(json, "kappa_kinetic_even"), 3.437, 5e-4);
    json = run_csrd("theory", "--json", "--large-lambda", "--theta", "0")->out;
    assert_near(json_number_at(json, "kappa_collisional"), 0.75, 1e-14);
}
END_TEST

START_TEST(correlations_take_the_box_and_give_a_mobility)
{
    const test_run *run =
        run_csrd("theory", "--correlations", "--box", "20", "--radius", "4", "--json");
    ck_assert_str_eq(assert_exits(run, 0, "")->err, "");
    assert_near(json_number_at(run->out, "diffusion_even"), 0.12451, 2e-4);
    assert_near(json_number_at(run->out, "kappa_collisional_odd"), 0.0312, 2e-3);
    assert_near(json_number_at(run->out, "mobility_yx") / json_number_at(run->out, "mobility_xx"),
                0.265, 0.003);
    run = assert_exits(run_csrd("theory", "--correlations", "--box", "4", "--per-cell", "1"), 0,
                       "too few particles");
    ck_assert(strstr(run->out, "Without correlations"));
    assert_exits(run_csrd("theory", "--no-correlations", "--box", "20"), 0, "--box has no effect");
    assert_exits(run_csrd("theory", "--dim", "2"), 0, "give --box");
    assert_exits(run_csrd("theory", "--radius", "6", "--box", "20"), 2, "radius is 6");
}
END_TEST

START_TEST(a_thermostatted_sweep_is_drawn_without_heat)
{
    const char *folder = scratch_folder();
    assert_exits(run_csrd("theory", "--sweep", "theta", "--points", "5", "--no-correlations",
                          "--thermostat", "--dt", "1", "--out", folder),
                 0, "");
    test_csv csv = csv_read(path_in(folder, "sweep.csv"));
    ck_assert(isnan(csv_number(&csv, 1, "kappa_even")) && csv_number(&csv, 1, "eta_bulk") > 0);
    struct stat drawn;
    ck_assert(stat(path_in(folder, "sweep.png"), &drawn) == 0 && drawn.st_size > 0);
    csv_free(&csv);
}
END_TEST

START_TEST(a_sweep_is_written_and_drawn_in_any_folder)
{
    const char *scratch = scratch_folder();
    char folder[PATH_MAX];
    (void)snprintf(folder, sizeof folder, "%s/new/-é 'a' \"b\" `c` $d\\", scratch);
    assert_exits(run_csrd("theory", "--sweep", "omega", "--from", "0", "--to", "120deg", "--points",
                          "3", "--no-correlations", "--out", folder),
                 0, "1 of the rows are left empty");
    test_csv csv = csv_read(path_in(folder, "sweep.csv"));
    ck_assert(csv.rows == 3 && isnan(csv_number(&csv, 0, "eta0")));
    assert_near(csv_number(&csv, 1, "kappa_odd"), -2.76132198252, 1e-9);
    csv_free(&csv);
    assert_file_holds(folder, "sweep.png", "PNG");
    assert_file_holds(folder, "sweep.svg", "</svg>");
    assert_file_holds(folder, "sweep.json", "\"sweep\": \"omega\"");
    remove_folder(scratch);
}
END_TEST

/* The only gnuplot on the path is none, and then one that fails. */
START_TEST(data_and_script_do_not_need_gnuplot)
{
    const char *folder = scratch_folder(), *program = TEST_BUILD "/csrd";
    const char *argv[] = {
        "env",   "PATH=.", program, "theory", "--sweep", "dt", "--no-correlations",
        "--out", folder,   NULL};
    assert_exits(run_program(argv), 0, "gnuplot is not installed");
    assert_file_holds(folder, "sweep.csv", "\n1,");
    assert_file_holds(folder, "sweep.gp", "set logscale x");
    FILE *fake = fopen(path_in(folder, "gnuplot"), "w");
    ck_assert(fake && fputs("#!/bin/sh\nexit 1\n", fake) >= 0 && fclose(fake) == 0);
    ck_assert_int_eq(chmod(path_in(folder, "gnuplot"), 0700), 0);
    assert_exits(run_program(argv), 1, "gnuplot could not draw");
    assert_exits(
        run_csrd("theory", "--sweep", "dt", "--points", "2", "--out", path_in(folder, "sweep.gp")),
        1, "Not a directory");
    remove_folder(folder);
}
END_TEST

START_TEST(a_sweep_prints_csv_or_says_what_is_wrong)
{
    const test_run *run =
        run_csrd("theory", "--sweep", "per-cell", "--from", "1", "--to", "100", "--points", "3");
    ck_assert(strstr(run->out, "per_cell,kappa_even,") == run->out &&
              strstr(run->out, "\n10,4.4956"));
    assert_exits(run_csrd("theory", "--from", "1"), 2, "--from needs --sweep");
    assert_exits(run_csrd("theory", "--sweep", "dt", "--dt", "1"), 2, "--dt is being swept");
    assert_exits(run_csrd("theory", "--sweep", "dt", "--to", "pi"), 2, "--to is 'pi'");
    assert_exits(run_csrd("theory", "--sweep", "dt", "--to", "1e99"), 2, "at --to, dt is 1e+99");
    assert_exits(run_csrd("theory", "--sweep", "theta", "--scale", "log"), 2, "log scale");
    assert_exits(run_csrd("theory", "--sweep", "theta", "--json"), 2, "needs --out");
    assert_exits(run_csrd("theory", "--sweep", "theta", "--omega", "0"), 1, "never relaxes");
}
END_TEST

START_TEST(find_fluid_gives_options_that_make_the_fluid)
{
    const char *json = assert_exits(run_csrd("find-fluid", "--ratio", "-0.8", "--schmidt", "25",
                                             "--no-correlations", "--json"),
                                    0, "")
                           ->out;
    csrd_model model = csrd_model_defaults();
    model.omega = json_number_at(json, "omega");
    model.theta = json_number_at(json, "theta");
    model.dt = json_number_at(json, "dt");
    csrd_theory t;
    assert_ok(csrd_theory_predict(&model, &(csrd_theory_options){0}, &t, &test_error));
    assert_near(t.viscosity_odd / t.viscosity_even, -0.8, 0.002);
    assert_near(t.schmidt, 25, 0.05);
    const test_run *run =
        run_csrd("find-fluid", "--angular-momentum", "--dim=2", "--no-correlations");
    ck_assert(
        strstr(assert_exits(run, 0, "")->out, "--collision srd-strain --omega 90deg --theta 0deg"));
    assert_exits(run_csrd("find-fluid", "--ratio", "50", "--no-correlations"), 1, "only about");
    assert_exits(run_csrd("find-fluid", "--dt", "1"), 2, "does not apply");
}
END_TEST

START_TEST(find_theta_inverts_the_theory)
{
    static const char *const names[][3] = {
        {"kappa", "kappa_odd", "kappa_even"},
        {"diffusion", "diffusion_odd", "diffusion_even"},
        {"viscosity", "viscosity_odd", "viscosity_even"},
        {"viscosity-plane", "viscosity_plane_odd", "viscosity_plane_even"}};
    const char *json =
        run_csrd("find-theta", names[_i][0], "--no-correlations", "--ratio", "-0.4", "--json")->out;
    char theta[32];
    (void)snprintf(theta, sizeof theta, "%.17g", json_number_at(json, "theta"));
    json = run_csrd("theory", "--no-correlations", "--theta", theta, "--json")->out;
    assert_near(json_number_at(json, names[_i][1]) / json_number_at(json, names[_i][2]), -0.4,
                1e-12);
    json = assert_exits(
               run_csrd("find-theta", names[_i][0], "--no-correlations", "--ratio", "9", "--json"),
               1, "reaches only")
               ->out;
    ck_assert(isnan(json_number_at(json, "theta")) && json_number_at(json, "largest_ratio") > 0.4);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("csrd theory", &tests);
    tcase_add_test(tests, the_json_has_every_reference_column);
    tcase_add_test(tests, the_table_warns_only_of_a_short_path);
    tcase_add_test(tests, variants_reach_the_theory);
    tcase_add_test(tests, a_sweep_is_written_and_drawn_in_any_folder);
    tcase_add_test(tests, data_and_script_do_not_need_gnuplot);
    tcase_add_test(tests, a_sweep_prints_csv_or_says_what_is_wrong);
    tcase_add_test(tests, find_fluid_gives_options_that_make_the_fluid);
    tcase_add_loop_test(tests, find_theta_inverts_the_theory, 0, 4);
    tcase_add_test(tests, correlations_take_the_box_and_give_a_mobility);
    tcase_add_test(tests, a_thermostatted_sweep_is_drawn_without_heat);
    return suite;
}
