#include "support/ensemble.h"

#include "base/model.h"

#include "support/hard_spheres.h"
#include "support/scene_site_bodies.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_statistics_double.h>
#include <stdio.h>
#include <stdlib.h>

#define FALSE_ALARM 2e-6
#define SECOND_LOOK 8
#define BOOKS rounding(1e-9, 1e-4)

static double expected_value(observable which)
{
    return which < FIRST_ZERO;
}

ensemble_plan ensemble_plan_for(const scene *s, int replicas, double seconds)
{
    const csrd_model *model = &s->fluid.model;
    const double flight = model->dt * scene_thermal_speed(s) / model->cell;
    const int steps = (int)fmin(8, fmax(1, round(1 / flight)));
    /* Bounces take most of the time. */
    const double seconds_a_step = 0.7e-6 * (double)s->points * (flight + 0.1) *
                                  sqrt(s->body_count + 2 * s->has_obstacle) * (model->dim - 1);
    return (ensemble_plan){replicas, (int)ceil(seconds / (seconds_a_step * steps * replicas)),
                           steps};
}

static void check_books(const replica *r, ensemble *e)
{
    const csrd_model *model = &r->now.fluid.model;
    const double thermal_energy = model->dim * (double)r->now.points * model->kT / 2;
    const double energy_error = /* an Andersen fluid is its own bath */
        csrd_is_andersen(model->collision) ? 0 : replica_energy_gained(r) / thermal_energy;
    const double momentum_error = replica_momentum_error(r);
    ck_assert_msg(fabs(energy_error) < BOOKS && momentum_error < BOOKS && replica_mishaps(r) == 0,
                  "with seed %d, energy is off by %g and momentum by %g; %d crushed or jammed",
                  (int)(r->now.fluid.seed >> 32), energy_error, momentum_error,
                  (int)replica_mishaps(r));
    e->energy_error = fmax(e->energy_error, fabs(energy_error));
    e->momentum_error = fmax(e->momentum_error, momentum_error);
}

static double mean_squared_travel(const replica *r)
{
    const scene *s = &r->now;
    double sum = 0;
    for (int k = s->placed; k < s->body_count; k++)
        for (int axis = 0; axis < 3; axis++)
            sum += pow(s->bodies[k].position[axis] - r->start.bodies[k].position[axis], 2) /
                   (s->body_count - s->placed);
    return sum / pow(s->fluid.model.cell, 2);
}

static tally run_replica(const scene *s, ensemble_plan plan, gsl_rng *random, ensemble *e)
{
    replica *r = replica_create(s, random);
    scene twin = r->start;
    tally sums = {0};
    for (int sample = 0; sample < plan.samples; sample++) {
        replica_run(r, plan.steps_a_sample);
        hard_spheres_sweep(&twin, random);
        site_bodies_draw(&twin, random);
        observe_state(r, &twin, random, &sums);
    }
    for (int k = 0; k < OBSERVABLES; k++) {
        sums.measured[k] /= plan.samples;
        sums.reference[k] /= plan.samples;
    }
    observe_run(r, &sums);
    check_books(r, e);
    e->travel += mean_squared_travel(r);
    replica_destroy(r);
    return sums;
}

static ensemble_mean mean_over(const tally *replicas, int count, observable which)
{
    const size_t stride = sizeof *replicas / sizeof(double);
    const double *measured = &replicas->measured[which], *reference = &replicas->reference[which];
    ensemble_mean mean = {
        gsl_stats_mean(measured, stride, count), gsl_stats_mean(reference, stride, count),
        .reference_variance = gsl_stats_variance(reference, stride, count) / count};
    for (int k = 0; k < count; k++) {
        const double residual =
            replicas[k].measured[which] - mean.measured -
            expected_value(which) * (replicas[k].reference[which] - mean.reference);
        mean.variance += residual * residual / (count * (count - 1.0));
    }
    return mean;
}

static void compare(const tally *replicas, int count, ensemble *e)
{
    e->comparisons = 0;
    e->squared_scores = e->worst_score = 0;
    for (observable which = 0; which < OBSERVABLES; which++) {
        e->means[which] = mean_over(replicas, count, which);
        const double score = ensemble_score(e, which);
        e->comparisons += score != 0;
        e->squared_scores += score * score;
        e->worst_score = fmax(e->worst_score, fabs(score));
    }
}

/* A rare particle deep in a gap can carry much of a mean force, and replicas that all lack one are
 * off by many of their own errors. So a departure is judged with more replicas added, against the
 * same limit: a true one then grows. */
