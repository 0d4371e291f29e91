/* Bodies of one shape of sites. What they do in a collision is in surface/. */
#ifndef CSRD_LIB_SITE_BODIES_H
#define CSRD_LIB_SITE_BODIES_H

#include "surface/surfaces.h"

#define CSRD_MOST_SITES (INT64_C(1) << 24)
#define CSRD_FARTHEST_SITE 1e4 /* cells */

struct csrd_site_bodies {
    csrd_attachment attachment;
    csrd_scene *scene;
    int64_t count, site_count;
    csrd_sited *each;
    double (*sites)[3];
};

extern const csrd_attachment_kind csrd_site_bodies_kind;

/* limits.c. Checks the body of `sited`, which has its sites, with `slack` times the room for what a
 * run changes. Then clears what it does not use, and fills in its inertia and the inverse. */
csrd_status csrd_sited_admit(const csrd_fluid *fluid, csrd_sited *sited, int64_t number,
                             double slack, csrd_error *error);

/* limits.c. Checks the limits that a run can break. */
csrd_status csrd_sited_check_run(const csrd_fluid *fluid, const csrd_sited *sited, int64_t number,
                                 csrd_error *error);

/* flight.c. Moves and turns `body`, a state of `sited`, as if there were nothing in its way. */
void csrd_sited_coast(const csrd_sited *sited, double duration, csrd_site_body *body);

/* flight.c. The spin that an angular impulse gives. Both are in the box's frame. */
void csrd_sited_spin_from(const csrd_sited *sited, const double orientation[4],
                          const double angular_impulse[3], double spin[3]);

/* contacts.c. Every rank makes the same call. */
void csrd_sited_fly(const csrd_scene *scene, csrd_sited *sited, double duration);

/* Before a step, after its flight, and when the host has closed an axis that was periodic. */
csrd_status csrd_site_bodies_prepare(csrd_attachment *self, csrd_error *error);
void csrd_site_bodies_fly(csrd_attachment *self, double duration);
void csrd_site_bodies_close(csrd_attachment *self, int axis);

#endif
