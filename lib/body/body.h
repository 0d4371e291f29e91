/* A csrd_body as a solid, and what it may be. */
#ifndef CSRD_LIB_BODY_H
#define CSRD_LIB_BODY_H

#include "body/clusters.h"
#include "surface/owner.h"

#define CSRD_MOST_BODIES (INT64_C(1) << 24)

struct csrd_bodies {
    csrd_owner owner;
    csrd_clusters clusters;
};

/* Makes `solid` the host's body `number`, and leaves its ledger alone. It checks the limits that do
 * not depend on walls, with `slack` times the room for what a run changes. */
csrd_status csrd_body_admit(const csrd_fluid *fluid, csrd_clusters *clusters, const csrd_body *body,
                            int64_t number, double slack, csrd_solid *solid, csrd_error *error);

void csrd_body_of(const csrd_solid *solid, csrd_body *body);

/* Sets the locks without which a cylinder or a hollow body cannot recoil. */
void csrd_body_lock_in_place(csrd_body *body, int dim);

csrd_status csrd_bodies_check_hollow(const csrd_bodies *bodies, csrd_error *error);

#endif
