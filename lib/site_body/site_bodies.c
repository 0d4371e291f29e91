/* The host's calls, and the bodies in a checkpoint. */
#include "site_body/site_bodies.h"

#include <inttypes.h>
#include <string.h>

#define MOST_BODIES (INT64_C(1) << 20) /* of one shape */
#define MOST_IN_A_FLUID (INT64_C(1) << 24)

/* In a checkpoint: a body's motion and 29 numbers, and the 9 of its impulse. */
#define WORDS_A_BODY 39

csrd_site_body csrd_site_body_defaults(void)
{
    return (csrd_site_body){.motion = CSRD_MOTION_FREE, .orientation = {1, 0, 0, 0}};
}

static void archive_body(csrd_site_body *body, csrd_archive *archive)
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

static csrd_status check_span(const csrd_site_bodies *bodies, int64_t first, int64_t count,
                              const void *list, csrd_error *error)
{
    CSRD_TRY(csrd_check_integer("first", first, 0, bodies->count, error));
    CSRD_TRY(csrd_check_integer("count", count, 0, bodies->count - first, error));
    if (count > 0)
        CSRD_REQUIRE(list, error);
    return CSRD_OK;
}

static csrd_status check_reading(const csrd_site_bodies *bodies, int64_t first, int64_t count,
                                 const void *list, csrd_error *error)
{
    CSRD_TRY(csrd_attachment_check(bodies, "bodies", error));
    return check_span(bodies, first, count, list, error);
}

/* A checked copy of some of the bodies. */
typedef struct admitted_list {
    csrd_sited *items;
    int64_t first, count;
} admitted_list;

static void archive_list(void *list, csrd_archive *archive)
{
    admitted_list *admitted = list;
    csrd_archive_integers(archive, &admitted->first, 1);
    for (int64_t i = 0; i < admitted->count; i++)
        archive_body(&admitted->items[i].body, archive);
}

static csrd_status admit_list(const csrd_site_bodies *bodies, const csrd_site_body *list,
                              admitted_list *admitted, csrd_error *error)
{
    CSRD_TRY(check_span(bodies, admitted->first, admitted->count, list, error));
    admitted->items = csrd_allocate(admitted->count, sizeof *admitted->items);
    if (!admitted->items)
        return CSRD_FAIL_MEMORY(error, "the site bodies");
    for (int64_t i = 0; i < admitted->count; i++) {
        admitted->items[i] = bodies->each[admitted->first + i];
        admitted->items[i].body = list[i];
        CSRD_TRY(csrd_sited_admit(bodies->attachment.fluid, &admitted->items[i],
                                  admitted->first + i, 1, error));
    }
    return CSRD_OK;
}

csrd_status csrd_site_bodies_set(csrd_site_bodies *bodies, int64_t first, int64_t count,
                                 const csrd_site_body *list, csrd_error *error)
{
    CSRD_TRY(csrd_attachment_check(bodies, "bodies", error));
    const csrd_fluid *fluid = bodies->attachment.fluid;
    admitted_list admitted = {.first = first, .count = count};
    csrd_status status =
        csrd_comm_agree(fluid->comm, admit_list(bodies, list, &admitted, error), error);
    if (status == CSRD_OK)
        status = csrd_attachment_check_same(fluid, archive_list, &admitted, error);
    for (int64_t i = 0; status == CSRD_OK && admitted.items && i < count; i++)
        bodies->each[first + i] = admitted.items[i];
    free(admitted.items);
    return status;
}

/* Making them
 * ---------------------------------------------------------------------------------------- */

static csrd_status make_room(csrd_site_bodies *bodies, int64_t site_count, int64_t count,
                             csrd_error *error)
{
    csrd_list *listed = &bodies->scene->sited;
    CSRD_TRY(csrd_check_integer("sites.count", site_count, 1, CSRD_MOST_SITES, error));
    CSRD_TRY(csrd_check_integer("count", count, 1, MOST_BODIES, error));
    CSRD_TRY(csrd_check_integer("the number of site bodies in the fluid", listed->count + count, 1,
                                MOST_IN_A_FLUID, error));
    bodies->sites = csrd_allocate_zeroed(site_count, sizeof *bodies->sites);
    bodies->each = csrd_allocate_zeroed(count, sizeof *bodies->each);
    if (!bodies->sites || !bodies->each ||
        !csrd_list_reserve(listed, listed->count + count, sizeof(csrd_sited *)))
        return CSRD_FAIL_MEMORY(error, "the site bodies");
    bodies->site_count = site_count;
    bodies->count = count;
    return CSRD_OK;
}

