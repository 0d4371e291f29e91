/* The molecules that bonds make of the beads, and their shapes. */
#include "bead/state.h"

#include "dynamics/topology.h"
#include "dynamics/vicinity.h"

#include <string.h>

static bool bonds_beads(const csrd_force_law *law)
{
    return law->options.kind == CSRD_INTERACTION_BOND && csrd_is_among_beads(&law->options);
}

static void join(csrd_molecule_list *list, int64_t bead, int64_t parent)
{
    list->molecule.items[bead] = (int32_t)list->first.count - 1;
    list->parent.items[bead] = (int32_t)parent;
    list->order.items[list->order.count++] = (int32_t)bead;
}

/* A search by breadth from one bead. */
static void add_molecule(const csrd_dynamics *dynamics, int64_t root, csrd_molecule_list *list)
{
    const int64_t start = list->order.count;
    list->first.items[list->first.count++] = (int32_t)start;
    join(list, root, 0);
    for (int64_t next = start; next < list->order.count; next++) {
        const int64_t *first = &dynamics->first_membership.items[list->order.items[next]];
        for (int64_t k = first[0]; k < first[1]; k++) {
            const csrd_membership in = dynamics->memberships.items[k];
            const csrd_force_law *law = &dynamics->interactions.items[in.interaction]->law;
            for (int end = 0; end < 2 && bonds_beads(law); end++)
                if (list->molecule.items[law->members[2 * in.term + end]] < 0)
                    join(list, law->members[2 * in.term + end], next - start);
        }
    }
}

static csrd_status find_molecules(csrd_beads *beads, csrd_error *error)
{
    csrd_dynamics *dynamics = beads->dynamics;
    csrd_molecule_list *list = &beads->molecules;
    const int64_t count = dynamics->beads.count;
    csrd_dynamics_take_moment(dynamics);
    if (list->revision == dynamics->bond_revision)
        return CSRD_OK;
    CSRD_TRY(csrd_list_memberships(dynamics, error));
    if (!CSRD_RESERVE(&list->first, count + 1) || !CSRD_RESERVE(&list->order, count) ||
        !CSRD_RESERVE(&list->parent, count) || !CSRD_RESERVE(&list->molecule, count))
        return CSRD_FAIL_MEMORY(error, "the molecules");
    memset(list->molecule.items, -1, (size_t)count * sizeof(int32_t));
    list->first.count = list->order.count = 0;
    for (int64_t bead = 0; bead < count; bead++)
        if (list->molecule.items[bead] < 0)
            add_molecule(dynamics, bead, list);
    list->first.items[list->first.count] = (int32_t)count;
    list->revision = dynamics->bond_revision;
    return CSRD_OK;
}

csrd_status csrd_beads_open(csrd_beads *beads, csrd_error *error)
{
    CSRD_TRY(csrd_attachment_check(beads, "beads", error));
    csrd_dynamics_gather(beads->dynamics);
    return csrd_comm_agree(beads->attachment.fluid->comm, find_molecules(beads, error), error);
}

csrd_status csrd_beads_get_bonds(const csrd_beads *beads, int64_t capacity, int64_t *members,
                                 int64_t *count, csrd_error *error)
{
    CSRD_TRY(csrd_attachment_check(beads, "beads", error));
    CSRD_TRY(csrd_check_integer("capacity", capacity, 0, INT64_MAX, error));
    CSRD_REQUIRE(count, error);
    if (capacity > 0)
        CSRD_REQUIRE(members, error);
    *count = 0;
    for (int64_t k = 0; k < beads->dynamics->interactions.count; k++) {
        const csrd_force_law *law = &beads->dynamics->interactions.items[k]->law;
        for (int64_t term = 0; bonds_beads(law) && term < law->options.count; term++, ++*count)
            if (*count < capacity)
                memcpy(&members[2 * *count], &law->members[2 * term], 2 * sizeof *members);
    }
    return CSRD_OK;
}

csrd_status csrd_beads_count_molecules(csrd_beads *beads, int64_t *count, csrd_error *error)
{
    CSRD_TRY(csrd_beads_open(beads, error));
    CSRD_REQUIRE(count, error);
    *count = beads->molecules.first.count;
    return CSRD_OK;
}

/* Sets the way from a molecule's first bead to each, along its bonds. */
static void follow_bonds(const csrd_beads *beads, const int32_t *members, int64_t count,
                         double (*offsets)[3])
{
    const csrd_bead_state *all = beads->dynamics->beads.items;
    memset(offsets, 0, sizeof *offsets);
    for (int64_t k = 1; k < count; k++) {
        const int32_t parent = beads->molecules.parent.items[members[k]];
        double way[3];
        for (int axis = 0; axis < 3; axis++)
            way[axis] = all[members[k]].position[axis] - all[members[parent]].position[axis];
        csrd_shorten(&beads->dynamics->lattice, way);
        for (int axis = 0; axis < 3; axis++)
            offsets[k][axis] = offsets[parent][axis] + way[axis];
    }
}

static csrd_molecule describe(const csrd_beads *beads, const int32_t *members, int64_t count,
                              const double (*offsets)[3])
{
    const csrd_bead_state *all = beads->dynamics->beads.items;
    const csrd_lattice *lattice = &beads->dynamics->lattice;
    const int gradient = lattice->slide.gradient;
    csrd_molecule found = {.beads = count};
    double centre[3] = {0};
    for (int64_t k = 0; k < count; k++)
        found.mass += all[members[k]].mass;
    for (int64_t k = 0; k < count; k++) {
        const csrd_bead_state *bead = &all[members[k]];
        const double rise = bead->position[gradient] - all[*members].position[gradient];
        const double laps = round((rise - offsets[k][gradient]) / lattice->length[gradient]);
        for (int axis = 0; axis < 3; axis++) {
            centre[axis] += bead->mass / found.mass * offsets[k][axis];
            found.velocity[axis] +=
                bead->mass / found.mass *
                (bead->velocity[axis] - laps * lattice->above[gradient].velocity[axis]);
        }
    }
    for (int64_t k = 0; k < count; k++)
        for (int a = 0; a < 3; a++)
            for (int b = 0; b < 3; b++)
                found.gyration[a][b] += all[members[k]].mass / found.mass *
                                        ((offsets[k][a] - centre[a]) * (offsets[k][b] - centre[b]));
    for (int axis = 0; axis < 3; axis++)
        found.position[axis] = all[*members].position[axis] + centre[axis];
    return found;
}

csrd_status csrd_beads_get_molecules(csrd_beads *beads, int64_t first, int64_t count,
                                     csrd_molecule *list, csrd_error *error)
{
    CSRD_TRY(csrd_beads_open(beads, error));
    csrd_molecule_list *all = &beads->molecules;
    CSRD_TRY(csrd_check_integer("first", first, 0, all->first.count, error));
    CSRD_TRY(csrd_check_integer("count", count, 0, all->first.count - first, error));
    if (count > 0)
        CSRD_REQUIRE(list, error);
    for (int64_t i = 0; i < count; i++) {
        const int32_t *start = &all->first.items[first + i], *members = &all->order.items[*start];
        const int64_t size = start[1] - start[0];
        if (!CSRD_RESERVE(&all->offsets, 3 * size))
            return CSRD_FAIL_MEMORY(error, "the molecules");
        follow_bonds(beads, members, size, (double(*)[3])all->offsets.items);
        list[i] = describe(beads, members, size, (const double(*)[3])all->offsets.items);
    }
    return CSRD_OK;
}
