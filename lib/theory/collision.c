#include "theory/collision.h"

#include <gsl/gsl_math.h>
#include <gsl/gsl_sf_expint.h>
#include <math.h>

/* Below this λ the closed forms cancel, and the Poisson sum is short. */
#define DILUTE 2.0
#define DILUTE_TERMS 30

static void add_occupancy(csrd_collision_means *means, double count, double chance)
{
    double weight = chance / (count * count);
    means->e0 += weight;
    means->e1 += weight * (count - 1);
    means->e2 += weight * (count - 1) * (count - 2);
}

static void average_occupancy(csrd_collision_means *means, double lambda)
{
    if (lambda < DILUTE) {
        double chance = exp(-lambda);
        for (int count = 1; count <= DILUTE_TERMS; count++) {
            add_occupancy(means, count, chance);
            chance *= lambda / count;
        }
        return;
    }
    /* The scaled Ei has no error case for a positive argument. */
    means->e0 = (gsl_sf_expint_Ei_scaled(lambda) - exp(-lambda) * (M_EULER + log(lambda))) / lambda;
    means->e1 = -expm1(-lambda) / lambda - means->e0;
    means->e2 = 1 - means->e0 - 3 * means->e1;
}

csrd_collision_means csrd_collision_average(const csrd_model *model, bool large_lambda)
{
    csrd_collision_means means = {0};
    if (large_lambda)
        add_occupancy(&means, model->per_cell, 1);
    else
        average_occupancy(&means, model->per_cell);
    means.exchange = 2 * means.e1 + means.e2;

    double once = csrd_versine(model->omega);
    double twice = csrd_versine(2 * model->omega);
    double thrice = csrd_versine(3 * model->omega);
    bool flat = model->dim == 2;
    means.c_loss = flat ? once : 2 * once / 3;
    means.q_loss = flat ? twice : 2 * (once + twice) / 5;
    means.g_loss = flat ? thrice : 2 * (once + twice + thrice) / 7;
    return means;
}

double csrd_versine(double angle)
{
    return 2 * gsl_pow_2(sin(angle / 2));
}

double complex csrd_turned_loss(double loss, double angle)
{
    /* Both forms are the same number; each adds terms of one sign in its own range. */
    double real = loss <= 1 ? loss + (1 - loss) * csrd_versine(angle)
                            : (2 - loss) + (loss - 1) * 2 * gsl_pow_2(cos(angle / 2));
    return real - I * ((1 - loss) * sin(angle));
}
