/* In a slit two cells wide, a hundredth of a cell of slip is 3% of the flow. */
#include "support/channel.h"
#include "support/slip.h"

/* The last is warm, and so is pinned otherwise. */
START_TEST(a_narrow_slit_has_poiseuilles_flow)
{
    static const double thetas[] = {30, -30, 0, 30};
    const double gap = _i == 3 ? 4 : 2;
    csrd_fluid_options options = box_options(8, 8, (int64_t)gap);
    options.model = channel_model(3, 60, thetas[_i]);
    csrd_fluid *fluid = new_fluid(options);
    for (int side = 0; side < 2; side++) {
        csrd_wall_options wall = face_options(CSRD_Z, side);
        wall.kT = _i == 3;
        (void)new_wall(fluid, wall);
    }
    block_mean flow[2];
    measure_seepage(fluid, gap * gap / 12, 1, gap / 16, 1e7, flow);
    assert_agrees(flow[0], 1, 6 * MOST_SLIP / gap);
    assert_agrees(flow[1], 0, 6 * MOST_SLIP / gap);
}
END_TEST

/* The surface may be 0.05 cell off. */
START_TEST(so_it_has_in_a_strongly_odd_fluid)
{
    const double gap = 4;
    csrd_fluid_options options = box_options(6, 6, (int64_t)gap);
    options.model = strongly_odd(3);
    options.model.theta *= _i == 0 ? 1 : -1;
    csrd_fluid *fluid = new_fluid(options);
    for (int side = 0; side < 2; side++)
        (void)new_wall(fluid, face_options(CSRD_Z, side));
    block_mean flow[2];
    measure_seepage(fluid, gap * gap / 12, 1, gap / 16, 1e7, flow);
    assert_agrees(flow[0], 1, 6 * 0.05 / gap);
    assert_agrees(flow[1], 0, 6 * 0.05 / gap);
}
END_TEST

/* The choice for each fluid is kept, so the one in use must follow the angles and the thermostat.
 */
START_TEST(a_fluid_that_has_been_another_pins_as_a_fresh_one_does)
{
    uint64_t hashes[2];
    for (int has_changed = 0; has_changed < 2; has_changed++) {
        csrd_fluid *fluid = new_fluid(box_options(6, 6, 3));
        const csrd_model model = fluid_model(fluid);
        csrd_thermostat *thermostat = NULL;
        (void)new_wall(fluid, face_options(CSRD_Z, CSRD_LOW));
        snapshot start = take_snapshot(fluid);
        assert_ok(csrd_fluid_set_angles(fluid, model.omega + has_changed * (_i == 0),
                                        model.theta + has_changed * (_i == 1), &test_error));
        if (has_changed && _i == 2)
            thermostat = new_thermostat(fluid);
        run_steps(fluid, 1);
        csrd_thermostat_destroy(thermostat);
        assert_ok(csrd_fluid_set_angles(fluid, model.omega, model.theta, &test_error));
        write_snapshot(fluid, &start);
        free_snapshot(&start);
        run_steps(fluid, 3);
        hashes[has_changed] = fluid_hash(fluid);
        destroy_with_attachments(fluid);
    }
    ck_assert_uint_eq(hashes[0], hashes[1]);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("where a flow finds a wall", &tests);
    tcase_add_loop_test(tests, a_fluid_that_has_been_another_pins_as_a_fresh_one_does, 0, 3);
    TCase *long_tests = add_long_case(suite);
    tcase_add_loop_test(long_tests, a_narrow_slit_has_poiseuilles_flow, 0, 4);
    tcase_add_loop_test(long_tests, so_it_has_in_a_strongly_odd_fluid, 0, 2);
    return suite;
}
