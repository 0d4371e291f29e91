#include "support/mechanics.h"
#include "support/porous.h"

#include "fluid/fluid.h"

static csrd_permeability result;

static csrd_status run_briefly(csrd_fluid *fluid, const csrd_progress *progress)
{
    csrd_permeability_options options = csrd_permeability_defaults();
    options.most_steps = 4096;
    return csrd_permeability_run(fluid, &options, progress, &result, &test_error);
}

static int count_attachments(const csrd_fluid *fluid)
{
    int count = 0;
    for (const csrd_attachment *each = fluid->attachments; each; each = each->next)
        count++;
    return count;
}

static csrd_theory theory_under_thermostat(csrd_fluid *fluid)
{
    csrd_theory theory;
    csrd_thermostat *thermostat = new_thermostat(fluid);
    assert_ok(csrd_fluid_get_theory(fluid, &theory, &test_error));
    csrd_thermostat_destroy(thermostat);
    return theory;
}

/* Values --------------------------------------------------------------------------------------- */

/* The flow along x plus i times that along y is Poiseuille's for the viscosity even − i·odd. */
START_TEST(a_slit_has_the_odd_poiseuille_flow)
{
    csrd_fluid *fluid = new_slit(box_options(4, 4, 6));
    const csrd_permeability k = permeability_of(fluid, 0.03, 1);
    const csrd_theory theory = theory_under_thermostat(fluid);
    const double ratio = theory.viscosity_odd / theory.viscosity_even;
    const double even = 6.0 * 6 / 12 / (1 + ratio * ratio), allowed = 6 * SLIP_LENGTH / 6;
    for (int axis = 0; axis < 2; axis++) {
        assert_estimate(k.tensor[axis][axis], even, allowed);
        assert_estimate(k.tensor[axis][1 - axis], (axis ? 1 : -1) * ratio * even, allowed);
        assert_estimate(k.odd[axis][1 - axis], (axis ? 1 : -1) * ratio * even, allowed);
        assert_estimate(k.even[axis][1 - axis], 0.0, 0);
        ck_assert_double_le(k.tensor[axis][axis].error, 0.03 * k.tensor[axis][axis].value);
        ck_assert(k.tensor[axis][CSRD_Z].value == 0 && k.tensor[CSRD_Z][axis].value == 0);
        assert_near(k.throat[axis], 6, 0.5);
    }
    assert_near(k.odd[0][1].error, hypot(k.tensor[0][1].error, k.tensor[1][0].error) / 2, 1e-15);
    /* The fastest cell is faster than the mean, by 1.5 and its noise. */
    const double mean = 10 * k.force[0] * hypot(even, ratio * even) / k.viscosity;
    ck_assert(k.mach[0] > mean && k.mach[0] < 2 * mean);
    assert_near(k.viscosity, theory.viscosity_even, 0);
    ck_assert_int_eq(k.steps, csrd_fluid_step_number(fluid));
    ck_assert(!k.too_short && !k.not_steady && !k.too_fast);
    ck_assert(!k.coarse_cells && !k.long_free_path && !k.rough_viscosity);
    destroy_with_attachments(fluid);
}
END_TEST

START_TEST(discs_have_the_drag_of_sangani_and_acrivos)
{
    csrd_fluid_options options = liquid_box(14, 14, 0);
    options.model = (csrd_model){2, options.model.omega, 0, 10, .dt = 0.1, FLUID_KT, MASS, CELL};
    csrd_fluid *fluid = new_fluid(options);
    add_shape(fluid, disc_array);
    const csrd_permeability k = permeability_of(fluid, 0.04, 1);
    for (int axis = 0; axis < 2; axis++) {
        assert_estimate(k.tensor[axis][axis], pow(14 * CELL, 2) / DISC_DRAG,
                        DISC_SENSITIVITY * SLIP_LENGTH / (14 * DISC_RADIUS));
        assert_near(k.throat[axis], 14 * CELL * (1 - 2 * DISC_RADIUS), CELL / 2);
    }
    assert_near(k.porosity, 0.7, 0.002);
    destroy_with_attachments(fluid);
}
END_TEST

