/* What is measured in a scene. Each observable is a ratio of two sums, whose value in the canonical
 * ensemble is exactly 1 or exactly 0. */
#ifndef TESTS_SUPPORT_OBSERVABLES_H
#define TESTS_SUPPORT_OBSERVABLES_H

#include "support/replica.h"

#define GAP_BINS 4

typedef enum observable {
    /* These are 1. The first is over kT, and the rest over the solvent's temperature. */
    SOLVENT_KT,
    SURFACE_LAYER_KT,
    TRANSLATION_KT,
    SPIN_KT,
    SOLUTE_KT,
    SITE_BODY_TRANSLATION_KT,
    SITE_BODY_SPIN_KT, /* about each principal axis */
    /* Over an ideal gas among the same bodies. */
    SURFACE_DENSITY = SITE_BODY_SPIN_KT + 3,
    GAP_DENSITY,
    NARROW_GAP_DENSITY,
    SOLUTE_SURFACE_DENSITY,
    ATTRACTED, /* the particles whose energy in layers is negative */
    REPELLED,
    /* Over a Monte Carlo run: the gaps between free spheres, and from them to all else. */
    PAIRS,
    NEAR_WALLS = PAIRS + GAP_BINS,
    HEIGHT = NEAR_WALLS + GAP_BINS, /* of spheres with weight, in the floor's potential, in kT */
    SITE_BODIES_NEAR_WALLS,         /* or near bodies, unless they are phantoms */
    CENTRES, /* pairs that are not round, by their distance in steps of 2/3 width */
    PARALLEL_PAIRS = CENTRES + GAP_BINS, /* of those that nearly touch, within 30 degrees */
    ORDER,                               /* the square of the nematic order parameter */
    /* These are 0: in thermal speeds, kT a cell, or kT. Those that a mirror would reverse are
     * multiplied by the sign of theta, so that they add up over scenes. */
    EDGE_CURRENT,
    FIRST_ZERO = EDGE_CURRENT,
    FLOW,
    LAYER_CURRENT, /* of each particle in a layer, times its energy in kT */
    BODY_EDGE_CURRENT,
    BODY_DRIFT,
    BODY_SPIN,
    SITE_BODY_DRIFT,
    SITE_BODY_SPIN,
    NORMAL_FORCE,
    SIDEWAYS_FORCE,
    TORQUE,
    OBSERVABLES
} observable;

/* The edges of the bins of PAIRS and NEAR_WALLS, in cells. */
extern const double gap_edges[GAP_BINS + 1];

const char *observable_name(observable which);
bool is_about_shapes(observable which);
bool is_about_layers(observable which);

typedef struct tally {
    double measured[OBSERVABLES], reference[OBSERVABLES];
} tally;

/* Adds one sample. `twin` holds the same bodies, moved by Monte Carlo. */
void observe_state(const replica *r, const scene *twin, gsl_rng *random, tally *sums);

/* Adds what is measured over a whole run. */
void observe_run(const replica *r, tally *sums);

#endif
