/* Blocks are modelled as white noise with one relaxing mode of either sign, which is ARMA(1,1):
 *
 *     x(t) - φ x(t-1) = e(t) - θ e(t-1).
 *
 * Its spectrum is (zero² + w²) / (pole² + w²), with w = tan(ω/2), φ = (1 - pole) / (1 + pole), and
 * θ likewise from `zero`. A pole below the zero is a slow mode under fast noise. One above it is
 * anticorrelation, and with the zero at 0 the running sum stays bounded, as a conserved quantity's
 * does. Every model on a grid is weighed by its exact likelihood, with the mean and the variance
 * integrated out. The best fit alone would ignore the slow modes that a series cannot rule out. */
#include "statistics/memory.h"

#include <float.h>
#include <gsl/gsl_pow_int.h>
#include <math.h>
#include <stdlib.h>

/* The corners of the spectrum are SLOWEST · √2^k / count, up to FASTEST. count · pole is how many
 * independent samples the mode gives. */
#define SLOWEST 1.25
#define FASTEST 4.0
#define MOST_CORNERS 19

/* White noise often looks anticorrelated over a tenth of its length, so that is not believed. */
#define SLOWEST_ANTICORRELATED 6

/* The prior of log(zero / pole), by which the mode changes the error, is a Cauchy's of this width.
 */
#define USUAL_EFFECT 0.3

/* A mode matters if it doubles or halves the error: so many corners. */
#define CORNERS_THAT_MATTER 2

enum vector {
    DATA,
    DATA_BEFORE,
    ONES,
    ONES_BEFORE,
    START, /* the mark of what happened before the series */
    VECTORS
};

/* The products of those vectors after the filter 1 / (1 - θB), which serve every φ. */
typedef struct filtered {
    double theta, product[VECTORS][VECTORS];
} filtered;

typedef struct model {
    int pole, zero; /* corners; the zero is -1 if the sum is bounded */
    double prior, log_likelihood, log_error;
} model;

static double coefficient(double corner)
{
    return (1 - corner) / (1 + corner);
}

static filtered filter(const csrd_blocks *blocks, double theta)
{
    filtered f = {.theta = theta};
    double data = 0, ones = 0, start = 1;
    for (int t = 0; t < blocks->count; t++) {
        const double now[VECTORS] = {blocks->mean[t] + theta * data, data, 1 + theta * ones, ones,
                                     start};
#pragma GCC unroll 5
        for (int a = 0; a < VECTORS; a++)
#pragma GCC unroll 5
            for (int b = a; b < VECTORS; b++)
                f.product[a][b] += now[a] * now[b];
        data = now[DATA];
        ones = now[ONES];
        start = fabs(start) > DBL_EPSILON ? start * theta : 0;
    }
    f.product[DATA_BEFORE][DATA] = f.product[DATA][DATA_BEFORE];
    f.product[ONES_BEFORE][ONES] = f.product[ONES][ONES_BEFORE];
    return f;
}

/* Of the innovations of DATA or ONES, with the unknown start integrated out. */
static double inner(const filtered *f, double phi, double start_weight, int a, int b)
{
    const double(*p)[VECTORS] = f->product;
    return p[a][b] - phi * (p[a][b + 1] + p[a + 1][b]) + phi * phi * p[a + 1][b + 1] -
           start_weight * (p[a][START] - phi * p[a + 1][START]) *
               (p[b][START] - phi * p[b + 1][START]);
}

static void fit(const csrd_blocks *blocks, const filtered *f, double phi, model *m)
{
    const double theta = f->theta, foretold = (phi - theta) * (phi - theta) / (1 - phi * phi);
    const double spread = 1 + foretold * f->product[START][START], weight = foretold / spread;
    const double ones = inner(f, phi, weight, ONES, ONES), both = inner(f, phi, weight, DATA, ONES);
    const double misfit = fmax(inner(f, phi, weight, DATA, DATA) - both * both / ones, 1e-100);
    const double neighbours = phi * (1 + foretold) - theta, freedom = blocks->count - 1;
    const double sum_variance = (blocks->extent * (1 - theta) * (1 - theta) -
                                 2 * neighbours * (1 - gsl_pow_int(phi, blocks->count))) /
                                ((1 - phi) * (1 - phi));
    m->log_likelihood = -(log(spread * ones) + freedom * log(misfit)) / 2;
    m->log_error = log(sum_variance * misfit / freedom / (blocks->extent * blocks->extent)) / 2;
}

/* Even in the logarithm of a corner, and fading beyond the highest frequency. */
static double prior_of(const double *corner, int pole, int zero)
{
    const double of_pole = 1 / sqrt(1 + corner[pole] * corner[pole]);
    if (zero < 0)
        return of_pole;
    const double effect = (zero - pole) * log(2) / 2 / USUAL_EFFECT;
    return of_pole / sqrt(1 + corner[zero] * corner[zero]) / (1 + effect * effect);
}

static int fit_all(const csrd_blocks *blocks, double odds, model *models)
{
    double corner[MOST_CORNERS] = {SLOWEST / blocks->count}, total[2] = {0};
    int corners = 1, count = 0;
    for (; corners < MOST_CORNERS && corner[corners - 1] * sqrt(2) <= FASTEST; corners++)
        corner[corners] = corner[corners - 1] * sqrt(2);
    for (int zero = -1; zero < corners; zero++) {
        const filtered f = filter(blocks, coefficient(zero < 0 ? 0 : corner[zero]));
        for (int pole = 0; pole < corners; pole++) {
            if (pole > zero && pole < SLOWEST_ANTICORRELATED)
                continue;
            model *m = &models[count++];
            *m = (model){pole, zero, .prior = prior_of(corner, pole, zero)};
            total[zero < 0] += m->prior;
            fit(blocks, &f, coefficient(corner[pole]), m);
        }
    }
    for (model *m = models; m < models + count; m++)
        m->prior *= m->zero < 0 ? odds / total[1] : 1 / total[0];
    return count;
}

/* The median of how many independent samples the mode gives, where it matters. */
static double count_independent(const double share_at_pole[MOST_CORNERS])
{
    double share = 0;
    for (int pole = 0; pole < MOST_CORNERS; pole++)
        if ((share += share_at_pole[pole]) > 0.5)
            return SLOWEST * exp2(pole / 2.0);
    return INFINITY;
}

csrd_memory_fit csrd_fit_memory(const csrd_blocks *blocks, double odds)
{
    model models[MOST_CORNERS * (MOST_CORNERS + 1)];
    const int count = fit_all(blocks, odds, models);
    double best = -INFINITY, total = 0, log_error = 0, at_pole[MOST_CORNERS] = {0};
    for (const model *m = models; m < models + count; m++)
        best = fmax(best, m->log_likelihood);
    for (const model *m = models; m < models + count; m++) {
        const double weight = m->prior * exp(m->log_likelihood - best);
        total += weight;
        log_error += weight * m->log_error;
        if (abs(m->zero - m->pole) >= CORNERS_THAT_MATTER)
            at_pole[m->pole] += weight;
    }
    for (int pole = 0; pole < MOST_CORNERS; pole++)
        at_pole[pole] /= total;
    return (csrd_memory_fit){exp(log_error / total), count_independent(at_pole)};
}
