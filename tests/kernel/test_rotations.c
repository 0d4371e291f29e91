#include "support/fluid.h"

#include "fluid/inside.h"
#include "kernel/vector_math.h"

enum {
    DRAWS = 40000
};

/* matrix[a][b] is component a of the turned unit vector b. */
static void matrix_of(const csrd_cell_collision *collision, double matrix[3][3])
{
    for (int b = 0; b < 3; b++) {
        double column[3] = {b == 0, b == 1, b == 2};
        const double *q = collision->quaternion; /* times √2 */
        double once[3], twice[3];
        csrd_cross(q, column, once);
        csrd_cross(q, once, twice);
        for (int k = 0; k < 3; k++)
            column[k] += q[3] * once[k] + twice[k];
        for (int a = 0; a < 3; a++)
            matrix[a][b] = column[a];
    }
}

static void assert_rotation(double m[3][3])
{
    for (int a = 0; a < 3; a++)
        for (int b = 0; b < 3; b++)
            assert_near(m[a][0] * m[b][0] + m[a][1] * m[b][1] + m[a][2] * m[b][2], a == b, 1e-14);
    double third[3];
    csrd_cross(m[0], m[1], third);
    assert_near(third[0] * m[2][0] + third[1] * m[2][1] + third[2] * m[2][2], 1, 1e-14);
}

static const struct {
    int dim;
    double omega, theta;
} rules[] = {{3, CSRD_PI / 3, CSRD_PI / 6}, {3, 2.27, -1}, {3, CSRD_PI, 0}, {2, 1.9, 0.7}};

START_TEST(rotations_are_orthogonal_and_have_the_papers_mean)
{
    csrd_fluid_options options = box_options(1, 1, rules[_i].dim - 2);
    const double omega = options.model.omega = rules[_i].omega;
    const double theta = options.model.theta = rules[_i].theta;
    csrd_fluid *fluid = new_fluid(options);
    static uint64_t ids[DRAWS];
    static csrd_cell_collision collisions[DRAWS];
    for (int k = 0; k < DRAWS; k++)
        ids[k] = k;
    const csrd_collision_plan collision = {.step = 5, .rotations = *fluid->rotations};
    csrd_draw_rotations(fluid, &collision, ids, DRAWS, collisions);
    csrd_fluid_destroy(fluid);

    double sum[3][3] = {0}, squares[3][3] = {0}, m[3][3];
    for (int k = 0; k < DRAWS; k++) {
        matrix_of(&collisions[k], m);
        assert_rotation(m);
        for (int ab = 0; ab < 9; ab++) {
            sum[ab / 3][ab % 3] += m[ab / 3][ab % 3] / DRAWS;
            squares[ab / 3][ab % 3] += pow(m[ab / 3][ab % 3], 2) / DRAWS;
        }
    }
    const double c = rules[_i].dim == 3 ? (1 + 2 * cos(omega)) / 3 : cos(omega);
    const double mean[3][3] = {{c * cos(theta), -c * sin(theta), 0},
                               {c * sin(theta), c * cos(theta), 0},
                               {0, 0, rules[_i].dim == 3 ? c : 1}};
    for (int a = 0; a < 3; a++)
        for (int b = 0; b < 3; b++)
            assert_near(sum[a][b], mean[a][b],
                        4 * sqrt(fabs(squares[a][b] - pow(sum[a][b], 2)) / DRAWS) + 1e-11);
}
END_TEST

START_TEST(vector_random_numbers_are_those_of_random123)
{
    csrd_random chance = csrd_random_open(1, CSRD_RANDOM_START, 0, 0);
    for (int trial = 0; trial < 200; trial++) {
        uint64_t seed = csrd_random_bits(&chance), id = csrd_random_bits(&chance) >> 8;
        int64_t step = (int64_t)(csrd_random_bits(&chance) >> 2);
        csrd_random all = csrd_random_open(seed, CSRD_RANDOM_ROTATION, step, 0);
        csrd_random one = csrd_random_open(seed, CSRD_RANDOM_ROTATION, step, id);
        all.draw = one.draw = trial;
        vec_bits bits[2];
        vec_random_bits(&all, (vec_bits){0} + id, bits);
        ck_assert(bits[0][1] == csrd_random_bits(&one));
        ck_assert(vec_uniform(bits[1])[0] == csrd_random_uniform(&one));
    }
}
END_TEST

START_TEST(extreme_random_bits_give_finite_numbers)
{
    const vec_bits extremes = {0, UINT64_MAX};
    const vec uniform = vec_uniform(extremes), height = vec_signed_uniform(extremes);
    const vec_floats radii = floats_squared_radii((vec_words)extremes);
    ck_assert(height[0] == -height[1]);
    assert_near(radii[0], 64 * M_LN2, 1e-5);
    assert_near(radii[3], 0.5e-6, 0.5e-6);
    vec cosine, sine;
    vec_circle(uniform, &cosine, &sine);
    for (int lane = 0; lane < 2; lane++) {
        ck_assert(uniform[lane] > 0 && uniform[lane] < 1);
        ck_assert(uniform[lane] == csrd_uniform_from_bits(extremes[lane]));
        ck_assert(vec_sqrt(1 - height * height)[lane] > 0);
        assert_near(cosine[lane], 1, 1e-15);
    }
}
END_TEST

START_TEST(vector_functions_match_the_c_library)
{
    for (int k = -3000; k <= 3000; k++) {
        vec cosine, sine;
        vec_circle(vec_all(k / 1024.0), &cosine, &sine);
        double angle = 2 * CSRD_PI * remainder(k / 1024.0, 1);
        assert_near(cosine[0], cos(angle), 1e-15);
        assert_near(sine[0], sin(angle), 1e-15);
        const uint32_t word = (uint32_t)ldexp(exp((k - 3001) / 300.0), 32);
        assert_near(floats_squared_radii((vec_words){word})[0], -2 * log((word | 1) * 0x1p-32),
                    1e-5);
    }
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("rotations", &tests);
    tcase_add_loop_test(tests, rotations_are_orthogonal_and_have_the_papers_mean, 0,
                        COUNT_OF(rules));
    tcase_add_test(tests, vector_random_numbers_are_those_of_random123);
    tcase_add_test(tests, extreme_random_bits_give_finite_numbers);
    tcase_add_test(tests, vector_functions_match_the_c_library);
    return suite;
}
