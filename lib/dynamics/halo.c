#include "dynamics/halo.h"

#include <string.h>

/* A copy's velocity is not used, and is sent only when it may have become the rank's own. */
typedef struct copy {
    int32_t rank, id;
    double position[3];
} copy;

typedef struct migrant {
    copy copy;
    double velocity[3];
} migrant;

static int rank_of_parcel(const void *context, const void *item)
{
    (void)context;
    return ((const copy *)item)->rank;
}

static int owner_of(const csrd_dynamics *dynamics, int64_t id)
{
    double inside[3];
    int64_t cell[3];
    memcpy(inside, dynamics->beads.items[id].position, sizeof inside);
    csrd_lattice_bring_in(&dynamics->lattice, inside, (double[3]){0});
    csrd_lattice_locate(&dynamics->lattice, inside, (const double[3]){0}, cell);
    return csrd_lattice_rank_of(&dynamics->lattice, cell);
}

static bool add_rank(csrd_indices *ranks, int rank)
{
    for (int64_t k = 0; k < ranks->count; k++)
        if (ranks->items[k] == rank)
            return true;
    int32_t *added = CSRD_EXTEND(ranks, 1);
    if (added)
        *added = rank;
    return added;
}

/* In the grid of ranks. */
static int place_of(const csrd_lattice *lattice, int axis, double position)
{
    const double coordinate = csrd_lattice_coordinate(lattice, axis, position);
    int place = 0;
    while (place + 1 < lattice->ranks[axis] &&
           (double)lattice->splits[axis][place + 1] <= coordinate)
        place++;
    return place;
}

static bool add_ranks_near(const csrd_lattice *lattice, const double point[3], double range,
                           csrd_indices *ranks)
{
    int low[3], high[3];
    for (int axis = 0; axis < 3; axis++) {
        low[axis] = place_of(lattice, axis, point[axis] - range);
        high[axis] = place_of(lattice, axis, point[axis] + range);
    }
    bool ok = true;
    for (int x = low[0]; x <= high[0]; x++)
        for (int y = low[1]; y <= high[1]; y++)
            for (int z = low[2]; z <= high[2]; z++)
                ok &= add_rank(ranks, (x * lattice->ranks[1] + y) * lattice->ranks[2] + z);
    return ok;
}

/* A bead's owner, and then the other ranks that need it. */
static bool list_ranks(const csrd_dynamics *dynamics, int32_t id, double range, csrd_indices *ranks)
{
    ranks->count = 0;
    bool ok = add_rank(ranks, owner_of(dynamics, id));
    double images[CSRD_MOST_IMAGES][3];
    const int count = csrd_list_near_images(&dynamics->lattice, dynamics->beads.items[id].position,
                                            range, images);
    for (int k = 0; k < count && range > 0; k++)
        ok &= add_ranks_near(&dynamics->lattice, images[k], range, ranks);
    const int64_t *first = &dynamics->first_membership.items[id];
    for (int64_t k = first[0]; k < first[1]; k++) {
        const csrd_membership in = dynamics->memberships.items[k];
        const csrd_force_law *law = &dynamics->interactions.items[in.interaction]->law;
        const int arity = csrd_is_among_beads(&law->options) ? csrd_arity(law->options.kind) : 0;
        for (int64_t m = (int64_t)in.term * arity; m < (in.term + INT64_C(1)) * arity; m++)
            ok &= law->members[m] == id || add_rank(ranks, owner_of(dynamics, law->members[m]));
    }
    return ok;
}

static bool pack_migrants(csrd_dynamics *dynamics, double range, csrd_list *parcels)
{
    csrd_indices *ranks = &dynamics->runs->found;
    for (int64_t i = 0; i < dynamics->present.count; i++) {
        const int32_t id = dynamics->present.items[i];
        const csrd_bead_state *bead = &dynamics->beads.items[id];
        migrant *sent = list_ranks(dynamics, id, range, ranks)
                            ? csrd_list_extend(parcels, ranks->count, sizeof *sent)
                            : NULL;
        if (!sent)
            return false;
        for (int64_t k = 0; k < ranks->count; k++) {
            sent[k].copy = (copy){ranks->items[k], .id = id};
            memcpy(sent[k].copy.position, bead->position, sizeof bead->position);
            memcpy(sent[k].velocity, bead->velocity, sizeof bead->velocity);
        }
    }
    return true;
}

bool csrd_halo_migrate(csrd_dynamics *dynamics, double range, int32_t *own)
{
    csrd_comm *comm = dynamics->attachment.fluid->comm;
    csrd_list parcels = {0};
    bool ok = pack_migrants(dynamics, range, &parcels);
    ok &= csrd_comm_route(comm, &parcels, sizeof(migrant), rank_of_parcel, NULL);
    ok = ok && CSRD_RESERVE(&dynamics->present, parcels.count);
    *own = 0;
    for (int64_t k = 0, last = dynamics->present.count = ok ? parcels.count : 0;
         ok && k < parcels.count; k++) {
        const migrant *arrived = (const migrant *)parcels.items + k;
        csrd_bead_state *bead = &dynamics->beads.items[arrived->copy.id];
        memcpy(bead->position, arrived->copy.position, sizeof bead->position);
        memcpy(bead->velocity, arrived->velocity, sizeof bead->velocity);
        const bool is_own = owner_of(dynamics, arrived->copy.id) == comm->rank;
        dynamics->present.items[is_own ? (*own)++ : --last] = arrived->copy.id;
    }
    csrd_list_free(&parcels);
    return ok;
}

bool csrd_halo_list_exports(csrd_dynamics *dynamics, double range)
{
    csrd_indices *ranks = &dynamics->runs->found;
    dynamics->exports.count = 0;
    for (int32_t index = 0; index < dynamics->arrays.own; index++) {
        csrd_export *exports = list_ranks(dynamics, dynamics->arrays.ids[index], range, ranks)
                                   ? CSRD_EXTEND(&dynamics->exports, ranks->count - 1)
                                   : NULL;
        if (!exports)
            return false;
        for (int64_t k = 1; k < ranks->count; k++)
            exports[k - 1] = (csrd_export){index, ranks->items[k]};
    }
    return true;
}

bool csrd_halo_refresh(csrd_dynamics *dynamics)
{
    const csrd_bead_arrays *arrays = &dynamics->arrays;
    csrd_list *parcels = &dynamics->parcels;
    parcels->count = 0;
    copy *sent = csrd_list_extend(parcels, dynamics->exports.count, sizeof *sent);
    for (int64_t k = 0; sent && k < dynamics->exports.count; k++) {
        const csrd_export each = dynamics->exports.items[k];
        sent[k] = (copy){each.rank, .id = arrays->ids[each.index]};
        memcpy(sent[k].position, arrays->places[each.index], sizeof sent->position);
    }
    const bool routed = csrd_comm_route(dynamics->attachment.fluid->comm, parcels, sizeof *sent,
                                        rank_of_parcel, NULL);
    for (int64_t k = 0; k < parcels->count; k++) {
        const copy *arrived = (const copy *)parcels->items + k;
        memcpy(arrays->places[dynamics->index_of.items[arrived->id]], arrived->position,
               sizeof arrived->position);
    }
    return sent && routed;
}
