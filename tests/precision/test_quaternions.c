/* The rotations of single precision, against those of double. */
#include "support/fluid.h"

#include "fluid/inside.h"

#define BATCHES 4000

static const struct {
    double omega, theta;
} angles[] = {{CSRD_PI / 3, CSRD_PI / 6},
              {2.27, 0},
              {CSRD_PI / 2, 0},
              {CSRD_PI, 0},
              {CSRD_PI, 1},
              {1, -1},
              {0.05, 0},
              {0.05, 2},
              {0.2, CSRD_PI / 2},
              {CSRD_PI / 4, -CSRD_PI / 2},
              {0.2, 0.9272952180016122 /* tan(θ/2) = 1/2 */}};

typedef struct errors {
    double heating, squared_heating; /* summed over the cells */
    double farthest;                 /* in any component, times the length of the vector part */
} errors;

/* A velocity across the axis gains the share `turning` × (squared length − 2) of its energy. */
static void compare(const float single[4], const double exact[4], errors *found)
{
    const double q[4] = {single[0], single[1], single[2], single[3]}, turning = csrd_dot(q, q);
    const double heating = turning * (turning + q[3] * q[3] - 2);
    found->heating += heating;
    found->squared_heating += heating * heating;
    for (int k = 0; k < 4; k++)
        found->farthest = fmax(found->farthest, fabs(q[k] - exact[k]) * sqrt(turning));
}

static errors errors_of(csrd_rotation_rule rule, const csrd_rotation_loops *loops)
{
    errors found = {0};
    uint64_t ids[CSRD_BATCH];
    for (int i = 0; i < CSRD_BATCH; i++)
        ids[i] = i;
    for (int batch = 0; batch < BATCHES; batch++) {

        csrd_cell_collision exact[CSRD_BATCH];
        csrd_single_collision rounded[CSRD_BATCH];
        rule.random = csrd_cell_random_open(1, CSRD_RANDOM_ROTATION, batch);
        loops->draw(&rule, ids, CSRD_BATCH, exact);
        loops->draw_singles(&rule, ids, CSRD_BATCH, rounded);
        for (int i = 0; i < CSRD_BATCH; i++)
            compare(rounded[i].quaternion, exact[i].quaternion, &found);
    }
    return found;
}

/* The squared length is found to a few last digits of 2, and the component that makes it up is at
 * least 0.35 of the vector part. */
START_TEST(they_are_the_same_rotations_and_heat_no_cell_on_average)
{
    csrd_fluid_options options = box_options(1, 1, 1);
    options.model.omega = angles[_i].omega;
    options.model.theta = angles[_i].theta;
    csrd_fluid *fluid = new_fluid(options);
    const errors found =
        errors_of(*fluid->rotations, CSRD_SIMD_PICK(fluid->options.kernel, csrd_rotation_loops));
    ck_assert_double_lt(found.farthest, 4 * 0x1p-22 / (2 * 0.35));
    assert_near(found.heating, 0, 4 * sqrt(found.squared_heating));
    csrd_fluid_destroy(fluid);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("quaternions", &tests);
    tcase_add_loop_test(tests, they_are_the_same_rotations_and_heat_no_cell_on_average, 0,
                        COUNT_OF(angles));
    return suite;
}
