/* A chain's diffusion against Kirkwood's formula. Its centre has the mean, over all pairs of beads,
 * of the flow at one from a force on the other. For a bead and itself that is a lone bead's
 * diffusivity, which is measured in the same box. */
#include "support/polymers.h"

#include <gsl/gsl_linalg.h>
#include <stdio.h>

/* The formula leaves out the shape's own motion, and averages over directions before it adds. It is
 * held to a tenth. */
#define KIRKWOOD 0.1

#define LAG 4 /* frames in a memory */

/* The even and the odd part of a tensor, in the plane of the rotation. */
typedef struct parts {
    csrd_mean even, odd;
} parts;

typedef struct run {
    parts diffusion;
    double mean_inverse, mean_square; /* of the distance between two beads of a molecule */
} run;

static void add_distances(csrd_beads *beads, int length, double share, run *found)
{
    csrd_bead *list = all_beads(beads);
    for (int i = 0; i < length; i++)
        for (int j = 0; j < i; j++) {
            const double *a = list[i].position, *b = list[j].position;
            const double square = pow(a[0] - b[0], 2) + pow(a[1] - b[1], 2) + pow(a[2] - b[2], 2);
            found->mean_inverse += share * 2 / (length * (length - 1)) / sqrt(square);
            found->mean_square += share * 2 / (length * (length - 1)) * square;
        }
    free(list);
}

/* Its memory is twice the time in which the longest shear wave decays. */
static run follow(csrd_fluid_options options, int count, int length, int frames)
{
    csrd_fluid *fluid = new_fluid(options);
    csrd_theory theory;
    assert_ok(csrd_fluid_get_theory(fluid, &theory, &test_error));
    const double memory = 2 * pow(options.box[0] / (2 * CSRD_PI), 2) / theory.kinematic_viscosity;
    const int steps = (int)ceil(memory / LAG / options.model.dt);
    csrd_beads *beads =
        new_polymers(fluid, polymers_of(fluid, CSRD_ARCHITECTURE_CHAIN, count, length));
    double(*position)[3] = calloc(frames * count, sizeof *position),
    (*velocity)[3] = calloc(frames * count, sizeof *velocity);
    run found = {0};
    run_steps(fluid, 10 * length * length);
    for (int frame = 0; frame < frames; frame++) {
        run_steps(fluid, steps);
        csrd_molecule *all = all_molecules(beads, &(int64_t){0});
        for (int k = 0; k < count; k++) {
            memcpy(position[frame * count + k], all[k].position, sizeof *position);
            memcpy(velocity[frame * count + k], all[k].velocity, sizeof *velocity);
        }
        free(all);
        add_distances(beads, length, 1.0 / frames, &found);
    }
    csrd_mean even[3][3], odd[3][3];
    const csrd_paths paths = {frames, count, steps * options.model.dt, *position, *velocity};
    assert_ok(csrd_statistics_diffusion(&paths, LAG, even, odd, &test_error));
    found.diffusion = (parts){
        {(even[0][0].value + even[1][1].value) / 2, hypot(even[0][0].error, even[1][1].error) / 2},
        odd[CSRD_X][CSRD_Y]};
    free(position);
    free(velocity);
    destroy_with_attachments(fluid);
    return found;
}

/* A sphere's mobility in a box is A/a + B + Ca², and the flow on a sphere about a point force has
 * half of the last term. */
static double flow_from_another(csrd_fluid_options options, const run *chain, int column)
{
    csrd_fluid *fluid = new_fluid(options);
    csrd_theory theory;
    assert_ok(csrd_fluid_get_theory(fluid, &theory, &test_error));
    csrd_fluid_destroy(fluid);
    double rows[3][3], values[3], terms[3];
    for (int k = 0; k < 3; k++) {
        double mobility[3][3];
        assert_ok(csrd_theory_mobility(&options.model, &theory, options.box, k + 1, mobility,
                                       &test_error));
        values[k] = mobility[CSRD_X][column];
        memcpy(rows[k], (double[]){1.0 / (k + 1), 1, (k + 1) * (k + 1)}, sizeof *rows);
    }
    gsl_matrix_view matrix = gsl_matrix_view_array(*rows, 3, 3);
    gsl_vector_view b = gsl_vector_view_array(values, 3), x = gsl_vector_view_array(terms, 3);
    gsl_linalg_HH_solve(&matrix.matrix, &b.vector, &x.vector);
    return terms[0] * chain->mean_inverse + terms[1] + terms[2] / 2 * chain->mean_square;
}

START_TEST(a_chain_diffuses_as_kirkwood_says)
{
    const struct {
        int length, side, frames;
        double sign;
    } chains[] = {{10, 12, 20000, 1}, {10, 12, 20000, -1}, {20, 16, 14000, -1}, {40, 20, 10000, 1}};
    const int length = chains[_i].length, side = chains[_i].side;
    csrd_fluid_options options = box_options(side, side, side);
    options.model.theta *= chains[_i].sign;
    const run bead = follow(options, side * side * side / 100, 1, 600),
              chain = follow(options, 1, length, chains[_i].frames);
    printf("%d beads in a box of %d, theta %+.2f:", length, side, options.model.theta);
    for (int part = 0; part < 2; part++) {
        const csrd_mean alone = part ? bead.diffusion.odd : bead.diffusion.even;
        const csrd_mean found = part ? chain.diffusion.odd : chain.diffusion.even;
        const double expected =
            (alone.value + (length - 1) * flow_from_another(options, &chain, part)) / length;
        const double error = hypot(found.error, alone.error / length);
        printf(" %s D %.5f, or %.3f ± %.3f of Kirkwood's%s", part ? "odd" : "even", found.value,
               found.value / expected, error / fabs(expected), part ? "\n" : ";");
        assert_near(found.value, expected, 4 * error + KIRKWOOD * fabs(expected));
        ck_assert_double_gt(found.value * copysign(1, expected), 4 * found.error);
    }
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("diffusion of polymers", &tests);
    tcase_set_timeout(tests, 1200);
    tcase_add_loop_test(tests, a_chain_diffuses_as_kirkwood_says, 0, 4);
    return suite;
}
