/* The host's calls, and the beads in a checkpoint. */
#include "bead/state.h"

#include "dynamics/follow.h"
#include "solute/arrays.h"

#include <inttypes.h>
#include <string.h>

#define WORDS_A_BEAD 8

/* One that `is_stored` may have been sped up by a collision, and walls that came after it are left
 * to the next step. */
static csrd_status admit(const csrd_fluid *fluid, csrd_bead_state *bead, int64_t number,
                         bool is_stored, csrd_error *error)
{
    if (fluid->lattice.dim == 2)
        bead->position[CSRD_Z] = bead->velocity[CSRD_Z] = 0;
    csrd_particle checked = {0};
    for (int axis = 0; axis < 3; axis++) {
        const double position = bead->position[axis];
        const bool is_excused = is_stored && fluid->lattice.closed[axis] && fabs(position) < 1e100;
        checked.position[axis] = is_excused ? fluid->lattice.origin[axis] : position;
        checked.velocity[axis] = bead->velocity[axis];
    }
    CSRD_TRY(csrd_fluid_admit(fluid, &checked,
                              (is_stored ? CSRD_SPEED_SLACK : 1) * fluid->speed_limit, "bead",
                              number, error));
    CSRD_TRY(csrd_check_solute_mass(fluid, bead->mass, "bead", number, error));
    if (bead->type < 0 || bead->type >= CSRD_BEAD_TYPES)
        return CSRD_FAIL(error, CSRD_ERROR_ARGUMENT,
                         "bead %" PRId64 " has the type %" PRId64 ", but it must be from 0 to %d",
                         number, bead->type, CSRD_BEAD_TYPES - 1);
    return CSRD_OK;
}

static csrd_bead_state state_of(const csrd_bead *bead)
{
    csrd_bead_state state = {.mass = bead->mass, .type = bead->type};
    memcpy(state.position, bead->position, sizeof state.position);
    memcpy(state.velocity, bead->velocity, sizeof state.velocity);
    return state;
}

/* Sets a `hash` of the beads, by which ranks compare them. */
static csrd_status check_list(const csrd_fluid *fluid, int64_t first, int64_t count,
                              const csrd_bead *list, uint64_t *hash, csrd_error *error)
{
    if (count > 0)
        CSRD_REQUIRE(list, error);
    for (const csrd_bead *bead = list; count > 0 && bead < list + count; bead++) {
        CSRD_CHECK_RESERVED(bead, error);
        csrd_bead_state state = state_of(bead);
        CSRD_TRY(admit(fluid, &state, first + (bead - list), false, error));
        *hash = fluid->comm ? csrd_mix(*hash) + csrd_hash_bytes(&state, sizeof state) : 0;
    }
    return CSRD_OK;
}

/* Collective. The span is within the beads, or begins at their end. */
static csrd_status overwrite(csrd_dynamics *dynamics, int64_t first, int64_t count,
                             const csrd_bead *list, csrd_error *error)
{
    const csrd_fluid *fluid = dynamics->attachment.fluid;
    uint64_t hash = (uint64_t)first;
    CSRD_TRY_ON_ALL(fluid->comm, check_list(fluid, first, count, list, &hash, error), error);
    CSRD_TRY(csrd_comm_check_same(fluid->comm, hash, "the beads", error));
    const bool has_room = CSRD_RESERVE(&dynamics->beads, first + count);
    CSRD_TRY_ON_ALL(fluid->comm, has_room ? CSRD_OK : CSRD_FAIL_MEMORY(error, "the beads"), error);
    csrd_dynamics_gather(dynamics);
    for (int64_t id = first; id < first + count; id++) {
        csrd_bead_state *stored = &dynamics->beads.items[id], given = state_of(&list[id - first]);
        const bool is_new = id >= dynamics->beads.count;
        (void)admit(fluid, &given, id, false, NULL);
        if (is_new || given.mass != stored->mass || given.type != stored->type)
            csrd_dynamics_reopen(dynamics);
        for (int axis = 0; axis < 3; axis++)
            dynamics->may_overlap |= is_new || given.position[axis] != stored->position[axis];
        *stored = given;
        dynamics->beads.count += is_new;
    }
    dynamics->is_laid_out = false;
    return CSRD_OK;
}

static csrd_status check_span(const csrd_beads *beads, int64_t first, int64_t count,
                              csrd_error *error)
{
    CSRD_TRY(csrd_check_integer("first", first, 0, csrd_beads_count(beads), error));
    return csrd_check_integer("count", count, 0, csrd_beads_count(beads) - first, error);
}

csrd_status csrd_beads_add(csrd_beads *beads, int64_t count, const csrd_bead *list,
                           csrd_error *error)
{
    CSRD_TRY(csrd_attachment_check(beads, "beads", error));
    const int64_t first = csrd_beads_count(beads);
    CSRD_TRY_ON_ALL(beads->attachment.fluid->comm,
                    csrd_check_integer("count", count, 0, CSRD_MOST_BEADS - first, error), error);
    return overwrite(beads->dynamics, first, count, list, error);
}

csrd_status csrd_beads_set(csrd_beads *beads, int64_t first, int64_t count, const csrd_bead *list,
                           csrd_error *error)
{
    CSRD_TRY(csrd_attachment_check(beads, "beads", error));
    CSRD_TRY_ON_ALL(beads->attachment.fluid->comm, check_span(beads, first, count, error), error);
    return overwrite(beads->dynamics, first, count, list, error);
}

