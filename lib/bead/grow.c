/* The host's call that adds molecules. */
#include "bead/batch.h"
#include "bead/state.h"
#include "dynamics/layout.h"
#include "dynamics/verlet.h"
#include "solute/arrays.h"

#include <string.h>

csrd_polymer_options csrd_polymer_defaults(void)
{
    return (csrd_polymer_options){.count = 1, .length = 20, .arms = 3};
}

static double mass_of(const csrd_model *model, const csrd_polymer_options *options)
{
    return options->mass != 0 ? options->mass : model->mass * model->per_cell;
}

static csrd_status check_starts(const csrd_fluid *fluid, const csrd_polymer_options *options,
                                csrd_error *error)
{
    if (options->starts && options->architecture == CSRD_ARCHITECTURE_RING)
        return CSRD_FAIL(error, CSRD_ERROR_ARGUMENT, "rings take no starts");
    for (int64_t k = 0; options->starts && k < options->count; k++) {
        csrd_particle start = {0};
        memcpy(start.position, &options->starts[3 * k], sizeof start.position);
        CSRD_TRY(csrd_fluid_admit(fluid, &start, 0, "start", k, error));
    }
    return CSRD_OK;
}

static csrd_status check_options(const csrd_beads *beads, const csrd_polymer_options *options,
                                 csrd_error *error)
{
    const csrd_fluid *fluid = beads->attachment.fluid;
    const int64_t room = CSRD_MOST_BEADS - csrd_beads_count(beads);
    CSRD_CHECK_RESERVED(options, error);
    CSRD_TRY(csrd_check_integer("architecture", (int)options->architecture, 0,
                                CSRD_ARCHITECTURE_STAR, error));
    const bool is_star = options->architecture == CSRD_ARCHITECTURE_STAR;
    CSRD_TRY(csrd_check_integer("length", options->length,
                                options->architecture == CSRD_ARCHITECTURE_RING ? 3 : 1, room,
                                error));
    if (is_star)
        CSRD_TRY(csrd_check_integer("arms", options->arms, 1, room / options->length, error));
    CSRD_TRY(
        csrd_check_integer("count", options->count, 0, room / csrd_molecule_size(options), error));
    CSRD_TRY(csrd_check_integer("type", options->type, 0, CSRD_BEAD_TYPES - 1, error));
    const csrd_model *model = &fluid->options.model;
    CSRD_TRY(csrd_check_solute_mass(fluid, mass_of(model, options), "bead", csrd_beads_count(beads),
                                    error));
    CSRD_TRY(csrd_check_real("bending", options->bending, -CSRD_GREATEST_FORCE * model->kT,
                             CSRD_GREATEST_FORCE * model->kT, error));
    return check_starts(fluid, options, error);
}

/* They have no momentum beyond that of the flow. */
static void draw_velocities(csrd_bead_batch *batch, const double flow[3], csrd_bead_state *list)
{
    const csrd_fluid *fluid = batch->dynamics->attachment.fluid;
    const csrd_lattice *lattice = &fluid->lattice;
    const csrd_linear_flow *shear = &fluid->shear;
    const double speed = sqrt(fluid->options.model.kT / list->mass);
    for (int axis = 0; axis < lattice->dim; axis++) {
        double mean = 0;
        for (int64_t k = 0; k < batch->count; k++)
            mean += (list[k].velocity[axis] = speed * csrd_random_normal(&batch->random)) /
                    (double)batch->count;
        for (int64_t k = 0; k < batch->count; k++) {
            const double height =
                csrd_lattice_coordinate(lattice, shear->axis, list[k].position[shear->axis]) -
                (double)lattice->cells[shear->axis] / 2;
            list[k].velocity[axis] +=
                flow[axis] - mean + shear->is_uniform * shear->slope[axis] * height;
        }
    }
}

/* Collective. */
static csrd_status add_beads(csrd_beads *beads, csrd_bead_batch *batch, csrd_error *error)
{
    csrd_fluid *fluid = beads->attachment.fluid;
    csrd_bead *list = csrd_allocate_zeroed(batch->count, sizeof *list);
    for (int64_t k = 0; list && k < batch->count; k++) {
        memcpy(list[k].position, batch->places[k], sizeof list->position);
        list[k].mass = mass_of(&fluid->options.model, batch->options);
        list[k].type = batch->options->type;
    }
    csrd_status status = csrd_comm_agree(
        fluid->comm, list ? CSRD_OK : CSRD_FAIL_MEMORY(error, "the molecules"), error);
    if (status == CSRD_OK)
        status = csrd_beads_add(beads, batch->count, list, error);
    free(list);
    return status;
}

