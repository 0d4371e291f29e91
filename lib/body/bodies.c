/* The host's calls. */
#include "body/bodies.h"

#include "surface/density.h"

#include <string.h>

csrd_status csrd_bodies_prepare(csrd_attachment *self, csrd_error *error)
{
    CSRD_TRY(csrd_bodies_check_run((csrd_bodies *)self, error));
    return csrd_bodies_check_unburied((csrd_bodies *)self, error);
}

static void detached(csrd_attachment *self)
{
    ((csrd_bodies *)self)->surfaces->scene.solids = NULL;
}

static void release(csrd_attachment *self)
{
    csrd_list_free(&((csrd_bodies *)self)->solids);
}

const csrd_attachment_kind csrd_bodies_kind = {
    .name = "bodies",
    .save = csrd_bodies_save,
    .load = csrd_bodies_load,
    .sequels = {{csrd_bodies_save_more, csrd_bodies_load_more}},
    .detached = detached,
    .release = release};

csrd_body csrd_body_defaults(void)
{
    return (csrd_body){.axis = CSRD_Z, .radius = 4, .heading = {1, 0, 0}};
}

csrd_status csrd_bodies_attach(csrd_fluid *fluid, csrd_bodies **bodies, csrd_error *error)
{
    csrd_surfaces *surfaces;
    *bodies = NULL;
    CSRD_TRY(csrd_fluid_check_unsheared(fluid, "bodies", error));
    csrd_status checked = csrd_surfaces_of(fluid, &surfaces, error);
    for (csrd_attachment *each = fluid->attachments; each; each = each->next)
        if (each->kind == &csrd_bodies_kind)
            checked = CSRD_FAIL(error, CSRD_ERROR_STATE, "the fluid already has its bodies: use %s",
                                each->unclaimed ? "csrd_bodies_claim to get them"
                                                : "csrd_bodies_add for more");
    csrd_bodies *made =
        csrd_attachment_create(fluid, &csrd_bodies_kind, sizeof *made, &checked, error);
    *bodies = made;
    if (!made)
        return checked;
    made->surfaces = surfaces;
    surfaces->scene.solids = &made->solids;
    return CSRD_OK;
}

csrd_status csrd_bodies_create(csrd_fluid *fluid, int64_t count, const csrd_body *list,
                               csrd_bodies **bodies, csrd_error *error)
{
    CSRD_BEGIN_CREATE(fluid, bodies, error);
    csrd_bodies *made;
    csrd_status status = csrd_bodies_attach(fluid, &made, error);
    if (status == CSRD_OK)
        status = csrd_bodies_carve(made, count, list, error);
    *bodies = csrd_attachment_finish(made, status);
    return status;
}

csrd_status csrd_bodies_claim(csrd_fluid *fluid, csrd_bodies **bodies, csrd_error *error)
{
    CSRD_REQUIRE(bodies, error);
    csrd_status status;
    *bodies = csrd_attachment_claim(fluid, &csrd_bodies_kind, &status, error);
    return status;
}

void csrd_bodies_destroy(csrd_bodies *bodies)
{
    const bool leaves_holes = bodies && bodies->attachment.fluid && bodies->solids.count > 0;
    csrd_surfaces *surfaces = leaves_holes ? bodies->surfaces : NULL;
    csrd_attachment_destroy(bodies);
    if (surfaces)
        csrd_surfaces_note_removal(surfaces);
}

int64_t csrd_bodies_count(const csrd_bodies *bodies)
{
    return bodies ? bodies->solids.count : 0;
}

static csrd_status check_span(const csrd_bodies *bodies, int64_t first, int64_t count,
                              csrd_error *error)
{
    CSRD_TRY(csrd_check_integer("first", first, 0, bodies->solids.count, error));
    return csrd_check_integer("count", count, 0, bodies->solids.count - first, error);
}

static csrd_status check_reading(const csrd_bodies *bodies, int64_t first, int64_t count,
                                 csrd_error *error)
{
    CSRD_TRY(csrd_attachment_check(bodies, "bodies", error));
    return check_span(bodies, first, count, error);
}

/* For calls that change the bodies, which must stay the same on all ranks. */
static csrd_status agree_on_span(const csrd_bodies *bodies, int64_t first, int64_t count,
                                 csrd_error *error)
{
    CSRD_TRY(csrd_attachment_check(bodies, "bodies", error));
    csrd_comm *comm = bodies->attachment.fluid->comm;
    CSRD_TRY_ON_ALL(comm, check_span(bodies, first, count, error), error);
    return csrd_comm_check_same(comm, (uint64_t)(first << 32 | count), "first and count", error);
}

