/* The mobility of a sphere, against exact solutions and a plain sum over a box's waves. */
#include "support/theory.h"

#include <gsl/gsl_linalg.h>

typedef struct tensor {
    double at[3][3];
} tensor;

static tensor mobility_of(csrd_model model, const csrd_theory *theory, const int64_t box[3],
                          double radius)
{
    tensor m;
    assert_ok(csrd_theory_mobility(&model, theory, box, radius, m.at, &test_error));
    return m;
}

static csrd_model even_fluid(int dim)
{
    csrd_model model = model_of(dim, 2, 0, 7, 0.2);
    model.cell = 0.5;
    model.mass = 3;
    return model;
}

START_TEST(an_even_fluid_follows_stokes_and_hasimoto)
{
    const csrd_model model = even_fluid(3);
    const csrd_theory t = predict_with(model, MOLECULAR_CHAOS);
    const double radius = 2, side = (double[]){INFINITY, 8, 50, 1e6}[_i], x = radius / side;
    const int64_t cells = _i ? (int64_t)(side / model.cell) : 0;
    const tensor m = mobility_of(model, &t, (int64_t[]){cells, cells, cells}, radius);
    const double expected = 1 - 2.837297 * x + 4 * CSRD_PI / 3 * x * x * x;
    for (int k = 0; k < 9; k++)
        assert_near(m.at[k / 3][k % 3] * 6 * CSRD_PI * t.viscosity_even * radius,
                    k % 4 ? 0 : expected, 2e-6);
}
END_TEST

/* In 2D the odd stress is a pressure, so it gives no lift. */
START_TEST(a_disc_follows_hasimoto_at_any_theta)
{
    csrd_model model = even_fluid(2);
    model.theta = 0.4 * _i;
    const csrd_theory t = predict_with(model, MOLECULAR_CHAOS);
    const tensor m = mobility_of(model, &t, (int64_t[]){40, 40, 1}, 2);
    const double expected = log(10) - 1.310533 + CSRD_PI / 100;
    for (int k = 0; k < 9; k++)
        assert_near(m.at[k / 3][k % 3] * 4 * CSRD_PI * t.viscosity_even,
                    k == 0 || k == 4 ? expected : 0, 2e-6);
}
END_TEST

/* Solves Stokes' equations for one wave, with the pressure as a fourth unknown. */
static void add_wave(const csrd_theory *t, const double k[3], double weight, tensor *sum)
{
    double equations[4][4] = {{0}}, room[4];
    for (int i = 0; i < 81; i++)
        equations[i / 27][i / 3 % 3] +=
            t->viscosity_tensor[i / 27][i / 9 % 3][i / 3 % 3][i % 3] * k[i / 9 % 3] * k[i % 3];
    for (int axis = 0; axis < 3; axis++)
        equations[axis][3] = equations[3][axis] = k[axis];
    gsl_matrix_view matrix = gsl_matrix_view_array(*equations, 4, 4);
    gsl_vector_view reflections = gsl_vector_view_array(room, 4);
    (void)gsl_linalg_QR_decomp(&matrix.matrix, &reflections.vector);
    for (int force = 0; force < 3; force++) {
        double flow[4] = {0};
        flow[force] = 1;
        gsl_vector_view solution = gsl_vector_view_array(flow, 4);
        (void)gsl_linalg_QR_svx(&matrix.matrix, &reflections.vector, &solution.vector);
        for (int axis = 0; axis < 3; axis++)
            sum->at[axis][force] += weight * flow[axis];
    }
}

/* The sum to a limit K falls short by a term in 1/K. Counting the waves from K/2 to K twice cancels
 * it, and smooth edges keep the lattice's noise out. */
static tensor sum_over_waves(const csrd_theory *t, const int64_t box[3], double radius)
{
    const double limit = 30 / radius;
    int most[3];
    for (int axis = 0; axis < 3; axis++)
        most[axis] = (int)(1.3 * limit * (double)box[axis] / (2 * CSRD_PI));
    tensor sum = {0};
    for (int x = 0; x <= most[0]; x++)
        for (int y = -most[1]; y <= most[1]; y++)
            for (int z = -most[2]; z <= most[2]; z++) {
                const double k[3] = {2 * CSRD_PI * x / (double)box[0],
                                     2 * CSRD_PI * y / (double)box[1],
                                     2 * CSRD_PI * z / (double)box[2]};
                const double size = hypot(hypot(k[0], k[1]), k[2]);
                const double form = sin(size * radius) / (size * radius);
                const double edge = 2 * exp(-pow(size / limit, 8)) - exp(-pow(2 * size / limit, 8));
                if (size > 0 && edge > 1e-4)
                    add_wave(t, k,
                             (x ? 2 : 1) * edge * form * form / (double)(box[0] * box[1] * box[2]),
                             &sum);
            }
    return sum;
}