/* Checks the sites, gives them to every body, and puts the bodies in the scene. */
static csrd_status share_sites(csrd_site_bodies *bodies, csrd_error *error)
{
    const csrd_lattice *lattice = &bodies->attachment.fluid->lattice;
    double reach = 0;
    for (int64_t i = 0; i < bodies->site_count; i++) {
        double *site = bodies->sites[i];
        site[2] = lattice->dim == 3 ? site[2] : 0;
        if (!(csrd_length(site) <= CSRD_FARTHEST_SITE * lattice->cell))
            return CSRD_FAIL(error, CSRD_ERROR_ARGUMENT,
                             "site %" PRId64
                             " is at (%g, %g, %g), but must be within %g cells of the centre",
                             i, site[0], site[1], site[2], CSRD_FARTHEST_SITE);
        reach = fmax(reach, csrd_length(site));
    }
    csrd_list *listed = &bodies->scene->sited;
    for (csrd_sited *each = bodies->each; each < bodies->each + bodies->count; each++) {
        each->sites = (const double(*)[3])bodies->sites;
        each->site_count = bodies->site_count;
        each->reach = reach;
        ((csrd_sited **)listed->items)[listed->count++] = each;
    }
    return CSRD_OK;
}

static csrd_status attach(csrd_fluid *fluid, csrd_site_bodies **bodies, csrd_error *error)
{
    csrd_surfaces *surfaces;
    CSRD_TRY(csrd_fluid_check_unsheared(fluid, "site bodies", error));
    CSRD_TRY(csrd_surfaces_of(fluid, &surfaces, error));
    csrd_status status = CSRD_OK;
    *bodies =
        csrd_attachment_create(fluid, &csrd_site_bodies_kind, sizeof **bodies, &status, error);
    if (*bodies)
        (*bodies)->scene = &surfaces->scene;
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
    csrd_archive_integers(archive, &bodies->site_count, 1);
    csrd_archive_integers(archive, &bodies->count, 1);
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
    if (status == CSRD_OK)
        status = csrd_site_bodies_set(made, 0, count, list, error);
    *bodies = csrd_attachment_finish(made, status);
    return status;
}

csrd_status csrd_site_bodies_claim(csrd_fluid *fluid, csrd_site_bodies **bodies, csrd_error *error)
{
    CSRD_REQUIRE(bodies, error);
    csrd_status status;
    *bodies = csrd_attachment_claim(fluid, &csrd_site_bodies_kind, &status, error);
    return status;
}

void csrd_site_bodies_destroy(csrd_site_bodies *bodies)
{
    csrd_attachment_destroy(bodies);
}

/* Reading them
 * --------------------------------------------------------------------------------------- */

int64_t csrd_site_bodies_count(const csrd_site_bodies *bodies)
{
    return bodies ? bodies->count : 0;
}

int64_t csrd_site_bodies_site_count(const csrd_site_bodies *bodies)
{
    return bodies ? bodies->site_count : 0;
}

