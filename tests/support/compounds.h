/* The geometry and the inertia of capsules, spheroids, clusters and spheres, by other means than
 * the library's. Heights and gaps have the right sign, and are exact where no spheroid takes part.
 * An `offset` is from the first body's centre. */
#ifndef TESTS_SUPPORT_COMPOUNDS_H
#define TESTS_SUPPORT_COMPOUNDS_H

#include "support/bodies.h"

#include <gsl/gsl_rng.h>

bool is_compound(const csrd_body *body);

/* Free, with the mass of one solvent particle. `axial` is 0 for a sphere. */
csrd_body free_body(csrd_shape shape, double radius, double axial);
csrd_body free_cluster(int count, const csrd_sphere *spheres);

/* The radius of the ball that holds it. */
double compound_reach(const csrd_body *body);

/* `normal` may be NULL. */
double compound_height(const csrd_body *body, const double offset[3], double normal[3]);
double compound_gap(const csrd_body *first, const csrd_body *second, const double offset[3]);

/* The energy of a species in its layers, by true distances. */
double compound_layer_energy(const csrd_body *body, const double offset[3], int species);

/* How far it reaches from its centre along a unit vector. */
double compound_extent(const csrd_body *body, const double direction[3]);

/* The least height of a capsule's or a cluster's surface, where a point's is concave. */
double compound_lowest(const csrd_body *body, double (*height)(const void *, const double[3]),
                       const void *user);

/* These take a cluster's spheres to lie apart. The tensor is in the box's frame. */
double compound_volume(const csrd_body *body, int dim);
void compound_inertia(const csrd_body *body, int dim, double tensor[3][3]);
void compound_spin_momentum(const csrd_body *body, int dim, double momentum[3]);

/* Gives it a spin from Boltzmann's law. */
void compound_draw_spin(csrd_body *body, int dim, double kT, gsl_rng *random);

/* Turns it about a random axis, by a random angle of up to `most`. */
void compound_turn(csrd_body *body, int dim, double most, gsl_rng *random);

#endif
