/* Beads and interactions for tests. Each function fails the test if the library refuses. The fluid
 * owns the handles, so destroy_with_attachments frees them. */
#ifndef TESTS_SUPPORT_POLYMERS_H
#define TESTS_SUPPORT_POLYMERS_H

#include "support/figure.h"

#include <stdlib.h>

static inline csrd_potential potential_of(csrd_potential_form form, double strength, double length)
{
    return (csrd_potential){form, strength, .length = length};
}

/* Kremer and Grest's, in a fluid's kT and cells. */
csrd_potential kg_bond(const csrd_fluid *fluid);
csrd_potential kg_pair(const csrd_fluid *fluid);

csrd_interaction *new_interaction(csrd_fluid *fluid, csrd_interaction_options options);
csrd_interaction *new_pair(csrd_fluid *fluid, csrd_things first, csrd_things second,
                           csrd_potential potential);

/* Options for so many terms. */
csrd_interaction_options terms_of(csrd_interaction_kind kind, int64_t count,
                                  const int64_t *members);

csrd_beads *new_beads(csrd_fluid *fluid, int64_t count, const csrd_bead *list);

/* Options with the Kremer–Grest bond. */
csrd_polymer_options polymers_of(const csrd_fluid *fluid, csrd_architecture architecture,
                                 int64_t count, int64_t length);

/* Makes the fluid's beads, with the Kremer–Grest pair. */
csrd_beads *new_polymers(csrd_fluid *fluid, csrd_polymer_options options);

/* Free them afterwards. */
csrd_bead *all_beads(csrd_beads *beads);
csrd_molecule *all_molecules(csrd_beads *beads, int64_t *count);

/* Of all the fluid's interactions. */
double potential_energy(csrd_fluid *fluid);

/* The kinetic energy and the momentum of the solvent, the beads and any `bodies` that are not
 * driven. */
csrd_totals totals_with_beads(csrd_fluid *fluid, csrd_beads *beads, const csrd_bodies *bodies);

/* Busy fluids in the units of support/event.h, in a box of at least 12 by 8 by 8 cells. */
typedef enum polymer_setting {
    IN_BULK,      /* forces among the beads alone */
    DRIVEN_BEADS, /* traps, pulls and propulsion too */
    IN_SHEAR,
    AMONG_FIXED, /* walls, an obstacle and a fixed sphere, with potentials */
    AMONG_FREE,  /* free spheres that repel, with chains grafted on one */
    AMONG_ALL,   /* those with walls, a trap, a warm surface and a force on the solvent */
    POLYMER_SETTINGS
} polymer_setting;

typedef struct polymer_scene {
    csrd_fluid *fluid;
    csrd_beads *beads;
    csrd_bodies *bodies; /* or NULL */
    csrd_wall *walls[2];
    csrd_obstacle *obstacle;
} polymer_scene;

polymer_scene polymers_in(csrd_fluid_options options, polymer_setting setting);

#endif
