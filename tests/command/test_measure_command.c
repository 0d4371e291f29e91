#include "support/program.h"
#include "support/transport.h"

#include <stdio.h>

#define SMALL "--box", "3x10x10", "--steps", "40", "--threads", "1"

static const struct call {
    const char *subject, *method, *axis;
    csrd_experiment experiment;
    const char *prefixes[2]; /* of the names that it prints */
} calls[] = {{"heat", "gradient", "y", CSRD_EXPERIMENT_HEAT, {"kappa", "kappa"}},
             {"heat", "gradient", "z", CSRD_EXPERIMENT_HEAT, {"kappa", "kappa"}},
             {"diffusion", "gradient", "y", CSRD_EXPERIMENT_DIFFUSION, {"diff", "diff"}},
             {"diffusion", "gradient", "z", CSRD_EXPERIMENT_DIFFUSION, {"diff", "diff"}},
             {"viscosity", "gradient", "y", CSRD_EXPERIMENT_VISCOSITY, {"visc", "eta"}},
             {"viscosity", "gradient", "z", CSRD_EXPERIMENT_VISCOSITY, {"visc", "eta"}},
             {"viscosity", "green-kubo", "z", CSRD_EXPERIMENT_GREEN_KUBO, {"eta", "eta"}}};

static double part_of(const char *json, const char *name, const char *part)
{
    char key[64];
    (void)snprintf(key, sizeof key, "%s.%s", name, part);
    return json_number_at(json, key);
}

START_TEST(the_json_holds_what_the_library_finds)
{
    const struct call *call = &calls[_i];
    csrd_fluid_options fluid = box_options(3, 10, 10);
    fluid.model.per_cell = call->experiment == CSRD_EXPERIMENT_DIFFUSION ? 20 : 10;
    csrd_transport found =
        run_experiment(fluid, experiment_options(call->experiment, call->axis[0] - 'x', 40, 0));
    if (!isnan(found.viscosity_plane_even.value)) { /* printed under the plain names */
        found.viscosity_even = found.viscosity_plane_even;
        found.viscosity_odd = found.viscosity_plane_odd;
        found.viscosity_plane_even.value = found.viscosity_plane_odd.value = NAN;
    }
    const test_run *run = run_csrd("measure", call->subject, "--method", call->method, "--axis",
                                   call->axis, "--json", SMALL);
    assert_exits(run, 0, "too short");
    for (int i = 0; i < ESTIMATES; i++) {
        const char *name = estimate_name(i);
        const csrd_estimate estimate = estimate_at(&found, i);
        if (isnan(estimate.value) ||
            (strstr(name, call->prefixes[0]) != name && strstr(name, call->prefixes[1]) != name)) {
            ck_assert_msg(!strstr(run->out, name), "%s is printed", name);
            continue;
        }
        ck_assert(part_of(run->out, name, "value") == estimate.value);
        ck_assert(part_of(run->out, name, "error") == estimate.error);
        ck_assert(part_of(run->out, name, "theory") == estimate.theory);
    }
}
END_TEST

START_TEST(the_table_has_both_theories_or_says_why_not)
{
    const test_run *run = assert_exits(run_csrd("measure", "heat", SMALL), 0, "--warm-up");
    ck_assert(strstr(run->out, "kinetic, odd") && strstr(run->out, "difference        chaos"));
    assert_exits(run_csrd("measure", "heat", "--dt", "2", SMALL), 0, "lengthen --box along y");
    run = run_csrd("measure", "heat", "--dt", "1e-5", SMALL);
    ck_assert(strstr(run->out, "has no correction") && !strstr(run->out, "Chaos"));
    run = run_csrd("measure", "diffusion", "--dt", "1e-5", "--json", SMALL);
    ck_assert(isnan(part_of(run->out, "diffusion_odd", "correlated")));
}
END_TEST

START_TEST(correlated_is_the_theory_of_the_box_and_the_thermostat)
{
#define FLUID "--thermostat", "--box", "4x5x6", "--per-cell", "7", "--json"
    const char *json = run_csrd("theory", FLUID)->out;
    const double correlated = json_number_at(json, "diffusion_parallel");
    const double chaos = json_number_at(json, "chaos_diffusion_parallel");
    json = run_csrd("theory", "--no-correlations", FLUID)->out;
    ck_assert(json_number_at(json, "diffusion_parallel") == chaos);
    json =
        run_csrd("measure", "diffusion", "--method", "displacement", "--steps", "16", FLUID)->out;
    ck_assert(part_of(json, "diffusion_parallel", "correlated") == correlated);
    ck_assert(part_of(json, "diffusion_parallel", "theory") == correlated);
    ck_assert(part_of(json, "diffusion_parallel", "chaos") == chaos && chaos < correlated);
    ck_assert(strstr(json, "\"displacement\"") && *json_value_at(json, "thermostat") == 't');
}
END_TEST

START_TEST(a_flat_fluid_is_sheared_along_y)
{
    const test_run *run = run_csrd("measure", "viscosity", "--dim", "2", "--steps", "16");
    ck_assert(strstr(assert_exits(run, 0, "")->out, "along y"));
}
END_TEST

START_TEST(bad_usage_is_refused)
{
    assert_exits(run_csrd("measure"), 2, "heat|diffusion|viscosity");
    assert_exits(run_csrd("measure", "heat", "--dim", "2", "--axis", "z"), 2, "axis");
    assert_exits(run_csrd("measure", "heat", "--box", "9"), 2, "9 cells along y");
    assert_exits(run_csrd("measure", "heat", "--drive", "0"), 2, "drive");
    assert_exits(run_csrd("measure", "heat", "--method", "green-kubo", "--drive", "1"), 2,
                 "--drive");
    assert_exits(run_csrd("measure", "heat", "--method", "green-kubo", "--thermostat"), 2,
                 "conducts no heat");
    assert_exits(run_csrd("measure", "viscosity", "--method", "displacement"), 2,
                 "diffusion alone");
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("csrd measure", &tests);
    tcase_add_loop_test(tests, the_json_holds_what_the_library_finds, 0, COUNT_OF(calls));
    tcase_add_test(tests, the_table_has_both_theories_or_says_why_not);
    tcase_add_test(tests, correlated_is_the_theory_of_the_box_and_the_thermostat);
    tcase_add_test(tests, a_flat_fluid_is_sheared_along_y);
    tcase_add_test(tests, bad_usage_is_refused);
    return suite;
}
