/* --collision, in every command. */
#include "support/csv.h"
#include "support/files.h"
#include "support/program.h"
#include "support/rules.h"

#include <csrd/theory.h>

#include <stdlib.h>

#define SMALL "--box", "3x10x8", "--steps", "16", "--threads", "1"

static const char *checked_json(const test_run *run, const char *rule)
{
    char entry[64];
    (void)snprintf(entry, sizeof entry, "\"collision\": \"%s\",", rule);
    ck_assert_msg(strstr(assert_exits(run, 0, "")->out, entry), "no %s in %s", entry, run->out);
    return run->out;
}

START_TEST(the_theory_is_that_of_the_rule)
{
    const csrd_model model = model_under(_i, 3);
    const char *rule = csrd_collision_name(model.collision);
    csrd_theory t;
    assert_ok(csrd_theory_predict(&model, NULL, &t, &test_error));
    const char *json = checked_json(run_csrd("theory", "--collision", rule, "--json"), rule);
    ck_assert_double_eq(json_number_at(json, "theta"), model.theta);
    ck_assert_double_eq(json_number_at(json, "viscosity_plane_odd"), t.viscosity_plane_odd);
    ck_assert_double_eq(json_number_at(json, "viscosity_even"), t.viscosity_even);
    static const char *const of_heat[] = {"kappa_even", "kappa_collisional", "prandtl",
                                          "thermal_diffusivity"};
    for (int i = 0; i < COUNT_OF(of_heat); i++)
        ck_assert((bool)isnan(json_number_at(json, of_heat[i])) == t.isothermal);
    ck_assert((bool)isnan(json_number_at(json, "Se1")) == (_i != CSRD_COLLISION_SRD));
    ck_assert((*json_value_at(json, "correlations") == 't') == t.correlations);

    const char *table = run_csrd("theory", "--collision", rule)->out;
    ck_assert(!strstr(table, "conducts no heat") == !t.isothermal);
    ck_assert(!strstr(table, rule) == (_i == CSRD_COLLISION_SRD));
}
END_TEST

START_TEST(what_a_rule_lacks_is_refused)
{
    const char *rule = csrd_collision_name(CSRD_COLLISION_ANDERSEN + _i);
#define RULE "--collision", rule
    assert_exits(run_csrd("theory", "--theta", "0.1", RULE), 2, "--theta (radians) is 0.1");
    assert_exits(run_csrd("theory", "--theta", "0", "--omega", "1", RULE), 0, "--omega has no");
    assert_exits(run_csrd("theory", "--sweep", "theta", RULE), 2, "has no angles");
    assert_exits(run_csrd("theory", "--printed-appendix", RULE), 2, "is for srd");
    assert_exits(run_csrd("find-theta", "viscosity", RULE), 2, "cannot be odd");
    assert_exits(run_csrd("measure", "heat", "--method", "green-kubo", RULE), 2, "no heat");
    assert_exits(run_csrd("pipe", "heat", SMALL, "--box", "4", RULE), 2, "no heat");
    assert_exits(run_csrd("reproduce", "--out", (TEST_BUILD "/refused"), RULE), 2,
                 "does not apply");
    assert_exits(run_csrd("theory", "--collision", "at"), 2, "one of srd|srd-angular|");
}
END_TEST

START_TEST(a_sweep_is_written_and_drawn)
{
    const char *folder = scratch_folder(), *rule = csrd_collision_name(_i);
    assert_exits(run_csrd("theory", RULE, "--sweep", "dt", "--points", "2", "--out", folder), 0,
                 "");
    test_csv csv = csv_read(path_in(folder, "sweep.csv"));
    ck_assert_int_eq(csv.columns, 49);
    ck_assert(csv_number(&csv, 1, "correlations") == 1);
    ck_assert((bool)isnan(csv_number(&csv, 1, "kappa_even")) == csrd_is_andersen(_i));
    csv_free(&csv);
    assert_file_holds(folder, "sweep.json", rule);
    assert_file_holds(folder, "sweep.png", "PNG");
    remove_folder(folder);
}
END_TEST