/* The drive ------------------------------------------------------------------------------------ */

static double pierced_plate(void *user, const double *point)
{
    (void)user;
    return fmax(fabs(point[0] - 4) - 2, 2 - fabs(point[1] - 3));
}

/* Each medium meets one of the three limits first. */
START_TEST(the_drive_comes_near_the_first_limit)
{
    csrd_fluid_options options = _i == 1 ? box_options(8, 9, 0) : liquid_box(_i ? 24 : 8, 6, 0);
    options.model.dt = _i == 1 ? 0.3 : 0.1;
    csrd_fluid *fluid = new_slit(options);
    if (_i == 2)
        add_shape(fluid, pierced_plate);
    const csrd_permeability k = permeability_of(fluid, 0.03, 1);
    const double shares[] = {k.mach[0] / CSRD_FASTEST_FLOW, k.reynolds[0] / 4,
                             k.compression[0] / 0.05};
    assert_near(shares[_i], 1, 0.3);
    for (int limit = 0; limit < 3; limit++)
        ck_assert_double_le(shares[limit], shares[_i]);
    destroy_with_attachments(fluid);
}
END_TEST

START_TEST(a_strong_drive_and_a_short_run_are_flagged)
{
    csrd_fluid *fluid = new_slit(liquid_box(8, 6, 0));
    const csrd_permeability k = permeability_of(fluid, 0.03, 3);
    ck_assert(k.too_fast && !k.too_short && !k.not_steady);
    assert_ok(run_briefly(fluid, NULL));
    ck_assert(result.too_short && !result.too_fast && !result.not_steady);
    ck_assert_int_le(result.steps, 4096);
    destroy_with_attachments(fluid);

    fluid = new_slit(liquid_box(2, 30, 0));
    assert_ok(run_briefly(fluid, NULL));
    ck_assert(result.not_steady);
    ck_assert_int_le(result.steps, 4096);
    destroy_with_attachments(fluid);
}
END_TEST

/* Pores ---------------------------------------------------------------------------------------- */

static double plug(void *user, const double *point)
{
    (void)user;
    return fabs(point[0] - 3) - 1;
}

START_TEST(a_plugged_channel_takes_no_step)
{
    csrd_fluid *fluid = new_slit(box_options(8, 6, 0));
    add_shape(fluid, plug);
    assert_ok(csrd_permeability_run(fluid, NULL, NULL, &result, &test_error));
    ck_assert_int_eq(csrd_fluid_step_number(fluid), 0);
    for (int k = 0; k < 9; k++)
        ck_assert(result.tensor[k / 3][k % 3].value == 0 && result.tensor[k / 3][k % 3].error == 0);
    ck_assert(!result.too_short && !result.coarse_cells && !result.long_free_path);
    assert_near(result.porosity, 0.75, 0.002);
    destroy_with_attachments(fluid);
}
END_TEST

/* Above a slit 5 wide, it seals a chamber of 6 by 4. */
static double shelf(void *user, const double *point)
{
    (void)user;
    return fmax(5 - point[1], fmin(point[1] - 7, fabs(point[0] - 3) - 1));
}

START_TEST(a_sealed_pore_carries_no_flow)
{
    csrd_fluid *fluid = new_slit(liquid_box(8, 11, 0));
    add_shape(fluid, shelf);
    const csrd_permeability k = permeability_of(fluid, 0.03, 1);
    assert_estimate(k.tensor[0][0], pow(5, 3) / 12 / 11, 6 * SLIP_LENGTH / 5);
    assert_near(k.porosity, (40 + 24) / 88.0, 0.002);
    /* The slit holds 400 of the 640 particles, give or take a binomial's spread. */
    const double chance = sqrt(640 * (40 / 64.0) * (24 / 64.0)) / 400;
    ck_assert_double_gt(k.tensor[0][0].error, chance * k.tensor[0][0].value);
    destroy_with_attachments(fluid);
}
END_TEST

