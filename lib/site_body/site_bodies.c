/* The host's calls, and the bodies in a checkpoint. */
#include "site_body/site_bodies.h"

#include "surface/owner.h"
#include "surface/shape/shapes.h"
#include "surface/solid/limits.h"

#include <inttypes.h>
#include <string.h>

#define MOST_BODIES (INT64_C(1) << 20) /* of one shape */
#define MOST_IN_A_FLUID (INT64_C(1) << 24)

/* In a checkpoint: a body's motion and 29 numbers, and the 9 of its impulse. */
#define WORDS_A_BODY 39

struct csrd_site_bodies {
    csrd_owner owner;
    int64_t site_count;
    double (*sites)[3]; /* in the host's order */
    csrd_ball_tree tree;
};

csrd_site_body csrd_site_body_defaults(void)
{
    return (csrd_site_body){.motion = CSRD_MOTION_FREE, .orientation = {1, 0, 0, 0}};
}

static void archive_body(csrd_state *body, csrd_archive *archive)
{
    body->motion = (csrd_motion)csrd_archive_int(archive, (int)body->motion);
    csrd_archive_reals(archive, body->position, 3);
    csrd_archive_reals(archive, body->orientation, 4);
    csrd_archive_reals(archive, body->velocity, 3);
    csrd_archive_reals(archive, body->spin, 3);
    csrd_archive_reals(archive, &body->mass, 1);
    for (int row = 0; row < 3; row++)
        csrd_archive_reals(archive, body->inertia[row], 3);
    csrd_archive_reals(archive, body->force, 3);
    csrd_archive_reals(archive, body->torque, 3);
}

/* What one may be ------------------------------------------------------------------------------ */

static csrd_status check_dynamics(const csrd_fluid *fluid, csrd_solid *body, csrd_error *error)
{
    const double dt = fluid->options.model.dt;
    double tensor[3][3], least = 0;
    CSRD_TRY(csrd_check_mass(fluid, &body->state, error));
    CSRD_TRY(csrd_find_principal(fluid, body, tensor, &least, error));
    memcpy(body->state.inertia, tensor, sizeof tensor);
    return csrd_check_vector("torque", body->state.torque, 3,
                             least * CSRD_MOST_TURNING / 10 / (dt * dt), error);
}

/* Wholly behind a wall, nothing would ever bring it back. */
static csrd_status check_reaches_box(const csrd_lattice *lattice, const csrd_solid *body,
                                     double slack, csrd_error *error)
{
    for (int axis = 0; axis < 3; axis++) {
        const double low = lattice->origin[axis], high = low + lattice->length[axis];
        const double position = body->state.position[axis];
        if (lattice->closed[axis] &&
            fmax(low - position, position - high) > slack * (body->shape.radius + lattice->cell))
            return CSRD_REFUSE(error,
                               "position[%d] is %g, but a free body must reach between the walls, "
                               "from %g to %g",
                               axis, position, low, high);
    }
    return CSRD_OK;
}

/* Checks a body with `slack` times the room for what a run changes, and completes it. */
static csrd_status admit(const csrd_fluid *fluid, csrd_solid *body, double slack, csrd_error *error)
{
    if (fluid->lattice.dim == 2)
        csrd_flatten(body);
    CSRD_TRY(csrd_check_integer("motion", (int)body->state.motion, 0, CSRD_MOTION_FREE, error));
    CSRD_TRY(csrd_check_kinematics(fluid, body, slack, error));
    if (csrd_solid_is_free(body))
        CSRD_TRY(check_reaches_box(&fluid->lattice, body, slack, error));
    if (csrd_solid_recoils(body))
        CSRD_TRY(check_dynamics(fluid, body, error));
    return csrd_normalise("orientation", body->state.orientation, 4, error);
}

/* Setting them --------------------------------------------------------------------------------- */

/* The host's struct and the state name their fields alike. */
#define COPY_STATE(to, from)                                                                       \
    do {                                                                                           \
        (to)->motion = (from)->motion;                                                             \
        (to)->mass = (from)->mass;                                                                 \
        memcpy((to)->position, (from)->position, sizeof(to)->position);                            \
        memcpy((to)->orientation, (from)->orientation, sizeof(to)->orientation);                   \
        memcpy((to)->velocity, (from)->velocity, sizeof(to)->velocity);                            \
        memcpy((to)->spin, (from)->spin, sizeof(to)->spin);                                        \
        memcpy((to)->inertia, (from)->inertia, sizeof(to)->inertia);                               \
        memcpy((to)->force, (from)->force, sizeof(to)->force);                                     \
        memcpy((to)->torque, (from)->torque, sizeof(to)->torque);                                  \
    } while (0)

