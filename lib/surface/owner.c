#include "surface/owner.h"

void *csrd_owner_create(csrd_fluid *fluid, const csrd_attachment_kind *kind, size_t size,
                        csrd_order order, const char *plural, csrd_status *checked,
                        csrd_error *error)
{
    csrd_surfaces *surfaces = NULL;
    if (*checked == CSRD_OK && order < CSRD_ORDER_BODIES)
        *checked = csrd_fluid_check_unsheared(fluid, plural, error);
    if (*checked == CSRD_OK)
        *checked = csrd_surfaces_of(fluid, &surfaces, error);
    csrd_owner *owner = surfaces ? csrd_attachment_create(fluid, kind, size, checked, error) : NULL;
    if (owner) {
        owner->surfaces = surfaces;
        csrd_solids_join(&surfaces->solids, &owner->group, order);
    }
    return owner;
}

void csrd_owner_detached(csrd_attachment *self)
{
    csrd_owner *owner = (csrd_owner *)self;
    csrd_solids_leave(&owner->surfaces->solids, &owner->group);
    owner->surfaces->scene.sampled_obstacles = 0;
}

csrd_status csrd_owner_check_span(const csrd_owner *bodies, int64_t first, int64_t count,
                                  csrd_error *error)
{
    CSRD_TRY(csrd_attachment_check(bodies, "bodies", error));
    CSRD_TRY(csrd_check_integer("first", first, 0, csrd_owned_count(bodies), error));
    return csrd_check_integer("count", count, 0, csrd_owned_count(bodies) - first, error);
}

csrd_status csrd_owner_agree_on_span(const csrd_owner *bodies, int64_t first, int64_t count,
                                     csrd_error *error)
{
    CSRD_TRY(csrd_attachment_check(bodies, "bodies", error));
    csrd_comm *comm = bodies->attachment.fluid->comm;
    CSRD_TRY_ON_ALL(comm, csrd_owner_check_span(bodies, first, count, error), error);
    return csrd_comm_check_same(comm, (uint64_t)(first << 32 | count), "first and count", error);
}

csrd_status csrd_owner_get_impulses(const csrd_owner *bodies, int64_t first, int64_t count,
                                    csrd_body_impulse *impulses, csrd_error *error)
{
    CSRD_TRY(csrd_owner_check_span(bodies, first, count, error));
    if (count > 0)
        CSRD_REQUIRE(impulses, error);
    for (int64_t i = 0; i < count; i++)
        impulses[i] = csrd_owned(bodies, first + i)->ledger.settled;
    return CSRD_OK;
}

csrd_status csrd_owner_reset_impulses(csrd_owner *bodies, int64_t first, int64_t count,
                                      csrd_error *error)
{
    CSRD_TRY(csrd_owner_agree_on_span(bodies, first, count, error));
    for (int64_t i = 0; i < count; i++)
        csrd_ledger_reset(&csrd_owned(bodies, first + i)->ledger, bodies->attachment.fluid);
    return CSRD_OK;
}