/* A slip wall is a mirror, so the last gap counts twice. */
START_TEST(the_throat_is_the_widest_way_past_all_solids)
{
    csrd_fluid *fluid = new_fluid(box_options(8, 14, 0));
    csrd_wall_options top = face_options(CSRD_Y, CSRD_HIGH);
    top.slip = _i;
    new_wall(fluid, face_options(CSRD_Y, CSRD_LOW));
    new_wall(fluid, top);
    new_bodies(fluid, 2, (csrd_body[]){sphere_at(4, 2, 0, 1), sphere_at(4, 9, 0, 2)});
    assert_ok(run_briefly(fluid, NULL));
    assert_near(result.throat[CSRD_X], _i ? 6 : 4, 0.5);
    assert_near(result.throat[CSRD_Y], 0, 0);
    destroy_with_attachments(fluid);
}
END_TEST

static csrd_permeability doubts_of_slit(int64_t width, double dt)
{
    csrd_fluid_options options = box_options(6, width, 0);
    options.model.dt = dt;
    csrd_fluid *fluid = new_slit(options);
    assert_ok(run_briefly(fluid, NULL));
    destroy_with_attachments(fluid);
    return result;
}

START_TEST(the_advice_lifts_the_doubts_about_throats)
{
    const csrd_permeability narrow = doubts_of_slit(2, 0.05), rare = doubts_of_slit(5, 0.3);
    ck_assert(narrow.coarse_cells && !narrow.long_free_path);
    ck_assert(!rare.coarse_cells && rare.long_free_path);
    ck_assert(!doubts_of_slit((int64_t)ceil(2 * narrow.magnification), 0.05).coarse_cells);
    ck_assert(!doubts_of_slit((int64_t)ceil(5 * rare.magnification), 0.3).long_free_path);
    ck_assert(!doubts_of_slit(5, 0.99 * rare.longest_dt).long_free_path);
    ck_assert(doubts_of_slit(5, 1.01 * rare.longest_dt).long_free_path);
}
END_TEST

/* The fluid ------------------------------------------------------------------------------------ */

START_TEST(the_viscosity_is_that_at_the_fluids_own_temperature)
{
    csrd_fluid *fluid = new_fluid(box_options(6, 4, 0));
    csrd_wall_options wall = face_options(CSRD_Y, CSRD_LOW);
    csrd_thermostat_options warm = csrd_thermostat_defaults();
    csrd_thermostat *thermostat;
    warm.kT = 2;
    wall.kT = _i ? warm.kT : 0;
    new_wall(fluid, wall);
    if (!_i)
        assert_ok(csrd_thermostat_create(fluid, &warm, &thermostat, &test_error));
    assert_ok(run_briefly(fluid, NULL));
    if (_i)
        assert_ok(csrd_thermostat_create(fluid, &warm, &thermostat, &test_error));
    csrd_theory theory;
    assert_ok(csrd_fluid_get_theory(fluid, &theory, &test_error));
    assert_near(result.viscosity, theory.viscosity_even, 0);
    destroy_with_attachments(fluid);
}
END_TEST

/* The index chooses the rule, and then the precision. */
START_TEST(threads_change_no_bit)
{
    csrd_permeability found[2];
    for (int run = 0; run < 2; run++) {
        csrd_fluid_options options = with_rule(box_options(6, 4, 0), _i % RULES);
        options.precision = (csrd_precision)(_i / RULES);
        options.threads = 1 + run;
        csrd_fluid *fluid = new_slit(options);
        assert_ok(run_briefly(fluid, NULL));
        found[run] = result;
        destroy_with_attachments(fluid);
    }
    ck_assert_double_gt(found[0].tensor[0][0].value, 0);
    ck_assert_mem_eq(found[0].tensor, found[1].tensor, sizeof found[0].tensor);
}
END_TEST

typedef struct watcher {
    int calls_left;
    double fraction;
} watcher;

static int watch(void *user, double fraction)
{
    watcher *w = user;
    if (fraction < w->fraction || fraction > 1)
        ck_abort_msg("the progress went from %g to %g", w->fraction, fraction);
    w->fraction = fraction;
    return --w->calls_left == 0;
}

