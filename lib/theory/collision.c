#include "theory/collision.h"

#include "base/model.h"

#include <gsl/gsl_math.h>
#include <gsl/gsl_sf_expint.h>
#include <math.h>

/* Below this mean number λ of particles in a cell, the closed forms lose digits by cancellation,
 * and a direct sum over the Poisson distribution is short. */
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
    /* GSL's scaled Ei cannot fail for a positive argument, so it never aborts here. */
    means->e0 = (gsl_sf_expint_Ei_scaled(lambda) - exp(-lambda) * (M_EULER + log(lambda))) / lambda;
    means->e1 = -expm1(-lambda) / lambda - means->e0;
    means->e2 = 1 - means->e0 - 3 * means->e1;
}

static double vercosine(double angle)
{
    return 2 * gsl_pow_2(cos(angle / 2));
}

csrd_damping csrd_damping_of(const csrd_model *model, int degree)
{
    if (csrd_is_andersen(model->collision))
        return (csrd_damping){1, 1};
    if (model->dim == 2)
        return (csrd_damping){csrd_versine(degree * model->omega),
                              vercosine(degree * model->omega)};
    double loss = 0;
    for (int k = 1; k <= degree; k++)
        loss += 2 * csrd_versine(k * model->omega) / (2 * degree + 1);
    return (csrd_damping){loss, 2 - loss};
}

csrd_collision_means csrd_collision_average(const csrd_model *model, bool large_lambda)
{
    csrd_collision_means means = {0};
    if (large_lambda)
        add_occupancy(&means, model->per_cell, 1);
    else
        average_occupancy(&means, model->per_cell);
    means.exchange = 2 * means.e1 + means.e2;

    means.c = csrd_damping_of(model, 1);
    means.q = csrd_damping_of(model, 2);
    means.g = csrd_damping_of(model, 3);
    return means;
}

double csrd_collision_memory(const csrd_model *model)
{
    const csrd_collision_means m = csrd_collision_average(model, false);
    const double theta = model->dim == 2 ? model->theta : 0; /* in 3D, z is the slowest */
    const double kept = fmax(cabs(1 - m.exchange * csrd_turned_loss(m.c, theta)),
                             cabs(1 - m.exchange * csrd_turned_loss(m.q, 2 * theta)));
    return 1 / fmax(1 - kept, 0);
}

double csrd_versine(double angle)
{
    return 2 * gsl_pow_2(sin(angle / 2));
}

double complex csrd_turned_loss(csrd_damping damping, double angle)
{
    double real = (damping.loss * vercosine(angle) + damping.rest * csrd_versine(angle)) / 2;
    return real - I * ((1 - damping.loss) * sin(angle));
}
