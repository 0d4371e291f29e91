/* Derives the coefficients again from the collision rule alone, with none of the closed forms.
 *
 * In a cell of N independent particles, v' = A v + B (the sum of the others), where B = (1 - R)/N
 * and A = R + B. So a collision maps a moment of rank k by the mean of A^⊗k + (N - 1) B^⊗k, or of A
 * alone for a tagged particle. Streaming adds a source, and the steady moment is a Green-Kubo sum.
 */
#include "support/test.h"
#include "support/theory.h"

#include <csrd/theory.h>

#include <gsl/gsl_integration.h>
#include <gsl/gsl_linalg.h>

#define LATITUDES 4 /* these two rules are exact for the polynomials of degree 6 that arise */
#define LONGITUDES 8
#define MOST 27

typedef double matrix[3][3];

typedef struct collision {
    int dim;
    double map[4][MOST][MOST]; /* by rank */
    double energy_passed;      /* the share of a particle's energy that goes to the others */
} collision;

static int size_of(int dim, int rank)
{
    return (int)lround(pow(dim, rank));
}

static double kronecker(matrix m, int dim, int rank, int row, int column)
{
    double product = 1;
    for (int k = 0; k < rank; k++, row /= dim, column /= dim)
        product *= m[row % dim][column % dim];
    return product;
}

static void rotate(double v[3], const double axis[3], double angle)
{
    double along = axis[0] * v[0] + axis[1] * v[1] + axis[2] * v[2], turned[3];
    for (int a = 0; a < 3; a++) {
        double cross = axis[(a + 1) % 3] * v[(a + 2) % 3] - axis[(a + 2) % 3] * v[(a + 1) % 3];
        turned[a] = v[a] * cos(angle) + cross * sin(angle) + axis[a] * along * (1 - cos(angle));
    }
    memcpy(v, turned, sizeof turned);
}

static void add_cell(collision *c, const csrd_model *model, const double axis[3], int count,
                     double weight)
{
    matrix own, other;
    for (int j = 0; j < 3; j++) {
        double column[3] = {j == 0, j == 1, j == 2};
        rotate(column, axis, model->omega);
        rotate(column, (double[]){0, 0, 1}, model->theta);
        for (int i = 0; i < 3; i++) {
            other[i][j] = ((i == j) - column[i]) / count;
            own[i][j] = column[i] + other[i][j];
            c->energy_passed += weight * (count - 1) * other[i][j] * other[i][j];
        }
    }
    for (int rank = 1; rank <= 3; rank++) {
        int size = size_of(c->dim, rank), others = rank > 1 ? count - 1 : 0;
        for (int i = 0; i < size; i++)
            for (int j = 0; j < size; j++)
                c->map[rank][i][j] += weight * (kronecker(own, c->dim, rank, i, j) +
                                                others * kronecker(other, c->dim, rank, i, j));
    }
}

static void average(collision *c, const csrd_model *model)
{
    *c = (collision){.dim = model->dim};
    gsl_integration_glfixed_table *rule = gsl_integration_glfixed_table_alloc(LATITUDES);
    double lambda = model->per_cell;
    for (int count = 1; count < lambda + 9 * sqrt(lambda) + 15; count++) {
        double chance = exp((count - 1) * log(lambda) - lambda - lgamma(count));
        for (int side = -1; model->dim == 2 && side <= 1; side += 2)
            add_cell(c, model, (double[]){0, 0, side}, count, chance / 2);
        for (int k = 0; model->dim == 3 && k < LATITUDES * LONGITUDES; k++) {
            double z, weight, phi = 2 * CSRD_PI * (k % LONGITUDES) / LONGITUDES;
            gsl_integration_glfixed_point(-1, 1, k / LONGITUDES, &z, &weight, rule);
            double axis[] = {sqrt(1 - z * z) * cos(phi), sqrt(1 - z * z) * sin(phi), z};
            add_cell(c, model, axis, count, chance * weight / (2 * LONGITUDES));
        }
    }
    gsl_integration_glfixed_table_free(rule);
}

/* A collision can conserve the trace and the antisymmetric part of a second moment. No source has
 * either, so damping them changes no sum and lets the system be solved. */
static int damping(int dim, int i, int j)
{
    return (i % (dim + 1) == 0 && j % (dim + 1) == 0) + (i == j) - (i == j % dim * dim + j / dim);
}

/* Replaces a source s by (1/2 + T + T² + ...) s. */
static void sum_over_steps(const collision *c, int rank, double *source)
{
    int size = size_of(c->dim, rank);
    double system[MOST * MOST], sum[MOST];
    for (int i = 0; i < size; i++)
        for (int j = 0; j < size; j++)
            system[i * size + j] =
                (i == j) - c->map[rank][i][j] + (rank == 2 ? damping(c->dim, i, j) : 0);
    gsl_matrix_view m = gsl_matrix_view_array(system, size, size);
    gsl_vector_view b = gsl_vector_view_array(source, size), x = gsl_vector_view_array(sum, size);
    ck_assert_int_eq(gsl_linalg_HH_solve(&m.matrix, &b.vector, &x.vector), 0);
    for (int i = 0; i < size; i++)
        source[i] = sum[i] - source[i] / 2;
}

