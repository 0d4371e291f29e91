/* The host's calls. */
#include "body/bodies.h"

#include "body/store.h"
#include "dynamics/follow.h"
#include "surface/density.h"
#include "surface/solid/limits.h"

#include <inttypes.h>

csrd_body csrd_body_defaults(void)
{
    return (csrd_body){.axis = CSRD_Z, .radius = 4, .heading = {1, 0, 0}};
}

/* Collective. Attaches an empty set. */
static csrd_status attach(csrd_fluid *fluid, csrd_bodies **bodies, csrd_error *error)
{
    csrd_status status = CSRD_OK;
    for (csrd_attachment *each = fluid->attachments; each; each = each->next)
        if (each->kind == &csrd_bodies_kind)
            status = CSRD_FAIL(error, CSRD_ERROR_STATE, "the fluid already has its bodies: use %s",
                               each->unclaimed ? "csrd_bodies_claim to get them"
                                               : "csrd_bodies_add for more");
    *bodies = csrd_owner_create(fluid, &csrd_bodies_kind, sizeof **bodies, CSRD_ORDER_BODIES,
                                "bodies", &status, error);
    return status;
}

static csrd_status load(csrd_fluid *fluid, csrd_archive *archive, csrd_error *error)
{
    csrd_bodies *bodies;
    CSRD_TRY(attach(fluid, &bodies, error));
    return csrd_comm_agree(fluid->comm, csrd_bodies_read(bodies, archive, error), error);
}

static void detached(csrd_attachment *self)
{
    csrd_dynamics_forget(self->fluid, CSRD_THINGS_BODIES, 0, csrd_owned_count((csrd_owner *)self));
    csrd_owner_detached(self);
}

static void release(csrd_attachment *self)
{
    csrd_clusters_free(&((csrd_bodies *)self)->clusters);
}

const csrd_attachment_kind csrd_bodies_kind = {
    .name = "bodies",
    .save = csrd_bodies_save,
    .load = load,
    .sequels = {{csrd_bodies_save_more, csrd_bodies_load_more},
                {csrd_bodies_save_frames, csrd_bodies_load_frames},
                {csrd_bodies_save_shapes, csrd_bodies_load_shapes},
                {csrd_bodies_save_layers, csrd_bodies_load_layers}},
    .detached = detached,
    .release = release};

csrd_status csrd_bodies_create(csrd_fluid *fluid, int64_t count, const csrd_body *list,
                               csrd_bodies **bodies, csrd_error *error)
{
    CSRD_BEGIN_CREATE(fluid, bodies, error);
    csrd_bodies *made;
    csrd_status status = attach(fluid, &made, error);
    if (status == CSRD_OK)
        status = csrd_bodies_carve(made, count, list, error);
    *bodies = csrd_attachment_finish(made, status);
    return status;
}

csrd_status csrd_bodies_claim(csrd_fluid *fluid, csrd_bodies **bodies, csrd_error *error)
{
    return csrd_attachment_claim(fluid, &csrd_bodies_kind, "bodies", bodies, error);
}

void csrd_bodies_destroy(csrd_bodies *bodies)
{
    const bool leaves_holes = csrd_bodies_count(bodies) > 0 && bodies->owner.attachment.fluid;
    csrd_surfaces *surfaces = leaves_holes ? bodies->owner.surfaces : NULL;
    csrd_attachment_destroy(bodies);
    if (surfaces)
        csrd_surfaces_note_removal(surfaces);
}

int64_t csrd_bodies_count(const csrd_bodies *bodies)
{
    return csrd_owned_count((const csrd_owner *)bodies);
}

/* The host's list, and the checked solids that it makes. */
typedef struct admitted_list {
    csrd_solid *items;
    int64_t count;
} admitted_list;

static void archive_list(void *list, csrd_archive *archive)
{
    const admitted_list *admitted = list;
    for (int64_t i = 0; i < admitted->count; i++) {
        csrd_body body;
        csrd_body_of(&admitted->items[i], &body);
        csrd_body_archive(&body, archive);
        csrd_body_archive_more(&body, archive);
        csrd_body_write_shape(&body, archive);
        csrd_archive_reals(archive, body.lateral, 3);
        csrd_body_write_layers(&body, archive);
    }
}

