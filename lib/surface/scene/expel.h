/* Whether a point is inside the solids, and moving a particle out of them. `images` is scratch. */
#ifndef CSRD_LIB_EXPEL_H
#define CSRD_LIB_EXPEL_H

#include "surface/scene/scene.h"

/* Moves a particle that is inside a body or an obstacle, as the scene starts, to a free place:
 * nearby if `stays_nearby` and it is shallow, and else anywhere. Sets `moved`. */
csrd_status csrd_scene_expel(const csrd_scene *scene, bool stays_nearby, csrd_envelopes *images,
                             csrd_particle *particle, bool *moved, csrd_error *error);

/* Sets `depth` to how far a ball about a point reaches into the bodies and obstacles, or to less
 * than 0. False if memory ran out. */
bool csrd_scene_depth(const csrd_scene *scene, const double point[3], double radius,
                      csrd_envelopes *images, double *depth);

bool csrd_is_between_walls(const csrd_lattice *lattice, const double point[3]);

/* Sets `holder` to the body or obstacle that a point is in, or to NULL. False if memory ran out. */
bool csrd_scene_find_holder(const csrd_scene *scene, const double point[3], csrd_envelopes *images,
                            const csrd_surface **holder);

/* How far a point is inside the obstacles, or minus infinity if there are none. `deepest` gets the
 * number of that one, unless it is NULL. The scene need not have been set. */
double csrd_obstacle_depth(const csrd_scene *scene, const double point[3], int32_t *deepest);

#endif