START_TEST(nothing_stays_attached)
{
    csrd_fluid *fluid = new_slit(box_options(2, 2, 3));
    const int before = count_attachments(fluid);
    watcher w = {.calls_left = 700};
    assert_fails(run_briefly(fluid, &(csrd_progress){watch, &w}), CSRD_ERROR_CANCELLED, "");
    ck_assert_int_eq(csrd_fluid_step_number(fluid), 700);
    ck_assert_int_eq(count_attachments(fluid), before);
    w = (watcher){0};
    assert_ok(run_briefly(fluid, &(csrd_progress){watch, &w}));
    ck_assert_double_gt(w.fraction, 0.5);
    ck_assert_int_eq(count_attachments(fluid), before);
    destroy_with_attachments(fluid);
}
END_TEST

/* It is cancelled at its first step, so that only the allocations before that are tried. */
START_TEST(nothing_stays_attached_if_memory_runs_out)
{
    bool has_failed = true;
    for (long successes = 0; has_failed; successes++) {
        csrd_fluid *fluid = new_slit(with_rule(box_options(4, 3, 0), CSRD_COLLISION_ANDERSEN));
        const int before = count_attachments(fluid);
        watcher w = {.calls_left = 1};
        fail_allocation_after(successes);
        const csrd_status status = run_briefly(fluid, &(csrd_progress){watch, &w});
        has_failed = stop_failing_allocations();
        ck_assert_int_eq(status, has_failed ? CSRD_ERROR_MEMORY : CSRD_ERROR_CANCELLED);
        ck_assert_int_eq(count_attachments(fluid), before);
        destroy_with_attachments(fluid);
    }
}
END_TEST

/* Refusals ------------------------------------------------------------------------------------- */

/* It also destroys the fluid. */
static void assert_refused(csrd_fluid *fluid, csrd_status status, const char *words)
{
    const uint64_t hash = fluid_hash(fluid);
    const int before = count_attachments(fluid);
    assert_fails(run_briefly(fluid, NULL), status, words);
    ck_assert_uint_eq(fluid_hash(fluid), hash);
    ck_assert_int_eq(count_attachments(fluid), before);
    destroy_with_attachments(fluid);
}

static double slanted_plates(void *user, const double *point)
{
    (void)user;
    return fabs(remainder(point[0] + point[1], 8)) / sqrt(2) - 1;
}

START_TEST(a_flow_that_nothing_resists_is_refused)
{
    assert_refused(new_fluid(box_options(4, 4, 4)), CSRD_ERROR_RANGE, "nothing resists");
    const csrd_obstacle_options slip = {.slip = true};
    csrd_fluid *fluid = new_fluid(box_options(8, 8, 0));
    assert_ok(csrd_obstacle_set_options(add_shape(fluid, slanted_plates), &slip, &test_error));
    assert_refused(fluid, CSRD_ERROR_RANGE, "(-0.707, 0.707, 0)");
    for (int depth = 0; depth <= 1; depth++) {
        fluid = new_fluid(box_options(8, 8, depth));
        assert_ok(csrd_obstacle_set_options(add_shape(fluid, disc_array), &slip, &test_error));
        if (depth > 0) {
            assert_refused(fluid, CSRD_ERROR_RANGE, "(0, 0, 1)");
            continue;
        }
        assert_ok(run_briefly(fluid, NULL));
        destroy_with_attachments(fluid);
    }
}
END_TEST

