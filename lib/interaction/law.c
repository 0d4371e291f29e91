#include "interaction/law.h"

#include "dynamics/topology.h"
#include "dynamics/vicinity.h"

#include <inttypes.h>
#include <string.h>

#define MOST_TERMS (INT64_C(1) << 28)
#define MOST_LABELS (INT64_C(1) << 32)
#define FARTHEST_POINT 1e9 /* cells */
#define FARTHEST_ANCHOR 16 /* radii */
#define SHORTEST_SPAN 1e-6 /* cells */

void csrd_law_free(csrd_force_law *law)
{
    free(law->members);
    free(law->points);
    free(law->anchors);
    free(law->table);
}

static bool has_potential(csrd_interaction_kind kind)
{
    return kind <= CSRD_INTERACTION_BOND || kind == CSRD_INTERACTION_TRAP;
}

static int64_t count_members(const csrd_interaction_options *options)
{
    return options->count * csrd_arity(options->kind);
}

/* Checks --------------------------------------------------------------------------------------- */

static csrd_status check_parties(const csrd_interaction_options *options, csrd_error *error)
{
    const csrd_interaction_kind kind = options->kind;
    const bool is_for_beads =
        kind == CSRD_INTERACTION_BENDING || kind == CSRD_INTERACTION_PROPULSION;
    CSRD_TRY(csrd_check_integer("first.things", (int)options->first.things, 0,
                                is_for_beads ? CSRD_THINGS_BEADS : CSRD_THINGS_BODIES, error));
    if (kind > CSRD_INTERACTION_BOND)
        return CSRD_OK;
    CSRD_TRY(csrd_check_integer(
        "second.things", (int)options->second.things, (int)options->first.things,
        kind == CSRD_INTERACTION_PAIR ? CSRD_THINGS_OBSTACLES : CSRD_THINGS_BODIES, error));
    for (int k = 0; k < 2; k++) {
        const csrd_party *party = k == 0 ? &options->first : &options->second;
        const int64_t labels = party->things == CSRD_THINGS_BEADS   ? CSRD_BEAD_TYPES
                               : party->things == CSRD_THINGS_WALLS ? CSRD_FACES
                                                                    : MOST_LABELS;
        CSRD_TRY(csrd_check_integer(k == 0 ? "first.label" : "second.label", party->label, 0,
                                    labels - 1, error));
        CSRD_TRY(csrd_check_integer(k == 0 ? "first.count" : "second.count", party->count,
                                    CSRD_ALL_LABELS, labels, error));
    }
    return CSRD_OK;
}

static csrd_status check_numbers(const csrd_fluid *fluid, const csrd_interaction_options *options,
                                 csrd_error *error)
{
    const csrd_model *model = &fluid->options.model;
    const csrd_interaction_kind kind = options->kind;
    const double force = CSRD_GREATEST_FORCE * model->kT / model->cell;
    const double most = kind == CSRD_INTERACTION_BENDING      ? force * model->cell
                        : kind == CSRD_INTERACTION_PROPULSION ? force
                        : kind == CSRD_INTERACTION_CALLBACK   ? force * 1e6 / model->cell
                                                              : 0;
    CSRD_TRY(
        csrd_check_integer("count", options->count, 0, csrd_arity(kind) ? MOST_TERMS : 0, error));
    CSRD_TRY(csrd_check_real("strength", options->strength,
                             kind == CSRD_INTERACTION_CALLBACK ? 0 : 0 - most, most, error));
    CSRD_TRY(csrd_check_vector("force", options->force, model->dim, force, error));
    CSRD_TRY(
        csrd_check_vector("velocity", options->velocity, model->dim, fluid->speed_limit, error));
    if (kind != CSRD_INTERACTION_PULL && !csrd_is_zero(options->force))
        return CSRD_FAIL(error, CSRD_ERROR_ARGUMENT, "only a pull has a force");
    if (kind != CSRD_INTERACTION_TRAP && !csrd_is_zero(options->velocity))
        return CSRD_FAIL(error, CSRD_ERROR_ARGUMENT, "only a trap has a velocity");
    if (!has_potential(kind) && options->potential.form != CSRD_POTENTIAL_NONE)
        return CSRD_FAIL(error, CSRD_ERROR_ARGUMENT,
                         "only a pair, a bond or a trap has a potential");
    return CSRD_OK;
}

/* Checks all but the arrays, and takes it. */
static csrd_status take_options(const csrd_fluid *fluid, const csrd_interaction_options *options,
                                csrd_force_law *law, csrd_error *error)
{
    CSRD_CHECK_RESERVED(options, error);
    CSRD_TRY(csrd_check_integer("kind", (int)options->kind, 0, CSRD_INTERACTION_CALLBACK, error));
    CSRD_TRY(check_parties(options, error));
    CSRD_TRY(check_numbers(fluid, options, error));
    law->options = *options;
    if (fluid->lattice.dim == 2)
        law->options.force[CSRD_Z] = law->options.velocity[CSRD_Z] = 0;
    if (!has_potential(options->kind))
        return CSRD_OK;
    return csrd_curve_make(&options->potential, options->kind == CSRD_INTERACTION_PAIR,
                           &fluid->options.model, "potential", &law->curve, error);
}

