/* What becomes of a point at a solid, or at the edge of its layer. */
#ifndef CSRD_LIB_HIT_H
#define CSRD_LIB_HIT_H

#include "surface/flight/point.h"

/* Bounces a point off surface `number`, whose state is `surface`, or takes it to the edge of its
 * layer. It strands one that is being crushed. The impact is booked unless the surface recoils. */
csrd_impact csrd_point_hit(csrd_workspace *work, csrd_point *point, const csrd_surface *surface,
                           int32_t number, const csrd_approach *approach, double time);

/* Flies a point from start to end and returns true, or else makes its home the first body that
 * recoils whose envelope it meets. */
bool csrd_fly_alone(csrd_workspace *work, csrd_held *held);

void csrd_workspace_book(csrd_workspace *work, csrd_impact *impact);

#endif
