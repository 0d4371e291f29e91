/* The bodies' handle. What they do in a step is in surface/. */
#ifndef CSRD_LIB_BODIES_H
#define CSRD_LIB_BODIES_H

#include "surface/surfaces.h"

#define CSRD_MOST_BODIES (INT64_C(1) << 24)

struct csrd_bodies {
    csrd_attachment attachment;
    csrd_surfaces *surfaces;
    csrd_list solids;
};

extern const csrd_attachment_kind csrd_bodies_kind;

static inline csrd_solid *csrd_bodies_solid(const csrd_bodies *bodies, int64_t body)
{
    return (csrd_solid *)bodies->solids.items + body;
}

/* bodies.c. Attaches an empty set. Collective. */
csrd_status csrd_bodies_attach(csrd_fluid *fluid, csrd_bodies **bodies, csrd_error *error);

/* limits.c. Checks the limits that do not depend on walls, with `slack` times the room for what a
 * run changes. Then clears what the body does not use, and makes its heading a unit vector. */
csrd_status csrd_body_admit(const csrd_fluid *fluid, csrd_body *body, int64_t number, double slack,
                            csrd_error *error);

/* limits.c. Checks the limits that a run, or a change of walls, can break. */
csrd_status csrd_body_check_state(const csrd_fluid *fluid, const csrd_body *body, int64_t number,
                                  csrd_error *error);

/* limits.c. The same for all the bodies, as a reason not to go on. */
csrd_status csrd_bodies_check_run(const csrd_bodies *bodies, csrd_error *error);

/* Nothing would ever push out a free body whose centre is in an obstacle or outside a container. */
csrd_status csrd_bodies_check_unburied(const csrd_bodies *bodies, csrd_error *error);

/* For a host's body alone: a checkpoint may hold a driven squirmer. */
csrd_status csrd_body_check_swimmer(const csrd_body *body, int64_t number, csrd_error *error);

csrd_status csrd_bodies_check_hollow(const csrd_bodies *bodies, csrd_error *error);

/* limits.c. Sets the locks without which a cylinder or a hollow body cannot recoil. */
void csrd_body_lock_in_place(csrd_body *body, int dim);

/* store.c */
void csrd_body_archive(csrd_body *body, csrd_archive *archive);
void csrd_body_archive_more(csrd_body *body, csrd_archive *archive);
void csrd_bodies_save(csrd_attachment *self, csrd_archive *archive);
csrd_status csrd_bodies_load(csrd_fluid *fluid, csrd_archive *archive, csrd_error *error);
bool csrd_bodies_save_more(csrd_attachment *self, csrd_archive *archive);
csrd_status csrd_bodies_load_more(csrd_attachment *self, csrd_archive *archive, csrd_error *error);

/* Checks that a step can be taken. */
csrd_status csrd_bodies_prepare(csrd_attachment *self, csrd_error *error);

#endif