static csrd_status check_points(const csrd_fluid *fluid, double (*points)[3], int64_t count,
                                csrd_error *error)
{
    const double most = FARTHEST_POINT * fluid->lattice.cell;
    for (int64_t k = 0; points && k < count; k++) {
        points[k][CSRD_Z] = fluid->lattice.dim == 3 ? points[k][CSRD_Z] : 0;
        for (int axis = 0; axis < 3; axis++)
            if (!(fabs(points[k][axis]) <= most + fabs(fluid->lattice.origin[axis])))
                return CSRD_FAIL(error, CSRD_ERROR_ARGUMENT,
                                 "point %" PRId64 " has %c = %g, but that must be within ±%g", k,
                                 "xyz"[axis], points[k][axis], most);
    }
    return CSRD_OK;
}

/* Arrays --------------------------------------------------------------------------------------- */

static bool make_arrays(csrd_force_law *law, bool has_anchors)
{
    const int64_t count = count_members(&law->options);
    const bool has_points = has_anchors || law->options.kind == CSRD_INTERACTION_TRAP;
    law->members = csrd_allocate(count, sizeof *law->members);
    law->points = has_points ? csrd_allocate_zeroed(count, sizeof *law->points) : NULL;
    law->anchors = has_anchors ? csrd_allocate_zeroed(count, sizeof *law->anchors) : NULL;
    law->options.members = law->members;
    law->options.points = (const double *)law->points;
    return law->members && (law->points || !has_points) && (law->anchors || !has_anchors);
}

static bool copy_table(csrd_force_law *law)
{
    csrd_potential *potential = &law->options.potential;
    const int64_t size = potential->form == CSRD_POTENTIAL_TABLE ? potential->table_size : 0;
    law->table = size > 0 ? csrd_allocate(size, sizeof *law->table) : NULL;
    if (law->table)
        memcpy(law->table, potential->table, (size_t)size * sizeof *law->table);
    law->curve.potential.table = potential->table = law->table;
    potential->table_size = size;
    return law->table || size == 0;
}

/* What follows from where the members are now -------------------------------------------------- */

static const double *position_of(const csrd_dynamics *dynamics, csrd_things things, int64_t number)
{
    return things == CSRD_THINGS_BEADS ? dynamics->beads.items[number].position
                                       : csrd_body_numbered(dynamics, number)->state.position;
}

static csrd_status fix_anchors(const csrd_dynamics *dynamics, csrd_force_law *law,
                               csrd_error *error)
{
    for (int64_t k = 0; k < count_members(&law->options); k++) {
        if (csrd_things_in(&law->options, (int)(k % 2)) == CSRD_THINGS_BEADS) {
            memset(law->points[k], 0, sizeof *law->points);
            continue;
        }
        const csrd_solid *body = csrd_body_numbered(dynamics, law->members[k]);
        if (csrd_length(law->points[k]) > FARTHEST_ANCHOR * body->shape.radius)
            return CSRD_FAIL(error, CSRD_ERROR_ARGUMENT,
                             "bond %" PRId64 " is fixed %g from the centre of body %" PRId64
                             ", but that may be at most %d radii",
                             k / 2, csrd_length(law->points[k]), law->members[k], FARTHEST_ANCHOR);
        csrd_into_own_frame(body->state.orientation, law->points[k], law->anchors[k]);
    }
    return CSRD_OK;
}

static double mean_span(const csrd_dynamics *dynamics, const csrd_force_law *law)
{
    double sum = 0;
    for (const int64_t *row = law->members; row < law->members + 3 * law->options.count; row += 3)
        for (int end = 0; end < 3; end += 2) {
            double way[3];
            for (int axis = 0; axis < 3; axis++)
                way[axis] = dynamics->beads.items[row[end]].position[axis] -
                            dynamics->beads.items[row[1]].position[axis];
            csrd_shorten(&dynamics->lattice, way);
            sum += csrd_length(way) / (double)(2 * law->options.count);
        }
    return fmax(sum, SHORTEST_SPAN * dynamics->lattice.cell);
}