START_TEST(an_odd_fluid_matches_the_plain_sum)
{
    const csrd_model model = _i ? model_of(3, 0.2, 0.3, 40, 0.02) : csrd_model_defaults();
    const int64_t box[3] = {16, 22, 19};
    const csrd_theory t = predict_with(model, MOLECULAR_CHAOS);
    ck_assert_double_gt(t.viscosity_odd / t.viscosity_even, _i ? 4 : 0.5);
    const tensor m = mobility_of(model, &t, box, 4), expected = sum_over_waves(&t, box, 4);
    for (int k = 0; k < 9; k++)
        assert_near(m.at[k / 3][k % 3], expected.at[k / 3][k % 3], 0.002 * m.at[0][0]);
}
END_TEST

/* A separate spectral solution gave 0.265. */
START_TEST(the_default_fluid_has_its_known_lift)
{
    const csrd_model model = csrd_model_defaults();
    const csrd_theory t = predict_with(model, ring_in(20, 20, 20));
    const tensor m = mobility_of(model, &t, (int64_t[]){20, 20, 20}, 4);
    assert_near(m.at[1][0] / m.at[0][0], 0.265, 0.003);
    assert_near(m.at[0][1], -m.at[1][0], 1e-15);
}
END_TEST

START_TEST(a_huge_box_is_unbounded_space)
{
    const csrd_model model = csrd_model_defaults();
    const csrd_theory t = predict_with(model, MOLECULAR_CHAOS);
    const tensor open = mobility_of(model, &t, NULL, 4);
    const tensor boxed = mobility_of(model, &t, (int64_t[]){1 << 28, 1 << 29, 1 << 30}, 4);
    for (int k = 0; k < 9; k++)
        assert_near(boxed.at[k / 3][k % 3], open.at[k / 3][k % 3], 1e-6 * open.at[0][0]);
}
END_TEST

START_TEST(bad_input_is_refused_and_changes_nothing)
{
    csrd_model model = csrd_model_defaults();
    csrd_theory t = predict_with(model, MOLECULAR_CHAOS);
    const int64_t box[3] = {20, 12, 20};
    double m[3][3] = {{7}};
    assert_fails(csrd_theory_mobility(&model, &t, box, 3.1, m, &test_error), CSRD_ERROR_ARGUMENT,
                 "1/4 of the box");
    assert_fails(csrd_theory_mobility(&model, &t, box, NAN, m, &test_error), CSRD_ERROR_ARGUMENT,
                 "radius");
    assert_fails(csrd_theory_mobility(&model, NULL, box, 1, m, &test_error), CSRD_ERROR_ARGUMENT,
                 "theory is NULL");
    t.viscosity_tensor[0][2][0][2] = _i ? NAN : -1;
    assert_fails(csrd_theory_mobility(&model, &t, box, 1, m, &test_error), CSRD_ERROR_RANGE,
                 "does not damp");
    model.dim = 2;
    assert_fails(csrd_theory_mobility(&model, &t, NULL, 1, m, &test_error), CSRD_ERROR_ARGUMENT,
                 "in 2D");
    ck_assert(m[0][0] == 7);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("mobility", &tests);
    tcase_add_loop_test(tests, an_even_fluid_follows_stokes_and_hasimoto, 0, 4);
    tcase_add_loop_test(tests, a_disc_follows_hasimoto_at_any_theta, 0, 2);
    tcase_add_loop_test(tests, an_odd_fluid_matches_the_plain_sum, 0, 2);
    tcase_add_test(tests, the_default_fluid_has_its_known_lift);
    tcase_add_test(tests, a_huge_box_is_unbounded_space);
    tcase_add_loop_test(tests, bad_input_is_refused_and_changes_nothing, 0, 2);
    return suite;
}
