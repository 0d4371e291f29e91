/* Layers: a potential energy for the solvent next to a wall, an obstacle or a body. In a gradient
 * of temperature or of composition, a layer makes the solvent slide and a free body move. */
#ifndef CSRD_LAYER_H
#define CSRD_LAYER_H

#include <csrd/particles.h>

CSRD_BEGIN_DECLARATIONS

/* Species from this one on have no energy in any layer. */
#define CSRD_LAYER_SPECIES 8

/* Within `width` of the surface, a solvent particle has the energy of its species. At the layer's
 * edge it passes if its speed along the normal pays for the step, and otherwise it reflects. The
 * solid takes the recoil. Where layers overlap, their energies add. Beads and solutes feel none.
 *
 * When a solid that had no layer gets one, solvent is added or taken out so that each species has
 * Boltzmann's density there, and per_cell stays true outside. The particles then get new ids. That
 * density may be at most 1000 times the one outside. Any later change leaves the solvent where it
 * is, and per_cell follows. So it does when the host writes species: set those first. */
typedef struct csrd_layer {
    double width; /* 0 for no layer; otherwise from 0.01 to 1e6 cells */
    /* From −20 to 1e6 times the model's kT. A negative energy attracts. */
    double energies[CSRD_LAYER_SPECIES];
} csrd_layer;

/* With the kinetic energies and what surfaces have taken, the first two close the books of energy.
 */
typedef struct csrd_layer_totals {
    double energy; /* of the solvent in all layers */
    /* What conversions, walls' fractions, reactions and reservoirs have added to that energy since
     * the fluid was made, by changing the species of particles in layers. */
    double chemical_work;
    /* The number density that each species has outside all layers, once it is in equilibrium. */
    double outer_densities[CSRD_SPECIES_LIMIT];
    uint64_t reserved[14];
} csrd_layer_totals;

/* It scans the solvent, at the cost of some twenty steps. */
CSRD_API csrd_status csrd_fluid_get_layer_totals(csrd_fluid *fluid, csrd_layer_totals *totals,
                                                 csrd_error *error);

CSRD_END_DECLARATIONS

#endif
