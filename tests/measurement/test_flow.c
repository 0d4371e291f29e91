/* The flow that the theory predicts for a profile, against Stokes' equation in closed form. */
#include "support/bodies.h"
#include "support/snapshot.h"

#include <complex.h>

enum {
    LAYERS = 5
};

static csrd_measurement *new_profile(csrd_fluid *fluid, csrd_axis axis)
{
    csrd_measurement_options options = csrd_measurement_defaults();
    options.resolve[axis] = true;
    csrd_measurement *profile;
    assert_ok(csrd_measurement_create(fluid, &options, &profile, &test_error));
    run_steps(fluid, 2);
    return profile;
}

/* Across z the viscosity is complex, for u_x + i u_y. Across y, pressure takes up its odd part. */
START_TEST(a_channel_has_its_parabola)
{
    const csrd_axis across = _i ? CSRD_Y : CSRD_Z;
    csrd_fluid_options options = box_options(8, 8, _i == 2 ? 0 : 8);
    options.model.cell = 0.5;
    options.model.dt = 0.05;
    csrd_fluid *fluid = new_fluid(options);
    csrd_wall_options lid = face_options(across, CSRD_HIGH);
    lid.velocity[CSRD_X] = 0.1;
    (void)new_wall(fluid, lid);
    (void)new_wall(fluid, face_options(across, CSRD_LOW));
    const csrd_force_options push = {.uniform = {0.01}};
    assert_ok(csrd_force_create(fluid, &push, &(csrd_force *){0}, &test_error));
    double flow[LAYERS][3];
    csrd_theory t;
    assert_ok(
        csrd_measurement_predict_flow(new_profile(fluid, across), LAYERS, *flow, &test_error));
    assert_ok(csrd_fluid_get_theory(fluid, &t, &test_error));
    const double complex viscosity =
        _i ? t.viscosity_plane_even : t.viscosity_even - I * t.viscosity_odd;
    const double pull = 0.01 * 10 / pow(0.5, options.model.dim), gap = 4, width = gap / LAYERS;
    for (int layer = 0; layer < LAYERS; layer++) {
        const double a = layer * width, b = a + width;
        const double shape = gap * (a + b) / 2 - (a * a + a * b + b * b) / 3;
        const double complex expected = 0.1 * (a + b) / 2 / gap + pull * shape / (2 * viscosity);
        assert_near(flow[layer][CSRD_X], creal(expected), 1e-9);
        assert_near(flow[layer][CSRD_Y], cimag(expected), 1e-9);
        assert_near(flow[layer][CSRD_Z], 0, 1e-9);
    }
    (void)new_bodies(fluid, 1, (csrd_body[]){sphere_at(2, 2, 2, 0.5)});
    assert_fails(csrd_measurement_predict_flow(new_profile(fluid, across), 1, *flow, &test_error),
                 CSRD_ERROR_STATE, "solids");
    destroy_with_attachments(fluid);
}
END_TEST

START_TEST(shear_has_its_line_and_a_plain_box_has_none)
{
    csrd_fluid_options options = box_options(4, 10, 4);
    options.model.cell = 2;
    csrd_fluid *fluid = new_fluid(options);
    double flow[LAYERS][3];
    assert_fails(csrd_measurement_predict_flow(new_profile(fluid, CSRD_Y), 1, *flow, &test_error),
                 CSRD_ERROR_STATE, "two no-slip walls");
    const csrd_shear_options shear = {.flow = CSRD_Z, .gradient = CSRD_Y, .rate = 0.01};
    assert_ok(csrd_shear_create(fluid, &shear, &(csrd_shear *){0}, &test_error));
    assert_ok(
        csrd_measurement_predict_flow(new_profile(fluid, CSRD_Y), LAYERS, *flow, &test_error));
    for (int layer = 0; layer < LAYERS; layer++)
        assert_near(flow[layer][CSRD_Z] - flow[2][CSRD_Z], 0.01 * 4 * (layer - 2), 1e-12);
    csrd_totals totals;
    assert_ok(csrd_fluid_get_totals(fluid, &totals, &test_error));
    /* The line's mean over particles at random places. */
    assert_near(flow[2][CSRD_Z], totals.momentum[CSRD_Z] / (double)totals.particles,
                4 * 0.2 / sqrt(12 * (double)totals.particles));
    snapshot all = take_snapshot(fluid);
    for (int64_t i = 0; i < all.count; i++)
        all.velocity[i][CSRD_X] += 0.25;
    assert_ok(csrd_fluid_write(fluid, all.count, NULL, NULL, *all.velocity, NULL, &test_error));
    free_snapshot(&all);
    assert_ok(
        csrd_measurement_predict_flow(new_profile(fluid, CSRD_Y), LAYERS, *flow, &test_error));
    assert_near(flow[0][CSRD_X], 0.25, 1e-8);
    assert_fails(csrd_measurement_predict_flow(new_profile(fluid, CSRD_X), 1, *flow, &test_error),
                 CSRD_ERROR_STATE, "along its axis");
    destroy_with_attachments(fluid);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("predicted flow", &tests);
    tcase_add_loop_test(tests, a_channel_has_its_parabola, 0, 3);
    tcase_add_test(tests, shear_has_its_line_and_a_plain_box_has_none);
    return suite;
}
