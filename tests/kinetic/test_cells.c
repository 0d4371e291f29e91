/* The collision's matrices and pair correlations, against plain cells drawn at random. */
#include "kinetic/pairs.h"
#include "support/blocks.h"
#include "support/theory.h"

#include <gsl/gsl_randist.h>
#include <stdlib.h>

#define MOST_PARTICLES 32
#define CELLS_A_BLOCK 20000

typedef struct cell {
    int count;
    double before[MOST_PARTICLES][3], after[MOST_PARTICLES][3];
} cell;

static void rotate(const double axis[3], double angle, double v[3])
{
    const double along = axis[0] * v[0] + axis[1] * v[1] + axis[2] * v[2],
                 was[3] = {v[0], v[1], v[2]};
    for (int a = 0; a < 3; a++)
        v[a] = cos(angle) * was[a] + (1 - cos(angle)) * along * axis[a] +
               sin(angle) *
                   (axis[(a + 1) % 3] * was[(a + 2) % 3] - axis[(a + 2) % 3] * was[(a + 1) % 3]);
}

/* `known` particles and a Poisson number more, collided under a thermostat. */
static cell collide(const csrd_model *model, int known, gsl_rng *random)
{
    cell c = {.count = known + (int)gsl_ran_poisson(random, model->per_cell)};
    double mean[3] = {0}, axis[3] = {0, 0, gsl_rng_uniform(random) < 0.5 ? 1 : -1}, squares = 0;
    if (model->dim == 3)
        gsl_ran_dir_3d(random, &axis[0], &axis[1], &axis[2]);
    for (int i = 0; i < c.count; i++)
        for (int a = 0; a < model->dim; a++)
            mean[a] += (c.before[i][a] = gsl_ran_gaussian_ziggurat(random, 1)) / c.count;
    for (int i = 0; i < c.count; i++) {
        for (int a = 0; a < 3; a++)
            squares += pow(c.after[i][a] = c.before[i][a] - mean[a], 2);
        rotate(axis, model->omega, c.after[i]);
        rotate((const double[]){0, 0, 1}, model->theta, c.after[i]);
    }
    const double scale =
        c.count > 1 ? sqrt(gsl_ran_chisq(random, model->dim * (c.count - 1)) / squares) : 1;
    for (int i = 0; i < c.count; i++)
        for (int a = 0; a < 3; a++)
            c.after[i][a] = mean[a] + scale * c.after[i][a];
    return c;
}

static double hermite(const csrd_monomial *m, const double v[3])
{
    double product = 1;
    for (int a = 0; a < 3; a++) {
        double lower = 0, value = 1;
        for (int n = 0; n < m->power[a]; n++) {
            const double next = (v[a] * value - sqrt(n) * lower) / sqrt(n + 1);
            lower = value;
            value = next;
        }
        product *= value;
    }
    return product;
}

static csrd_model sparse_fluid(int dim)
{
    return model_of(dim, 0.5, 0.4, 1.5, 1);
}

/* Powers of x and y in a polynomial before, and in one after. Most differ in degree. */
static const int elements[][4] = {{1, 0, 0, 1}, {3, 0, 1, 0}, {1, 0, 1, 2},
                                  {2, 0, 0, 2}, {2, 0, 2, 0}, {3, 1, 1, 1},
                                  {2, 0, 4, 0}, {5, 0, 1, 0}, {2, 1, 2, 1}};

START_TEST(the_thermostatted_matrices_are_those_of_plain_cells)
{
    const csrd_model model = sparse_fluid(_i);
    csrd_operator *o = csrd_operator_create(&model, true, 5);
    gsl_rng *random = gsl_rng_alloc(gsl_rng_mt19937);
    const csrd_monomials *basis = &o->basis;
    double sums[COUNT_OF(elements)][2][BLOCKS] = {0};
    for (int sample = 0; sample < BLOCKS * CELLS_A_BLOCK; sample++) {
        const cell c = collide(&model, 1, random);
        for (int e = 0; e < COUNT_OF(elements); e++) {
            const int *p = elements[e];
            const double before = hermite(&basis->at[basis->index[p[0]][p[1]][0]], c.before[0]);
            for (int i = 0; i < c.count; i++)
                sums[e][i > 0][sample % BLOCKS] +=
                    before * hermite(&basis->at[basis->index[p[2]][p[3]][0]], c.after[i]);
        }
    }
    for (int e = 0; e < COUNT_OF(elements); e++) {
        const int *p = elements[e];
        const int at = basis->index[p[0]][p[1]][0] * basis->count + basis->index[p[2]][p[3]][0];
        assert_agrees(mean_of_blocks(sums[e][0], CELLS_A_BLOCK), o->own[at], 0);
        assert_agrees(mean_of_blocks(sums[e][1], CELLS_A_BLOCK), o->shared[at], 0);
    }
    gsl_rng_free(random);
    free(o);
}
END_TEST