static csrd_status take(const csrd_fluid *fluid, const csrd_site_body *body, csrd_solid *solid,
                        csrd_error *error)
{
    CSRD_CHECK_RESERVED(body, error);
    COPY_STATE(&solid->state, body);
    solid->is_phantom = body->phantom;
    return admit(fluid, solid, 1, error);
}

/* A checked copy of some of the bodies. */
typedef struct admitted_list {
    csrd_solid *items;
    int64_t first, count;
} admitted_list;

static void archive_list(void *list, csrd_archive *archive)
{
    admitted_list *admitted = list;
    csrd_archive_integers(archive, &admitted->first, 1);
    for (int64_t i = 0; i < admitted->count; i++) {
        archive_body(&admitted->items[i].state, archive);
        csrd_archive_flag(archive, &admitted->items[i].is_phantom);
    }
}

static csrd_status check_span(const csrd_site_bodies *bodies, int64_t first, int64_t count,
                              const void *list, csrd_error *error)
{
    CSRD_TRY(csrd_owner_check_span((const csrd_owner *)bodies, first, count, error));
    if (count > 0)
        CSRD_REQUIRE(list, error);
    return CSRD_OK;
}

static csrd_status admit_list(const csrd_site_bodies *bodies, const csrd_site_body *list,
                              admitted_list *admitted, csrd_error *error)
{
    CSRD_TRY(check_span(bodies, admitted->first, admitted->count, list, error));
    admitted->items = csrd_allocate(admitted->count, sizeof *admitted->items);
    if (!admitted->items)
        return CSRD_FAIL_MEMORY(error, "the site bodies");
    for (int64_t i = 0; i < admitted->count; i++) {
        csrd_error cause;
        admitted->items[i] = *csrd_owned(&bodies->owner, admitted->first + i);
        CSRD_TRY(csrd_name_body(
            take(bodies->owner.attachment.fluid, &list[i], &admitted->items[i], &cause),
            "site body", admitted->first + i, &cause, error));
    }
    return CSRD_OK;
}

csrd_status csrd_site_bodies_set(csrd_site_bodies *bodies, int64_t first, int64_t count,
                                 const csrd_site_body *list, csrd_error *error)
{
    CSRD_TRY(csrd_attachment_check(bodies, "bodies", error));
    const csrd_fluid *fluid = bodies->owner.attachment.fluid;
    admitted_list admitted = {.first = first, .count = count};
    csrd_status status =
        csrd_comm_agree(fluid->comm, admit_list(bodies, list, &admitted, error), error);
    if (status == CSRD_OK)
        status = csrd_attachment_check_same(fluid, archive_list, &admitted, error);
    for (int64_t i = 0; status == CSRD_OK && admitted.items && i < count; i++)
        *csrd_owned(&bodies->owner, first + i) = admitted.items[i];
    free(admitted.items);
    return status;
}

/* Making them ---------------------------------------------------------------------------------- */

static csrd_status make_room(csrd_site_bodies *bodies, int64_t site_count, int64_t count,
                             csrd_error *error)
{
    csrd_solids *solids = &bodies->owner.surfaces->solids;
    CSRD_TRY(csrd_check_integer("sites.count", site_count, 1, CSRD_MOST_SITES, error));
    CSRD_TRY(csrd_check_integer("count", count, 1, MOST_BODIES, error));
    CSRD_TRY(csrd_check_integer("the number of site bodies in the fluid",
                                csrd_span_size(solids->of_sites) + count, 1, MOST_IN_A_FLUID,
                                error));
    bodies->sites = csrd_allocate_zeroed(site_count, sizeof *bodies->sites);
    if (!bodies->sites || !CSRD_EXTEND(&bodies->tree.primitives, site_count) ||
        !csrd_solids_grow(solids, &bodies->owner.group, count, 0))
        return CSRD_FAIL_MEMORY(error, "the site bodies");
    bodies->site_count = site_count;
    return CSRD_OK;
}

/* Checks the sites, and makes them every body's shape. */
static csrd_status share_sites(csrd_site_bodies *bodies, csrd_error *error)
{
    const csrd_lattice *lattice = &bodies->owner.attachment.fluid->lattice;
    csrd_solid_shape shape = {&csrd_sites_shape, .varies = {1, 1, lattice->dim == 3}};
    for (int64_t i = 0; i < bodies->site_count; i++) {
        double *site = bodies->sites[i];
        site[2] = lattice->dim == 3 ? site[2] : 0;
        if (!(csrd_length(site) <= CSRD_FARTHEST_SITE * lattice->cell))
            return CSRD_REFUSE(error,
                               "site %" PRId64
                               " is at (%g, %g, %g), but must be within %g cells of the centre",
                               i, site[0], site[1], site[2], CSRD_FARTHEST_SITE);
        bodies->tree.primitives.items[i] = (csrd_primitive){.centre = {site[0], site[1], site[2]}};
    }
    if (!csrd_ball_tree_build(&bodies->tree, lattice->cell))
        return CSRD_FAIL_MEMORY(error, "the site bodies");
    csrd_shape_take_tree(&shape, &bodies->tree);
    for (int64_t i = 0; i < csrd_owned_count(&bodies->owner); i++)
        csrd_owned(&bodies->owner, i)->shape = shape;
    return CSRD_OK;
}

