/* A scene's bodies of sites: free, with three different moments of inertia, and all of one shape.
 * Walls and the obstacle keep their sites out, and so do the other bodies, but for phantoms. */
#ifndef TESTS_SUPPORT_SCENE_SITE_BODIES_H
#define TESTS_SUPPORT_SCENE_SITE_BODIES_H

#include "support/scene.h"

/* Gives the scene random ones. Call it before the units are changed. */
void site_bodies_add(scene *s, bool are_phantoms, gsl_rng *random);

void site_body_place(const scene *s, const csrd_site_body *top, int site, double point[3]);

/* Puts each in a state from the canonical ensemble. */
void site_bodies_draw(scene *s, gsl_rng *random);

/* NULL if the scene has none. */
csrd_site_bodies *site_bodies_attach(scene *s, csrd_fluid *fluid);

/* How far a body's nearest site is from all that keeps it out, or any negative gap if it is in. */
double site_body_clearance(const scene *s, const csrd_site_body *top);

/* Twice the kinetic energy of each principal rotation, and of the translation. */
void site_body_turning_energies(const csrd_site_body *top, double doubled[3]);
double site_body_moving_energy(const csrd_site_body *top);

#endif
