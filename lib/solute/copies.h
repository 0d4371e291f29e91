/* The copies of solutes that collide, and what the collision rule does with them. It takes them a
 * chunk at a time, as it does the solvent. */
#ifndef CSRD_LIB_SOLUTE_COPIES_H
#define CSRD_LIB_SOLUTE_COPIES_H

#include "fluid/cell_totals.h"

/* Lists the rule's moments of each solute, times its mass, in `cells`, which are the plan's. False
 * if memory ran out. */
bool csrd_copies_find_moments(const csrd_plan *plan, csrd_solute_cells *cells);

/* Collides them, once the cells hold their records, and puts them back in the host's frame. */
void csrd_copies_collide(const csrd_plan *plan);

#endif
