/* Two mistakes in a host's loop that would give a run without any error, and wrong: solutes that
 * nobody moves, and solutes that never collide. A checkpoint holds nothing of this. */
#ifndef CSRD_LIB_SOLUTE_NEGLECT_H
#define CSRD_LIB_SOLUTE_NEGLECT_H

#include "fluid/fluid.h"

#include <csrd/solute.h>

/* Collective. Refuses solutes that have velocities, but are just as the last step handed them back.
 */
csrd_status csrd_check_solutes_moved(const csrd_fluid *fluid, const csrd_solutes *solutes,
                                     csrd_error *error);

/* Notes them as a step has left them. */
void csrd_note_solutes_handed_back(csrd_fluid *fluid, const csrd_solutes *solutes);

/* Refuses a collision without solutes, if some have streamed since the last. */
csrd_status csrd_check_no_solutes_wait(const csrd_fluid *fluid, csrd_error *error);

#endif