static csrd_status attach(csrd_fluid *fluid, csrd_site_bodies **bodies, csrd_error *error)
{
    csrd_status status = CSRD_OK;
    *bodies = csrd_owner_create(fluid, &csrd_site_bodies_kind, sizeof **bodies, CSRD_ORDER_SITES,
                                "site bodies", &status, error);
    return status;
}

static csrd_status take_sites(csrd_site_bodies *bodies, const csrd_sites *sites, int64_t count,
                              csrd_error *error)
{
    CSRD_REQUIRE(sites, error);
    CSRD_REQUIRE(sites->position, error);
    CSRD_TRY(make_room(bodies, sites->count, count, error));
    memcpy(bodies->sites, sites->position, (size_t)sites->count * sizeof *bodies->sites);
    return share_sites(bodies, error);
}

static void archive_shape(void *handle, csrd_archive *archive)
{
    csrd_site_bodies *bodies = handle;
    csrd_archive_integers(archive, (int64_t[]){bodies->site_count, csrd_owned_count(handle)}, 2);
    csrd_archive_reals(archive, (double *)bodies->sites, 3 * bodies->site_count);
}

csrd_status csrd_site_bodies_create(csrd_fluid *fluid, const csrd_sites *sites, int64_t count,
                                    const csrd_site_body *list, csrd_site_bodies **bodies,
                                    csrd_error *error)
{
    CSRD_BEGIN_CREATE(fluid, bodies, error);
    csrd_site_bodies *made = NULL;
    csrd_status status = attach(fluid, &made, error);
    if (made)
        status = csrd_comm_agree(fluid->comm, take_sites(made, sites, count, error), error);
    if (status == CSRD_OK)
        status = csrd_attachment_check_same(fluid, archive_shape, made, error);
    if (made && status == CSRD_OK)
        status = csrd_site_bodies_set(made, 0, count, list, error);
    *bodies = csrd_attachment_finish(made, status);
    return status;
}

csrd_status csrd_site_bodies_claim(csrd_fluid *fluid, csrd_site_bodies **bodies, csrd_error *error)
{
    return csrd_attachment_claim(fluid, &csrd_site_bodies_kind, "bodies", bodies, error);
}

void csrd_site_bodies_destroy(csrd_site_bodies *bodies)
{
    csrd_attachment_destroy(bodies);
}

/* Reading them --------------------------------------------------------------------------------- */

int64_t csrd_site_bodies_count(const csrd_site_bodies *bodies)
{
    return csrd_owned_count((const csrd_owner *)bodies);
}

int64_t csrd_site_bodies_site_count(const csrd_site_bodies *bodies)
{
    return bodies ? bodies->site_count : 0;
}

csrd_status csrd_site_bodies_get(const csrd_site_bodies *bodies, int64_t first, int64_t count,
                                 csrd_site_body *list, csrd_error *error)
{
    CSRD_TRY(check_span(bodies, first, count, list, error));
    for (int64_t i = 0; i < count; i++) {
        memset(&list[i], 0, sizeof *list);
        COPY_STATE(&list[i], &csrd_owned(&bodies->owner, first + i)->state);
        list[i].phantom = csrd_owned(&bodies->owner, first + i)->is_phantom;
    }
    return CSRD_OK;
}

csrd_status csrd_site_bodies_get_shape(const csrd_site_bodies *bodies, double *sites,
                                       csrd_error *error)
{
    CSRD_TRY(csrd_attachment_check(bodies, "bodies", error));
    CSRD_REQUIRE(sites, error);
    memcpy(sites, bodies->sites, (size_t)bodies->site_count * sizeof *bodies->sites);
    return CSRD_OK;
}

csrd_status csrd_site_bodies_get_sites(const csrd_site_bodies *bodies, int64_t first, int64_t count,
                                       double *positions, csrd_error *error)
{
    CSRD_TRY(check_span(bodies, first, count, positions, error));
    for (int64_t i = 0; i < count; i++) {
        const csrd_state *body = &csrd_owned(&bodies->owner, first + i)->state;
        const csrd_matrix turn = csrd_rotation_matrix(body->orientation);
        for (int64_t site = 0; site < bodies->site_count; site++)
            for (int axis = 0; axis < 3; axis++)
                *positions++ = body->position[axis] + csrd_dot(turn.row[axis], bodies->sites[site]);
    }
    return CSRD_OK;
}

