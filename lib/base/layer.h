/* A layer by itself: its limits and its stored form. */
#ifndef CSRD_LIB_LAYER_H
#define CSRD_LIB_LAYER_H

#include <csrd/layer.h>

#include "base/archive.h"

#include <math.h>

/* To layers, all the species that have no energy in them are one more. */
enum {
    CSRD_PLAIN_SPECIES = CSRD_LAYER_SPECIES,
    CSRD_DISTINCT_SPECIES
};

static inline int csrd_distinct_species(int species)
{
    return species < CSRD_LAYER_SPECIES ? species : CSRD_PLAIN_SPECIES;
}

/* Boltzmann's factor, less 1. It stays finite, so that an absent species adds nothing. */
static inline double csrd_boltzmann_excess(double energy, double kT)
{
    return energy == 0 ? 0 : expm1(fmin(-energy / kT, 100));
}

csrd_status csrd_check_layer(const csrd_model *model, const csrd_layer *layer, csrd_error *error);

void csrd_layer_archive(csrd_layer *layer, csrd_archive *archive);

bool csrd_layers_are_equal(const csrd_layer *first, const csrd_layer *second);

#endif
