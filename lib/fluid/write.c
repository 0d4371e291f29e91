/* Taking particles from the host. New particles wait in the outboxes until every check and
 * allocation has succeeded, so a refused call changes nothing. */
#include <csrd/particles.h>

#include "fluid/density.h"
#include "fluid/images.h"
#include "fluid/inside.h"
#include "fluid/selection.h"

#include <inttypes.h>

#define FARTHEST_POSITION 1e12 /* cells */

csrd_status csrd_fluid_admit(const csrd_fluid *fluid, csrd_particle *particle, double speed_limit,
                             const char *noun, int64_t number, csrd_error *error)
{
    const csrd_lattice *lattice = &fluid->lattice;
    if (lattice->dim == 2)
        particle->position[2] = particle->velocity[2] = 0;
    for (int axis = 0; axis < 3; axis++) {
        double position = particle->position[axis], velocity = particle->velocity[axis];
        double margin = lattice->closed[axis] ? 0 : FARTHEST_POSITION * lattice->cell;
        double least = lattice->origin[axis] - margin;
        double most = lattice->origin[axis] + lattice->length[axis] + margin;
        if (!(position >= least && position <= most))
            return CSRD_FAIL(error, CSRD_ERROR_ARGUMENT,
                             "%s %" PRId64
                             " has the position %c = %.17g, but it must be from %g to %g%s",
                             noun, number, "xyz"[axis], position, least, most,
                             lattice -> closed[axis] ? ", between the walls" : "");
        if (!(fabs(velocity) <= speed_limit))
            return CSRD_FAIL(error, CSRD_ERROR_ARGUMENT,
                             "%s %" PRId64
                             " has the velocity v%c = %g, but it must be from %g to %g",
                             noun, number, "xyz"[axis], velocity, -speed_limit, speed_limit);
    }
    csrd_lattice_bring_in(&fluid->lattice, particle->position, particle->velocity);
    return CSRD_OK;
}

static csrd_status make_room_for_migrants(csrd_fluid *fluid, csrd_status queued, csrd_error *error)
{
    csrd_tiles *tiles = fluid->tiles;
    CSRD_TRY_ON_ALL(fluid->comm, queued, error);
    bool ok = csrd_tiles_forward(tiles, &fluid->lattice, fluid->comm);
    ok &= csrd_images_forward(fluid);
    for (int64_t index = 0; ok && index < tiles->count; index++)
        ok = csrd_tile_reserve(&tiles->tile[index],
                               tiles->tile[index].count + csrd_tiles_waiting(tiles, index));
    return csrd_comm_agree(fluid->comm, ok ? CSRD_OK : CSRD_FAIL_MEMORY(error, "the new particles"),
                           error);
}

csrd_status csrd_fluid_take_migrants(csrd_fluid *fluid, csrd_status queued,
                                     void (*make_way)(csrd_tile *tile, const void *context),
                                     const void *context, csrd_error *error)
{
    csrd_status status = make_room_for_migrants(fluid, queued, error);
    csrd_images_settle(fluid, status == CSRD_OK);
    int64_t taken = 0, present = 0;
    for (int64_t index = 0; status == CSRD_OK && index < fluid->tiles->count; index++) {
        taken += csrd_tiles_waiting(fluid->tiles, index);
        present += fluid->tiles->tile[index].count;
        if (make_way)
            make_way(&fluid->tiles->tile[index], context);
        (void)csrd_tiles_deliver(fluid->tiles, index); /* there is room */
        fluid->fastest = 0;
        fluid->revision++;
    }
    if (status != CSRD_OK || taken > present / 32) /* more than a step would put in them */
        csrd_tiles_drop_migrants(fluid->tiles);
    return status;
}

typedef struct writing {
    csrd_fluid *fluid;
    const csrd_selection *selection;
    const double *position, *velocity;
    const uint8_t *species;
} writing;

/* Overwrites the properties that the host gave, in the host's axes. */
static void copy_in(const writing *w, int64_t place, csrd_particle *particle)
{
    for (int axis = 0; axis < w->fluid->lattice.dim; axis++) {
        if (w->position)
            particle->position[axis] = w->position[3 * place + axis];
        if (w->velocity)
            particle->velocity[axis] = w->velocity[3 * place + axis];
    }
    if (w->species)
        particle->tag = csrd_tag(csrd_tag_id(particle->tag), w->species[place]);
}

/* The host's particle at `place`, with harmless values for what the host left out. */
static csrd_status admit_given(const writing *w, int64_t place, int64_t id, csrd_particle *particle,
                               csrd_error *error)
{
    const double *origin = w->fluid->lattice.origin;
    *particle =
        (csrd_particle){.position = {origin[0], origin[1], origin[2]}, .tag = csrd_tag(id, 0)};
    copy_in(w, place, particle);
    return csrd_fluid_admit(w->fluid, particle, w->fluid->speed_limit, "particle", id, error);
}

static csrd_status queue_migrant(csrd_fluid *fluid, csrd_particle *particle, csrd_error *error)
{
    csrd_lattice_bring_in(&fluid->lattice, particle->position, particle->velocity);
    if (!csrd_tiles_add_migrant(fluid->tiles, &fluid->lattice, 0, particle))
        return CSRD_FAIL_MEMORY(error, "the new particles");
    return CSRD_OK;
}

