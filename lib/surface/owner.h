/* What the host's handles on solids share. Each begins with a csrd_owner, and holds no physics. */
#ifndef CSRD_LIB_OWNER_H
#define CSRD_LIB_OWNER_H

#include "surface/surfaces.h"

typedef struct csrd_owner {
    csrd_attachment attachment;
    csrd_surfaces *surfaces;
    csrd_group group;
} csrd_owner;

/* Collective. As csrd_attachment_create, for a handle that has no solids yet. A message calls such
 * solids `plural`. */
void *csrd_owner_create(csrd_fluid *fluid, const csrd_attachment_kind *kind, size_t size,
                        csrd_order order, const char *plural, csrd_status *checked,
                        csrd_error *error);

/* The `detached` point of every such kind. */
void csrd_owner_detached(csrd_attachment *self);

static inline csrd_solid *csrd_owned(const csrd_owner *owner, int64_t index)
{
    return &owner->surfaces->solids.list.items[owner->group.span.first + index];
}

/* `owner` may be NULL. */
static inline int64_t csrd_owned_count(const csrd_owner *owner)
{
    return owner ? csrd_span_size(owner->group.span) : 0;
}

/* Checks the arguments of a call on `count` bodies from `first` on. */
csrd_status csrd_owner_check_span(const csrd_owner *bodies, int64_t first, int64_t count,
                                  csrd_error *error);

/* Collective. The same for calls that change the bodies, which must stay the same on all ranks. */
csrd_status csrd_owner_agree_on_span(const csrd_owner *bodies, int64_t first, int64_t count,
                                     csrd_error *error);

csrd_status csrd_owner_get_impulses(const csrd_owner *bodies, int64_t first, int64_t count,
                                    csrd_body_impulse *impulses, csrd_error *error);

/* Collective. */
csrd_status csrd_owner_reset_impulses(csrd_owner *bodies, int64_t first, int64_t count,
                                      csrd_error *error);

#endif