/* Collective. Joins each bead to those before it, if it has enough of them. The batch's first bead
 * has the number `first`. */
static csrd_status join(const csrd_bead_batch *batch, int64_t first,
                        csrd_interaction_options options, csrd_interaction **made,
                        csrd_error *error)
{
    csrd_fluid *fluid = batch->dynamics->attachment.fluid;
    const int arity = csrd_arity(options.kind);
    int64_t *members = csrd_allocate(batch->count * arity, sizeof *members);
    for (int64_t bead = 0; members && bead < batch->count; bead++) {
        int place = arity - 1;
        for (int64_t member = bead; place >= 0 && member >= 0;
             member = csrd_batch_parent(batch, member))
            members[options.count * arity + place--] = first + member;
        options.count += place < 0;
    }
    options.members = members;
    csrd_status status = csrd_comm_agree(
        fluid->comm, members ? CSRD_OK : CSRD_FAIL_MEMORY(error, "the bonds"), error);
    if (status == CSRD_OK && options.count > 0)
        status = csrd_interaction_create(fluid, &options, made, error);
    if (*made)
        (*made)->attachment.unclaimed = true;
    free(members);
    return status;
}

/* Collective. It changes nothing if it fails. */
static csrd_status hand_over(csrd_beads *beads, csrd_bead_batch *batch, csrd_error *error)
{
    const int64_t first = csrd_beads_count(beads);
    csrd_interaction_options bonds = csrd_interaction_defaults(CSRD_INTERACTION_BOND);
    csrd_interaction_options bends = csrd_interaction_defaults(CSRD_INTERACTION_BENDING);
    bonds.potential = batch->options->bond;
    bends.strength = batch->options->bending;
    csrd_interaction *made[2] = {0};
    csrd_totals totals;
    double flow[3];
    CSRD_TRY(csrd_fluid_get_totals(beads->attachment.fluid, &totals, error));
    csrd_fluid_mean_velocity(beads->attachment.fluid, &totals, flow);
    CSRD_TRY(add_beads(beads, batch, error));
    csrd_status status = join(batch, first, bonds, &made[0], error);
    if (status == CSRD_OK && bends.strength != 0)
        status = join(batch, first, bends, &made[1], error);
    if (status == CSRD_OK)
        status = csrd_batch_temper(batch, error);
    if (status == CSRD_OK) {
        draw_velocities(batch, flow, &beads->dynamics->beads.items[first]);
    } else {
        csrd_interaction_destroy(made[1]);
        csrd_interaction_destroy(made[0]);
        beads->dynamics->beads.count = first;
        csrd_dynamics_reopen(beads->dynamics);
    }
    return status;
}

static csrd_status make_batch(csrd_bead_batch *batch, csrd_error *error)
{
    CSRD_TRY(csrd_batch_start(batch, error));
    return csrd_batch_place(batch, error);
}

csrd_status csrd_beads_grow(csrd_beads *beads, const csrd_polymer_options *options,
                            const csrd_progress *progress, csrd_error *error)
{
    CSRD_TRY(csrd_attachment_check(beads, "beads", error));
    csrd_comm *comm = beads->attachment.fluid->comm;
    CSRD_TRY_ON_ALL(comm, check_options(beads, options, error), error);
    CSRD_TRY(csrd_comm_check_same(comm, (uint64_t)options->count, "options", error));
    if (options->count == 0)
        return CSRD_OK;
    CSRD_TRY(csrd_dynamics_look(beads->dynamics, error));
    csrd_dynamics_gather(beads->dynamics);
    csrd_bead_batch batch = {beads->dynamics, options, .progress = progress};
    csrd_status status = csrd_comm_agree(comm, make_batch(&batch, error), error);
    if (status == CSRD_OK)
        status = csrd_check_runs(beads->dynamics, error);
    if (status == CSRD_OK)
        status = hand_over(beads, &batch, error);
    csrd_batch_free(&batch);
    return status;
}
