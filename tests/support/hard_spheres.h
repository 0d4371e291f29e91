/* Positions in equilibrium by Monte Carlo, with no dynamics.
 *
 * Bodies never overlap, so they leave points the same volume wherever they are. Points therefore
 * give no depletion force: the bodies are plain hard bodies, and the points an ideal gas around
 * them. */
#ifndef TESTS_SUPPORT_HARD_SPHERES_H
#define TESTS_SUPPORT_HARD_SPHERES_H

#include "support/scene.h"

#include <gsl/gsl_rng.h>

/* Gives the bodies that are not `placed` positions from equilibrium, whatever they had. */
void hard_spheres_draw(scene *s, gsl_rng *random);

/* One Metropolis move for each such body, along the axes that are not locked. */
void hard_spheres_sweep(scene *s, gsl_rng *random);

/* A uniform point in the box, which may lie in a body. */
void draw_point_in_box(const scene *s, gsl_rng *random, double point[3]);

/* A uniform point outside any obstacle. */
void draw_point_in_fluid(const scene *s, bool avoids_bodies, gsl_rng *random, double point[3]);

/* A solvent particle by Boltzmann's law. Returns its species. */
int draw_particle(const scene *s, gsl_rng *random, double point[3]);

#endif
