/* The energy of the solvent in layers, and the chemical work of changing species between flights.
 */
#ifndef CSRD_LIB_LAYER_BOOKS_H
#define CSRD_LIB_LAYER_BOOKS_H

#include "surface/surfaces.h"

/* The `book_relabelling` of a collision's plan. It needs the scene that the collision has set. If
 * memory runs out, csrd_flights_gather_failures says so. */
void csrd_book_relabelling(const csrd_fluid *fluid, int thread, const csrd_particle *particle,
                           uint64_t tag);

#endif
