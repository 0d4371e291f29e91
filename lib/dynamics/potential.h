/* The shapes of potentials, and how stiff they are. All is in the host's units. */
#ifndef CSRD_LIB_POTENTIAL_H
#define CSRD_LIB_POTENTIAL_H

#include <csrd/model.h>
#include <csrd/potential.h>

#define CSRD_GREATEST_FORCE 1e6 /* kT a cell */

/* A potential that has been checked. Its table is its holder's. */
typedef struct csrd_curve {
    csrd_potential potential;
    double cutoff; /* in r; infinite if it has none */
    double shift;  /* what is taken off its energy */
    /* The distances between which it exists. Beyond the second a bond is broken. */
    double least, most;
    double bottom; /* a distance at which it is at its lowest, or for a pair its cutoff if sooner */
    double stiffness; /* of a spring that needs as many sub-steps */
} csrd_curve;

typedef struct csrd_curve_point {
    double energy, slope, curvature;
} csrd_curve_point;

/* Distances, from `low` to `high`. */
typedef struct csrd_range {
    double low, high;
} csrd_range;

/* Checks a potential for a pair, or else for a bond or a trap. A message calls it `name`. */
csrd_status csrd_curve_make(const csrd_potential *potential, bool is_pair, const csrd_model *model,
                            const char *name, csrd_curve *curve, csrd_error *error);

/* The distance from which a pair has no energy. */
static inline double csrd_curve_reach(const csrd_curve *curve)
{
    return curve->cutoff + curve->potential.offset;
}

/* The distance must be in the curve's range, and for a pair within its reach. */
csrd_curve_point csrd_curve_at(const csrd_curve *curve, double distance);

/* For any distance: it is infinite where the curve does not exist. */
double csrd_curve_energy(const csrd_curve *curve, double distance);

/* The distances about its bottom in which its energy is at most `rise` above that. */
csrd_range csrd_curve_within_energy(const csrd_curve *curve, double rise);

/* Those in which its curvature and its slope are at most these in size. */
csrd_range csrd_curve_within_stiffness(const csrd_curve *curve, double stiffness, double force);

#endif