/* The theory beside a collisional part is that of the axis. */
START_TEST(experiments_stand_beside_the_theory_of_their_axis)
{
    const csrd_model model = model_under(CSRD_COLLISION_SRD_ANGULAR, 3);
    const char *rule = csrd_collision_name(model.collision), *json;
    csrd_theory t;
    csrd_theory_options in_box = {.box = {3, 10, 8}, .correlations = true};
    assert_ok(csrd_theory_predict(&model, &in_box, &t, &test_error));
    json =
        checked_json(run_csrd("measure", "viscosity", "--axis", "y", RULE, SMALL, "--json"), rule);
    ck_assert_double_eq(json_number_at(json, "eta_col_odd.theory"), t.eta_col_plane_odd);
    json = run_csrd("measure", "heat", RULE, SMALL, "--json")->out;
    ck_assert_double_eq(json_number_at(json, "kappa_collisional_odd.theory"),
                        t.kappa_collisional_odd);
    memcpy(in_box.box, (const int64_t[]){3, 3, 10}, sizeof in_box.box);
    assert_ok(csrd_theory_predict(&model, &in_box, &t, &test_error));
    json =
        run_csrd("measure", "heat", "--axis", "z", RULE, SMALL, "--box", "3x3x10", "--json")->out;
    ck_assert_double_eq(json_number_at(json, "kappa_collisional.theory"),
                        t.kappa_collisional_parallel);
}
END_TEST

START_TEST(each_rule_is_simulated_and_recorded)
{
    const char *folder = scratch_folder(), *rule = csrd_collision_name(_i);
    const char *json = checked_json(run_csrd("bench", RULE, SMALL, "--json"), rule);
    char *hash = strdup(json_value_at(json, "state_hash"));
    json = run_csrd("bench", "--theta", csrd_is_andersen(_i) ? "0" : "pi/6", SMALL, "--json")->out;
    ck_assert_str_ne(json_value_at(json, "state_hash"), hash);
    free(hash);
    checked_json(
        run_csrd("pipe", "diffusion", RULE, SMALL, "--box", "4", "--json", "--out", folder), rule);
    assert_file_holds(folder, "field.json", rule);
    remove_folder(folder);
}
END_TEST

START_TEST(a_run_resumes_under_its_own_rule_alone)
{
    const char *folder = scratch_folder(), *rule = csrd_collision_name(_i);
#define RUN "run", "--out", folder, "--output-every", "8", "--json"
    const char *json = checked_json(run_csrd(RUN, RULE, SMALL, "--steps", "24"), rule);
    char *hash = strdup(json_value_at(json, "state_hash"));
    checked_json(run_csrd(RUN, RULE, SMALL, "--overwrite"), rule);
    assert_exits(run_csrd(RUN, "--resume", "--collision", "srd"), 2, "--collision differs");
    json = checked_json(run_csrd(RUN, "--resume", "--steps", "24"), rule);
    ck_assert_str_eq(json_value_at(json, "state_hash"), hash);
    free(hash);
    assert_file_holds(folder, "observables.json", rule);
    remove_folder(folder);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("--collision", &tests);
    tcase_add_loop_test(tests, the_theory_is_that_of_the_rule, 0, CSRD_LAST_COLLISION + 1);
    tcase_add_loop_test(tests, what_a_rule_lacks_is_refused, 0, 2);
    tcase_add_loop_test(tests, a_sweep_is_written_and_drawn, 0, CSRD_LAST_COLLISION + 1);
    tcase_add_test(tests, experiments_stand_beside_the_theory_of_their_axis);
    tcase_add_loop_test(tests, each_rule_is_simulated_and_recorded, 1, CSRD_LAST_COLLISION + 1);
    tcase_add_loop_test(tests, a_run_resumes_under_its_own_rule_alone, 1, CSRD_LAST_COLLISION + 1);
    return suite;
}