/* Powers of x and y for the first particle and for the second, and the sign of their real form. */
static const int pairs[][5] = {{0, 0, 1, 0, 1},  {0, 0, 0, 1, 1},  {1, 0, 2, 0, 1},
                               {2, 0, 1, 0, -1}, {1, 1, 0, 1, -1}, {0, 0, 3, 0, -1}};

START_TEST(a_tagged_particles_pairs_are_those_of_plain_cells)
{
    const csrd_model model = sparse_fluid(_i);
    csrd_sources sources;
    ck_assert(csrd_sources_find(&model, true, 1, &sources));
    const csrd_operator *o = sources.collision;
    csrd_relaxation *relaxation = csrd_relaxation_create(o, true);
    csrd_pair source = {0};
    for (const csrd_source *t = sources.terms.items; t < sources.terms.items + sources.terms.count;
         t++)
        if (t->quantity == CSRD_QUANTITY_LABEL && t->axis == CSRD_X)
            source.at[t->first][t->second] += t->amount;
    double response[CSRD_PAIR_SIZE], sums[COUNT_OF(pairs)][BLOCKS] = {0};
    csrd_flux_polynomial(o, CSRD_QUANTITY_LABEL, CSRD_X, response);
    csrd_relaxation_sum(relaxation, response);
    gsl_rng *random = gsl_rng_alloc(gsl_rng_mt19937);
    const csrd_monomials *basis = &o->basis;
    for (int sample = 0; sample < BLOCKS * CELLS_A_BLOCK; sample++) {
        const cell c = collide(&model, 2, random);
        double change = 0; /* what it was before has no part in these pairs, and only adds noise */
        for (int i = 0; i < basis->count; i++)
            change += response[i] *
                      (hermite(&basis->at[i], c.after[0]) - hermite(&basis->at[i], c.before[0]));
        for (int e = 0; e < COUNT_OF(pairs); e++) {
            const int *p = pairs[e];
            sums[e][sample % BLOCKS] +=
                p[4] * change * hermite(&basis->at[basis->index[p[0]][p[1]][0]], c.before[0]) *
                hermite(&basis->at[basis->index[p[2]][p[3]][0]], c.before[1]);
        }
    }
    for (int e = 0; e < COUNT_OF(pairs); e++) {
        const int *p = pairs[e];
        assert_agrees(mean_of_blocks(sums[e], CELLS_A_BLOCK),
                      source.at[basis->index[p[0]][p[1]][0]][basis->index[p[2]][p[3]][0]], 0);
    }
    gsl_rng_free(random);
    free(relaxation);
    csrd_sources_free(&sources);
}
END_TEST

/* A thermostat on a full cell scales it by next to nothing. */
START_TEST(in_full_cells_the_thermostat_leaves_the_closed_forms)
{
    const csrd_model model = model_of(_i, 1.1, -0.7, 1e7, 0.2);
    const csrd_theory t = predict_with(model, (csrd_theory_options){.thermostat = true});
    const csrd_theory bare = predict_with(model, MOLECULAR_CHAOS);
    for (size_t at = offsetof(csrd_theory, diffusion_even);
         at < offsetof(csrd_theory, viscosity_tensor); at += sizeof(double)) {
        const double expected = *(const double *)((const char *)&bare + at);
        assert_near(*(const double *)((const char *)&t + at), expected, 1e-5 * fabs(expected));
    }
    ck_assert(t.isothermal && t.kappa_even == 0 && t.sound_speed == 1 && t.eta_bulk > 0);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("collision matrices", &tests);
    tcase_add_loop_test(tests, the_thermostatted_matrices_are_those_of_plain_cells, 2, 4);
    tcase_add_loop_test(tests, a_tagged_particles_pairs_are_those_of_plain_cells, 2, 4);
    tcase_add_loop_test(tests, in_full_cells_the_thermostat_leaves_the_closed_forms, 2, 4);
    return suite;
}
