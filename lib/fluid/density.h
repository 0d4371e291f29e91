/* Keeping the model's per_cell true, as solids and particles come and go. The pinning of cut cells,
 * the push of a pressure drop and the files all go by it. */
#ifndef CSRD_LIB_DENSITY_H
#define CSRD_LIB_DENSITY_H

#include "fluid/fluid.h"

/* The volume that solids leave to the solvent, in cells. It does not communicate. */
csrd_status csrd_fluid_find_free_cells(csrd_fluid *fluid, double *cells, csrd_error *error);

/* The particles to a cell in that volume. It is the model's own value if that is right to within
 * one particle or to the share `slack`, or if there are none. */
double csrd_fluid_true_per_cell(const csrd_fluid *fluid, double free_cells, double slack);

/* The volume in which all of a `mixture` would have the density that it has outside its layers. */
double csrd_effective_cells(const csrd_mixture *mixture);

/* Collective. The host has written species, so among layers per_cell follows. */
void csrd_fluid_follow_species(csrd_fluid *fluid);

/* What a volume that has been sampled may be off by, with room to spare. */
#define CSRD_DENSITY_SLACK 2e-3

void csrd_fluid_set_per_cell(csrd_fluid *fluid, double per_cell);

/* The host has settled how many particles share `free_cells`, so per_cell follows. */
void csrd_fluid_keep_solvent(csrd_fluid *fluid, double free_cells);

#endif