csrd_status csrd_beads_get(csrd_beads *beads, int64_t first, int64_t count, csrd_bead *list,
                           csrd_error *error)
{
    CSRD_TRY(csrd_beads_open(beads, error));
    CSRD_TRY(check_span(beads, first, count, error));
    if (count > 0)
        CSRD_REQUIRE(list, error);
    for (int64_t i = 0; i < count; i++) {
        const csrd_bead_state *state = &beads->dynamics->beads.items[first + i];
        list[i] = (csrd_bead){.mass = state->mass,
                              .type = (int)state->type,
                              .molecule = beads->molecules.molecule.items[first + i]};
        memcpy(list[i].position, state->position, sizeof state->position);
        memcpy(list[i].velocity, state->velocity, sizeof state->velocity);
    }
    return CSRD_OK;
}

int64_t csrd_beads_count(const csrd_beads *beads)
{
    return beads && beads->attachment.fluid ? beads->dynamics->beads.count : 0;
}

/* Collective. Attaches an empty set. */
static csrd_status attach(csrd_fluid *fluid, csrd_beads **beads, csrd_error *error)
{
    const csrd_attachment *earlier = csrd_attachment_find(fluid->attachments, &csrd_beads_kind);
    if (earlier)
        return CSRD_FAIL(error, CSRD_ERROR_STATE, "the fluid already has its beads: use %s",
                         earlier->unclaimed ? "csrd_beads_claim to get them"
                                            : "csrd_beads_add or csrd_beads_grow for more");
    csrd_dynamics *dynamics;
    csrd_status status = csrd_dynamics_of(fluid, &dynamics, error);
    *beads = csrd_attachment_create(fluid, &csrd_beads_kind, sizeof **beads, &status, error);
    if (!*beads)
        return status != CSRD_OK ? status : CSRD_ERROR_MEMORY;
    (*beads)->dynamics = dynamics;
    csrd_dynamics_reopen(dynamics);
    return CSRD_OK;
}

csrd_status csrd_beads_create(csrd_fluid *fluid, int64_t count, const csrd_bead *list,
                              csrd_beads **beads, csrd_error *error)
{
    CSRD_BEGIN_CREATE(fluid, beads, error);
    csrd_beads *made;
    CSRD_TRY(attach(fluid, &made, error));
    const csrd_status status = csrd_beads_add(made, count, list, error);
    *beads = csrd_attachment_finish(made, status);
    return status;
}

csrd_status csrd_beads_claim(csrd_fluid *fluid, csrd_beads **beads, csrd_error *error)
{
    return csrd_attachment_claim(fluid, &csrd_beads_kind, "beads", beads, error);
}

void csrd_beads_destroy(csrd_beads *beads)
{
    csrd_attachment_destroy(beads);
}

/* In a checkpoint: their number, and each one's position, velocity, mass and type -------------- */

static void archive_beads(csrd_dynamics *dynamics, csrd_archive *archive)
{
    for (int64_t id = 0; id < dynamics->beads.count; id++) {
        csrd_bead_state *bead = &dynamics->beads.items[id];
        csrd_archive_reals(archive, bead->position, 3);
        csrd_archive_reals(archive, bead->velocity, 3);
        csrd_archive_reals(archive, &bead->mass, 1);
        csrd_archive_integers(archive, &bead->type, 1);
    }
}

static void save(csrd_attachment *self, csrd_archive *archive)
{
    csrd_dynamics *dynamics = ((csrd_beads *)self)->dynamics;
    csrd_dynamics_gather(dynamics);
    csrd_archive_integers(archive, &dynamics->beads.count, 1);
    archive_beads(dynamics, archive);
}

static csrd_status read_beads(csrd_dynamics *dynamics, csrd_archive *archive, csrd_error *error)
{
    int64_t count = 0;
    csrd_archive_integers(archive, &count, 1);
    archive->failed |= (uint64_t)count > archive->left / sizeof(uint64_t) / WORDS_A_BEAD ||
                       count > CSRD_MOST_BEADS;
    CSRD_TRY(csrd_archive_status(archive, error));
    if (!CSRD_EXTEND(&dynamics->beads, count))
        return CSRD_FAIL_MEMORY(error, "the beads");
    archive_beads(dynamics, archive);
    for (int64_t id = 0; id < count; id++)
        CSRD_TRY(admit(dynamics->attachment.fluid, &dynamics->beads.items[id], id, true, error));
    return csrd_archive_status(archive, error);
}

static csrd_status load(csrd_fluid *fluid, csrd_archive *archive, csrd_error *error)
{
    csrd_beads *beads;
    CSRD_TRY(attach(fluid, &beads, error));
    return csrd_comm_agree(fluid->comm, read_beads(beads->dynamics, archive, error), error);
}

static void detached(csrd_attachment *self)
{
    csrd_dynamics *dynamics = ((csrd_beads *)self)->dynamics;
    csrd_dynamics_forget(self->fluid, CSRD_THINGS_BEADS, 0, dynamics->beads.count);
    dynamics->beads.count = 0;
    dynamics->is_whole = true;
}

static void release(csrd_attachment *self)
{
    csrd_molecule_list *list = &((csrd_beads *)self)->molecules;
    CSRD_FREE_LISTS(&list->first.any, &list->order.any, &list->parent.any, &list->molecule.any,
                    &list->offsets.any);
}

const csrd_attachment_kind csrd_beads_kind = {
    .name = "beads", .save = save, .load = load, .detached = detached, .release = release};