/* A checked copy of the host's list. */
typedef struct admitted_list {
    csrd_body *items;
    int64_t count;
} admitted_list;

static void archive_list(void *list, csrd_archive *archive)
{
    const admitted_list *admitted = list;
    for (int64_t i = 0; i < admitted->count; i++) {
        csrd_body_archive(&admitted->items[i], archive);
        csrd_body_archive_more(&admitted->items[i], archive);
    }
}

static csrd_status admit_list(const csrd_fluid *fluid, int64_t first, int64_t count,
                              const csrd_body *list, csrd_body *admitted, csrd_error *error)
{
    if (count > 0)
        CSRD_REQUIRE(list, error);
    if (!admitted)
        return CSRD_FAIL_MEMORY(error, "the bodies");
    for (int64_t i = 0; i < count; i++) {
        admitted[i] = list[i];
        CSRD_TRY(csrd_body_admit(fluid, &admitted[i], first + i, 1, error));
        CSRD_TRY(csrd_body_check_state(fluid, &admitted[i], first + i, error));
        CSRD_TRY(csrd_body_check_swimmer(&admitted[i], first + i, error));
    }
    return CSRD_OK;
}

typedef enum change {
    NO_CHANGE,
    NEW_PLACE,
    NEW_OVERLAPS, /* a fixed body has jumped by over a cell, or a body has come loose or been fixed
                   */
    NEW_SHAPE
} change;

static change change_between(const csrd_lattice *lattice, const csrd_body *a, const csrd_body *b)
{
    if (a->shape != b->shape || a->axis != b->axis || a->hollow != b->hollow ||
        a->radius != b->radius)
        return NEW_SHAPE;
    const bool roams = csrd_body_roams(b, lattice->dim);
    bool jumps = false;
    for (int axis = 0; axis < 3 && axis < lattice->dim; axis++)
        jumps |= fabs(csrd_lattice_nearest(lattice, axis, a->position[axis] - b->position[axis])) >
                 lattice->cell;
    if (roams != csrd_body_roams(a, lattice->dim) || (jumps && !roams))
        return NEW_OVERLAPS;
    return a->position[0] != b->position[0] || a->position[1] != b->position[1] ||
                   a->position[2] != b->position[2]
               ? NEW_PLACE
               : NO_CHANGE;
}

/* Trades `list` with the stored bodies, and returns the greatest change among them. */
static change swap_in(csrd_bodies *bodies, int64_t first, int64_t count, csrd_body *list)
{
    change greatest = NO_CHANGE;
    for (int64_t i = 0; i < count; i++) {
        csrd_body *stored = &csrd_bodies_solid(bodies, first + i)->body, old = *stored;
        const change own = change_between(&bodies->attachment.fluid->lattice, &old, &list[i]);
        greatest = own > greatest ? own : greatest;
        *stored = list[i];
        list[i] = old;
    }
    return greatest;
}

/* What becomes of the solvent in a body's way. */
typedef enum displacement {
    STAYS_NEARBY,
    IS_SPREAD,
    IS_REMOVED
} displacement;

static csrd_status make_way(csrd_bodies *bodies, int64_t first, change changed,
                            displacement solvent, csrd_error *error)
{
    csrd_surfaces *surfaces = bodies->surfaces;
    CSRD_TRY(csrd_bodies_check_hollow(bodies, error));
    CSRD_TRY(csrd_bodies_check_run(bodies, error));
    if (solvent == IS_REMOVED)
        return csrd_surfaces_carve(surfaces, (csrd_solid_counts){first, surfaces->scene.obstacles},
                                   error);
    if (changed == NEW_SHAPE)
        return csrd_surfaces_displace(surfaces, solvent == IS_SPREAD, error);
    if (changed == NEW_OVERLAPS)
        return csrd_surfaces_follow_jump(surfaces, error);
    return csrd_surfaces_clear(surfaces, &(csrd_clearing){.stays_nearby = true}, error);
}