csrd_status csrd_site_bodies_get_impulses(const csrd_site_bodies *bodies, int64_t first,
                                          int64_t count, csrd_body_impulse *impulses,
                                          csrd_error *error)
{
    return csrd_owner_get_impulses((const csrd_owner *)bodies, first, count, impulses, error);
}

csrd_status csrd_site_bodies_reset_impulses(csrd_site_bodies *bodies, int64_t first, int64_t count,
                                            csrd_error *error)
{
    return csrd_owner_reset_impulses((csrd_owner *)bodies, first, count, error);
}

/* In a checkpoint ------------------------------------------------------------------------------ */

static void archive_solid(csrd_solid *body, csrd_archive *archive)
{
    archive_body(&body->state, archive);
    csrd_archive_reals(archive, body->ledger.settled.momentum, 3);
    csrd_archive_reals(archive, body->ledger.settled.angular_momentum, 3);
    csrd_archive_reals(archive, body->ledger.settled.contact_momentum, 3);
}

static void save(csrd_attachment *self, csrd_archive *archive)
{
    archive_shape(self, archive);
    for (int64_t i = 0; i < csrd_owned_count((csrd_owner *)self); i++)
        archive_solid(csrd_owned((csrd_owner *)self, i), archive);
}

static csrd_status read_bodies(csrd_site_bodies *bodies, csrd_archive *archive, csrd_error *error)
{
    int64_t counts[2] = {0};
    csrd_archive_integers(archive, counts, 2);
    const uint64_t words = archive->left / sizeof(uint64_t);
    archive->failed |=
        (uint64_t)counts[0] > words / 3 || (uint64_t)counts[1] > words / WORDS_A_BODY;
    CSRD_TRY(csrd_archive_status(archive, error));
    CSRD_TRY(make_room(bodies, counts[0], counts[1], error));
    csrd_archive_reals(archive, (double *)bodies->sites, 3 * bodies->site_count);
    CSRD_TRY(share_sites(bodies, error));
    for (int64_t i = 0; i < counts[1]; i++) {
        csrd_error cause;
        csrd_solid *body = csrd_owned(&bodies->owner, i);
        archive_solid(body, archive);
        CSRD_TRY(csrd_archive_status(archive, error));
        CSRD_TRY(
            csrd_name_body(admit(bodies->owner.attachment.fluid, body, CSRD_SPEED_SLACK, &cause),
                           "site body", i, &cause, error));
    }
    return CSRD_OK;
}

static csrd_status load(csrd_fluid *fluid, csrd_archive *archive, csrd_error *error)
{
    csrd_site_bodies *bodies = NULL;
    const csrd_status status = attach(fluid, &bodies, error);
    return bodies ? read_bodies(bodies, archive, error) : status;
}

/* For each body: phantom, its straying speed, its angular momentum from contacts, and its jams.
 * Returns whether any is not zero. */
static bool archive_contacts(csrd_solid *body, csrd_archive *archive)
{
    csrd_body_impulse *had = &body->ledger.settled;
    csrd_archive_flag(archive, &body->is_phantom);
    csrd_archive_reals(archive, &body->straying_speed, 1);
    csrd_archive_reals(archive, had->contact_angular_momentum, 3);
    csrd_archive_integers(archive, &had->jammed, 1);
    return body->is_phantom || body->straying_speed != 0 || had->jammed != 0 ||
           !csrd_is_zero(had->contact_angular_momentum);
}

static bool save_contacts(csrd_attachment *self, csrd_archive *archive)
{
    bool is_needed = false;
    for (int64_t i = 0; i < csrd_owned_count((csrd_owner *)self); i++)
        is_needed |= archive_contacts(csrd_owned((csrd_owner *)self, i), archive);
    return is_needed;
}

static csrd_status load_contacts(csrd_attachment *self, csrd_archive *archive, csrd_error *error)
{
    for (int64_t i = 0; i < csrd_owned_count((csrd_owner *)self); i++) {
        csrd_solid *body = csrd_owned((csrd_owner *)self, i);
        (void)archive_contacts(body, archive);
        CSRD_TRY(csrd_archive_status(archive, error));
        CSRD_TRY(csrd_check_records(self->fluid, body, error));
    }
    return CSRD_OK;
}

static void release(csrd_attachment *self)
{
    csrd_ball_tree_free(&((csrd_site_bodies *)self)->tree);
    free(((csrd_site_bodies *)self)->sites);
}

const csrd_attachment_kind csrd_site_bodies_kind = {.name = "site bodies",
                                                    .save = save,
                                                    .load = load,
                                                    .sequels = {{save_contacts, load_contacts}},
                                                    .detached = csrd_owner_detached,
                                                    .release = release};
