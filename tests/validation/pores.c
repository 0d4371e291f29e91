/* Flow through pores that are only a cell or two wide. */
#include "support/channel.h"
#include "support/figure.h"
#include "support/slip.h"

#include <stdio.h>

static csrd_fluid *fluid_of(int64_t side, int64_t height, double omega, double theta)
{
    csrd_fluid_options options = box_options(side, side, height);
    options.model = channel_model(3, omega, theta);
    return new_fluid(options);
}

START_TEST(a_slit_two_cells_wide_has_poiseuilles_flow)
{
    const double gap = 2, omega = _i == 2 ? 130 : 60, theta = _i ? 0 : 30;
    csrd_fluid *fluid = fluid_of(12, (int64_t)gap, omega, theta);
    for (int side = 0; side < 2; side++)
        (void)new_wall(fluid, face_options(CSRD_Z, side));
    block_mean flow[2];
    measure_seepage(fluid, gap * gap / 12, 1, 0.06, 2e8, flow);
    printf("slit, omega %g, theta %g: the flow over Poiseuille's is %.3f ± %.3f, and sideways %.3f "
           "± %.3f\n",
           omega, theta, flow[0].value, flow[0].error, flow[1].value, flow[1].error);
    assert_agrees(flow[0], 1, 6 * MOST_SLIP / gap);
    assert_agrees(flow[1], 0, 6 * MOST_SLIP / gap);
}
END_TEST

/* Touching spheres on a body-centred lattice. */
static double distance_from_packing(void *side, const double point[3])
{
    const double period = *(double *)side;
    double corner = 0, centre = 0;
    for (int axis = 0; axis < 3; axis++) {
        corner += pow(remainder(point[axis], period), 2);
        centre += pow(remainder(point[axis] - period / 2, period), 2);
    }
    return sqrt(fmin(corner, centre)) - sqrt(3) / 4 * period;
}

/* Each has 163 times Stokes' drag (Zick and Homsy, J. Fluid Mech. 115, 13). By Kozeny and Carman's
 * law the permeability goes as porosity³ / area², which gives the effect of a slip. */
START_TEST(packed_spheres_have_their_permeability)
{
    double side = _i % 2 ? 18 : 9;
    const double omega = _i < 2 ? 130 : 60, radius = sqrt(3) / 4 * side,
                 porosity = 1 - sqrt(3) * CSRD_PI / 8;
    csrd_fluid *fluid = fluid_of((int64_t)side, (int64_t)side, omega, 0);
    csrd_geometry geometry = csrd_geometry_defaults();
    geometry.distance = distance_from_packing;
    geometry.user = &side;
    (void)obstacle_from(fluid, geometry, NULL);
    block_mean flow[2];
    measure_seepage(fluid, pow(side, 3) / (12 * CSRD_PI * radius * 163), porosity, side / 300, 2e8,
                    flow);
    printf(
        "spheres %.1f cells across, omega %g: the permeability over the exact one is %.3f ± %.3f\n",
        2 * radius, omega, flow[0].value, flow[0].error);
    assert_agrees(flow[0], 1, (9 * (1 - porosity) / porosity + 4) * MOST_SLIP / radius);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("narrow pores", &tests);
    tcase_set_timeout(tests, 600);
    tcase_add_loop_test(tests, a_slit_two_cells_wide_has_poiseuilles_flow, 0, 3);
    tcase_add_loop_test(tests, packed_spheres_have_their_permeability, 0, 4);
    return suite;
}