static csrd_status overwrite(csrd_bodies *bodies, int64_t first, int64_t count,
                             const csrd_body *list, displacement solvent, csrd_error *error)
{
    const csrd_fluid *fluid = bodies->attachment.fluid;
    csrd_body *admitted = csrd_allocate(count, sizeof *admitted);
    csrd_status status = admit_list(fluid, first, count, list, admitted, error);
    status = csrd_comm_agree(fluid->comm, status, error);
    if (status == CSRD_OK)
        status = csrd_attachment_check_same(fluid, archive_list, &(admitted_list){admitted, count},
                                            error);
    const change changed = status == CSRD_OK ? swap_in(bodies, first, count, admitted) : NO_CHANGE;
    if (changed != NO_CHANGE) {
        status = make_way(bodies, first, changed, solvent, error);
        if (status != CSRD_OK)
            swap_in(bodies, first, count, admitted);
    }
    free(admitted);
    return status;
}

static csrd_status make_room(csrd_list *solids, int64_t count, const csrd_body *list,
                             csrd_error *error)
{
    CSRD_TRY(csrd_check_integer("count", count, 0, CSRD_MOST_BODIES - solids->count, error));
    if (count > 0)
        CSRD_REQUIRE(list, error);
    csrd_solid *added = csrd_list_extend(solids, count, sizeof *added);
    if (!added)
        return CSRD_FAIL_MEMORY(error, "the bodies");
    memset(added, 0, (size_t)count * sizeof *added);
    return CSRD_OK;
}

static csrd_status append(csrd_bodies *bodies, int64_t count, const csrd_body *list,
                          displacement solvent, csrd_error *error)
{
    CSRD_TRY(csrd_attachment_check(bodies, "bodies", error));
    const int64_t first = bodies->solids.count;
    csrd_status status = make_room(&bodies->solids, count, list, error);
    status = csrd_comm_agree(bodies->attachment.fluid->comm, status, error);
    if (status == CSRD_OK)
        status = overwrite(bodies, first, count, list, solvent, error);
    if (status != CSRD_OK)
        bodies->solids.count = first;
    return status;
}

csrd_status csrd_bodies_add(csrd_bodies *bodies, int64_t count, const csrd_body *list,
                            csrd_error *error)
{
    return append(bodies, count, list, IS_SPREAD, error);
}

csrd_status csrd_bodies_carve(csrd_bodies *bodies, int64_t count, const csrd_body *list,
                              csrd_error *error)
{
    return append(bodies, count, list, IS_REMOVED, error);
}

csrd_status csrd_bodies_set(csrd_bodies *bodies, int64_t first, int64_t count,
                            const csrd_body *list, csrd_error *error)
{
    CSRD_TRY(agree_on_span(bodies, first, count, error));
    return overwrite(bodies, first, count, list, STAYS_NEARBY, error);
}

csrd_status csrd_bodies_remove(csrd_bodies *bodies, int64_t first, int64_t count, csrd_error *error)
{
    CSRD_TRY(agree_on_span(bodies, first, count, error));
    bodies->solids.count -= count;
    for (int64_t body = first; body < bodies->solids.count; body++)
        *csrd_bodies_solid(bodies, body) = *csrd_bodies_solid(bodies, body + count);
    if (count > 0)
        csrd_surfaces_note_removal(bodies->surfaces);
    return csrd_comm_agree(bodies->attachment.fluid->comm,
                           csrd_fluid_check(bodies->attachment.fluid, error), error);
}

csrd_status csrd_bodies_get(const csrd_bodies *bodies, int64_t first, int64_t count,
                            csrd_body *list, csrd_error *error)
{
    CSRD_TRY(check_reading(bodies, first, count, error));
    if (count > 0)
        CSRD_REQUIRE(list, error);
    for (int64_t i = 0; i < count; i++)
        list[i] = csrd_bodies_solid(bodies, first + i)->body;
    return CSRD_OK;
}

csrd_status csrd_bodies_get_impulses(const csrd_bodies *bodies, int64_t first, int64_t count,
                                     csrd_body_impulse *impulses, csrd_error *error)
{
    CSRD_TRY(check_reading(bodies, first, count, error));
    if (count > 0)
        CSRD_REQUIRE(impulses, error);
    for (int64_t i = 0; i < count; i++)
        impulses[i] = csrd_bodies_solid(bodies, first + i)->impulse;
    return CSRD_OK;
}

csrd_status csrd_bodies_reset_impulses(csrd_bodies *bodies, int64_t first, int64_t count,
                                       csrd_error *error)
{
    CSRD_TRY(agree_on_span(bodies, first, count, error));
    for (int64_t i = 0; i < count; i++) {
        csrd_solid *solid = csrd_bodies_solid(bodies, first + i);
        solid->impulse = (csrd_body_impulse){0};
        solid->unsettled = (csrd_body_ledger){0};
    }
    return CSRD_OK;
}
