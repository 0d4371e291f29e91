#include "kinetic/occupancy.h"

#include <gsl/gsl_sf_gamma.h>
#include <math.h>

/* The distribution is smooth on the scale of its width, so a sum with strides of up to half that
 * is as good as the whole. */
csrd_occupancies csrd_occupancies_of(double per_cell)
{
    const double width = sqrt(per_cell), stride = fmax(1, floor(width / 2));
    const double least = fmax(0, floor(per_cell - 9 * width)), most = per_cell + 9 * width + 12;
    csrd_occupancies o = {.count = (int)((most - least) / stride) + 1};
    double total = 0;
    for (int i = 0; i < o.count; i++) {
        const double others = o.others[i] = least + i * stride;
        total += o.chance[i] = exp(others * log(per_cell) - per_cell - gsl_sf_lngamma(others + 1));
    }
    for (int i = 0; i < o.count; i++)
        o.chance[i] /= total;
    return o;
}

/* Over the root of its mean square. */
static double mean_length(double freedom)
{
    return gsl_sf_poch(freedom / 2, 0.5) / sqrt(freedom / 2);
}

double csrd_mean_retention(double freedom)
{
    const double length = mean_length(freedom);
    return length * length;
}

/* A thermostat keeps the direction of the relative velocities, as one vector of `freedom`
 * components, and redraws its length r. So the correlation of a term of degree m before with one of
 * degree n after is multiplied by <r^m> <r^n> / <r^(m+n)>. Hermite polynomials are alternating sums
 * of such terms, which makes each weight a finite difference. */
static void rescale(double freedom, int degree, csrd_retention *retention)
{
    double moment[2 * CSRD_MOST_DEGREE + 1] = {1, mean_length(freedom)};
    for (int m = 2; m <= 2 * degree; m++)
        moment[m] = moment[m - 2] * (1 + (m - 2) / freedom);
    for (int q = 0; q <= degree; q++) {
        double(*weight)[CSRD_MOST_SQUARES] = retention->weight[q];
        const int most = (degree - q) / 2;
        for (int i = 0; i <= most; i++)
            for (int j = 0; j <= most; j++)
                weight[i][j] = moment[q + 2 * i] * moment[q + 2 * j] / moment[2 * (q + i + j)];
        for (int done = 0; done < most; done++) {
            for (int i = most; i > done; i--)
                for (int j = 0; j <= most; j++)
                    weight[i][j] -= weight[i - 1][j];
            for (int j = most; j > done; j--)
                for (int i = 0; i <= most; i++)
                    weight[i][j] -= weight[i][j - 1];
        }
    }
}

csrd_retention csrd_retention_of(csrd_fate fate, int dim, double particles, int degree)
{
    csrd_retention retention = {.weight = {{{1}}}};
    if (fate == CSRD_FATE_RESCALED && particles > 1)
        rescale(dim * (particles - 1), degree, &retention);
    else if (fate == CSRD_FATE_KEPT)
        for (int q = 1; q <= degree; q++)
            retention.weight[q][0][0] = 1;
    return retention;
}
