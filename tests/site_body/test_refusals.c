/* Each refusal names its cause, and changes nothing. */
#include "support/site_bodies.h"

#define assert_refused(call, words) assert_fails(call, CSRD_ERROR_ARGUMENT, words)

enum {
    FAULTS = 16
};

static csrd_site_body sound_body(void)
{
    csrd_site_body body = csrd_site_body_defaults();
    body.mass = 10 * MASS;
    return body;
}

static const char *spoil_inertia(csrd_site_body *body, double x, double y, double z)
{
    give_inertia(body, (const double[]){x, y, z}, ASKEW);
    return "principal value";
}

/* Returns the words that must name the fault. */
static const char *spoil(csrd_site_body *body, int fault)
{
    const struct {
        double *field, value;
        const char *words;
    } numbers[] = {{&body->position[0], NAN, "position[0]"},
                   {&body->position[1], CORNER - 4 * CELL, "between the walls"},
                   {&body->orientation[0], 0, "orientation"},
                   {&body->orientation[2], INFINITY, "orientation"},
                   {&body->velocity[2], 1e9, "velocity"},
                   {&body->spin[1], 1001 / STEP, "spin"},
                   {&body->mass, 0.9 * MASS, "mass"},
                   {&body->inertia[0][1], 1, "symmetric"},
                   {&body->inertia[2][2], NAN, "finite"},
                   {&body->force[0], 1.1 * body->mass * CELL / (STEP * STEP), "force"},
                   {&body->torque[1], 1e9, "torque"}};
    switch (fault - COUNT_OF(numbers)) {
    case 0:
        return spoil_inertia(body, 1, 1, 2.01);
    case 1:
        return spoil_inertia(body, 0.009 * MASS * CELL * CELL, 1, 1);
    case 2:
        return spoil_inertia(body, 1, 1e10, 1e10);
    case 3:
        body->motion = CSRD_MOTION_FREE + 1;
        return "motion";
    case 4:
        body->reserved[3] = 1;
        return "reserved";
    default:
        *numbers[fault].field = numbers[fault].value;
        return numbers[fault].words;
    }
}

static uint64_t hash_after_steps(int fault)
{
    double room[IRREGULAR_SITES][3];
    const csrd_sites sites = irregular_sites(CELL, room);
    csrd_fluid *fluid = new_fluid(scaled_box(5, 5, 5));
    csrd_wall *wall = new_wall(fluid, face_options(CSRD_Y, CSRD_LOW));
    csrd_site_body list[2] = {sound_body(), sound_body()};
    csrd_site_bodies *site_bodies = new_site_bodies(fluid, sites, 2, list), *more = site_bodies;
    if (fault < FAULTS) {
        list[0].velocity[CSRD_X] = 1;
        const char *words = spoil(&list[1], fault);
        assert_refused(csrd_site_bodies_set(site_bodies, 0, 2, list, &test_error), words);
        assert_refused(csrd_site_bodies_set(site_bodies, 1, 1, &list[1], &test_error),
                       "site body 1");
        assert_refused(csrd_site_bodies_create(fluid, &sites, 2, list, &more, &test_error), words);
        ck_assert_ptr_null(more);
    }
    run_steps(fluid, 3);
    const uint64_t hash = fluid_hash(fluid);
    csrd_site_bodies_destroy(site_bodies);
    csrd_wall_destroy(wall);
    csrd_fluid_destroy(fluid);
    return hash;
}

START_TEST(a_bad_body_is_refused)
{
    ck_assert_uint_eq(hash_after_steps(_i), hash_after_steps(FAULTS));
}
END_TEST

START_TEST(bad_sites_and_spans_are_refused)
{
    csrd_fluid *fluid = new_empty_fluid(3);
    csrd_site_body body = sound_body();
    csrd_site_bodies *site_bodies;
    double places[6] = {0, 0, 0, 0, 1.1e4 * CELL, 0};
    const csrd_sites one = {1, places};
    const struct {
        const csrd_sites *sites;
        int64_t count;
        const char *words;
    } cases[] = {{NULL, 1, "sites"},
                 {&(csrd_sites){1, NULL}, 1, "position"},
                 {&(csrd_sites){0, places}, 1, "sites.count"},
                 {&(csrd_sites){2, places}, 1, "site 1"},
                 {&one, 0, "count"}};
    for (int i = 0; i < COUNT_OF(cases); i++)
        assert_refused(csrd_site_bodies_create(fluid, cases[i].sites, cases[i].count, &body,
                                               &site_bodies, &test_error),
                       cases[i].words);
    assert_refused(csrd_site_bodies_create(fluid, &one, 1, NULL, &site_bodies, &test_error),
                   "list");
    site_bodies = new_site_bodies(fluid, one, 1, &body);
    assert_refused(csrd_site_bodies_get(site_bodies, 1, 1, &body, &test_error), "count");
    assert_refused(csrd_site_bodies_set(site_bodies, -1, 1, &body, &test_error), "first");
    assert_refused(csrd_site_bodies_get_sites(site_bodies, 0, 2, places, &test_error), "count");
    assert_refused(csrd_site_bodies_get_impulses(site_bodies, 0, 1, NULL, &test_error), "NULL");
    assert_refused(csrd_site_bodies_reset_impulses(site_bodies, 2, 0, &test_error), "first");
    assert_refused(csrd_site_bodies_get(NULL, 0, 1, &body, &test_error), "bodies");
    ck_assert(csrd_site_bodies_count(NULL) == 0 && csrd_site_bodies_site_count(NULL) == 0);
    csrd_fluid_destroy(fluid);
    assert_fails(csrd_site_bodies_get(site_bodies, 0, 1, &body, &test_error), CSRD_ERROR_STATE,
                 "fluid");
    csrd_site_bodies_destroy(site_bodies);
}
END_TEST