csrd_status csrd_site_bodies_get(const csrd_site_bodies *bodies, int64_t first, int64_t count,
                                 csrd_site_body *list, csrd_error *error)
{
    CSRD_TRY(check_reading(bodies, first, count, list, error));
    for (int64_t i = 0; i < count; i++)
        list[i] = bodies->each[first + i].body;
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
    CSRD_TRY(check_reading(bodies, first, count, positions, error));
    for (int64_t i = 0; i < count; i++) {
        const csrd_site_body *body = &bodies->each[first + i].body;
        const csrd_turn turn = csrd_turn_of(body->orientation);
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
    CSRD_TRY(check_reading(bodies, first, count, impulses, error));
    for (int64_t i = 0; i < count; i++)
        impulses[i] = bodies->each[first + i].impulse;
    return CSRD_OK;
}

csrd_status csrd_site_bodies_reset_impulses(csrd_site_bodies *bodies, int64_t first, int64_t count,
                                            csrd_error *error)
{
    CSRD_TRY(csrd_attachment_check(bodies, "bodies", error));
    csrd_comm *comm = bodies->attachment.fluid->comm;
    CSRD_TRY_ON_ALL(comm, check_span(bodies, first, count, bodies->each, error), error);
    CSRD_TRY(csrd_comm_check_same(comm, (uint64_t)(first << 32 | count), "first and count", error));
    for (int64_t i = 0; i < count; i++)
        bodies->each[first + i].impulse = (csrd_body_impulse){0};
    return CSRD_OK;
}

/* In a checkpoint
 * ------------------------------------------------------------------------------------ */

static void archive_sited(csrd_sited *sited, csrd_archive *archive)
{
    archive_body(&sited->body, archive);
    csrd_archive_reals(archive, sited->impulse.momentum, 3);
    csrd_archive_reals(archive, sited->impulse.angular_momentum, 3);
    csrd_archive_reals(archive, sited->impulse.contact_momentum, 3);
}

static void save(csrd_attachment *self, csrd_archive *archive)
{
    csrd_site_bodies *bodies = (csrd_site_bodies *)self;
    archive_shape(bodies, archive);
    for (int64_t i = 0; i < bodies->count; i++)
        archive_sited(&bodies->each[i], archive);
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
    for (int64_t i = 0; i < bodies->count; i++) {
        archive_sited(&bodies->each[i], archive);
        CSRD_TRY(csrd_archive_status(archive, error));
        CSRD_TRY(csrd_sited_admit(bodies->attachment.fluid, &bodies->each[i], i, CSRD_SPEED_SLACK,
                                  error));
    }
    return CSRD_OK;
}

static csrd_status load(csrd_fluid *fluid, csrd_archive *archive, csrd_error *error)
{
    csrd_site_bodies *bodies = NULL;
    const csrd_status status = attach(fluid, &bodies, error);
    return bodies ? read_bodies(bodies, archive, error) : status;
}

/* In a step
 * ------------------------------------------------------------------------------------------ */

csrd_status csrd_site_bodies_prepare(csrd_attachment *self, csrd_error *error)
{
    csrd_site_bodies *bodies = (csrd_site_bodies *)self;

    for (int64_t i = 0; i < bodies->count; i++)
        CSRD_TRY(csrd_sited_check_run(self->fluid, &bodies->each[i], i, error));
    return CSRD_OK;
}

/* The surfaces were attached first, so they have said whether the flight stands. */
/* NOLINTNEXTLINE(readability-non-const-parameter): it is a point of csrd_attachment_kind */
void csrd_site_bodies_fly(csrd_attachment *self, double duration)
{
    const csrd_site_bodies *bodies = (csrd_site_bodies *)self;
    for (int64_t i = 0; i < bodies->count; i++)
        csrd_sited_fly(bodies->scene, &bodies->each[i], duration);
}

/* Brings each body to the image that is in the box, unless it is a bump that reaches into it. */
void csrd_site_bodies_close(csrd_attachment *self, int axis)
{
    const csrd_site_bodies *bodies = (csrd_site_bodies *)self;
    const csrd_lattice *lattice = &self->fluid->lattice;
    const double origin = lattice->origin[axis], length = lattice->length[axis];
    for (csrd_sited *each = bodies->each; each < bodies->each + bodies->count; each++) {
        csrd_site_body *body = &each->body;
        const bool may_be_a_bump = body->motion == CSRD_MOTION_DRIVEN && body->velocity[axis] == 0;
        const double beyond = fabs(body->position[axis] - origin - length / 2) - length / 2;
        if (beyond > (may_be_a_bump ? each->reach : 0))
            body->position[axis] -= length * floor((body->position[axis] - origin) / length);
    }
}

static void detached(csrd_attachment *self)
{
    const csrd_site_bodies *bodies = (csrd_site_bodies *)self;
    csrd_list *listed = &bodies->scene->sited;
    csrd_sited **all = listed->items;
    int64_t kept = 0;
    for (int64_t i = 0; i < listed->count; i++)
        if (all[i]->sites != (const double(*)[3])bodies->sites)
            all[kept++] = all[i];
    listed->count = kept;
}

static void release(csrd_attachment *self)
{
    free(((csrd_site_bodies *)self)->each);
    free(((csrd_site_bodies *)self)->sites);
}

const csrd_attachment_kind csrd_site_bodies_kind = {
    .name = "site bodies", .save = save, .load = load, .detached = detached, .release = release};
