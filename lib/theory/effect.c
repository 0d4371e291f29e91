#include "theory/effect.h"

const int csrd_monomial_powers[CSRD_MONOMIALS][3] = {
    {1, 0, 0}, {0, 1, 0}, {0, 0, 1}, {2, 0, 0}, {1, 1, 0}, {0, 2, 0}, {1, 0, 1},
    {0, 1, 1}, {0, 0, 2}, {3, 0, 0}, {2, 1, 0}, {1, 2, 0}, {0, 3, 0}, {2, 0, 1},
    {1, 1, 1}, {0, 2, 1}, {1, 0, 2}, {0, 1, 2}, {0, 0, 3}};

/* Each monomial of degree 2, and then of degree 3, as one of a degree less times an axis. */
static const int quadratic_factors[6][2] = {{0, 0}, {0, 1}, {1, 1}, {0, 2}, {1, 2}, {2, 2}};
static const int cubic_factors[10][2] = {{0, 0}, {0, 1}, {1, 1}, {2, 1}, {0, 2},
                                         {1, 2}, {2, 2}, {3, 2}, {4, 2}, {5, 2}};

static void multiply_linear(const double p[3], const double l[3], double product[restrict 6])
{
    product[0] = p[0] * l[0];
    product[1] = p[0] * l[1] + p[1] * l[0];
    product[2] = p[1] * l[1];
    product[3] = p[0] * l[2] + p[2] * l[0];
    product[4] = p[1] * l[2] + p[2] * l[1];
    product[5] = p[2] * l[2];
}

static void add_cubic(const double q[6], const double l[3], double sum[restrict 10])
{
    sum[0] += q[0] * l[0];
    sum[1] += q[0] * l[1] + q[1] * l[0];
    sum[2] += q[1] * l[1] + q[2] * l[0];
    sum[3] += q[2] * l[1];
    sum[4] += q[0] * l[2] + q[3] * l[0];
    sum[5] += q[1] * l[2] + q[3] * l[1] + q[4] * l[0];
    sum[6] += q[2] * l[2] + q[4] * l[1];
    sum[7] += q[3] * l[2] + q[5] * l[0];
    sum[8] += q[4] * l[2] + q[5] * l[1];
    sum[9] += q[5] * l[2];
}

void csrd_effect_add_passed(csrd_effect *effect, double weight, const csrd_square *block)
{
    double linear[3][3], quadratic[6][6];
    UNROLLED
    for (int m = 0; m < 3; m++)
        UNROLLED
    for (int n = 0; n < 3; n++)
        linear[m][n] = -weight * block->at[m][n];
    UNROLLED
    for (int m = 0; m < 6; m++) {
        const int *factors = quadratic_factors[m];
        multiply_linear(linear[factors[0]], block->at[factors[1]], quadratic[m]);
        UNROLLED
        for (int n = 0; n < 6; n++)
            effect->loss[CSRD_V_XX + m][CSRD_V_XX + n] += quadratic[m][n];
    }
    UNROLLED
    for (int m = 0; m < 10; m++)
        add_cubic(quadratic[cubic_factors[m][0]], block->at[cubic_factors[m][1]],
                  &effect->loss[CSRD_V_XXX + m][CSRD_V_XXX]);
}

void csrd_effect_add_own(csrd_effect *effect, double weight, const csrd_square *block)
{
    csrd_effect_add_passed(effect, weight, block);
    for (int m = 0; m < 3; m++)
        for (int n = 0; n < 3; n++)
            effect->loss[m][n] -= weight * block->at[m][n];
    for (int m = 0; m < CSRD_MONOMIALS; m++)
        effect->loss[m][m] += weight;
}

void csrd_effect_add_traces(csrd_effect *effect, double weight, const csrd_square *after,
                            const csrd_square *before)
{
    for (int m = 0; m < 6; m++)
        for (int n = 0; n < 6; n++) {
            const int *to = quadratic_factors[m], *from = quadratic_factors[n];
            effect->loss[CSRD_V_XX + m][CSRD_V_XX + n] -= weight * after->at[to[0]][to[1]] *
                                                          before->at[from[0]][from[1]] *
                                                          (from[0] == from[1] ? 1 : 2);
        }
}
