/* The cells that surfaces take in a collision. */
#ifndef CSRD_LIB_CUTS_H
#define CSRD_LIB_CUTS_H

#include "surface/pin/conditions.h"
#include "surface/shape/survey.h"

/* Lists, surface by surface, those of the cells that a tile collides. `images` is scratch. */
void csrd_find_cuts(const csrd_scene *scene, const csrd_conditions *conditions,
                    const double shift[3], const csrd_tile *tile, csrd_envelopes *images,
                    csrd_cuts *cuts);

/* Names the particles that must sit out the coming collision. The scene need not have been set. */
void csrd_find_excluded(const csrd_scene *scene, csrd_collision_plan *collision);

#endif
