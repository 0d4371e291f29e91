#include "body/store.h"

#include "fluid/bath.h"
#include "surface/solid/limits.h"

#include <string.h>

/* A section holds the number of bodies, and then this many words for each: shape, axis, motion,
 * hollow, slip, radius, position, velocity, spin, heading, mass, inertia, force, torque, kT and
 * squirm; and the momentum, angular momentum and heat that it has had since the last reset. */
#define WORDS_A_BODY 36

void csrd_body_archive(csrd_body *body, csrd_archive *archive)
{
    body->shape = (csrd_shape)csrd_archive_int(archive, (int)body->shape);
    body->axis = (csrd_axis)csrd_archive_int(archive, (int)body->axis);
    body->motion = (csrd_motion)csrd_archive_int(archive, (int)body->motion);
    csrd_archive_flag(archive, &body->hollow);
    csrd_archive_flag(archive, &body->slip);
    csrd_archive_reals(archive, &body->radius, 1);
    csrd_archive_reals(archive, body->position, 3);
    csrd_archive_reals(archive, body->velocity, 3);
    csrd_archive_reals(archive, body->spin, 3);
    csrd_archive_reals(archive, body->heading, 3);
    csrd_archive_reals(archive, &body->mass, 1);
    csrd_archive_reals(archive, &body->inertia, 1);
    csrd_archive_reals(archive, body->force, 3);
    csrd_archive_reals(archive, body->torque, 3);
    csrd_archive_reals(archive, &body->kT, 1);
    csrd_archive_reals(archive, body->squirm, 2);
}

void csrd_body_archive_more(csrd_body *body, csrd_archive *archive)
{
    for (int axis = 0; axis < 3; axis++)
        csrd_archive_flag(archive, &body->lock_velocity[axis]);
    for (int axis = 0; axis < 3; axis++)
        csrd_archive_flag(archive, &body->lock_spin[axis]);
    csrd_conversion_archive(&body->conversion, archive);
    csrd_archive_reals(archive, &body->cap, 1);
}

static void archive_first(csrd_body *body, csrd_body_impulse *impulse, csrd_archive *archive)
{
    csrd_body_archive(body, archive);
    csrd_archive_reals(archive, impulse->momentum, 3);
    csrd_archive_reals(archive, impulse->angular_momentum, 3);
    csrd_archive_reals(archive, &impulse->heat, 1);
}

/* The first sections have a compound body as the ball that holds it. That might not bear its
 * torque. */
static csrd_body as_round(const csrd_solid *solid)
{
    csrd_body body;
    csrd_body_of(solid, &body);
    if (solid->shape.kind->is_compound) {
        body.shape = CSRD_SHAPE_SPHERE;
        body.radius = solid->shape.radius;
        memset(body.torque, 0, sizeof body.torque);
    }
    return body;
}

void csrd_bodies_save(csrd_attachment *self, csrd_archive *archive)
{
    const csrd_owner *owner = (csrd_owner *)self;
    int64_t count = csrd_owned_count(owner);
    csrd_archive_integers(archive, &count, 1);
    for (int64_t i = 0; i < count; i++) {
        csrd_body body = as_round(csrd_owned(owner, i));
        archive_first(&body, &csrd_owned(owner, i)->ledger.settled, archive);
    }
}

/* The walls may be yet to come, so the limits that depend on them wait for the next step. */
csrd_status csrd_bodies_read(csrd_bodies *empty, csrd_archive *archive, csrd_error *error)
{
    csrd_owner *owner = &empty->owner;
    const csrd_fluid *fluid = owner->attachment.fluid;
    int64_t count = 0;
    csrd_archive_integers(archive, &count, 1);
    archive->failed |= count < 0 || count > CSRD_MOST_BODIES ||
                       (size_t)count > archive->left / (WORDS_A_BODY * sizeof(uint64_t));
    CSRD_TRY(csrd_archive_status(archive, error));
    csrd_solid *solids = csrd_solids_grow(&owner->surfaces->solids, &owner->group, count, 0);
    if (!solids)
        return CSRD_FAIL_MEMORY(error, "the bodies");
    for (int64_t i = 0; i < count; i++) {
        csrd_body body = {0};
        archive_first(&body, &solids[i].ledger.settled, archive);
        CSRD_TRY(csrd_archive_status(archive, error));
        if (body.motion != CSRD_MOTION_DRIVEN && (body.hollow || body.shape == CSRD_SHAPE_CYLINDER))
            csrd_body_lock_in_place(&body, fluid->lattice.dim); /* its locks are yet to come */
        CSRD_TRY(csrd_body_admit(fluid, &empty->clusters, &body, i, CSRD_SPEED_SLACK, &solids[i],
                                 error));
    }
    return csrd_bodies_check_hollow(empty, error);
}

