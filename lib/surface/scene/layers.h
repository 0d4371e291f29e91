/* The energies that all layers together give the solvent at a place. */
#ifndef CSRD_LIB_SCENE_LAYERS_H
#define CSRD_LIB_SCENE_LAYERS_H

#include "surface/scene/scene.h"

/* Where bodies that recoil are, while an island flies them. */
typedef struct csrd_flying {
    /* NULL for a body of another island. */
    const csrd_surface *(*find)(const void *island, int32_t number);
    const void *island;
} csrd_flying;

typedef struct csrd_layer_search {
    const csrd_scene *scene;
    csrd_envelopes *images; /* scratch */
    bool out_of_memory;
    double time;        /* in the flight */
    csrd_flying flying; /* all zeros outside an island */
} csrd_layer_search;

/* In the host's units, for each of the distinct species. */
typedef struct csrd_energies {
    double of_old[CSRD_DISTINCT_SPECIES], of_new[CSRD_DISTINCT_SPECIES]; /* layers */
} csrd_energies;

/* A body that recoils and is not flying counts as where it began. */
csrd_energies csrd_find_energies(csrd_layer_search *search, const double point[3]);

/* The same energies, parted into those of bodies that recoil and the rest. */
typedef struct csrd_shares {
    double fixed[CSRD_LAYER_SPECIES], moving[CSRD_LAYER_SPECIES];
    int movers[CSRD_LAYER_SPECIES]; /* how many such bodies give a species any */
} csrd_shares;

csrd_shares csrd_find_shares(csrd_layer_search *search, const double point[3]);

/* The work, in the model's kT, of making a particle of one species into another there. */
double csrd_find_chemical_work(csrd_layer_search *search, const double point[3], int from, int to);

#endif
