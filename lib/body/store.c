#include "body/store.h"

#include "fluid/bath.h"
#include "surface/solid/limits.h"

#include <float.h>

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

void csrd_bodies_save(csrd_attachment *self, csrd_archive *archive)
{
    const csrd_owner *owner = (csrd_owner *)self;
    int64_t count = csrd_owned_count(owner);
    csrd_archive_integers(archive, &count, 1);
    for (int64_t i = 0; i < count; i++) {
        csrd_body body;
        csrd_body_of(csrd_owned(owner, i), &body);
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
        CSRD_TRY(csrd_body_admit(fluid, &body, i, CSRD_SPEED_SLACK, &solids[i], error));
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

static csrd_status check_more(const csrd_fluid *fluid, const csrd_solid *solid,
                              const csrd_takings *unsettled, csrd_error *error)
{
    const csrd_body_impulse *impulse = &solid->ledger.settled;
    CSRD_TRY(csrd_check_vector("contact_momentum", impulse->contact_momentum, 3, DBL_MAX, error));
    CSRD_TRY(csrd_check_real("the count of crushed solutes", (double)unsettled->crushed, 0,
                             (double)CSRD_MOST_COUNTED, error));
    CSRD_TRY(csrd_check_integer("crushed", impulse->crushed, 0, CSRD_MOST_COUNTED, error));
    CSRD_TRY(csrd_check_integer("jammed", impulse->jammed, 0, CSRD_MOST_COUNTED, error));
    CSRD_TRY(csrd_check_integer("converted", impulse->converted, 0, CSRD_MOST_COUNTED, error));
    return csrd_check_real("the straying speed", solid->straying_speed, 0,
                           csrd_most_straying(fluid), error);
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
        CSRD_TRY(check_more(self->fluid, solid, &total, error));
        CSRD_TRY(csrd_body_admit(self->fluid, &body, i, CSRD_SPEED_SLACK, solid, error));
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
