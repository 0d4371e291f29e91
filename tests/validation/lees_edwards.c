/* Uniform shear: its profiles across the sliding faces, and its stress against shear waves. */
#include "base/model.h"
#include "support/channel.h"
#include "support/shear_flow.h"

#include <stdio.h>

/* Shear waves in independent simulations, at ω = 60°, θ = 30° for the SRD rules; see
 * data/README.md.
 */
static const struct {
    double even, odd, error;
} waves[] = {{4.05, 2.27, 0.05}, {2.52, 0.20, 0.03}, {8.21, 0, 0.16}, {4.06, 0, 0.08}};

static csrd_model model_for(int dim, int rule)
{
    csrd_model model = channel_model(dim, 60, csrd_is_andersen(rule) ? 0 : 30);
    model.collision = rule;
    return model;
}

START_TEST(the_stress_gives_the_viscosities_of_a_shear_wave)
{
    const shear_flow flow = measure_shear_flow(model_for(3, _i), 0.1, csrd_is_andersen(_i), 800);
    printf("%s: viscosity %.3f ± %.3f even (wave %.2f), %.3f ± %.3f odd (wave %.2f)\n",
           csrd_collision_name(_i), flow.even.value, flow.even.error, waves[_i].even,
           flow.odd.value, flow.odd.error, waves[_i].odd);
    assert_near(flow.even.value, waves[_i].even, 4 * hypot(flow.even.error, waves[_i].error));
    assert_near(flow.odd.value, waves[_i].odd, 4 * hypot(flow.odd.error, waves[_i].error));
}
END_TEST

static double worst(const block_mean layers[SHEAR_LAYERS], double expected)
{
    double largest = 0;
    for (int k = 0; k < SHEAR_LAYERS; k++) {
        assert_near(layers[k].value, expected, 5 * layers[k].error); /* of 200 comparisons */
        largest = fmax(largest, fabs(layers[k].value - expected));
    }
    return largest;
}

/* The faces slide by 0.37 cell a step, so the offset takes every value. */
START_TEST(nothing_marks_the_sliding_faces)
{
    const int dim = 2 + _i / RULES;
    const double rate = 0.4637;
    const shear_flow flow = measure_shear_flow(model_for(dim, _i % RULES), rate, true, 300);
    const double kink = worst(flow.velocity, 0) / rate;
    printf("%dD %s: flat to %.3f cell of shear, %.4f in density, %.4f in temperature\n", dim,
           csrd_collision_name(_i % RULES), kink, worst(flow.density, 1),
           worst(flow.temperature, 1));
    ck_assert_double_lt(kink, 0.05);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("Lees-Edwards shear", &tests);
    tcase_add_loop_test(tests, the_stress_gives_the_viscosities_of_a_shear_wave, 0,
                        COUNT_OF(waves));
    tcase_add_loop_test(tests, nothing_marks_the_sliding_faces, 0, 2 * RULES);
    return suite;
}
