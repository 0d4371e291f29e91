/* A random solid of tilted bricks, as a table of distances. It is interpolated here too, so that
 * the library's surface can be checked to rounding. Lengths are in cells, from the box's corner. */
#ifndef TESTS_SUPPORT_RANDOM_BRICKS_H
#define TESTS_SUPPORT_RANDOM_BRICKS_H

#include "support/fluid.h"

#include <gsl/gsl_rng.h>

#define BRICKS_VOXELS 2 /* to a cell */
#define BRICKS_MOST_VOXELS 2744

typedef struct random_bricks {
    int64_t voxels[3];
    bool closed[3];
    float table[BRICKS_MOST_VOXELS];
} random_bricks;

/* The bricks have sharp edges, may overlap, and may cross the box's faces. */
random_bricks random_bricks_draw(gsl_rng *random, const csrd_fluid_options *box,
                                 const bool closed[3]);

double random_bricks_volume(const random_bricks *solid, int dim);
double random_bricks_distance(const random_bricks *solid, const double point[3], double normal[3]);

/* It has the slip and the temperature of `surface`. */
csrd_obstacle *random_bricks_attach(const random_bricks *solid, csrd_fluid *fluid,
                                    const csrd_wall_options *surface);

/* A uniform rotation, as a quaternion: about z in 2D. */
void draw_orientation(gsl_rng *random, int dim, double quaternion[4]);
void turn_by(const double quaternion[4], const double vector[3], double turned[3]);

#endif