START_TEST(a_bad_shape_is_refused)
{
    const csrd_model model = scaled_box(5, 5, 5).model, flat = scaled_box(5, 5, 0).model;
    csrd_sites sites = {0};
    assert_refused(csrd_sites_spheroid(&model, 0.49 * CELL, 1, &sites, &test_error), "axial");
    assert_refused(csrd_sites_spheroid(&model, 1, NAN, &sites, &test_error), "equatorial");
    assert_refused(csrd_sites_spheroid(&model, 1, 1, NULL, &test_error), "sites");
    assert_refused(csrd_sites_spheroid(NULL, 1, 1, &sites, &test_error), "model");
    assert_refused(csrd_sites_rod(&model, 1.9, 1, &sites, &test_error), "length");
    assert_refused(csrd_sites_rod(&model, 5, -1, &sites, &test_error), "radius");
    assert_refused(csrd_sites_helix(&flat, 1, 2, 3, &sites, &test_error), "dim");
    assert_refused(csrd_sites_helix(&model, 1e3, 2, 3, &sites, &test_error), "radius");
    assert_refused(csrd_sites_helix(&model, 1, 0, 3, &sites, &test_error), "pitch");
    assert_refused(csrd_sites_helix(&model, 1, 2, -3, &sites, &test_error), "turns");
    ck_assert(sites.count == 0 && !sites.position);
}
END_TEST

START_TEST(a_runaway_spin_stops_the_run_until_it_is_mended)
{
    csrd_fluid *fluid = new_empty_fluid(3);
    csrd_site_body body = sound_body();
    body.spin[CSRD_Z] = 999.9 / STEP;
    body.torque[CSRD_Z] = 100;
    csrd_site_bodies *site_bodies =
        new_site_bodies(fluid, (csrd_sites){1, (double[3]){0}}, 1, &body);
    assert_fails(csrd_fluid_run(fluid, 5, NULL, &test_error), CSRD_ERROR_RANGE,
                 "site body 0: spin");
    ck_assert_int_eq(csrd_fluid_step_number(fluid), 1);
    set_site_body(site_bodies, 0, sound_body());
    run_steps(fluid, 1);
    csrd_site_bodies_destroy(site_bodies);
    csrd_fluid_destroy(fluid);
}
END_TEST

START_TEST(a_failed_allocation_leaves_nothing_behind)
{
    const csrd_fluid_options options = scaled_box(5, 5, 5);
    const csrd_site_body body = sound_body();
    csrd_fluid *plain = new_fluid(options);
    run_steps(plain, 1);
    for (long successes = 0, failed = true; failed; successes++) {
        csrd_fluid *fluid = new_fluid(options);
        csrd_sites sites = {0};
        csrd_site_bodies *site_bodies = NULL;
        fail_allocation_after(successes);
        csrd_status status = csrd_sites_spheroid(&options.model, 2, 1, &sites, &test_error);
        if (status == CSRD_OK)
            status = csrd_site_bodies_create(fluid, &sites, 1, &body, &site_bodies, &test_error);
        failed = stop_failing_allocations();
        ck_assert_int_eq(status, failed ? CSRD_ERROR_MEMORY : CSRD_OK);
        run_steps(fluid, 1);
        ck_assert_int_eq(fluid_hash(fluid) == fluid_hash(plain), failed);
        csrd_sites_free(&sites);
        csrd_site_bodies_destroy(site_bodies);
        csrd_fluid_destroy(fluid);
    }
    csrd_fluid_destroy(plain);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("refusals of bodies of sites", &tests);
    tcase_add_loop_test(tests, a_bad_body_is_refused, 0, FAULTS);
    tcase_add_test(tests, bad_sites_and_spans_are_refused);
    tcase_add_test(tests, a_bad_shape_is_refused);
    tcase_add_test(tests, a_runaway_spin_stops_the_run_until_it_is_mended);
    tcase_add_test(tests, a_failed_allocation_leaves_nothing_behind);
    return suite;
}
