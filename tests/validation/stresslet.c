/* The flow of a squirmer's second mode, against Stokes' equations. */
#include "support/channel.h"
#include "support/dish.h"
#include "support/slip.h"

#include <gsl/gsl_linalg.h>
#include <stdio.h>

/* A squirmer's B2 in a shell has the stream function f(r)·sin²a·cos a, where f is a sum of these
 * powers. The constant is the stresslet's. */
static const double powers[4] = {5, 3, 0, -2};

static void solve_squirmer(double inner, double outer, double b2, double amplitudes[4])
{
    double rows[4][4], sides[4] = {0, -b2 * inner, 0, 0};
    for (int k = 0; k < 16; k++) {
        const double r = k < 8 ? inner : outer, n = powers[k % 4];
        rows[k / 4][k % 4] = k / 4 % 2 ? n * pow(r, n - 1) : pow(r, n);
    }
    gsl_matrix_view matrix = gsl_matrix_view_array(rows[0], 4, 4);
    gsl_vector_view b = gsl_vector_view_array(sides, 4), x = gsl_vector_view_array(amplitudes, 4);
    gsl_linalg_HH_solve(&matrix.matrix, &b.vector, &x.vector);
}

/* Its heading is z. */
static void squirmer_flow(const double amplitudes[4], const double x[3], double u[3])
{
    const double r = sqrt(x[0] * x[0] + x[1] * x[1] + x[2] * x[2]), cosine = x[2] / r;
    double f = 0, slope = 0;
    for (int k = 0; k < 4; k++) {
        const double term = amplitudes[k] * pow(r, powers[k]);
        f += term;
        slope += powers[k] * term / r;
    }
    for (int axis = 0; axis < 3; axis++)
        u[axis] = f / (r * r) * (3 * cosine * cosine - 1) * x[axis] / r -
                  slope / r * cosine * (cosine * x[axis] / r - (axis == CSRD_Z));
}

static double share_of_flow(const dish *d, const double amplitudes[4])
{
    snapshot all = take_snapshot(d->fluid);
    double product = 0, norm = 0;
    for (int64_t i = 0; i < all.count; i++) {
        const double *at = all.position[i],
                     x[3] = {at[0] - d->middle, at[1] - d->middle, at[2] - d->middle};
        double u[3];
        squirmer_flow(amplitudes, x, u);
        for (int axis = 0; axis < 3; axis++) {
            product += u[axis] * all.velocity[i][axis];
            norm += u[axis] * u[axis];
        }
    }
    free_snapshot(&all);
    return product / norm;
}

START_TEST(a_squirmer_has_the_stresslet_of_its_b2)
{
    csrd_body swimmer = made_free(sphere_at(0, 0, 0, 4), 3);
    for (int axis = 0; axis < 3; axis++)
        swimmer.lock_velocity[axis] = swimmer.lock_spin[axis] = true;
    memcpy(swimmer.heading, (double[3]){0, 0, 1}, sizeof swimmer.heading);
    swimmer.squirm[1] = _i ? -0.6 : 0.6;
    csrd_model model = channel_model(3, 130, 0);
    model.collision = _i ? CSRD_COLLISION_ANDERSEN_ANGULAR : CSRD_COLLISION_SRD_ANGULAR;
    dish d = open_dish(model, swimmer, 8, (const double[3]){0});
    double amplitudes[4], shares[BLOCKS] = {0};
    solve_squirmer(4, 8, swimmer.squirm[1], amplitudes);
    run_steps(d.fluid, 200);
    for (int k = 0; k < BLOCKS * 30; k++) {
        run_steps(d.fluid, 8);
        shares[k / 30] += share_of_flow(&d, amplitudes) / 30;
    }
    const block_mean share = mean_of_blocks(shares, 1);
    printf("%s: the flow of B2 over Stokes' is %.3f ± %.3f\n",
           csrd_collision_name(d.model.collision), share.value, share.error);
    assert_agrees(share, 1,
                  5 * (MOST_SLIP + sagitta(4)) /
                      4); /* this mode shears its surface at 5/radius or more */
    destroy_with_attachments(d.fluid);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("a squirmer's stresslet", &tests);
    tcase_add_loop_test(tests, a_squirmer_has_the_stresslet_of_its_b2, 0, 2);
    return suite;
}