static void assert_agrees(double theory, double derived, double scale)
{
    assert_near(theory, derived, 1e-9 * scale);
}

static void check_gradient(const collision *c, const csrd_model *model, const csrd_theory *t, int g)
{
    int d = c->dim;
    double velocity[3] = {g == 0, g == 1, g == 2}, third[MOST] = {0};
    for (int a = 0; a < d; a++) {
        third[(a * d + a) * d + g]++;
        third[(a * d + g) * d + a]++;
        third[(g * d + a) * d + a]++;
    }
    sum_over_steps(c, 1, velocity);
    sum_over_steps(c, 3, third);
    for (int a = 0; a < d; a++) {
        double kappa = a == g ? c->energy_passed / (24 * model->dt) : 0;
        for (int b = 0; b < d; b++)
            kappa += model->dt * third[(b * d + b) * d + a] / 2;
        assert_agrees(t->kappa_tensor[a][g], model->per_cell * kappa, t->kappa_even);
        assert_agrees(t->diffusion_tensor[a][g], model->dt * velocity[a], t->diffusion_even);
    }
}

/* The flow is ∂u_f/∂x_g = 1. */
static void check_flow(const collision *c, const csrd_model *model, const csrd_theory *t, int f,
                       int g)
{
    int d = c->dim;
    double second[MOST] = {0};
    second[f * d + g]++;
    second[g * d + f]++;
    for (int a = 0; a < d && f == g; a++)
        second[a * d + a] -= 2.0 / d;
    sum_over_steps(c, 2, second);
    for (int a = 0; a < d; a++)
        for (int b = 0; b < d; b++) {
            double passed = b == g ? (a == f) - c->map[1][a][f] : 0;
            double eta = model->dt * second[a * d + b] + passed / (12 * model->dt);
            assert_agrees(t->viscosity_tensor[a][b][f][g], model->per_cell * eta,
                          t->viscosity_even);
        }
}

/* Compares the maps of <v² v_a> and <v_z² v_a> on a symmetric third moment with no structure. */
static void check_appendix(const collision *c, const csrd_appendix *k)
{
    double before[MOST], after[MOST] = {0}, full[2][3] = {{0}}, axial[2][3];
    for (int i = 0; i < MOST; i++)
        before[i] = sin(pow(4, i % 3) + pow(4, i / 3 % 3) + (1 << 2 * (i / 9)));
    for (int i = 0; i < MOST * MOST; i++)
        after[i / MOST] += c->map[3][i / MOST][i % MOST] * before[i % MOST];
    for (int a = 0; a < 3; a++)
        for (int when = 0; when < 2; when++) {
            const double *moment = when ? after : before;
            axial[when][a] = moment[24 + a];
            full[when][a] = moment[a] + moment[12 + a] + moment[24 + a];
        }
    for (int a = 0; a < 3; a++) {
        double z = a == 2, f = full[0][a], x = axial[0][a];
        double f_odd = (a == 0) * full[0][1] - (a == 1) * full[0][0];
        double x_odd = (a == 0) * axial[0][1] - (a == 1) * axial[0][0];
        assert_agrees((k->Se1 + z * k->Se2) * f + (k->Se3 + z * k->Se4) * x + k->So1 * f_odd +
                          k->So2 * x_odd,
                      full[1][a], 1e-3);
        assert_agrees((k->Q1 + z * k->Q2) * f + (k->Q3 + z * k->Q4) * x + k->Q5 * f_odd +
                          k->Q6 * x_odd,
                      axial[1][a], 1e-3);
    }
}

static const double cases[][3] = {{1.05, 0.52, 10}, {2.27, 1, 5},     {0.5, -2.9, 1.999},
                                  {3.1, 4, 2.001},  {1.7, 1.4, 1e-3}, {-0.9, 0.3, 120}};

START_TEST(averaging_the_collision_gives_the_theory)
{
    csrd_model model = csrd_model_defaults();
    model.dim = 2 + _i % 2;
    model.omega = cases[_i / 2][0];
    model.theta = cases[_i / 2][1];
    model.per_cell = cases[_i / 2][2];
    csrd_theory theory;
    assert_ok(csrd_theory_predict(&model, &MOLECULAR_CHAOS, &theory, &test_error));
    static collision c;
    average(&c, &model);
    for (int g = 0; g < model.dim; g++) {
        check_gradient(&c, &model, &theory, g);
        for (int f = 0; f < model.dim; f++)
            check_flow(&c, &model, &theory, f, g);
    }
    if (model.dim == 3)
        check_appendix(&c, &theory.appendix);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("collision operator", &tests);
    tcase_add_loop_test(tests, averaging_the_collision_gives_the_theory, 0, 2 * COUNT_OF(cases));
    return suite;
}