START_TEST(what_else_drives_the_fluid_is_refused)
{
    const csrd_fluid_options options = box_options(8, 8, 0);
    csrd_fluid *fluid = new_slit(options);
    assert_ok(csrd_force_create(fluid, NULL, &(csrd_force *){NULL}, &test_error));
    assert_refused(fluid, CSRD_ERROR_STATE, "has a force");

    fluid = new_fluid(options);
    assert_ok(csrd_shear_create(fluid, NULL, &(csrd_shear *){NULL}, &test_error));
    assert_refused(fluid, CSRD_ERROR_STATE, "shear");

    csrd_wall_options lid = face_options(CSRD_Y, CSRD_HIGH), floor = face_options(CSRD_Y, CSRD_LOW);
    lid.velocity[CSRD_X] = 0.1;
    new_wall(fluid = new_fluid(options), lid);
    assert_refused(fluid, CSRD_ERROR_STATE, "a wall slides");

    lid.velocity[CSRD_X] = 0;
    lid.kT = 2;
    floor.kT = 1;
    new_wall(fluid = new_fluid(options), lid);
    new_wall(fluid, floor);
    assert_refused(fluid, CSRD_ERROR_STATE, "kT = 1 and 2");

    csrd_body disc = made_free(sphere_at(4, 4, 0, 2), 2);
    new_bodies(fluid = new_slit(options), 1, &disc);
    assert_refused(fluid, CSRD_ERROR_STATE, "body 0 can move");

    disc = sphere_at(4, 4, 0, 2);
    disc.spin[CSRD_Z] = 0.1;
    new_bodies(fluid = new_slit(options), 1, &disc);
    assert_refused(fluid, CSRD_ERROR_STATE, "body 0 moves");
}
END_TEST

START_TEST(an_unfit_fluid_or_option_is_refused)
{
    csrd_fluid_options options = box_options(8, 8, 0);
    csrd_fluid *fluid = new_slit(options);
    csrd_permeability_options bad[] = {{0, 4096, 1}, {0.1, 4095, 1}, {0.1, 4096, NAN}};
    const char *const names[] = {"tolerance", "most_steps", "drive"};
    for (int k = 0; k < COUNT_OF(bad); k++)
        assert_fails(csrd_permeability_run(fluid, &bad[k], NULL, &result, &test_error),
                     CSRD_ERROR_ARGUMENT, names[k]);
    assert_fails(csrd_permeability_run(fluid, NULL, NULL, NULL, &test_error), CSRD_ERROR_ARGUMENT,
                 "permeability is NULL");
    assert_ok(csrd_measurement_create(fluid, NULL, &(csrd_measurement *){NULL}, &test_error));
    assert_refused(fluid, CSRD_ERROR_STATE, "has a measurement");

    csrd_chirality_options left = csrd_chirality_defaults();
    left.region.high[CSRD_X] = 4;
    fluid = new_slit(options);
    assert_ok(csrd_chirality_create(fluid, &left, &(csrd_chirality *){NULL}, &test_error));
    assert_refused(fluid, CSRD_ERROR_STATE, "theta varies");

    assert_refused(new_slit(box_options(3, 3, 0)), CSRD_ERROR_STATE, "90 particles");
    options.grid_shift = false;
    assert_refused(new_fluid(options), CSRD_ERROR_STATE, "grid_shift");
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("permeability", &tests);
    tcase_add_test(tests, a_strong_drive_and_a_short_run_are_flagged);
    tcase_add_test(tests, a_plugged_channel_takes_no_step);
    tcase_add_loop_test(tests, the_throat_is_the_widest_way_past_all_solids, 0, 2);
    tcase_add_test(tests, the_advice_lifts_the_doubts_about_throats);
    tcase_add_loop_test(tests, the_viscosity_is_that_at_the_fluids_own_temperature, 0, 2);
    tcase_add_loop_test(tests, threads_change_no_bit, 0, 2 * RULES);
    tcase_add_test(tests, nothing_stays_attached);
    tcase_add_test(tests, nothing_stays_attached_if_memory_runs_out);
    tcase_add_test(tests, a_flow_that_nothing_resists_is_refused);
    tcase_add_test(tests, what_else_drives_the_fluid_is_refused);
    tcase_add_test(tests, an_unfit_fluid_or_option_is_refused);
    TCase *statistics = add_long_case(suite);
    tcase_add_test(statistics, a_slit_has_the_odd_poiseuille_flow);
    tcase_add_test(statistics, discs_have_the_drag_of_sangani_and_acrivos);
    tcase_add_loop_test(statistics, the_drive_comes_near_the_first_limit, 0, 3);
    tcase_add_test(statistics, a_sealed_pore_carries_no_flow);
    return suite;
}