static csrd_status admit_list(csrd_bodies *bodies, int64_t first, int64_t count,
                              const csrd_body *list, csrd_solid *admitted, csrd_error *error)
{
    const csrd_owner *owner = &bodies->owner;
    const csrd_fluid *fluid = owner->attachment.fluid;
    if (count > 0)
        CSRD_REQUIRE(list, error);
    if (!admitted)
        return CSRD_FAIL_MEMORY(error, "the bodies");
    for (int64_t i = 0; i < count; i++) {
        csrd_error cause;
        admitted[i] = *csrd_owned(owner, first + i);
        CSRD_TRY(
            csrd_body_admit(fluid, &bodies->clusters, &list[i], first + i, 1, &admitted[i], error));
        CSRD_TRY(csrd_name_body(csrd_check_state(fluid, &admitted[i], &cause), "body", first + i,
                                &cause, error));
        admitted[i].has_new_layer = admitted[i].boundary.layer.width > 0 &&
                                    csrd_owned(owner, first + i)->boundary.layer.width == 0;
        /* A checkpoint may hold such a body, so only the host's is refused. */
        if ((list[i].squirm[0] != 0 || list[i].squirm[1] != 0) && !csrd_solid_recoils(&admitted[i]))
            return CSRD_REFUSE(error,
                               "body %" PRId64
                               ": squirm is set, but a driven body cannot swim; set "
                               "motion to CSRD_MOTION_FREE, and to hold it set lock_velocity and "
                               "lock_spin",
                               first + i);
    }
    return CSRD_OK;
}

typedef enum change {
    NO_CHANGE,
    NEW_PLACE,
    NEW_OVERLAPS, /* a fixed body has jumped by over a cell, or a body has come loose or been fixed
                   */
    NEW_SHAPE,    /* or another layer than before */
    LOST_LAYER,
    NEW_LAYER
} change;

static bool have_same_spheres(const csrd_solid_shape *a, const csrd_solid_shape *b)
{
    bool same = a->spheres == b->spheres;
    for (int32_t k = 0; same && k < a->spheres; k++) {
        const csrd_sphere *first = &a->cluster->spheres.items[k],
                          *second = &b->cluster->spheres.items[k];
        same = first->radius == second->radius && first->position[0] == second->position[0] &&
               first->position[1] == second->position[1] &&
               first->position[2] == second->position[2] &&
               csrd_layers_are_equal(&first->layer, &second->layer);
    }
    return same;
}

static bool have_same_shape(const csrd_solid_shape *a, const csrd_solid_shape *b)
{
    return a->kind == b->kind && a->axis == b->axis && a->hollow == b->hollow &&
           a->axial == b->axial &&
           (a->tree ? have_same_spheres(a, b) : a->primitive.radius == b->primitive.radius);
}

static change change_between(const csrd_lattice *lattice, const csrd_solid *a, const csrd_solid *b)
{
    if (b->has_new_layer)
        return NEW_LAYER;
    if (a->boundary.layer.width > 0 && b->boundary.layer.width == 0)
        return LOST_LAYER;
    if (!have_same_shape(&a->shape, &b->shape) ||
        !csrd_layers_are_equal(&a->boundary.layer, &b->boundary.layer))
        return NEW_SHAPE;
    const double *from = a->state.position, *to = b->state.position;
    const csrd_matrix before = csrd_rotation_matrix(a->state.orientation),
                      after = csrd_rotation_matrix(b->state.orientation);
    const double swing = csrd_swing_between(&a->shape, &before, &after);
    bool jumps = swing > lattice->cell, moves = swing > 0;
    for (int axis = 0; axis < 3 && axis < lattice->dim; axis++) {
        jumps |= fabs(csrd_lattice_nearest(lattice, axis, from[axis] - to[axis])) > lattice->cell;
        moves |= from[axis] != to[axis];
    }
    if (csrd_solid_roams(a) != csrd_solid_roams(b) || (jumps && !csrd_solid_roams(b)))
        return NEW_OVERLAPS;
    return moves ? NEW_PLACE : NO_CHANGE;
}

