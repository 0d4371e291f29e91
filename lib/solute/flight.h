/* Solutes that fly with the solvent. */
#ifndef CSRD_LIB_SOLUTE_FLIGHT_H
#define CSRD_LIB_SOLUTE_FLIGHT_H

#include "surface/flight/point.h"

#include <csrd/solute.h>

/* Collective. Checks the solutes, and hands them to the surfaces in `flying`, an empty list. Call
 * csrd_solutes_leave_flight whatever it returns. */
csrd_status csrd_solutes_join_flight(csrd_fluid *fluid, const csrd_solutes *solutes,
                                     csrd_held_list *flying, csrd_error *error);

/* Collective. After the flight, writes where they ended into the host's arrays. */
csrd_status csrd_solutes_land(csrd_fluid *fluid, const csrd_solutes *solutes,
                              csrd_held_list *flying, csrd_error *error);

void csrd_solutes_leave_flight(csrd_fluid *fluid, csrd_held_list *flying);

#endif
