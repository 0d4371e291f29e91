/* How much there is of each species, and the work of changing them. All are collective. */
#ifndef CSRD_LIB_SPECIES_H
#define CSRD_LIB_SPECIES_H

#include "fluid/fluid.h"

void csrd_count_species(csrd_fluid *fluid, int64_t counts[CSRD_SPECIES_LIMIT]);

void csrd_count_distinct_species(csrd_fluid *fluid, int64_t counts[CSRD_DISTINCT_SPECIES]);

/* The number densities outside all layers. */
void csrd_find_outer_densities(csrd_fluid *fluid, const csrd_mixture *mixture,
                               double densities[CSRD_SPECIES_LIMIT]);

/* In the model's kT. */
csrd_sum csrd_total_chemical_work(const csrd_fluid *fluid);

#endif