/* Between flights, only solutes can have left anything unsettled. */
static void archive_more(csrd_body *body, csrd_solid *solid, csrd_takings *unsettled,
                         csrd_archive *archive)
{
    csrd_body_impulse *impulse = &solid->ledger.settled;
    csrd_sum heat = (csrd_sum)((csrd_signed_sum)unsettled->twice_heat / 2);
    csrd_body_archive_more(body, archive);
    csrd_archive_reals(archive, impulse->contact_momentum, 3);
    csrd_archive_integers(archive, &impulse->crushed, 1);
    csrd_archive_integers(archive, &impulse->jammed, 1);
    csrd_archive_integers(archive, &impulse->converted, 1);
    csrd_archive_reals(archive, &solid->straying_speed, 1);
    csrd_archive_sums(archive, unsettled->momentum, 3);
    csrd_archive_sums(archive, unsettled->angular_momentum, 3);
    csrd_archive_sums(archive, &heat, 1);
    csrd_archive_sums(archive, &unsettled->crushed, 1);
    unsettled->twice_heat = 2 * heat;
}

bool csrd_bodies_save_more(csrd_attachment *self, csrd_archive *archive)
{
    const csrd_owner *owner = (csrd_owner *)self;
    csrd_takings totals[CSRD_LEDGERS_AT_ONCE];
    const int64_t start = archive->bytes.count, count = csrd_owned_count(owner);
    for (int64_t i = 0; i < count; i++) {
        csrd_body body;
        csrd_body_of(csrd_owned(owner, i), &body);
        if (i % CSRD_LEDGERS_AT_ONCE == 0)
            csrd_total_unsettled(csrd_owned(owner, i), count - i, self->fluid->comm, totals);
        archive_more(&body, csrd_owned(owner, i), &totals[i % CSRD_LEDGERS_AT_ONCE], archive);
    }
    for (int64_t at = start; at < archive->bytes.count; at++)
        if (((const unsigned char *)archive->bytes.items)[at] != 0)
            return true;
    return false;
}

csrd_status csrd_bodies_load_more(csrd_attachment *self, csrd_archive *archive, csrd_error *error)
{
    const csrd_owner *owner = (csrd_owner *)self;
    for (int64_t i = 0; i < csrd_owned_count(owner); i++) {
        csrd_solid *solid = csrd_owned(owner, i);
        csrd_takings total = {0};
        csrd_body body;
        csrd_body_of(solid, &body);
        archive_more(&body, solid, &total, archive);
        CSRD_TRY(csrd_archive_status(archive, error));
        CSRD_TRY(csrd_check_records(self->fluid, solid, error));
        CSRD_TRY(csrd_check_real("the count of crushed solutes", (double)total.crushed, 0,
                                 (double)CSRD_MOST_COUNTED, error));
        CSRD_TRY(csrd_body_admit(self->fluid, &((csrd_bodies *)self)->clusters, &body, i,
                                 CSRD_SPEED_SLACK, solid, error));
        if (csrd_comm_rank(self->fluid->comm) == 0)
            solid->ledger.unsettled = total;
    }
    return CSRD_OK;
}

/* The first section has the heading that these two give. */
static void archive_frame(csrd_solid *solid, csrd_archive *archive)
{
    csrd_archive_reals(archive, solid->state.orientation, 4);
    csrd_archive_reals(archive, solid->boundary.heading, 3);
}

bool csrd_bodies_save_frames(csrd_attachment *self, csrd_archive *archive)
{
    const csrd_owner *owner = (csrd_owner *)self;
    bool any_has_turned = false;
    for (int64_t i = 0; i < csrd_owned_count(owner); i++) {
        archive_frame(csrd_owned(owner, i), archive);
        any_has_turned |= !csrd_is_zero(&csrd_owned(owner, i)->state.orientation[1]);
    }
    return any_has_turned;
}

csrd_status csrd_bodies_load_frames(csrd_attachment *self, csrd_archive *archive, csrd_error *error)
{
    const csrd_owner *owner = (csrd_owner *)self;
    for (int64_t i = 0; i < csrd_owned_count(owner); i++) {
        csrd_solid *solid = csrd_owned(owner, i);
        archive_frame(solid, archive);
        CSRD_TRY(csrd_archive_status(archive, error));
        if (self->fluid->lattice.dim == 2)
            csrd_flatten(solid);
        CSRD_TRY(csrd_normalise("orientation", solid->state.orientation, 4, error));
        CSRD_TRY(csrd_normalise("heading", solid->boundary.heading, 3, error));
    }
    return CSRD_OK;
}

/* For each body: its shape, radius, axial and torque, and its number of spheres; for each of those
 * its radius, position, slip, kT and conversion; and its angular momentum from contacts. */
static void archive_sizes(csrd_body *body, csrd_archive *archive)
{
    body->shape = (csrd_shape)csrd_archive_int(archive, (int)body->shape);
    csrd_archive_reals(archive, &body->radius, 1);
    csrd_archive_reals(archive, &body->axial, 1);
    csrd_archive_reals(archive, body->torque, 3);
    csrd_archive_integers(archive, &body->sphere_count, 1);
}

static void archive_sphere(csrd_sphere *sphere, csrd_archive *archive)
{
    csrd_archive_reals(archive, &sphere->radius, 1);
    csrd_archive_reals(archive, sphere->position, 3);
    csrd_archive_flag(archive, &sphere->slip);
    csrd_archive_reals(archive, &sphere->kT, 1);
    csrd_conversion_archive(&sphere->conversion, archive);
}