ensemble ensemble_run(const scene *s, ensemble_plan plan)
{
    const int most = SECOND_LOOK * plan.replicas;
    gsl_rng *random = gsl_rng_alloc(gsl_rng_taus2);
    tally *replicas = calloc(most, sizeof *replicas);
    ck_assert(random && replicas);
    gsl_rng_set(random, s->fluid.seed);
    ensemble e = {.replicas = plan.replicas};
    int count = 0;
    for (; count < plan.replicas; count++)
        replicas[count] = run_replica(s, plan, random, &e);
    compare(replicas, count, &e);
    if (e.worst_score > ensemble_limit(&e)) {
        for (; count < most; count++)
            replicas[count] = run_replica(s, plan, random, &e);
        compare(replicas, count, &e);
    }
    e.travel = sqrt(e.travel / count);
    free(replicas);
    gsl_rng_free(random);
    return e;
}

void ensemble_add(ensemble *pool, const ensemble *part)
{
    for (int k = 0; k < OBSERVABLES; k++) {
        pool->means[k].measured += part->means[k].measured;
        pool->means[k].reference += part->means[k].reference;
        pool->means[k].variance += part->means[k].variance;
        pool->means[k].reference_variance += part->means[k].reference_variance;
    }
    /* One scene may give most of the variance, so pooling adds no degrees of freedom to it. */
    pool->replicas = part->replicas;
    pool->comparisons += part->comparisons;
    pool->squared_scores += part->squared_scores;
    pool->worst_score = fmax(pool->worst_score, part->worst_score);
    pool->energy_error = fmax(pool->energy_error, part->energy_error);
    pool->momentum_error = fmax(pool->momentum_error, part->momentum_error);
}

double ensemble_value(const ensemble *e, observable which)
{
    return e->means[which].measured / e->means[which].reference;
}

double ensemble_error(const ensemble *e, observable which)
{
    return sqrt(e->means[which].variance) / e->means[which].reference;
}

/* x log(x / mean), which is 0 at x = 0. */
static double entropy_term(double x, double mean)
{
    return x > 0 ? x * log(x / mean) : 0;
}

/* How far a mean falls short, as the root of its deviance: twice the log of a likelihood ratio. It
 * needs no sample variance. It counts each replica as one sample, since a time average has no
 * heavier tails than one of its terms, however they are correlated.
 *
 * An energy is a sum of squares of normal variates, one for each unit of the reference. Its
 * deviance is infinite at 0. Counts are compared as two Poisson samples, so that finding none says
 * little of a rare event and much of a common one. */
static double shortfall(const ensemble *e, observable which)
{
    const double measured = e->means[which].measured, reference = e->means[which].reference;
    const double middle = (measured + reference) / 2;
    const bool is_count = which >= SURFACE_DENSITY && which != HEIGHT;
    const double deviance =
        is_count ? 2 * (entropy_term(measured, middle) + entropy_term(reference, middle))
                 : measured - reference - reference * log(measured / reference);
    return sqrt(e->replicas * fmax(deviance, 0));
}

double ensemble_score(const ensemble *e, observable which)
{
    const ensemble_mean *mean = &e->means[which];
    const double excess = mean->measured - expected_value(which) * mean->reference;
    if (excess == 0)
        return 0;
    const double score = excess / sqrt(mean->variance);
    if (which >= FIRST_ZERO || !(excess < 0))
        return score;
    /* Energies and counts are skewed: a sample that is low by chance also spreads too little, in
     * proportion. Student's law holds far into the tail only if that is undone. But that factor
     * vanishes with the value, so the likelihood ratio takes over where the value is very low. */
    const double value = ensemble_value(e, which);
    return fmin(value > 0 ? score * value : 0, -shortfall(e, which));
}

double ensemble_limit(const ensemble *e)
{
    return gsl_cdf_tdist_Qinv(FALSE_ALARM / 2, e->replicas - 1);
}

void ensemble_print(const ensemble *e, observable which)
{
    printf("    %-34s %8.4f ± %.4f\n", observable_name(which), ensemble_value(e, which),
           ensemble_error(e, which));
    (void)fflush(stdout);
}

int ensemble_departures(const ensemble *e)
{
    int count = 0;
    for (observable which = 0; which < OBSERVABLES; which++) {
        if (fabs(ensemble_score(e, which)) <= ensemble_limit(e))
            continue;
        printf("out of equilibrium by %.1f errors:", ensemble_score(e, which));
        ensemble_print(e, which);
        count++;
    }
    return count;
}

void assert_resolved(const ensemble *e, observable which, double largest_error)
{
    const double error = ensemble_error(e, which);
    ck_assert_msg(error > 0 && error < largest_error, "%s has the error %g, not under %g",
                  observable_name(which), error, largest_error);
}
