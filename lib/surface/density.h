/* What becomes of the solvent when solids come, go or change. All are collective. */
#ifndef CSRD_LIB_SURFACE_DENSITY_H
#define CSRD_LIB_SURFACE_DENSITY_H

#include "surface/clear.h"

/* Takes out the solvent in the way of all but the `earlier` solids, and fills new layers, so that
 * the density stays. */
csrd_status csrd_surfaces_carve(csrd_surfaces *surfaces, csrd_solid_counts earlier,
                                csrd_error *error);

/* The same by moving solvent about the box, so per_cell follows. */
csrd_status csrd_surfaces_spread(csrd_surfaces *surfaces, csrd_solid_counts earlier,
                                 csrd_error *error);

/* Moves the solvent out of solids whose size or layer has changed, and lets per_cell follow. */
csrd_status csrd_surfaces_follow_resizing(csrd_surfaces *surfaces, csrd_error *error);

/* The same for fixed bodies that have been put elsewhere, where they may overlap more or less. */
csrd_status csrd_surfaces_follow_jump(csrd_surfaces *surfaces, csrd_error *error);

/* The fluid's mixture, for its temperature and its bodies' places as they are now. */
csrd_status csrd_surfaces_find_mixture(csrd_surfaces *surfaces, csrd_mixture *mixture,
                                       csrd_error *error);

/* After a step among layers. Reactions, the temperature and overlaps change what those hold, so now
 * and then per_cell follows. */
csrd_status csrd_surfaces_follow_layers(csrd_surfaces *surfaces, csrd_error *error);

/* For an axis that has just been closed: brings the bodies into the box, and makes up for the parts
 * of them that the walls cut off, and fills a new layer. On failure nothing has changed. */
csrd_status csrd_surfaces_close_axis(csrd_surfaces *surfaces, int axis, csrd_error *error);

/* These two follow a solid's removal, and a wall's. The solvent stays, and per_cell
 * follows. If memory runs out the fluid is lost. */
void csrd_surfaces_note_removal(csrd_surfaces *surfaces);
void csrd_surfaces_remove_wall(csrd_surfaces *surfaces, int axis, bool had_layer);

#endif