void csrd_body_write_shape(csrd_body *body, csrd_archive *archive)
{
    archive_sizes(body, archive);
    for (int64_t k = 0; k < body->sphere_count; k++) {
        csrd_sphere sphere = body->spheres[k];
        archive_sphere(&sphere, archive);
    }
}

bool csrd_bodies_save_shapes(csrd_attachment *self, csrd_archive *archive)
{
    const csrd_owner *owner = (csrd_owner *)self;
    bool is_needed = false;
    for (int64_t i = 0; i < csrd_owned_count(owner); i++) {
        csrd_solid *solid = csrd_owned(owner, i);
        csrd_body body;
        csrd_body_of(solid, &body);
        csrd_body_write_shape(&body, archive);
        csrd_archive_reals(archive, solid->ledger.settled.contact_angular_momentum, 3);
        is_needed |= solid->shape.kind->is_compound ||
                     !csrd_is_zero(solid->ledger.settled.contact_angular_momentum);
    }
    return is_needed;
}

static csrd_status load_shape(csrd_bodies *bodies, int64_t number, csrd_sphere *spheres,
                              csrd_archive *archive, csrd_error *error)
{
    csrd_solid *solid = csrd_owned(&bodies->owner, number);
    csrd_body body;
    csrd_body_of(solid, &body);
    archive_sizes(&body, archive);
    archive->failed |= body.sphere_count > CSRD_MOST_SPHERES;
    for (int64_t k = 0; k < body.sphere_count && !archive->failed; k++)
        archive_sphere(&spheres[k], archive);
    body.spheres = spheres;
    csrd_archive_reals(archive, solid->ledger.settled.contact_angular_momentum, 3);
    CSRD_TRY(csrd_archive_status(archive, error));
    CSRD_TRY(csrd_check_records(bodies->owner.attachment.fluid, solid, error));
    return csrd_body_admit(bodies->owner.attachment.fluid, &bodies->clusters, &body, number,
                           CSRD_SPEED_SLACK, solid, error);
}

/* Loads each body, with room for its spheres. */
static csrd_status load_each(csrd_attachment *self,
                             csrd_status (*load)(csrd_bodies *bodies, int64_t number,
                                                 csrd_sphere *spheres, csrd_archive *archive,
                                                 csrd_error *error),
                             csrd_archive *archive, csrd_error *error)
{
    csrd_sphere *spheres = csrd_allocate_untouched(CSRD_MOST_SPHERES, sizeof *spheres);
    csrd_status status = spheres ? CSRD_OK : CSRD_FAIL_MEMORY(error, "the bodies");
    for (int64_t i = 0; status == CSRD_OK && i < csrd_owned_count((csrd_owner *)self); i++)
        status = load((csrd_bodies *)self, i, spheres, archive, error);
    free(spheres);
    return csrd_comm_agree(self->fluid->comm, status, error);
}

csrd_status csrd_bodies_load_shapes(csrd_attachment *self, csrd_archive *archive, csrd_error *error)
{
    return load_each(self, load_shape, archive, error);
}

/* For each body: its own layer, and then those of its spheres. */
void csrd_body_write_layers(csrd_body *body, csrd_archive *archive)
{
    csrd_layer_archive(&body->layer, archive);
    for (int64_t k = 0; k < body->sphere_count; k++) {
        csrd_layer layer = body->spheres[k].layer;
        csrd_layer_archive(&layer, archive);
    }
}

bool csrd_bodies_save_layers(csrd_attachment *self, csrd_archive *archive)
{
    const csrd_owner *owner = (csrd_owner *)self;
    bool is_needed = false;
    for (int64_t i = 0; i < csrd_owned_count(owner); i++) {
        csrd_body body;
        csrd_body_of(csrd_owned(owner, i), &body);
        csrd_body_write_layers(&body, archive);
        is_needed |= csrd_owned(owner, i)->boundary.layer.width > 0;
    }
    return is_needed;
}

static csrd_status load_layers(csrd_bodies *bodies, int64_t number, csrd_sphere *spheres,
                               csrd_archive *archive, csrd_error *error)
{
    csrd_solid *solid = csrd_owned(&bodies->owner, number);
    csrd_body body;
    csrd_body_of(solid, &body);
    csrd_layer_archive(&body.layer, archive);
    for (int64_t k = 0; k < body.sphere_count; k++) {
        spheres[k] = body.spheres[k];
        csrd_layer_archive(&spheres[k].layer, archive);
    }
    body.spheres = spheres;
    CSRD_TRY(csrd_archive_status(archive, error));
    return csrd_body_admit(bodies->owner.attachment.fluid, &bodies->clusters, &body, number,
                           CSRD_SPEED_SLACK, solid, error);
}

csrd_status csrd_bodies_load_layers(csrd_attachment *self, csrd_archive *archive, csrd_error *error)
{
    return load_each(self, load_layers, archive, error);
}
