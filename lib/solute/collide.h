/* The solutes' part in a collision. The host's arrays change only once the step has succeeded. */
#ifndef CSRD_LIB_SOLUTE_COLLIDE_H
#define CSRD_LIB_SOLUTE_COLLIDE_H

#include "fluid/plan.h"

#include <csrd/solute.h>

/* Collective. Checks the host's `solutes`, which may be NULL, and sends copies to the ranks that
 * collide their cells. If the plan has beads, those have yet to fly, and the sending waits. */
csrd_status csrd_solutes_prepare(const csrd_solutes *solutes, csrd_plan *plan, csrd_error *error);

/* Collective. Sends them together. */
csrd_status csrd_solutes_add_beads(const csrd_plan *plan, csrd_solutes beads, csrd_error *error);

/* Collides the copies, once the cells hold their records, and returns them to the ranks that lent
 * them. */
csrd_status csrd_solutes_collide(const csrd_plan *plan, csrd_error *error);

void csrd_solutes_hand_back(const csrd_fluid *fluid, const csrd_solutes *solutes);
void csrd_solutes_hand_back_beads(const csrd_fluid *fluid, csrd_solutes beads);

#endif