csrd_status csrd_law_make(const csrd_dynamics *dynamics, const csrd_interaction_options *options,
                          csrd_force_law *law, csrd_error *error)
{
    const csrd_fluid *fluid = dynamics->attachment.fluid;
    CSRD_TRY(take_options(fluid, options, law, error));
    const int64_t count = count_members(options);
    if (count > 0)
        CSRD_REQUIRE(options->members, error);
    if (options->kind == CSRD_INTERACTION_CALLBACK)
        CSRD_REQUIRE(options->callback, error);
    const bool has_anchors =
        options->kind == CSRD_INTERACTION_BOND && !csrd_is_among_beads(options) && options->points;
    if (!copy_table(law) || !make_arrays(law, has_anchors))
        return CSRD_FAIL_MEMORY(error, "the interaction");
    for (int64_t k = 0; k < count; k++)
        law->members[k] = options->members[k];
    CSRD_TRY(csrd_check_parties(dynamics, law, error));
    for (int64_t k = 0; law->points && k < count; k++)
        memcpy(law->points[k],
               options->points ? &options->points[3 * k]
                               : position_of(dynamics, options->first.things, law->members[k]),
               sizeof *law->points);
    CSRD_TRY(check_points(fluid, law->points, count, error));
    law->span =
        options->kind == CSRD_INTERACTION_BENDING ? mean_span(dynamics, law) : fluid->lattice.cell;
    return law->anchors && law->points ? fix_anchors(dynamics, law, error) : CSRD_OK;
}

/* In a checkpoint ------------------------------------------------------------------------------ */

/* Stored in order: the kind, both parties, the potential, the numbers of the options, the span and
 * whether it has anchors. Then the table, the members, and the anchors or a trap's points. */
static void archive_head(csrd_archive *archive, csrd_interaction_options *options, double *span,
                         bool *has_anchors)
{
    csrd_potential *potential = &options->potential;
    options->kind = (csrd_interaction_kind)csrd_archive_int(archive, (int)options->kind);
    for (int k = 0; k < 2; k++) {
        csrd_party *party = k == 0 ? &options->first : &options->second;
        party->things = (csrd_things)csrd_archive_int(archive, (int)party->things);
        csrd_archive_integers(archive, &party->label, 1);
        csrd_archive_integers(archive, &party->count, 1);
    }
    potential->form = (csrd_potential_form)csrd_archive_int(archive, (int)potential->form);
    double *const reals[] = {&potential->strength, &potential->length, &potential->cutoff,
                             &potential->offset,   &options->strength, span};
    for (size_t k = 0; k < sizeof reals / sizeof *reals; k++)
        csrd_archive_reals(archive, reals[k], 1);
    csrd_archive_integers(archive, &potential->table_size, 1);
    csrd_archive_integers(archive, &options->count, 1);
    for (int axis = 0; axis < 3; axis++)
        csrd_archive_flag(archive, &options->along[axis]);
    csrd_archive_reals(archive, options->velocity, 3);
    csrd_archive_reals(archive, options->force, 3);
    csrd_archive_flag(archive, has_anchors);
}

static void archive_terms(csrd_archive *archive, csrd_force_law *law)
{
    const int64_t count = count_members(&law->options);
    csrd_archive_integers(archive, law->members, count);
    if (law->points)
        csrd_archive_reals(archive, (double *)(law->anchors ? law->anchors : law->points),
                           3 * count);
}

void csrd_law_write(void *written, csrd_archive *archive)
{
    csrd_force_law *law = written;
    archive_head(archive, &law->options, &law->span, &(bool){law->anchors != NULL});
    csrd_archive_reals(archive, law->table, law->options.potential.table_size);
    archive_terms(archive, law);
}

csrd_status csrd_law_read(const csrd_fluid *fluid, csrd_archive *archive, csrd_force_law *law,
                          csrd_error *error)
{
    csrd_interaction_options options = {0};
    bool has_anchors = false;
    archive_head(archive, &options, &law->span, &has_anchors);
    archive->failed |= has_anchors && options.kind != CSRD_INTERACTION_BOND;
    CSRD_TRY(csrd_archive_status(archive, error));
    if (options.potential.table_size != 0)
        CSRD_TRY(csrd_archive_read_table(archive, options.potential.table_size,
                                         "a potential's table", &law->table, error));
    options.potential.table = law->table;
    CSRD_TRY(take_options(fluid, &options, law, error));
    CSRD_TRY(csrd_check_real("the span", law->span, SHORTEST_SPAN * fluid->lattice.cell,
                             4 * FARTHEST_POINT * fluid->lattice.cell, error));
    archive->failed |= (uint64_t)count_members(&options) > archive->left / sizeof(int64_t);
    CSRD_TRY(csrd_archive_status(archive, error));
    if (!make_arrays(law, has_anchors))
        return CSRD_FAIL_MEMORY(error, "the interaction");
    archive_terms(archive, law);
    CSRD_TRY(csrd_archive_status(archive, error));
    return check_points(fluid, has_anchors ? law->anchors : law->points, count_members(&options),
                        error);
}
