/* The volume that solids leave free. */
#ifndef CSRD_LIB_VOLUME_H
#define CSRD_LIB_VOLUME_H

#include "surface/scene/scene.h"

/* That of the `first` solids, in cells. An `effort` below 1 samples that share of the usual points.
 * It sets the scene, and does not communicate. */
csrd_status csrd_find_free_cells(csrd_scene *scene, csrd_solid_counts first, double effort,
                                 double *cells, csrd_error *error);

#endif
