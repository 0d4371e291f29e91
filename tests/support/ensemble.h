/* Whether the dynamics keep a scene in equilibrium.
 *
 * Each replica starts from its own sample of the canonical ensemble. Exact dynamics keep that
 * ensemble at every time, whatever they conserve and however slowly they relax. So the expected
 * values need no correction for constraints, and the errors none for correlations. Wrong dynamics
 * drift toward their own steady state, which shows as far as a replica's time allows. */
#ifndef TESTS_SUPPORT_ENSEMBLE_H
#define TESTS_SUPPORT_ENSEMBLE_H

#include "support/observables.h"

typedef struct ensemble_plan {
    int replicas, samples, steps_a_sample;
} ensemble_plan;

/* A plan that takes about so many seconds. It goes by the scene alone, and not by a clock. */
ensemble_plan ensemble_plan_for(const scene *s, int replicas, double seconds);

/* Means over replicas, for one sample. */
typedef struct ensemble_mean {
    double measured, reference;
    double variance;           /* of the mean of: measured − expected value × reference */
    double reference_variance; /* of that mean alone */
} ensemble_mean;

typedef struct ensemble {
    ensemble_mean means[OBSERVABLES];
    int replicas;
    int comparisons;
    double squared_scores, worst_score;  /* in a pool, over the comparisons of its scenes */
    double energy_error, momentum_error; /* relative, and the worst of any replica */
    double travel; /* the root mean square displacement of a sphere in a replica, in cells */
} ensemble;

/* Fails the test unless the books of energy and momentum balance to rounding, and nothing is
 * crushed or jammed. */
ensemble ensemble_run(const scene *s, ensemble_plan plan);

/* Pools scenes, which shows a small bias that they share. Start from zeros. */
void ensemble_add(ensemble *pool, const ensemble *part);

double ensemble_value(const ensemble *e, observable which);
double ensemble_error(const ensemble *e, observable which);

/* The departure from equilibrium in standard errors; 0 if the scene has no such thing. It is
 * infinite for an energy that has fallen to 0, or for a departure that has no scatter. */
double ensemble_score(const ensemble *e, observable which);

/* The score that chance passes once in 500,000 times. The suite makes about 5,000 comparisons. */
double ensemble_limit(const ensemble *e);

/* Prints each observable whose score passes the limit, and returns how many do. */
int ensemble_departures(const ensemble *e);

void ensemble_print(const ensemble *e, observable which);

/* Fails the test unless the error is small enough for agreement to mean something. */
void assert_resolved(const ensemble *e, observable which, double largest_error);

#endif
