/* Moving particles so that they have Boltzmann's density, once solids or layers have come.
 *
 * Each stays with the chance by which the density at its place is to fall, and the rest make up the
 * deficit elsewhere. So no more of them move than must. */
#ifndef CSRD_LIB_RESETTLE_H
#define CSRD_LIB_RESETTLE_H

#include "surface/scene/layers.h"
#include "surface/scene/volume.h"

typedef struct csrd_resettling {
    const csrd_room *room;
    double rise[CSRD_DISTINCT_SPECIES]; /* the factor by which the density outside layers changes */
} csrd_resettling;

/* Whether a particle is inside a solid, or is one too many in its place. */
bool csrd_is_surplus(csrd_layer_search *search, const csrd_resettling *plan,
                     const csrd_particle *particle);

/* Moves a particle to a random place in the deficit. Without a `plan`, it goes to any place, as
 * seldom as the layers there repel it. It keeps its velocity relative to a shear. */
csrd_status csrd_resettle(csrd_layer_search *search, const csrd_resettling *plan,
                          csrd_particle *particle, csrd_error *error);

#endif
