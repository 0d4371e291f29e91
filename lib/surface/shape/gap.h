/* The gap between any two solids, of which one at least is compact. */
#ifndef CSRD_LIB_GAP_H
#define CSRD_LIB_GAP_H

#include "surface/shape/compound.h"

/* How near the sites of two bodies come, in cells. To all else a site is a point. */
#define CSRD_SITE_DIAMETER 1.0

typedef struct csrd_placed {
    const csrd_solid_shape *shape;
    double position[3];
    const csrd_matrix *rotation; /* only a compound shape needs one */
} csrd_placed;

typedef struct csrd_gap {
    double width;        /* negative if they overlap */
    double slope[3];     /* its gradient by the first's position: a unit, but for an obstacle */
    double levers[2][3]; /* from their centres to one point on the line of that */
} csrd_gap;

/* The height of a point at `offset` from the centre of a shape that is not compound, and its
 * gradient. */
double csrd_height_of_plain(const csrd_solid_shape *shape, const csrd_lattice *lattice,
                            const double offset[3], double slope[3]);

/* A gap of `enough` or more has that width, and nothing else. */
csrd_gap csrd_find_gap(const csrd_lattice *lattice, const csrd_placed *first,
                       const csrd_placed *second, double enough);

#endif