/* Particles that keep their positions are changed where they are; the others migrate. */
static csrd_status rewrite_selected(const writing *w, csrd_error *error)
{
    for (int64_t index = 0; index < w->fluid->tiles->count; index++) {
        csrd_tile *tile = &w->fluid->tiles->tile[index];
        for (int64_t i = 0; i < tile->count; i++) {
            int64_t place = csrd_selection_find(w->selection, csrd_tile_tag(tile, i));
            if (place < 0)
                continue;
            const csrd_particle before = csrd_tile_get(tile, i);
            csrd_particle particle = before;
            copy_in(w, place, &particle);
            if (!w->position) {
                csrd_tile_put(tile, i, &particle);
                continue;
            }
            CSRD_TRY(queue_migrant(w->fluid, &particle, error));
            csrd_images_note(w->fluid, 0, before.position, &particle);
        }
    }
    w->fluid->fastest = 0;
    w->fluid->revision++;
    return CSRD_OK;
}

static void remove_selected(csrd_tile *tile, const void *selection)
{
    for (int64_t i = tile->count - 1; i >= 0; i--)
        if (csrd_selection_find(selection, csrd_tile_tag(tile, i)) >= 0)
            csrd_tile_remove(tile, i);
}

static csrd_status write_selection(const writing *w, csrd_error *error)
{
    csrd_comm *comm = w->fluid->comm;
    csrd_status status = CSRD_OK;
    uint64_t hash = !w->position + 2U * !w->velocity + 4U * !w->species;
    for (int64_t place = 0; status == CSRD_OK && place < w->selection->count; place++) {
        csrd_particle given;
        status = admit_given(w, place, csrd_selection_id(w->selection, place), &given, error);
        if (comm)
            hash = csrd_hash_reals(csrd_hash_reals(hash + given.tag, given.position, 3),
                                   given.velocity, 3);
    }
    CSRD_TRY_ON_ALL(comm, status, error);
    CSRD_TRY(csrd_comm_check_same(comm, hash, "the particles written", error));
    csrd_fluid_settle(w->fluid);
    status = rewrite_selected(w, error);
    return w->position
               ? csrd_fluid_take_migrants(w->fluid, status, remove_selected, w->selection, error)
               : status;
}

csrd_status csrd_fluid_write(csrd_fluid *fluid, int64_t count, const int64_t *ids,
                             const double *position, const double *velocity, const uint8_t *species,
                             csrd_error *error)
{
    CSRD_TRY(csrd_fluid_check(fluid, error));
    csrd_selection selection;
    csrd_status status = csrd_selection_init(&selection, fluid, count, ids, error);
    if (status == CSRD_OK)
        status = write_selection(&(writing){fluid, &selection, position, velocity, species}, error);
    csrd_selection_free(&selection);
    if (status == CSRD_OK && species)
        csrd_fluid_follow_species(fluid);
    return status;
}

static void remove_all(csrd_tile *tile, const void *context)
{
    (void)context;
    tile->count = 0;
}

static csrd_status check_share(int64_t count, const double *position, const double *velocity,
                               csrd_error *error)
{
    CSRD_TRY(csrd_check_integer("count", count, 0, CSRD_MOST_PARTICLES, error));
    if (count > 0) {
        CSRD_REQUIRE(position, error);
        CSRD_REQUIRE(velocity, error);
    }
    return CSRD_OK;
}

csrd_status csrd_fluid_replace(csrd_fluid *fluid, int64_t count, const double *position,
                               const double *velocity, const uint8_t *species, csrd_error *error)
{
    CSRD_TRY(csrd_fluid_check(fluid, error));
    CSRD_TRY_ON_ALL(fluid->comm, check_share(count, position, velocity, error), error);
    int64_t first = csrd_comm_total_below(fluid->comm, count), total = count;
    csrd_comm_reduce(fluid->comm, &total, 1, CSRD_REDUCE_SUM);
    CSRD_TRY(csrd_check_integer("the total count", total, 0, fluid->most_particles, error));

    csrd_fluid_settle(fluid);
    const writing w = {fluid, NULL, position, velocity, species};
    const bool changes_count = total != fluid->particles;
    double free_cells = 0;
    csrd_status status =
        changes_count ? csrd_fluid_find_free_cells(fluid, &free_cells, error) : CSRD_OK;
    for (int64_t place = 0; status == CSRD_OK && place < count; place++) {
        csrd_particle particle;
        status = admit_given(&w, place, first + place, &particle, error);
        if (status == CSRD_OK)
            status = queue_migrant(fluid, &particle, error);
    }
    CSRD_TRY(csrd_fluid_take_migrants(fluid, status, remove_all, NULL, error));
    fluid->particles = total;
    fluid->renumberings += changes_count;
    if (changes_count)
        csrd_fluid_keep_solvent(fluid, free_cells);
    csrd_fluid_follow_species(fluid);
    csrd_images_stop(fluid);
    return CSRD_OK;
}