/* Trades `list` with the stored bodies, and returns the greatest change among them. */
static change swap_in(csrd_bodies *bodies, int64_t first, int64_t count, csrd_solid *list)
{
    change greatest = NO_CHANGE;
    for (int64_t i = 0; i < count; i++) {
        csrd_solid *stored = csrd_owned(&bodies->owner, first + i), old = *stored;
        const change own = change_between(&bodies->owner.attachment.fluid->lattice, &old, &list[i]);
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
    csrd_surfaces *surfaces = bodies->owner.surfaces;
    CSRD_TRY(csrd_bodies_check_hollow(bodies, error));
    CSRD_TRY(csrd_surfaces_check_run(surfaces, error));
    csrd_solid_counts earlier = csrd_count_solids(&surfaces->solids);
    earlier.bodies = solvent == STAYS_NEARBY ? earlier.bodies : (int32_t)first;
    if (solvent == IS_SPREAD)
        return csrd_surfaces_spread(surfaces, earlier, error);
    if (solvent == IS_REMOVED || changed == NEW_LAYER)
        return csrd_surfaces_carve(surfaces, earlier, error);
    if (changed == NEW_SHAPE)
        return csrd_surfaces_follow_resizing(surfaces, error);
    if (changed == NEW_OVERLAPS)
        return csrd_surfaces_follow_jump(surfaces, error);
    CSRD_TRY(csrd_surfaces_clear(surfaces, &(csrd_clearing){.stays_nearby = true}, error));
    if (changed == LOST_LAYER)
        csrd_surfaces_note_removal(surfaces);
    return csrd_fluid_check(bodies->owner.attachment.fluid, error);
}

static csrd_status overwrite(csrd_bodies *bodies, int64_t first, int64_t count,
                             const csrd_body *list, displacement solvent, csrd_error *error)
{
    const csrd_fluid *fluid = bodies->owner.attachment.fluid;
    csrd_solid *admitted = csrd_allocate(count, sizeof *admitted);
    csrd_status status = admit_list(bodies, first, count, list, admitted, error);
    status = csrd_comm_agree(fluid->comm, status, error);
    if (status == CSRD_OK)
        status = csrd_attachment_check_same(fluid, archive_list, &(admitted_list){admitted, count},
                                            error);
    const change changed = status == CSRD_OK ? swap_in(bodies, first, count, admitted) : NO_CHANGE;
    if (changed != NO_CHANGE) {
        status = make_way(bodies, first, changed, solvent, error);
        for (int64_t i = 0; i < count; i++)
            csrd_owned(&bodies->owner, first + i)->has_new_layer = false;
        if (status != CSRD_OK)
            swap_in(bodies, first, count, admitted);
    }
    if (status == CSRD_OK)
        csrd_dynamics_keep_anchors(fluid, first, count, admitted);
    free(admitted);
    csrd_clusters_prune(&bodies->clusters, csrd_owned(&bodies->owner, 0),
                        csrd_owned_count(&bodies->owner));
    return status;
}

static csrd_status make_room(csrd_owner *owner, int64_t count, const csrd_body *list,
                             csrd_error *error)
{
    CSRD_TRY(
        csrd_check_integer("count", count, 0, CSRD_MOST_BODIES - csrd_owned_count(owner), error));
    if (count > 0)
        CSRD_REQUIRE(list, error);
    return csrd_solids_grow(&owner->surfaces->solids, &owner->group, count, 0)
               ? CSRD_OK
               : CSRD_FAIL_MEMORY(error, "the bodies");
}

static csrd_status append(csrd_bodies *bodies, int64_t count, const csrd_body *list,
                          displacement solvent, csrd_error *error)
{
    CSRD_TRY(csrd_attachment_check(bodies, "bodies", error));
    csrd_owner *owner = &bodies->owner;
    const int64_t first = csrd_owned_count(owner);
    csrd_status status =
        csrd_comm_agree(owner->attachment.fluid->comm, make_room(owner, count, list, error), error);
    if (status == CSRD_OK)
        status = overwrite(bodies, first, count, list, solvent, error);
    if (status != CSRD_OK)
        csrd_solids_remove(&owner->surfaces->solids, &owner->group, first,
                           csrd_owned_count(owner) - first);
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
    CSRD_TRY(csrd_owner_agree_on_span((csrd_owner *)bodies, first, count, error));
    return overwrite(bodies, first, count, list, STAYS_NEARBY, error);
}

csrd_status csrd_bodies_remove(csrd_bodies *bodies, int64_t first, int64_t count, csrd_error *error)
{
    CSRD_TRY(csrd_owner_agree_on_span((csrd_owner *)bodies, first, count, error));
    csrd_dynamics_forget(bodies->owner.attachment.fluid, CSRD_THINGS_BODIES, first, count);
    csrd_solids_remove(&bodies->owner.surfaces->solids, &bodies->owner.group, first, count);
    if (count > 0)
        csrd_surfaces_note_removal(bodies->owner.surfaces);
    return csrd_comm_agree(bodies->owner.attachment.fluid->comm,
                           csrd_fluid_check(bodies->owner.attachment.fluid, error), error);
}

csrd_status csrd_bodies_get(const csrd_bodies *bodies, int64_t first, int64_t count,
                            csrd_body *list, csrd_error *error)
{
    CSRD_TRY(csrd_owner_check_span((const csrd_owner *)bodies, first, count, error));
    if (count > 0)
        CSRD_REQUIRE(list, error);
    for (int64_t i = 0; i < count; i++)
        csrd_body_of(csrd_owned(&bodies->owner, first + i), &list[i]);
    return CSRD_OK;
}

csrd_status csrd_bodies_get_impulses(const csrd_bodies *bodies, int64_t first, int64_t count,
                                     csrd_body_impulse *impulses, csrd_error *error)
{
    return csrd_owner_get_impulses((const csrd_owner *)bodies, first, count, impulses, error);
}

csrd_status csrd_bodies_reset_impulses(csrd_bodies *bodies, int64_t first, int64_t count,
                                       csrd_error *error)
{
    return csrd_owner_reset_impulses((csrd_owner *)bodies, first, count, error);
}
