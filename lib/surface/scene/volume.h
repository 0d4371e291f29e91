/* The volume that solids leave free, and how their layers weight it. */
#ifndef CSRD_LIB_VOLUME_H
#define CSRD_LIB_VOLUME_H

#include "surface/scene/scene.h"

/* From 0 to 1: a coordinate of one of a sequence of points that fill a box evenly. */
double csrd_even_share(int dim, int axis, int64_t number);

/* That of the `first` solids, in cells. An `effort` below 1 samples that share of the usual points.
 * It sets the scene, and does not communicate. */
csrd_status csrd_find_free_cells(csrd_scene *scene, csrd_solid_counts first, double effort,
                                 double *cells, csrd_error *error);

/* The room that each distinct species has, in cells. Each place counts with its Boltzmann factor:
 * the `old` one leaves out the layers that are new. The deficit is by how much it falls short. */
typedef struct csrd_room {
    bool has_layers, has_new_layers;
    double free_cells, kT;
    struct csrd_species_room {
        double cells, old_cells, deficit;
        double greatest, greatest_old, greatest_deficit; /* of the factors, at any place */
    } of[CSRD_DISTINCT_SPECIES];
} csrd_room;

/* As csrd_find_free_cells. */
csrd_status csrd_find_room(csrd_scene *scene, csrd_solid_counts first, double effort,
                           csrd_room *room, csrd_error *error);

#endif
